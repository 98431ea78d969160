"""Calls to operators, with their results checked and tidied."""

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.errors import PluginError
from rrap.model.scores import Scores
from rrap.plugins.guard import blame, checked
from rrap.plugins.registry import current
from rrap.plugins.search import (
    ConstraintHandler,
    Crossover,
    LocalSearch,
    Mutation,
    Repair,
    Sampling,
    Selection,
)
from rrap.plugins.space import Context
from rrap.solvers.state.run import SearchRun


def sample(operator: Sampling, size: int, context: Context) -> Floats:
    """(size, genes)."""
    with blame(operator):
        return context.space.tidy(checked(operator, operator.sample(size, context), (size, context.space.genes)))


def select(operator: Selection, standing: Floats, size: int, context: Context) -> Ints:
    """(size,): indices into `standing` (members,)."""
    with blame(operator):
        chosen = checked(operator, operator.select(standing.copy(), size, context), (size,))
    if not np.isin(chosen, np.arange(len(standing))).all():
        raise PluginError(f"{current().describe(operator)} returned an index outside the population.")
    return chosen.astype(int)


def cross(operator: Crossover, first: Floats, second: Floats, context: Context) -> Floats:
    """(2 x pairs, genes), from parents that are each (pairs, genes)."""
    with blame(operator):
        children = checked(operator, operator.cross(first.copy(), second.copy(), context), (2, *first.shape))
    return context.space.tidy(np.concatenate(children))


def mutate(operator: Mutation, genes: Floats, context: Context) -> Floats:
    """(designs, genes), as given."""
    with blame(operator):
        return context.space.tidy(checked(operator, operator.mutate(genes.copy(), context), genes.shape))


def repair(operator: Repair | ConstraintHandler, genes: Floats, context: Context) -> Floats:
    """(designs, genes), as given."""
    with blame(operator):
        return context.space.tidy(checked(operator, operator.repair(genes.copy(), context), genes.shape))


def improve(operator: LocalSearch, genes: Floats, run: SearchRun) -> Floats:
    """(any number, genes): designs to join the population."""
    with blame(operator):
        found = operator.improve(genes.copy(), run)
        return run.space.tidy(checked(operator, found, (len(found), run.space.genes)))


def handle(handler: ConstraintHandler, scores: Scores, context: Context) -> tuple[Floats, Floats]:
    """The objectives (designs, objectives) and the violation (designs,) to rank by."""
    with blame(handler):
        objectives, violation = handler.handle(scores.objectives.copy(), scores.violations, context)
    objectives = checked(handler, objectives, scores.objectives.shape)
    violation = checked(handler, violation, (len(scores),))
    # pymoo's crowding and normalisation turn infinities into NaN.
    return np.clip(objectives, -1e150, 1e150), np.clip(violation, 0, 1e150)
