"""From a component of the model to its lifetime."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from rrap.model import Component, Range, complement
from rrap.plugins.create import create
from rrap.plugins.models import Lifetime
from rrap.units.lifetimes import Exponential

CERTAIN = 1e20
"""The cumulative hazard that stands for a reliability of 0."""


@dataclass(frozen=True)
class Fixed:
    """A reliability in its three forms, each at full relative accuracy."""

    reliability: float
    unreliability: float
    hazard: float

    @classmethod
    def of(cls, reliability: float) -> "Fixed":
        q = complement(reliability)
        hazard = -math.log1p(-q) if q < 0.5 else -math.log(reliability) if reliability else CERTAIN
        return cls(reliability, q, hazard)


def lifetime_of(component: Component, mission_time: float, values: Mapping[str, float] | None = None) -> Lifetime:
    """`values` sets decision variables by parameter name; one that it lacks is at its upper bound."""
    chosen = {name: bounds.high for name, bounds in component.ranges.items()} | dict(values or {})
    if component.lifetime:
        return create(Lifetime, replace(component.lifetime, parameters={**component.lifetime.parameters, **chosen}))
    reliability = chosen["reliability"] if isinstance(component.reliability, Range) else component.reliability
    assert reliability is not None
    return Exponential(rate=Fixed.of(reliability).hazard / mission_time)
