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
        """From a reliability as typed. The hazard comes from whichever of it and its complement is smaller."""
        q = complement(reliability)
        if q < 0.5:
            hazard = -math.log1p(-q)
        elif reliability:
            hazard = -math.log(reliability)
        else:
            hazard = CERTAIN
        return cls(reliability, q, hazard)


def lifetime_of(component: Component, mission_time: float, values: Mapping[str, float] | None = None) -> Lifetime:
    """The component's lifetime; for one that has only a reliability, the exponential that gives it.

    `values` sets decision variables by parameter name; one that it lacks is at its upper bound.
    """
    chosen = {name: bounds.high for name, bounds in component.ranges.items()} | dict(values or {})
    if component.lifetime:
        return create(Lifetime, replace(component.lifetime, parameters={**component.lifetime.parameters, **chosen}))
    reliability = chosen["reliability"] if isinstance(component.reliability, Range) else component.reliability
    assert reliability is not None
    return Exponential(rate=Fixed.of(reliability).hazard / mission_time)
