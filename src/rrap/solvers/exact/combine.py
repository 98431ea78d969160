"""Dynamic programming: every non-dominated sum of one row from each list."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.kernels.knapsack import Candidates, Cells, Grid, emit_unbeaten, fill_cells, fill_exact_cells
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
    """How far apart neighbours along each axis lie in a flattened grid."""
    return np.array([math.prod(counts[axis + 1 :].tolist()) for axis in range(len(counts))], np.int64)


class _Extent(NamedTuple):
    """The quantities after the first that are minimised, with the least of each and how far above it a sum may be."""

    axes: Ints
    origin: Floats
    spans: Floats


def _offsets(amounts: Floats, grid: Grid) -> Ints:
    """(rows,): how many cells each row moves a sum, on a grid with a cell for every value."""
    along = amounts[:, grid.axes]
    return (along - along.min(axis=0)).astype(np.int64) @ grid.strides


def _where_it_falls(best: Floats) -> Bools:
    """The cells in which a running minimum is lower than in the cell before, along every axis."""
    falls = best < np.inf
    for axis in range(best.ndim):
        earlier_axes = (slice(None),) * axis
        cell = (*earlier_axes, slice(1, None))
        previous = (*earlier_axes, slice(-1))
        falls[cell] &= best[cell] < best[previous]
    return falls


class _Stage:
    """Adds one list. A candidate's number is its state x the number of options + its option.

    `states` and `options` are (rows, quantities), and `held` is the bytes that earlier stages hold.
    """

    def __init__(self, states: Floats, options: Floats, limits: SumLimits, effort: Effort, held: float) -> None:
        self.states = states
        self.options = options
        self.limits = limits
        self.effort = effort
        self.held = held
        self.size = len(states) * len(options)

    def amounts(self, numbers: Ints) -> Floats:
        """(candidates, quantities)."""
        state, option = np.divmod(numbers, len(self.options))
        return self.states[state] + self.options[option]

    def _slices(self, most: int) -> list[tuple[int, int]]:
        """Ranges of states, each with about `most` candidates."""
        step = max(most // len(self.options), 1)
        return [(first, min(first + step, len(self.states))) for first in range(0, len(self.states), step)]

    def _sifted(self, numbers: Ints) -> Ints:
        """The candidates that survive a sort."""
        self.effort.hold(self.held + 60 * len(numbers) * self.states.shape[1])
        columns = self.limits.minimised.sum() + np.isfinite(self.limits.sufficient).sum()
        self.effort.spend(_SORTING * len(numbers) * max(columns - 2, 0.5))
        return numbers[self.limits.best(self.amounts(numbers))]

    def _gather(self, pieces: Iterable[Ints]) -> Ints:
        """Sifts the candidates as they come, so that not many more than the survivors are held."""
        waiting = []
        kept = 0
        for piece in pieces:
            waiting.append(piece)
            if sum(map(len, waiting)) > 2 * kept + _SORTED:
                waiting = [self._sifted(np.concatenate(waiting))]
                kept = len(waiting[0])
        return self._sifted(np.concatenate(waiting))

    def _extent(self) -> _Extent:
        axes = np.flatnonzero(self.limits.minimised)[1:]
        origin = (self.states.min(axis=0) + self.options.min(axis=0))[axes]
        most = np.minimum(self.states.max(axis=0) + self.options.max(axis=0), self.limits.high)[axes]
        return _Extent(axes, origin, most - origin)

    def _grid(self, extent: _Extent) -> Grid:
        """A cell for every value where memory allows, and otherwise about one for every four candidates."""
        axes, origin, spans = extent
        affordable = min(2**23, self.effort.megabytes * 1e6 / 100)
        whole = self.limits.whole[axes]
        dense = whole.all() and math.prod((spans + 1).tolist()) <= min(10 * self.size, affordable)
        counts = cell_counts(spans, whole, 2 * affordable if dense else min(self.size / 4, affordable / 4))
        exact = whole & (counts == spans + 1)
        widths = np.maximum(spans + whole, _NARROWEST)
        density = np.where(exact, 1.0, counts / widths * (1 - 1e-12))
        return Grid(axes, origin, density, counts, strides_of(counts), exact.astype(np.int64))

    def _candidates(self, first: int, last: int) -> Candidates:
        return Candidates(self.states, self.options, self.limits.low, self.limits.high, first, last)

    def _filled(self, grid: Grid) -> Cells:
        """Each cell's winner, and the least quantity 0 in that cell or any lower one."""
        best = np.full(grid.counts, np.inf)
        cells = Cells(best.reshape(-1), np.empty(best.size, np.int64))
        if grid.exact.all():
            state_cells = _offsets(self.states, grid)
            option_cells = _offsets(self.options, grid)
            for first, last in self._slices(_SLICE):
                self.effort.spend(3 * (last - first) * len(self.options))
                fill_exact_cells(self._candidates(first, last), state_cells, option_cells, cells)
        else:
            for first, last in self._slices(_SLICE):
                self.effort.spend(10 * (last - first) * len(self.options))
                fill_cells(self._candidates(first, last), grid, cells)
        self.effort.spend(15 * best.size)
        for axis in range(best.ndim):
            np.minimum.accumulate(best, axis=axis, out=best)
        return cells

    def _unbeaten(self, grid: Grid, cells: Cells) -> Iterator[Ints]:
        """The candidates that no lower cell beats, a slice at a time."""
        for first, last in self._slices(_SLICE // 4):
            numbers = np.empty((last - first) * len(self.options), np.int64)
            self.effort.spend(10 * len(numbers))
            count = emit_unbeaten(self._candidates(first, last), grid, cells.best, numbers)
            yield numbers[:count].copy()

    def survivors(self) -> Ints:
        """The numbers of the candidates within the limits that no other makes needless."""
        self.effort.spend(50_000, self.size)
        if self.size < 300 or np.isfinite(self.limits.sufficient).any():
            count = len(self.options)
            return self._gather(np.arange(first * count, last * count) for first, last in self._slices(_SORTED))

        extent = self._extent()
        if (extent.spans < 0).any():
            return np.zeros(0, int)
        grid = self._grid(extent)
        cells = self._filled(grid)
        if grid.exact.all():
            return cells.winners.reshape(grid.counts)[_where_it_falls(cells.best.reshape(grid.counts))]
        return self._gather(self._unbeaten(grid, cells))


def _onwards(rows: Sequence[Floats]) -> Floats:
    """For each stage, the sum of the rows of all later ones."""
    return np.vstack([np.cumsum(rows[:0:-1], axis=0)[::-1].reshape(-1, len(rows[0])), np.zeros(len(rows[0]))])


def _traced_back(trail: Sequence[Ints], lists: Sequence[Floats]) -> Ints:
    """(final states, lists): the rows taken, from the numbers of each stage's survivors."""
    rows = np.arange(len(trail[-1]))
    picks = np.empty((len(lists), len(rows)), np.int32)
    for stage in reversed(range(len(lists))):
        rows, picks[stage] = np.divmod(trail[stage][rows], len(lists[stage]))
    return picks.T


def combine(
    lists: Sequence[Floats], limits: SumLimits, effort: Effort, start: Floats | None = None
) -> tuple[Floats, Ints]:
    """From `lists` of (rows, quantities): the sums (sums, quantities), from `start`, and their rows (sums, lists)."""
    states = np.zeros((1, len(limits.low))) if start is None else start[None]
    if not lists:
        rows = limits.best(states)
        return states[rows], np.zeros((len(rows), 0), np.int32)
    least = _onwards([rows.min(axis=0) for rows in lists])
    most = _onwards([rows.max(axis=0) for rows in lists])
    trail = []
    held = 0
    for stage, options in enumerate(lists):
        step = _Stage(states, options, limits.before_adding(least[stage], most[stage]), effort, held)
        before = effort.spent
        numbers = step.survivors()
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
    return states, _traced_back(trail, lists)
