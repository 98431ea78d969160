"""The probabilities of failure and of survival, of which either may be tiny."""

from typing import Any, NamedTuple

import numpy as np

from rrap.arrays import Floats

NOW = np.ones(1)
"""The ages that stand for the time of interest alone."""


class Outcome(NamedTuple):
    """Each is computed directly, and has the ages as its last axis: rising multiples of the time of interest."""

    failed: Floats
    survived: Floats

    @classmethod
    def certain_failure(cls, *shape: int) -> "Outcome":
        """Arrays of this shape, which can also be filled."""
        return cls(np.ones(shape), np.zeros(shape))

    def put(self, where: Any, other: "Outcome") -> None:
        """Fills the entries that the NumPy index `where` selects."""
        for own, values in zip(self, other, strict=True):
            own[where] = values
