"""One run of an algorithm: what it may use, and what it has found."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from rrap import signals
from rrap.arrays import Floats
from rrap.model import System
from rrap.plugins.search import Algorithm, ConstraintHandler, Context
from rrap.scoring.scorer import Scores
from rrap.scoring.space import Space
from rrap.solvers.state.archive import Archive


class Stop(BaseException):
    """The run is out of time or evaluations, or was interrupted. No `except Exception` in a plugin catches it."""


class Run:
    """Names with an underscore are for the built-in solvers only."""

    def __init__(self, system: System, settings: Algorithm, started: float | None = None) -> None:
        self.rng = np.random.default_rng(settings.seed)
        self.evaluations = 0
        self.budget = settings.evaluations or math.inf
        self.deadline = (started or time.monotonic()) + (settings.time_limit or math.inf)
        self.algorithm_name = system.algorithm.type
        self.notes: list[str] = []
        self.floor: float | None = None
        """A proven bound on the one objective: the least possible hazard, or resource."""
        self.checkpoint: str | None = None
        self.checkpoint_failed = False
        self.memory: dict[str, Floats] = {}
        """What a local search remembers between generations; a checkpoint holds it."""
        self.watch: Callable[[Run, float | None], None] = lambda run, fraction: None
        self.archive = Archive(system)
        self.space = Space(system, hurry=lambda: self.halted)
        if not type(settings).__module__.startswith("rrap."):
            # A plugin may be about to construct a pymoo algorithm for `minimize`.
            from rrap.solvers.evolutionary.pymoo_patches import remember_terminations

            remember_terminations()

    @property
    def interrupted(self) -> bool:
        return signals.pending() is not None

    @property
    def halted(self) -> bool:
        return self.interrupted or time.monotonic() > self.deadline

    @property
    def remaining(self) -> float:
        return self.budget - self.evaluations

    def alone(self, objective: str) -> Run:
        """A run for one of the objectives, with the same genes and deadline, that has found nothing yet."""
        run = copy.copy(self)
        run.space = self.space.alone(objective)
        run.archive = Archive(run.space.system)
        run.watch = lambda run, fraction: None
        return run

    def check(self) -> None:
        """Stops the run if it should, but not before it has one design to show."""
        if self.archive.closest and (self.halted or self.remaining <= 0):
            raise Stop

    def offer(self, genes: Floats) -> Scores:
        """Archives designs whose evaluation is already counted."""
        scores = self.space.score(genes)
        self.archive.add(self.space.tidy(genes), scores)
        return scores

    def probe(self, genes: Floats) -> Scores:
        """Counts designs without archiving them."""
        self.check()
        if len(genes) > self.remaining:
            self.evaluations = int(self.budget)
            raise Stop
        self.evaluations += len(genes)
        return self.space.score(genes)

    def evaluate(self, genes: Any) -> Scores:
        """Score designs, count them and keep the best. When time or the budget is spent, this ends the search."""
        self.check()
        genes = self.space.tidy(genes)
        if np.isnan(genes).any():
            raise ValueError("a design has a gene that is NaN")
        allowed = genes[: int(min(len(genes), self.remaining))]
        self.evaluations += len(allowed)
        scores = self.offer(allowed)
        if len(allowed) < len(genes):
            raise Stop
        return scores

    def context(self, generation: int = 0, generations: int | None = None) -> Context:
        """What operators need at this point. It also moves the progress bar."""
        progress = min(max(generation / (generations or math.inf), self.evaluations / self.budget), 1.0)
        self.watch(self, progress)
        return Context(self.space, self.rng, generation, progress, self.archive.best)

    def minimize(
        self,
        algorithm: Any,
        generations: Any = None,
        handler: ConstraintHandler | None = None,
        *,
        termination: Any = None,
    ) -> None:
        """Run a copy of any pymoo algorithm, until a termination is met or the budget of evaluations is spent.

        `generations` is a number or, like `termination`, a pymoo termination such as `("n_eval", 500)`. The
        algorithm may also have been constructed with one; the first to be met ends it.

        Its problem has one constraint: the violation that `handler` returns, by default their sum. If the algorithm
        takes no constraints, the violation is folded into the objectives.
        """
        from rrap.solvers.evolutionary.driver import drive

        drive(self, algorithm, handler, generations, termination)
