"""Branch and bound on a decision diagram, in slices of work that can be resumed.

Level d chooses one of the rows starts[d] to starts[d + 1], which are in order of unreliability. Resources are
not negative. `best` is a grid over `axes`: each cell holds the least unreliability of any design found that
uses no more than the cell's lowest corner.
"""

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.jit import kernel

_JUST_BELOW = 1 - 2.0**-53
"""Times this, a number becomes the next one down."""

Grid = tuple[Ints, Floats, Floats, Ints, Ints]
"""The axes, their steps (1 for whole numbers, otherwise 0), cell widths, cell counts and strides."""


@kernel
def record(grid: Grid, best: Floats, stack: Ints, use: Floats, q: float) -> None:
    axes, _, width, sizes, strides = grid
    cell = 0
    for a in range(len(axes)):
        # A quotient that underflows must not put a design that uses something in the cell of those that use nothing.
        place = max(int(np.ceil(use[axes[a]] / width[a])), int(use[axes[a]] > 0))
        if place >= sizes[a]:
            return
        cell += place * strides[a]
    if q >= best[cell]:
        return
    best[cell], stack[0], top = q, cell, 1
    while top:
        top -= 1
        cell = stack[top]
        for a in range(len(axes)):
            if cell // strides[a] % sizes[a] + 1 < sizes[a] and q < best[cell + strides[a]]:
                best[cell + strides[a]], stack[top] = q, cell + strides[a]
                top += 1


@kernel
def branch(
    tables: tuple[Ints, Floats, Floats, Floats, Floats],
    diagram: Ints,
    low: Floats,
    grid: Grid,
    best: Floats,
    state: tuple[Ints, Floats, Floats, Floats, Ints],
    goal: Floats,
    tighten: int,
    prune: bool,
    found: Ints,
    found_q: Floats,
    work: int,
) -> tuple[int, int]:
    """Searches until done, or `work` or `found` runs out. Returns the designs found and the nodes visited.

    `tables` is starts, unreliabilities, use above each level's least, and for each level the most that it and
    later ones can add, and the least unreliability of each. `state` is the picks with the depth last (-1 when
    done), and for each depth the use so far and the caps; then the levels' unreliabilities, and scratch space.
    `goal` is the most unreliability allowed and, with no axes, the best design's first resource. A design found
    caps resource `tighten`, unless that is -1.
    """
    starts, q, use, most, floor = tables
    picks, used, caps, current, stack = state
    axes, steps, width, _, strides = grid
    levels, resources = len(starts) - 1, use.shape[1]
    fails, count, visited, depth = np.empty(diagram.shape[1]), 0, 0, picks[-1]
    fails[0], fails[1] = 1.0, 0.0
    while depth >= 0 and work > 0 and count < len(found):
        picks[depth] += 1
        row, below = picks[depth], depth + 1
        if row >= starts[below]:
            depth -= 1
            continue
        work -= 5
        alive = True
        for k in range(resources):
            used[below, k], caps[below, k] = used[depth, k] + use[row, k], caps[depth, k]
            alive &= (used[below, k] <= caps[below, k]) & (used[below, k] + most[below, k] >= low[k])
        if not alive:
            continue
        visited += 1
        current[depth], bound, cell = q[row], 1.0, 0
        for a in range(len(axes)):
            cell += int(used[below, axes[a]] / width[a]) * strides[a]

        # Each open level gets its most reliable option that fits. Designs already found then lower the caps,
        # since using more than one of them is pointless without beating it, and that tightens the bound again.
        for level in range(below, levels):
            picks[level] = starts[level]
        shrunk = True
        while alive and shrunk:
            for level in range(below, levels):
                fits = False
                while not fits and picks[level] < starts[level + 1]:
                    fits = True
                    for k in range(resources):
                        fits &= used[below, k] + use[picks[level], k] <= caps[below, k]
                    picks[level] += not fits
                    work -= 2
                alive &= fits
                current[level] = q[picks[level]] if fits else floor[level]
            for node in range(2, len(fails)):
                p = current[diagram[0, node]]
                fails[node] = p * fails[diagram[1, node]] + (1 - p) * fails[diagram[2, node]]
            work -= 20 + 2 * len(fails)
            bound, shrunk = fails[-1], False
            alive &= bound <= goal[0]
            if not prune:
                break
            if not len(axes):
                tied = bound >= best[0] * (1 - 1e-14) and (
                    resources == 0 or used[below, 0] > goal[1] or (resources == 1 and used[below, 0] == goal[1])
                )
                alive &= not (tied or bound > best[0] * (1 + 2e-12))
                break
            alive &= bound < best[cell]
            for a in range(len(axes) if alive and below < levels else 0):
                own = int(used[below, axes[a]] / width[a])
                near, far = own, int(caps[below, axes[a]] / width[a])
                if best[cell + (far - own) * strides[a]] <= bound:
                    while far - near > 1:
                        middle = (near + far) // 2
                        near, far = (
                            (near, middle) if best[cell + (middle - own) * strides[a]] <= bound else (middle, far)
                        )
                    corner = far * width[a]
                    caps[below, axes[a]] = corner - 1 if steps[a] else corner * _JUST_BELOW
                    shrunk = True
        if not alive:
            continue
        if below < levels:
            depth, picks[below] = below, starts[below] - 1
            continue

        found[count], found_q[count] = picks[:levels], bound
        count += 1
        if not len(axes) and resources:
            goal[1] = (
                used[below, 0]
                if bound < best[0] * (1 - 5e-13)
                else min(goal[1], used[below, 0] if bound <= best[0] * (1 + 5e-13) else np.inf)
            )
        record(grid, best, stack, used[below], bound)
        if tighten >= 0:
            for level in range(levels + 1):
                caps[level, tighten] = min(caps[level, tighten], used[below, tighten])
    picks[-1] = depth
    return count, visited
