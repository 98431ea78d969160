"""The built-in constraint handlers. Each works with one objective or many."""

import numpy as np
from pydantic import Field

from rrap.arrays import Floats
from rrap.plugins.search import ConstraintHandler
from rrap.plugins.space import Context
from rrap.solvers.inner import inner_space


def _is_probability(context: Context) -> np.ndarray:
    return np.array([quantity.is_probability for quantity in inner_space(context.space).prepared.objectives])


def _size(objectives: Floats) -> Floats:
    size = np.abs(objectives).max(axis=0)
    return np.where(size > 0, size, 1.0)


class FeasibilityFirst(ConstraintHandler):
    """A feasible design beats an infeasible one, and of two infeasible ones the nearer wins."""

    def handle(self, objectives: Floats, violations: Floats, context: Context) -> tuple[Floats, Floats]:
        return objectives, violations.sum(axis=1)


class DeathPenalty(ConstraintHandler):
    """Every infeasible design is equally bad, and worse than any feasible one (Marouani and Al-mutiri)."""

    def handle(self, objectives: Floats, violations: Floats, context: Context) -> tuple[Floats, Floats]:
        dead = violations.sum(axis=1) > 0
        return np.where(dead[:, None], 99_999.0, objectives), dead.astype(float)


class StaticPenalty(ConstraintHandler):
    """Adds `weight` times the relative violations to each objective (Abouei Ardakan and Zeinal Hamadani)."""

    weight: float = Field(default=100.0, gt=0)

    def handle(self, objectives: Floats, violations: Floats, context: Context) -> tuple[Floats, Floats]:
        penalty = self.weight * violations.sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore"):
            failures = np.logaddexp(objectives, np.log(penalty))
        others = objectives + penalty * _size(objectives)
        return np.where(_is_probability(context), failures, others), np.zeros(len(objectives))


class AdaptivePenalty(ConstraintHandler):
    """Blends each objective with the mean violation by the share of limits broken; no weight (Huang et al.)."""

    def handle(self, objectives: Floats, violations: Floats, context: Context) -> tuple[Floats, Floats]:
        limits = max(violations.shape[1], 1)
        broken = (violations > 0).sum(axis=1, keepdims=True) / limits
        mean = violations.sum(axis=1, keepdims=True) / limits
        with np.errstate(divide="ignore"):
            failures = np.logaddexp(objectives + np.log1p(-broken), np.log(broken * (1 + mean)))
        # The paper has only a probability of success, whose worst is 0. For a resource, the worst in sight stands in.
        others = (1 - broken) * objectives + broken * (objectives.max(axis=0) + mean * _size(objectives))
        return np.where(_is_probability(context), failures, others), np.zeros(len(objectives))


class RandomRepair(FeasibilityFirst):
    """Steps random subsystems down while over a limit, or up while short of one (Cascaval and Leon)."""

    attempts: int = Field(default=10, ge=0)
    """Steps up. Steps down go on for as long as there is one to take."""

    def repair(self, genes: Floats, context: Context) -> Floats:
        space = context.space
        rng = context.rng
        bounds = inner_space(space).prepared.bounds
        # More units use more of a resource, and make a measure better.
        upper = np.array([not b.caps_loss if b.quantity.is_measure else b.upper for b in bounds], bool)
        rows = np.arange(len(genes))
        climbs = np.zeros(len(genes), int)
        for step in range(2000):
            broken = space.score(genes[rows]).excess > 0
            down = (broken & upper).any(axis=1)
            climbs[rows] += ~down
            movable = np.where(down[:, None], genes[rows] > 0, genes[rows] < space.upper)
            going = broken.any(axis=1) & movable.any(axis=1) & (down | (climbs[rows] <= self.attempts))
            rows = rows[going]
            down = down[going]
            movable = movable[going]
            if not len(rows):
                break
            # Several genes at once after a while, so that a design far over its limit takes few passes.
            draws = np.where(movable, rng.random(movable.shape), 2.0)
            chosen = movable & (draws <= np.sort(draws, axis=1)[:, [min(step // 10, space.genes - 1)]])
            size = np.where(np.arange(space.genes) < space.subsystems, 1 + space.upper // 50, 0.05)
            genes[rows] = space.tidy(genes[rows] + np.where(down, -1, 1)[:, None] * chosen * size)
        return genes
