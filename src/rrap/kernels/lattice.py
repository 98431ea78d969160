"""Standby subsystems of any smooth lifetimes, by quadrature. docs/mathematics.md derives it.

Every function is held as its logarithm on a lattice in log time: index i is the time exp((HALF - i) * step),
where 1 is the time of interest. A convolution splits a time t into t * expit(s) and t * expit(-s) and is
a trapezoid sum over s, which converges exponentially, also when a density is infinite at zero.
"""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import inlined, kernel

HALF = 5
"""Lattice points on each side that an interpolation uses."""
FLOOR = -800.0
"""The logarithm that stands for zero."""
REACH = 28.0
"""The largest s."""
NODE_STEP = 1.6
"""The spacing in s, in lattice steps."""
BLOCK = 16
"""Points that are convolved together."""
MOST_TRIES, SETTLED = 6, 99

Nodes = tuple[Ints, Floats, Floats]
Life = tuple[Floats, Floats, float]
"""Logs of: time x density; a distribution that bounds its integral; the share of that bound met at early times."""


@kernel
def quadrature_nodes(step: float) -> Nodes:
    """For each s: the lattice cell that expit(s) falls in, the weights that interpolate there, and log expit(s).

    The nodes are symmetric, so the mirrored node serves expit(-s). One more, last, lies midway between the
    first two.
    """
    half = int(REACH / (NODE_STEP * step))
    logs = np.empty(2 * half + 2)
    cells, weights = np.empty(len(logs), np.int64), np.ones((len(logs), 2 * HALF))
    denominators = np.ones(2 * HALF)
    for j in range(2 * HALF):
        for i in range(2 * HALF):
            denominators[j] *= j - i if i != j else 1
    for k in range(len(logs)):
        s = ((k if k <= 2 * half else 0.5) - half) * NODE_STEP * step
        logs[k] = -math.log1p(math.exp(-s))
        cells[k] = int(-logs[k] / step)
        position = -logs[k] / step - cells[k] + HALF - 1
        for j in range(2 * HALF):
            for i in range(2 * HALF):
                if i != j:
                    weights[k, j] *= position - i
            weights[k, j] /= denominators[j]
    return cells, weights, logs


@inlined
def _between(values: Floats, cell: np.uint64, weights: Floats, k: int) -> float:
    """An unsigned `cell` spares the check for a negative index, which would keep a loop from vectorising."""
    total = 0.0
    for j in range(2 * HALF):
        total += weights[k, j] * values[cell + np.uint64(j) - np.uint64(HALF - 1)]
    # Next to a jump to FLOOR the polynomial swings wildly.
    left, right = values[cell], values[cell + np.uint64(1)]
    return min(max(total, min(left, right) - 0.5), max(left, right) + 0.5)


@inlined
def _exp(x: float) -> float:
    """exp(x) for x <= 0, to 1e-13 absolute. Unlike the library's, it vectorises."""
    y = max(x, -40.0) / 64
    square = y * y
    high = 1 / 24 + y * (1 / 120) + square * (1 / 720 + y * (1 / 5040))
    value = 1 + y + square * (1 / 2 + y * (1 / 6)) + square * square * high
    for _ in range(6):
        value *= value
    return value


@inlined
def _first_node(cdf: Floats, first: int, cells: Ints, least: Floats) -> int:
    """The last node up to the middle at which `cdf` is still below `least` for every point, or else 0."""
    low, high = 0, len(cells) // 2
    while high - low > 1:
        node, below = (low + high) // 2, True
        for i in range(len(least)):
            below &= cdf[np.uint64(first + i + cells[node])] < least[i]
        low, high = (node, high) if below else (low, node)
    return low


@kernel
def _convolve(state: Floats, life: Life, first: int, step: float, nodes: Nodes, out: Floats) -> None:
    """The log of `state`, a distribution, convolved with a life.

    `out` takes the points from `first` on. Neighbours share their weights, so the inner loops run over them.
    """
    (density, mass, share), (cells, weights, logs) = life, nodes
    last, count = len(cells) - 2, len(out)
    largest, least_mass, least_state = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        # All that lies before the first node sees `state` unchanged.
        early = _between(mass, np.uint64(first + i + cells[-1]), weights, last + 1) + share
        out[i] = largest[i] = max(early, FLOOR) + state[first + i]
        middle = np.uint64(first + i + cells[last // 2])
        term = _between(density, middle, weights, last // 2) + _between(state, middle, weights, last // 2)
        least_mass[i], least_state[i] = term - REACH - state[first + i], term - REACH - mass[first + i]
    # Each tail is at most a product of the two distributions; it is left out where the middle term dwarfs that.
    low, high = _first_node(mass, first, cells, least_mass), last + 1 - _first_node(state, first, cells, least_state)
    terms = np.empty((high - low, count))
    for k in range(low, high):
        rest, row = last - k, np.uint64(k - low)
        ends, remains, log_rest = np.uint64(first + cells[k]), np.uint64(first + cells[rest]), logs[rest]
        for i in range(count):
            term = _between(density, ends + np.uint64(i), weights, k) + log_rest
            term += _between(state, remains + np.uint64(i), weights, rest)
            # Adding 0 keeps this from becoming a masked store, which is slow on some processors.
            terms[row, i], largest[i] = term, max(largest[i], term) + 0.0
    totals = np.zeros(count)
    for k in range(low, high):
        # The first two nodes carry the Euler-Maclaurin correction of the join.
        width, row = NODE_STEP * step * (1 / 24 if k == 0 else 23 / 24 if k == 1 else 1.0), np.uint64(k - low)
        for i in range(count):
            totals[i] += width * _exp(terms[row, i] - largest[i])
    for i in range(count):
        out[i] = max(largest[i] + math.log(math.exp(out[i] - largest[i]) + totals[i]), FLOOR)


@kernel
def _convolved_now(state: Floats, life: Life, step: float, nodes: Nodes) -> float:
    """`_convolve` at the time of interest, no longer as a logarithm."""
    out = np.empty(1)
    # A literal start would compile `_convolve` a second time.
    _convolve(state, life, int(np.int64(HALF)), step, nodes, out)
    return math.exp(out[0])


@kernel
def _advance(state: Floats, life: Life, step: float, nodes: Nodes, negligible: float, later: int) -> Floats:
    """`_convolve` over the lattice, as far back as can matter at the time of interest.

    Each of the `later` passes interpolates a little further back, and needs true values there.
    """
    result = np.empty(len(state))
    # A literal start would compile `_convolve` a second time.
    end, margin, most = int(np.int64(HALF)), HALF * (1 + min(later, 3)), len(state) - int(REACH / step) - 2 * HALF
    while end < most:
        first, end = end, min(end + BLOCK, most)
        _convolve(state, life, first, step, nodes, result[first:end])
        nearest = end - 1 - margin
        if nearest >= 2 * HALF and result[nearest] - max(nearest - HALF, 0) * step < negligible:
            break
    slope = min(result[end - 1] - result[end - 2], 0.0)
    for i in range(end, len(state)):
        result[i] = max(result[i - 1] + slope, FLOOR)
    for i in range(HALF - 1, -1, -1):
        result[i], binomial = 0.0, -1.0
        for j in range(1, 2 * HALF + 1):
            binomial *= -(2 * HALF + 1 - j) / j
            result[i] += binomial * result[i + j]
    return result


@kernel
def _last_of_group(cdf: Floats, density: Floats, counts: Ints, with_density: bool) -> tuple[Floats, Floats]:
    mass, life = np.empty(cdf.shape[1]), np.empty(cdf.shape[1])
    for i in range(len(mass)):
        joint, slope = 0.0, 0.0
        for kind in range(len(counts)):
            if counts[kind]:
                joint += counts[kind] * cdf[kind, i]
                if with_density:
                    slope += counts[kind] * math.exp(min(density[kind, i] - cdf[kind, i], 600.0))
        mass[i], life[i] = max(joint, FLOOR), max(joint + math.log(slope), FLOOR) if with_density else FLOOR
    return mass, life


@kernel
def _option(
    tables: tuple[Floats, Floats, Floats],
    step: float,
    nodes: Nodes,
    active: Ints,
    spares: Ints,
    demands: int,
    hazard: float,
    negligible: float,
) -> float:
    """`negligible` is the log of an absolute error that the result can bear."""
    cdf, density, wear = tables
    continuous = demands < 0 and hazard > 0
    mass, life = _last_of_group(cdf, density, active, continuous)
    state = np.zeros(len(mass)) if continuous else mass
    result = 0.0
    switch_works = 1.0
    for j in range(len(spares)):
        if continuous:
            lost, kept = np.empty(len(mass)), np.empty(len(mass))
            for i in range(len(mass)):
                lost[i], kept[i] = life[i] + max(math.log(-math.expm1(-wear[i])), FLOOR), life[i] - wear[i]
            result += switch_works * _convolved_now(state, (lost, mass, FLOOR), step, nodes)
            life = kept
        if continuous or j > 0:
            state = _advance(state, (life, mass, 0.0), step, nodes, negligible, len(spares) - j - 1)
        if j < demands and hazard > 0:
            fails = -math.expm1(-hazard)
            result += switch_works * fails * math.exp(state[HALF])
            switch_works *= 1 - fails
        mass, life = cdf[spares[j]], density[spares[j]]
    return result + switch_works * _convolved_now(state, (life, mass, 0.0), step, nodes)


@kernel
def refine_standby(
    lives: Floats,
    step: float,
    nodes: Nodes,
    switch: tuple[int, float],
    tolerances: Floats,
    options: tuple[Ints, Ints],
    result: Floats,
    tries: Ints,
) -> int:
    """Computes each row of `result` again on this lattice, and returns how many rows want a finer one.

    `lives` is (2, types, lattice): the distribution function, and time x density. A row's `tries` becomes
    `SETTLED` when it agrees with its last result to the loosest of its types' `tolerances`. The switch is as in
    `gamma_standby`. `options` is the running units and the spares of each row, which has at least one spare.
    """
    active, spares = options
    demands, hazard = switch
    types, size = lives.shape[1:]
    cdf, density, wear, leap = np.empty((types, size)), np.empty((types, size)), np.zeros(size), np.zeros(types)
    for i in range(size):
        wear[i] = hazard * math.exp((HALF - i) * step) if hazard else 0.0
        for kind in range(types):
            cdf[kind, i] = max(math.log(lives[0, kind, i]), FLOOR)
            density[kind, i] = max(math.log(max(lives[1, kind, i], 0.0)), FLOOR)
            if i > HALF:
                leap[kind] = max(leap[kind], lives[0, kind, i - 1] - lives[0, kind, i])

    waiting = 0
    for row in range(len(active)):
        if tries[row] >= MOST_TRIES:
            continue
        count = 0
        while count < spares.shape[1] and spares[row, count] >= 0:
            count += 1
        # The subsystem surely fails if every stage does within an equal share of the time.
        share, least, tolerance, resolved = HALF + math.ceil(math.log(count + 1) / step), 0.0, 0.0, True
        for kind in range(types):
            units = np.int64(active[row, kind])
            for j in range(count):
                units += spares[row, j] == kind
            if units:
                least += units * cdf[kind, share]
                tolerance = max(tolerance, tolerances[kind])
                resolved &= leap[kind] < 0.3 or step < 0.002
        if resolved:
            scale = math.log(result[row] + 1e-300) if tries[row] else least
            negligible = scale + math.log(tolerance) - 7
            own = spares[row, :count]
            found = _option((cdf, density, wear), step, nodes, active[row], own, demands, hazard, negligible)
            agree = tries[row] > 0 and abs(found - result[row]) <= tolerance * found + 1e-290
            result[row] = min(found, 1.0)
            tries[row] = SETTLED if agree else tries[row] + 1
        waiting += tries[row] < MOST_TRIES
    return waiting
