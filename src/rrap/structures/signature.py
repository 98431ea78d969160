"""The survival signature: the chance that the system works, given how many subsystems of each type do."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

import numpy as np

from rrap.arrays import Floats
from rrap.model import System
from rrap.structures.diagram import FAILS, WORKS, Diagram

MAX_ROWS = 100_000


class TooLarge(Exception):
    """A part of an analysis is left out; the message says why."""


def subsystem_types(system: System) -> dict[str, list[int]]:
    """Subsystems with the same components are of one type, named after them. Any other is a type of its own."""
    groups: dict[str, list[int]] = defaultdict(list)
    for index, subsystem in enumerate(system.subsystems):
        own_variables = any(component.ranges and not component.shared for component in subsystem.components)
        groups[f"{index}" if own_variables else repr(subsystem.components)].append(index)
    names = ["+".join(c.name for c in system.subsystems[members[0]].components) for members in groups.values()]
    repeats, types = Counter(names), dict[str, list[int]]()
    for name, members in zip(names, groups.values(), strict=True):
        first = system.subsystems[members[0]]
        if repeats[name] > 1 or (len(members) == 1 and not all(c.shared for c in first.components)):
            name = first.name
        while name in types:
            name += "'"
        types[name] = members
    return types


def survival_signature(diagram: Diagram, types: list[list[int]]) -> Floats:
    """An axis for each type, indexed by how many of it work. States are counted level by level, not listed."""
    shape = [len(members) + 1 for members in types]
    cells, widest = math.prod(shape), np.bincount(diagram.variable).max() * 2
    if cells > MAX_ROWS:
        raise TooLarge(f"it has more than {MAX_ROWS:,} rows. Share component types between subsystems to shrink it")
    if sum(shape) > 1000 or cells * widest > 40_000_000 or cells * len(diagram.variable) > 3e9:
        raise TooLarge("the structure is too large for its number of rows")
    axis_of = {index: axis for axis, members in enumerate(types) for index in members}
    variable, low, high = diagram.variable.tolist(), diagram.low.tolist(), diagram.high.tolist()

    counts = {diagram.root: np.zeros(shape)}
    counts[diagram.root].flat[0] = 1
    for subsystem in (*diagram.order, *(axis_of.keys() - set(diagram.order))):
        before = (slice(None),) * axis_of[subsystem]
        following: dict[int, Floats] = defaultdict(lambda: np.zeros(shape))
        while counts:
            node, ways = counts.popitem()
            down, up = (low[node], high[node]) if node > WORKS and variable[node] == subsystem else (node, node)
            if down != FAILS:
                following[down] += ways
            following[up][(*before, slice(1, None))] += ways[(*before, slice(-1))]
        counts = following
    states = np.ones(())
    for members in types:
        states = np.multiply.outer(states, [float(math.comb(len(members), n)) for n in range(len(members) + 1)])
    return np.minimum(counts[WORKS] / states, 1.0)
