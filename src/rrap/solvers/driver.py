"""Runs any pymoo algorithm within a run's budget, with everything that it evaluates archived."""

from __future__ import annotations

import math
from typing import Any

from pymoo.core.termination import NoTermination

from rrap.arrays import Floats
from rrap.plugins.search import ConstraintHandler
from rrap.problem.pymoo_problem import AllocationProblem
from rrap.solvers import calls
from rrap.solvers.operators.handlers import FeasibilityFirst
from rrap.solvers.run import Run


class RunProblem(AllocationProblem):
    """The problem as an algorithm sees it through a constraint handler."""

    def __init__(self, run: Run, handler: ConstraintHandler | None) -> None:
        super().__init__(run.space)
        self.run, self.handler, self.context = run, handler or FeasibilityFirst(), run.context()
        self.n_ieq_constr, self.vtype = 1, float
        # Half a step beyond each end gives every option an equal share of a real-valued gene.
        self.xl[: run.space.subsystems] -= 0.499
        self.xu[: run.space.subsystems] += 0.499

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        tidy = self.space.tidy(x)
        genes = calls.repair(self.handler, tidy, self.context)
        out["F"], violation = calls.handle(self.handler, self.run.evaluate(genes), self.context)
        out["G"] = violation[:, None]
        if (genes != tidy).any():
            out["X"] = x + (genes - tidy)


def drive(run: Run, algorithm: Any, generations: int | None, handler: ConstraintHandler | None) -> None:
    if generations is None and run._budget == math.inf:
        raise ValueError("give a number of generations, since this run has no budget of evaluations")
    problem = RunProblem(run, handler)
    algorithm.setup(problem, termination=NoTermination(), seed=int(run.rng.integers(2**63)))
    idle = 0
    while algorithm.has_next() and (done := (algorithm.n_iter or 1) - 1) < (generations or math.inf) and idle < 1000:
        before, problem.context = run.evaluations, run.context(done, generations)
        run._check()
        algorithm.next()
        idle = idle + 1 if run.evaluations == before else 0
