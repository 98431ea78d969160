import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from rrap_metaheuristics.frame import Metaheuristic, Steps, World


class Cuckoo(Metaheuristic):
    """Cuckoo search, with Levy flights by Mantegna's method."""

    usual_population: ClassVar[int] = 40
    usual_generations: ClassVar[int] = 500
    step: float = Field(default=0.1, gt=0)
    exponent: float = Field(default=1.5, ge=0.3, le=1.99)
    discovery: float = Field(default=0.25, ge=0, le=1)

    def _levy_steps(self, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
        """u / |v|^(1 / exponent), for a standard normal v and a normal u with Mantegna's deviation."""
        exponent = self.exponent
        numerator = math.gamma(1 + exponent) * math.sin(math.pi * exponent / 2)
        denominator = math.gamma((1 + exponent) / 2) * exponent * 2 ** ((exponent - 1) / 2)
        deviation = (numerator / denominator) ** (1 / exponent)
        u = rng.normal(0, deviation, shape)
        v = rng.normal(size=shape)
        return u / np.abs(v) ** (1 / exponent)

    def search(self, world: World) -> Steps:
        rng = world.rng
        nests = yield world.random(world.size)
        while True:
            levy = self._levy_steps(nests.x.shape, rng)
            eggs = yield nests.x + self.step * levy * (nests.x - nests.best().x)
            nests.challenge(eggs)

            # A discovered nest is rebuilt a random step away, and kept if it is better.
            walk = rng.random((world.size, 1)) * (rng.permutation(nests.x) - rng.permutation(nests.x))
            moved = ~world.chance(self.discovery, *nests.x.shape)
            rebuilt = yield nests.x + walk * moved
            nests.challenge(rebuilt)
            yield None
