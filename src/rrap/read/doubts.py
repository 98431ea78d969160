"""Warnings about input that can be computed, but is probably not what was meant."""

from __future__ import annotations

from rrap.model import Component, Subsystem, Switch, System, complement
from rrap.plugins.models import Redundancy
from rrap.read.consistency import redundancies_of
from rrap.read.text import warn
from rrap.units.counts import active_counts
from rrap.units.given import lifetime_of
from rrap.units.lives import UnitLives

_MOST_WARNINGS = 10
"""Of each kind."""


def _distinct_components(system: System) -> list[tuple[Subsystem, Component]]:
    """Each component type once, with the first subsystem that has it."""
    pairs = {sub.key(component): (sub, component) for sub in system.subsystems[::-1] for component in sub.components}
    return [pairs[key] for key in system.component_types]


def _fails_for_certain(component: Component, time: float) -> bool:
    if not component.lifetime or component.ranges:
        return False
    return UnitLives.of([lifetime_of(component, time)], time).doomed


def certain_failures(system: System) -> None:
    """Such a figure is usually in the wrong unit, or a mean life typed as a rate."""
    doomed = [pair for pair in _distinct_components(system) if _fails_for_certain(pair[1], system.mission_time)]
    for subsystem, component in doomed[:_MOST_WARNINGS]:
        warn(
            f"component '{component.name}' of '{subsystem.name}' is certain to fail within the mission time of "
            f"{system.mission_time:g}. Check its unit, and that a mean life is not given as a failure rate.",
            component.place,
        )


def fixed_reliabilities(system: System) -> None:
    """For a mission time that replaces the file's: a reliability is not a function of time, so it does not follow."""
    fixed = [
        (subsystem, component)
        for subsystem, component in _distinct_components(system)
        if component.lifetime is None
        and not (isinstance(component.reliability, float) and _is_sure(component.reliability))
    ]
    names = [f"'{component.name}' of '{subsystem.name}'" for subsystem, component in fixed]
    names += [f"the switch of '{subsystem.name}'" for subsystem in system.subsystems if _wears(subsystem.switch)]
    if names:
        more = f" and {len(names) - _MOST_WARNINGS:,} more" if len(names) > _MOST_WARNINGS else ""
        warn(
            f"the mission time is changed, but a fixed reliability does not change with it: "
            f"{', '.join(names[:_MOST_WARNINGS])}{more}. Give a failure rate or a lifetime, or the reliability for "
            "the new time.",
            fixed[0][1].place if fixed else system.place,
        )


def _is_sure(reliability: float) -> bool:
    return reliability == 0 or complement(reliability) == 0


def _wears(switch: Switch) -> bool:
    return switch.type in ("continuous", "continuous_bound") and not _is_sure(switch.reliability)


def _holds_spares(redundancy: Redundancy, subsystem: Subsystem) -> bool:
    sizes = range(subsystem.min_units, (subsystem.max_units or subsystem.min_units + 20) + 1)
    for units in sizes:
        counts = active_counts(redundancy, units)
        if counts and counts[0] != units:
            return True
    return False


def free_switches(system: System) -> None:
    """A type that has spares but no model of a switch would win by being spared its failures and its cost."""
    warned = 0
    for subsystem in system.subsystems:
        if subsystem.switch == Switch() or warned >= _MOST_WARNINGS:
            continue
        free = [
            label
            for label, redundancy in redundancies_of(subsystem).items()
            if not redundancy.uses_switch and _holds_spares(redundancy, subsystem)
        ]
        if free:
            warned += 1
            warn(
                f"the switch of '{subsystem.name}' does not apply to {' or '.join(free)}, whose spares come in "
                "perfectly and for free. That flatters it beside a type that uses the switch.",
                subsystem.place,
            )
