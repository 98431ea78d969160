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
        return self.counts.sum(axis=1)

    def take(self, rows: Any) -> Options:
        return Options(self.redundancy[rows], self.active[rows], self.spares[rows])

    def option(self, subsystem: Subsystem, row: int) -> Option:
        names = [component.name for component in subsystem.components]
        active = {name: n for name, n in zip(names, self.active[row].tolist(), strict=True) if n}
        standby = tuple(names[index] for index in self.spares[row].tolist() if index >= 0)
        return Option(subsystem.labels[self.redundancy[row]], active, standby)

    @classmethod
    def of(cls, subsystem: Subsystem, option: Option) -> Options:
        names = [component.name for component in subsystem.components]
        return cls.new(
            subsystem.labels.index(option.redundancy),
            [[option.active.get(name, 0) for name in names]],
            [[names.index(name) for name in option.standby]],
        )

    @classmethod
    def new(cls, redundancy: int, active: Any, spares: Any) -> Options:
        active, spares = (np.ascontiguousarray(values, np.int16) for values in (active, spares))
        return cls(np.full(len(active), redundancy, np.int16), active, spares)

    @classmethod
    def join(cls, parts: Sequence[Options]) -> Options:
        if len(parts) == 1:
            return parts[0]
        spares = np.full((sum(map(len, parts)), max(part.spares.shape[1] for part in parts)), -1, np.int16)
        start = 0
        for part in parts:
            spares[start : start + len(part), : part.spares.shape[1]] = part.spares
            start += len(part)
        redundancy = np.concatenate([part.redundancy for part in parts])
        return cls(redundancy, np.concatenate([part.active for part in parts]), spares)
