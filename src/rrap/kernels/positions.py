"""The inner loops of standby subsystems in which several units of any lifetime run."""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel
from rrap.kernels.survival import WIDTH

_DENOMINATORS = np.array(
    [(-1.0) ** (WIDTH - 1 - j) * math.factorial(j) * math.factorial(WIDTH - 1 - j) for j in range(WIDTH)]
)
_SCALES = 1 / _DENOMINATORS


@kernel
def interpolate_logs(logs: Floats, firsts: Ints, offsets: Floats) -> Floats:
    """exp of the polynomial through `logs[first : first + WIDTH]`, at each `offset` from its first point."""
    result = np.empty(len(firsts))
    earlier = np.empty(WIDTH)
    for i in range(len(firsts)):
        first = firsts[i]
        offset = offsets[i]
        product = 1.0
        for j in range(WIDTH):
            earlier[j] = product * _SCALES[j]
            product *= offset - j
        product = 1.0
        total = 0.0
        for j in range(WIDTH - 1, -1, -1):
            total += earlier[j] * product * logs[first + j]
            product *= offset - j
        # Next to a value that has underflowed, the polynomial swings wildly.
        cell = first + min(int(offset), WIDTH - 2)
        low = min(logs[cell], logs[cell + 1]) - 0.5
        high = max(logs[cell], logs[cell + 1]) + 0.5
        result[i] = math.exp(min(max(total, low), high))
    return result


@kernel
def add_tallies(first: Floats, second: Floats) -> Floats:
    """The distribution of the sum of two independent counts. All three are (most + 2, points).

    Row j is the probability of the count j, and the last row that of any count above `most`.
    """
    beyond = len(first) - 1
    points = first.shape[1]
    result = np.zeros((beyond + 1, points))
    # The probability that the second count takes the sum beyond the most, when the first is i.
    too_many = np.zeros(points)
    for i in range(beyond + 1):
        for point in range(points):
            too_many[point] += second[beyond - i, point]
            result[beyond, point] += first[i, point] * too_many[point]
        for j in range(beyond - i):
            for point in range(points):
                result[i + j, point] += first[i, point] * second[j, point]
    return result
