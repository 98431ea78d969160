"""How the units of a subsystem work together, in the form that the general methods and the simulation take."""

import math
from typing import NamedTuple

from rrap.model import Switch


class Arrangement(NamedTuple):
    """Some units run, and the others wait as spares, which go in in their order."""

    needed: int
    """The subsystem fails when fewer run."""
    kept: int
    """A spare goes in when fewer run."""
    dormancy: float = 0.0
    """How fast a warm spare ages, as a share of the clock."""
    warm_spares: float = math.inf
    """How many of the spares are warm: the first of those that are left."""
    load_exponent: float = 0.0
    """With i units running, each ages at (needed / i) to this power."""
    drops_one_of_two: bool = False
    """Whether, when two units are left, one is switched off for good."""

    def speed(self, running: int) -> float:
        """How fast each of that many running units ages."""
        return (self.needed / running) ** self.load_exponent


class Changeover(NamedTuple):
    """A switch that, once it has failed in either way, brings no further spare in."""

    succeeds: float = 1.0
    """The probability, at each demand."""
    fails: float = 0.0
    """The complement of that."""
    wear: float = 0.0
    """The rate at which it fails while it waits, per time of interest."""

    @classmethod
    def of(cls, switch: Switch, wear: float) -> "Changeover":
        """`wear` is the switch's waiting hazard at the time of interest, which may be infinite."""
        if wear == math.inf:
            return cls(0.0, 1.0)
        return cls(math.exp(-switch.demand_hazard), -math.expm1(-switch.demand_hazard), wear)
