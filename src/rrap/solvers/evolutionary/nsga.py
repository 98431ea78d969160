"""pymoo's genetic algorithms, with parts that a problem file can replace."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rrap.solvers.evolutionary.settings import GeneticSettings

if TYPE_CHECKING:
    from rrap.solvers.state.run import SearchRun


class Genetic(GeneticSettings):
    """A genetic algorithm whose `engine` chooses the survivors."""

    def search(self, run: SearchRun) -> None:
        from rrap.solvers.evolutionary.evolution import Evolution

        Evolution(self, run).evolve()


class Nsga2(Genetic):
    """NSGA-II, memetic by default."""

    def engine(self, objectives: int, **settings: Any) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(**settings) if objectives > 1 else super().engine(objectives, **settings)


class Nsga3(Genetic):
    """NSGA-III, memetic by default, with as many Das-Dennis directions as the population holds."""

    def engine(self, objectives: int, **settings: Any) -> Any:
        from pymoo.algorithms.moo.nsga3 import NSGA3
        from pymoo.util.reference_direction import das_dennis, get_partition_closest_to_points

        if objectives == 1:
            return super().engine(objectives, **settings)
        size = settings["pop_size"]
        partitions = max(get_partition_closest_to_points(min(size, 2000), objectives), 1)
        return NSGA3(das_dennis(partitions, objectives)[:size], **settings)
