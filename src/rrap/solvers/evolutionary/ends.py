"""The ends of a front: the optimum of each objective alone.

Trading one objective for another, as a search along the front does, need not lead all the way to either.
"""

from __future__ import annotations

import math

import numpy as np

from rrap.plugins.search import Context
from rrap.scoring.additive import AdditiveTables
from rrap.solvers.exact.algorithm import attempt, irregularity
from rrap.solvers.local.exchange import descend, totals_of
from rrap.solvers.local.greedy import GreedyRepair, relaxed_optimum
from rrap.solvers.state.run import Run

_WORK = 1e9
"""About a second for each end."""
_MEGABYTES = 500
_STRANGERS = 3


def _prove(run: Run, objective: str) -> bool:
    """Offers the best design that an exact search finds in a short while, and returns whether it is the optimum."""
    if run.budget < math.inf or irregularity(run.space):
        # Under a budget, algorithms are being compared by what they evaluate.
        return False
    alone = run.alone(objective)
    failure = attempt(alone, _MEGABYTES, _WORK, run.deadline)
    if len(alone.archive):
        run.offer(alone.archive.genes)
    return failure is None


def _push(run: Run, linear: AdditiveTables) -> None:
    """Descends in the main objective of `linear`, from the front's own end and from fresh starts."""
    context = Context(run.space, run.rng)
    totals = totals_of(run.archive.scores)
    genes = run.archive.genes[np.lexsort((totals[:, 0], totals[:, linear.main]))[0]]
    starts = [genes, relaxed_optimum(context, genes, linear.main, doubt=0.3)]
    if not run.space.prepared.diagram.is_series:
        # A network has a local optimum for each path that could be favoured, so it is also entered at random.
        starts += list(run.space.random(_STRANGERS, run.rng))
    descend(run, linear, GreedyRepair().repair(np.array(starts), context))


def reach_ends(run: Run) -> None:
    """Proves each end once, where that is quick. Any other is pushed a little further at each call."""
    objectives = run.space.system.objectives
    if "proven_ends" not in run.memory:
        run.memory["proven_ends"] = np.array([_prove(run, objective) for objective in objectives], float)
    for objective, proven in zip(objectives, run.memory["proven_ends"], strict=True):
        if not proven and len(run.archive):
            _push(run, run.space.alone(objective).additive)
