import numpy as np
from pydantic import Field

import rrap
from rrap_operators.genes import exchange, extremes, is_option, stretch


def _strides(space: rrap.Space) -> np.ndarray:
    """(genes,): one step of each gene, which is one option or a twentieth of a variable's range."""
    return np.where(is_option(space), 1, 0.05)


class _Sometimes(rrap.Mutation):
    """A mutation that changes some designs, and leaves the others as they are."""

    probability: float = Field(default=0.5, ge=0, le=1)
    """For each design."""

    def mutate(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        mutated = context.rng.random((len(genes), 1)) < self.probability
        return np.where(mutated, self.mutant(genes, context), genes)

    def mutant(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        """(designs, genes): what each design would become."""
        raise NotImplementedError


class _OneGene(_Sometimes):
    """A mutation of one random gene of a design."""

    def mutant(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        chosen = np.arange(genes.shape[1]) == context.rng.integers(genes.shape[1], size=(len(genes), 1))
        return np.where(chosen, self.values(genes, context), genes)

    def values(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        """What each gene would become."""
        raise NotImplementedError


class MaxMin(_Sometimes):
    """Draws anew some genes of the most and the least reliable subsystem."""

    rate: float = Field(default=0.5, ge=0, le=1)
    """For each of those genes."""

    def mutant(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        chosen = extremes(genes, context.space) & (context.rng.random(genes.shape) < self.rate)
        return np.where(chosen, context.space.random(len(genes), context.rng), genes)


class Inversion(_Sometimes):
    """Mirrors the subsystems between two cuts; each keeps its relative place among the options."""

    def mutant(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        space = context.space
        positions = np.arange(genes.shape[1])
        start, end = stretch(len(genes), space.subsystems, context.rng)
        source = np.where((positions >= start) & (positions <= end), start + end - positions, positions)
        return np.take_along_axis(genes / np.maximum(space.upper, 1), source, axis=1) * space.upper


class PairwiseExchange(_Sometimes):
    """One subsystem goes up an option and another goes down."""

    def mutant(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        return exchange(genes, context.space, context.rng)


class Gaussian(_OneGene):
    """Adds normal noise to one gene: `deviation` options, or that many twentieths of a variable's range."""

    deviation: float = Field(default=2.0, gt=0)

    def values(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        return context.rng.normal(genes, self.deviation * _strides(context.space))


class Resetting(_OneGene):
    """Draws one gene anew."""

    def values(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        return context.space.random(len(genes), context.rng)


class OneNeighbourhood(_OneGene):
    """Moves one gene a step up or down, away from a bound; a variable's step is a twentieth of its range."""

    def values(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        up = (genes <= 0) | ((genes < context.space.upper) & (context.rng.random(genes.shape) < 0.5))
        return genes + np.where(up, 1, -1) * _strides(context.space)


class NonUniform(_OneGene):
    """Moves one gene towards a bound, by a random share that shrinks as the run goes on."""

    exponent: float = Field(default=2.0, gt=0)

    def values(self, genes: np.ndarray, context: rrap.Context) -> np.ndarray:
        bound = np.where(context.rng.random(genes.shape) < 0.5, 0, context.space.upper)
        return genes + (bound - genes) * context.rng.random(genes.shape) * (1 - context.progress) ** self.exponent
