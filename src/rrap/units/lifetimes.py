"""The built-in lifetimes."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from rrap.arrays import Floats
from rrap.plugins.models import Lifetime


def _require_one_of(lifetime: Lifetime, *names: str) -> None:
    """Refuses a lifetime unless exactly one of these spellings of a parameter is given."""
    given = [name for name in names if getattr(lifetime, name) is not None]
    if len(given) != 1:
        raise ValueError(f"give exactly one of {', '.join(repr(name) for name in names)}")
    if 0 < getattr(lifetime, given[0]) < 1e-300:
        raise ValueError(f"'{given[0]}' is too small to compute with; change the unit of time")


class BuiltInLifetime(Lifetime):
    """Known to be well behaved and to have no corner, so the kernels take it without checks."""

    def gamma(self) -> tuple[float, float] | None:
        """Shape and rate, if it is a gamma distribution."""
        return None

    def constant_rate(self) -> float | None:
        gamma = self.gamma()
        return gamma[1] if gamma and gamma[0] == 1 else None

    def on_lattice(self, t: Floats) -> tuple[Floats, Floats]:
        """The distribution function, and time x density."""
        return self.cdf(t), self.pdf(t) * t

    def symbols(self) -> dict[str, float]:
        """The parameters that a resource formula may name, in each of their spellings."""
        raise NotImplementedError


def gamma_of(lifetime: Lifetime) -> tuple[float, float] | None:
    """Shape and rate, if the series kernel applies."""
    return lifetime.gamma() if isinstance(lifetime, BuiltInLifetime) else None


def symbols_of(lifetime: Lifetime) -> dict[str, float]:
    """The parameters that a resource formula may name."""
    if isinstance(lifetime, BuiltInLifetime):
        return lifetime.symbols()
    return {name: float(value) for name, value in lifetime if isinstance(value, int | float)}


class Exponential(BuiltInLifetime):
    """A constant failure rate."""

    rate: float | None = Field(default=None, ge=0)
    failure_rate: float | None = Field(default=None, ge=0)
    mtbf: float | None = Field(default=None, gt=0)
    mttf: float | None = Field(default=None, gt=0)
    mean: float | None = Field(default=None, gt=0)
    scale: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _require_one_of(self, "rate", "failure_rate", "mtbf", "mttf", "mean", "scale")
        return self

    @property
    def _rate(self) -> float:
        mean = self.mtbf or self.mttf or self.mean or self.scale
        return 1 / mean if mean else self.rate or self.failure_rate or 0.0

    def cdf(self, t: Floats) -> Floats:
        return -np.expm1(-self._rate * t)

    def sf(self, t: Floats) -> Floats:
        return np.exp(-self._rate * t)

    def pdf(self, t: Floats) -> Floats:
        return self._rate * np.exp(-self._rate * t)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.exponential(1 / self._rate, size) if self._rate else np.full(size, np.inf)

    def gamma(self) -> tuple[float, float]:
        return 1.0, self._rate

    def symbols(self) -> dict[str, float]:
        mean = 1 / self._rate if self._rate else math.inf
        rates = dict.fromkeys(("rate", "failure_rate"), self._rate)
        return rates | dict.fromkeys(("mtbf", "mttf", "mean", "scale"), mean)


class _ShapeAndRate(BuiltInLifetime):
    shape: float = Field(gt=0, le=1e6)
    rate: float | None = Field(default=None, gt=0)
    scale: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _require_one_of(self, "rate", "scale")
        return self

    @property
    def _rate(self) -> float:
        return self.rate or 1 / (self.scale or 1.0)

    def symbols(self) -> dict[str, float]:
        return {"shape": self.shape, "rate": self._rate, "scale": self.scale or 1 / self._rate}


class Gamma(_ShapeAndRate):
    """Gamma, of any real shape; Erlang when the shape is whole."""

    def cdf(self, t: Floats) -> Floats:
        from scipy.special import gammainc

        return gammainc(self.shape, self._rate * t)

    def sf(self, t: Floats) -> Floats:
        from scipy.special import gammaincc

        return gammaincc(self.shape, self._rate * t)

    def pdf(self, t: Floats) -> Floats:
        x = self._rate * t
        return np.exp(self.shape * np.log(x) - x - math.lgamma(self.shape)) / t

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.gamma(self.shape, 1 / self._rate, size)

    def gamma(self) -> tuple[float, float]:
        return self.shape, self._rate


class Weibull(_ShapeAndRate):
    """Weibull: early failures for a shape below 1, wear-out above it."""

    def _hazard(self, t: Floats) -> Floats:
        """The cumulative hazard (rate t)^shape, capped where the reliability is already zero."""
        with np.errstate(over="ignore"):
            return np.minimum(np.power(self._rate * t, self.shape), 1e3)

    def cdf(self, t: Floats) -> Floats:
        return -np.expm1(-self._hazard(t))

    def sf(self, t: Floats) -> Floats:
        return np.exp(-self._hazard(t))

    def pdf(self, t: Floats) -> Floats:
        hazard = self._hazard(t)
        return self.shape * hazard * np.exp(-hazard) / t

    def on_lattice(self, t: Floats) -> tuple[Floats, Floats]:
        exponent = -self._hazard(t)
        return -np.expm1(exponent), -self.shape * exponent * np.exp(exponent)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.weibull(self.shape, size) / self._rate

    def gamma(self) -> tuple[float, float] | None:
        return (1.0, self._rate) if self.shape == 1 else None


class Lognormal(BuiltInLifetime):
    """The log of the life is normal, with mean `mu` and standard deviation `sigma`."""

    mu: float | None = Field(default=None, ge=-600, le=600)
    median: float | None = Field(default=None, gt=0)
    sigma: float = Field(gt=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _require_one_of(self, "mu", "median")
        return self

    @property
    def _mu(self) -> float:
        return math.log(self.median) if self.median else self.mu or 0.0

    def _score(self, t: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return (np.log(t) - self._mu) / self.sigma

    def cdf(self, t: Floats) -> Floats:
        from scipy.special import ndtr

        return ndtr(self._score(t))

    def sf(self, t: Floats) -> Floats:
        from scipy.special import ndtr

        return ndtr(-self._score(t))

    def pdf(self, t: Floats) -> Floats:
        return np.exp(-0.5 * self._score(t) ** 2) / (t * self.sigma * math.sqrt(2 * math.pi))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.lognormal(self._mu, self.sigma, size)

    def symbols(self) -> dict[str, float]:
        return {"mu": self._mu, "sigma": self.sigma, "median": math.exp(self._mu)}
