"""The limits, as numbers that say how far a design is from meeting each."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rrap.arrays import Floats
from rrap.model import System
from rrap.reliability.components import Fixed

ROUNDING = 4e-15
"""The most, relative to its terms, by which rounding is taken to have moved a sum."""
TIE = 1e-12
"""Unreliabilities this close, relatively, are equal."""


@dataclass(frozen=True)
class Bound:
    """One side of a limit."""

    name: str
    value: float
    upper: bool
    exact: bool
    """True where a decision variable has a say, so that no rounding is forgiven."""

    def __str__(self) -> str:
        return f"{self.name} {'<=' if self.upper else '>='} {self.value:.15g}"

    @property
    def edge(self) -> float:
        """The last value that passes; for reliability, the last hazard."""
        if self.name == "reliability":
            give = -1e-15 if self.exact else TIE / 2
            return Fixed.of(self.value).hazard * (1 - give if self.upper else 1 + give)
        give = 0.0 if self.exact else 1e-9 if self.name == "mttf" else ROUNDING
        return self.value + give * abs(self.value) * (1 if self.upper else -1)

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


def bounds_of(system: System, varying: set[str]) -> tuple[Bound, ...]:
    return tuple(
        Bound(limit.name, value, upper, limit.name in varying)
        for limit in system.limits
        for value, upper in ((limit.min, False), (limit.max, True))
        if value is not None and not (limit.name == "reliability" and value == upper)
    )
