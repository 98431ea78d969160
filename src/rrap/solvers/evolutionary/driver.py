"""Runs any pymoo algorithm within a run's budget, with everything that it evaluates archived."""

from __future__ import annotations

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from rrap.arrays import Floats
from rrap.plugins.search import ConstraintHandler
from rrap.scoring.pymoo_problem import AllocationProblem
from rrap.solvers.evolutionary import calls
from rrap.solvers.evolutionary.handlers import FeasibilityFirst
from rrap.solvers.evolutionary.pymoo_patches import keeping_warning_filters
from rrap.solvers.evolutionary.termination import FirstOf
from rrap.solvers.state.run import SearchRun

_MOST_IDLE_STEPS = 1000
# These accept a constraint, but rank by the objectives alone or cannot tell infeasible designs apart.
_BLIND_TO_VIOLATION = {"CMAES", "SimpleCMAES"}


class RunProblem(AllocationProblem):
    """The problem as an algorithm sees it through a constraint handler."""

    def __init__(self, run: SearchRun, handler: ConstraintHandler | None) -> None:
        super().__init__(run.space)
        self.run = run
        self.handler = handler or FeasibilityFirst()
        self.context = run.context()
        self.n_ieq_constr = 1
        self.vtype = float
        # Half a step beyond each end gives every option an equal share of a real-valued gene.
        self.xl[: run.space.subsystems] -= 0.499
        self.xu[: run.space.subsystems] += 0.499

    def __deepcopy__(self, memo: object) -> RunProblem:
        """pymoo's wrappers and its history copy the problem. A copy must still report to the same run."""
        return copy.copy(self)

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        tidy = self.space.tidy(x)
        genes = calls.repair(self.handler, tidy, self.context)
        out["F"], violation = calls.handle(self.handler, self.run.evaluate(genes), self.context)
        out["G"] = violation[:, None]
        if (genes != tidy).any():
            out["X"] = x + (genes - tidy)


class FoldedProblem(RunProblem):
    """The problem without a constraint: an infeasible design is far worse in every objective, by its violation."""

    def __init__(self, run: SearchRun, handler: ConstraintHandler | None) -> None:
        super().__init__(run, handler)
        self.n_ieq_constr = 0
        self._ceiling: Floats | None = None

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        super()._evaluate(x, out, *args, **kwargs)
        violation = out.pop("G")
        if self._ceiling is None:
            # Set once, so that a design keeps its value from one generation to the next.
            sizes = np.abs(out["F"])
            self._ceiling = 1000 * sizes.max(axis=0, initial=1.0, where=np.isfinite(sizes))
        out["F"] = np.where(violation > 0, self._ceiling * (1 + np.minimum(violation, 1e12)), out["F"])


def _copy(algorithm: Any, run: SearchRun) -> Any:
    """pymoo's algorithms keep state, some of it in default arguments that all instances share."""
    # The caller may read its callback afterwards, and an operator may hold the run.
    shared = (run, run.space, run.rng, algorithm.callback)
    try:
        return copy.deepcopy(algorithm, {id(thing): thing for thing in shared})
    except (TypeError, copy.Error):
        # It holds something like an open file, so it is good for one run only.
        return algorithm


def _set_up(algorithm: Any, problem: RunProblem, termination: FirstOf, seed: int) -> Any:
    """A copy of the algorithm, ready for its first step."""
    algorithm = _copy(algorithm, problem.run)
    # CMA-ES hands its options on to a library that refuses these.
    if isinstance(getattr(algorithm, "options", None), dict):
        algorithm.options.pop("termination", None)
        algorithm.options.pop("callback", None)
    # That library also needs a seed below 2**32, and takes 0 to mean the clock.
    algorithm.setup(problem, termination=termination, seed=seed % (2**32 - 1) + 1)
    algorithm.random_state = np.random.default_rng(seed)
    return algorithm


def _prepare(run: SearchRun, algorithm: Any, handler: ConstraintHandler | None, termination: FirstOf) -> Any:
    """Sets the algorithm up on the problem with a constraint if it can use one, and otherwise on the folded one."""
    seed = int(run.rng.integers(2**63))
    if _BLIND_TO_VIOLATION.isdisjoint(kind.__name__ for kind in type(algorithm).__mro__):
        # An assertion is pymoo's way to refuse a constraint. One that is about something else fails again below.
        with suppress(AssertionError):
            return _set_up(algorithm, RunProblem(run, handler), termination, seed)
    return _set_up(algorithm, FoldedProblem(run, handler), termination, seed)


def drive(run: SearchRun, algorithm: Any, handler: ConstraintHandler | None, *terminations: Any) -> None:
    """Steps the algorithm until it terminates, the run stops it, or it no longer evaluates anything."""
    termination = FirstOf(run, algorithm, *terminations)
    with keeping_warning_filters():
        algorithm = _prepare(run, algorithm, handler, termination)
        problem = algorithm.problem
        idle = 0
        while algorithm.has_next() and idle < _MOST_IDLE_STEPS:
            before = run.evaluations
            generations_done = (algorithm.n_iter or 1) - 1
            problem.context = run.context(generations_done, termination.generations)
            run.check()
            algorithm.next()
            idle = idle + 1 if run.evaluations == before else 0
