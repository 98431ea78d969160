"""The option tables in the form in which the proofs add them up.

Each resource is counted from its least. Where every amount is a short decimal, it is also scaled to whole numbers,
whose sums are exact. Any other resource stays in floating point. Its terms are then not negative, so a sum is right
to a few units in its own last place, however large the amounts that it does not hold.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.scoring.additive import AdditiveTables
from rrap.solvers.exact.sums import ModuleTable, SumLimits, sum_error

_LARGEST_WHOLE = 2**52
_LARGEST_DECIMAL = 2**46
"""Below this, the rounding that a limit forgives is less than one unit of the last decimal."""
_CANCELLATION = 100
"""How many times larger than a design's own terms the origin of a resource may be."""


def _whole_factor(amounts: Floats, reach: float) -> float | None:
    """The power of ten that makes the amounts whole, if one does and sums up to `reach` stay exact."""
    if reach < _LARGEST_WHOLE and (amounts == np.rint(amounts)).all():
        return 1.0
    for digits in range(10):
        factor = 10.0**digits
        if reach * factor >= _LARGEST_DECIMAL:
            break
        scaled = amounts * factor
        if (np.abs(scaled - np.rint(scaled)) <= 1e-15 * np.abs(scaled)).all():
            return factor
    return None


class ScaledTables:
    """Quantity k is `base[k] + unit[k]` times the sum of its amounts in `tables`. Quantity 0 is left as it is."""

    def __init__(self, additive: AdditiveTables) -> None:
        self._additive = additive
        self._firsts = additive.starts[:-1]
        self._sizes = np.diff(additive.starts)
        quantities = len(additive.low)
        self.unit = np.ones(quantities)
        self.base = np.zeros(quantities)
        self.noise = np.zeros(quantities)
        """The most by which rounding has moved `base`."""
        self._whole = np.zeros(quantities, bool)
        self._low = additive.low.copy()
        self._high = additive.high.copy()

        use = np.empty((len(additive.amounts), quantities - 1))
        for quantity in range(1, quantities):
            use[:, quantity - 1] = self._scale(quantity)
        leading = additive.failed if additive.diagram else additive.amounts[:, 0]
        if not additive.diagram:
            # A plugin's sum may have terms of either sign, and its limit may be met exactly.
            self._high[0] += sum_error(len(self._sizes)) * (abs(self._high[0]) + 2 * additive.rebates[0])
        spans = enumerate(pairwise(additive.starts))
        self.tables = [ModuleTable(leading[first:end], use[first:end], index) for index, (first, end) in spans]
        self.most = np.append(np.inf, np.maximum.reduceat(use, self._firsts).sum(axis=0))

        # A limit that no design can break would only slow the search.
        self._high[self._high >= self.most] = np.inf
        self._low[self._low <= 0] = -np.inf
        minimised = np.isfinite(self._high)
        minimised[[0, additive.main, *additive.axes]] = True
        self.limits = SumLimits(self._low, self._high, minimised, self._low.copy(), self._whole)

    def _scale(self, quantity: int) -> Floats:
        """Returns the quantity's amounts above each subsystem's least, and moves its limits to that scale."""
        amounts = self._additive.amounts[:, quantity]
        reach = float(np.maximum.reduceat(np.abs(amounts), self._firsts).sum())
        factor = _whole_factor(amounts, reach)
        if factor is not None:
            amounts = np.rint(amounts * factor)
        least = np.minimum.reduceat(amounts, self._firsts)
        above = amounts - np.repeat(least, self._sizes)
        low = self._low[quantity]
        high = self._high[quantity]

        if factor is None:
            # The limits give way by the most that rounding can move a sum, so that no feasible design is lost.
            error = sum_error(len(least))
            self.base[quantity] = least.sum()
            self.noise[quantity] = error * np.abs(least).sum()
            self._low[quantity] = low - least.sum() - error * abs(low) - self.noise[quantity]
            self._high[quantity] = high - least.sum() + error * abs(high) + self.noise[quantity]
            return above

        step = max(int(np.gcd.reduce(above.astype(np.int64))), 1)
        self._low[quantity] = np.ceil((np.ceil(low * factor) - least.sum()) / step)
        self._high[quantity] = np.floor((np.floor(high * factor) - least.sum()) / step)
        self._whole[quantity] = True
        self.unit[quantity] = step / factor
        self.base[quantity] = least.sum() / factor
        return above / step

    def resolves(self, choices: Ints) -> bool:
        """Whether the objectives of these designs (designs, subsystems) kept their digits.

        Counted from a far larger negative amount, small amounts all look the same.
        """
        for quantity in (self._additive.main, *self._additive.axes):
            amounts = self._additive.amounts[:, quantity]
            origin = self._additive.rebates[quantity]
            if quantity and origin and not self._whole[quantity]:
                sizes = np.abs(amounts)[choices + self._firsts].sum(axis=1)
                if (origin > _CANCELLATION * sizes).any():
                    return False
        return True
