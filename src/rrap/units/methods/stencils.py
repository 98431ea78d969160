"""The weights of evenly spaced points that interpolate and integrate."""

from functools import lru_cache

import numpy as np

from rrap.arrays import Floats
from rrap.kernels.survival import WIDTH


def lagrange(positions: Floats) -> Floats:
    """(positions, WIDTH): the weights of the points 0 to WIDTH - 1 that interpolate at each position."""
    points = np.arange(WIDTH)
    weights = np.ones((len(positions), WIDTH))
    for other in points:
        factors = (positions[:, None] - other) / np.where(points == other, 1, points - other)
        factors[:, other] = 1.0
        weights *= factors
    return weights


@lru_cache(maxsize=1)
def cell_weights() -> Floats:
    """The weights of WIDTH points that integrate between the middle two."""
    half = WIDTH // 2
    positions, weights = np.polynomial.legendre.leggauss(half)
    return weights / 2 @ lagrange(half - 0.5 + positions / 2)
