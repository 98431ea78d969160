"""A second look at a proof before it is claimed: no change to one subsystem may beat the front.

It shares nothing with the exact solvers but the option tables, and the scorer has the last word.
"""

from __future__ import annotations

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.options.dominance import covered, evenly
from rrap.prepared.bounds import MTTF_TIE, TIE
from rrap.scoring.scorer import Scores
from rrap.scoring.space import Space

BEATEN = "a change to a single subsystem beats its result"
_ESTIMATES = 150_000
"""Changes that are always looked at. A long proof earns more."""
_SCORES = 20_000
"""The same, where each has to be scored in full."""
_CHUNK = 1_000_000


def _tolerances(space: Space, scores: Scores) -> Floats:
    """(designs, objectives): by how much a design must be better to count as better."""
    linear = space.additive
    tie = 2 * TIE + space.subsystems * 2.0**-50
    negative = -np.minimum(np.minimum.reduceat(linear.amounts, linear.starts[:-1]), 0).sum(axis=0)[1:]
    widths = {"reliability": 2 * tie, "mttf": 2 * MTTF_TIE}
    for column, name in enumerate(space.system.resource_names):
        widths[name] = tie * (np.abs(scores.resources[:, column]) + negative[column])
    return np.column_stack([np.broadcast_to(widths[name], len(scores)) for name in space.system.objectives])


def _promising(space: Space, genes: Floats, scores: Scores, targets: Floats) -> Bools:
    """(designs, options): the changes that may be feasible and beat `targets`, estimated from the tables.

    The unreliability is linear in each subsystem's, and resources add up, so only rounding blurs the estimates.
    """
    linear, system = space.additive, space.system
    sizes = np.diff(linear.starts)
    picks = genes.astype(np.int64) + linear.starts[:-1]

    def changes(amounts: Floats) -> Floats:
        return amounts - np.repeat(amounts[picks], sizes, axis=1)

    def lowest(before: Floats, change: Floats) -> Floats:
        return before[:, None] + change - 1e-14 * np.abs(before[:, None])

    possible = np.ones((len(genes), len(linear.amounts)), bool)
    estimates = {}
    for column, name in enumerate(system.resource_names):
        high = linear.high[column + 1]
        if name in system.objectives or high < np.inf:
            estimates[name] = lowest(scores.resources[:, column], changes(linear.amounts[:, column + 1]))
            possible &= estimates[name] <= high
    slopes = np.repeat(space.prepared.diagram.birnbaum(linear.unreliability[picks]), sizes, axis=1)
    estimates["reliability"] = lowest(scores.unreliability, slopes * changes(linear.unreliability))
    possible &= estimates["reliability"] <= -np.expm1(-linear.high[0])

    # The estimates are unreliabilities, where the objective is their logarithm.
    targets = targets.copy()
    logarithmic = np.equal(system.objectives, "reliability")
    targets[:, logarithmic] = np.exp(targets[:, logarithmic]) * (1 - 1e-13)
    points = np.column_stack([np.maximum(estimates[name][possible], -1e300) for name in system.objectives])
    possible[possible] = ~covered(points, targets)
    return possible


def _changed(space: Space, genes: Floats, designs: Ints, options: Ints) -> Floats:
    """Each of `designs` with one option, a row of the joined tables, put in."""
    starts = space.additive.starts
    subsystems = np.searchsorted(starts, options, side="right") - 1
    changed = genes[designs]
    changed[np.arange(len(designs)), subsystems] = options - starts[subsystems]
    return changed


def better_neighbours(space: Space, genes: Floats, scores: Scores, evaluations: int) -> Floats:
    """Feasible designs, one change away from the front, that no design of it is as good as.

    Of a large front, both ends and an even spread of designs are changed, in proportion to the `evaluations` that
    the proof took.
    """
    system = space.system
    options = len(space.additive.amounts)
    additive = not (system.variables or system.uses_mttf or space.prepared.pooled)
    allowance = _ESTIMATES + evaluations // 200 if additive else _SCORES
    rows = np.union1d(evenly(np.arange(len(genes)), allowance // options), scores.objectives.argmin(axis=0))
    targets = scores.objectives - _tolerances(space, scores)

    for chunk in np.array_split(rows, min(len(rows) * options // _CHUNK + 1, len(rows))):
        suspects = np.ones((len(chunk), options), bool)
        if additive:
            suspects = _promising(space, genes[chunk], scores.take(chunk), targets)
        designs, changes = np.nonzero(suspects)
        step = _CHUNK // space.genes + 1
        for start in range(0, len(designs), step):
            neighbours = _changed(space, genes[chunk], designs[start : start + step], changes[start : start + step])
            scored = space.score(neighbours)
            better = scored.feasible & ~covered(scored.objectives, targets)
            if better.any():
                return neighbours[better]
    return genes[:0]
