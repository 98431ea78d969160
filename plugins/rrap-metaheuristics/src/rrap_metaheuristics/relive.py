from typing import ClassVar

import numpy as np
from pydantic import Field

import rrap
from rrap_metaheuristics.frame import Metaheuristic, Steps, World, handler


class Relive(Metaheuristic):
    """Cascaval and Leon's algorithm in which individuals live several generations and climb in each."""

    usual_generations: ClassVar[int] = 25
    constraint_handler: rrap.ConstraintHandler | None = handler("random_repair")
    newcomers: float = Field(default=0.25, ge=0, le=1)
    life_span: int = Field(default=4, ge=1)
    neighbours: int = Field(default=5, ge=1)
    steps: int = Field(default=4, ge=1)
    crossover_rate: float = Field(default=0.9, ge=0, le=1)
    mutation_rate: float = Field(default=0.2, ge=0, le=1)

    def _mutant(self, x: np.ndarray, world: World) -> np.ndarray:
        """Gaussian, resetting or pairwise mutation, as 1 : 1 : 2."""
        count = len(x)
        kind = world.rng.integers(4, size=(count, 1))
        stride = np.where(world.is_option, 1.0, 0.05 * world.rng.random((count, 1)))
        gene = world.one_gene(count)
        gaussian = x + gene * world.rng.normal(0, 2 * stride)
        pairwise = x + stride * gene - stride * world.one_gene(count)
        reset = np.where(gene, world.random(count), x)
        return np.select([kind == 0, kind == 1], [gaussian, reset], pairwise)

    def search(self, world: World) -> Steps:
        population = yield world.random(world.size)
        ages = np.zeros(world.size)
        births = max(world.size // self.life_span, 1)
        while True:
            rows = np.repeat(np.arange(len(population)), self.neighbours)
            for _ in range(self.steps):
                neighbours = yield self._mutant(population.x[rows], world)
                population.challenge(neighbours, rows)

            children = world.blend(population, births, self.crossover_rate)
            mutated = world.chance(self.mutation_rate, births, 1)
            children = np.where(mutated, self._mutant(children, world), children)
            newcomers = world.random(round(self.newcomers * births))
            young = yield np.vstack([children, newcomers])
            alive = ages + 1 < self.life_span
            alive[population.cost.argmin()] = True
            population = population[alive] + young
            ages = np.append(ages[alive] + 1, np.zeros(len(young)))
            yield None
