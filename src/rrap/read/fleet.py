"""Refuses, at the line that asks for them, more units than a subsystem can have."""

from collections.abc import Mapping

from rrap.errors import InputError
from rrap.model import Subsystem
from rrap.read.consistency import redundancies_of
from rrap.read.nodes import Node
from rrap.sizes import MAX_FLEET, MAX_UNITS
from rrap.units.fleet_scope import asks_for_fleet, fleet_refusal

UNIT_KEYS = ("max_units", "min_units", "k")


def _count(node: Node) -> float:
    """0 for what is no number, which the key's own reader reports."""
    try:
        return node.number()
    except InputError:
        return 0


def check_count(node: Node) -> None:
    """That one of `UNIT_KEYS` is not too large even for a fleet."""
    if _count(node) > MAX_FLEET:
        raise node.error(f"must be at most {MAX_UNITS:,}, or {MAX_FLEET:,} in a fleet, not {node.value}.")


def check_fleet(subsystem: Subsystem, fields: Mapping[str, Node]) -> None:
    """That a subsystem whose `fields` ask for a fleet can be one."""
    if asks_for_fleet(subsystem, redundancies_of(subsystem).values()) and (refusal := fleet_refusal(subsystem)):
        for key in UNIT_KEYS:
            if key in fields and _count(fields[key]) > MAX_UNITS:
                raise fields[key].error(f"{refusal} Otherwise, lower {key}.")
        key = "installed" if sum(subsystem.installed_counts) > MAX_UNITS else "k"
        raise InputError(f"{refusal} Otherwise, lower {key}.", subsystem.place)
