from typing import ClassVar

import numpy as np
from pydantic import Field

import rrap
from rrap_metaheuristics.frame import Group, Metaheuristic, Steps, World, handler


def _extremes(x: np.ndarray, world: World) -> np.ndarray:
    """A mask of the genes of each design's most and least reliable subsystems."""
    owners = world.space.owners()
    q = world.space.subsystem_unreliability(x)
    return (owners == q.argmin(axis=1)[:, None]) | (owners == q.argmax(axis=1)[:, None])


def _two_subsystems(count: int, world: World) -> np.ndarray:
    """(2, count, 1): two random subsystems for each design, the earlier one first."""
    return np.sort(world.rng.integers(world.space.subsystems, size=(2, count, 1)), axis=0)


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

    def _offspring(self, population: Group, pairs: int, world: World) -> np.ndarray:
        """(4 x pairs, genes): the first child of every pair of parents, then the second, and so on.

        Two children come from double-point crossover, and two from max-min crossover or a move towards the best.
        """
        mother = world.tournament(population, pairs, self.tournament).x
        father = world.tournament(population, pairs, self.tournament).x
        owners = world.space.owners()
        start, end = _two_subsystems(pairs, world)
        between = (owners >= start) & (owners <= end)
        extreme = _extremes(mother, world) | _extremes(father, world)
        by_max_min = world.chance(0.5, pairs, 1)
        children = []
        for one, other in ((mother, father), (father, mother)):
            double_point = np.where(between, other, one)
            max_min = np.where(extreme, other, one)
            towards_best = one + world.rng.random(one.shape) * (population.best().x - one)
            children += [double_point, np.where(by_max_min, max_min, towards_best)]
        return np.vstack(children)

    def _mutants(self, x: np.ndarray, world: World) -> np.ndarray:
        """Draws anew some genes: of the extreme subsystems, of all, or of two random ones, with equal chances."""
        owners = world.space.owners()
        kind = world.rng.integers(3, size=(len(x), 1))
        first, second = _two_subsystems(len(x), world)
        of_two = (owners == first) | (owners == second)
        open_to_change = np.select([kind == 0, kind == 1], [_extremes(x, world), True], of_two)
        changed = open_to_change & world.chance(self.gene_rate, *x.shape)
        return np.where(changed, world.random(len(x)), x)

    def search(self, world: World) -> Steps:
        population = yield world.random(world.size)
        while True:
            pairs = max(world.rng.binomial(world.size // 2, self.crossover_rate), 1)
            offspring = yield self._offspring(population, pairs, world)
            best_two = offspring.cost.reshape(4, pairs).argsort(axis=0)[:2]
            children = offspring[(best_two * pairs + np.arange(pairs)).ravel()]

            mutations = max(round(self.mutation_rate * len(children)), 1)
            rows = world.rng.permutation(len(children))[:mutations]
            mutants = yield self._mutants(children.x[rows], world)
            children.challenge(mutants, rows)
            population = (population + children).best(world.size)
            yield None
