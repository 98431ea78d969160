"""Splits a decision diagram into independent parts in series or in parallel, however the structure was written."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rrap.arrays import Ints
from rrap.structures.diagram import FAILS, WORKS, Diagram

_DEEPEST = 60


@dataclass(frozen=True)
class Module:
    kind: Literal["single", "series", "parallel", "prime"]
    subsystems: tuple[int, ...]
    parts: tuple[Module, ...] = ()
    diagram: Ints | None = None
    """Of a prime module, which has no such split: rows of variable, low and high, with the root last."""


def decompose(diagram: Diagram) -> Module:
    nodes: dict[int, list[int]] = {subsystem: [] for subsystem in diagram.order}
    variable, low, high = diagram.variable.tolist(), diagram.low.tolist(), diagram.high.tolist()
    for node in range(2, len(variable)):
        nodes[variable[node]].append(node)

    def split(order: tuple[int, ...], fails: int, works: int, depth: int) -> Module:
        if len(order) == 1:
            return Module("single", order)
        # Where all edges that cross a level end in failure or in one node, the two sides are in series.
        cuts: dict[int, list[tuple[int, int]]] = {fails: [], works: []}
        crossing: set[int] = set()
        for level, subsystem in enumerate(order[:-1], 1):
            crossing.difference_update(nodes[subsystem])
            crossing.update(child[node] for node in nodes[subsystem] for child in (low, high))
            for end in cuts if len(crossing) == 2 else ():
                if end in crossing:
                    cuts[end].append((level, min(crossing - {end})))
        if depth < _DEEPEST and (cuts[fails] or cuts[works]):
            series = bool(cuts[fails])
            ends = [*cuts[fails], (len(order), works)] if series else [*cuts[works], (len(order), fails)]
            parts = tuple(
                split(order[start:stop], fails if series else onward, onward if series else works, depth + 1)
                for (start, _), (stop, onward) in zip([(0, 0), *ends], ends, strict=False)
            )
            return Module("series" if series else "parallel", order, parts)
        own = [node for subsystem in reversed(order) for node in nodes[subsystem]]
        index = {node: i for i, node in enumerate([fails, works, *own])}
        rows = [(order[0], 0, 0)] * 2 + [(variable[node], index[low[node]], index[high[node]]) for node in own]
        return Module("prime", order, diagram=np.array(rows, np.int32).T.copy())

    return split(diagram.order, FAILS, WORKS, 0)
