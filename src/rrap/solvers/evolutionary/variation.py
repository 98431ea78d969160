"""Random sampling, selection, crossover and mutation."""

import numpy as np
from pydantic import Field

from rrap.arrays import Floats, Ints
from rrap.plugins.search import Crossover, Mutation, Sampling, Selection
from rrap.plugins.space import Context


class RandomSampling(Sampling):
    """Every option and every value is as likely as any other."""

    def sample(self, size: int, context: Context) -> Floats:
        return context.space.random(size, context.rng)


class Tournament(Selection):
    """The best of `size` random members."""

    size: int = Field(default=2, ge=1, le=1000)

    def select(self, standing: Floats, size: int, context: Context) -> Ints:
        rivals = context.rng.integers(len(standing), size=(size, self.size))
        return rivals[np.arange(size), standing[rivals].argmin(axis=1)]


class SubsystemCrossover(Crossover):
    """Each subsystem comes whole, with its variables, from one parent or the other."""

    probability: float = Field(default=0.9, ge=0, le=1)

    def cross(self, first: Floats, second: Floats, context: Context) -> tuple[Floats, Floats]:
        space = context.space
        rng = context.rng
        mated = rng.random((len(first), 1)) < self.probability
        swap = (rng.random((len(first), space.subsystems)) < 0.5)[:, space.owners()] & mated
        return np.where(swap, second, first), np.where(swap, first, second)


class SubsystemMutation(Mutation):
    """Moves a subsystem to a near option or, one time in five, to any; nudges a variable on a random scale."""

    rate: float | None = Field(default=None, ge=0, le=1)
    """The chance for each gene. By default about one and a half genes a design."""

    def mutate(self, genes: Floats, context: Context) -> Floats:
        space = context.space
        rng = context.rng
        shape = genes.shape
        rate = min(1.5 / space.genes, 0.5) if self.rate is None else self.rate
        steps = rng.geometric(1 / np.sqrt(1 + space.upper / 2), shape) * rng.choice((-1, 1), shape)
        nudges = rng.normal(size=shape) * 10 ** rng.uniform(-3, -0.7, shape)
        moved = np.abs(genes + np.where(np.arange(space.genes) < space.subsystems, steps, nudges))
        moved = space.upper - np.abs(space.upper - moved)
        moved = np.where(rng.random(shape) < 0.2, space.random(len(genes), rng), moved)
        return np.where(rng.random(shape) < rate, moved, genes)


class Sbx(Crossover):
    """pymoo's simulated binary crossover, rounded: the textbook choice."""

    eta: float = Field(default=15.0, gt=0)
    probability: float = Field(default=0.9, ge=0, le=1)

    def cross(self, first: Floats, second: Floats, context: Context) -> tuple[Floats, Floats]:
        from pymoo.operators.crossover.sbx import cross_sbx

        upper = context.space.upper
        column = np.ones((len(first), 1))
        mated = context.rng.random(column.shape) < self.probability
        children = cross_sbx(
            np.array([first, second]),
            0 * upper,
            upper,
            self.eta * column,
            0.5 * mated,
            0.5 * column,
            random_state=context.rng,
        )
        return children[0], children[1]


class Polynomial(Mutation):
    """pymoo's polynomial mutation, rounded: the textbook choice."""

    eta: float = Field(default=20.0, gt=0)
    rate: float | None = Field(default=None, ge=0, le=1)

    def mutate(self, genes: Floats, context: Context) -> Floats:
        from pymoo.operators.mutation.pm import mut_pm

        upper = context.space.upper
        rows = np.ones(len(genes))
        rate = min(1 / len(upper), 0.5) if self.rate is None else self.rate
        return mut_pm(genes, 0 * upper, upper, self.eta * rows, rate * rows, False, random_state=context.rng)
