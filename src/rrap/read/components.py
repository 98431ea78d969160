"""Reads component types."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rrap.errors import InputError, suggest
from rrap.model import Component, Range, Spec
from rrap.model.probability import NearOne, complement
from rrap.plugins.models import Lifetime
from rrap.plugins.registry import canonical
from rrap.read.declaration import Key, read_simple, simple_keys
from rrap.read.format import COMPONENT_KEYS, LIFE_KEYS, SETTINGS
from rrap.read.hints import near_miss
from rrap.read.measures import MeasureKeys
from rrap.read.nodes import Faults, Node
from rrap.read.specs import create_at, parse_spec
from rrap.read.uncertainty import read_uncertainty

SIMPLE_COMPONENT_KEYS = simple_keys(COMPONENT_KEYS)
_ENDS = ("min", "max")


class ComponentReader:
    """Reads the component types of one problem, once it is known which measures are in use."""

    def __init__(self, mission_time: float, measures: MeasureKeys) -> None:
        self._mission_time = mission_time
        self._measures = measures
        self._known = dict.fromkeys([*COMPONENT_KEYS, *measures.fields["component"]])

    def read(self, node: Node, *, shared: bool = False) -> Component:
        """Raises one `InputError` for all that is wrong with it."""
        faults = Faults()
        fields = node.fields(self._known, faults, open_ended=True)
        others = {key: item for key, item in fields.items() if key not in COMPONENT_KEYS}
        given = read_simple(SIMPLE_COMPONENT_KEYS, fields, faults)
        with faults:
            given["name"] = node.need(fields, "name").name()
        with faults:
            given |= _read_life(node, fields, others)
        with faults:
            given["keys"] = self._measures.read("component", fields, node)
        given["values"] = self._read_values(others, given.get("keys") or {}, faults)
        if "standby" in fields:
            with faults:
                given["standby"] = _read_standby(fields["standby"], others)
        faults.check()
        component = Component(**given, shared=shared, place=node.place)
        if "uncertainty" not in fields:
            return component
        return replace(component, uncertainty=read_uncertainty(fields["uncertainty"], component, self._mission_time))

    def _read_values(self, others: Mapping[str, Node], measured: Mapping[str, Any], faults: Faults) -> dict[str, float]:
        """The resources and coefficients. `measured` is what has been read for the measures."""
        values = {}
        for key, node in others.items():
            if key not in self._measures.fields["component"]:
                with faults:
                    values[key] = self._read_value(key, node)
            elif isinstance(measured.get(key), float):
                # A measure's number stays at hand, for a formula or a limit that names it too.
                values[key] = measured[key]
        return values

    def _read_value(self, key: str, node: Node) -> float:
        spelling = canonical(key)
        if spelling in SETTINGS or spelling in self._measures.fields["subsystem"]:
            raise node.error(f"'{key}' belongs to the subsystem, not to a component. Move it up.")
        if isinstance(node.value, dict) and (hint := near_miss(key, COMPONENT_KEYS)):
            raise node.error(f"unknown key '{key}'. {hint}")
        return node.number()


def _read_life(node: Node, fields: Mapping[str, Node], others: dict[str, Node]) -> dict[str, Any]:
    """The `reliability` or the `lifetime`, as an argument of `Component`."""
    given = [key for key in LIFE_KEYS if key in fields]
    if not given:
        raise _no_life(node, others)
    if len(given) > 1:
        raise fields[given[1]].error(f"give '{given[0]}' or '{given[1]}', not both.")
    key = given[0]
    if key == "reliability":
        return {"reliability": _read_range(fields[key], COMPONENT_KEYS[key])}
    return {"lifetime": _read_lifetime(key, fields[key])}


def _no_life(node: Node, others: dict[str, Node]) -> InputError:
    """A misspelt key is taken out of `others`, so that it is not reported again as a resource."""
    for key in others:
        if hint := near_miss(key, LIFE_KEYS):
            return others.pop(key).error(f"unknown key '{key}'. {hint}")
    return node.error("give the component a 'reliability' or a 'lifetime'.")


def _read_range(node: Node, key: Key | None = None) -> float | Range:
    """A number or `{min, max}`, within the bounds of the key if it is a declared one."""
    read_number = key.read if key else Node.number
    if not isinstance(node.value, dict):
        return read_number(node)
    fields = node.checked_fields(_ENDS)
    least = read_number(node.need(fields, "min"))
    most = read_number(node.need(fields, "max"))
    if least > most:
        raise node.error(f"min ({least:g}) is above max ({most:g}). Swap them.")
    if isinstance(least, NearOne) and least == most and complement(least) != complement(most):
        raise node.error("this range is too near 1 to search. Give a range of failure rates instead.")
    return least if least == most else Range(least, most)


def _read_parameter(node: Node) -> Any:
    is_range = isinstance(node.value, dict) and any(canonical(key) in _ENDS for key in node.value)
    return _read_range(node) if is_range else node.data()


def _read_lifetime(key: str, node: Node) -> Spec:
    """Its parameters are checked at both ends of their ranges."""
    if key == "lifetime":
        spec = parse_spec(Lifetime, node, _read_parameter)
    else:
        spec = Spec("exponential", {key: _read_range(node, COMPONENT_KEYS[key])})
    ranges = {name: value for name, value in spec.parameters.items() if isinstance(value, Range)}
    if not ranges:
        create_at(Lifetime, spec, node)
        return spec
    for end in ("low", "high"):
        values = {name: getattr(bounds, end) for name, bounds in ranges.items()}
        create_at(Lifetime, replace(spec, parameters={**spec.parameters, **values}), node)
    return spec


def _read_standby(node: Node, resources: Mapping[str, Node]) -> dict[str, float]:
    amounts = {}
    for key, item in node.entries("what a spare uses, as {cost: 2}").items():
        if key not in resources:
            raise item.error(f"the component has no resource '{key}'. {suggest(key, resources)}")
        amounts[key] = item.number()
    return amounts
