"""Reads the structure."""

from __future__ import annotations

from collections.abc import Mapping

from rrap.errors import suggest
from rrap.model import Block, Link, Network, Structure
from rrap.plugins.registry import canonical
from rrap.read.nodes import Faults, Node
from rrap.structures.network import reachable

_KINDS = ("series", "parallel", "k_of_n", "paths", "network")


class StructureReader:
    """After an error it carries on with subsystem 0, to find the others."""

    def __init__(self, indices: Mapping[str, int], faults: Faults) -> None:
        self.indices, self.faults = indices, faults

    def read(self, node: Node | None) -> Structure:
        word = "series" if node is None else canonical(node.value) if isinstance(node.value, str) else None
        if word in ("series", "parallel"):
            return Block(len(self.indices) if word == "series" else 1, tuple(self.indices.values()))
        assert node
        if word and node.name() not in self.indices:
            raise node.error(f"unknown structure '{node.name()}'. {suggest(word, _KINDS)}")
        return self._part(node)

    def _subsystem(self, node: Node) -> int:
        if node.name() not in self.indices:
            self.faults.add(node.error(f"unknown subsystem '{node.name()}'. {suggest(node.name(), self.indices)}"))
        return self.indices.get(node.name(), 0)

    def _parts(self, node: Node) -> tuple[Structure, ...]:
        return tuple(map(self._part, node.items("a list of subsystems or blocks")))

    def _part(self, node: Node) -> Structure:
        with self.faults:
            if isinstance(node.value, str):
                return self._subsystem(node)
            if not isinstance(node.value, dict) or len(node.value) != 1:
                raise node.error(f"give a subsystem's name, or a mapping with one of {', '.join(_KINDS)}.")
            for kind, inner in node.fields(_KINDS, self.faults).items():
                if kind == "network":
                    return self._network(inner)
                if kind == "k_of_n":
                    fields = inner.fields(("k", "of"), self.faults)
                    parts = self._parts(inner.need(fields, "of"))
                    return Block(inner.need(fields, "k").whole(1, len(parts)), parts)
                if kind == "paths":
                    return Block(1, tuple(Block(len(p), p) for p in map(self._parts, inner.items("a list of paths"))))
                parts = self._parts(inner)
                return Block(len(parts) if kind == "series" else 1, parts)
        return 0

    def _network(self, node: Node) -> Network:
        fields = node.fields(("source", "target", "links", "directed"), self.faults)
        links = []
        for item in node.need(fields, "links").items("a list of links"):
            ends = item.items("[from, to] or [from, to, subsystem]")
            if len(ends) not in (2, 3):
                raise item.error("a link is [from, to] or [from, to, subsystem].")
            links.append(Link(ends[0].name(), ends[1].name(), self._subsystem(ends[2]) if ends[2:] else None))
        names = dict.fromkeys(name for link in links for name in (link.start, link.end))
        source, target = (node.need(fields, key).name() for key in ("source", "target"))
        for key, name in (("source", source), ("target", target)):
            if name not in names:
                raise fields[key].error(
                    f"the network is disconnected: no link touches '{name}'. {suggest(name, names)}"
                )
        if source == target:
            raise fields["target"].error("the source and the target are the same node. Change one.")
        directed = "directed" in fields and fields["directed"].flag()
        failing = {name: self.indices[name] for name in names if name in self.indices}
        network = Network(source, target, tuple(links), directed, failing)
        if target not in reachable(network, source):
            mend = "Check the nodes' names" + (" and the links' directions." if directed else ", or add a link.")
            raise node.error(f"the network is disconnected: no path leads from '{source}' to '{target}'. {mend}")
        return network
