from typing import ClassVar

import numpy as np
from pydantic import Field

from rrap_metaheuristics.frame import Metaheuristic, Steps, World


class Abc(Metaheuristic):
    """The artificial bee colony."""

    usual_generations: ClassVar[int] = 600
    restart_after: int = Field(default=0, ge=0)
    patience: int = Field(default=100, ge=1)
    """Visits without a gain before a food source is abandoned."""
    modification_rate: float = Field(default=0.3, ge=0, le=1)
    """The chance that a visit changes each further gene; 0 in the review."""

    def search(self, world: World) -> Steps:
        sources, visits = (yield world.random(world.size)), np.zeros(world.size)
        while True:
            employed, onlookers = np.arange(world.size), world.roulette(sources.fitness, world.size)
            for rows in (employed, onlookers):
                x, partners = (
                    sources.x[rows],
                    sources.x[(rows + world.rng.integers(1, world.size, len(rows))) % world.size],
                )
                changed = world.one_gene(len(x)) | world.chance(self.modification_rate, *x.shape)
                won = sources.challenge((yield x + changed * world.rng.uniform(-1, 1, x.shape) * (x - partners)), rows)
                np.add.at(visits, rows, 1)
                visits[rows[won]] = 0

            visits[sources.cost.argmin()] = 0
            scouts = np.flatnonzero(visits > self.patience)
            sources[scouts], visits[scouts] = (yield world.random(len(scouts))), 0
            yield None
