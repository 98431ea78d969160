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
    additive = space.additive
    diagram = space.prepared.diagram
    if not additive.is_network:
        return additive.amounts, additive.low, additive.high
    q = additive.failed[additive.rows(genes)]
    weights = diagram.birnbaum(np.clip(q[None], 1e-100, 0.5))[0]
    amounts = additive.amounts.copy()
    amounts[:, 0] = additive.failed * np.repeat(weights, np.diff(additive.starts))
    return amounts, np.append(-np.inf, additive.low[1:]), np.append(np.inf, additive.high[1:])


def relaxed_optimum(context: Context, genes: Floats, main: int, doubt: float = 0.0) -> Floats:
    """The design with the options that are best in quantity `main` at prices that just meet the limits.

    `genes` gives its variables. Each subsystem's hazards are first multiplied by a lognormal factor of spread `doubt`.
    """
    from rrap.kernels.moves import relaxed

    space = inner_space(context.space)
    starts = space.additive.starts
    amounts, _, high = _as_series(space, genes)
    if doubt:
        amounts = amounts.copy()
        amounts[:, 0] *= np.repeat(context.rng.lognormal(0, doubt, space.subsystems), np.diff(starts))
    return np.append(relaxed(amounts, starts, main, high) - starts[:-1], genes[space.subsystems :])


class RelaxationSampling(Sampling):
    """Each subsystem takes its best option at prices that just meet a budget, for a spread of budgets."""

    def sample(self, size: int, context: Context) -> Floats:
        from rrap.kernels.moves import relaxed

        space = inner_space(context.space)
        rng = context.rng
        additive = space.additive
        genes = space.random(size, rng)
        least = additive.least
        top = np.maximum(np.minimum(additive.most, additive.high), least)
        for row, level in enumerate(np.linspace(1, 0, size)):
            amounts, _, caps = _as_series(space, genes[row])
            if len(additive.axes):
                shares = rng.random(len(caps)) if len(additive.axes) > 1 and row % 2 else level
                caps = caps.copy()
                caps[additive.axes] = (least + shares * (top - least))[additive.axes]
                genes[row, : space.subsystems] = (
                    relaxed(amounts, additive.starts, additive.main, caps) - additive.starts[:-1]
                )
            elif np.isfinite(caps).any() or not row:
                # One objective has one budget, so variety comes from doubting the hazards.
                genes[row] = relaxed_optimum(context, genes[row], additive.main, 1 - level)
        # No price on hazards that differ by many decades is sure to reach the least of a resource.
        for row, axis in zip(range(size - 1, 0, -1), additive.axes.tolist(), strict=False):
            genes[row] = relaxed_optimum(context, genes[row], axis)
        return genes


class GreedyRepair(Repair):
    """Makes the changes that gain the most feasibility for the least loss, until the limits hold."""

    def repair(self, genes: Floats, context: Context) -> Floats:
        from rrap.kernels.moves import Targets, repaired

        space = inner_space(context.space)
        additive = space.additive
        amounts, low, high = _as_series(space, genes[context.rng.integers(len(genes))])
        picks = additive.rows(genes)
        watched = np.isfinite(high)
        watched[[additive.main, *additive.axes]] = True
        most = np.minimum(additive.most, np.where(high > additive.least, high, np.inf))
        targets = Targets(low, high, np.maximum(most - additive.least, 1e-300), watched)
        genes[:, : space.subsystems] = repaired(picks, amounts, additive.starts, targets) - additive.starts[:-1]
        return genes
