"""Reads the doubt about a component's failure rate."""

from rrap.model import Component, Uncertainty
from rrap.read.format import UNCERTAINTY_KEYS
from rrap.read.nodes import Node
from rrap.read.times import in_base
from rrap.units.lives.given import stated_lifetime

_SLACK = 1 + 1e-9
"""A rate that is worked out from a reliability or a mean life may miss the end of its interval by rounding."""


def read_uncertainty(node: Node, component: Component, mission_time: float) -> Uncertainty:
    """In multiples of the component's stated rate, however it is given."""
    fields = node.checked_fields(UNCERTAINTY_KEYS)
    if len(fields) != 1:
        raise node.error("give one of 'error_factor: 3', 'failure_rate: [low, high]' or 'factor: [low, high]'.")
    key, given = fields.popitem()
    if key == "error_factor":
        factor = UNCERTAINTY_KEYS[key].read(given)
        return Uncertainty("lognormal", 1 / factor, factor)

    ends = given.items("[low, high]")
    if len(ends) != 2:
        raise given.error("give two numbers: [low, high].")
    if key == "failure_rate":
        ends = [in_base(end, "rate") for end in ends]
    low, high = (end.number(0) for end in ends)
    stated = 1.0 if key == "factor" else stated_lifetime(component, mission_time).constant_rate()
    if not stated or (key == "failure_rate" and component.ranges):
        raise given.error("this component has no single failure rate. Give multiples instead: 'factor: [0.5, 2]'.")
    if not (low <= stated * _SLACK and stated <= high * _SLACK):
        raise given.error(f"the interval must run from low to high and hold the stated value, {stated:.6g}.")
    return Uncertainty("interval", low / stated, high / stated)
