"""One component type, ready to compute: its lifetime and what it uses."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.errors import InputError
from rrap.model import Component, Resource, System
from rrap.plugins.models import Lifetime
from rrap.units.given import lifetime_of
from rrap.units.lifetimes import symbols_of
from rrap.units.lives import UnitLives

UNAFFORDABLE = 1e200
"""Stands for infinity in a resource that a variable changes. A design that uses this much is never feasible."""


class PreparedComponent:
    """Everywhere, `values` is (rows or 1, variables of the system)."""

    def __init__(self, system: System, key: str, columns: Mapping[str, int]) -> None:
        self.key = key
        self.component: Component = system.component_types[key]
        self.time = system.mission_time
        self.columns = {name: columns[f"{key}.{name}"] for name in self.component.ranges}
        doubt = self.component.uncertainty
        self.speed = doubt.high if doubt and system.pessimistic else 1.0

    @cached_property
    def _constant(self) -> UnitLives:
        if isinstance(self.component.reliability, float):
            return UnitLives.fixed(self.component.reliability, self.time)
        return UnitLives.of([lifetime_of(self.component, self.time)], self.time)

    def stated(self, values: Floats) -> UnitLives:
        """The units as the file states them, whatever the doubt about their rate."""
        if not self.columns:
            return self._constant
        if not self.component.lifetime:
            return UnitLives.chosen(values[:, self.columns["reliability"]], self.time)
        rows = list(map(tuple, values[:, list(self.columns.values())].tolist()))
        made: dict[tuple[float, ...], Lifetime] = {
            row: lifetime_of(self.component, self.time, dict(zip(self.columns, row, strict=True))) for row in set(rows)
        }
        return UnitLives.of([made[row] for row in rows], self.time)

    def units(self, values: Floats) -> UnitLives:
        stated = self.stated(values)
        return stated if self.speed == 1 else stated.aged(np.array([self.speed]))

    def varies(self, resource: Resource) -> bool:
        """Whether a decision variable can change what this type uses."""
        names = set(resource.formula.names) if resource.formula else set()
        return bool(self.columns and names - {"n", "t", "pi", "e"} - set(self.component.values))

    def symbols(self, resource: Resource, units: UnitLives) -> dict[str, Any]:
        assert resource.formula
        known: dict[str, Any] = {"t": self.time, **self.component.values}
        for name in resource.formula.names:
            if name == "r":
                known[name] = units.reliability
            elif name in ("n", "t") or name in known:
                continue
            elif not units.lifetimes and name in ("rate", "failure_rate"):
                known[name] = units.nominal / self.time
            elif units.lifetimes and name in symbols_of(units.lifetimes[0]):
                known[name] = np.array([symbols_of(lifetime)[name] for lifetime in units.lifetimes])
        return known

    def _formula(self, resource: Resource, counts: Ints, values: Floats) -> tuple[Floats, dict[str, Any]]:
        """The formula's value for each count of units, or 0 where there are none; and what it was given."""
        assert resource.formula
        symbols = {**self.symbols(resource, self.stated(values)), "n": counts.astype(float)}
        return np.where(counts > 0, resource.formula.evaluate(symbols), 0.0), symbols

    def _at_an_end(self, values: Floats) -> Bools:
        """For each row, whether one of this type's variables is at an end of its range."""
        ranges = self.component.ranges
        ends = [
            np.isin(values[:, column], (ranges[name].low, ranges[name].high)) for name, column in self.columns.items()
        ]
        return np.any(ends, axis=0)

    def use(self, resource: Resource, counts: Ints, values: Floats, *, strict: bool = False) -> Floats:
        """What each count of units uses of a resource that has a formula.

        Costs often grow without end towards the limit of what can be built. So unless `strict`, a variable that
        makes the formula overflow, or undefined at an end of its range, gives `UNAFFORDABLE` and no error.
        """
        amounts, symbols = self._formula(resource, counts, values)
        if np.abs(amounts).max(initial=0) < UNAFFORDABLE:
            return amounts
        if self.varies(resource) and not strict:
            undefined_end = ~np.isfinite(amounts) & self._at_an_end(values)
            amounts = np.where(undefined_end, UNAFFORDABLE, np.minimum(amounts, UNAFFORDABLE))
        if not np.isfinite(amounts).all():
            assert resource.formula
            row = int(np.argmin(np.isfinite(amounts)))
            names = [name for name in resource.formula.names if name in symbols]
            inputs = ", ".join(f"{n} = {np.broadcast_to(symbols[n], amounts.shape)[row]:.15g}" for n in names)
            raise InputError(
                f"the formula gives {'NaN' if np.isnan(amounts[row]) else 'infinity'} for component "
                f"'{self.key}'{f' with {inputs}' if inputs else ''}. Mend the formula, or narrow the range of "
                "its inputs.",
                resource.place,
            )
        return amounts
