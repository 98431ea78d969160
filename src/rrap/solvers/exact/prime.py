"""Branch and bound for a module that is neither series nor parallel."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.kernels.branching import Grid, branch, record
from rrap.kernels.diagram import birnbaum
from rrap.solvers.exact.combine import cell_counts, strides_of
from rrap.solvers.exact.effort import Effort
from rrap.solvers.exact.sums import ModuleTable, SumLimits, sum_error

_SLICE = 30_000_000


def _grid(axes: Ints, spans: Floats, whole: Bools) -> Grid:
    """Cells over the resources `axes`, each from 0 to its span."""
    counts = cell_counts(spans, whole, 2**20 if len(axes) > 1 else 2**15)
    # Dividing by a power of two is exact, so a sum in floating point falls in the right cell.
    powers = np.ldexp(1.0, np.frexp(np.maximum(spans / counts * (1 + 1e-12), 1e-290))[1])
    widths = np.where(whole, np.ceil((spans + 1) / counts), powers)
    return axes, whole.astype(float), widths, counts, strides_of(counts)


class Branching:
    """Finds the designs that are non-dominated in unreliability and the resources `axes`."""

    def __init__(
        self,
        menus: Sequence[ModuleTable],
        diagram: Ints,
        terms: SumLimits,
        axes: Ints,
        *,
        tighten: int = -1,
        prune: bool = True,
    ) -> None:
        position = {menu.subsystem: i for i, menu in enumerate(menus)}
        variable = np.array([position[subsystem] for subsystem in diagram[0].tolist()], np.int32)
        typical = np.array([[np.clip(menu.q.max() / 3, 1e-3, 0.5) for menu in menus]])
        # The subsystems that matter most are settled first, which makes the bound bite early.
        self.order = np.argsort(
            -(typical * birnbaum(variable, diagram[1], diagram[2], len(variable) - 1, typical))[0],
            kind="stable",
        )
        self.diagram = np.array([np.argsort(self.order)[variable], diagram[1], diagram[2]], np.int32)

        self.rows = []
        for menu in (menus[i] for i in self.order):
            alone = terms.leaving(np.zeros(len(terms.low)), np.full(len(terms.low), np.inf)).first(-np.inf, np.inf)
            rows = (
                alone.best(np.column_stack([menu.q, menu.use])) if len(axes) and tighten < 0 else np.arange(len(menu.q))
            )
            self.rows.append(rows[np.argsort(menu.q[rows], kind="stable")])
        chosen = [(menus[i], rows) for i, rows in zip(self.order, self.rows, strict=True)]
        self.starts = np.cumsum([0, *map(len, self.rows)])
        q, use = (
            np.concatenate([m.q[rows] for m, rows in chosen]),
            np.concatenate([m.use[rows] for m, rows in chosen]),
        )
        each = np.array([menu.use.max(axis=0) for menu, _ in chosen])
        most = np.vstack([np.cumsum(each[::-1], axis=0)[::-1], np.zeros(use.shape[1])])
        self.tables = self.starts, q, use, most, np.array([menu.q.min() for menu, _ in chosen])

        whole = terms.whole[1:]
        # Summed in another order, the most can differ in its last place, and must not act as a limit.
        caps = np.minimum(terms.high[1:], most[0] * np.where(whole, 1, 1 + sum_error(len(menus))))
        self.grid = _grid(axes, np.maximum(caps[axes], 0), whole[axes])
        self.best = np.full(int(self.grid[3].prod()), np.inf)
        picks = np.append(self.starts[:-1] - 1, 0)
        scratch = np.empty(len(self.best) + 1, np.int64)
        self.state = picks, np.zeros(most.shape), np.tile(caps, (len(most), 1)), np.zeros(len(menus)), scratch
        self.low, self.goal = terms.low[1:].copy(), np.array([-np.expm1(-terms.high[0]), np.inf])
        self.tighten, self.prune = tighten, prune

    def learn(self, q: Floats, use: Floats) -> None:
        """Takes feasible designs found elsewhere as the ones to beat."""
        for row in np.argsort(q):
            record(self.grid, self.best, self.state[-1], use[row], q[row])
        if self.tighten >= 0:
            caps = self.state[2][:, self.tighten]
            np.minimum(caps, use[:, self.tighten].min(), out=caps)

    def search(self, effort: Effort) -> Iterator[tuple[Floats, Ints]]:
        """Unreliabilities and each menu's row, a slice of work at a time."""
        found, found_q = np.empty((20_000, len(self.order)), np.int64), np.empty(20_000)
        rows = np.concatenate(self.rows)
        while self.state[0][-1] >= 0:
            count, visited = branch(
                self.tables,
                self.diagram,
                self.low,
                self.grid,
                self.best,
                self.state,
                self.goal,
                self.tighten,
                self.prune,
                found,
                found_q,
                _SLICE,
            )
            yield found_q[:count].copy(), rows[found[:count]][:, np.argsort(self.order)]
            if self.state[0][-1] >= 0:
                effort.spend(_SLICE)
            effort.run.evaluations += visited
