"""Lists of choices whose quantities add up, and the limits on their sums."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.problem.dominance import nondominated
from rrap.problem.linear import Linear


@dataclass(frozen=True)
class Menu:
    """The options of one subsystem, or the non-dominated ways to fill a group of them."""

    q: Floats
    use: Floats
    """(rows, resources), in whole units above the least, so that sums are exact."""
    subsystem: int = -1
    parts: Sequence[Menu] = ()
    picks: Ints | None = None
    """(rows, parts): the row of each part."""

    def fill(self, rows: Ints, genes: Floats) -> None:
        if self.picks is None:
            genes[:, self.subsystem] = rows
        else:
            for part, chosen in zip(self.parts, self.picks[rows].T, strict=True):
                part.fill(chosen, genes)


@dataclass(frozen=True)
class Terms:
    """What is asked of a sum of quantities. Quantity 0 measures unreliability; the resources follow."""

    low: Floats
    high: Floats
    less: Bools
    """Where smaller is better: quantity 0, the objectives, and whatever has an upper limit that can bind."""
    enough: Floats
    """Up to here more is better, because of a lower limit."""

    def columns(self, amounts: Floats) -> Floats:
        more = np.isfinite(self.enough)
        return np.hstack([amounts[:, self.less], -np.minimum(amounts[:, more], self.enough[more])])

    def best(self, amounts: Floats) -> Ints:
        """The rows within the limits that no other row makes needless."""
        rows = np.flatnonzero(((amounts >= self.low) & (amounts <= self.high)).all(axis=1))
        return rows[nondominated(self.columns(amounts[rows]), amounts[rows])]

    def leaving(self, least: Floats, most: Floats) -> Terms:
        """For a part of the sum, when the rest adds between `least` and `most`."""
        return replace(self, low=self.low - most, high=self.high - least, enough=self.enough - least)

    def first(self, low: float, high: float) -> Terms:
        return replace(self, low=np.append(low, self.low[1:]), high=np.append(high, self.high[1:]))


def _per_unit(values: Floats, reach: float) -> tuple[float, bool]:
    """A factor that makes the values whole, and whether it does so without rounding."""
    for digits in range(10):
        scaled = values * 10.0**digits
        if reach * 10.0**digits < 2**46 and (np.abs(scaled - np.rint(scaled)) <= 1e-15 * np.abs(scaled)).all():
            return 10.0**digits, True
    return 2.0 ** np.floor(np.log2(2**52 / reach)), False


class Whole:
    """The option tables with every resource in whole units above its least."""

    def __init__(self, linear: Linear) -> None:
        starts, use = linear.starts, linear.amounts[:, 1:].copy()
        low, high = linear.low.copy(), linear.high.copy()
        self.unit, self.base = np.ones(len(low)), np.zeros(len(low))
        """A quantity is base + unit x its whole number."""
        for k in range(1, len(low)):
            column = use[:, k - 1]
            factor, exact = _per_unit(column, float(np.maximum.reduceat(np.abs(column), starts[:-1]).sum()))
            whole = np.rint(column * factor)
            least = np.minimum.reduceat(whole, starts[:-1])
            whole -= np.repeat(least, np.diff(starts))
            step = max(int(np.gcd.reduce(whole.astype(np.int64))), 1) if exact else 1
            column[:], give = whole / step, 0 if exact else len(least) / 2
            low[k] = np.ceil((np.ceil(low[k] * factor - give) - least.sum()) / step)
            high[k] = np.floor((np.floor(high[k] * factor + give) - least.sum()) / step)
            self.unit[k], self.base[k] = step / factor, least.sum() / factor
        self.menus = [Menu(linear.unreliability[a:b], use[a:b], s) for s, (a, b) in enumerate(pairwise(starts))]
        self.most = np.append(np.inf, np.maximum.reduceat(use, starts[:-1]).sum(axis=0))
        high[high >= self.most] = np.inf
        low[low <= 0] = -np.inf
        less = np.isfinite(high)
        less[[0, linear.main, *linear.axes]] = True
        self.terms = Terms(low, high, less, low.copy())
