"""One optimum of a sum under several limits.

At any prices, a design's objective is at least the Lagrangian bound plus the regrets of its options. So a design
within `gap` of the bound has only options of small regret, and dynamic programming over those few finds it.
The gap widens until the best design found lies within it, which proves that design optimal.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.prices import best_prices
from rrap.solvers.exact.combine import combine
from rrap.solvers.exact.effort import Effort, Exhausted
from rrap.solvers.exact.sums import SumLimits, sum_error


def _headroom(limits: SumLimits, least: Floats, most: Floats) -> Floats:
    """How far each sum may rise above its least, then fall below its most. Those are (lists, quantities)."""
    headroom = np.concatenate([limits.high - least.sum(axis=0), most.sum(axis=0) - limits.low])
    # Where the amounts are not whole it has been rounded, and must err on the side of more.
    sizes = np.concatenate([np.abs(least).sum(axis=0), np.abs(most).sum(axis=0)])
    error = np.where(np.tile(limits.whole, 2), 0.0, max(sum_error(len(least)), 1e-13))
    return headroom + error * (sizes + np.abs(np.where(np.isfinite(headroom), headroom, 0.0)))


class Relaxation:
    """Everything is relative to each list's least, which keeps the digits of small differences.

    `lists` are (options, quantities), and quantity `main` is minimised. No design's objective is below
    `offset + bound`, nor above `offset + ceiling`.
    """

    def __init__(self, lists: Sequence[Floats], main: int, limits: SumLimits) -> None:
        self.main = main
        self.limits = limits
        self.amounts = np.concatenate(lists)
        self.starts = np.cumsum([0, *map(len, lists)])
        self.owner = np.repeat(np.arange(len(lists)), np.diff(self.starts))
        least = np.minimum.reduceat(self.amounts, self.starts[:-1])
        most = np.maximum.reduceat(self.amounts, self.starts[:-1])
        self.offset = float(least[:, main].sum())
        self.ceiling = float((most - least)[:, main].sum())
        self.value = self.amounts[:, main] - least[self.owner, main]

        rows = np.hstack([self.amounts - least[self.owner], most[self.owner] - self.amounts])
        headroom = _headroom(limits, least, most)
        usable = np.asarray((rows <= headroom).all(axis=1))
        self.feasible = bool(np.logical_or.reduceat(usable, self.starts[:-1]).all())
        binding = np.isfinite(headroom) & (headroom > 0)
        self.rows = np.ascontiguousarray(np.where(usable[:, None], rows[:, binding], 0.0) / headroom[binding])
        """(options, limits): the share of each limit's headroom that an option takes."""
        value = np.where(usable, self.value, np.inf)
        self.prices = best_prices(value, self.rows, self.starts) if self.feasible else np.zeros(binding.sum())
        priced = value + self.rows @ self.prices
        cheapest = np.minimum.reduceat(priced, self.starts[:-1]) if self.feasible else np.zeros(len(lists))
        self.regret = priced - cheapest[self.owner]
        self.bound = float(cheapest.sum() - self.prices.sum())

    def margin(self, value: float) -> float:
        """Covers rounding, and the designs that tie with one of this objective."""
        return 1e-9 * abs(value) + 1e-12 * float(self.prices.sum()) + 1e-13 * abs(self.offset) + 1e-300

    def _limits_with_regret(self, gap: float, every_resource: bool) -> SumLimits:
        """The regret is one more quantity, with a limit but no say in which design is better."""
        return SumLimits(
            low=np.append(self.limits.low, -np.inf),
            high=np.append(self.limits.high, gap),
            minimised=np.append(self.limits.minimised | every_resource, False),
            sufficient=np.append(self.limits.sufficient, -np.inf),
            whole=np.append(self.limits.whole, False),
        )

    def within(self, gap: float, effort: Effort, every_resource: bool = False) -> tuple[Floats, Ints]:
        """The non-dominated designs whose regrets add up to at most `gap`: their objectives and rows."""
        kept = np.flatnonzero(self.regret <= gap)
        kept = kept[np.lexsort((self.regret[kept], self.owner[kept]))]
        counts = np.bincount(self.owner[kept])
        firsts = np.cumsum(counts) - counts
        # Subsystems with little to choose go first, while there are few states.
        core = np.flatnonzero(counts > 1)
        core = core[np.argsort(-self.regret[kept[firsts[core] + 1]], kind="stable")]
        amounts = np.column_stack([self.amounts[kept], self.regret[kept]])
        limits = self._limits_with_regret(gap, every_resource)
        lists = [amounts[firsts[s] : firsts[s] + counts[s]] for s in core]
        sums, picks = combine(lists, limits, effort, amounts[firsts[counts == 1]].sum(axis=0))

        values = sums[:, self.main]
        least = values.min(initial=np.inf)
        best = np.flatnonzero(values <= least + self.margin(least))
        best = best[np.lexsort((sums[best, 0], values[best]))[:20_000]]
        rows = np.tile(firsts, (len(best), 1))
        rows[:, core] += picks[best]
        return values[best], kept[rows] - self.starts[:-1]


def optimise(
    relaxation: Relaxation,
    effort: Effort,
    offer: Callable[[Ints], None],
    proven: Callable[[float], None],
    known: float = np.inf,
) -> None:
    """Offers designs as it finds them, and reports each bound that it has `proven`. `known` is a feasible value."""
    if not relaxation.feasible:
        return
    floor = relaxation.offset + relaxation.bound
    proven(floor - relaxation.margin(floor))
    gap = max(float(relaxation.prices.sum()) / len(relaxation.starts) / 500, relaxation.margin(floor))
    worst = relaxation.offset + relaxation.ceiling
    # No design at all has a larger regret than this.
    widest = relaxation.ceiling - relaxation.bound + 2 * relaxation.margin(max(abs(worst), abs(floor)))
    while widest >= 0:
        before = effort.spent
        values, rows = relaxation.within(gap, effort)
        if len(rows):
            offer(rows)
            known = min(known, float(values.min()))
        needed = widest
        if known < np.inf:
            needed = min(widest, known - floor + 2 * relaxation.margin(max(abs(known), abs(floor))))
        if gap >= needed:
            if known < np.inf and not relaxation.limits.minimised.all():
                # The optimum is proven; this only picks, among equals, the one that uses least.
                with suppress(Exhausted):
                    offer(relaxation.within(needed, effort, every_resource=True)[1])
            return
        proven(floor + gap - relaxation.margin(floor + gap))
        gap = min(gap * (3 if effort.spent - before < 2e7 else 1.5), needed)
