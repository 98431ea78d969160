"""`auto`: a proof where one is possible and affordable, otherwise NSGA."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

from rrap.plugins.search import Algorithm, Proof
from rrap.solvers.exact.algorithm import Exact, attempt, obstacle
from rrap.solvers.nsga import Nsga2, Nsga3

if TYPE_CHECKING:
    from rrap.solvers.run import Run

_AFFORDABLE = 1.5e10
"""About fifteen seconds."""


class Auto(Exact):
    """Exact where that applies and is affordable, otherwise NSGA-II, or NSGA-III for many objectives."""

    def solve(self, run: Run) -> Proof:
        why, now = obstacle(run.space), time.monotonic()
        if why is None:
            run._name = "exact"
            failure = attempt(
                run,
                self.memory,
                _AFFORDABLE if run._deadline == math.inf else math.inf,
                now + (run._deadline - now) / 2,
            )
            if failure is None or run._interrupted:
                run._notes.append("auto chose exact, since the options are discrete and few enough to search in full.")
                return Proof(proven=failure is None)
            why, run.evaluations = f"a proof was tried but {failure}", 0
        many = len(run.space.system.objectives) > 2
        run._name = "nsga3" if many else "nsga2"
        run._notes.append(f"auto chose {run._name}, since {why}.")
        (Nsga3 if many else Nsga2)(**{name: getattr(self, name) for name in Algorithm.model_fields}).solve(run)
        return Proof()
