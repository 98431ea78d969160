"""The best of everything evaluated."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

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
    ranked = values[order]
    tie = tie[order]
    starts = np.append(True, np.diff(ranked) > tie[1:])
    run = np.cumsum(starts) - 1
    long = (ranked[np.append(starts[1:], True)] - ranked[starts] > tie[starts])[run]
    levels = np.empty(len(order))
    unsettled = np.empty(len(order), bool)
    levels[order] = np.where(long, ranked, ranked[starts][run])
    unsettled[order] = long
    return levels, unsettled


def _best_single(scores: Scores, lead: Quantity, rows: Ints) -> Ints:
    """Of `rows`, one that ties with the best in the leading measure and uses least."""
    leading = lead.minimised(scores.measures)
    least = leading[rows].min()
    rows = rows[leading[rows] <= least + lead.tie_with_best(least)]
    return rows[np.lexsort([leading[rows], *scores.resources[rows].T[::-1]])[:1]]


def _clearly_better(points: Floats, rows: Ints, column: int, ties: Floats) -> Ints:
    """Those of `rows` that beat, by more than a tie in `column`, each one kept that is as good in the others."""
    kept: list[int] = []
    to_beat = np.empty((len(rows), points.shape[1]))
    for row in rows[np.lexsort(np.delete(points[rows], column, axis=1).T)]:
        if not (to_beat[: len(kept)] <= points[row]).all(axis=1).any():
            to_beat[len(kept)] = points[row]
            to_beat[len(kept), column] -= ties[row]
            kept.append(row)
    return np.array(kept, int)


def best_rows(scores: Scores, prepared: PreparedSystem) -> Ints:
    """The non-dominated rows. Among equals, the best in the leading measure stays, then the one that uses least."""
    objectives = prepared.objectives
    lead = prepared.lead.quantity
    if objectives == [lead]:
        return _best_single(scores, lead, np.arange(len(scores)))
    points = scores.objectives.copy()
    for column, quantity in enumerate(objectives):
        if quantity != lead:
            points[:, column] = _levels(points[:, column], quantity.ties(points[:, column]))[0]
    if len(objectives) == 1:
        return _best_single(scores, lead, np.flatnonzero(points[:, 0] == points.min()))

    leading = lead.minimised(scores.measures)
    ties = lead.ties(leading)
    levels, unsettled = _levels(leading, ties)
    tiebreak = np.column_stack([levels, scores.resources, leading])
    if lead not in objectives:
        return nondominated(points, tiebreak)
    column = objectives.index(lead)
    points[:, column] = levels
    rows = nondominated(points, tiebreak)
    kept = ~unsettled
    kept[_clearly_better(points, rows[unsettled[rows]], column, ties)] = True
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


class _Batch(NamedTuple):
    """Feasible designs that were added together."""

    genes: Floats
    scores: Scores
    explored: Bools


class Archive:
    """Holds feasible, non-dominated designs, and until there is one, the least infeasible."""

    def __init__(self, prepared: PreparedSystem) -> None:
        self._prepared = prepared
        self._batches: list[_Batch] = []
        self._settled = True
        self._waiting = 0
        self.closest: tuple[Floats, float] | None = None
        self.thin = True
        """Whether a front that is continuous or too large may be thinned."""

    def add(self, genes: Floats, scores: Scores) -> None:
        """Takes scored designs (designs, genes). They are sifted later, when the front is asked for."""
        if not len(genes):
            return
        feasible = scores.feasible
        violation = scores.violations.sum(axis=1)
        if self.closest is None or violation.min() < self.closest[1]:
            self.closest = genes[[violation.argmin()]], float(violation.min())
        if feasible.any():
            self._batches.append(_Batch(genes[feasible], scores.take(feasible), np.zeros(feasible.sum(), bool)))
            self._settled = False
            self._waiting += genes.size
            if self.thin and self._waiting > 5_000_000:
                self.settle()

    def settle(self) -> None:
        """Drops what the designs added since the last time have made needless."""
        if not self._settled:
            objectives = self._prepared.objectives
            scores = Scores.join([batch.scores for batch in self._batches])
            rows = best_rows(scores, self._prepared)
            continuous = bool(self._prepared.system.variables)
            if self.thin and len(objectives) > 1 and (continuous or len(rows) > CAPACITY // 2):
                rows = rows[_thinned(scores.objectives[rows], objectives, continuous)]
            genes = np.concatenate([batch.genes for batch in self._batches])[rows]
            explored = np.concatenate([batch.explored for batch in self._batches])[rows]
            self._batches = [_Batch(genes, scores.take(rows), explored)]
            self._settled = True
            self._waiting = 0

    def _front(self) -> _Batch:
        self.settle()
        return self._batches[0]

    def __len__(self) -> int:
        return len(self._front().genes) if self._batches else 0

    @property
    def genes(self) -> Floats:
        """(designs, genes)."""
        return self._front().genes

    @property
    def scores(self) -> Scores:
        return self._front().scores

    @property
    def explored(self) -> Bools:
        """Set by a local search for each design whose neighbours it has tried."""
        return self._front().explored

    @property
    def best(self) -> Floats | None:
        """The genes of the front or, until there is one, of the least infeasible design."""
        if len(self):
            return self.genes
        return self.closest[0] if self.closest else None

    def restore(self, genes: Floats, scores: Scores, explored: Bools) -> None:
        """Replaces the front by that of a checkpoint."""
        self._batches = [_Batch(genes, scores, explored)] if len(genes) else []
        self._settled = True
        self._waiting = 0
