"""Lists of choices whose quantities add up, and the limits on their sums."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.options.dominance import nondominated


@dataclass(frozen=True)
class ModuleTable:
    """The options of one subsystem, or the non-dominated ways to fill a group of them."""

    q: Floats
    use: Floats
    """(rows, resources), above the least, on the scale of `ScaledTables`."""
    subsystem: int = -1
    parts: Sequence[ModuleTable] = ()
    picks: Ints | None = None
    """(rows, parts): the row of each part."""

    def fill(self, rows: Ints, genes: Floats) -> None:
        if self.picks is None:
            genes[:, self.subsystem] = rows
        else:
            for part, chosen in zip(self.parts, self.picks[rows].T, strict=True):
                part.fill(chosen, genes)


@dataclass(frozen=True)
class SumLimits:
    """What is asked of a sum of quantities. Quantity 0 measures unreliability; the resources follow."""

    low: Floats
    high: Floats
    less: Bools
    """Where smaller is better: quantity 0, the objectives, and whatever has an upper limit that can bind."""
    enough: Floats
    """Up to here more is better, because of a lower limit."""
    whole: Bools
    """Where the amounts are whole numbers, whose sums are exact."""

    def columns(self, amounts: Floats) -> Floats:
        more = np.isfinite(self.enough)
        return np.hstack([amounts[:, self.less], -np.minimum(amounts[:, more], self.enough[more])])

    def best(self, amounts: Floats) -> Ints:
        """The rows within the limits that no other row makes needless."""
        rows = np.flatnonzero(((amounts >= self.low) & (amounts <= self.high)).all(axis=1))
        return rows[nondominated(self.columns(amounts[rows]), amounts[rows])]

    def leaving(self, least: Floats, most: Floats) -> SumLimits:
        """For a part of the sum, when the rest adds between `least` and `most`."""
        return replace(self, low=self.low - most, high=self.high - least, enough=self.enough - least)

    def first(self, low: float, high: float) -> SumLimits:
        return replace(self, low=np.append(low, self.low[1:]), high=np.append(high, self.high[1:]))


def sum_error(terms: int) -> float:
    """The most by which rounding can move a sum of so many terms of one sign, relatively, with room to spare."""
    return (terms + 4) * 2.0**-51
