"""pymoo's algorithms for one objective, without our sampling, repair and local search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from rrap.plugins.search import ConstraintHandler, Crossover, LocalSearch, Repair, Sampling
from rrap.solvers.evolutionary.nsga import Genetic
from rrap.solvers.evolutionary.variation import RandomSampling, Sbx
from rrap.solvers.inner import BuiltInAlgorithm, require_one_objective

if TYPE_CHECKING:
    from rrap.solvers.state.run import SearchRun


class Ga(Genetic):
    """The genetic algorithm."""

    population: int | None = Field(default=200, ge=2, le=100_000)
    sampling: Sampling | None = RandomSampling()
    crossover: Crossover | None = Sbx()
    repair: Repair | None = None
    local_search: LocalSearch | None = None

    def search(self, run: SearchRun) -> None:
        require_one_objective(run.space.system)
        super().search(run)


class _Stock(BuiltInAlgorithm):
    constraint_handler: ConstraintHandler | None = None

    def _minimize(self, run: SearchRun, algorithm: object) -> None:
        require_one_objective(run.space.system)
        run.minimize(algorithm, self.generations or (None if self.evaluations else 500), self.constraint_handler)


class De(_Stock):
    """Differential evolution."""

    base: Literal["rand", "best"] = "rand"
    weight: float = Field(default=0.5, gt=0, le=2)
    crossover_rate: float = Field(default=0.9, ge=0, le=1)

    def search(self, run: SearchRun) -> None:
        from pymoo.algorithms.soo.nonconvex.de import DE

        size = max(self.population or 60, 5)
        self._minimize(run, DE(size, variant=f"DE/{self.base}/1/bin", F=self.weight, CR=self.crossover_rate))


class Pso(_Stock):
    """Particle swarm optimisation, on a ring."""

    inertia: float = Field(default=0.6, ge=0, le=1)
    pull: float = Field(default=1.5, gt=0)
    """Towards a particle's own best, and towards its neighbours'."""

    def search(self, run: SearchRun) -> None:
        from rrap.solvers.evolutionary.swarm import RingSwarm

        self._minimize(run, RingSwarm(self.population or 100, self.inertia, self.pull))
