"""Many small quadratic programmes at once."""

import numpy as np

from rrap.arrays import Floats
from rrap.kernels.jit import kernel

_LARGEST_MULTIPLIER = 1e3
"""The cap on a multiplier, which turns constraints that cannot all hold into penalties."""


@kernel
def quadratic_steps(
    inverse: Floats, gradient: Floats, normals: Floats, excess: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """For each row, the step d and the multipliers, by Hildreth's coordinate ascent on the dual.

    d minimises gradient . d + d . B d / 2, with `inverse` that of B, where excess + normals d <= 0 and
    low <= d <= high. `inverse` is (rows, size, size) and `normals` is (rows, constraints, size). `excess` and the
    multipliers are (rows, constraints); the others are (rows, size).
    """
    rows, constraints, size = normals.shape
    steps = np.zeros((rows, size))
    multipliers = np.zeros((rows, constraints))
    for row in range(rows):
        h = inverse[row]
        d = steps[row]
        weights = multipliers[row]

        # Start from the free minimum, -h gradient. A unit of multiplier k moves d by -directions[k], and so
        # lowers its constraint by curvature[k].
        directions = np.zeros((constraints, size))
        curvature = np.zeros(constraints)
        for i in range(size):
            for j in range(size):
                d[i] -= h[i, j] * gradient[row, j]
                for k in range(constraints):
                    directions[k, i] += h[i, j] * normals[row, k, j]
            for k in range(constraints):
                curvature[k] += directions[k, i] * normals[row, k, i]

        # Each sweep sets one multiplier at a time to its best value: those of the bounds, then the constraints'.
        bound_weights = np.zeros(size)
        for _ in range(300):
            moved = 0.0
            for i in range(size):
                free = d[i] + h[i, i] * bound_weights[i]
                change = (free - min(max(free, low[row, i]), high[row, i])) / h[i, i] - bound_weights[i]
                if change:
                    bound_weights[i] += change
                    moved += change * change * h[i, i]
                    for j in range(size):
                        d[j] -= change * h[i, j]
            for k in range(constraints):
                if curvature[k] > 1e-200:
                    value = excess[row, k]
                    for i in range(size):
                        value += normals[row, k, i] * d[i]
                    change = min(max(weights[k] + value / curvature[k], 0.0), _LARGEST_MULTIPLIER) - weights[k]
                    weights[k] += change
                    moved += change * change * curvature[k]
                    for i in range(size):
                        d[i] -= change * directions[k, i]
            if moved < 1e-27:
                break
    return steps, multipliers
