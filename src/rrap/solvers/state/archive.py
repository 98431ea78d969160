"""The best of everything evaluated."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.measures.quantities import Quantity
from rrap.model.scores import Scores
from rrap.options.dominance import nondominated
from rrap.prepared.system import PreparedSystem

CAPACITY = 20_000
"""About the most designs that a heuristic's front keeps."""
RESOLUTION = 0.004
"""A continuous front keeps one design for each such step in the log of a probability."""


def _levels(values: Floats, tie: Floats) -> tuple[Floats, Bools]:
    """Tied values made equal; and where a run of near values is too long for all to tie, left as they are."""
    order = np.argsort(values, kind="stable")
    ranked, tie = values[order], tie[order]
    starts = np.append(True, np.diff(ranked) > tie[1:])
    run = np.cumsum(starts) - 1
    long = (ranked[np.append(starts[1:], True)] - ranked[starts] > tie[starts])[run]
    levels, unsettled = np.empty(len(order)), np.empty(len(order), bool)
    levels[order], unsettled[order] = np.where(long, ranked, ranked[starts][run]), long
    return levels, unsettled


def best_rows(scores: Scores, prepared: PreparedSystem) -> Ints:
    """The non-dominated rows. Of equally good ones stays the best in the leading measure, then the one that uses least."""
    objectives, lead = prepared.objectives, prepared.lead.quantity
    leading = lead.minimised(scores.measures)
    points = scores.objectives.copy()
    for column, quantity in enumerate(objectives):
        if quantity != lead:
            points[:, column] = _levels(points[:, column], quantity.ties(points[:, column]))[0]
    if len(objectives) == 1:
        rows: Ints = np.arange(len(scores))
        if objectives != [lead]:
            rows = np.flatnonzero(points[:, 0] == points.min())
        least = leading[rows].min()
        rows = rows[leading[rows] <= least + lead.tie_with_best(least)]
        return rows[np.lexsort([leading[rows], *scores.resources[rows].T[::-1]])[:1]]

    ties = lead.ties(leading)
    levels, unsettled = _levels(leading, ties)
    tiebreak = np.column_stack([levels, scores.resources, leading])
    if lead not in objectives:
        return nondominated(points, tiebreak)
    column = objectives.index(lead)
    points[:, column] = levels
    rows = nondominated(points, tiebreak)
    doubtful = rows[unsettled[rows]]
    kept = np.zeros(len(points), bool)
    kept[rows] = ~unsettled[rows]
    held, count = np.empty((len(doubtful), len(objectives))), 0
    for row in doubtful[np.lexsort(np.delete(points[doubtful], column, axis=1).T)]:
        if not (held[:count] <= points[row]).all(axis=1).any():
            kept[row], held[count] = True, points[row]
            held[count, column] -= ties[row]
            count += 1
    return rows[kept[rows]]


def _thinned(points: Floats, objectives: Sequence[Quantity], continuous: bool) -> Ints:
    """One row for each cell of a grid over all objectives but one, and the best in each objective."""
    free = max(range(len(objectives)), key=lambda k: (not objectives[k].is_probability, k))
    gridded = [k for k in range(len(objectives)) if k != free]
    capacity = CAPACITY // 4 if continuous else CAPACITY
    steps = np.maximum(np.ptp(points[:, gridded], axis=0), 1e-300) / capacity ** (1 / len(gridded))
    # Powers of two, so that the grid stays put as the front grows.
    steps = RESOLUTION * 2.0 ** np.ceil(np.log2(steps / RESOLUTION))
    steps = np.maximum(steps, [RESOLUTION * (continuous and objectives[k].is_probability) for k in gridded])
    order = np.argsort(points[:, free], kind="stable")
    firsts = np.unique(np.floor(points[order][:, gridded] / steps), axis=0, return_index=True)[1]
    return np.union1d(order[firsts], points.argmin(axis=0))


class Archive:
    """Holds feasible, non-dominated designs, and until there is one, the least infeasible."""

    def __init__(self, prepared: PreparedSystem) -> None:
        self._prepared = prepared
        self._parts: list[tuple[Floats, Scores, Bools]] = []
        self._settled = True
        self._waiting = 0
        self.closest: tuple[Floats, float] | None = None
        self.thin = True
        """Whether a front that is continuous or too large may be thinned."""

    def add(self, genes: Floats, scores: Scores) -> None:
        if not len(genes):
            return
        feasible, violation = scores.feasible, scores.violations.sum(axis=1)
        if self.closest is None or violation.min() < self.closest[1]:
            self.closest = genes[[violation.argmin()]], float(violation.min())
        if feasible.any():
            self._parts.append((genes[feasible], scores.take(feasible), np.zeros(feasible.sum(), bool)))
            self._settled = False
            self._waiting += genes.size
            if self.thin and self._waiting > 5_000_000:
                self.settle()

    def settle(self) -> None:
        """Drops what the designs added since the last time have made needless."""
        if not self._settled:
            objectives, scores = self._prepared.objectives, Scores.join([part[1] for part in self._parts])
            rows = best_rows(scores, self._prepared)
            continuous = bool(self._prepared.system.variables)
            if self.thin and len(objectives) > 1 and (continuous or len(rows) > CAPACITY // 2):
                rows = rows[_thinned(scores.objectives[rows], objectives, continuous)]
            genes, explored = (np.concatenate([part[k] for part in self._parts])[rows] for k in (0, 2))
            self._parts, self._settled, self._waiting = [(genes, scores.take(rows), explored)], True, 0

    def _front(self) -> tuple[Floats, Scores, Bools]:
        self.settle()
        return self._parts[0]

    def __len__(self) -> int:
        return len(self._front()[0]) if self._parts else 0

    @property
    def genes(self) -> Floats:
        return self._front()[0]

    @property
    def scores(self) -> Scores:
        return self._front()[1]

    @property
    def explored(self) -> Bools:
        """Set by a local search for each design whose neighbours it has tried."""
        return self._front()[2]

    @property
    def best(self) -> Floats | None:
        return self.genes if len(self) else self.closest[0] if self.closest else None

    def restore(self, genes: Floats, scores: Scores, explored: Bools) -> None:
        self._parts, self._settled, self._waiting = [(genes, scores, explored)] if len(genes) else [], True, 0
