"""Many options of one subsystem at once: the input of the built-in redundancy types."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.errors import InputError
from rrap.model import Switch
from rrap.plugins.models import Group, Lifetime, Redundancy
from rrap.sizes import MAX_UNITS
from rrap.units.lives.by_row import UnitLives
from rrap.units.lives.service import corners_of
from rrap.units.options import as_counts

NO_SUCH_SWITCH = (
    "has no model of a switch that fails both on demand and while it waits. "
    "Give the switch a reliability or a failure_rate, not both."
)


def _declares_corners(lifetime: Lifetime) -> bool:
    return type(lifetime).corners is not Lifetime.corners and bool(corners_of(lifetime))


def switch_seen_by(redundancy: Redundancy, switch: Switch, mission_time: float) -> Switch:
    """A perfect one for a type that uses none, and one with no `failure_rate` for a type that knows of none."""
    if not redundancy.uses_switch:
        return switch if switch.never_fails and switch.type == "perfect" else Switch()
    seen = switch if redundancy.uses_switch_rate else switch.without_rate(mission_time)
    if seen is None:
        raise InputError(f"{type(redundancy).__name__} {NO_SUCH_SWITCH}")
    return seen


@dataclass(frozen=True)
class Batch:
    """One row an option. A value "by type" is (rows, types), or (1, types) when all rows share it."""

    types: Sequence[UnitLives]
    active: Ints
    """(rows, types): running units."""
    spares: Ints
    """(rows, most spares): the type of each spare in switching order, then -1."""
    mission_time: float
    switch: Switch = Switch()
    stretch: Floats | None = None
    """(rows,): the time of interest as a multiple of the mission time. `types` already allow for it."""
    further: Ints | None = None
    """As in `Options`. Only `units`, `group` and the methods for fleets see these spares."""

    def __len__(self) -> int:
        return len(self.active)

    def _by_type(self, name: str) -> Floats:
        """One attribute of `UnitLives`, with a column for each type."""
        columns = [getattr(units, name) for units in self.types]
        values = np.empty((max(map(len, columns)), len(columns)))
        for index, column in enumerate(columns):
            values[:, index] = column
        return values

    @cached_property
    def unreliability(self) -> Floats:
        """By type, of one unit at the time of interest."""
        return self._by_type("unreliability")

    @cached_property
    def reliability(self) -> Floats:
        """By type, of one unit at the time of interest."""
        return self._by_type("reliability")

    @cached_property
    def hazard(self) -> Floats:
        """By type, minus the log of one unit's reliability."""
        return self._by_type("hazard")

    @cached_property
    def gamma(self) -> tuple[Floats, Floats]:
        """By type, the shape and the rate times the time; NaN for a lifetime that is not gamma."""
        return self._by_type("shape"), self._by_type("exposure")

    @cached_property
    def units(self) -> Ints:
        """(rows,): active units and spares together."""
        listed = self.active.sum(axis=1) + (self.spares >= 0).sum(axis=1)
        return listed if self.further is None else listed + self.further

    @cached_property
    def fleets(self) -> Bools:
        """(rows,): whether the units are identical and exponential, and too many to follow one by one."""
        many = self.units > MAX_UNITS
        if self.further is not None:
            many |= self.further > 0
        return many & self.identical & self.exponential if many.any() else many

    @cached_property
    def holds(self) -> Bools:
        """(rows, types): whether there is a unit of the type, running or spare."""
        held = self.active > 0
        rows, places = np.nonzero(self.spares >= 0)
        held[rows, self.spares[rows, places]] = True
        return held

    @cached_property
    def identical(self) -> Bools:
        """(rows,): whether all units are of one type."""
        return self.holds.sum(axis=1) == 1

    @cached_property
    def exponential(self) -> Bools:
        """(rows,): whether every unit has a constant failure rate."""
        shape, _ = self.gamma
        return ~(self.holds & (shape != 1)).any(axis=1)

    @cached_property
    def cornered(self) -> Bools:
        """(rows,): whether a unit's lifetime says, by a `corners` method of its own, that it is not smooth."""
        found = np.zeros(len(self), bool)
        for kind, units in enumerate(self.types):
            each = [_declares_corners(lifetime) for lifetime in units.lifetimes]
            if any(each):
                found |= self.holds[:, kind] & np.array(each)
        return found

    @cached_property
    def switch_wear(self) -> Floats:
        """(rows,): minus the log of the probability that the switch, as it waits, lasts until the time of interest."""
        wear = np.full(len(self), self.switch.waiting_hazard(self.mission_time))
        return wear if self.stretch is None else wear * self.stretch

    @cached_property
    def switch_hazard(self) -> Floats:
        """(rows,): minus the log of the switch's `reliability` at the time of interest."""
        hazard = np.full(len(self), 0.0 if self.switch.type == "perfect" else self.switch.hazard)
        return hazard if self.stretch is None or self.switch.type == "on_demand" else hazard * self.stretch

    def full(self, by_type: Floats) -> Floats:
        """A value by type as (rows, types), also if all rows share it."""
        return by_type if len(by_type) == len(self) else np.repeat(by_type, len(self), axis=0)

    def of_only_type(self, by_type: Floats) -> Floats:
        """(rows,): the value for the type that a row of identical units holds."""
        return self.full(by_type)[np.arange(len(self)), self.active.argmax(axis=1)]

    def alike(self, rows: Ints) -> list[Ints]:
        """The rows, in groups that share their lifetimes and times."""
        if all(len(units.exposure) == 1 for units in self.types):
            return [rows] if len(rows) else []
        return list(rows[:, None])

    def survival_by_type(self, row: int, ages: Floats) -> Floats:
        """(types, ages): of one unit, at multiples of the time of interest that rise evenly in log time."""
        return np.array([units.survival(row, ages) for units in self.types])

    def any_survives(self, ages: Floats) -> Floats:
        """(rows, ages): the probability that at least one of the units that run from the start is left."""
        log_all_failed = np.zeros((len(self), len(ages)))
        for rows in self.alike(np.arange(len(self))):
            with np.errstate(divide="ignore"):
                log_failed = np.maximum(np.log1p(-self.survival_by_type(int(rows[0]), ages)), -1e3)
            for kind, curve in enumerate(log_failed):
                log_all_failed[rows] += self.active[rows, kind, None] * curve
        return 0.0 - np.expm1(log_all_failed)

    def take(self, rows: Ints) -> Batch:
        """The batch of these rows, which may repeat."""
        stretch = None if self.stretch is None else self.stretch[rows]
        types = [units.take(rows) for units in self.types]
        further = None if self.further is None else self.further[rows]
        return Batch(types, self.active[rows], self.spares[rows], self.mission_time, self.switch, stretch, further)

    def later(self, factor: Floats) -> Batch:
        """The same options at `factor` times the time of interest: one factor, or one a row."""
        stretch = np.broadcast_to(factor if self.stretch is None else self.stretch * factor, len(self))
        return replace(self, types=[units.aged(factor) for units in self.types], stretch=stretch)

    def seen_by(self, redundancy: Redundancy) -> Batch:
        """The batch with the switch as the redundancy type takes it."""
        switch = switch_seen_by(redundancy, self.switch, self.mission_time)
        return self if switch is self.switch else replace(self, switch=switch)

    def as_one_unit(self, k: int) -> Batch:
        """Each `k` active units as one, and every unit ageing `k` times as fast."""
        if k == 1:
            return self
        types = [units.aged(np.array([float(k)])) for units in self.types]
        return replace(self, types=types, active=self.active // k)

    def spares_of(self, row: int) -> Ints:
        """The types of a row's spares, in switching order."""
        spares = self.spares[row]
        return spares[spares >= 0]

    def rows_with_spares(self) -> Ints:
        """The indices of the rows that have at least one spare."""
        if not self.spares.size:
            return np.empty(0, int)
        return (self.spares[:, 0] >= 0).nonzero()[0]

    def all_active_fail(self) -> Floats:
        """(rows,): the probability that every unit that runs from the start has failed."""
        return np.prod(self.unreliability**self.active, axis=1)

    def group(self, row: int) -> Group:
        """One row, in the form that a plugin's redundancy type takes."""
        stretch = 1.0 if self.stretch is None else float(self.stretch[row])
        lifetimes = [units.lifetime(row, stretch) for units in self.types]
        active: list[Lifetime] = []
        for lifetime, count in zip(lifetimes, self.active[row].tolist(), strict=True):
            active += [lifetime] * count
        spares = [lifetimes[kind] for kind in self.spares[row].tolist() if kind >= 0]
        if self.further is not None:
            spares += spares[:1] * int(self.further[row])
        switch = self.switch
        if stretch != 1:
            switch = replace(switch, reliability=float(np.exp(-self.switch_hazard[row])))
        return Group(tuple(active), tuple(spares), self.mission_time * stretch, switch)

    @classmethod
    def of(cls, group: Group) -> Batch:
        """A batch of one row, with a type for each distinct lifetime of the group."""
        distinct: list[Lifetime] = []
        for unit in (*group.active, *group.spares):
            if unit not in distinct:
                distinct.append(unit)
        active = as_counts([[group.active.count(unit) for unit in distinct]])
        spares = np.array([[distinct.index(unit) for unit in group.spares]], dtype=np.int16)
        return cls([UnitLives.of([unit], group.time) for unit in distinct], active, spares, group.time, group.switch)


def either(batch: Batch, first: Bools, if_so: Callable[[Batch], Floats], if_not: Callable[[Batch], Floats]) -> Floats:
    """One function of the rows that `first` marks, and another of the rest."""
    if first.all():
        return if_so(batch)
    if not first.any():
        return if_not(batch)
    marked = if_so(batch.take(np.flatnonzero(first)))
    result = np.empty((len(batch), *marked.shape[1:]))
    result[first] = marked
    result[~first] = if_not(batch.take(np.flatnonzero(~first)))
    return result
