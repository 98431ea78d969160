import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from rrap_metaheuristics.frame import Metaheuristic, Steps, World


class Bbo(Metaheuristic):
    """Biogeography-based optimisation."""

    usual_population: ClassVar[int] = 100
    elites: int = Field(default=2, ge=0)
    mutation_rate: float = Field(default=0.6, ge=0, le=1)
    """The most, for a habitat whose count of species is least likely."""

    def search(self, world: World) -> Steps:
        size = world.size
        habitats = yield world.random(size)
        species = np.arange(size, 0, -1)
        emigration = species / (size + 1)
        # With rates that are linear in the count of species, its steady state is binomial.
        log_likelihood = np.array([-math.lgamma(k + 1) - math.lgamma(size + 2 - k) for k in species])
        mutation = self.mutation_rate * -np.expm1(log_likelihood - log_likelihood.max())
        while True:
            habitats = habitats.best(None)
            donors = world.roulette(emigration, habitats.x.shape)
            immigrating = world.chance(1 - emigration[:, None], *habitats.x.shape)
            x = np.where(immigrating, np.take_along_axis(habitats.x, donors, axis=0), habitats.x)
            mutated = world.chance(mutation[:, None], size, 1)
            new = yield np.where(mutated, world.nudge(x), x)
            habitats = (habitats.best(self.elites) + new).best(size)
            yield None
