"""Finds measures by name, and says which quantities a system has."""

from __future__ import annotations

from rrap.errors import PluginError
from rrap.measures.quantities import ROUNDING, Amount, Magnitude, Probability, Quantity
from rrap.model import Spec, System
from rrap.plugins.create import plugin_class
from rrap.plugins.measure import Measure
from rrap.plugins.registry import canonical, current


def definition_fault(measure: type[Measure]) -> str | None:
    """What is wrong with a measure's class variables, if anything."""
    if measure.combination not in ("sum", "structure", "own"):
        return "its combination must be 'sum', 'structure' or 'own'"
    if measure.scale not in ("linear", "log"):
        return "its scale must be 'linear' or 'log'"
    if measure.combination == "structure" and not measure.complement:
        return "it combines through the structure, so it is a probability and needs a complement"
    if measure.combination == "sum" and measure.complement:
        return "probabilities do not add up, so a sum can have no complement"
    if measure.combination != "own" and measure.combine is not Measure.combine:
        return "it has a method combine, so its combination must be 'own'"
    if not 0 < measure.tie < 0.01:
        return "its tie must be above 0 and below 0.01"
    return None


def measure_class(name: str) -> type[Measure]:
    """The class of a measure that is known to exist."""
    measure = plugin_class(Measure, name)
    if fault := definition_fault(measure):
        raise PluginError(f"{current().find(Measure.kind, name)} is not well defined: {fault}.")
    return measure


def installed_measures(*, loaded_only: bool = False) -> dict[str, type[Measure]]:
    """Every measure that can be imported. With `loaded_only`, no plugin package is imported to find out."""
    found = {}
    for name in current().names(Measure.kind, loaded_only=loaded_only):
        try:
            found[name] = plugin_class(Measure, name)
        except PluginError:
            continue  # It is reported when it is asked for by name.
    return found


def find_measure(typed: str) -> tuple[str, bool] | None:
    """The measure that a name stands for, in any spelling, and whether the name is that of its complement."""
    name = canonical(typed)
    for loaded_only in (True, False):
        if name in current().names(Measure.kind, loaded_only=loaded_only):
            return name, False
        for known, measure in installed_measures(loaded_only=loaded_only).items():
            if measure.complement and canonical(measure.complement) == name:
                return known, True
    return None


def measure_specs(system: System) -> list[Spec]:
    """Each measure in use, with its top-level keys."""
    given = {spec.type: spec for spec in system.measures}
    return [given.get(name, Spec(name)) for name in system.measure_names]


def quantity_of(name: str) -> Quantity:
    """A measure's scale."""
    measure = measure_class(name)
    traits = (name, measure.label or name, measure.larger_is_better, measure.tie)
    if measure.complement:
        return Probability(*traits, measure.complement)
    return Magnitude(*traits) if measure.scale == "log" else Quantity(*traits)


def quantities_of(system: System) -> dict[str, Quantity]:
    """The measures in use and then the resources, by name."""
    measures = {name: quantity_of(name) for name in system.measure_names}
    return measures | {name: Amount(name, name, False, ROUNDING) for name in system.resource_names}


def objectives_of(system: System) -> list[Quantity]:
    quantities = quantities_of(system)
    return [quantities[name] for name in system.objectives]
