"""Reads a subsystem's switch."""

from collections.abc import Mapping
from typing import Any

from rrap.errors import InputError, suggest
from rrap.model import Switch, complement
from rrap.plugins.registry import canonical
from rrap.read.declaration import simple_keys
from rrap.read.format import SWITCH_KEYS
from rrap.read.hints import near_miss
from rrap.read.nodes import Node

_TYPES = SWITCH_KEYS["type"].choices
_SIMPLE_KEYS = simple_keys(SWITCH_KEYS, but=["type"])


def read_switch(node: Node) -> Switch:
    """From the name of a type, or a mapping whose undeclared keys are resources."""
    fields = node.checked_fields(SWITCH_KEYS, open_ended=True) if isinstance(node.value, dict) else {"type": node}
    switch_type = _read_type(node, fields)
    others = {key: item for key, item in fields.items() if key not in SWITCH_KEYS}
    rate_is_enough = "failure_rate" in fields and switch_type != "on_demand"
    if switch_type != "perfect" and "reliability" not in fields and not rate_is_enough:
        raise _no_reliability(node, switch_type, others)
    given = {name: key.read(fields[name]) for name, key in _SIMPLE_KEYS.items() if name in fields}
    if switch_type == "perfect" and complement(given.get("reliability", 1.0)):
        raise fields["reliability"].error("a perfect switch never fails. Remove this, or change the type.")
    if switch_type == "perfect" and given.get("failure_rate"):
        raise fields["failure_rate"].error("a perfect switch never fails. Remove this, or remove the type.")
    resources = {key: item.number() for key, item in others.items()}
    return Switch(switch_type, resources=resources, **given)


def _read_type(node: Node, fields: Mapping[str, Node]) -> Any:
    if "type" not in fields:
        if "failure_rate" in fields:
            return "on_demand" if "reliability" in fields else "continuous"
        if "reliability" in fields:
            fallible = [name for name in _TYPES if name != "perfect"]
            raise node.error(f"say how the switch fails: add 'type', one of {', '.join(fallible)}.")
        return SWITCH_KEYS["type"].default
    word = canonical(fields["type"].text("a switch type"))
    if fields["type"].is_number:
        raise fields["type"].error(
            f"say how the switch fails, as in {{type: on_demand, reliability: {fields['type'].value}}}."
        )
    if word not in _TYPES:
        raise fields["type"].error(f"unknown switch '{fields['type'].value}'. {suggest(word, _TYPES)}")
    return word


def _no_reliability(node: Node, switch_type: str, others: Mapping[str, Node]) -> InputError:
    for key, item in others.items():
        if hint := near_miss(key, ["reliability"]):
            return item.error(f"unknown key '{key}'. {hint}")
    return node.error(f"this switch needs a reliability. Write {{type: {switch_type}, reliability: 0.99}}.")
