import itertools
import math
from typing import ClassVar

import numpy as np
from pydantic import Field

import rrap
from rrap_metaheuristics.frame import Group, Metaheuristic, Steps, World, handler


class Sfs(Metaheuristic):
    """Stochastic fractal search (Salimi), as Huang et al. use it."""

    usual_generations: ClassVar[int] = 600
    constraint_handler: rrap.ConstraintHandler | None = handler("adaptive_penalty")
    diffusions: int = Field(default=1, ge=1)
    walk: float = Field(default=0.25, ge=0, le=1)
    """The share of walks that start from the best point, not from the point itself."""

    def _diffuse(self, x: np.ndarray, best: np.ndarray, generation: int, world: World) -> np.ndarray:
        """A Gaussian walk from each point or from the best, which narrows as the generations pass."""
        rng = world.rng
        deviation = np.abs(math.log(generation) / generation * (x - best))
        from_best = rng.normal(best, deviation) + rng.random((len(x), 1)) * (best - x)
        starts_at_best = world.chance(self.walk, len(x), 1)
        return np.where(starts_at_best, from_best, rng.normal(x, deviation))

    def _first_update(self, points: Group, world: World) -> np.ndarray:
        """Moves single genes by those of two other points, more often for the worse points."""
        one = world.rng.permutation(points.x)
        other = world.rng.permutation(points.x)
        changed = ~world.chance(points.fitness[:, None], *points.x.shape)
        moved = one - world.rng.random(one.shape) * (other - points.x)
        return np.where(changed, moved, points.x)

    def _second_update(self, points: Group, world: World) -> tuple[np.ndarray, np.ndarray]:
        """Moves whole points, mostly the worse, relative to the best or to two others. Also returns their rows."""
        one = world.rng.permutation(points.x)
        other = world.rng.permutation(points.x)
        rows = np.flatnonzero(~world.chance(points.fitness, world.size))
        direction = np.where(world.chance(0.5, world.size, 1), points.best().x - one, one - other)
        moved = points.x + world.rng.normal(size=(world.size, 1)) * direction
        return moved[rows], rows

    def search(self, world: World) -> Steps:
        points = yield world.random(world.size)
        origins = np.repeat(np.arange(world.size), self.diffusions)
        for generation in itertools.count(2):
            rivals = yield self._diffuse(points.x[origins], points.best().x, generation, world)
            points.challenge(rivals, origins)

            rivals = yield self._first_update(points, world)
            points.challenge(rivals)

            moved, rows = self._second_update(points, world)
            rivals = yield moved
            points.challenge(rivals, rows)
            yield None
