"""Dynamic programming: every non-dominated sum of one row from each list."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.kernels.knapsack import sweep, sweep_exact
from rrap.solvers.exact.effort import Effort
from rrap.solvers.exact.sums import SumLimits

_SLICE = 4_000_000
"""Candidates between two looks at the clock."""
_SORTED = 500_000
_SORTING = 700
"""The work of sorting a candidate, against 3 to 10 for placing it on the grid."""
_NARROWEST = 1e-280
"""A span below this gets one cell, since dividing by it could overflow."""


def cell_counts(spans: Floats, whole: Bools, cells: float) -> Ints:
    """Cells along each axis, about `cells` in all. A `whole` axis gets one for every value where that fits."""
    wanted = np.where(whole, spans + 1, np.where(spans > _NARROWEST, np.inf, 1))
    counts = np.ones(len(spans), np.int64)
    for done, axis in enumerate(np.argsort(wanted)):
        share = int(cells ** (1 / (len(spans) - done)) + 1e-6)
        counts[axis] = max(min(wanted[axis], share), 1)
        cells /= counts[axis]
    return counts


def strides_of(counts: Ints) -> Ints:
    return np.array([math.prod(counts[axis + 1 :].tolist()) for axis in range(len(counts))], np.int64)


class _Stage:
    """A candidate's number is its state x the number of options + its option."""

    def __init__(self, states: Floats, options: Floats, terms: SumLimits, effort: Effort, held: float) -> None:
        self.states, self.options, self.terms, self.effort, self.held = states, options, terms, effort, held
        self.size = len(states) * len(options)

    def amounts(self, numbers: Ints) -> Floats:
        state, option = np.divmod(numbers, len(self.options))
        return self.states[state] + self.options[option]

    def _slices(self, most: int) -> list[tuple[int, int]]:
        step = max(most // len(self.options), 1)
        return [(first, min(first + step, len(self.states))) for first in range(0, len(self.states), step)]

    def _sifted(self, numbers: Ints) -> Ints:
        self.effort.hold(self.held + 60 * len(numbers) * self.states.shape[1])
        self.effort.spend(
            _SORTING * len(numbers) * max(self.terms.less.sum() + np.isfinite(self.terms.enough).sum() - 2, 0.5)
        )
        return numbers[self.terms.best(self.amounts(numbers))]

    def _gather(self, pieces: Iterable[Ints]) -> Ints:
        waiting, kept = [], 0
        for piece in pieces:
            waiting.append(piece)
            if sum(map(len, waiting)) > 2 * kept + _SORTED:
                waiting = [self._sifted(np.concatenate(waiting))]
                kept = len(waiting[0])
        return self._sifted(np.concatenate(waiting))

    def survivors(self) -> Ints:
        self.effort.spend(50_000, self.size)
        if self.size < 300 or np.isfinite(self.terms.enough).any():
            count = len(self.options)
            return self._gather(np.arange(first * count, last * count) for first, last in self._slices(_SORTED))

        axes = np.flatnonzero(self.terms.less)[1:]
        origin = (self.states.min(axis=0) + self.options.min(axis=0))[axes]
        spans = np.minimum(self.states.max(axis=0) + self.options.max(axis=0), self.terms.high)[axes] - origin
        if (spans < 0).any():
            return np.zeros(0, int)
        room = min(2**23, self.effort.megabytes * 1e6 / 100)
        whole_axes = self.terms.whole[axes]
        dense = whole_axes.all() and math.prod((spans + 1).tolist()) <= min(10 * self.size, room)
        counts = cell_counts(spans, whole_axes, 2 * room if dense else min(self.size / 4, room / 4))
        exact = whole_axes & (counts == spans + 1)
        widths = np.maximum(spans + whole_axes, _NARROWEST)
        density = np.where(exact, 1.0, counts / widths * (1 - 1e-12))
        grid = axes, origin, density, strides_of(counts), exact.astype(np.int64)
        best, winners = np.full(counts, np.inf), np.empty(counts, np.int64)
        sums = self.states, self.options, np.array([self.terms.low, self.terms.high])
        if whole := bool(exact.all()):
            cells = [(rows[:, axes] - rows[:, axes].min(axis=0)).astype(np.int64) @ grid[3] for rows in sums[:2]]
        for first, last in self._slices(_SLICE):
            self.effort.spend((3 if whole else 10) * (last - first) * len(self.options))
            if whole:
                sweep_exact(*sums, (cells[0], cells[1]), best.reshape(-1), winners.reshape(-1), first, last)
            else:
                sweep(*sums, grid, best.reshape(-1), winners.reshape(-1), first, last, False)
        self.effort.spend(15 * best.size)
        for axis in range(len(axes)):
            np.minimum.accumulate(best, axis=axis, out=best)

        if whole:
            # A cell's own candidate survives where the running minimum falls along every axis.
            falls = best < np.inf
            for axis in range(len(axes)):
                before = (slice(None),) * axis
                falls[(*before, slice(1, None))] &= best[(*before, slice(1, None))] < best[(*before, slice(-1))]
            return winners[falls]

        def emitted(first: int, last: int) -> Ints:
            out = np.empty((last - first) * len(self.options), np.int64)
            self.effort.spend(10 * len(out))
            return out[: sweep(*sums, grid, best.reshape(-1), out, first, last, True)].copy()

        return self._gather(emitted(*span) for span in self._slices(_SLICE // 4))


def _onwards(rows: Sequence[Floats]) -> Floats:
    """For each stage, the sum of the rows of all later ones."""
    return np.vstack([np.cumsum(rows[:0:-1], axis=0)[::-1].reshape(-1, len(rows[0])), np.zeros(len(rows[0]))])


def combine(
    lists: Sequence[Floats], terms: SumLimits, effort: Effort, start: Floats | None = None
) -> tuple[Floats, Ints]:
    """The sums, from `start`, and for each the row taken from each list."""
    states = np.zeros((1, len(terms.low))) if start is None else start[None]
    if not lists:
        rows = terms.best(states)
        return states[rows], np.zeros((len(rows), 0), np.int32)
    least, most = (
        _onwards([rows.min(axis=0) for rows in lists]),
        _onwards([rows.max(axis=0) for rows in lists]),
    )
    trail, held = [], 0
    for stage, options in enumerate(lists):
        step = _Stage(states, options, terms.leaving(least[stage], most[stage]), effort, held)
        before, numbers = effort.spent, step.survivors()
        if start is None:
            # A front seldom shrinks, so later stages will cost about as much as this one, or more.
            effort.foresee((effort.spent - before) * (len(lists) - stage - 1) / 2)
        if not len(numbers):
            return states[:0], np.zeros((0, len(lists)), np.int32)
        held += numbers.nbytes
        effort.hold(held + 4 * len(numbers) * states[0].nbytes)
        states = step.amounts(numbers)
        trail.append(numbers)

    effort.hold(held + 4 * len(states) * len(lists))
    picks, rows = np.empty((len(lists), len(states)), np.int32), np.arange(len(states))
    for stage in reversed(range(len(lists))):
        rows, picks[stage] = np.divmod(trail[stage][rows], len(lists[stage]))
    return states, picks.T
