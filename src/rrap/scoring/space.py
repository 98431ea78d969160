"""The search space: designs as rows of genes."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, overload

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.model import Design, Option, System
from rrap.options.tables import build_tables
from rrap.prepared.system import PreparedSystem
from rrap.scoring.additive import AdditiveTables
from rrap.scoring.scorer import Scorer, Scores


class Space:
    """A design is a row of genes: an option's index for each subsystem, then each decision variable in [0, 1].

    Options are in order of the resources that they use, so near indices are similar options.
    """

    def __init__(self, system: System, *, hurry: Callable[[], bool] = bool) -> None:
        self.system = system
        self.prepared = PreparedSystem(system)
        self.tables = build_tables(self.prepared, hurry)
        self.scorer = Scorer(self.prepared, self.tables)
        self.complete = all(table.complete for table in self.tables)
        self._options: dict[tuple[int, int], Option] = {}
        self.subsystems = len(self.tables)
        """How many genes choose an option."""
        self.upper = np.array([len(table) - 1 for table in self.tables] + [1] * len(system.variables), float)
        """The largest value of each gene; the smallest is 0."""
        self.genes = len(self.upper)

    def tidy(self, genes: Any) -> Floats:
        """A copy, clipped to the bounds and with whole option indices."""
        tidied = np.clip(np.atleast_2d(np.asarray(genes, float)), 0.0, self.upper)
        tidied[:, : self.subsystems] = np.rint(tidied[:, : self.subsystems])
        return tidied + 0.0

    def random(self, size: int, rng: np.random.Generator) -> Floats:
        """Uniformly random designs, feasible or not."""
        genes = rng.random((size, self.genes))
        genes[:, : self.subsystems] = np.floor(genes[:, : self.subsystems] * (self.upper[: self.subsystems] + 1))
        return genes

    def score(self, genes: Any) -> Scores:
        """What the designs achieve. A search uses `Run.evaluate` instead, which counts and keeps them."""
        return self.scorer.score(*self._split(genes))

    def resources(self, genes: Any) -> Floats:
        """(designs, resources): what each design uses."""
        return self.scorer.resources(*self._split(genes))

    def subsystem_unreliability(self, genes: Any) -> Floats:
        """(designs, subsystems)."""
        return self.scorer.subsystem_unreliability(*self._split(genes))

    def units(self, subsystem: int) -> Ints:
        """The number of units in each option of a subsystem."""
        return self.tables[subsystem].options.units

    def option_unreliability(self, subsystem: int) -> Floats:
        """Of each option of a subsystem, with any decision variables at the middle of their ranges."""
        return self.tables[subsystem].unreliability

    def owners(self) -> Ints:
        """For each gene, the subsystem that it belongs to; for a shared type's variable, the first that has it."""
        return self._owners

    def design(self, genes: Any) -> Design:
        """One row of genes, by name."""
        choices, values = self._split(genes)
        options = {}
        for index, (subsystem, pick) in enumerate(zip(self.system.subsystems, choices[0].tolist(), strict=True)):
            if (index, pick) not in self._options:
                self._options[index, pick] = self.tables[index].options.option(subsystem, pick)
            options[subsystem.name] = self._options[index, pick]
        names = [variable.name for variable in self.system.variables]
        return Design(options, dict(zip(names, values[0].tolist(), strict=True)))

    def alone(self, objective: str) -> Space:
        """The same options and genes, with only one of the objectives."""
        space = copy.copy(self)
        space.system = replace(self.system, objectives=(objective,))
        space.prepared = copy.copy(self.prepared)
        space.prepared.system = space.system
        space.scorer = copy.copy(self.scorer)
        space.scorer.prepared = space.prepared
        space.additive = AdditiveTables.of(space.scorer)
        return space

    def _split(self, genes: Any) -> tuple[Ints, Floats]:
        tidied = self.tidy(genes)
        return tidied[:, : self.subsystems].astype(np.int64), self.prepared.scale.values(tidied[:, self.subsystems :])

    @cached_property
    def _owners(self) -> Ints:
        owners = np.arange(self.genes)
        for index in reversed(range(self.subsystems)):
            for part in self.prepared.subsystems[index].components:
                owners[[self.subsystems + column for column in part.columns.values()]] = index
        return owners

    @cached_property
    def additive(self) -> AdditiveTables:
        return AdditiveTables.of(self.scorer)


class Designs(Sequence[Design]):
    """The designs of a front, named only when asked for."""

    def __init__(self, space: Space, genes: Floats) -> None:
        self._space, self._genes = space, genes

    def __len__(self) -> int:
        return len(self._genes)

    @overload
    def __getitem__(self, index: int) -> Design: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Design]: ...
    def __getitem__(self, index: int | slice) -> Design | Sequence[Design]:
        if isinstance(index, slice):
            return Designs(self._space, self._genes[index])
        return self._space.design(self._genes[index])

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)
