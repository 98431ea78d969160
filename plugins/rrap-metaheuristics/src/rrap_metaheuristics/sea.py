from typing import ClassVar

import numpy as np
from pydantic import Field

import rrap
from rrap_metaheuristics.frame import Metaheuristic, Steps, World, handler


class Sea(Metaheuristic):
    """The standard evolutionary algorithm of Cascaval and Leon."""

    usual_population: ClassVar[int] = 200
    usual_generations: ClassVar[int] = 400
    constraint_handler: rrap.ConstraintHandler | None = handler("random_repair")
    crossover_rate: float = Field(default=0.9, ge=0, le=1)
    mutation_rate: float = Field(default=0.2, ge=0, le=1)

    def search(self, world: World) -> Steps:
        population = yield world.random(world.size)
        count = world.size - 1
        while True:
            children = world.blend(population, count, self.crossover_rate)
            reset = world.chance(self.mutation_rate, count, 1) & world.one_gene(count)
            offspring = yield np.where(reset, world.random(count), children)
            population = population.best() + offspring
            yield None
