import math

import numpy as np
from pydantic import Field

import rrap


class CommonCause(rrap.Redundancy):
    """All units run; a share `beta` of a unit's hazard is a shock that fails them all together."""

    beta: float = Field(ge=0, le=1)

    def units_needed(self, units: int) -> int:
        return 1

    def mixes_types(self) -> bool:
        return False

    def unreliability(self, group: rrap.Group) -> float:
        """The shock comes, or else each unit fails alone. A unit of reliability r escapes the shock with r^beta."""
        q = float(group.active[0].cdf(np.array([group.time]))[0])
        if q == 1:
            return 1.0
        log_survival = math.log1p(-q)
        shock = -math.expm1(self.beta * log_survival)
        alone = -math.expm1((1 - self.beta) * log_survival)
        return shock + (1 - shock) * alone ** len(group.active)

    def sample(self, group: rrap.Group, size: int, rng: np.random.Generator) -> np.ndarray:
        """Works in the hazard that a unit has accumulated, where both causes are exponential."""
        draws = rng.exponential(size=(1 + len(group.active), size))
        with np.errstate(divide="ignore"):
            hazard = np.minimum(draws[0] / self.beta, draws[1:].max(axis=0) / (1 - self.beta))
        return group.active[0].quantile(-np.expm1(-hazard))
