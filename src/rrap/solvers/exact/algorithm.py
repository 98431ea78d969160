"""`exact`: when it applies, and what it returns when it cannot finish."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from rrap.errors import InputError
from rrap.plugins.search import Algorithm, Proof

if TYPE_CHECKING:
    from rrap.scoring.space import Space
    from rrap.solvers.exact.effort import Effort
    from rrap.solvers.state.run import Run


_LARGEST_AMOUNT = 1e300


def irregularity(space: Space) -> str | None:
    """What makes pruning unsound, if anything does."""
    model = space.prepared
    if space.system.uses_mttf:
        return "MTTF does not follow from each subsystem's reliability"
    if counted := model.pooled & ({bound.name for bound in model.bounds} | set(space.system.objectives)):
        return f"{min(counted)} is counted over the system, so it does not add up by subsystem"
    if any(bound.name == "reliability" and bound.upper for bound in model.bounds):
        return "with a max on reliability, a more reliable option is not always better"
    if (np.abs(space.scorer.use) > _LARGEST_AMOUNT).any():
        return f"a resource passes {_LARGEST_AMOUNT:g}, where its sums could overflow"
    return None


def _size(space: Space) -> int:
    return math.prod(int(upper) + 1 for upper in space.upper)


def _can_try_all(space: Space) -> bool:
    return _size(space) <= (1_000_000 if space.system.uses_mttf else 50_000_000) // space.genes


def obstacle(space: Space) -> str | None:
    """Why there can be no proof, if there cannot."""
    if space.system.variables:
        return f"decision variables such as {space.system.variables[0].name} are continuous"
    why = irregularity(space)
    return f"{why}, and there are too many designs to try them all" if why and not _can_try_all(space) else None


def _try_all(run: Run, effort: Effort) -> None:
    space, step = run.space, 500 if run.space.system.uses_mttf else 20_000
    for start in range(0, _size(space), step):
        numbers = np.arange(start, min(start + step, _size(space)))
        genes = np.empty((len(numbers), space.genes))
        for column, upper in enumerate(space.upper):
            numbers, genes[:, column] = np.divmod(numbers, int(upper) + 1)
        effort.spend(0, len(genes))
        run.offer(genes)
        run.archive.settle()


def _prune(run: Run, effort: Effort) -> str | None:
    """Returns why rounding may have hidden a better design, if it may have."""
    from rrap.solvers.exact.proof import Prover

    prover = Prover(run, effort)
    prover.prove()
    return prover.doubt


def _good_designs(run: Run) -> None:
    from rrap.solvers.evolutionary import calls
    from rrap.solvers.evolutionary.memetic import Exchange
    from rrap.solvers.local.greedy import GreedyRepair, RelaxationSampling
    from rrap.solvers.state.run import Stop

    context = run.context()
    size = 100 if len(run.space.additive.axes) and len(run.space.additive.amounts) < 20_000 else 10
    genes = calls.repair(GreedyRepair(), calls.sample(RelaxationSampling(), size, context), context)
    run.offer(genes)
    with suppress(Stop):
        Exchange().improve(genes, run)


def attempt(
    run: Run,
    megabytes: float,
    work: float,
    deadline: float,
    method: Callable[[Run, Effort], str | None] | None = None,
) -> str | None:
    """Tries for a proof, and returns why it failed, if it did. Either way the archive has the best found."""
    from rrap.solvers.exact.effort import Effort, Exhausted

    budget, run.budget, run.archive.thin = run.budget, math.inf, False
    effort = Effort(run, megabytes, work, deadline, lambda: _good_designs(run))
    try:
        why = irregularity(run.space) or (method or _prune)(run, effort)
        if why is None:
            return None
        if _can_try_all(run.space):
            _try_all(run, effort)
            return None
    except Exhausted as exhausted:
        why = str(exhausted)
    except MemoryError:
        why = "the machine ran out of memory"
    try:
        run.archive.thin = True
        if not (run.interrupted and len(run.archive)):
            effort.warm_up()
    finally:
        run.budget = budget
    return why


class Exact(Algorithm):
    """The complete front or the optimum, with a proof."""

    memory: float = Field(default=2000, gt=0)
    """In megabytes."""

    def solve(self, run: Run) -> Proof:
        if why := obstacle(run.space):
            raise InputError(f"exact cannot solve this problem: {why}. Use --algorithm auto, which searches instead.")
        return self._conclude(run, attempt(run, self.memory, math.inf, run.deadline))

    @staticmethod
    def _conclude(run: Run, why: str | None) -> Proof:
        if why and not run.interrupted:
            run.notes.append(f"No proof: {why}.")
        return Proof(proven=not why)
