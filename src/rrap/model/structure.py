"""How subsystems combine. A subsystem is its index in `System.subsystems`, and may appear more than once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True)
class Block:
    """Works when at least `k` parts do: all for series, one for parallel."""

    k: int
    parts: tuple[Structure, ...]


@dataclass(frozen=True)
class Link:
    """Joins two nodes of a network while its subsystem works."""

    start: str
    end: str
    subsystem: int | None = None
    """None for a link that never fails."""


@dataclass(frozen=True)
class Network:
    """Works when working links and nodes join the source to the target."""

    source: str
    target: str
    links: tuple[Link, ...]
    directed: bool = False
    nodes: Mapping[str, int] = field(default_factory=dict)
    """The nodes that can fail, each with its subsystem."""


Structure: TypeAlias = int | Block | Network
