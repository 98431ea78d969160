"""From a component of the model to its lifetime."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from rrap.model import Component, complement
from rrap.model.probability import opposite
from rrap.plugins.create import create
from rrap.plugins.models import Lifetime
from rrap.units.lives.lifetimes import Exponential
from rrap.units.lives.service import Needed, all_needed, in_service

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


def stated_lifetime(component: Component, mission_time: float, values: Mapping[str, float] | None = None) -> Lifetime:
    """The lifetime before the component's duty cycle, age and quantity. A reliability stands for an exponential one.

    `values` sets decision variables by parameter name; one that it lacks is at its upper bound.
    """
    if component.parts:
        return all_needed([Needed(lifetime_of(part, mission_time), 1) for part in component.parts])
    chosen = {name: bounds.high for name, bounds in component.ranges.items()} | dict(values or {})
    if component.lifetime:
        return create(Lifetime, replace(component.lifetime, parameters={**component.lifetime.parameters, **chosen}))
    if component.unreliability:
        chosen["reliability"] = opposite(chosen["unreliability"])
    reliability = chosen.get("reliability", component.reliability)
    assert isinstance(reliability, int | float)
    return Exponential(rate=Fixed.of(reliability).hazard / mission_time)


def lifetime_of(component: Component, mission_time: float, values: Mapping[str, float] | None = None) -> Lifetime:
    """The lifetime of a whole unit, from the start of the mission. `values` is as for `stated_lifetime`."""
    stated = stated_lifetime(component, mission_time, values)
    one_part = in_service(stated, component.duty_cycle, component.age)
    return all_needed([Needed(one_part, component.quantity)])
