"""When a pymoo algorithm ends: at the first of the terminations that it was given, or with the run's budget."""

from __future__ import annotations

import copy
import math
import numbers
from typing import Any

from pymoo.algorithms.base.local import LocalSearch
from pymoo.core.termination import NoTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.robust import RobustTermination
from pymoo.util.misc import termination_from_tuple

from rrap.solvers.state.run import SearchRun

_DEFAULTS = ("DefaultSingleObjectiveTermination", "DefaultMultiObjectiveTermination", "NelderAndMeadTermination")
_USUAL_GENERATIONS = 500


def _is_default(termination: Any, algorithm: Any) -> bool:
    """Whether pymoo chose this termination. Its choices would end a run before the generations asked for."""
    if isinstance(algorithm, LocalSearch) and isinstance(termination, RobustTermination):
        return True
    # NRBO makes one from a parameter of its step size.
    if termination == ("n_gen", getattr(algorithm, "max_iteration", None)):
        return True
    return isinstance(termination, NoTermination) or type(termination).__name__ in _DEFAULTS


def _own_termination(algorithm: Any) -> Any:
    """The one that was assigned to the algorithm or given to its constructor, or None."""
    if algorithm.termination is None or _is_default(algorithm.termination, algorithm):
        return getattr(algorithm, "_given_termination", None)
    return algorithm.termination


def _criterion(given: Any) -> Any:
    """A termination with a state of its own, from a number of generations or anything that pymoo accepts."""
    if isinstance(given, numbers.Real):
        return MaximumGenerationTermination(given)
    return termination_from_tuple(copy.deepcopy(given))


class FirstOf(MaximumGenerationTermination):
    """Ends with the first of several terminations.

    It derives from a count of generations because RVEA accepts nothing else, and paces itself by `n_max_gen`.
    """

    def __init__(self, run: SearchRun, algorithm: Any, *given: Any) -> None:
        self.criteria = [_criterion(each) for each in (*given, _own_termination(algorithm)) if each]
        if not self.criteria and run.budget == math.inf:
            raise ValueError("give a number of generations or a termination, since this run has no budget")
        self.budget = run.remaining
        generations = self._least("n_max_gen")
        self.generations = None if generations == math.inf else int(generations)
        super().__init__(self._expected_generations(algorithm))

    def _least(self, limit: str) -> float:
        return min((getattr(criterion, limit, None) or math.inf for criterion in self.criteria), default=math.inf)

    def _expected_generations(self, algorithm: Any) -> float:
        generations = self._least("n_max_gen")
        offspring = getattr(algorithm, "n_offsprings", None)
        if not isinstance(offspring, numbers.Integral):
            return generations
        evaluations = min(self.budget, self._least("n_max_evals"))
        expected = min(generations, evaluations / int(offspring))
        return _USUAL_GENERATIONS if expected == math.inf else max(math.ceil(expected), 1)

    def _update(self, algorithm: Any) -> float:
        # The run itself ends the search when the budget is spent, so this share stays below 1.
        spent = algorithm.evaluator.n_eval / max(self.budget, 1)
        return max([min(spent, 0.999), *(criterion.update(algorithm) for criterion in self.criteria)])
