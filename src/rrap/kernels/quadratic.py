"""Many small quadratic programmes at once."""

import numpy as np

from rrap.arrays import Floats
from rrap.kernels.jit import kernel

_MOST = 1e3
"""The cap on a multiplier, which turns constraints that cannot all hold into penalties."""


@kernel
def quadratic_steps(
    inverse: Floats, gradient: Floats, normals: Floats, excess: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """For each row, the step d and the multipliers, by Hildreth's coordinate ascent on the dual.

    d minimises gradient . d + d . B d / 2, with `inverse` that of B, where excess + normals d <= 0 and
    low <= d <= high.
    """
    rows, constraints, size = normals.shape
    steps, multipliers = np.zeros((rows, size)), np.zeros((rows, constraints))
    for row in range(rows):
        h, d, weights = inverse[row], steps[row], multipliers[row]
        directions, curvature, pushes = np.zeros((constraints, size)), np.zeros(constraints), np.zeros(size)
        for i in range(size):
            for j in range(size):
                d[i] -= h[i, j] * gradient[row, j]
                for k in range(constraints):
                    directions[k, i] += h[i, j] * normals[row, k, j]
            for k in range(constraints):
                curvature[k] += directions[k, i] * normals[row, k, i]
        for _ in range(300):
            moved = 0.0
            for i in range(size):
                free = d[i] + h[i, i] * pushes[i]
                change = (free - min(max(free, low[row, i]), high[row, i])) / h[i, i] - pushes[i]
                if change:
                    pushes[i] += change
                    moved += change * change * h[i, i]
                    for j in range(size):
                        d[j] -= change * h[i, j]
            for k in range(constraints):
                if curvature[k] > 1e-200:
                    value = excess[row, k]
                    for i in range(size):
                        value += normals[row, k, i] * d[i]
                    change = min(max(weights[k] + value / curvature[k], 0.0), _MOST) - weights[k]
                    weights[k] += change
                    moved += change * change * curvature[k]
                    for i in range(size):
                        d[i] -= change * directions[k, i]
            if moved < 1e-27:
                break
    return steps, multipliers
