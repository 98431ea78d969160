"""Turns a metaheuristic's generator into a pymoo algorithm."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from rrap_metaheuristics.frame import Group, Metaheuristic, World

_GAIN = 2e-3


class Engine(Algorithm):
    def __init__(self, method: Metaheuristic) -> None:
        super().__init__()
        self.method, self.least = method, np.inf

    def _start(self) -> None:
        size = max(self.method.population or self.method.usual_population, 4)
        world = World(self.problem.space, self.problem.xl, self.problem.xu, self.random_state, size)
        self.steps = self.method.search(world)
        self.asked = next(self.steps)
        self.mark, self.stalled = np.inf, 0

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
        x, objective, limits = (np.array([getattr(member, name) for member in infills], float) for name in "XFG")
        violation = np.maximum(limits, 0).sum(axis=1)
        # arcsinh keeps the order of the objective and stays below 1,000.
        cost = np.where(violation > 0, 1000 + np.log1p(violation), np.arcsinh(objective[:, 0]))
        if cost.min() < self.least:
            self.least, self.opt = cost.min(), infills[[cost.argmin()]]
        self.pop, self.asked, ended = infills, self.steps.send(Group(x, cost)), False
        while self.asked is None or not len(self.asked):
            ended |= self.asked is None
            self.asked = self.steps.send(Group(x[:0], cost[:0]))
        self.stalled += len(cost)
        if cost.min() < self.mark - _GAIN:
            self.mark, self.stalled = cost.min(), 0
        if ended and self.stalled > (self.method.restart_after or np.inf):
            self._start()
        return ended

    def _set_optimum(self) -> None:
        """`_advance` keeps the best design seen."""
