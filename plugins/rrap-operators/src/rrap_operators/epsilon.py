import numpy as np
from pydantic import Field

import rrap


class Epsilon(rrap.ConstraintHandler):
    """Counts a violation up to epsilon as none, and shrinks epsilon to zero during the run."""

    start: float = Field(default=0.2, ge=0)
    """Epsilon at first, as a share of the limits."""
    until: float = Field(default=0.5, gt=0, le=1)
    """The share of the run after which it is zero."""
    exponent: float = Field(default=2.0, gt=0)

    def handle(
        self, objectives: np.ndarray, violations: np.ndarray, context: rrap.Context
    ) -> tuple[np.ndarray, np.ndarray]:
        total = violations.sum(axis=1)
        epsilon = self.start * max(1 - context.progress / self.until, 0) ** self.exponent
        return objectives, np.where(total > epsilon, total, 0.0)
