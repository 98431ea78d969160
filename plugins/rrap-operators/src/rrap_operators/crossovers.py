import numpy as np
from pydantic import Field

import rrap
from rrap_operators.genes import extremes, is_option, stretch

Pair = tuple[np.ndarray, np.ndarray]


def _swapped(first: np.ndarray, second: np.ndarray, mask: np.ndarray) -> Pair:
    return np.where(mask, second, first), np.where(mask, first, second)


class _Sometimes(rrap.Crossover):
    probability: float = Field(default=0.9, ge=0, le=1)

    def cross(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        one, other = self.children(first, second, context)
        mated = context.rng.random((len(first), 1)) < self.probability
        return np.where(mated, one, first), np.where(mated, other, second)

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        raise NotImplementedError


class MaxMin(_Sometimes):
    """Swaps the most and the least reliable subsystem of each parent."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        return _swapped(first, second, extremes(first, context.space) | extremes(second, context.space))


class DoublePoint(_Sometimes):
    """Swaps the subsystems between two cuts."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        (start, end), owners = (
            stretch(len(first), context.space.subsystems, context.rng),
            context.space.owners(),
        )
        return _swapped(first, second, (owners >= start) & (owners <= end))


class TowardsBest(_Sometimes):
    """Moves each gene a random part of the way to a design of the front so far."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        best = context.rng.choice(first if context.best is None else context.best, len(first))
        one, other = (parent + context.rng.random(parent.shape) * (best - parent) for parent in (first, second))
        return one, other


class Cycle(_Sometimes):
    """Swaps every second cycle of the permutation that takes one parent's ranking of subsystems to the other's."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        space = context.space
        swap = np.zeros((len(first), space.subsystems), bool)
        orders = [
            (p / np.maximum(space.upper, 1))[:, : space.subsystems].argsort(kind="stable") for p in (first, second)
        ]
        for row, (ours, theirs) in enumerate(zip(*orders, strict=True)):
            onward, odd = dict(zip(theirs.tolist(), ours.tolist(), strict=True)), False
            for position in range(space.subsystems):
                if position in onward:
                    while position in onward:
                        swap[row, position] = odd
                        position = onward.pop(position)
                    odd = not odd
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
        distance, draws = np.abs(second - first), context.rng.random(first.shape)
        step = np.where(is_option(context.space), np.floor(draws * (distance + 1)), draws * distance)
        return first + np.sign(second - first) * step, second - np.sign(second - first) * step


class Power(_Sometimes):
    """Two complementary weighted geometric means of the parents."""

    def children(self, first: np.ndarray, second: np.ndarray, context: rrap.Context) -> Pair:
        # Counted from 1, as units are, since a gene of 0 would swallow the other.
        factor = ((second + 1) / (first + 1)) ** context.rng.random((len(first), 1))
        return (first + 1) * factor - 1, (second + 1) / factor - 1
