"""Branch and bound on a decision diagram, in slices of work that can be resumed.

Each level of the tree chooses an option for one subsystem. The bound of a branch is the probability of failure when
every level still open takes the least failing option that fits on its own. Resources are not negative.
"""

from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.diagram import Nodes, failure_of
from rrap.kernels.jit import kernel, step

_JUST_BELOW = 1 - 2.0**-53
"""Times this, a number becomes the next one down."""


class Tree(NamedTuple):
    """The choices. Level d has rows starts[d] to starts[d + 1], the least failing first."""

    starts: Ints
    failure: Floats
    """(rows,): the probability that the option fails."""
    use: Floats
    """(rows, resources), above each level's least."""
    most_onwards: Floats
    """(levels + 1, resources): the most that a level and the later ones can add."""
    least_failure: Floats
    """(levels,)."""
    nodes: Nodes
    """The diagram, whose variables are the levels."""


class Grid(NamedTuple):
    """The designs to beat, in cells over the resources `axes`. With no axes there is one cell."""

    axes: Ints
    whole: Ints
    """(axes,): 1 where the amounts are whole numbers."""
    widths: Floats
    counts: Ints
    strides: Ints
    best: Floats
    """(cells,): the least failure of any design found that uses no more than the cell's lowest corner."""
    stack: Ints
    """(cells + 1,): scratch space."""


class Path(NamedTuple):
    """Where the search stands."""

    picks: Ints
    """(levels + 1,): the row of each level, and last the depth, which is -1 when the search is done."""
    used: Floats
    """(levels + 1, resources): by the levels above each depth."""
    caps: Floats
    """(levels + 1, resources): the most that a design below each depth may use."""
    failure: Floats
    """(levels,): of each level's pick."""
    node_failure: Floats
    """(nodes,): scratch space."""


class Goal(NamedTuple):
    """Which designs are wanted."""

    least_use: Floats
    """(resources,): the lower limits."""
    most_failure: float
    tighten: int
    """The resource that each design found caps, or -1."""
    prune: bool
    """Whether a design that a known one beats may be passed over."""
    tiebreak: Floats
    """(1,): with no axes, the best design's use of the first resource."""


class Slice(NamedTuple):
    """The work that one call may do, and space for the designs that it finds."""

    work: int
    picks: Ints
    """(designs, levels)."""
    failure: Floats
    """(designs,)."""


@kernel
def record(grid: Grid, use: Floats, failure: float) -> None:
    """Enters a design in its own cell, and by a flood fill in every higher cell that it improves."""
    axes, _, widths, counts, strides, best, stack = grid
    cell = 0
    for a in range(len(axes)):
        # A quotient that underflows must not put a design that uses something in the cell of those that use nothing.
        place = max(int(np.ceil(use[axes[a]] / widths[a])), int(use[axes[a]] > 0))
        if place >= counts[a]:
            return
        cell += place * strides[a]
    if failure >= best[cell]:
        return
    best[cell] = failure
    stack[0] = cell
    top = 1
    while top:
        top -= 1
        cell = stack[top]
        for a in range(len(axes)):
            higher = cell + strides[a]
            if cell // strides[a] % counts[a] + 1 < counts[a] and failure < best[higher]:
                best[higher] = failure
                stack[top] = higher
                top += 1


@step
def _take(tree: Tree, path: Path, goal: Goal, depth: int) -> bool:
    """Adds the pick at `depth` to the path, and returns whether the limits on resources can still be met."""
    row = path.picks[depth]
    below = depth + 1
    possible = True
    for k in range(tree.use.shape[1]):
        used = path.used[depth, k] + tree.use[row, k]
        path.used[below, k] = used
        path.caps[below, k] = path.caps[depth, k]
        possible &= (used <= path.caps[depth, k]) & (used + tree.most_onwards[below, k] >= goal.least_use[k])
    path.failure[depth] = tree.failure[row]
    return possible


@step
def _fill_open_levels(tree: Tree, path: Path, below: int) -> tuple[bool, int]:
    """Moves each open level on to its first row that fits the caps. Returns whether all have one, and the work."""
    all_fit = True
    work = 0
    for level in range(below, len(tree.starts) - 1):
        row = path.picks[level]
        fits = False
        while not fits and row < tree.starts[level + 1]:
            fits = True
            for k in range(tree.use.shape[1]):
                fits &= path.used[below, k] + tree.use[row, k] <= path.caps[below, k]
            row += not fits
            work += 2
        all_fit &= fits
        path.picks[level] = row
        path.failure[level] = tree.failure[row] if fits else tree.least_failure[level]
    return all_fit, work


@step
def _may_beat_optimum(best: float, path: Path, goal: Goal, below: int, bound: float) -> bool:
    """With no axes: whether the branch may hold a design that fails less than `best`, or ties and uses less."""
    if bound > best * (1 + 2e-12):
        return False
    if bound < best * (1 - 1e-14):
        return True
    resources = path.used.shape[1]
    if resources == 0:
        return False
    if resources == 1:
        return path.used[below, 0] < goal.tiebreak[0]
    return path.used[below, 0] <= goal.tiebreak[0]


@step
def _lower_caps(grid: Grid, path: Path, below: int, cell: int, bound: float) -> bool:
    """Caps each axis below the first cell, found by bisection, that is as good as `bound`. Returns whether any fell."""
    lowered = False
    for a in range(len(grid.axes)):
        resource = grid.axes[a]
        own = int(path.used[below, resource] / grid.widths[a])
        near = own
        far = int(path.caps[below, resource] / grid.widths[a])
        if grid.best[cell + (far - own) * grid.strides[a]] <= bound:
            while far - near > 1:
                middle = (near + far) // 2
                if grid.best[cell + (middle - own) * grid.strides[a]] <= bound:
                    far = middle
                else:
                    near = middle
            corner = far * grid.widths[a]
            path.caps[below, resource] = corner - 1 if grid.whole[a] else corner * _JUST_BELOW
            lowered = True
    return lowered


@step
def _bound(tree: Tree, grid: Grid, path: Path, goal: Goal, below: int) -> tuple[bool, float, int]:
    """Whether the branch is worth entering, the least failure in it, and the work of finding out.

    Using more than a known design is pointless without beating it. That lowers the caps, which raises the bound,
    and so on until the caps stay put.
    """
    levels = len(tree.starts) - 1
    cell = 0
    for a in range(len(grid.axes)):
        cell += int(path.used[below, grid.axes[a]] / grid.widths[a]) * grid.strides[a]
    for level in range(below, levels):
        path.picks[level] = tree.starts[level]
    work = 0
    while True:
        all_fit, filling = _fill_open_levels(tree, path, below)
        bound = failure_of(tree.nodes, path.failure, path.node_failure)
        work += filling + 20 + 2 * len(path.node_failure)
        alive = all_fit and bound <= goal.most_failure
        if not alive or not goal.prune:
            return alive, bound, work
        if not len(grid.axes):
            return _may_beat_optimum(grid.best[0], path, goal, below, bound), bound, work
        alive = bound < grid.best[cell]
        if not alive or below == levels or not _lower_caps(grid, path, below, cell, bound):
            return alive, bound, work


@step
def _accept(grid: Grid, path: Path, goal: Goal, failure: float) -> None:
    """Makes the complete design on the path one of those to beat."""
    use = path.used[-1]
    if not len(grid.axes) and len(use):
        if failure < grid.best[0] * (1 - 5e-13):
            goal.tiebreak[0] = use[0]
        elif failure <= grid.best[0] * (1 + 5e-13):
            goal.tiebreak[0] = min(goal.tiebreak[0], use[0])
    record(grid, use, failure)
    if goal.tighten >= 0:
        for level in range(len(path.caps)):
            path.caps[level, goal.tighten] = min(path.caps[level, goal.tighten], use[goal.tighten])


@kernel
def branch(tree: Tree, grid: Grid, path: Path, goal: Goal, found: Slice) -> tuple[int, int]:
    """Searches depth first until done, or the slice runs out. Returns the designs found and the branches visited."""
    picks = path.picks
    levels = len(tree.starts) - 1
    depth = picks[-1]
    work = 0
    count = 0
    visited = 0
    while depth >= 0 and work < found.work and count < len(found.picks):
        picks[depth] += 1
        below = depth + 1
        if picks[depth] >= tree.starts[below]:
            depth -= 1
            continue
        work += 5
        if not _take(tree, path, goal, depth):
            continue
        visited += 1
        alive, bound, bounding = _bound(tree, grid, path, goal, below)
        work += bounding
        if not alive:
            continue
        if below < levels:
            depth = below
            picks[depth] = tree.starts[depth] - 1
            continue
        for level in range(levels):
            found.picks[count, level] = picks[level]
        found.failure[count] = bound
        count += 1
        _accept(grid, path, goal, bound)
    picks[-1] = depth
    return count, visited
