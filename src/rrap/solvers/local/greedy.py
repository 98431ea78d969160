"""Sampling and repair that read the option tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rrap.arrays import Floats
from rrap.plugins.search import Repair, Sampling
from rrap.plugins.space import Context
from rrap.solvers.inner import inner_space

if TYPE_CHECKING:
    from rrap.scoring.space import SearchSpace


def _as_series(space: SearchSpace, genes: Floats) -> tuple[Floats, Floats, Floats]:
    """Amounts and limits. A structure other than a series is taken as linear around one design."""
    linear, diagram = space.additive, space.prepared.diagram
    if not linear.is_network:
        return linear.amounts, linear.low, linear.high
    q = linear.failed[linear.starts[:-1] + genes[: space.subsystems].astype(int)]
    weights = diagram.birnbaum(np.clip(q[None], 1e-100, 0.5))[0]
    amounts = linear.amounts.copy()
    amounts[:, 0] = linear.failed * np.repeat(weights, np.diff(linear.starts))
    return amounts, np.append(-np.inf, linear.low[1:]), np.append(np.inf, linear.high[1:])


def relaxed_optimum(context: Context, genes: Floats, main: int, doubt: float = 0.0) -> Floats:
    """The design with the options that are best in quantity `main` at prices that just meet the limits.

    `genes` gives its variables. Each subsystem's hazards are first multiplied by a lognormal factor of spread `doubt`.
    """
    from rrap.kernels.moves import relaxed

    space, starts = inner_space(context.space), inner_space(context.space).additive.starts
    amounts, _, high = _as_series(space, genes)
    if doubt:
        amounts = amounts.copy()
        amounts[:, 0] *= np.repeat(context.rng.lognormal(0, doubt, space.subsystems), np.diff(starts))
    return np.append(relaxed(amounts, starts, main, high) - starts[:-1], genes[space.subsystems :])


class RelaxationSampling(Sampling):
    """Each subsystem takes its best option at prices that just meet a budget, for a spread of budgets."""

    def sample(self, size: int, context: Context) -> Floats:
        from rrap.kernels.moves import relaxed

        space, rng, linear = inner_space(context.space), context.rng, inner_space(context.space).additive
        genes, least = space.random(size, rng), linear.least
        top = np.maximum(np.minimum(linear.most, linear.high), least)
        for row, level in enumerate(np.linspace(1, 0, size)):
            amounts, _, caps = _as_series(space, genes[row])
            if len(linear.axes):
                shares = rng.random(len(caps)) if len(linear.axes) > 1 and row % 2 else level
                caps = caps.copy()
                caps[linear.axes] = (least + shares * (top - least))[linear.axes]
                genes[row, : space.subsystems] = relaxed(amounts, linear.starts, linear.main, caps) - linear.starts[:-1]
            elif np.isfinite(caps).any() or not row:
                # One objective has one budget, so variety comes from doubting the hazards.
                genes[row] = relaxed_optimum(context, genes[row], linear.main, 1 - level)
        # No price on hazards that differ by many decades is sure to reach the least of a resource.
        for row, axis in zip(range(size - 1, 0, -1), linear.axes.tolist(), strict=False):
            genes[row] = relaxed_optimum(context, genes[row], axis)
        return genes


class GreedyRepair(Repair):
    """Makes the changes that gain the most feasibility for the least loss, until the limits hold."""

    def repair(self, genes: Floats, context: Context) -> Floats:
        from rrap.kernels.moves import repaired

        space, linear = inner_space(context.space), inner_space(context.space).additive
        amounts, low, high = _as_series(space, genes[context.rng.integers(len(genes))])
        picks = genes[:, : space.subsystems].astype(np.int64) + linear.starts[:-1]
        watched = np.isfinite(high)
        watched[[linear.main, *linear.axes]] = True
        spread = np.maximum(np.minimum(linear.most, np.where(high > linear.least, high, np.inf)) - linear.least, 1e-300)
        genes[:, : space.subsystems] = (
            repaired(picks, amounts, linear.starts, low, high, spread, watched) - linear.starts[:-1]
        )
        return genes
