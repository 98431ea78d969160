"""The inner loops of dynamic programming over option tables.

A candidate is a state plus an option, both rows of quantities. Quantity 0 is minimised; `axes` are others that
are minimised too. A grid over the axes finds most dominated candidates without sorting them.
"""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel


@kernel
def sweep(
    states: Floats,
    options: Floats,
    limits: Floats,
    grid: tuple[Ints, Floats, Floats, Ints, Ints],
    best: Floats,
    out: Ints,
    first: int,
    last: int,
    emit: bool,
) -> int:
    """Visits the candidates of states `first` to `last` that lie within `limits` (lows, highs).

    `grid` is the axes, their origins, cells per unit, strides, and whether each has a cell for every value.
    Without `emit`, each cell of `best` takes its least quantity 0, and that cell of `out` the candidate's number.
    With it, `best` holds running minima, and `out` gets the candidates that no lower cell beats; returns how many.
    """
    axes, origin, density, strides, exact = grid
    count, quantities = 0, states.shape[1]
    for state in range(first, last):
        for option in range(len(options)):
            inside = True
            for k in range(quantities):
                # The sum itself is tested, so that rounding cannot place it outside the grid.
                total = states[state, k] + options[option, k]
                inside &= (total >= limits[0, k]) & (total <= limits[1, k])
            if not inside:
                continue
            cell, edge, value = 0, False, states[state, 0] + options[option, 0]
            for a in range(len(axes)):
                place = int((states[state, axes[a]] + options[option, axes[a]] - origin[a]) * density[a])
                if emit and not exact[a]:
                    place -= 1
                    edge |= place < 0
                cell += place * strides[a]
            if not emit:
                if value < best[cell]:
                    best[cell], out[cell] = value, state * len(options) + option
            elif edge or value < best[cell]:
                out[count] = state * len(options) + option
                count += 1
    return count


@kernel
def sweep_exact(
    states: Floats,
    options: Floats,
    limits: Floats,
    cells: tuple[Ints, Ints],
    best: Floats,
    out: Ints,
    first: int,
    last: int,
) -> None:
    """As `sweep` without `emit`, on a grid with a cell for every value, where the `cells` of the two parts add."""
    count, quantities = options.shape
    values, inside = options[:, 0].copy(), np.empty(count, np.bool_)
    least, most = np.empty(quantities), np.empty(quantities)
    for k in range(quantities):
        least[k], most[k] = options[:, k].min(), options[:, k].max()
    for state in range(first, last):
        inside[:] = True
        for k in range(quantities):
            low, high = limits[0, k] - states[state, k], limits[1, k] - states[state, k]
            if least[k] < low or most[k] > high:
                for option in range(count):
                    inside[option] &= low <= options[option, k] <= high
        own, corner = states[state, 0], cells[0][state]
        for option in range(count):
            cell, value = np.uint64(corner + cells[1][option]), own + values[option]
            if inside[option] and value < best[cell]:
                best[cell], out[cell] = value, state * count + option


@kernel
def _dual(value: Floats, rows: Floats, starts: Ints, prices: Floats, slope: Floats) -> float:
    """The Lagrangian bound where every column of `rows` must add up to at most 1, and its slope in each price."""
    bound = -prices.sum()
    slope[:] = -1.0
    for s in range(len(starts) - 1):
        least, pick = np.inf, starts[s]
        for option in range(starts[s], starts[s + 1]):
            priced = value[option]
            for k in range(len(prices)):
                priced += prices[k] * rows[option, k]
            if priced < least:
                least, pick = priced, option
        bound += least
        for k in range(len(prices)):
            slope[k] += rows[pick, k]
    return bound


@kernel
def best_prices(value: Floats, rows: Floats, starts: Ints) -> Floats:
    """Prices that about maximise the Lagrangian bound. Any prices give a valid bound; these give a tight one."""
    size = rows.shape[1]
    prices, slope = np.zeros(size), np.empty(size)
    # Bisection in the logarithm, one price at a time, finds their magnitude, which can be anything.
    for _ in range(min(size, 2)):
        for k in range(size):
            prices[k] = 0.0
            _dual(value, rows, starts, prices, slope)
            if slope[k] > 0:
                low, high = -700.0, 400.0
                for _ in range(13 if size > 1 else 55):
                    prices[k] = math.exp((low + high) / 2)
                    _dual(value, rows, starts, prices, slope)
                    low, high = ((low + high) / 2, high) if slope[k] > 0 else (low, (low + high) / 2)
    scale = prices.sum()
    if size < 2 or scale == 0:
        return prices

    # The ellipsoid method then moves them together.
    centre, shape, push = prices / scale, np.eye(size) * 400.0, np.empty(size)
    highest = _dual(value, rows, starts, prices, slope)
    for _ in range(min(40 * size * size, 3000)):
        if centre.min() < 0:
            slope[:] = 0.0
            slope[centre.argmin()] = 1.0
        else:
            bound = _dual(value, rows, starts, centre * scale, slope)
            if bound > highest:
                highest, prices = bound, centre * scale
        for k in range(size):
            push[k] = (shape[k] * slope).sum()
        reach = (push * slope).sum()
        if not reach > 1e-16:
            break
        for i in range(size):
            centre[i] += push[i] / math.sqrt(reach) / (size + 1)
            for j in range(size):
                shape[i, j] = (shape[i, j] - 2 / (size + 1) * push[i] * push[j] / reach) * size**2 / (size**2 - 1)
    return prices
