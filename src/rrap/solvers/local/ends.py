"""The ends of a front: the optimum of each objective alone.

Trading one objective for another, as a search along the front does, need not lead all the way to either.
"""

from __future__ import annotations

import numpy as np

from rrap.arrays import Floats
from rrap.plugins.space import Context
from rrap.scoring.additive import AdditiveTables
from rrap.solvers.local.exchange import descend
from rrap.solvers.local.greedy import GreedyRepair, relaxed_optimum
from rrap.solvers.state.run import SearchRun

_KICKS = 8


def _kicked(run: SearchRun, genes: Floats) -> Floats:
    """Copies of a design, each with some subsystems at their leanest and some at random."""
    space = run.space
    draws = run.rng.random((_KICKS, space.genes))
    return np.where(draws < 0.35, 0.0, np.where(draws < 0.7, space.random(_KICKS, run.rng), genes))


def _push(run: SearchRun, additive: AdditiveTables) -> None:
    """Descends in the main objective of `additive`, from the front's own end and from fresh starts."""
    totals = additive.totals(run.archive.scores)
    end = np.lexsort((totals[:, 0], totals[:, additive.main]))[0]
    least = additive.least[additive.main]
    adds_up = additive.main or not additive.is_network
    if adds_up and totals[end, additive.main] <= least + 1e-14 * abs(least) and run.archive.explored[end]:
        return  # No limit holds this end back.
    context = Context(run.space, run.rng)
    genes = run.archive.genes[end]
    starts = [genes, relaxed_optimum(context, genes, additive.main, doubt=0.3)]
    if additive.is_network:
        # A network has a local optimum for each path that could be favoured.
        starts += list(_kicked(run, genes))
    descend(run, additive, GreedyRepair().repair(np.array(starts), context))


def push_ends(run: SearchRun) -> None:
    """Searches for each end a little further."""
    for objective in run.space.system.objectives:
        _push(run, run.space.alone(objective).additive)
