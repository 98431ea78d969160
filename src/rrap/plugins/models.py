"""Base classes for lifetimes and redundancy types."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap.arrays import Floats
from rrap.model import Switch
from rrap.plugins.base import Plugin


class Lifetime(Plugin):
    """The base class of distributions of one unit's life. Only `cdf` is required.

    Its fields are the parameters that a component's `lifetime` gives. Times are in the unit of the mission time.
    """

    kind: ClassVar[str] = "lifetime"

    def cdf(self, t: Floats) -> Floats:
        """The probability of failure by each time in `t` (any shape), accurate also where it is tiny."""
        raise NotImplementedError

    def sf(self, t: Floats) -> Floats:
        """The probability of surviving each time. Give it, accurate where it is tiny, for the MTTF of a heavy tail."""
        return 1 - self.cdf(t)

    def pdf(self, t: Floats) -> Floats:
        """The density at each positive time. By default, a numerical derivative of `cdf`."""
        step = 1e-4
        far_left, left, right, far_right = (self.cdf(t * math.exp(k * step)) for k in (-2, -1, 1, 2))
        return np.maximum(8 * (right - left) - (far_right - far_left), 0) / (12 * step * t)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """(size,): random lives, drawn with `rng` alone. By default, `cdf` inverted."""
        return self.quantile(rng.random(size))

    def quantile(self, probability: Floats) -> Floats:
        """The time by which each share of units in `probability` (any shape) has failed. By default, by bisection."""
        # Of the logarithm of the time, from 1e-100 to 1e100.
        low = np.full(np.shape(probability), -230.0)
        high = np.full(np.shape(probability), 230.0)
        with np.errstate(all="ignore"):
            for _ in range(52):
                middle = (low + high) / 2
                early = self.cdf(np.exp(middle)) < probability
                low = np.where(early, middle, low)
                high = np.where(early, high, middle)
        return np.exp(high)

    def constant_rate(self) -> float | None:
        """The failure rate if the lifetime is exponential, otherwise None."""
        return None

    def corners(self) -> tuple[float, ...]:
        """The positive times at which the density is not smooth. By default, the end of a time free of failures."""
        times = np.geomspace(1e-100, 1e100, 1000)
        with np.errstate(all="ignore"):
            for _ in range(7):
                failed = self.cdf(times)
                first = int(np.argmax(failed > 0))
                if not first:
                    return ()
                start = times[first - 1]
                times = np.linspace(start, times[first], 1000)
            # A probability that has only underflowed is hardly any larger a little later.
            return (float(start),) if self.cdf(np.array([start * 1.0001]))[0] > 1e-100 else ()


@dataclass(frozen=True)
class Group:
    """The units of one subsystem, as a redundancy type sees them."""

    active: tuple[Lifetime, ...]
    """The lifetime of each unit that runs from the start."""
    spares: tuple[Lifetime, ...]
    """The lifetime of each spare, in switching order."""
    time: float
    """The time at which the subsystem is judged."""
    switch: Switch = Switch()
    """What brings a spare in. Its `reliability` is the one that holds at `time`."""


class Redundancy(Plugin):
    """The base class of ways to make a subsystem redundant. Only `unreliability` is required.

    Its fields are the parameters that a subsystem's `redundancy` gives.
    """

    kind: ClassVar[str] = "redundancy"
    uses_switch: ClassVar[bool] = False
    """Whether the subsystem's switch acts, and its resources are charged."""
    uses_switch_rate: ClassVar[bool] = False
    """Whether it reads `Switch.failure_rate`. If not, it is given a `continuous` switch that is the same."""

    def active_counts(self, units: int) -> Iterable[int]:
        """How many of `units` may run from the start; the optimiser chooses. Empty if `units` is not allowed."""
        return (units,)

    def units_needed(self, units: int) -> int | None:
        """How many of `units` must be left, for a subsystem's `k` to be checked. None to have that measured."""
        return None

    def mixes_types(self) -> bool:
        """Whether one subsystem may hold units of different component types."""
        return True

    def order_matters(self, switch: Switch) -> bool:
        """Whether the order of the spares can change the unreliability."""
        return True

    def check(self, lifetime: Lifetime) -> None:
        """Raise ValueError, with the mend, for a lifetime that this type cannot model."""

    def unreliability(self, group: Group) -> float:
        """The probability that the subsystem has failed by `group.time`. Compute it directly, not as 1 - R."""
        raise NotImplementedError

    def sample(self, group: Group, size: int, rng: np.random.Generator) -> Floats:
        """(size,): simulated lives of the subsystem, drawn with `rng` alone. Optional; `rrap simulate` uses it."""
        raise NotImplementedError
