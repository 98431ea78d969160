"""How many spares a fleet of identical exponential units uses up. docs/mathematics.md derives the sums.

`mean` is the expected number of failures of running units, and `dormant` the cumulative hazard of a waiting spare.
The count is Poisson if `dormant` is 0, and otherwise negative binomial, with the shape mean / dormant and the
probability 1 - exp(-dormant). No sum has a negative term, so a tiny tail keeps its digits.
"""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel

_NEGLIGIBLE = 1e-19
"""A term that is this share of a sum ends it."""
_UNDERFLOW = -750.0
"""The log of a term whose whole tail is too small for a float."""
_FAINT = 1e-280
"""A recurrence is not continued from below this, where it may have lost digits."""


@kernel
def _stirling_error(n: float) -> float:
    """log n! less Stirling's approximation of it."""
    if n < 16:
        return math.lgamma(n + 1) - (n + 0.5) * math.log(n) + n - 0.5 * math.log(2 * math.pi)
    inverse = 1 / (n * n)
    return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - inverse / 1188) * inverse) * inverse) * inverse) / n


@kernel
def _deviance(count: float, expected: float, gap: float) -> float:
    """count log(count / expected) - gap, where gap is count - expected. By a series where the two would cancel."""
    ratio = gap / (count + expected)
    if abs(ratio) > 0.2:
        return count * math.log(count / expected) - gap
    total = gap * ratio
    term = 2 * count * ratio
    for odd in range(3, 27, 2):
        term *= ratio * ratio
        total += term / odd
    return total


@kernel
def _log_probability(n: float, mean: float, dormant: float) -> float:
    """Of a count of exactly `n`, in the saddle-point form (Loader, 2000), in which no large logarithms cancel."""
    if n == 0:
        return -mean
    common = -_stirling_error(n) - 0.5 * math.log(2 * math.pi * n)
    if dormant == 0:
        return common - _deviance(n, mean, n - mean)
    shape = mean / dormant
    trials = n + shape
    dead = -trials * math.expm1(-dormant)
    alive = trials * math.exp(-dormant)
    gap = n - dead if dead < alive else alive - shape
    stirling = _stirling_error(trials) - _stirling_error(shape) + 0.5 * math.log(shape / trials)
    return common + stirling - _deviance(n, dead, gap) - _deviance(shape, alive, -gap)


@kernel
def _tails(most: float, mean: float, dormant: float) -> tuple[float, float]:
    """The probabilities that the count is above `most`, and that it is not. The smaller is summed outwards."""
    if mean == 0:
        return 0.0, 1.0
    # The probability of n + 1 is that of n times (base + slope n) / (n + 1).
    slope = -math.expm1(-dormant)
    base = mean * (slope / dormant) if dormant else mean
    upwards = (most + 1) * math.exp(-dormant) >= base + slope
    n = most + 1 if upwards else most
    log_first = _log_probability(n, mean, dormant)
    term = 1.0 if log_first > _UNDERFLOW else 0.0
    total = 0.0
    while term > _NEGLIGIBLE * total:
        total += term
        if upwards:
            term *= (base + slope * n) / (n + 1)
            n += 1
        else:
            term *= n / (base + slope * (n - 1)) if n else 0.0
            n -= 1
    tail = min(math.exp(log_first + math.log(total)), 1.0) if total else 0.0
    return (tail, 1 - tail) if upwards else (1 - tail, tail)


@kernel
def _switch_lasts(n: float, wear: float) -> float:
    """The probability that a switch of cumulative hazard `wear` lasts until the last of `n` uniform times."""
    if wear > n:
        at_least, _ = _tails(n - 1, wear, 0.0)
        return math.exp(math.lgamma(n + 1) - n * math.log(wear)) * at_least
    term = math.exp(-wear)
    total = 0.0
    while term > _NEGLIGIBLE * total:
        total += term
        n += 1
        term *= wear / n
    return total


@kernel
def _split_by_switch(most: float, mean: float, wear: float) -> tuple[float, float]:
    """The probability of a Poisson count up to `most`, split by whether the switch fails before the last, or not."""
    never_fails = math.exp(-wear)
    ever_fails = -math.expm1(-wear)
    stranded = 0.0
    served = math.exp(-mean)
    probability = 0.0
    lasts = 0.0
    n = min(most, np.floor(mean + 10 * math.sqrt(mean)) + 40)
    while n > 0:
        if probability < _FAINT:
            probability = math.exp(_log_probability(n, mean, 0.0))
        if lasts < _FAINT:
            lasts = _switch_lasts(n + 1, wear)
        # The switch fails, but only after the last demand.
        fails_late = lasts * wear / (n + 1)
        lasts = never_fails + fails_late
        stranded += probability * (ever_fails - fails_late)
        served += probability * lasts
        if n < mean and probability <= _NEGLIGIBLE * (stranded + served):
            break
        probability *= n / mean
        n -= 1
    return stranded, served


@kernel
def runs_out(spares: Ints, mean: Floats, dormant: Floats, wear: Floats) -> Floats:
    """(2, rows): the probability that a failed unit finds no spare or a worn-out switch, and that none does.

    Every argument is (rows,). `wear` is the switch's cumulative hazard, and must be 0 where `dormant` is not.
    """
    result = np.empty((2, len(spares)))
    for row in range(len(spares)):
        most = float(spares[row])
        # Any less makes no difference, and the shape could overflow.
        ageing = dormant[row] if dormant[row] > 1e-100 * mean[row] else 0.0
        failed, survived = _tails(most, mean[row], ageing)
        if wear[row] and mean[row] and survived:
            stranded, survived = _split_by_switch(most, mean[row], wear[row])
            failed = failed + stranded if survived > 0.5 else 1 - survived
        result[0, row] = failed
        result[1, row] = survived
    return result
