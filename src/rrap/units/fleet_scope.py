"""Which subsystems may have more than `MAX_UNITS` units, and what to say of the others."""

from collections.abc import Iterable, Sequence

from rrap.model import Subsystem
from rrap.plugins.create import create
from rrap.plugins.models import Redundancy
from rrap.sizes import MAX_FLEET, MAX_UNITS
from rrap.units.counts import is_exponential
from rrap.units.methods.fleet import can_count
from rrap.units.options import Options
from rrap.units.redundancies.batched import as_fleet, units_needed


def _redundancies(subsystem: Subsystem) -> list[Redundancy]:
    return [create(Redundancy, spec) for spec in subsystem.redundancy]


def asks_for_fleet(subsystem: Subsystem, redundancies: Iterable[Redundancy]) -> bool:
    """Whether its `max_units` is above `MAX_UNITS`; if it has none, whether the units that it must have are."""
    fewest = max(subsystem.min_units, sum(subsystem.installed_counts), *map(units_needed, redundancies))
    return (subsystem.max_units or fewest) > MAX_UNITS


def lives_in_turn(redundancies: Iterable[Redundancy], options: Options) -> int:
    """A bound on the failures that it takes to end any of the options. For a fleet, far fewer than its units."""
    most = int(options.units.max(initial=1))
    return most + 1 - min(map(units_needed, redundancies)) if most > MAX_UNITS else most


def _obstacle(subsystem: Subsystem) -> str | None:
    for label, redundancy in zip(subsystem.labels, _redundancies(subsystem), strict=True):
        arrangement = as_fleet(redundancy)
        if arrangement is None:
            return f"with {label} redundancy. More need cold_standby, warm_standby, or active with k above 1"
        if redundancy.uses_switch and not can_count(arrangement, subsystem.switch):
            return f"with {label} and a switch that fails while it waits. More need cold_standby, or another switch"
    for component in subsystem.components:
        if not is_exponential(component):
            return f"since the lifetime of '{component.name}' is not exponential. More need a constant failure rate"
    return None


def fleet_refusal(subsystem: Subsystem) -> str | None:
    """Why it cannot have more than `MAX_UNITS` units, if it cannot."""
    why = _obstacle(subsystem)
    return why and f"subsystem '{subsystem.name}' can have at most {MAX_UNITS:,} units {why}."


def sizes_to_check(subsystem: Subsystem) -> Sequence[int]:
    """Numbers of units in range, among which each redundancy type finds one that it allows, if there is any."""
    redundancies = _redundancies(subsystem)
    if not asks_for_fleet(subsystem, redundancies):
        return range(subsystem.min_units, (subsystem.max_units or MAX_UNITS) + 1)
    fewest = {max(subsystem.min_units, units_needed(redundancy)) for redundancy in redundancies}
    return sorted(units for units in fewest if units <= (subsystem.max_units or MAX_FLEET))
