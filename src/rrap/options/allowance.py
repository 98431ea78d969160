"""How much of each resource the limits leave to a subsystem, and so how many units it can hold."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from rrap.arrays import Floats
from rrap.errors import Fault, InputError
from rrap.options.fleet_allowance import FleetAllowance, may_grow_into_fleet
from rrap.prepared.system import PreparedSystem
from rrap.sizes import MAX_UNITS
from rrap.units.counts import active_counts
from rrap.units.fleet_scope import asks_for_fleet
from rrap.units.subsystem import PreparedSubsystem

GIVE = 1e-9
"""The share by which a limit gives way when options are ruled out, which is far more than any rounding."""


def fewest_units(subsystem: PreparedSubsystem) -> int:
    """The least number of units in range that some redundancy type allows."""
    low = subsystem.subsystem.min_units
    high = subsystem.subsystem.max_units or MAX_UNITS
    for units in range(low, high + 1):
        if any(active_counts(redundancy, units) for redundancy in subsystem.redundancies):
            return units
    return low


def _is_fleet(subsystem: PreparedSubsystem) -> bool:
    return asks_for_fleet(subsystem.subsystem, subsystem.redundancies)


def _can_have_spares(subsystem: PreparedSubsystem, most: int) -> bool:
    for redundancy in subsystem.redundancies:
        for units in range(1, most + 1):
            if active_counts(redundancy, units)[:1] not in ([], [units]):
                return True
    return False


class Allowance:
    """Every figure errs on the side of allowing more, so that no feasible option is lost."""

    def __init__(self, prepared: PreparedSystem) -> None:
        self._prepared = prepared

    def _formula_floor(self, subsystem: PreparedSubsystem, column: int, most: int, own: bool) -> Floats:
        """(most + 1,): the least that a formula gives for each number of units, over every mix of types.

        With `own`, the subsystem is charged for the shared types that it holds.
        """
        resource = self._prepared.system.resources[column]
        n = np.arange(MAX_UNITS + 2.0)
        least = np.where(n[: most + 1] > 0, np.inf, 0.0)
        for component in subsystem.components:
            amounts = component.by_formula(resource, n[:, None], self._prepared.extremes) + np.zeros((len(n), 1))
            amounts = np.where(np.isfinite(amounts), amounts, np.inf).min(axis=1)
            if resource.per_system and component.component.shared:
                # Other subsystems may hold more of the type, or have paid for it already.
                amounts = np.minimum.accumulate(amounts[::-1])[::-1]
                amounts = amounts if own and amounts[1] >= 0 else np.full(len(n), min(amounts[1], 0.0))
            mixed = least.copy()
            if component is not subsystem.components[0]:
                for count in range(1, most + 1):
                    np.minimum(mixed[count:], least[:-count] + amounts[count], out=mixed[count:])
            least = np.minimum(mixed, np.append(0.0, amounts[1 : most + 1]))
        return least

    def _floor(self, subsystem: PreparedSubsystem, most: int, *, own: bool) -> Floats:
        """(most + 1, resources): the least that each number of units can use."""
        running, waiting, switch = subsystem.prices
        first = running.min(axis=0)
        spares = (waiting < running).any() and _can_have_spares(subsystem, most)
        further = np.minimum(first, waiting.min(axis=0)) if spares else first
        floor = first + np.arange(-1.0, most)[:, None] * further + np.minimum(switch, 0)
        for column, resource in enumerate(self._prepared.system.resources):
            if resource.formula and np.isfinite(self._prepared.ceilings[column]):
                floor[:, column] += self._formula_floor(subsystem, column, most, own)
        return floor

    @cached_property
    def _floors(self) -> list[Floats]:
        """A fleet has only one row, which stands for all its sizes."""
        floors = []
        for subsystem in self._prepared.subsystems:
            if _is_fleet(subsystem):
                floors.append(FleetAllowance(self._prepared, subsystem).least()[None])
            else:
                floors.append(self._floor(subsystem, subsystem.subsystem.max_units or MAX_UNITS + 1, own=False))
        return floors

    @cached_property
    def slack(self) -> Floats:
        """(subsystems, resources): what is left to each subsystem when all others use their least."""
        pairs = zip(self._prepared.subsystems, self._floors, strict=True)
        least = np.array([floor[0] if _is_fleet(s) else floor[fewest_units(s) :].min(axis=0) for s, floor in pairs])
        # A formula that is nowhere finite is reported when its options are computed.
        least[~np.isfinite(least)] = 0.0
        ceilings = self._prepared.ceilings
        return ceilings - (least.sum(axis=0) - least) + GIVE * (np.abs(least).sum(axis=0) + np.abs(ceilings))

    def most_units(self) -> list[int]:
        """`max_units` of each subsystem, as given or as the limits allow."""
        found = []
        faults = []
        for index, subsystem in enumerate(self._prepared.subsystems):
            most = subsystem.subsystem.max_units
            if most is None and not _is_fleet(subsystem):
                floor = (
                    self._floor(subsystem, MAX_UNITS + 1, own=True) if self._prepared.pooled else self._floors[index]
                )
                fits = np.flatnonzero((floor <= self.slack[index]).all(axis=1))
                most = max(int(fits.max(initial=0)), fewest_units(subsystem))
            if most is None or _is_fleet(subsystem) or (most > MAX_UNITS and may_grow_into_fleet(subsystem)):
                most = FleetAllowance(self._prepared, subsystem).most_units(self.slack[index])
            elif most > MAX_UNITS:
                limited = np.isfinite(self._prepared.ceilings).any()
                why = f"the limits allow more than {MAX_UNITS:,} units in" if limited else "nothing bounds the units of"
                mend = "Set max_units (--max-units), or a max on a resource that each unit uses."
                faults.append(Fault(f"{why} subsystem '{subsystem.subsystem.name}'. {mend}", subsystem.subsystem.place))
            found.append(most)
        if faults:
            raise InputError(faults[:5])
        return found
