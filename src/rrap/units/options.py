"""Options of one subsystem, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rrap.arrays import Ints
from rrap.model import Option, Subsystem


@dataclass(frozen=True)
class Options:
    """One row an option."""

    redundancy: Ints
    """(rows,): an index into `Subsystem.redundancy`."""
    active: Ints
    """(rows, types): running units."""
    spares: Ints
    """(rows, most spares): the type of each spare in switching order, then -1."""

    def __len__(self) -> int:
        return len(self.redundancy)

    @cached_property
    def standby(self) -> Ints:
        """(rows, types): spares."""
        # The padding, -1, is counted in an extra last column.
        counts = np.zeros((len(self), self.active.shape[1] + 1), np.int16)
        for column in self.spares.T:
            counts[np.arange(len(self)), column] += 1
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
        return Options(self.redundancy[rows], self.active[rows], self.spares[rows])

    def option(self, subsystem: Subsystem, row: int) -> Option:
        """One row, with the names of its redundancy type and components."""
        names = [component.name for component in subsystem.components]
        active = {name: n for name, n in zip(names, self.active[row].tolist(), strict=True) if n}
        standby = tuple(names[index] for index in self.spares[row].tolist() if index >= 0)
        return Option(subsystem.labels[self.redundancy[row]], active, standby)

    @classmethod
    def of(cls, subsystem: Subsystem, option: Option) -> Options:
        """One named option as a single row."""
        names = [component.name for component in subsystem.components]
        return cls.new(
            subsystem.labels.index(option.redundancy),
            [[option.active.get(name, 0) for name in names]],
            [[names.index(name) for name in option.standby]],
        )

    @classmethod
    def new(cls, redundancy: int, active: Any, spares: Any) -> Options:
        """Options of one redundancy type, from anything that converts to the arrays `active` and `spares`."""
        active = np.ascontiguousarray(active, np.int16)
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
        return cls(redundancy, np.concatenate([table.active for table in tables]), spares)
