"""Markov chains that only move towards failure, by uniformisation. Every term is positive.

State 0 is failure, and every move leads to a state of a lower number. The moves out of state s are those from
`starts[s]` to `starts[s + 1]`.
"""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel

Moves = tuple[Ints, Ints, Floats]
"""`starts` (states + 1,), and the target and the rate of each move."""


@kernel
def leaving_rates(moves: Moves) -> tuple[Floats, Floats, Floats]:
    """(states,): the rate of leaving each state, and the largest and the least such rate from there until failure."""
    starts, targets, rates = moves
    states = len(starts) - 1
    leaving = np.zeros(states)
    fastest = np.zeros(states)
    slowest = np.zeros(states)
    for state in range(states):
        slowest[state] = math.inf
        for move in range(starts[state], starts[state + 1]):
            leaving[state] += rates[move]
            fastest[state] = max(fastest[state], fastest[targets[move]])
            slowest[state] = min(slowest[state], slowest[targets[move]])
        if state:
            fastest[state] = max(fastest[state], leaving[state])
            slowest[state] = min(slowest[state], leaving[state])
    return leaving, fastest, slowest


@kernel
def poisson_weights(means: Floats, counts: int) -> Floats:
    """(counts, means): Poisson probabilities, from the mode outwards. `counts` must reach well past every mean."""
    weights = np.zeros((counts, len(means)))
    for column in range(len(means)):
        mean = means[column]
        mode = int(mean)
        weights[mode, column] = 1.0
        for count in range(mode + 1, counts):
            weights[count, column] = weights[count - 1, column] * mean / count
        for count in range(mode, 0, -1):
            weights[count - 1, column] = weights[count, column] * count / mean
        total = 0.0
        for count in range(counts):
            total += weights[count, column]
        for count in range(counts):
            weights[count, column] /= total
    return weights


@kernel
def uniformised(moves: Moves, stays: Floats, origins: Ints, weights: Floats) -> Floats:
    """(2, origins, times): the probabilities of having failed and of not having, from each of the states `origins`.

    Events come as a Poisson process, and `weights` (counts, times) is the probability of each number of them. At
    an event a state takes each move with the probability that `moves` gives in place of a rate, and otherwise
    `stays`. A state for which that is negative is skipped, and no origin may lead to one.
    """
    starts, targets, chances = moves
    failed = np.zeros(len(stays))
    working = np.ones(len(stays))
    failed[0] = 1.0
    working[0] = 0.0
    result = np.zeros((2, len(origins), weights.shape[1]))
    for count in range(len(weights)):
        for row in range(len(origins)):
            for time in range(weights.shape[1]):
                result[0, row, time] += weights[count, time] * failed[origins[row]]
                result[1, row, time] += weights[count, time] * working[origins[row]]
        for state in range(len(stays) - 1, 0, -1):
            if stays[state] >= 0:
                failed[state] *= stays[state]
                working[state] *= stays[state]
                for move in range(starts[state], starts[state + 1]):
                    failed[state] += chances[move] * failed[targets[move]]
                    working[state] += chances[move] * working[targets[move]]
    return result
