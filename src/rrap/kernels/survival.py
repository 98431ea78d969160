"""Survival curves of lives that follow one another. docs/mathematics.md derives the method.

A curve holds a value for each time of a grid that rises evenly in log time. Every operation is local, so a slowly
falling tail keeps its relative accuracy however far it is followed.
"""

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel

WIDTH = 10
"""Points that an interpolation uses."""
NOTHING = 1e-200
"""A probability below this is taken as zero, which spares the work in a tail that falls fast."""


@kernel
def _interpolate(values: Floats, start: int, weights: Floats, out: Floats, count: int) -> None:
    """out[i] is the sum over j of weights[j] x values[start + i + j]. Unsigned indices let the loop vectorise."""
    for i in range(count):
        total = 0.0
        for j in range(WIDTH):
            total += weights[j] * values[np.uint64(start + i + j)]
        out[i] = total


@kernel
def added_survival(density: Floats, later: Floats, nodes: tuple[Ints, Floats, Floats], first: int, end: int) -> Floats:
    """The integral over u of f(u) (S(t - u) - S(t)), for the points t from `first` to `end`.

    `density` is u f(u) and `later` is S, both padded so that no node reaches past them. Node k puts u at the share
    expit(s) of t, and its mirror image puts t - u at expit(-s). `nodes` holds, for each, the offset of the first
    point that interpolates there, the weights (nodes, WIDTH) of those points, and its weight in the integral.
    """
    offsets, weights, widths = nodes
    begins = 0
    while begins < len(density) and abs(density[begins]) < NOTHING:
        begins += 1
    ends = len(density)
    while ends > begins and abs(density[ends - 1]) < NOTHING:
        ends -= 1

    result = np.zeros(end - first)
    densities = np.empty(end - first)
    survivals = np.empty(end - first)
    for node in range(len(offsets)):
        mirror = len(offsets) - 1 - node
        low = max(first, begins - offsets[node] - WIDTH)
        count = min(end, ends - offsets[node]) - low
        _interpolate(density, low + offsets[node], weights[node], densities, count)
        _interpolate(later, low + offsets[mirror], weights[mirror], survivals, count)
        for i in range(count):
            gain = survivals[i] - later[np.uint64(low + i)]
            result[np.uint64(low - first + i)] += widths[node] * densities[i] * gain
    return result
