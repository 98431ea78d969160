"""Reads one component type."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from rrap.errors import suggest
from rrap.model import Component, Range, Spec, Uncertainty
from rrap.model.probability import NearOne, complement
from rrap.plugins.models import Lifetime
from rrap.plugins.registry import canonical
from rrap.read.measures import MeasureKeys
from rrap.read.nodes import Faults, Node
from rrap.read.specs import instance, parse_spec
from rrap.units.given import lifetime_of

LIFE_KEYS = ("reliability", "lifetime", "failure_rate", "mtbf", "mttf")
REMARKS = ("description", "note", "notes", "comment")
SETTINGS = ("redundancy", "min_units", "max_units", "mixing", "switch")
COMPONENT_KEYS = ("name", *LIFE_KEYS, "standby", "uncertainty", *REMARKS)


def read_range(node: Node, low: float | None = None, high: float | None = None) -> float | Range:
    if not isinstance(node.value, dict):
        return node.number(low, high)
    faults = Faults()
    fields = node.fields(("min", "max"), faults)
    faults.check()
    least, most = (node.need(fields, key).number(low, high) for key in ("min", "max"))
    if least > most:
        raise node.error(f"min ({least:g}) is above max ({most:g}). Swap them.")
    if isinstance(least, NearOne) and least == most and complement(least) != complement(most):
        raise node.error("this range is too near 1 to search. Give a range of failure rates instead.")
    return least if least == most else Range(least, most)


def _parameter(node: Node) -> Any:
    is_range = isinstance(node.value, dict) and {"min", "max"} & set(map(canonical, node.value))
    return read_range(node) if is_range else node.data()


def _lifetime(key: str, node: Node) -> Spec:
    if key == "lifetime":
        spec = parse_spec(Lifetime, node, _parameter)
    else:
        spec = Spec("exponential", {key: read_range(node, 0)})
    for end in ("low", "high"):
        values = {name: getattr(v, end) if isinstance(v, Range) else v for name, v in spec.parameters.items()}
        instance(Lifetime, replace(spec, parameters=values), node)
    return spec


def _uncertainty(node: Node, component: Component, mission_time: float) -> Uncertainty:
    faults = Faults()
    fields = node.fields(("error_factor", "failure_rate", "factor"), faults)
    faults.check()
    if len(fields) != 1:
        raise node.error("give one of 'error_factor: 3', 'failure_rate: [low, high]' or 'factor: [low, high]'.")
    ((key, given),) = fields.items()
    if key == "error_factor":
        factor = given.number(1, 1e6)
        return Uncertainty("lognormal", 1 / factor, factor)
    if len(ends := given.items("[low, high]")) != 2:
        raise given.error("give two numbers: [low, high].")
    low, high = (end.number(0) for end in ends)
    stated = 1.0 if key == "factor" else lifetime_of(component, mission_time).constant_rate()
    if not stated or (key == "failure_rate" and component.ranges):
        raise given.error("this component has no single failure rate. Give multiples instead: 'factor: [0.5, 2]'.")
    if not low <= stated * (1 + 1e-9) or not stated <= high * (1 + 1e-9):
        raise given.error(f"the interval must run from low to high and hold the stated value, {stated:.6g}.")
    return Uncertainty("interval", low / stated, high / stated)


def read_component(node: Node, mission_time: float, measures: MeasureKeys, *, shared: bool = False) -> Component:
    faults = Faults()
    fields = node.fields([*COMPONENT_KEYS, *measures.fields["component"]], faults, open_ended=True)
    others = {key: item for key, item in fields.items() if key not in COMPONENT_KEYS}
    name, life, values, standby = "", dict[str, Any](), {}, {}
    with faults:
        name = node.need(fields, "name").name()
    with faults:
        given = [key for key in LIFE_KEYS if key in fields]
        if len(given) > 1:
            raise fields[given[1]].error(f"give '{given[0]}' or '{given[1]}', not both.")
        if not given:
            near = [(key, hint) for key in others if (hint := suggest(key, LIFE_KEYS)).startswith("Did")]
            if near:
                raise others.pop(near[0][0]).error(f"unknown key '{near[0][0]}'. {near[0][1]}")
            raise node.error("give the component a 'reliability' or a 'lifetime'.")
        if given == ["reliability"]:
            life["reliability"] = read_range(fields["reliability"], 0, 1)
        else:
            life["lifetime"] = _lifetime(given[0], fields[given[0]])
    keys = None
    with faults:
        keys = measures.read("component", fields, node)
    for key, item in others.items():
        if key in measures.fields["component"]:
            # A number stays at hand, for a formula or a limit that names it too.
            if keys and isinstance(keys[key], float):
                values[key] = keys[key]
            continue
        with faults:
            if canonical(key) in SETTINGS or canonical(key) in measures.fields["subsystem"]:
                raise item.error(f"'{key}' belongs to the subsystem, not to a component. Move it up.")
            if isinstance(item.value, dict) and (hint := suggest(key, COMPONENT_KEYS)).startswith("Did"):
                raise item.error(f"unknown key '{key}'. {hint}")
            values[key] = item.number()
    with faults:
        for key, item in (
            fields["standby"].entries("what a spare uses, as {cost: 2}").items() if "standby" in fields else ()
        ):
            if key not in others:
                raise item.error(f"the component has no resource '{key}'. {suggest(key, others)}")
            standby[key] = item.number()
    faults.check()
    doubt = None
    if "uncertainty" in fields:
        doubt = _uncertainty(fields["uncertainty"], Component(name, **life), mission_time)
    return Component(
        name, **life, values=values, standby=standby, shared=shared, uncertainty=doubt, keys=keys, place=node.place
    )
