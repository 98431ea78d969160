"""What algorithms and operators are given: the space of designs, and the run.

These classes are the public faces of rrap's own, which fill in the methods.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.model import Design, System
from rrap.model.scores import Scores


class Space:
    """A design is a row of genes: an option's index for each subsystem, then each decision variable in [0, 1].

    Options are in order of the resources that they use, so near indices are similar options.
    """

    system: System
    """The problem."""
    subsystems: int
    """How many genes choose an option."""
    genes: int
    """How many genes a design has."""
    upper: Floats
    """(genes,): the largest value of each; the smallest is 0."""

    def __init__(self, system: System) -> None:
        """Computes the option tables."""
        self.system = system

    def tidy(self, genes: Any) -> Floats:
        """(designs, genes): a copy, clipped to the bounds and with whole option indices."""
        tidied = np.clip(np.atleast_2d(np.asarray(genes, float)), 0.0, self.upper)
        indices = tidied[:, : self.subsystems]
        np.rint(indices, out=indices)
        tidied += 0.0  # Turns -0.0 into 0.0.
        return tidied

    def random(self, size: int, rng: np.random.Generator) -> Floats:
        """(size, genes): uniformly random designs, feasible or not."""
        genes = rng.random((size, self.genes))
        genes[:, : self.subsystems] = np.floor(genes[:, : self.subsystems] * (self.upper[: self.subsystems] + 1))
        return genes

    def score(self, genes: Any) -> Scores:
        """What the designs in `genes`, (designs, genes), achieve.

        A search uses `Run.evaluate` instead, which also counts and keeps them.
        """
        raise NotImplementedError

    def resources(self, genes: Any) -> Floats:
        """(designs, resources): what each design uses."""
        raise NotImplementedError

    def subsystem_unreliability(self, genes: Any) -> Floats:
        """(designs, subsystems): the probability that each subsystem of each design fails."""
        raise NotImplementedError

    def units(self, subsystem: int) -> Ints:
        """(options,): the number of units in each option of the subsystem with this index."""
        raise NotImplementedError

    def option_unreliability(self, subsystem: int) -> Floats:
        """(options,): of the subsystem with this index, with any variables at the middle of their ranges."""
        raise NotImplementedError

    def owners(self) -> Ints:
        """(genes,): the subsystem that each belongs to; for a shared type's variable, the first that has it."""
        raise NotImplementedError

    def design(self, genes: Any) -> Design:
        """The `Design` that one row of genes stands for."""
        raise NotImplementedError


@dataclass(frozen=True)
class Context:
    """What an operator is told of the search: the designs that there are, its random numbers and its progress."""

    space: Space
    """The designs that there are."""
    rng: np.random.Generator
    """The only source of randomness that keeps a run repeatable."""
    generation: int = 0
    """How many generations have been completed."""
    progress: float = 0.0
    """From 0 at the start to 1 at the last generation or the end of the budget of evaluations."""
    best: Floats | None = None
    """Genes (n, genes) of the front so far, or of the least infeasible design; None before any evaluation."""


class Run:
    """One run of an algorithm, as `Algorithm.solve` and `LocalSearch.improve` are given it."""

    space: Space
    """The designs that there are."""
    rng: np.random.Generator
    """The only source of randomness that keeps the run repeatable."""
    evaluations: int
    """How many designs have been tried."""

    def evaluate(self, genes: Any) -> Scores:
        """Return the `Scores` of `genes`, (designs, genes). The designs are counted, and the best are kept.

        When the time or the budget is spent, this ends the search by an exception, which must be let through.
        """
        raise NotImplementedError

    def context(self, generation: int = 0, generations: int | None = None) -> Context:
        """The `Context` to give operators after `generation` of `generations`. It also moves the progress bar."""
        raise NotImplementedError

    def minimize(
        self, algorithm: Any, generations: Any = None, handler: Any = None, *, termination: Any = None
    ) -> None:
        """Run a copy of any pymoo algorithm, until a termination is met or the budget of evaluations is spent.

        `generations` is a number or, like `termination`, a pymoo termination such as `("n_eval", 500)`. The
        algorithm may also have been constructed with one; the first to be met ends it.

        Its problem has one constraint: the violation that `handler`, a `ConstraintHandler`, returns; by default
        their sum. If the algorithm takes no constraints, the violation is folded into the objectives.
        """
        raise NotImplementedError
