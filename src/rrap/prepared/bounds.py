"""The limits, as numbers that say how far a design is from meeting each."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rrap.arrays import Floats
from rrap.model import System
from rrap.model.probability import complement, figure
from rrap.units.given import Fixed

ROUNDING = 4e-15
"""The most, relative to its terms, by which rounding is taken to have moved a sum."""
TIE = 1e-12
"""Unreliabilities this close, relatively, are equal."""
MTTF_TIE = 1e-8
"""The same for MTTF, which is an integral."""
LARGEST_WHOLE = 2.0**53
"""Sums of whole numbers below this are exact."""


@dataclass(frozen=True)
class Bound:
    """One side of a limit."""

    name: str
    value: float
    upper: bool
    exact: bool
    """True where a decision variable has a say, so that no rounding is forgiven."""
    whole: bool = False
    """True for a sum of whole numbers, which has no rounding to forgive."""

    def __str__(self) -> str:
        return f"{self.name} {'<=' if self.upper else '>='} {figure(self.value)}"

    @property
    def edge(self) -> float:
        """The last value that passes; for reliability, the last hazard."""
        if self.name == "reliability":
            give = -1e-15 if self.exact else TIE / 2
            return Fixed.of(self.value).hazard * (1 - give if self.upper else 1 + give)
        give = abs(self.value) * (0.0 if self.exact else MTTF_TIE if self.name == "mttf" else ROUNDING)
        if self.whole and abs(self.value) < LARGEST_WHOLE:
            give = min(give, 0.25)
        return self.value + (give if self.upper else -give)

    def excess(self, values: Floats) -> Floats:
        """Relative to the bound, and positive when it is broken. For reliability, `values` are hazards."""
        edge = self.edge
        if self.name != "reliability":
            return (values - edge) * ((1 if self.upper else -1) / (abs(self.value) or 1.0))
        floor = max(edge, 1e-300)
        ratio = np.log(np.maximum(values, 1e-300)) - math.log(floor)
        near = np.abs(ratio) < 0.1
        ratio[near] = np.log1p((values[near] - edge) / floor)
        return -ratio if self.upper else ratio


def _is_idle(name: str, value: float, upper: bool) -> bool:
    """A reliability is always at least 0 and at most 1."""
    return name == "reliability" and (complement(value) if upper else value) == 0


def bounds_of(system: System, varying: set[str], whole: set[str]) -> tuple[Bound, ...]:
    """Both sides of each limit. A variable can change the `varying` quantities; the `whole` ones are whole numbers."""
    return tuple(
        Bound(limit.name, value, upper, limit.name in varying, limit.name in whole)
        for limit in system.limits
        for value, upper in ((limit.min, False), (limit.max, True))
        if value is not None and not _is_idle(limit.name, value, upper)
    )
