"""Base classes for algorithms and their parts.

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
    kind: ClassVar[str] = "sampling"

    def sample(self, size: int, context: Context) -> Floats:
        """The first population, (size, genes)."""
        raise NotImplementedError


class Selection(Plugin):
    kind: ClassVar[str] = "selection"

    def select(self, standing: Floats, size: int, context: Context) -> Ints:
        """Indices of `size` parents. `standing` has a number for each member: 0 for the best, then larger."""
        raise NotImplementedError


class Crossover(Plugin):
    kind: ClassVar[str] = "crossover"

    def cross(self, first: Floats, second: Floats, context: Context) -> tuple[Floats, Floats]:
        """Two children for each pair of rows. Every array is (pairs, genes)."""
        raise NotImplementedError


class Mutation(Plugin):
    kind: ClassVar[str] = "mutation"

    def mutate(self, genes: Floats, context: Context) -> Floats:
        """Changed designs, in the shape of `genes`: (designs, genes)."""
        raise NotImplementedError


class Repair(Plugin):
    kind: ClassVar[str] = "repair"

    def repair(self, genes: Floats, context: Context) -> Floats:
        """Designs moved towards the limits, in the shape of `genes`: (designs, genes)."""
        raise NotImplementedError


class LocalSearch(Plugin):
    kind: ClassVar[str] = "local_search"

    def improve(self, genes: Floats, run: Run) -> Floats:
        """Designs (any number, genes) to join the population `genes`. Try them with `run.evaluate`."""
        raise NotImplementedError


class ConstraintHandler(Plugin):
    """Decides how designs that break a limit compete. The front holds feasible designs whatever it does."""

    kind: ClassVar[str] = "constraint_handler"

    def handle(self, objectives: Floats, violations: Floats, context: Context) -> tuple[Floats, Floats]:
        """What the algorithm ranks by: objectives (designs, objectives) and one violation a design.

        `objectives` are minimised. `violations` is (designs, bounds): 0 where a bound is met, otherwise the
        excess relative to it. A design with a positive returned violation loses to any with a smaller one.
        """
        raise NotImplementedError

    def repair(self, genes: Floats, context: Context) -> Floats:
        """Optionally change new designs before they are evaluated."""
        return genes


@dataclass(frozen=True)
class Proof:
    """What an algorithm can guarantee about the designs it found."""

    proven: bool = False
    gap: float | None = None


class Algorithm(Plugin):
    """A solver. Every design that it passes to `run.evaluate` competes for the front."""

    kind: ClassVar[str] = "algorithm"

    seed: int = Field(default=1, ge=0)
    population: int | None = Field(default=None, ge=2, le=100_000)
    generations: int | None = Field(default=None, ge=1)
    evaluations: int | None = Field(default=None, ge=1)
    time_limit: float | None = Field(default=None, gt=0)

    def solve(self, run: Run) -> Proof | None:
        """Search. Raise `rrap.InputError` for a problem that this algorithm cannot take."""
        raise NotImplementedError
