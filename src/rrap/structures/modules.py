"""Splits a decision diagram into independent parts in series or in parallel, however the structure was written."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rrap.arrays import Ints
from rrap.structures.diagram import FAILS, WORKS, Diagram

_DEEPEST = 60
"""A module that is nested deeper than this is left unsplit."""


@dataclass(frozen=True)
class Module:
    """Subsystems that act on the system only together: one alone, `parts` in series or in parallel, or prime."""

    kind: Literal["single", "series", "parallel", "prime"]
    subsystems: tuple[int, ...]
    parts: tuple[Module, ...] = ()
    diagram: Ints | None = None
    """Of a prime module, which has no such split: rows of variable, low and high, with the root last."""


class _Cut(NamedTuple):
    """A level of the diagram that is crossed only on the way to one node, or to one outcome."""

    position: int
    """How many of the module's subsystems lie above it."""
    onward: int
    """That node, at which the rest of the module starts."""


class _Splitter:
    """A module is a run of the diagram's `order`, which is left only for two nodes, `fails` and `works`."""

    def __init__(self, diagram: Diagram) -> None:
        self.low: list[int] = diagram.low.tolist()
        self.high: list[int] = diagram.high.tolist()
        self.nodes_of: dict[int, list[int]] = {subsystem: [] for subsystem in diagram.order}
        for node, subsystem in enumerate(diagram.variable[2:].tolist(), 2):
            self.nodes_of[subsystem].append(node)

    def split(self, order: tuple[int, ...], fails: int, works: int, depth: int) -> Module:
        """The module of the subsystems in `order`, split as far as it goes."""
        if len(order) == 1:
            return Module("single", order)
        if depth >= _DEEPEST:
            return self._prime(order, fails, works)

        parts = []
        start = 0
        if cuts := self._cuts(order, fails):
            # In series, a module that fails ends the matter, and one that works leads on to the next.
            for stop, onward in [*cuts, _Cut(len(order), works)]:
                parts.append(self.split(order[start:stop], fails, onward, depth + 1))
                start = stop
            return Module("series", order, tuple(parts))
        if cuts := self._cuts(order, works):
            for stop, onward in [*cuts, _Cut(len(order), fails)]:
                parts.append(self.split(order[start:stop], onward, works, depth + 1))
                start = stop
            return Module("parallel", order, tuple(parts))
        return self._prime(order, fails, works)

    def _cuts(self, order: tuple[int, ...], outcome: int) -> list[_Cut]:
        """The levels at which every edge from above ends either in `outcome` or in one other node."""
        cuts = []
        edge_ends: set[int] = set()
        for position, subsystem in enumerate(order[:-1], 1):
            edge_ends.difference_update(self.nodes_of[subsystem])
            for node in self.nodes_of[subsystem]:
                edge_ends.add(self.low[node])
                edge_ends.add(self.high[node])
            if len(edge_ends) == 2 and outcome in edge_ends:
                (onward,) = edge_ends - {outcome}
                cuts.append(_Cut(position, onward))
        return cuts

    def _prime(self, order: tuple[int, ...], fails: int, works: int) -> Module:
        """The module with a diagram of its own, whose outcomes are `fails` and `works`."""
        renumbered = {fails: FAILS, works: WORKS}
        outcome_row = (order[0], 0, 0)
        rows = [outcome_row, outcome_row]
        for subsystem in reversed(order):
            for node in self.nodes_of[subsystem]:
                renumbered[node] = len(rows)
                rows.append((subsystem, renumbered[self.low[node]], renumbered[self.high[node]]))
        return Module("prime", order, diagram=np.array(rows, np.int32).T.copy())


def decompose(diagram: Diagram) -> Module:
    """The whole system as a tree of modules. Only subsystems that are neighbours in `diagram.order` are grouped."""
    return _Splitter(diagram).split(diagram.order, FAILS, WORKS, 0)
