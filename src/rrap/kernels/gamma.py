"""Standby subsystems of gamma lifetimes, by series with no negative term. docs/mathematics.md derives them.

Time is in units of the time of interest. A density is held as weights: a mixture of gamma densities that all
have one rate, `top`, and the shapes a, a + 1, ... Adding a life is then a Cauchy product of weights.
"""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import inlined, kernel

LARGEST = 400.0
"""Past this rate the terms could overflow."""
TERMS = 640
_INVERSE = 1 / np.maximum(np.arange(TERMS), 1)

Work = tuple[Floats, Floats, Floats]


@inlined
def _product(a: Floats, b: Floats, out: Floats, n: int) -> None:
    """The Cauchy product. `out` may be `a`."""
    for i in range(n - 1, 0, -2):
        # Two coefficients at once keep the processor busier. Unsigned indices spare a test for negative ones.
        upper, lower = a[i] * b[0], 0.0
        for j in range(i):
            term = a[np.uint64(j)]
            upper += term * b[np.uint64(i - j)]
            lower += term * b[np.uint64(i - j - 1)]
        out[i], out[i - 1] = upper, lower
    if n % 2:
        out[0] = a[0] * b[0]


@kernel
def _terms(top: float) -> int:
    term, total, n = 1.0, 1.0, 0
    while n < top or term > 1e-17 * total:
        n += 1
        term *= top * _INVERSE[n]
        total += term
    return n + 2


@inlined
def _failed(weights: Floats, shape: float, log_scale: float, top: float, n: int) -> float:
    """The mixture's distribution function at time 1."""
    total, cumulative, term = 0.0, 0.0, 1.0
    for i in range(n):
        cumulative += weights[i]
        total += cumulative * term
        term *= top / (shape + i + 1)
    return math.exp(log_scale + shape * math.log(top) - top - math.lgamma(shape + 1) + math.log(total))


@inlined
def _tilt(gap: float, decay: float, keep: Floats, lose: Floats, n: int) -> None:
    """The series of exp(gap u), and of exp((gap + decay) u) less that."""
    keep[0], lose[0] = 1.0, 0.0
    for i in range(1, n):
        lose[i] = (lose[i - 1] * (gap + decay) + keep[i - 1] * decay) * _INVERSE[i]
        keep[i] = keep[i - 1] * (gap * _INVERSE[i])


@inlined
def _as_weights(shape: float, top: float, keep: Floats, lose: Floats, n: int) -> None:
    factor, inverse = 1.0, 1 / top
    for i in range(1, n):
        factor *= (shape + i - 1) * inverse
        keep[i] *= factor
        lose[i] *= factor


@inlined
def _last_of_group(shape: Floats, rate: Floats, counts: Ints, work: Work, n: int) -> tuple[float, float]:
    """Puts in work[0] the power series of u times the density of the longest life; returns its shape and scale."""
    density, cdf, unit = work
    total_shape, log_scale, left = 0.0, 0.0, counts.sum()
    for kind in range(len(counts)):
        if counts[kind] == 0:
            continue
        unit[0] = 1.0
        for i in range(1, n):
            unit[i] = unit[i - 1] * (rate[kind] / (shape[kind] + i))
        log_scale += counts[kind] * (shape[kind] * math.log(rate[kind]) - math.lgamma(shape[kind] + 1))
        for _ in range(counts[kind]):
            left -= 1
            if total_shape == 0:
                for i in range(n):
                    density[i], cdf[i] = 0.0, unit[i]
                density[0] = shape[kind]
            else:
                _product(density, unit, density, n)
                for i in range(n):
                    density[i] += shape[kind] * cdf[i]
                if left:
                    _product(cdf, unit, cdf, n)
            total_shape += shape[kind]
    return total_shape, log_scale


@kernel
def _option(shape: Floats, rate: Floats, active: Ints, spares: Ints, demands: int, hazard: float, work: Work) -> float:
    count, running = 0, 0.0
    for kind in range(len(active)):
        if active[kind]:
            running += active[kind] * rate[kind]
    fastest = max(running, 1e-3)
    while count < len(spares) and spares[count] >= 0:
        if math.isnan(rate[spares[count]]):
            return math.nan
        fastest = max(fastest, rate[spares[count]])
        count += 1
    decay = hazard if demands < 0 and count else 0.0
    top = fastest + decay
    if math.isnan(running) or top > LARGEST:
        return math.nan
    n = _terms(top)
    state, keep, lose = work

    total_shape, log_scale = _last_of_group(shape, rate, active, work, n)
    log_scale += math.lgamma(total_shape) - total_shape * math.log(top)
    _tilt(fastest - running, decay, keep, lose, n)
    if decay:
        _product(lose, state, lose, n)
    if fastest > running:
        _product(state, keep, state, n)
    _as_weights(total_shape, top, state, lose, n)

    result, switch_works = 0.0, 1.0
    for j in range(count):
        if decay:
            result += _failed(lose, total_shape, log_scale, top, n)
        elif j < demands and hazard:
            result -= switch_works * math.expm1(-hazard) * _failed(state, total_shape, log_scale, top, n)
            switch_works *= math.exp(-hazard)
        # The switch has no more to do once the last spare is in.
        kind, needed = spares[j], decay if j < count - 1 else 0.0
        if needed:
            _tilt(fastest - rate[kind], needed, keep, lose, n)
            _as_weights(shape[kind], top, keep, lose, n)
            _product(lose, state, lose, n)
        else:
            weight, slower = 1.0, (fastest - rate[kind] + decay) / top
            for i in range(n):
                keep[i] = weight
                weight *= (shape[kind] + i) * slower * _INVERSE[i + 1]
        _product(state, keep, state, n)
        total_shape += shape[kind]
        log_scale += shape[kind] * math.log(rate[kind] / top)
    return result + switch_works * _failed(state, total_shape, log_scale, top, n)


@kernel
def gamma_standby(shape: Floats, rate: Floats, active: Ints, spares: Ints, demands: int, hazard: Floats) -> Floats:
    """The unreliability of each row; not finite where the series cannot serve.

    `shape` and `rate` are (rows or 1, types). The switch fails with `hazard` at each of the first `demands`
    demands or, if `demands` is negative, at that rate over time.
    """
    result, work = np.empty(len(active)), (np.empty(TERMS), np.empty(TERMS), np.empty(TERMS))
    for row in range(len(active)):
        shapes, rates = shape[row % len(shape)], rate[row % len(rate)]
        result[row] = _option(shapes, rates, active[row], spares[row], demands, hazard[row], work)
    return result
