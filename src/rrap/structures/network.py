"""Unfolds a network into decisions, link by link, merging histories that leave the same connections open.

Only the frontier matters: the nodes with links on both sides of the sweep. The work grows with its width, not
with the number of paths.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import TypeAlias

from rrap.model import Link, Network
from rrap.sizes import MAX_DIAGRAM_NODES

Step: TypeAlias = tuple[int, int, int]
"""A subsystem, and what follows if it fails or works: 0 failure, 1 success, or i + 2 for the earlier step i."""

# Bit masks of frontier nodes: reached from the source, reaching the target, failed; then, for each other node
# that reaches any, its bit and those it reaches.
_State: TypeAlias = tuple[int, int, int, tuple[tuple[int, int], ...]]
_Move: TypeAlias = Callable[[_State, bool], _State | int]


class TooLarge(Exception):
    pass


def _arcs(network: Network, link: Link) -> list[tuple[str, str]]:
    return [(link.start, link.end)] if network.directed else [(link.start, link.end), (link.end, link.start)]


def reachable(network: Network, start: str, *, backwards: bool = False) -> list[str]:
    """The nodes that `start` leads to when everything works, nearest first."""
    onward = defaultdict(list)
    for link in network.links:
        for u, v in _arcs(network, link):
            onward[v if backwards else u].append(u if backwards else v)
    found, seen = [start], {start}
    for node in found:
        for other in onward[node]:
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def _greedy(links: list[Link], start: str) -> list[str]:
    """Visits next the node that leaves the frontier narrowest."""
    unvisited: dict[str, dict[str, None]] = defaultdict(dict)
    for link in links:
        unvisited[link.start][link.end] = unvisited[link.end][link.start] = None
    neighbours = {node: list(others) for node, others in unvisited.items()}
    visited: dict[str, None] = {}
    waiting = {start: None}

    def growth(node: str) -> int:
        closed = sum(other in visited and len(unvisited[other]) == 1 for other in neighbours[node])
        return bool(unvisited[node]) - closed

    while waiting:
        node = min(list(waiting)[:200], key=growth)
        del waiting[node]
        visited[node] = None
        for other in neighbours[node]:
            del unvisited[other][node]
            if other not in visited:
                waiting.setdefault(other)
    return list(visited)


def _sweep(network: Network) -> list[Link]:
    """The links that lie between source and target, in the narrowest of a few orders."""
    forward = reachable(network, network.source)
    backward = reachable(network, network.target, backwards=True)
    useful = set(forward) & set(backward)
    links = [link for link in network.links if link.start != link.end and {link.start, link.end} <= useful]
    if not links:
        return []

    def arrange(nodes: list[str]) -> list[Link]:
        rank = {node: i for i, node in enumerate(nodes)}
        return sorted(links, key=lambda link: sorted((rank[link.start], rank[link.end]), reverse=True))

    def effort(order: list[Link]) -> int:
        last = {node: i for i, link in enumerate(order) for node in (link.start, link.end)}
        frontier: set[str] = set()
        total = 0
        for i, link in enumerate(order):
            frontier |= {link.start, link.end}
            total += 3 ** min(len(frontier), 60)
            frontier -= {node for node in (link.start, link.end) if last[node] == i}
        return total

    orders = forward, backward, _greedy(links, network.source), _greedy(links, network.target)
    return min(*map(arrange, orders), links, key=effort)


def _node_move(bit: int) -> _Move:
    return lambda state, works: state if works else (state[0], state[1], state[2] | bit, state[3])


def _link_move(arcs: list[tuple[int, int]], leaving: int) -> _Move:
    def move(state: _State, works: bool) -> _State | int:
        sourced, targeted, failed, pairs = state
        reach = dict(pairs)
        for u, v in arcs if works else ():
            if (u | v) & failed or u & targeted or v & sourced:
                continue
            if u & sourced and v & targeted:
                return 1
            before = [w for w, mask in reach.items() if mask & u] + [u]
            after = reach.get(v, 0) | v
            if u & sourced:
                sourced |= after
            elif v & targeted:
                targeted |= sum(before)
            else:
                reach.update({w: (reach.get(w, 0) | after) & ~w for w in before})
        if not sourced & ~leaving or not targeted & ~leaving:
            return 0
        rest = ~(sourced | targeted | leaving)
        pairs = tuple(sorted((w, mask & rest) for w, mask in reach.items() if w & rest and mask & rest))
        return sourced & ~leaving, targeted & ~leaving, failed & ~leaving, pairs

    return move


def _moves(network: Network) -> list[tuple[int | None, _Move]]:
    links = _sweep(network)
    last = {node: i for i, link in enumerate(links) for node in (link.start, link.end)}
    bits, taken = {network.source: 1, network.target: 2}, 3
    moves: list[tuple[int | None, _Move]] = [
        (network.nodes[node], _node_move(bit)) for node, bit in bits.items() if node in network.nodes
    ]
    for i, link in enumerate(links):
        for node in (link.start, link.end):
            if node not in bits:
                bits[node] = ~taken & (taken + 1)
                taken |= bits[node]
                if node in network.nodes:
                    moves.append((network.nodes[node], _node_move(bits[node])))
        leaving = sum(bits[node] for node in (link.start, link.end) if last[node] == i)
        moves.append((link.subsystem, _link_move([(bits[u], bits[v]) for u, v in _arcs(network, link)], leaving)))
        taken &= ~leaving
    return moves


def unfold(network: Network) -> tuple[list[Step], int]:
    """The steps, last decision first, and the one to start from. A repeated subsystem is asked about again."""
    states: list[_State] = [(1, 2, 0, ())]
    layers, total = [], 0
    for subsystem, move in _moves(network):
        following: dict[_State, int] = {}
        outcomes = []
        for state in states:
            results = move(state, subsystem is None), move(state, True)
            outcomes.append([r if isinstance(r, int) else following.setdefault(r, len(following) + 2) for r in results])
        layers.append((subsystem, outcomes))
        states = list(following)
        total += len(states)
        # One layer is never most of the work, so a very wide one settles the matter early.
        if total > MAX_DIAGRAM_NODES or len(states) > MAX_DIAGRAM_NODES // 10:
            raise TooLarge

    steps: list[Step] = []
    below = [0, 1] + [0] * len(states)
    for subsystem, outcomes in reversed(layers):
        made: dict[tuple[int, int], int] = {}
        pairs = [(below[down], below[up]) for down, up in outcomes]
        for pair in pairs:
            if subsystem is not None and pair[0] != pair[1] and pair not in made:
                steps.append((subsystem, *pair))
                made[pair] = len(steps) + 1
        below = [0, 1, *(made.get(pair, pair[1]) for pair in pairs)]
    return steps, below[2]
