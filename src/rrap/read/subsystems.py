"""Reads one subsystem."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rrap.errors import InputError, suggest
from rrap.model import Component, Subsystem, Switch, complement
from rrap.plugins.create import create
from rrap.plugins.guard import blame
from rrap.plugins.models import Redundancy
from rrap.plugins.registry import canonical
from rrap.read.components import REMARKS, SETTINGS, read_component
from rrap.read.measures import MeasureKeys
from rrap.read.nodes import Faults, Node
from rrap.read.specs import read_spec
from rrap.read.text import warn
from rrap.sizes import MAX_COMPONENTS, MAX_UNITS
from rrap.units.counts import active_counts
from rrap.units.given import lifetime_of

SUBSYSTEM_KEYS = ("name", "components", *SETTINGS, *REMARKS)
SWITCHES = ("perfect", "on_demand", "continuous", "continuous_bound")


def read_switch(node: Node) -> Switch:
    faults = Faults()
    fields = {"type": node}
    if isinstance(node.value, dict):
        fields = node.fields(("type", "reliability"), faults, open_ended=True)
    faults.check()
    if "type" not in fields and "reliability" in fields:
        raise node.error(f"say how the switch fails: add 'type', one of {', '.join(SWITCHES[1:])}.")
    kind: Any = canonical(fields["type"].text("a switch type")) if "type" in fields else "perfect"
    if kind not in SWITCHES:
        raise fields["type"].error(f"unknown switch '{fields['type'].value}'. {suggest(kind, SWITCHES)}")
    others = {key: item for key, item in fields.items() if key not in ("type", "reliability")}
    if "reliability" not in fields and kind != "perfect":
        near = [key for key in others if suggest(key, ["reliability"]).startswith("Did")]
        if near:
            raise others[near[0]].error(f"unknown key '{near[0]}'. Did you mean 'reliability'?")
        raise node.error(f"this switch needs a reliability. Write {{type: {kind}, reliability: 0.99}}.")
    reliability = fields["reliability"].number(0, 1) if "reliability" in fields else 1.0
    if kind == "perfect" and complement(reliability):
        raise fields["reliability"].error("a perfect switch never fails. Remove this, or change the type.")
    return Switch(kind, reliability, {key: item.number() for key, item in others.items()})


def read_settings(fields: Mapping[str, Node], faults: Faults) -> dict[str, Any]:
    """The settings among `fields`, as arguments of `Subsystem`."""
    settings: dict[str, Any] = {}
    for key, node in fields.items():
        with faults:
            if key == "redundancy":
                specs = [read_spec(Redundancy, item) for item in node.several()]
                settings[key] = tuple(spec for i, spec in enumerate(specs) if spec not in specs[:i])
            elif key in ("min_units", "max_units"):
                settings[key] = node.whole(1, MAX_UNITS)
            elif key == "mixing":
                settings[key] = node.flag()
            elif key == "switch":
                settings[key] = read_switch(node)
    return settings


def read_components(
    node: Node, shared: Mapping[str, Component | None], mission_time: float, measures: MeasureKeys, faults: Faults
) -> tuple[Component, ...]:
    """Those that could be read. A shared type that could not is None in `shared`."""
    items, found = node.items("a list of components"), dict[str, Component]()
    if len(items) > MAX_COMPONENTS:
        raise node.error(f"a subsystem may have at most {MAX_COMPONENTS} component types. Drop some.")
    for item in items:
        with faults:
            if isinstance(item.value, str) and item.name() not in shared:
                mend = suggest(item.name(), shared) if shared else "Define it in a top-level 'components' list."
                raise item.error(f"unknown shared component '{item.name()}'. {mend}")
            component = (
                shared[item.name()] if isinstance(item.value, str) else read_component(item, mission_time, measures)
            )
            if component and component.name in found:
                first = found[component.name].place.line
                where = f", also on line {first}" if first else ""
                raise item.error(f"component '{component.name}' is in this subsystem twice{where}. Rename one.")
            if component:
                found[component.name] = component
    return tuple(found.values())


def check_subsystem(subsystem: Subsystem, own: Mapping[str, Node], mission_time: float) -> None:
    """That the settings agree with each other and with the components. `own` excludes the defaults."""
    low, high = subsystem.min_units, subsystem.max_units or MAX_UNITS
    if low > high:
        raise InputError(f"min_units ({low}) is above max_units ({high}). Change one.", subsystem.place)
    rules = [create(Redundancy, spec) for spec in subsystem.redundancy]
    unusable = []
    for rule, label in zip(rules, subsystem.labels, strict=True):
        if not any(active_counts(rule, n) for n in range(low, high + 1)):
            unusable.append(label)
        for component in subsystem.components if type(rule).check is not Redundancy.check else ():
            for end in ("low", "high"):
                values = {name: getattr(bounds, end) for name, bounds in component.ranges.items()}
                with blame(rule):
                    try:
                        rule.check(lifetime_of(component, mission_time, values))
                    except ValueError as error:
                        message = f"{label} in subsystem '{subsystem.name}' cannot use component '{component.name}'"
                        raise InputError(f"{message}: {str(error).rstrip('.')}.", component.place) from None
    if unusable:
        message = f"{' or '.join(unusable)} allows no number of units from {low} to {high}. "
        message += "Change min_units, max_units or the type's parameters."
        if len(unusable) == len(rules):
            raise InputError(message, subsystem.place)
        warn(message, subsystem.place)
    if "switch" in own and subsystem.switch != Switch() and not any(rule.uses_switch for rule in rules):
        warn(
            f"{' or '.join(subsystem.labels)} redundancy uses no switch, so this one is ignored.",
            own["switch"].place,
        )
