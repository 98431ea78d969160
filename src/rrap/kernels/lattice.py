"""Standby subsystems of any smooth lifetimes, by quadrature. docs/mathematics.md derives it.

Every function is held as its logarithm on a lattice in log time: index i is the time exp((HALF - i) * step),
where 1 is the latest time of interest. A convolution splits a time t into t * expit(s) and t * expit(-s) and is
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
MOST_TRIES, SETTLED = 6, 99

Nodes = tuple[Ints, Floats, Floats]


@kernel
def quadrature_nodes(step: float) -> Nodes:
    """For each s: the lattice cell that expit(s) falls in, its weights and place in that cell, and log expit(s).

    The nodes are symmetric, so the mirrored node serves expit(-s). One more, last, lies midway between the
    first two.
    """
    half = int(REACH / (NODE_STEP * step))
    logs = np.empty(2 * half + 2)
    cells, weights = np.empty(len(logs), np.int64), np.ones((len(logs), 2 * HALF + 1))
    denominators = np.ones(2 * HALF)
    for j in range(2 * HALF):
        for i in range(2 * HALF):
            denominators[j] *= j - i if i != j else 1
    for k in range(len(logs)):
        s = ((k if k <= 2 * half else 0.5) - half) * NODE_STEP * step
        logs[k] = -math.log1p(math.exp(-s))
        cells[k] = int(-logs[k] / step)
        weights[k, 2 * HALF] = -logs[k] / step - cells[k]
        position = weights[k, 2 * HALF] + HALF - 1
        for j in range(2 * HALF):
            for i in range(2 * HALF):
                if i != j:
                    weights[k, j] *= position - i
            weights[k, j] /= denominators[j]
    return cells, weights, logs


@inlined
def _between(values: Floats, cell: int, weights: Floats, k: int) -> float:
    total, first = 0.0, np.uint64(cell - HALF + 1)
    for j in range(2 * HALF):
        total += weights[k, j] * values[first + np.uint64(j)]
    # Next to a jump to FLOOR the polynomial swings wildly.
    left, right = values[cell], values[cell + 1]
    return min(max(total, min(left, right) - 0.5), max(left, right) + 0.5)


@inlined
def _roughly(values: Floats, i: int, k: int, nodes: Nodes) -> float:
    cell = np.uint64(i + nodes[0][k])
    return values[cell] + nodes[1][k, 2 * HALF] * (values[cell + np.uint64(1)] - values[cell])


@kernel
def _convolve(state: Floats, density: Floats, mass: Floats, i: int, step: float, nodes: Nodes, digits: float) -> float:
    """At point i, the log of `state` (a distribution) convolved with a life: time x `density`, and its `mass`.

    Terms more than `digits` below the largest, in natural logarithm, are left out.
    """
    cells, weights, logs = nodes
    last, width, rough = len(cells) - 2, NODE_STEP * step, np.empty(len(cells))
    # All that lies before the first node sees `state` unchanged.
    early = _between(mass, i + cells[last + 1], weights, last + 1) + state[i]
    largest = early
    for k in range(last + 1):
        rough[k] = _roughly(density, i, k, nodes) + _roughly(state, i, last - k, nodes) + logs[last - k]
        largest = max(largest, rough[k])
    total = math.exp(early - largest)
    for k in range(last + 1):
        if rough[k] > largest - digits:
            at, rest = i + cells[k], last - k
            term = _between(density, at, weights, k) + _between(state, i + cells[rest], weights, rest)
            # The first two nodes carry the Euler-Maclaurin correction of the join.
            share = 1 / 24 if k == 0 else 23 / 24 if k == 1 else 1.0
            total += share * width * math.exp(term + logs[rest] - largest)
    return max(largest + math.log(total), FLOOR)


@kernel
def _advance(
    state: Floats,
    density: Floats,
    mass: Floats,
    step: float,
    nodes: Nodes,
    earliest: int,
    negligible: float,
    later: int,
) -> Floats:
    """`_convolve` over the lattice, as far back as can matter to the point `earliest`.

    Each of the `later` passes interpolates a little further back, and needs true values there.
    """
    result = np.empty(len(state))
    end, margin = HALF, HALF * (1 + min(later, 3))
    while end < len(state) - int(REACH / step) - 2 * HALF:
        # The less a point can matter, through any interpolation that it enters, the fewer digits it needs.
        nearest = end - margin if end >= 2 * HALF + margin else 0
        matters = result[nearest] - max(nearest - earliest, 0) * step - negligible if nearest else REACH
        result[end] = _convolve(state, density, mass, end, step, nodes, min(max(matters, 14.0), REACH))
        end += 1
        if nearest and matters < 0:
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
    joint, slope = np.zeros(cdf.shape[1]), np.zeros(cdf.shape[1])
    for kind in range(len(counts)):
        if counts[kind]:
            joint += counts[kind] * cdf[kind]
            if with_density:
                slope += counts[kind] * np.exp(np.minimum(density[kind] - cdf[kind], 600.0))
    return np.maximum(joint, FLOOR), np.maximum(joint + np.log(slope), FLOOR) if with_density else slope


@kernel
def _option(
    tables: tuple[Floats, Floats, Floats],
    step: float,
    nodes: Nodes,
    points: Ints,
    active: Ints,
    spares: Ints,
    demands: int,
    hazard: float,
    negligible: float,
) -> Floats:
    """`negligible` is the log of an absolute error that the result can bear."""
    cdf, density, wear = tables
    continuous, earliest = demands < 0 and hazard > 0, points.max()
    mass, life = _last_of_group(cdf, density, active, continuous)
    state = np.zeros(len(mass)) if continuous else mass
    result, switch_works = np.zeros(len(points)), np.ones(len(points))
    for j in range(len(spares)):
        if continuous:
            lost, nothing = life + np.maximum(np.log(-np.expm1(-wear)), FLOOR), np.full(len(mass), FLOOR)
            for p in range(len(points)):
                result[p] += math.exp(_convolve(state, lost, nothing, points[p], step, nodes, REACH))
            state = _advance(state, life - wear, mass, step, nodes, earliest, negligible, len(spares) - j - 1)
        elif j > 0:
            state = _advance(state, life, mass, step, nodes, earliest, negligible, len(spares) - j - 1)
        if j < demands and hazard > 0:
            for p in range(len(points)):
                fails = -math.expm1(-(wear[points[p]] if demands == 1 else hazard))
                result[p] += switch_works[p] * fails * math.exp(state[points[p]])
                switch_works[p] *= 1 - fails
        mass, life = cdf[spares[j]], density[spares[j]]
    for p in range(len(points)):
        last = _convolve(state, life, mass, points[p], step, nodes, REACH) if len(spares) else mass[points[p]]
        result[p] += switch_works[p] * math.exp(last)
    return result


@kernel
def refine_standby(
    lives: Floats,
    step: float,
    nodes: Nodes,
    points: Ints,
    switch: tuple[int, float],
    tolerances: Floats,
    active: Ints,
    spares: Ints,
    result: Floats,
    tries: Ints,
) -> int:
    """Computes `result` (rows, points) again on this lattice, and returns how many rows want a finer one.

    `lives` is (2, types, lattice): the distribution function, and time x density. A row's `tries` becomes
    `SETTLED` when it agrees with its last result to the loosest of its types' `tolerances`. The switch is as in
    `gamma_standby`, but for `demands` of 1 its hazard grows with time.
    """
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
            units = active[row, kind] + (spares[row] == kind).sum()
            if units:
                least += units * cdf[kind, share]
                tolerance = max(tolerance, tolerances[kind])
                resolved &= leap[kind] < 0.3 or step < 0.002
        if resolved:
            scale = math.log(result[row, 0] + 1e-300) if tries[row] else least
            negligible = scale + math.log(tolerance) - 7 if len(points) == 1 else -REACH
            tables, own = (cdf, density, wear), spares[row, :count]
            found = _option(tables, step, nodes, points, active[row], own, demands, hazard, negligible)
            agree = tries[row] > 0
            for p in range(len(points)):
                agree &= abs(found[p] - result[row, p]) <= tolerance * found[0] + 1e-290
                result[row, p] = min(found[p], 1.0)
            tries[row] = SETTLED if agree else tries[row] + 1
        waiting += tries[row] < MOST_TRIES
    return waiting
