"""The compiled local search: changes a few subsystems at once, and keeps what improves the archive."""

from __future__ import annotations

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.diagram import Nodes
from rrap.kernels.exchanges import DEPTH, Cells, Choices, Origins, exchanges
from rrap.model.scores import Scores
from rrap.options.dominance import evenly
from rrap.scoring.additive import AdditiveTables
from rrap.solvers.state.archive import CAPACITY
from rrap.solvers.state.run import SearchRun


def _breadth(run: SearchRun, usual: int) -> int:
    """Narrower under a budget of evaluations, since each combination tried counts as one."""
    return int(min(usual, max(run.budget ** (1 / 3) / 6, 4)))


def _widened(limits: Floats, direction: int) -> Floats:
    """Sums of changes round differently from sums of options; the scorer has the last word."""
    return limits + 1e-13 * np.abs(np.where(np.isfinite(limits), limits, 0.0)) * direction


def _choices(run: SearchRun, additive: AdditiveTables) -> Choices:
    diagram = run.space.prepared.diagram
    return Choices(
        amounts=additive.amounts.copy(),
        starts=additive.starts,
        owner=additive.owner,
        failure=additive.failed,
        nodes=Nodes(diagram.variable, diagram.low, diagram.high),
        low=_widened(additive.low, -1),
        high=_widened(additive.high, 1),
        main=additive.main,
    )


def _origins(run: SearchRun, additive: AdditiveTables, genes: Floats, scores: Scores) -> Origins:
    totals = additive.totals(scores)
    picks = additive.rows(genes)
    slopes = np.zeros((0, picks.shape[1]))
    if additive.is_network:
        # The hazard is -log(1 - Q), so its slope is that of Q over 1 - Q.
        success = np.maximum(np.exp(-totals[:, :1]), 1e-16)
        slopes = run.space.prepared.diagram.birnbaum(additive.failed[picks]) / success
    return Origins(picks, totals, slopes)


def _cells(best: Floats, axes: Ints, origin: Floats, density: Floats, side: int) -> Cells:
    """Cells in which a design must beat `best` by more than rounding."""
    to_beat = np.where(np.isfinite(best), best - 1e-11 * np.abs(np.nan_to_num(best)), np.inf)
    return Cells(axes, origin, density, side, to_beat, np.full((len(best), DEPTH + 1), -1, np.int64))


def _better_neighbours(
    run: SearchRun, additive: AdditiveTables, genes: Floats, scores: Scores, cells: Cells, breadth: int
) -> Floats:
    """The designs, each a few changes from one of `genes`, that beat a cell."""
    run.check()
    allowance = int(min(run.remaining, 2**62))
    origins = _origins(run, additive, genes, scores)
    run.evaluations += exchanges(_choices(run, additive), origins, cells, breadth, allowance)

    beaten = np.flatnonzero(cells.found[:, 0] >= 0)
    found = cells.found[evenly(beaten, min(CAPACITY, 4_000_000 // genes.shape[1]))]
    changed = genes[found[:, 0]]
    designs, column = np.nonzero(found[:, 1:] >= 0)
    additive.put(changed, designs, found[designs, column + 1])
    return changed


def descend(run: SearchRun, additive: AdditiveTables, genes: Floats) -> Floats:
    """Takes each design downhill on its own, in the main objective of `additive`, until no exchange improves it."""
    main = additive.main
    reached = [genes[:0]]
    scores = run.space.score(genes)
    for _ in range(50 + run.space.subsystems):
        best = np.where(scores.feasible, additive.totals(scores)[:, main], np.inf)
        cells = _cells(best, axes=np.zeros(0, np.int64), origin=np.zeros(0), density=np.zeros(0), side=1)
        genes = np.unique(_better_neighbours(run, additive, genes, scores, cells, _breadth(run, 32)), axis=0)
        scores = run.offer(genes)
        genes = genes[scores.feasible]
        scores = scores.take(scores.feasible)
        if not len(genes):
            break
        reached.append(genes)
    return np.concatenate(reached)


def _cells_of_front(additive: AdditiveTables, scores: Scores) -> Cells:
    """A grid over the other objectives. Each cell has the best main objective of the front in it or below it."""
    axes = additive.axes
    side = max(int(2 ** (min(16 + 2 * (len(axes) - 1), 18) / len(axes))), 1)
    origin = additive.least[axes]
    density = (side - 1) / np.maximum(np.minimum(additive.most, additive.high)[axes] - origin, 1e-300)
    totals = additive.totals(scores)
    places = np.clip(((totals[:, axes] - origin) * density).astype(int), 0, side - 1)
    best = np.full((side,) * len(axes), np.inf)
    np.minimum.at(best, tuple(places.T), totals[:, additive.main])
    for axis in range(len(axes)):
        np.minimum.accumulate(best, axis=axis, out=best)
    return _cells(best.ravel(), axes, origin, density, side)


def _most_origins(run: SearchRun, breadth: int) -> int:
    """How many designs' neighbours are tried at once."""
    return int(min(2_000_000 // len(run.space.additive.amounts), 1000, run.budget // (100 * breadth**2))) + 4


def explore_population(run: SearchRun, genes: Floats) -> None:
    """Tries the neighbours of some of these designs, which need not be on the front."""
    additive = run.space.additive
    breadth = _breadth(run, 16)
    chosen = genes[run.rng.permutation(len(genes))[: min(_most_origins(run, breadth), 60)]]
    cells = _cells_of_front(additive, run.archive.scores)
    run.offer(_better_neighbours(run, additive, chosen, run.space.score(chosen), cells, breadth))


def explore_front(run: SearchRun, rounds: int) -> None:
    """Tries the neighbours of archived designs whose neighbours have not been tried yet."""
    archive = run.archive
    additive = run.space.additive
    breadth = _breadth(run, 16)
    for _ in range(rounds):
        waiting = np.flatnonzero(~archive.explored)
        if not len(waiting):
            break
        rows = np.sort(run.rng.permutation(waiting)[: _most_origins(run, breadth)])
        archive.explored[rows] = True
        cells = _cells_of_front(additive, archive.scores)
        run.offer(_better_neighbours(run, additive, archive.genes[rows], archive.scores.take(rows), cells, breadth))
