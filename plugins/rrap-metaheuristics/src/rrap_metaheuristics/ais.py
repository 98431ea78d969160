import numpy as np
from pydantic import Field

from rrap_metaheuristics.frame import Metaheuristic, Steps, World


class Ais(Metaheuristic):
    """An artificial immune system: clonal selection with a memory that is kept diverse."""

    selected: int = Field(default=25, ge=1)
    clones: int = Field(default=4, ge=1)
    crossover_rate: float = Field(default=0.5, ge=0, le=1)
    similarity: float = Field(default=0.004, ge=0)
    """Antibodies with the same options, and variables this close, are too alike to both stay."""

    def search(self, world: World) -> Steps:
        memory = yield world.random(world.size)
        while True:
            x = np.repeat(memory.best(self.selected).x, self.clones, axis=0)
            crossed = world.chance(self.crossover_rate, len(x), 1) & world.chance(0.5, *x.shape)
            mates = world.rng.permutation(x)
            clones = yield world.nudge(np.where(crossed, mates, x))
            pool = (memory + clones).best(None)

            tidy = world.space.tidy(pool.x)
            alike = np.abs(tidy[:, None] - tidy).max(axis=2) <= self.similarity
            like_a_better_one = np.tril(alike, -1).any(axis=1)
            memory = pool[~like_a_better_one].best(world.size)
            yield None
