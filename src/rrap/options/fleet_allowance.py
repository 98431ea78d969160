"""What the limits leave to a fleet. As in `allowance`, every figure errs on the side of allowing more."""

from __future__ import annotations

import numpy as np

from rrap.arrays import Floats
from rrap.prepared.system import PreparedSystem
from rrap.sizes import MAX_FLEET, MAX_UNITS
from rrap.units.fleet_scope import fleet_refusal
from rrap.units.redundancies.batched import units_needed
from rrap.units.subsystem import PreparedSubsystem

_FLEET_SIZED = 100
"""With a smaller `k`, limits that allow over `MAX_UNITS` units are likelier a slip than a fleet."""


def has_plain_prices(subsystem: PreparedSubsystem) -> bool:
    """Whether no resource has a formula, and no unit or switch gives any back."""
    formulas = any(resource.formula for resource in subsystem.system.resources)
    return not formulas and bool((np.vstack(subsystem.prices) >= 0).all())


def may_grow_into_fleet(subsystem: PreparedSubsystem) -> bool:
    """Whether a subsystem that does not ask to be a fleet is taken for one, if the limits allow that many units."""
    needed = min(map(units_needed, subsystem.redundancies))
    return needed >= _FLEET_SIZED and has_plain_prices(subsystem) and not fleet_refusal(subsystem.subsystem)


class FleetAllowance:
    """Of one subsystem, under any of its redundancy types."""

    def __init__(self, prepared: PreparedSystem, subsystem: PreparedSubsystem, ceilings: Floats) -> None:
        """`ceilings` is (resources,): the most that the system may use."""
        self._prepared = prepared
        self._subsystem = subsystem
        self._needed = min(map(units_needed, subsystem.redundancies))
        self._fewest = max(subsystem.subsystem.min_units, self._needed, int(subsystem.installed.sum()))
        self._most = subsystem.subsystem.max_units or MAX_FLEET
        self._limited = np.flatnonzero(np.isfinite(ceilings)).tolist()

    def _floor(self, column: int) -> Floats:
        """The least that each number of units uses of a resource, from the fewest to the most."""
        running, waiting, switch = (prices[..., column].min() for prices in self._subsystem.prices)
        units = np.arange(self._fewest, self._most + 1.0)
        floor: Floats = self._needed * running + (units - self._needed) * min(running, waiting) + min(switch, 0)
        resource = self._prepared.system.resources[column]
        if resource.added_to:
            floor -= self._subsystem.installed @ np.maximum(*self._subsystem.prices[:2])[:, column]
        if not resource.formula:
            return floor
        least = np.full(len(units), np.inf)
        for component in self._subsystem.components:
            for values in self._prepared.extremes:
                amounts = component.by_formula(resource, units, values[None])
                if resource.per_system and component.component.shared:
                    # Other subsystems may have paid for the type already.
                    amounts = np.minimum(amounts, 0.0)
                least = np.fmin(least, amounts)
        return floor + least

    def least(self) -> Floats:
        """(resources,): the least that it can use of each resource that has a max."""
        least = np.zeros(len(self._prepared.ceilings))
        least[self._limited] = [self._floor(column).min() for column in self._limited]
        return least

    def most_units(self, slack: Floats) -> int:
        """How many units it may have, and still fit in `slack` (resources,)."""
        fits = np.ones(self._most - self._fewest + 1, bool)
        for column in self._limited:
            fits &= self._floor(column) <= slack[column]
        most = self._fewest + int(np.flatnonzero(fits).max(initial=0))
        # The floor of a formula holds only for identical units, and with fewer than this, mixes are listed.
        return most if has_plain_prices(self._subsystem) else max(most, MAX_UNITS + 1)
