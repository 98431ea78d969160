"""A system as a pymoo problem."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from pymoo.core.problem import Problem

from rrap.arrays import Floats
from rrap.model import Design, System
from rrap.plugins.space import Space
from rrap.scoring.space import SearchSpace


class AllocationProblem(Problem):
    """Works with plain `pymoo.optimize.minimize`, a whole population at a time.

    The variables are the genes of `space`. Option indices are rounded here, so real-valued operators need no
    repair. `F` is `Scores.objectives` and `G` is `Scores.excess`.
    """

    def __init__(self, system: System | Space) -> None:
        self.space = SearchSpace(system) if isinstance(system, System) else cast(SearchSpace, system)
        super().__init__(
            n_var=self.space.genes,
            n_obj=len(self.space.system.objectives),
            n_ieq_constr=len(self.space.prepared.bounds),
            xl=np.zeros(self.space.genes),
            xu=self.space.upper.copy(),
            vtype=float if self.space.system.variables else int,
        )

    def design(self, x: Floats) -> Design:
        """The design that a row of pymoo's `X` stands for."""
        return self.space.design(x)

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = self.space.score(x)
        out["F"] = scores.objectives
        if self.n_ieq_constr:
            out["G"] = scores.excess
