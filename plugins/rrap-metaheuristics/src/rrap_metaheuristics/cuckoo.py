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

    def search(self, world: World) -> Steps:
        nests, rng, a = (yield world.random(world.size)), world.rng, self.exponent
        deviation = (
            math.gamma(1 + a) * math.sin(math.pi * a / 2) / (math.gamma((1 + a) / 2) * a * 2 ** ((a - 1) / 2))
        ) ** (1 / a)
        while True:
            levy = rng.normal(0, deviation, nests.x.shape) / np.abs(rng.normal(size=nests.x.shape)) ** (1 / a)
            nests.challenge((yield nests.x + self.step * levy * (nests.x - nests.best().x)))

            # A discovered nest is rebuilt a random step away, and kept if it is better.
            walk = rng.random((world.size, 1)) * (rng.permutation(nests.x) - rng.permutation(nests.x))
            nests.challenge((yield nests.x + walk * ~world.chance(self.discovery, *nests.x.shape)))
            yield None
