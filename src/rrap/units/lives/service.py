"""Lifetimes that are made of others: one that is used part of the time or is already old, and several in series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats
from rrap.plugins.guard import blame, checked, probabilities
from rrap.plugins.models import Lifetime
from rrap.units.lives.lifetimes import BuiltInLifetime, Exponential, Gamma, Weibull, gamma_of, has_corner
from rrap.units.lives.mass import Distribution, mass_after

_DEAD = 1e3
"""A cumulative hazard at which the reliability is already zero."""
_MOST_DRAWS = 64
"""Lives that are drawn for one sample. With more, it is quicker to invert the distribution function."""


def _call(lifetime: Lifetime, method: str, t: Floats) -> Floats:
    """A plugin's fault is blamed on the plugin, and not on the lifetime that is made of it."""
    check: Callable[..., Floats] = checked if method == "pdf" else probabilities
    with blame(lifetime), np.errstate(all="ignore"):
        return check(lifetime, getattr(lifetime, method)(t), np.shape(t))


def _draw(lifetime: Lifetime, size: int, rng: np.random.Generator) -> Floats:
    with blame(lifetime):
        return checked(lifetime, lifetime.sample(size, rng), (size,))


def _constant_rate(lifetime: Lifetime) -> float | None:
    with blame(lifetime):
        return lifetime.constant_rate()


def share_surviving(lifetime: Lifetime, age: float) -> float:
    """The probability that a new unit lasts until that age."""
    return float(_call(lifetime, "sf", np.array([age]))[0])


class InService(Lifetime):
    """What is left of a life that has lasted for `age`, on a clock that runs at `duty_cycle`.

    The reliability is S(age + duty_cycle t) / S(age), where S is that of `base`.
    """

    base: Lifetime
    duty_cycle: float
    age: float
    survivors: float
    """S(age)."""

    def cdf(self, t: Floats) -> Floats:
        if not self.age:
            return _call(self.base, "cdf", self.duty_cycle * t)
        if not self.survivors:
            return np.ones(np.shape(t))
        sf = None if without_own_tail(self.base) else partial(_call, self.base, "sf")
        distribution = Distribution(partial(_call, self.base, "cdf"), sf, partial(_call, self.base, "pdf"))
        mass = mass_after(distribution, self.age, self.duty_cycle * t, short=self.age / 10)
        return np.minimum(mass / self.survivors, 1.0)

    def sf(self, t: Floats) -> Floats:
        return np.minimum(self._among_survivors("sf", t), 1.0)

    def pdf(self, t: Floats) -> Floats:
        return self.duty_cycle * self._among_survivors("pdf", t)

    def corners(self) -> tuple[float, ...]:
        ahead = [corner - self.age for corner in corners_of(self.base) if corner > self.age]
        return tuple(time / self.duty_cycle for time in ahead if self.duty_cycle)

    def _among_survivors(self, method: str, t: Floats) -> Floats:
        return _call(self.base, method, self.age + self.duty_cycle * t) / (self.survivors or 1.0)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        if self.survivors * _MOST_DRAWS < 1:
            return super().sample(size, rng)
        lives = _draw(self.base, size, rng).copy()
        too_short = np.flatnonzero(lives < self.age)
        # A plugin's samples may not agree with its cdf, so the number of rounds is bounded.
        for _ in range(50 * _MOST_DRAWS):
            if not len(too_short):
                break
            lives[too_short] = _draw(self.base, len(too_short), rng)
            too_short = too_short[lives[too_short] < self.age]
        return np.maximum(lives - self.age, 0.0) / self.duty_cycle


class Needed(NamedTuple):
    """So many parts with one lifetime."""

    lifetime: Lifetime
    quantity: int


class AllNeeded(Lifetime):
    """The shortest of independent lives. Their cumulative hazards add."""

    parts: tuple[Needed, ...]

    def _hazards(self, t: Floats) -> tuple[list[Floats], Floats]:
        """The cumulative hazard of one of each part, and that of them all."""
        each = [cumulative_hazard(part.lifetime, t) for part in self.parts]
        total = np.zeros(np.shape(t))
        for part, hazard in zip(self.parts, each, strict=True):
            total += part.quantity * hazard
        return each, total

    def cdf(self, t: Floats) -> Floats:
        _, total = self._hazards(t)
        return -np.expm1(-total)

    def sf(self, t: Floats) -> Floats:
        _, total = self._hazards(t)
        return np.exp(-total)

    def pdf(self, t: Floats) -> Floats:
        """One part fails at `t`, and all the others have lasted."""
        each, total = self._hazards(t)
        density = np.zeros(np.shape(t))
        for part, hazard in zip(self.parts, each, strict=True):
            density += part.quantity * _call(part.lifetime, "pdf", t) * np.exp(hazard - total)
        return density

    def corners(self) -> tuple[float, ...]:
        return tuple(corner for part in self.parts for corner in corners_of(part.lifetime))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        shortest = np.full(size, np.inf)
        for part in self.parts:
            if part.quantity > _MOST_DRAWS:
                shortest = np.minimum(shortest, all_needed([part]).quantile(rng.random(size)))
                continue
            for _ in range(part.quantity):
                shortest = np.minimum(shortest, _draw(part.lifetime, size, rng))
        return shortest


def cumulative_hazard(lifetime: Lifetime, t: Floats) -> Floats:
    """Minus the log of the reliability, from whichever of it and its complement is smaller."""
    failed = _call(lifetime, "cdf", t)
    with np.errstate(divide="ignore"):
        hazard = np.where(failed < 0.5, -np.log1p(-failed), -np.log(_call(lifetime, "sf", t)))
    return np.minimum(hazard, _DEAD)


def _sources(lifetime: Lifetime) -> list[Lifetime]:
    """The stated lifetimes that it is made of; itself, if it is one."""
    if isinstance(lifetime, InService):
        return _sources(lifetime.base)
    if isinstance(lifetime, AllNeeded):
        return [source for part in lifetime.parts for source in _sources(part.lifetime)]
    return [lifetime]


def without_own_tail(lifetime: Lifetime) -> Lifetime | None:
    """The first lifetime in it whose `sf` is only 1 - cdf, and so has no digits where it is tiny. None if none is."""
    return next((source for source in _sources(lifetime) if type(source).sf is Lifetime.sf), None)


def corners_of(lifetime: Lifetime) -> tuple[float, ...]:
    """`Lifetime.corners`, with no search where the lifetime is built in."""
    if isinstance(lifetime, Weibull) and has_corner(lifetime):
        return (lifetime.delay,)
    with blame(lifetime):
        return () if isinstance(lifetime, BuiltInLifetime) else tuple(lifetime.corners())


def in_service(lifetime: Lifetime, duty_cycle: float, age: float) -> Lifetime:
    """As `InService`, but a plain exponential or gamma lifetime where it is one, since those have faster kernels.

    A built-in lifetime with a corner is wrapped even if nothing changes, so that no kernel takes it for smooth.
    """
    if duty_cycle == 1 and not age and not has_corner(lifetime):
        return lifetime
    rate = _constant_rate(lifetime)
    if rate is not None:
        return Exponential.model_construct(rate=rate * duty_cycle)
    if not age and (gamma := gamma_of(lifetime)):
        return Gamma.model_construct(shape=gamma[0], rate=gamma[1] * duty_cycle)
    survivors = share_surviving(lifetime, age) if age else 1.0
    return InService.model_construct(base=lifetime, duty_cycle=duty_cycle, age=age, survivors=survivors)


def all_needed(parts: Sequence[Needed]) -> Lifetime:
    """As `AllNeeded`, with the parts of constant rate merged into one exponential lifetime."""
    if len(parts) == 1 and parts[0].quantity == 1:
        return parts[0].lifetime
    total_rate = 0.0
    others = []
    for part in parts:
        rate = _constant_rate(part.lifetime)
        if rate is None:
            others.append(part)
        else:
            total_rate += part.quantity * rate
    constant = Exponential.model_construct(rate=total_rate)
    if not others:
        return constant
    if total_rate:
        others.append(Needed(constant, 1))
    return AllNeeded.model_construct(parts=tuple(others))
