"""A structure compiled to a reduced, ordered binary decision diagram."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.errors import InputError
from rrap.model import Block, Network, Structure, System
from rrap.sizes import MAX_DIAGRAM_NODES
from rrap.structures.network import Step, TooLarge, unfold

FAILS, WORKS = 0, 1


@dataclass(frozen=True, eq=False)
class Diagram:
    """Each node asks whether subsystem `variable` works (`high`) or not (`low`). Children precede parents."""

    variable: Ints
    low: Ints
    high: Ints
    root: int
    order: tuple[int, ...]
    """The subsystems that can matter, from the root down."""

    def probabilities(self, q: Floats) -> tuple[Floats, Floats]:
        """Unreliability and reliability for each row of subsystem unreliabilities."""
        from rrap.kernels.diagram import probabilities

        return probabilities(self.variable, self.low, self.high, self.root, np.ascontiguousarray(q))

    def birnbaum(self, q: Floats) -> Floats:
        from rrap.kernels.diagram import birnbaum

        return birnbaum(self.variable, self.low, self.high, self.root, np.ascontiguousarray(q))

    @cached_property
    def dual(self) -> Diagram:
        """The diagram with working and failing exchanged, in the subsystems and in the system."""
        exchanged = np.array([WORKS, FAILS, *range(2, len(self.low))], np.int32)
        return Diagram(self.variable, exchanged[self.high], exchanged[self.low], self.root, self.order)

    @cached_property
    def is_series(self) -> bool:
        """Whether the system needs all of `order`, however its structure was written."""
        return bool((self.low[2:] == FAILS).all())


class _Builder:
    def __init__(self) -> None:
        self.levels: dict[int, int] = {}
        self.nodes: list[tuple[int, int, int]] = [(2**31, FAILS, FAILS), (2**31, WORKS, WORKS)]
        self.unique: dict[tuple[int, int, int], int] = {}
        self.chosen: dict[tuple[int, int, int], int] = {}
        self.built: dict[tuple[int, int, int], int] = {}
        self.networks: dict[int, tuple[list[Step], int]] = {}

    def assign_levels(self, part: Structure) -> None:
        if isinstance(part, Block):
            for inner in part.parts:
                self.assign_levels(inner)
        elif isinstance(part, Network):
            self.networks[id(part)] = unfold(part)
            for subsystem, _, _ in reversed(self.networks[id(part)][0]):
                self.assign_levels(subsystem)
        else:
            self.levels.setdefault(part, len(self.levels))

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        node = self.unique.setdefault((level, low, high), len(self.nodes))
        if node == len(self.nodes):
            self.nodes.append((level, low, high))
        return node

    def choose(self, level: int, low: int, high: int) -> int:
        """The function that is `high` where the subsystem at `level` works, and otherwise `low`."""
        chosen, stack = self.chosen, [(level, low, high)]
        while stack:
            _, a, b = key = stack[-1]
            top = min(self.nodes[a][0], self.nodes[b][0], level)
            a0, a1 = self.nodes[a][1:] if self.nodes[a][0] == top else (a, a)
            b0, b1 = self.nodes[b][1:] if self.nodes[b][0] == top else (b, b)
            if a == b:
                chosen[key] = a
            elif top == level:
                chosen[key] = self._node(level, a0, b1)
            elif missing := [k for k in ((level, a0, b0), (level, a1, b1)) if k not in chosen]:
                stack += missing
                continue
            else:
                chosen[key] = self._node(top, chosen[level, a0, b0], chosen[level, a1, b1])
            stack.pop()
            if len(chosen) > MAX_DIAGRAM_NODES:
                raise TooLarge
        return chosen[level, low, high]

    def build(self, part: Structure, low: int, high: int) -> int:
        """The function that is `high` where `part` works, and otherwise `low`."""
        if isinstance(part, int):
            return self.choose(self.levels[part], low, high)
        key = id(part), low, high
        if key not in self.built:
            self.built[key] = (
                self._block(part, low, high) if isinstance(part, Block) else self._network(part, low, high)
            )
        return self.built[key]

    def _block(self, block: Block, low: int, high: int) -> int:
        n = len(block.parts)
        if block.k * (n - block.k + 1) > MAX_DIAGRAM_NODES:
            raise TooLarge
        needing: dict[int, int] = {}
        for i in reversed(range(n)):
            needing = {
                k: self.build(block.parts[i], needing.get(k, low), needing[k - 1] if k > 1 else high)
                for k in range(max(1, block.k - i), min(block.k, n - i) + 1)
            }
        return needing[block.k]

    def _network(self, network: Network, low: int, high: int) -> int:
        steps, root = self.networks[id(network)]
        nodes = [low, high]
        for subsystem, down, up in steps:
            nodes.append(self.choose(self.levels[subsystem], nodes[down], nodes[up]))
        return nodes[root]

    def finish(self, root: int) -> Diagram:
        live = {FAILS, WORKS, root}
        for node in range(root, 1, -1):
            if node in live:
                live.update(self.nodes[node][1:])
        kept = sorted(live)
        index = {node: i for i, node in enumerate(kept)}
        subsystems = list(self.levels)
        levels = [self.nodes[node][0] for node in kept[2:]]
        variable = np.array([0, 0, *(subsystems[level] for level in levels)], np.int32)
        low, high = (np.array([index[self.nodes[node][side]] for node in kept], np.int32) for side in (1, 2))
        return Diagram(variable, low, high, index[root], tuple(subsystems[level] for level in sorted(set(levels))))


def compile_structure(structure: Structure) -> Diagram:
    builder = _Builder()
    builder.assign_levels(structure)
    return builder.finish(builder.build(structure, FAILS, WORKS))


_latest: list[tuple[Structure, Diagram]] = []


def diagram_of(system: System) -> Diagram:
    """The system's diagram. The latest is kept, since reading, solving and reporting all want it."""
    for structure, diagram in _latest:
        if structure is system.structure:
            return diagram
    try:
        diagram = compile_structure(system.structure)
    except TooLarge:
        raise InputError(
            f"the structure needs a decision diagram of more than {MAX_DIAGRAM_NODES:,} nodes. "
            "Merge parts of it into single subsystems, or list neighbouring subsystems together.",
            system.place,
        ) from None
    _latest[:] = [(system.structure, diagram)]
    return diagram
