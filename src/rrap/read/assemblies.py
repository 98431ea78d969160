"""A unit that is made of several parts, all of them needed: what it uses, and what a part may not have."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from rrap.errors import InputError
from rrap.model import Component
from rrap.plugins.registry import canonical
from rrap.read.hints import near_miss
from rrap.read.text import warn


def _exact_sum(amounts: Iterable[float], times: int = 1) -> float:
    """Of the decimals that were typed, so that three times 0.1 is 0.3."""
    return float(times * sum(Fraction(repr(amount)) for amount in amounts))


def _times(amounts: Mapping[str, float], quantity: int) -> dict[str, float]:
    return {key: _exact_sum([amount], quantity) for key, amount in amounts.items()}


def multiplied(component: Component) -> Component:
    """From a component whose amounts are those of one part, the same with those of its whole `quantity`."""
    if component.quantity == 1:
        return component
    values = _times(component.values, component.quantity)
    standby = _times(component.standby, component.quantity)
    return replace(component, values=values, standby=standby, coefficients=component.values)


def check_part(part: Component, coefficients: Collection[str]) -> None:
    """Refuses what only a whole unit can have. `coefficients` are the canonical names that are not added up."""
    if part.ranges:
        mend = "Give it one value, or make the part a subsystem of its own."
        raise InputError(f"a part of an assembly cannot have a range for '{min(part.ranges)}'. {mend}", part.place)
    whole_only = {"uncertainty": part.uncertainty, "installed": part.installed, "max_units": part.max_units is not None}
    refused = [key for key, given in whole_only.items() if given]
    refused += [key for key in part.values if canonical(key) in coefficients]
    if refused:
        raise InputError(f"a part cannot have '{refused[0]}'. Give it to the assembly as a whole.", part.place)


def _check_same_keys(parts: Sequence[Component], keys: Collection[str]) -> None:
    """So that a misspelt key never counts as zero."""
    for part in parts:
        for key in keys:
            if key not in part.values:
                own = next((name for name in part.values if near_miss(name, [key])), None)
                mend = f"Is '{own}' the same key?" if own else "Add it, with 0 if none is used."
                raise InputError(f"'{key}' is missing, though other parts have it. {mend}", part.place)


def assembled(assembly: Component, optional: Collection[str]) -> Component:
    """The assembly with what its parts use added to its own amounts. A part need not have the `optional` keys."""
    keys = dict.fromkeys(key for part in assembly.parts for key in part.values)
    _check_same_keys(assembly.parts, [key for key in keys if key not in optional])
    values = dict(assembly.values)
    standby = dict(assembly.standby)
    for key in keys:
        of_parts = [part.values[key] for part in assembly.parts if key in part.values]
        if values.get(key) and values[key] == _exact_sum(of_parts):
            warn(f"the assembly's own '{key}' is added to its parts'. If it is their total, remove it.", assembly.place)
        owners = [each for each in (assembly, *assembly.parts) if key in each.values]
        values[key] = _exact_sum(each.values[key] for each in owners)
        if any(key in each.standby for each in owners):
            standby[key] = _exact_sum(each.standby.get(key, each.values[key]) for each in owners)
    return replace(assembly, values=values, standby=standby)
