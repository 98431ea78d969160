"""Options of one subsystem, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rrap.arrays import Ints
from rrap.model import Option, Subsystem
from rrap.model.design import LikeSpares, spare_runs
from rrap.sizes import MAX_UNITS


def as_counts(counts: Any) -> Ints:
    """An array of numbers of units, in 16 bits unless it holds a fleet."""
    counts = np.asarray(counts)
    return np.ascontiguousarray(counts, np.int32 if counts.max(initial=0) > MAX_UNITS else np.int16)


@dataclass(frozen=True)
class Options:
    """One row an option."""

    redundancy: Ints
    """(rows,): an index into `Subsystem.redundancy`."""
    active: Ints
    """(rows, types): running units."""
    spares: Ints
    """(rows, most spares): the type of each spare in switching order, then -1."""
    further: Ints | None = None
    """(rows,): of a fleet, whose `spares` has only the first, how many more there are. None if there is no fleet."""

    def __len__(self) -> int:
        return len(self.redundancy)

    @cached_property
    def standby(self) -> Ints:
        """(rows, types): spares."""
        # The padding, -1, is counted in an extra last column.
        counts: Ints = np.zeros((len(self), self.active.shape[1] + 1), np.int16 if self.further is None else np.int32)
        for column in self.spares.T:
            counts[np.arange(len(self)), column] += 1
        if self.further is not None and self.spares.size:
            counts[np.arange(len(self)), self.spares[:, 0]] += self.further
        return counts[:, :-1]

    @cached_property
    def counts(self) -> Ints:
        """(rows, types): all units."""
        return self.active + self.standby

    @cached_property
    def units(self) -> Ints:
        """(rows,): all units of all types."""
        return self.counts.sum(axis=1)

    def take(self, rows: Any) -> Options:
        """The options that an array of indices, a mask or a slice selects."""
        further = None if self.further is None else self.further[rows]
        return Options(self.redundancy[rows], self.active[rows], self.spares[rows], further)

    def option(self, subsystem: Subsystem, row: int) -> Option:
        """One row, with the names of its redundancy type and components."""
        names = [component.name for component in subsystem.components]
        active = {name: n for name, n in zip(names, self.active[row].tolist(), strict=True) if n}
        standby = tuple(names[index] for index in self.spares[row].tolist() if index >= 0)
        label = subsystem.labels[self.redundancy[row]]
        if self.further is not None and self.further[row]:
            return Option(label, active, LikeSpares(standby[0], 1 + int(self.further[row])))
        return Option(label, active, standby)

    @classmethod
    def of(cls, subsystem: Subsystem, option: Option) -> Options:
        """One named option as a single row."""
        names = [component.name for component in subsystem.components]
        redundancy = subsystem.labels.index(option.redundancy)
        active = [[option.active.get(name, 0) for name in names]]
        if max(option.units, subsystem.max_units or 0) > MAX_UNITS:
            runs = spare_runs(option)
            if len({*option.active, *(name for name, _ in runs)}) == 1:
                return cls.fleets(redundancy, active, np.array([sum(count for _, count in runs)]))
        return cls.new(redundancy, active, [[names.index(name) for name in option.standby]])

    @classmethod
    def fleets(cls, redundancy: int, active: Any, spares: Ints) -> Options:
        """As `new`, for identical units. `spares` (rows,) is how many there are."""
        active = as_counts(active)
        first = np.where(spares > 0, active.argmax(axis=1), -1)[:, None]
        listed = cls.new(redundancy, active, first if spares.any() else first[:, :0])
        return replace(listed, further=np.maximum(spares - 1, 0).astype(np.int32))

    @classmethod
    def new(cls, redundancy: int, active: Any, spares: Any) -> Options:
        """Options of one redundancy type, from anything that converts to the arrays `active` and `spares`."""
        active = as_counts(active)
        spares = np.ascontiguousarray(spares, np.int16)
        return cls(np.full(len(active), redundancy, np.int16), active, spares)

    @classmethod
    def join(cls, tables: Sequence[Options]) -> Options:
        """The rows of all `tables` in turn, with the spares padded to the widest."""
        if len(tables) == 1:
            return tables[0]
        spares = np.full((sum(map(len, tables)), max(table.spares.shape[1] for table in tables)), -1, np.int16)
        start = 0
        for table in tables:
            spares[start : start + len(table), : table.spares.shape[1]] = table.spares
            start += len(table)
        redundancy = np.concatenate([table.redundancy for table in tables])
        active = np.concatenate([table.active for table in tables])
        if all(table.further is None for table in tables):
            return cls(redundancy, active, spares)
        further = [np.zeros(len(table), np.int32) if table.further is None else table.further for table in tables]
        return cls(redundancy, active, spares, np.concatenate(further))
