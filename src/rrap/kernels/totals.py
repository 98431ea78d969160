"""Sums of resources that come out as they would in decimal arithmetic."""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel


@kernel
def totals(use: Floats, picks: Ints, extra: Floats, rounding: Floats) -> Floats:
    """For each row, `extra` plus the rows of `use` that it picks.

    A sum within `rounding`, relative to its terms, of a number of 13 digits is that number, so 0.1 + 0.2 is 0.3.
    """
    result = np.empty(extra.shape)
    for row in range(len(picks)):
        for k in range(extra.shape[1]):
            total, lost, size = extra[row, k], 0.0, abs(extra[row, k])
            for pick in picks[row]:
                term = use[pick, k]
                updated = total + term
                lost += (total - updated) + term if abs(total) >= abs(term) else (term - updated) + total
                total = updated
                size += abs(term)
            total += lost
            if rounding[k] and 1e-200 < size < 1e13:
                scale = 10.0 ** float(12 - math.floor(math.log10(size)))
                short = np.rint(total * scale) / scale + 0.0
                total = short if abs(short - total) <= rounding[k] * size else total
            result[row, k] = total
    return result
