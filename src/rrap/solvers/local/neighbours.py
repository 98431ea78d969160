"""Random designs near a given one, chosen by their unit counts alone."""

from __future__ import annotations

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.scoring.space import SearchSpace

_SUBSYSTEM, _OPTION, _CHANGE = range(3)
"""The columns of a move. Its change is -1, 0 or 1: to the next size down, the same size or the next size up."""


def _moves(space: SearchSpace, genes: Floats, most: int, rng: np.random.Generator) -> Ints:
    """(moves, 3): for up to `most` subsystems, up to three options for each change of size."""
    moves: list[tuple[int, int, int]] = []
    for subsystem in rng.permutation(space.subsystems)[:most].tolist():
        units = space.units(subsystem)
        pick = int(genes[subsystem])
        sizes = np.searchsorted(np.unique(units), units)
        for change in (-1, 0, 1):
            options = np.flatnonzero((sizes == sizes[pick] + change) & (np.arange(len(units)) != pick))
            moves += [(subsystem, option, change) for option in rng.permutation(options)[:3]]
    return np.array(moves, int).reshape(-1, 3)


def _pairs(moves: Ints, rng: np.random.Generator) -> Ints:
    """(pairs, 2): a move up and a move down, in different subsystems."""
    ups = rng.permutation(np.flatnonzero(moves[:, _CHANGE] == 1))[:30]
    downs = rng.permutation(np.flatnonzero(moves[:, _CHANGE] == -1))[:30]
    pairs = [(up, down) for up in ups for down in downs if moves[up, _SUBSYSTEM] != moves[down, _SUBSYSTEM]]
    return np.array(pairs, int).reshape(-1, 2)


def neighbours(space: SearchSpace, genes: Floats, most: int, rng: np.random.Generator) -> Floats:
    """Up to `most` designs with one subsystem at a near size or option, or with one a size up and another down."""
    moves = _moves(space, genes, most, rng)
    pairs = _pairs(moves, rng)
    singles = rng.permutation(len(moves))[: max(most // 2, most - len(pairs))]
    chosen = np.vstack([np.column_stack([singles, singles]), rng.permutation(pairs)])[:most]
    found = np.tile(genes, (len(chosen), 1))
    for move in chosen.T:
        found[np.arange(len(found)), moves[move, _SUBSYSTEM]] = moves[move, _OPTION]
    return found
