"""Probabilities on a decision diagram. Node 0 is failure, node 1 success, and children precede parents."""

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel


@kernel
def _fill(variable: Ints, low: Ints, high: Ints, q: Floats, fails: Floats, works: Floats) -> None:
    fails[0], fails[1], works[0], works[1] = 1.0, 0.0, 0.0, 1.0
    for node in range(2, len(variable)):
        p = q[variable[node]]
        fails[node] = p * fails[low[node]] + (1 - p) * fails[high[node]]
        works[node] = p * works[low[node]] + (1 - p) * works[high[node]]


@kernel
def probabilities(variable: Ints, low: Ints, high: Ints, root: int, q: Floats) -> tuple[Floats, Floats]:
    """Unreliability and reliability for each row of `q`. The smaller is summed directly; they add up to 1."""
    unreliability, reliability = np.empty(len(q)), np.empty(len(q))
    fails, works = np.empty(len(variable)), np.empty(len(variable))
    for row in range(len(q)):
        _fill(variable, low, high, q[row], fails, works)
        unreliability[row] = fails[root] if fails[root] < 0.5 else 1 - works[root]
        reliability[row] = 1 - fails[root] if fails[root] < 0.5 else works[root]
    return unreliability, reliability


@kernel
def birnbaum(variable: Ints, low: Ints, high: Ints, root: int, q: Floats) -> Floats:
    """The derivative of the unreliability by each entry of `q`."""
    result = np.zeros(q.shape)
    fails, works, reached = np.empty(len(variable)), np.empty(len(variable)), np.empty(len(variable))
    for row in range(len(q)):
        _fill(variable, low, high, q[row], fails, works)
        reached[:] = 0.0
        reached[root] = 1.0
        for node in range(root, 1, -1):
            down, up, p = low[node], high[node], q[row, variable[node]]
            change = fails[down] - fails[up] if fails[down] < works[up] else works[up] - works[down]
            result[row, variable[node]] += reached[node] * max(change, 0.0)
            reached[down] += reached[node] * p
            reached[up] += reached[node] * (1 - p)
    return result
