"""Moves between options, guided by prices on the limited quantities.

`amounts` is (options, quantities) with subsystem s in rows starts[s] to starts[s + 1]; a design picks one row
of each. Quantity 0 measures unreliability.
"""

import math

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.kernels.jit import kernel

DEPTH = 4
"""The most subsystems that one exchange changes."""


@kernel
def _total(amounts: Floats, picks: Ints) -> Floats:
    total = np.zeros(amounts.shape[1])
    for pick in picks:
        for k in range(len(total)):
            total[k] += amounts[pick, k]
    return total


@kernel
def _fit_prices(
    amounts: Floats, starts: Ints, main: int, caps: Floats, prices: Floats, step: float, rounds: int
) -> tuple[Ints, Floats]:
    """Raises or lowers each price until the cheapest options about meet `caps`. Returns them, and all values."""
    picks, values = starts[:-1].copy(), np.empty(len(amounts))
    steps, signs = np.full(len(caps), step), np.zeros(len(caps))
    for _ in range(rounds):
        # A slice assignment would take numba seconds to compile.
        for row in range(len(values)):
            values[row] = amounts[row, main]
        for k in range(len(caps)):
            if caps[k] < np.inf and k != main:
                for row in range(len(values)):
                    values[row] += prices[k] * amounts[row, k]
        for s in range(len(picks)):
            for row in range(starts[s], starts[s + 1]):
                if values[row] < values[picks[s]]:
                    picks[s] = row
        total = _total(amounts, picks)
        for k in range(len(caps)):
            sign = 1.0 if total[k] > caps[k] else -1.0
            steps[k] = min(steps[k] * 1.3, 4.0) if sign == signs[k] else steps[k] * 0.5
            prices[k] *= math.exp(sign * steps[k])
            signs[k] = sign
    return picks, values


@kernel
def _above_least(amounts: Floats, starts: Ints, picks: Ints) -> Floats:
    above = np.zeros(amounts.shape[1])
    for s in range(len(picks)):
        for k in range(len(above)):
            least = np.inf
            for row in range(starts[s], starts[s + 1]):
                least = min(least, amounts[row, k])
            above[k] += amounts[picks[s], k] - least
    return above


@kernel
def relaxed(amounts: Floats, starts: Ints, main: int, caps: Floats) -> Ints:
    """A design from the Lagrangian relaxation. It may be slightly over its caps."""
    spread = _above_least(amounts, starts, starts[:-1]) + _above_least(amounts, starts, starts[1:] - 1) + 1e-100
    return _fit_prices(amounts, starts, main, caps, spread[main] / spread, 4.0, 50)[0]


@kernel
def _violation(total: Floats, amounts: Floats, old: int, new: int, low: Floats, high: Floats, spread: Floats) -> float:
    violation = 0.0
    for k in range(len(total)):
        value = total[k] + amounts[new, k] - amounts[old, k]
        violation += max(value - high[k], low[k] - value, 0.0) / spread[k]
    return violation


@kernel
def repaired(
    designs: Ints, amounts: Floats, starts: Ints, low: Floats, high: Floats, spread: Floats, watched: Bools
) -> Ints:
    """Changes `designs` until they are within the limits or no single change helps. Loss is in the `watched`."""
    subsystems = designs.shape[1]
    ratios, choices, scale = np.empty(subsystems), np.empty(subsystems, np.int64), spread.copy()
    for picks in designs:
        for _ in range(200):
            total = _total(amounts, picks)
            scale[0] = abs(total[0]) + 1e-300
            violation = _violation(total, amounts, 0, 0, low, high, scale)
            if violation < 1e-13:
                break
            for s in range(subsystems):
                ratios[s], old = np.inf, picks[s]
                for new in range(starts[s], starts[s + 1]):
                    gain = violation - _violation(total, amounts, old, new, low, high, scale)
                    if gain > 1e-14:
                        loss = 1e-12
                        for k in range(len(total)):
                            loss += watched[k] * max(amounts[new, k] - amounts[old, k], 0.0) / scale[k]
                        if loss / gain < ratios[s]:
                            ratios[s], choices[s] = loss / gain, new
            order = np.argsort(ratios)
            if ratios[order[0]] == np.inf:
                break
            for s in order[: 1 + subsystems // 5]:
                if ratios[s] < np.inf:
                    after = _violation(total, amounts, picks[s], choices[s], low, high, scale)
                    if after < violation:
                        for k in range(len(total)):
                            total[k] += amounts[choices[s], k] - amounts[picks[s], k]
                        picks[s], violation = choices[s], after
    return designs


@kernel
def _hazard(diagram: Ints, q: Floats, fails: Floats) -> float:
    """`diagram` has rows of variable, low and high, with the root last."""
    fails[0], fails[1] = 1.0, 0.0
    for node in range(2, len(fails)):
        p = q[diagram[0, node]]
        fails[node] = p * fails[diagram[1, node]] + (1 - p) * fails[diagram[2, node]]
    return -math.log1p(-min(fails[-1], 1 - 1e-16))


@kernel
def exchanges(
    designs: Ints,
    totals: Floats,
    amounts: Floats,
    starts: Ints,
    network: tuple[Ints, Floats, Floats],
    limits: Floats,
    main: int,
    grid: tuple[Ints, Floats, Floats, int],
    best: Floats,
    breadth: int,
    allowance: int,
) -> tuple[Ints, int]:
    """Tries combinations of each design's cheapest changes, and keeps in each cell of `best` one that beats it.

    `grid` is the other objectives, their origins, cells per unit, and cells per axis; with no axes each design
    has a cell of its own. `network` is the diagram, each option's unreliability, and for each design the slope
    of its hazard in each subsystem's; a series system has no slopes. `limits` holds the lows and the highs.
    Returns, for each cell, the design (or -1) and its new rows (or -1); and the combinations tried.
    """
    diagram, q, slopes = network
    axes, origin, density, side = grid
    quantities, tried = amounts.shape[1], 0
    owner = np.empty(len(amounts), np.int64)
    for s in range(len(starts) - 1):
        owner[starts[s] : starts[s + 1]] = s
    found = np.full((len(best), DEPTH + 1), -1, np.int64)
    amounts, fails = amounts.copy(), np.empty(diagram.shape[1])
    reach = np.array([2 * breadth, 2 * breadth, breadth, breadth // 2])
    at, sums = np.empty(DEPTH, np.int64), np.empty((DEPTH + 1, quantities))

    for index in range(len(designs)):
        picks, own = designs[index], totals[index]
        if len(slopes):
            for row in range(len(amounts)):
                amounts[row, 0] = slopes[index, owner[row]] * q[row]
        caps = limits[1].copy()
        for k in axes:
            caps[k] = own[k]
        caps += _total(amounts, picks) - own
        above = _above_least(amounts, starts, picks)
        above += 0.01 * np.abs(own) + 1e-100
        values = _fit_prices(amounts, starts, main, caps, 2 * above[main] / above, 1.0, 18)[1]
        losses = np.empty(len(values))
        for row in range(len(values)):
            losses[row] = values[row] - values[picks[owner[row]]] if row != picks[owner[row]] else np.inf
        rows = np.argsort(losses)[: min(8 * breadth, len(losses) - len(picks))]
        changes = np.empty((len(rows), quantities))
        for i in range(len(rows)):
            for k in range(quantities):
                changes[i, k] = amounts[rows[i], k] - amounts[picks[owner[rows[i]]], k]
        current = q[picks]

        # Depth first over falling indices, so that a combination's first index is its dearest change.
        depth, at[0] = 0, -1
        for k in range(quantities):
            sums[0, k] = own[k]
        while depth >= 0 and tried < allowance:
            at[depth] += 1
            i = at[depth]
            if i >= (at[depth - 1] if depth else len(rows)):
                depth -= 1
                continue
            clash = False
            for d in range(depth):
                clash |= owner[rows[at[d]]] == owner[rows[i]]
            if clash:
                continue
            tried += 1
            inside = True
            for k in range(quantities):
                sums[depth + 1, k] = value = sums[depth, k] + changes[i, k]
                inside &= limits[0, k] <= value <= limits[1, k]
            if inside:
                cell = 0 if len(axes) else index
                for a in range(len(axes)):
                    cell = cell * side + min(max(int((sums[depth + 1, axes[a]] - origin[a]) * density[a]), 0), side - 1)
                # Among equals in a resource, lean towards the more reliable.
                lean = 1e-9 * abs(own[main]) / (abs(own[0]) + 1e-300) if main else 0.0
                value = sums[depth + 1, main] + lean * (sums[depth + 1, 0] - own[0])
                if value < best[cell] and len(slopes):
                    for d in range(depth + 1):
                        current[owner[rows[at[d]]]] = q[rows[at[d]]]
                    hazard = _hazard(diagram, current, fails)
                    for d in range(depth + 1):
                        current[owner[rows[at[d]]]] = q[picks[owner[rows[at[d]]]]]
                    value = sums[depth + 1, main] + lean * (hazard - own[0]) if main else hazard
                    value = value if limits[0, 0] <= hazard <= limits[1, 0] else np.inf
                if value < best[cell]:
                    best[cell], found[cell, 0] = value, index
                    for d in range(DEPTH):
                        found[cell, d + 1] = rows[at[d]] if d <= depth else -1
            if depth + 1 < DEPTH and at[0] < reach[depth + 1]:
                depth += 1
                at[depth] = -1
    return found, tried
