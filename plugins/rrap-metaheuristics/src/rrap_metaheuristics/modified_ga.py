from typing import ClassVar

import numpy as np
from pydantic import Field

import rrap
from rrap_metaheuristics.frame import Metaheuristic, Steps, World, handler


class ModifiedGa(Metaheuristic):
    """The genetic algorithm of Abouei Ardakan and Zeinal Hamadani, with max-min crossover and mutation."""

    usual_population: ClassVar[int] = 500
    usual_generations: ClassVar[int] = 250
    constraint_handler: rrap.ConstraintHandler | None = handler("static_penalty")
    restart_after: int = Field(default=8000, ge=0)
    tournament: int = Field(default=4, ge=1)
    crossover_rate: float = Field(default=0.8, ge=0, le=1)
    mutation_rate: float = Field(default=0.3, ge=0, le=1)
    gene_rate: float = Field(default=0.2, ge=0, le=1)

    def search(self, world: World) -> Steps:
        owners, rng, pairs = world.space.owners(), world.rng, world.size // 2

        def extremes(x: np.ndarray) -> np.ndarray:
            q = world.space.subsystem_unreliability(x)
            return (owners == q.argmin(axis=1)[:, None]) | (owners == q.argmax(axis=1)[:, None])

        def two_subsystems(count: int) -> np.ndarray:
            return np.sort(rng.integers(world.space.subsystems, size=(2, count, 1)), axis=0)

        population = yield world.random(world.size)
        while True:
            mated = max(rng.binomial(pairs, self.crossover_rate), 1)
            mother, father = (world.tournament(population, mated, self.tournament).x for _ in range(2))
            start, end = two_subsystems(mated)
            between, swap = (owners >= start) & (owners <= end), extremes(mother) | extremes(father)
            max_min, broods = world.chance(0.5, mated, 1), []
            for one, other in ((mother, father), (father, mother)):
                towards_best = one + rng.random(one.shape) * (population.best().x - one)
                broods += [
                    np.where(between, other, one),
                    np.where(max_min, np.where(swap, other, one), towards_best),
                ]
            four = yield np.vstack(broods)
            children = four[(four.cost.reshape(4, mated).argsort(axis=0)[:2] * mated + np.arange(mated)).ravel()]

            rows = rng.permutation(len(children))[: max(round(self.mutation_rate * len(children)), 1)]
            x, kind, (first, second) = (
                children.x[rows],
                rng.integers(3, size=(len(rows), 1)),
                two_subsystems(len(rows)),
            )
            open_to_change = np.where(kind == 0, extremes(x), (kind == 1) | (owners == first) | (owners == second))
            mutants = np.where(open_to_change & world.chance(self.gene_rate, *x.shape), world.random(len(x)), x)
            children.challenge((yield mutants), rows)
            population = (population + children).best(world.size)
            yield None
