"""The prices of a Lagrangian relaxation: one option from each subsystem, of least value, within shared limits.

`value` is (options,). `rows` is (options, limits), the share of each limit that an option takes. Subsystem s has
options starts[s] to starts[s + 1].
"""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import inlined, kernel


@kernel
def _dual(value: Floats, rows: Floats, starts: Ints, prices: Floats, slope: Floats) -> float:
    """The Lagrangian bound where every column of `rows` must add up to at most 1, and its slope in each price."""
    bound = -prices.sum()
    slope[:] = -1.0
    for s in range(len(starts) - 1):
        least = np.inf
        pick = starts[s]
        for option in range(starts[s], starts[s + 1]):
            priced = value[option]
            for k in range(len(prices)):
                priced += prices[k] * rows[option, k]
            if priced < least:
                least = priced
                pick = option
        bound += least
        for k in range(len(prices)):
            slope[k] += rows[pick, k]
    return bound


@inlined
def _bisect(value: Floats, rows: Floats, starts: Ints, prices: Floats, slope: Floats) -> None:
    """Finds the magnitude of each price, which can be anything, by bisection in its logarithm."""
    size = len(prices)
    for _ in range(min(size, 2)):
        for k in range(size):
            prices[k] = 0.0
            _dual(value, rows, starts, prices, slope)
            if slope[k] > 0:
                low = -700.0
                high = 400.0
                for _ in range(13 if size > 1 else 55):
                    middle = (low + high) / 2
                    prices[k] = math.exp(middle)
                    _dual(value, rows, starts, prices, slope)
                    if slope[k] > 0:
                        low = middle
                    else:
                        high = middle


@kernel
def best_prices(value: Floats, rows: Floats, starts: Ints) -> Floats:
    """Prices that about maximise the Lagrangian bound. Any prices give a valid bound; these give a tight one."""
    size = rows.shape[1]
    prices = np.zeros(size)
    slope = np.empty(size)
    _bisect(value, rows, starts, prices, slope)
    scale = prices.sum()
    if size < 2 or scale == 0:
        return prices

    # The ellipsoid method then moves them together.
    centre = prices / scale
    ellipsoid = np.eye(size) * 400.0
    push = np.empty(size)
    highest = _dual(value, rows, starts, prices, slope)
    for _ in range(min(40 * size * size, 3000)):
        if centre.min() < 0:
            slope[:] = 0.0
            slope[centre.argmin()] = 1.0
        else:
            bound = _dual(value, rows, starts, centre * scale, slope)
            if bound > highest:
                highest = bound
                prices = centre * scale
        for k in range(size):
            push[k] = (ellipsoid[k] * slope).sum()
        reach = (push * slope).sum()
        if not reach > 1e-16:
            break
        for i in range(size):
            centre[i] += push[i] / math.sqrt(reach) / (size + 1)
            for j in range(size):
                ellipsoid[i, j] = (
                    (ellipsoid[i, j] - 2 / (size + 1) * push[i] * push[j] / reach) * size**2 / (size**2 - 1)
                )
    return prices
