"""The probability that a life ends within an interval, however short that is."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats

_NODES = 8
_LOST = 1e-2
"""A difference below this share of what was subtracted has lost two digits."""


class Distribution(NamedTuple):
    """Three functions of time."""

    cdf: Callable[[Floats], Floats]
    sf: Callable[[Floats], Floats] | None
    """None if it is known only as 1 - cdf."""
    pdf: Callable[[Floats], Floats]


def mass_after(distribution: Distribution, start: float, widths: Floats, short: float) -> Floats:
    """F(start + width) - F(start) for `widths` of any shape, at full relative accuracy.

    The subtraction is done in the nearer tail. Where it cancels all the same, the density is nearly level over the
    interval, and is integrated by Gauss-Legendre instead. That is trusted only for a width up to `short`.
    """
    flat = np.ravel(widths).astype(float)
    subtracted = distribution.cdf(np.array([start]))[0]
    if distribution.sf and subtracted > 0.5:
        subtracted = distribution.sf(np.array([start]))[0]
        mass = subtracted - distribution.sf(start + flat)
    else:
        mass = distribution.cdf(start + flat) - subtracted

    cancelled = (mass < _LOST * subtracted) & (flat <= short)
    if cancelled.any():
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        halves = flat[cancelled] / 2
        densities = distribution.pdf(start + halves[:, None] * (nodes + 1))
        mass[cancelled] = halves * (densities * weights).sum(axis=1)
    return np.maximum(mass, 0.0).reshape(np.shape(widths))
