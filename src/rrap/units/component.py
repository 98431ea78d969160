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
    def _constant_units(self) -> UnitLives:
        if isinstance(self.component.reliability, float):
            return UnitLives.fixed(self.component.reliability, self.time)
        return UnitLives.of([lifetime_of(self.component, self.time)], self.time)

    def stated(self, values: Floats) -> UnitLives:
        """The units as the file states them, whatever the doubt about their rate."""
        if not self.columns:
            return self._constant_units
        if not self.component.lifetime:
            return UnitLives.chosen(values[:, self.columns["reliability"]], self.time)
        own_values = values[:, list(self.columns.values())]
        rows = list(map(tuple, own_values.tolist()))
        lifetimes: dict[tuple[float, ...], Lifetime] = {}
        for row in set(rows):
            parameters = dict(zip(self.columns, row, strict=True))
            lifetimes[row] = lifetime_of(self.component, self.time, parameters)
        return UnitLives.of([lifetimes[row] for row in rows], self.time)

    def units(self, values: Floats) -> UnitLives:
        """The units as they are scored: at the highest rate in doubt, if the system is pessimistic."""
        stated = self.stated(values)
        return stated if self.speed == 1 else stated.aged(np.array([self.speed]))

    def varies(self, resource: Resource) -> bool:
        """Whether a decision variable can change what this type uses."""
        names = set(resource.formula.names) if resource.formula else set()
        return bool(self.columns and names - {"n", "t", "pi", "e"} - set(self.component.values))

    def symbols(self, resource: Resource, units: UnitLives) -> dict[str, Any]:
        """The values of the names in a resource's formula, but for the count `n` and the constants."""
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

    def _evaluate(self, resource: Resource, counts: Ints, values: Floats) -> tuple[Floats, dict[str, Any]]:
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
        amounts, symbols = self._evaluate(resource, counts, values)
        if np.abs(amounts).max(initial=0) < UNAFFORDABLE:
            return amounts
        if self.varies(resource) and not strict:
            undefined_end = ~np.isfinite(amounts) & self._at_an_end(values)
            amounts = np.where(undefined_end, UNAFFORDABLE, np.minimum(amounts, UNAFFORDABLE))
        if not np.isfinite(amounts).all():
            raise self._not_finite(resource, amounts, symbols)
        return amounts

    def _not_finite(self, resource: Resource, amounts: Floats, symbols: Mapping[str, Any]) -> InputError:
        """The error for the first amount that is not finite, with the inputs that gave it."""
        assert resource.formula
        row = int(np.argmin(np.isfinite(amounts)))
        inputs = []
        for name in resource.formula.names:
            if name in symbols:
                value = np.broadcast_to(symbols[name], amounts.shape)[row]
                inputs.append(f"{name} = {value:.15g}")
        outcome = "NaN" if np.isnan(amounts[row]) else "infinity"
        given = f" with {', '.join(inputs)}" if inputs else ""
        return InputError(
            f"the formula gives {outcome} for component '{self.key}'{given}. "
            "Mend the formula, or narrow the range of its inputs.",
            resource.place,
        )
