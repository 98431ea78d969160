"""What the algorithms share. Each is a generator that yields genes to have them evaluated."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from pydantic import Field

import rrap


@dataclass
class Group:
    """Evaluated designs. A smaller cost is better, and any feasible design costs less than any infeasible one."""

    x: np.ndarray
    """(designs, genes)."""
    cost: np.ndarray
    """(designs,)."""

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: Any) -> Group:
        return Group(self.x[rows], self.cost[rows])

    def __setitem__(self, rows: Any, other: Group) -> None:
        self.x[rows] = other.x
        self.cost[rows] = other.cost

    def __add__(self, other: Group) -> Group:
        return Group(np.vstack([self.x, other.x]), np.append(self.cost, other.cost))

    def best(self, count: int | None = 1) -> Group:
        """The `count` best, best first; all of them for None."""
        return self[np.argsort(self.cost, kind="stable")[:count]]

    @property
    def fitness(self) -> np.ndarray:
        """By rank: 1 for the best, down to 1 / size."""
        return 1 - np.argsort(np.argsort(self.cost, kind="stable")) / len(self)

    def challenge(self, rivals: Group, rows: np.ndarray | None = None) -> np.ndarray:
        """Each rival replaces the member in its row if it is better. Returns which did."""
        rows = np.arange(len(self)) if rows is None else rows
        won = rivals.cost < self.cost[rows]
        # Of several rivals for one row, the best is written last.
        order = np.flatnonzero(won)[np.argsort(-rivals.cost[won])]
        self[rows[order]] = rivals[order]
        return won


@dataclass(frozen=True)
class World:
    """What a search works with: the genes' bounds `low` and `high` (genes,), and the random draws that many share."""

    space: rrap.Space
    low: np.ndarray
    high: np.ndarray
    rng: np.random.Generator
    size: int
    """Of the population."""

    @property
    def span(self) -> np.ndarray:
        """(genes,): the width of each gene's range."""
        return self.high - self.low

    @property
    def is_option(self) -> np.ndarray:
        """(genes,): whether a gene picks a subsystem's option, and is not a variable."""
        return np.arange(len(self.low)) < self.space.subsystems

    def random(self, count: int) -> np.ndarray:
        """(count, genes), uniform between the bounds."""
        return self.low + self.span * self.rng.random((count, len(self.low)))

    def chance(self, probability: Any, *shape: int) -> np.ndarray:
        """A mask of this shape, in which each entry is true with `probability`."""
        return self.rng.random(shape) < probability

    def one_gene(self, count: int) -> np.ndarray:
        """A mask with one random gene in each row."""
        return np.arange(len(self.low)) == self.rng.integers(len(self.low), size=(count, 1))

    def nudge(self, x: np.ndarray) -> np.ndarray:
        """A neighbour: one gene, and each other with a small chance, moves on a random scale."""
        moved = self.one_gene(len(x)) | self.chance(1.5 / x.shape[1], *x.shape)
        share_of_span = 10 ** self.rng.uniform(-2.7, -1, x.shape)
        # An option changes only if its gene moves by about a whole number.
        scale = np.where(self.is_option, 0.7, 0) + self.span * share_of_span
        return x + moved * scale * self.rng.normal(size=x.shape)

    def tournament(self, group: Group, count: int, rivals: int = 2) -> Group:
        """`count` winners, each the best of `rivals` members drawn at random."""
        drawn = self.rng.integers(len(group), size=(count, rivals))
        return group[drawn[np.arange(count), group.cost[drawn].argmin(axis=1)]]

    def roulette(self, weights: np.ndarray, shape: Any) -> np.ndarray:
        """An array of this shape of indices, drawn in proportion to `weights`."""
        return self.rng.choice(len(weights), shape, p=weights / weights.sum())

    def blend(self, group: Group, count: int, probability: float) -> np.ndarray:
        """Children by arithmetic crossover of tournament winners."""
        mother = self.tournament(group, count).x
        father = self.tournament(group, count).x
        mated = self.chance(probability, count, 1)
        return mother + mated * self.rng.random((count, 1)) * (father - mother)


Steps: TypeAlias = Generator[np.ndarray | None, Group, None]
"""Yields genes and gets them back evaluated; a bare `yield` ends a generation."""


def handler(name: str) -> Any:
    """rrap makes the handler from its name when the algorithm is created."""
    return name


class Metaheuristic(rrap.Algorithm):
    """An algorithm for one objective. A subclass writes `search`, and may set its usual budget."""

    usual_population: ClassVar[int] = 50
    usual_generations: ClassVar[int] = 800
    constraint_handler: rrap.ConstraintHandler | None = None
    restart_after: int = Field(default=3000, ge=0)
    """Evaluations without a gain before the search starts afresh; 0 for never."""

    def search(self, world: World) -> Steps:
        """Yields genes (designs, genes) to get them back as a `Group`, and None after each generation, for ever."""
        raise NotImplementedError

    def pymoo(self) -> Any:
        """As a pymoo algorithm, for `pymoo.optimize.minimize` on a `rrap.AllocationProblem`."""
        from rrap_metaheuristics.engine import Engine

        return Engine(self)

    def solve(self, run: rrap.Run) -> None:
        system = run.space.system
        if len(system.objectives) > 1:
            raise rrap.InputError(
                f"{system.algorithm.type} takes one objective. Choose one with --objectives, or use nsga2."
            )
        generations = self.generations or (None if self.evaluations else self.usual_generations)
        if generations:
            # pymoo counts the first population as a generation.
            generations += 1
        run.minimize(self.pymoo(), generations, self.constraint_handler)
