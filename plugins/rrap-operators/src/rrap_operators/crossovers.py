import numpy as np
from pydantic import Field

import rrap
from rrap_operators.genes import extremes, is_option, stretch

Pair = tuple[np.ndarray, np.ndarray]


def _swapped(first: np.ndarray, second: np.ndarray, mask: np.ndarray) -> Pair:
    """The parents, with the genes under `mask` exchanged."""
    return np.where(mask, second, first), np.where(mask, first, second)


class _Sometimes(rrap.Crossover):
    """A crossover that mates each pair with `probability`, and leaves the others as they are."""

    probability: float = Field(default=0.9, ge=0, le=1)

    def cross(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        one, other = self.children(first, second, context)
        mated = context.rng.random((len(first), 1)) < self.probability
        return np.where(mated, one, first), np.where(mated, other, second)

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        """Two children (pairs, genes) for every pair of parents."""
        raise NotImplementedError


class MaxMin(_Sometimes):
    """Swaps the most and the least reliable subsystem of each parent."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        return _swapped(first, second, extremes(first, context.space) | extremes(second, context.space))


class DoublePoint(_Sometimes):
    """Swaps the subsystems between two cuts."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        start, end = stretch(len(first), context.space.subsystems, context.rng)
        owners = context.space.owners()
        return _swapped(first, second, (owners >= start) & (owners <= end))


class TowardsBest(_Sometimes):
    """Moves each gene a random part of the way to a design of the front so far."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        best = context.rng.choice(first if context.best is None else context.best, len(first))
        one = first + context.rng.random(first.shape) * (best - first)
        other = second + context.rng.random(second.shape) * (best - second)
        return one, other


def _ranking(genes: np.ndarray, space: rrap.Space) -> np.ndarray:
    """(designs, subsystems): the subsystems, in order of how far up its options each is."""
    relative = genes / np.maximum(space.upper, 1)
    return relative[:, : space.subsystems].argsort(kind="stable")


def _every_second_cycle(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """A mask of the subsystems in the second, fourth, ... cycle of the permutation from one ranking to the other."""
    onward = dict(zip(theirs.tolist(), ours.tolist(), strict=True))
    mask = np.zeros(len(ours), bool)
    swapping = False
    for start in range(len(ours)):
        if start not in onward:
            continue
        subsystem = start
        while subsystem in onward:
            mask[subsystem] = swapping
            subsystem = onward.pop(subsystem)
        swapping = not swapping
    return mask


class Cycle(_Sometimes):
    """Swaps every second cycle of the permutation that takes one parent's ranking of subsystems to the other's."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        space = context.space
        ours = _ranking(first, space)
        theirs = _ranking(second, space)
        swap = np.zeros((len(first), space.subsystems), bool)
        for row in range(len(first)):
            swap[row] = _every_second_cycle(ours[row], theirs[row])
        return _swapped(first, second, swap[:, space.owners()])


class Spin(Cycle):
    """The cycle crossover, by the name that Noormohammadi et al. give it."""


class Arithmetic(_Sometimes):
    """Two complementary weighted means of the parents."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        step = context.rng.random((len(first), 1)) * (second - first)
        return first + step, second - step


class Intermediate(_Sometimes):
    """Each pair of genes moves together by a random amount, whole for options, up to their distance."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        distance = np.abs(second - first)
        draws = context.rng.random(first.shape)
        step = np.where(is_option(context.space), np.floor(draws * (distance + 1)), draws * distance)
        towards_second = np.sign(second - first) * step
        return first + towards_second, second - towards_second


class Power(_Sometimes):
    """Two complementary weighted geometric means of the parents."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        # Counted from 1, as units are, since a gene of 0 would swallow the other.
        factor = ((second + 1) / (first + 1)) ** context.rng.random((len(first), 1))
        return (first + 1) * factor - 1, (second + 1) / factor - 1
