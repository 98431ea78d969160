"""pymoo's genetic algorithms, with parts that a problem file can replace."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pydantic import Field

from rrap.plugins.search import (
    Algorithm,
    ConstraintHandler,
    Crossover,
    LocalSearch,
    Mutation,
    Repair,
    Sampling,
    Selection,
)
from rrap.solvers.evolutionary.handlers import FeasibilityFirst
from rrap.solvers.evolutionary.memetic import Exchange
from rrap.solvers.evolutionary.variation import SubsystemCrossover, SubsystemMutation, Tournament
from rrap.solvers.local.greedy import GreedyRepair, RelaxationSampling

if TYPE_CHECKING:
    from rrap.solvers.state.run import Run


class Genetic(Algorithm):
    """None switches a part off; for the first three, that leaves the plainest choice."""

    sampling: Sampling | None = RelaxationSampling()
    selection: Selection | None = Tournament()
    constraint_handler: ConstraintHandler | None = FeasibilityFirst()
    crossover: Crossover | None = SubsystemCrossover()
    mutation: Mutation | None = SubsystemMutation()
    repair: Repair | None = GreedyRepair()
    local_search: LocalSearch | None = Exchange()
    patience: int | None = Field(default=None, ge=1)
    """Stop after this many generations without a gain."""

    def solve(self, run: Run) -> None:
        from rrap.solvers.evolutionary.evolution import Evolution

        Evolution(self, run).evolve()

    def engine(self, objectives: int, **settings: Any) -> Any:
        """With one objective, every ranking is the genetic algorithm's."""
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(**settings)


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
