import itertools
import math
from typing import ClassVar

import numpy as np
from pydantic import Field

import rrap
from rrap_metaheuristics.frame import Metaheuristic, Steps, World, handler


class Sfs(Metaheuristic):
    """Stochastic fractal search (Salimi), as Huang et al. use it."""

    usual_generations: ClassVar[int] = 600
    constraint_handler: rrap.ConstraintHandler | None = handler("adaptive_penalty")
    diffusions: int = Field(default=1, ge=1)
    walk: float = Field(default=0.25, ge=0, le=1)
    """The share of walks that start from the best point, not from the point itself."""

    def search(self, world: World) -> Steps:
        points, rng = (yield world.random(world.size)), world.rng
        rows = np.repeat(np.arange(world.size), self.diffusions)

        def any_two() -> tuple[np.ndarray, np.ndarray]:
            return points.x[rng.permutation(world.size)], points.x[rng.permutation(world.size)]

        for generation in itertools.count(2):
            x, best = points.x[rows], points.best().x
            deviation = np.abs(math.log(generation) / generation * (x - best))
            from_best = rng.normal(best, deviation) + rng.random((len(x), 1)) * (best - x)
            points.challenge(
                (yield np.where(world.chance(self.walk, len(x), 1), from_best, rng.normal(x, deviation))),
                rows,
            )

            # First update: gene by gene, and more often for the worse points.
            (one, other), changed = any_two(), ~world.chance(points.fitness[:, None], *points.x.shape)
            points.challenge((yield np.where(changed, one - rng.random(one.shape) * (other - points.x), points.x)))

            # Second update: whole points, relative to the best or to two others.
            (one, other), worse = any_two(), np.flatnonzero(~world.chance(points.fitness, world.size))
            direction = np.where(world.chance(0.5, world.size, 1), points.best().x - one, one - other)
            points.challenge((yield (points.x + rng.normal(size=(world.size, 1)) * direction)[worse]), worse)
            yield None
