"""One component type over the rows of a batch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.plugins.guard import blame, probabilities
from rrap.plugins.models import Lifetime
from rrap.units.lives.given import CERTAIN, Fixed
from rrap.units.lives.lifetimes import Exponential, gamma_of
from rrap.units.lives.service import without_own_tail
from rrap.units.lives.tails import with_tail

_ONE = np.ones(1)
_MOST_EXPOSURE = 1e100
"""Leaves room for the late times at which MTTF looks."""


class Aged(Lifetime):
    """Another lifetime, used up `speed` times as fast."""

    base: Lifetime
    speed: float

    def cdf(self, t: Floats) -> Floats:
        return self.base.cdf(t * self.speed)

    def sf(self, t: Floats) -> Floats:
        return self.base.sf(t * self.speed)

    def pdf(self, t: Floats) -> Floats:
        return self.base.pdf(t * self.speed) * self.speed

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return self.base.sample(size, rng) / self.speed

    def constant_rate(self) -> float | None:
        rate = self.base.constant_rate()
        return None if rate is None else rate * self.speed


def take_rows(values: Floats, rows: Ints | slice) -> Floats:
    """Some rows of an array that has either one value a row or a single value for all."""
    return values if len(values) == 1 else values[rows]


def _gamma_parameters(lifetime: Lifetime) -> tuple[float, float]:
    """The shape and the rate; NaN for a lifetime that is not gamma."""
    with blame(lifetime):
        rate = lifetime.constant_rate()
    if rate is not None:
        return 1.0, rate
    return gamma_of(lifetime) or (np.nan, np.nan)


@dataclass(frozen=True)
class UnitLives:
    """Every array has one value a row, or a single value for all rows."""

    time: float
    shape: Floats
    """Of the gamma distribution; NaN for any other."""
    nominal: Floats
    """The gamma rate times `time`."""
    lifetimes: Sequence[Lifetime] = ()
    """Empty for a component that has only a reliability."""
    given: tuple[Floats, Floats] | None = None
    """That reliability and its complement, which a round trip through the rate would blur."""
    speed: Floats = field(default_factory=lambda: _ONE)
    """How much faster than stated the units age; a later time of interest is the same thing."""

    @classmethod
    def of(cls, lifetimes: Sequence[Lifetime], time: float) -> UnitLives:
        """From one lifetime a row, or one for all rows."""
        gammas = [_gamma_parameters(lifetime) for lifetime in lifetimes]
        shape, rates = np.array(gammas, dtype=float).T
        return cls(time, shape, np.minimum(rates * time, _MOST_EXPOSURE), lifetimes)

    @classmethod
    def fixed(cls, reliability: float, time: float) -> UnitLives:
        """From a reliability at `time` that the file states."""
        exact = Fixed.of(reliability)
        given = np.array([exact.reliability]), np.array([exact.unreliability])
        return cls(time, _ONE, np.array([exact.hazard]), given=given)

    @classmethod
    def chosen(cls, reliability: Floats, time: float) -> UnitLives:
        """From a reliability at `time` that is a decision variable, with one value a row."""
        with np.errstate(divide="ignore"):
            hazard = np.minimum(0.0 - np.log(reliability), CERTAIN)
        return cls(time, _ONE, hazard, given=(reliability, 1 - reliability))

    @classmethod
    def chosen_unreliability(cls, unreliability: Floats, time: float) -> UnitLives:
        """As `chosen`, where the decision variable is the complement."""
        with np.errstate(divide="ignore"):
            hazard = np.minimum(0.0 - np.log1p(-unreliability), CERTAIN)
        return cls(time, _ONE, hazard, given=(1 - unreliability, unreliability))

    def with_hazard_times(self, factor: float) -> UnitLives:
        """For units that have only a reliability: with that raised to the power `factor`."""
        return self if factor == 1 else replace(self, nominal=self.nominal * factor, given=None)

    def aged(self, speed: Floats) -> UnitLives:
        """The same units, used up `speed` times as fast."""
        return replace(self, speed=self.speed * speed, given=None)

    def take(self, rows: Ints) -> UnitLives:
        """The units of these rows."""
        lifetimes = self.lifetimes if len(self.lifetimes) <= 1 else [self.lifetimes[row] for row in rows]
        given = self.given and (take_rows(self.given[0], rows), take_rows(self.given[1], rows))
        shape = take_rows(self.shape, rows)
        nominal = take_rows(self.nominal, rows)
        speed = take_rows(self.speed, rows)
        return UnitLives(self.time, shape, nominal, lifetimes, given, speed)

    @cached_property
    def exposure(self) -> Floats:
        """The gamma rate times the age at the time of interest."""
        return self.nominal * self.speed

    @cached_property
    def _exponential(self) -> bool:
        return self.shape is _ONE or bool((self.shape == 1).all())

    @cached_property
    def unreliability(self) -> Floats:
        """Of one unit at the time of interest."""
        if self.given:
            return self.given[1]
        if self._exponential:
            return -np.expm1(-self.exposure)
        times = self.time * self.speed
        first = self.lifetimes[0]
        with blame(first):
            if len(self.lifetimes) == 1:
                return probabilities(first, first.cdf(times), times.shape)
            each = np.broadcast_to(times, len(self.lifetimes))[:, None]
            values = [unit.cdf(t) for unit, t in zip(self.lifetimes, each, strict=True)]
            return probabilities(first, values, each.shape)[:, 0]

    @cached_property
    def reliability(self) -> Floats:
        """Of one unit at the time of interest."""
        if self.given:
            return self.given[0]
        return np.exp(-self.exposure) if self._exponential else 1 - self.unreliability

    @cached_property
    def hazard(self) -> Floats:
        """Minus the log of the reliability."""
        if self._exponential:
            return self.exposure
        with np.errstate(divide="ignore"):
            return np.minimum(-np.log1p(-self.unreliability), CERTAIN)

    @property
    def doomed(self) -> bool:
        """Whether the first row's unit is all but certain to have failed by the time of interest."""
        if self.shape[0] > 0:
            # This bound on the gamma tail spares importing scipy.
            return bool(self.exposure[0] > 28 + self.shape[0] + 7 * self.shape[0] ** 0.5)
        return bool(self.unreliability[0] > 1 - 1e-15)

    def stated(self, row: int) -> tuple[Lifetime, float]:
        """A row's lifetime as stated, and the age that it has reached at the time of interest."""
        age = self.time * float(self.speed[row % len(self.speed)])
        if self.lifetimes:
            return self.lifetimes[row % len(self.lifetimes)], age
        return Exponential(rate=float(self.nominal[row % len(self.nominal)]) / self.time), age

    def survival(self, row: int, ages: Floats, *, quiet: bool = False) -> Floats:
        """A row's reliability at multiples of the time of interest that rise evenly in log time."""
        lifetime, age = self.stated(row)
        with blame(lifetime), np.errstate(all="ignore"):
            curve = probabilities(lifetime, lifetime.sf(age * ages), ages.shape)
        rough = without_own_tail(lifetime)
        if rough is None:
            return curve
        doubt = f"{type(rough).__name__} has a heavy tail, which is lost in its cdf. Give it a method sf."
        return with_tail(curve, ages, None if quiet else doubt)

    def lifetime(self, row: int, stretch: float = 1.0) -> Lifetime:
        """A row's lifetime on the real clock, given how much of `speed` is only a later time of interest."""
        lifetime, _ = self.stated(row)
        speed = float(self.speed[row % len(self.speed)]) / stretch
        return lifetime if speed == 1 else Aged(base=lifetime, speed=speed)
