"""Base classes for algorithms and their operators.

A design is a row of genes: the index of an option for each subsystem, then each decision variable in [0, 1].
Operators may return any real numbers; rrap rounds and clips them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from pydantic import Field

from rrap.arrays import Floats, Ints
from rrap.plugins.base import Plugin
from rrap.plugins.space import Context, Run


class Sampling(Plugin):
    """The base class of operators that make the first population. Implement `sample`."""

    kind: ClassVar[str] = "sampling"

    def sample(self, size: int, context: Context) -> Floats:
        """Return `size` designs as (size, genes). `context.space` says which there are."""
        raise NotImplementedError


class Selection(Plugin):
    """The base class of operators that choose parents from the population. Implement `select`."""

    kind: ClassVar[str] = "selection"

    def select(self, standing: Floats, size: int, context: Context) -> Ints:
        """Return (size,): the indices of the parents, which may repeat.

        `standing` is (members,), with 0 for the best member and larger numbers for worse ones.
        """
        raise NotImplementedError


class Crossover(Plugin):
    """The base class of operators that make children from pairs of parents. Implement `cross`."""

    kind: ClassVar[str] = "crossover"

    def cross(self, first: Floats, second: Floats, context: Context) -> tuple[Floats, Floats]:
        """Return two children for each pair, whose parents are the same row of `first` and `second`.

        All four arrays are (pairs, genes). rrap rounds and clips the children's genes.
        """
        raise NotImplementedError


class Mutation(Plugin):
    """The base class of operators that change designs at random. Implement `mutate`."""

    kind: ClassVar[str] = "mutation"

    def mutate(self, genes: Floats, context: Context) -> Floats:
        """Return changed designs, in the shape of `genes`: (designs, genes). rrap rounds and clips them."""
        raise NotImplementedError


class Repair(Plugin):
    """The base class of operators that mend new designs before they are evaluated. Implement `repair`."""

    kind: ClassVar[str] = "repair"

    def repair(self, genes: Floats, context: Context) -> Floats:
        """Return designs moved towards the limits, in the shape of `genes`: (designs, genes).

        A design that meets the limits must still meet them.
        """
        raise NotImplementedError


class LocalSearch(Plugin):
    """The base class of operators that look for better designs near the population's. Implement `improve`."""

    kind: ClassVar[str] = "local_search"

    def improve(self, genes: Floats, run: Run) -> Floats:
        """Return designs (any number, genes) to join the population `genes`. Try them with `run.evaluate`."""
        raise NotImplementedError


class ConstraintHandler(Plugin):
    """The base class of operators that decide how designs that break a limit compete. Implement `handle`.

    The front holds only feasible designs, whatever it does.
    """

    kind: ClassVar[str] = "constraint_handler"

    def handle(self, objectives: Floats, violations: Floats, context: Context) -> tuple[Floats, Floats]:
        """What the algorithm ranks by: objectives (designs, objectives) and one violation a design.

        `objectives` are minimised. `violations` is (designs, bounds): 0 where a bound is met, otherwise the
        excess relative to it. A design with a positive returned violation loses to any with a smaller one.
        """
        raise NotImplementedError

    def repair(self, genes: Floats, context: Context) -> Floats:
        """Optionally change new designs, (designs, genes), before they are evaluated. Return the same shape."""
        return genes


@dataclass(frozen=True)
class Proof:
    """What an algorithm can guarantee about the designs it found. `Algorithm.solve` may return one."""

    proven: bool = False
    """Whether no better design exists and none is missing from the front."""
    gap: float | None = None
    """For one objective, the most by which it could still improve, relatively; None if that is not known."""


class Algorithm(Plugin):
    """The base class of solvers. Implement `solve`; further fields are further settings.

    Every design that it passes to `run.evaluate` competes for the front.
    """

    kind: ClassVar[str] = "algorithm"

    seed: int = Field(default=1, ge=0)
    """Seeds `run.rng`."""
    population: int | None = Field(default=None, ge=2, le=100_000)
    """How many designs the algorithm keeps at a time; None leaves that to it."""
    generations: int | None = Field(default=None, ge=1)
    """How many generations it runs for; None leaves that to it."""
    evaluations: int | None = Field(default=None, ge=1)
    """The most designs that may be tried; None for no such budget."""
    time_limit: float | None = Field(default=None, gt=0)
    """The seconds after which the search ends with the best so far; None for no limit."""

    def solve(self, run: Run) -> Proof | None:
        """Search `run.space`, trying designs with `run.evaluate`. Return a `Proof`, or None to claim nothing.

        Raise `rrap.InputError` for a problem that this algorithm cannot take.
        """
        raise NotImplementedError
