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
        count, kind = len(x), world.rng.integers(4, size=(len(x), 1))
        unit = np.where(np.arange(x.shape[1]) < world.space.subsystems, 1.0, 0.05 * world.rng.random((count, 1)))
        gene = world.one_gene(count)
        gaussian = x + gene * world.rng.normal(0, 2 * unit)
        pairwise = x + unit * gene - unit * world.one_gene(count)
        return np.where(kind == 0, gaussian, np.where(kind == 1, np.where(gene, world.random(count), x), pairwise))

    def search(self, world: World) -> Steps:
        population, ages = (yield world.random(world.size)), np.zeros(world.size)
        births = max(world.size // self.life_span, 1)
        while True:
            rows = np.repeat(np.arange(len(population)), self.neighbours)
            for _ in range(self.steps):
                population.challenge((yield self._mutant(population.x[rows], world)), rows)

            children = world.blend(population, births, self.crossover_rate)
            children = np.where(world.chance(self.mutation_rate, births, 1), self._mutant(children, world), children)
            young = yield np.vstack([children, world.random(round(self.newcomers * births))])
            alive = ages + 1 < self.life_span
            alive[population.cost.argmin()] = True
            population, ages = population[alive] + young, np.append(ages[alive] + 1, np.zeros(len(young)))
            yield None
