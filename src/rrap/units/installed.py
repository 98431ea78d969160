"""The units that a subsystem already has, and those that its stock lets it add."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from rrap.model import Option, Subsystem
from rrap.plugins.create import create
from rrap.plugins.models import Redundancy
from rrap.sizes import MAX_FLEET, MAX_UNITS
from rrap.units.counts import active_counts, mixing_fault, option_fault
from rrap.units.fleet_scope import asks_for_fleet
from rrap.units.redundancies.batched import units_needed


def arranged(subsystem: Subsystem, label: str, counts: Sequence[int], running: int) -> Option:
    """The option with `counts` units of each type, of which the first `running` in the order of the types run."""
    names = [component.name for component in subsystem.components]
    return _in_order(label, dict(zip(names, counts, strict=True)), running)


def _in_order(label: str, counts: dict[str, int], running: int) -> Option:
    units = list(Counter(counts).elements())
    return Option(label, dict(Counter(units[:running])), tuple(units[running:]))


def _is_allowed(subsystem: Subsystem, option: Option) -> bool:
    return not (mixing_fault(subsystem, option) or option_fault(subsystem, option))


def arrangements(subsystem: Subsystem, counts: Sequence[int]) -> Iterator[Option]:
    """These units under each redundancy type that allows so many, with the fewest running first."""
    for label, spec in zip(subsystem.labels, subsystem.redundancy, strict=True):
        for running in active_counts(create(Redundancy, spec), sum(counts)):
            yield arranged(subsystem, label, counts, running)


def installed_option(subsystem: Subsystem) -> Option | None:
    """How the installed units are arranged. None if there are none, or if they cannot work as they are.

    Where only their number is given, it is by the first redundancy type that can hold them, with as few running as it
    allows.
    """
    if not any(subsystem.installed_counts):
        return None
    if subsystem.installed:
        return subsystem.installed
    options = arrangements(subsystem, subsystem.installed_counts)
    return next((option for option in options if _is_allowed(subsystem, option)), None)


def _topped_up(subsystem: Subsystem, units: int, kinds: Sequence[int]) -> list[int] | None:
    """The installed counts, raised to `units` from the stock of each of `kinds` in turn. None if that cannot be."""
    counts = list(subsystem.installed_counts)
    for kind in kinds:
        stock = subsystem.components[kind].max_units
        wanted = counts[kind] + max(units - sum(counts), 0)
        counts[kind] = wanted if stock is None else min(wanted, stock)
    return counts if sum(counts) == units else None


def plain_option(subsystem: Subsystem, label: str, split: tuple[int, int], kind: int) -> Option | None:
    """An option with that `split` into running units and spares, which keeps the installed ones.

    Its new units are of type `kind` while the stock lasts. None if the subsystem does not allow it.
    """
    kinds = [kind, *range(len(subsystem.components))]
    counts = _topped_up(subsystem, sum(split), kinds)
    if counts is None:
        return None
    held = {component.name: count for component, count in zip(subsystem.components, counts, strict=True) if count}
    # With the most numerous type last, the spares are alike if they can be, which some lifetimes need.
    option = _in_order(label, dict(sorted(held.items(), key=lambda item: item[1])), split[0])
    return option if _is_allowed(subsystem, option) else None


def plain_options(subsystem: Subsystem, label: str, split: tuple[int, int]) -> Iterator[Option]:
    """The `plain_option` of each component type that has one."""
    for kind in range(len(subsystem.components)):
        if option := plain_option(subsystem, label, split, kind):
            yield option


def sizes_of(subsystem: Subsystem, *, as_fleet: bool = False) -> range:
    """The numbers of units that its settings, its installed units and its stock allow, other than none.

    With `as_fleet` it is taken for a fleet, even if it does not ask to be one.
    """
    redundancies = [create(Redundancy, spec) for spec in subsystem.redundancy]
    is_fleet = as_fleet or asks_for_fleet(subsystem, redundancies)
    most = subsystem.max_units or (MAX_FLEET if is_fleet else MAX_UNITS)
    stocks = [most if component.max_units is None else component.max_units for component in subsystem.components]
    fewest = max(subsystem.min_units, sum(subsystem.installed_counts))
    if is_fleet:
        fewest = max(fewest, min(map(units_needed, redundancies)))
    return range(fewest, min(most, sum(stocks)) + 1)


def fewest_with_holdings(subsystem: Subsystem) -> int | None:
    """The fewest units of an option that keeps the installed ones and stays within the stock. None if there is none."""
    redundancies = [create(Redundancy, spec) for spec in subsystem.redundancy]
    for units in sizes_of(subsystem):
        for label, redundancy in zip(subsystem.labels, redundancies, strict=True):
            for running in active_counts(redundancy, units)[-1:]:
                if any(plain_options(subsystem, label, (running, units - running))):
                    return units
    return None
