"""Gives a system that has been read other objectives or limits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from rrap.errors import Place
from rrap.measures.catalogue import find_measure
from rrap.model import Limit, System
from rrap.plugins.registry import canonical
from rrap.read.goals import checked_limit, overridden, read_limit, read_objectives
from rrap.read.measures import MeasureKeys
from rrap.read.nodes import from_data
from rrap.read.resources import with_coefficients


def _with_quantities(system: System, names: list[str]) -> System:
    """With each of the names a resource or a measure in use, if it can be either."""
    system = with_coefficients(system, names)
    resources = set(map(canonical, system.resource_names))
    measures = MeasureKeys()
    for name in names:
        found = None if canonical(name) in resources else find_measure(name)
        if found and found[0] not in system.measure_names:
            measures.use(found[0])
    # A key that the new measures read stays a resource if it is named as well.
    return with_coefficients(measures.added_to(system), names)


def adjust(
    system: System,
    objectives: Iterable[str] | str | None = None,
    min: Mapping[str, Any] | None = None,
    max: Mapping[str, Any] | None = None,
    pessimistic: bool | None = None,
) -> System:
    """The system with other objectives or limits. None leaves one as it is."""
    goals = [objectives] if isinstance(objectives, str) else list(objectives or ())
    names = [name for text in goals for name in str(text).split(",")]
    system = _with_quantities(system, [*names, *map(str, min or ()), *map(str, max or ())])
    if pessimistic is not None:
        system = replace(system, pessimistic=pessimistic)
    if objectives is not None:
        node = from_data({"objectives": goals}).entries()["objectives"]
        system = replace(system, objectives=read_objectives(node, system.resource_names))

    limits = {limit.name: limit for limit in system.limits}
    for side, given in from_data({"min": min or {}, "max": max or {}}).entries().items():
        for typed, node in given.entries().items():
            limit = replace(read_limit(typed, {side: node}, system.resource_names, node), place=Place())
            limits[limit.name] = overridden(limits.get(limit.name, Limit(limit.name)), limit)
    return replace(system, limits=tuple(map(checked_limit, limits.values())))
