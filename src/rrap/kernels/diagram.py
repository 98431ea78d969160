"""Probabilities on a decision diagram. Node 0 is failure, node 1 success, and children precede parents.

`variable`, `low` and `high` are (nodes,): the subsystem that a node asks about, and the next node if it has failed
or works. `q` is (rows, subsystems), the unreliabilities.
"""

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel


@kernel
def _fill(variable: Ints, low: Ints, high: Ints, q: Floats, fails: Floats, works: Floats) -> None:
    """For one row `q`, the probabilities (nodes,) that the way down from each node ends in failure and in success."""
    fails[0] = works[1] = 1.0
    fails[1] = works[0] = 0.0
    for node in range(2, len(variable)):
        p = q[variable[node]]
        fails[node] = p * fails[low[node]] + (1 - p) * fails[high[node]]
        works[node] = p * works[low[node]] + (1 - p) * works[high[node]]


@kernel
def probabilities(variable: Ints, low: Ints, high: Ints, root: int, q: Floats) -> tuple[Floats, Floats]:
    """Unreliability and reliability for each row of `q`. The smaller is summed directly; they add up to 1."""
    unreliability = np.empty(len(q))
    reliability = np.empty(len(q))
    fails = np.empty(len(variable))
    works = np.empty(len(variable))
    for row in range(len(q)):
        _fill(variable, low, high, q[row], fails, works)
        unreliability[row] = fails[root] if fails[root] < 0.5 else 1 - works[root]
        reliability[row] = 1 - fails[root] if fails[root] < 0.5 else works[root]
    return unreliability, reliability


@kernel
def birnbaum(variable: Ints, low: Ints, high: Ints, root: int, q: Floats) -> Floats:
    """(rows, subsystems): the derivative of the unreliability by each entry of `q`.

    It is the sum, over the subsystem's nodes, of the probability of reaching the node times the difference that
    the answer makes there. That difference is taken between the smaller probabilities, which have more digits.
    """
    result = np.zeros(q.shape)
    fails = np.empty(len(variable))
    works = np.empty(len(variable))
    reached = np.empty(len(variable))
    for row in range(len(q)):
        _fill(variable, low, high, q[row], fails, works)
        reached[:] = 0.0
        reached[root] = 1.0
        for node in range(root, 1, -1):
            down = low[node]
            up = high[node]
            p = q[row, variable[node]]
            change = fails[down] - fails[up] if fails[down] < works[up] else works[up] - works[down]
            result[row, variable[node]] += reached[node] * max(change, 0.0)
            reached[down] += reached[node] * p
            reached[up] += reached[node] * (1 - p)
    return result
