"""Turns a metaheuristic's generator into a pymoo algorithm."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from rrap_metaheuristics.frame import Group, Metaheuristic, World

_GAIN = 2e-3
"""The least fall in cost that counts as progress."""


def _evaluated(population: Any) -> Group:
    """A pymoo population, with the objective and the violations of each member folded into one cost."""
    x = np.array([member.X for member in population], float)
    objectives = np.array([member.F for member in population], float)
    excess = np.array([member.G for member in population], float)
    violation = np.maximum(excess, 0).sum(axis=1)
    # arcsinh keeps the order of the objective and stays below 1,000.
    cost = np.where(violation > 0, 1000 + np.log1p(violation), np.arcsinh(objectives[:, 0]))
    return Group(x, cost)


class Engine(Algorithm):
    """pymoo asks for designs with `_infill`, and hands them back evaluated to `_advance`."""

    def __init__(self, method: Metaheuristic) -> None:
        super().__init__()
        self.method = method
        self.least_cost = np.inf

    def _start(self) -> None:
        """Starts the search afresh. The best design so far is kept."""
        size = max(self.method.population or self.method.usual_population, 4)
        world = World(self.problem.space, self.problem.xl, self.problem.xu, self.random_state, size)
        self.steps = self.method.search(world)
        self.asked = next(self.steps)
        self.cost_at_last_gain = np.inf
        self.evaluations_since_gain = 0

    def _initialize_infill(self) -> Any:
        self._start()
        return self._infill()

    def _infill(self) -> Any:
        assert self.asked is not None
        return Population.new(X=np.clip(self.asked, self.problem.xl, self.problem.xu))

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        self._advance(infills)

    def _advance(self, infills: Any = None, **kwargs: Any) -> bool:
        """Returns whether a generation ended."""
        self.pop = infills
        group = _evaluated(infills)
        cost = group.cost.min()
        if cost < self.least_cost:
            self.least_cost = cost
            self.opt = infills[[group.cost.argmin()]]
        ended = self._resume(group)

        self.evaluations_since_gain += len(group)
        if cost < self.cost_at_last_gain - _GAIN:
            self.cost_at_last_gain = cost
            self.evaluations_since_gain = 0
        if ended and 0 < self.method.restart_after < self.evaluations_since_gain:
            self._start()
        return ended

    def _resume(self, group: Group) -> bool:
        """Runs the search until it asks for designs again. Returns whether a generation ended on the way."""
        ended = False
        self.asked = self.steps.send(group)
        while self.asked is None or not len(self.asked):
            ended |= self.asked is None
            self.asked = self.steps.send(group[:0])
        return ended

    def _set_optimum(self) -> None:
        """`_advance` keeps the best design seen."""
