"""The compiled local search: changes a few subsystems at once, and keeps what improves the archive."""

from __future__ import annotations

import numpy as np

from rrap.arrays import Floats
from rrap.kernels.moves import exchanges
from rrap.model.scores import Scores
from rrap.options.dominance import evenly
from rrap.scoring.additive import AdditiveTables
from rrap.solvers.state.archive import CAPACITY
from rrap.solvers.state.run import SearchRun


def _breadth(run: SearchRun, usual: int) -> int:
    """Narrower under a budget of evaluations, since each combination tried counts as one."""
    return int(min(usual, max(run.budget ** (1 / 3) / 6, 4)))


def _try(
    run: SearchRun,
    linear: AdditiveTables,
    genes: Floats,
    scores: Scores,
    best: Floats,
    grid: tuple[np.ndarray, Floats, Floats, int],
    breadth: int,
) -> Floats:
    """The designs, each a few changes from one of `genes`, that beat a cell of `best`."""
    run.check()
    diagram = run.space.prepared.diagram
    totals = linear.totals(scores)
    picks = genes[:, : run.space.subsystems].astype(np.int64) + linear.starts[:-1]
    slopes = np.zeros((0, picks.shape[1]))
    if linear.is_network:
        slopes = diagram.birnbaum(linear.failed[picks]) / np.maximum(np.exp(-totals[:, :1]), 1e-16)
    network = np.array([diagram.variable, diagram.low, diagram.high]), linear.failed, slopes
    limits = np.array([linear.low, linear.high])
    # Sums of changes round differently from sums of options; `_offer` has the last word.
    limits += 1e-13 * np.abs(np.where(np.isfinite(limits), limits, 0.0)) * [[-1], [1]]
    best = np.where(np.isfinite(best), best - 1e-11 * np.abs(np.nan_to_num(best)), np.inf)
    allowance = int(min(run.remaining, 2**62))
    found, tried = exchanges(
        picks,
        totals,
        linear.amounts,
        linear.starts,
        network,
        limits,
        linear.main,
        grid,
        best,
        breadth,
        allowance,
    )
    run.evaluations += tried

    found = found[evenly(np.flatnonzero(found[:, 0] >= 0), min(CAPACITY, 4_000_000 // genes.shape[1]))]
    changed = genes[found[:, 0]]
    which, column = np.nonzero(found[:, 1:] >= 0)
    rows = found[which, column + 1]
    subsystems = np.searchsorted(linear.starts, rows, side="right") - 1
    changed[which, subsystems] = rows - linear.starts[subsystems]
    return changed


def descend(run: SearchRun, linear: AdditiveTables, genes: Floats) -> Floats:
    """Takes each design downhill on its own, in the main objective of `linear`, until no exchange improves it."""
    main, reached = linear.main, [genes[:0]]
    scores, no_grid = run.space.score(genes), (np.zeros(0, np.int64), np.zeros(0), np.zeros(0), 1)
    for _ in range(50 + run.space.subsystems):
        best = np.where(scores.feasible, linear.totals(scores)[:, main], np.inf)
        genes = np.unique(_try(run, linear, genes, scores, best, no_grid, _breadth(run, 32)), axis=0)
        scores = run.offer(genes)
        genes, scores = genes[scores.feasible], scores.take(scores.feasible)
        if not len(genes):
            break
        reached.append(genes)
    return np.concatenate(reached)


def explore_front(run: SearchRun, rounds: int) -> None:
    """Tries the neighbours of archived designs whose neighbours have not been tried yet."""
    archive, linear = run.archive, run.space.additive
    axes = linear.axes
    side = max(int(2 ** (min(16 + 2 * (len(axes) - 1), 18) / len(axes))), 1)
    origin = linear.least[axes]
    density = (side - 1) / np.maximum(np.minimum(linear.most, linear.high)[axes] - origin, 1e-300)
    grid, breadth = (axes, origin, density, side), _breadth(run, 16)
    most = min(2_000_000 // len(linear.amounts), 1000, run.budget // (100 * breadth**2)) + 4
    for _ in range(rounds):
        waiting = np.flatnonzero(~archive.explored)
        if not len(waiting):
            break
        rows = np.sort(run.rng.permutation(waiting)[: int(most)])
        archive.explored[rows] = True
        totals, best = linear.totals(archive.scores), np.full((side,) * len(axes), np.inf)
        cells = np.clip(((totals[:, axes] - origin) * density).astype(int), 0, side - 1)
        np.minimum.at(best, tuple(cells.T), totals[:, linear.main])
        for axis in range(len(axes)):
            np.minimum.accumulate(best, axis=axis, out=best)
        run.offer(_try(run, linear, archive.genes[rows], archive.scores.take(rows), best.ravel(), grid, breadth))
