"""The parts of a genetic algorithm that a problem file can replace."""

from __future__ import annotations

from typing import Any

from pydantic import Field

from rrap.plugins.search import (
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
from rrap.solvers.inner import BuiltInAlgorithm
from rrap.solvers.local.greedy import GreedyRepair, RelaxationSampling


class GeneticSettings(BuiltInAlgorithm):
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

    def engine(self, objectives: int, **settings: Any) -> Any:
        """With one objective, every ranking is the genetic algorithm's."""
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(**settings)
