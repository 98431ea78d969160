from typing import ClassVar

import numpy as np
from pydantic import Field

from rrap_metaheuristics.frame import Group, Metaheuristic, Steps, World


class Abc(Metaheuristic):
    """The artificial bee colony."""

    usual_generations: ClassVar[int] = 600
    restart_after: int = Field(default=0, ge=0)
    patience: int = Field(default=100, ge=1)
    """Visits without a gain before a food source is abandoned."""
    modification_rate: float = Field(default=0.3, ge=0, le=1)
    """The chance that a visit changes each further gene; 0 in the review."""

    def _neighbours(self, sources: Group, rows: np.ndarray, world: World) -> np.ndarray:
        """For each visited source, a point where some genes have moved towards or away from another source's."""
        x = sources.x[rows]
        partners = (rows + world.rng.integers(1, world.size, len(rows))) % world.size
        changed = world.one_gene(len(x)) | world.chance(self.modification_rate, *x.shape)
        return x + changed * world.rng.uniform(-1, 1, x.shape) * (x - sources.x[partners])

    def search(self, world: World) -> Steps:
        sources = yield world.random(world.size)
        visits = np.zeros(world.size)
        employed = np.arange(world.size)
        while True:
            onlookers = world.roulette(sources.fitness, world.size)
            for rows in (employed, onlookers):
                neighbours = yield self._neighbours(sources, rows, world)
                won = sources.challenge(neighbours, rows)
                np.add.at(visits, rows, 1)
                visits[rows[won]] = 0

            # Scouts replace the exhausted sources, but never the best.
            visits[sources.cost.argmin()] = 0
            scouts = np.flatnonzero(visits > self.patience)
            sources[scouts] = yield world.random(len(scouts))
            visits[scouts] = 0
            yield None
