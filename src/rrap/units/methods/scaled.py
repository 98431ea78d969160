"""A lifetime on the clock of the integrals, where the time of interest is 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats
from rrap.plugins.guard import blame, checked, probabilities
from rrap.plugins.models import Lifetime
from rrap.units.lives.service import corners_of


class ScaledLife(NamedTuple):
    """One component type's lifetime, and the age that it has reached at the time of interest."""

    lifetime: Lifetime
    age: float

    def _call(self, method: Callable[[Floats], Floats], times: Floats) -> Floats:
        with blame(self.lifetime), np.errstate(all="ignore"):
            return method(np.maximum(times * self.age, 1e-300))

    def cdf(self, times: Floats) -> Floats:
        """The probability of failure by each time."""
        return probabilities(self.lifetime, self._call(self.lifetime.cdf, times), times.shape) * (times > 0)

    def sf(self, times: Floats) -> Floats:
        """The probability of surviving each time."""
        survival = probabilities(self.lifetime, self._call(self.lifetime.sf, times), times.shape)
        return np.where(times > 0, survival, 1.0)

    def pdf(self, times: Floats) -> Floats:
        """The density; 0 at a time that has been rounded onto a pole."""
        density = checked(self.lifetime, self._call(self.lifetime.pdf, times), times.shape)
        return np.where(np.isfinite(density) & (density > 0), density, 0.0) * self.age

    def corners(self) -> list[float]:
        """The times at which the density is not smooth."""
        return [corner / self.age for corner in corners_of(self.lifetime) if self.age]
