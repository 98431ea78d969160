"""What can be an objective or have a limit, and the scale on which each is compared.

Everywhere, `values` maps the names of resources, measures and complements to arrays of one value a design.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap.arrays import Floats
from rrap.model.probability import complement, opposite
from rrap.units.lives.given import Fixed

ROUNDING = 4e-15
"""The most, relative to its terms, by which rounding is taken to have moved a sum."""
LARGEST_WHOLE = 2.0**53
"""Sums of whole numbers below this are exact."""
_LARGEST = 1e200
"""An infinite value is ranked as this, which leaves room to compute with it."""

Values = Mapping[str, Floats]


def minus_log(probability: Floats, complement: Floats) -> Floats:
    """-log(probability) from whichever of the two has the digits; finite also at zero."""
    direct = -np.log(np.maximum(probability, 5e-324))
    return np.where(probability < 0.5, direct, -np.log1p(-np.minimum(complement, 0.5)))


def _finite(values: Floats) -> Floats:
    return np.where(np.isinf(values), np.copysign(_LARGEST, values), values)


@dataclass(frozen=True)
class Quantity:
    """On a linear scale. A measure on another scale is a subclass."""

    name: str
    label: str
    """How a person would write the name."""
    larger_is_better: bool
    tie: float
    """Values this close, relatively, are equal."""
    is_measure: ClassVar[bool] = True
    logarithmic: ClassVar[bool] = False
    """Whether `minimised` is a logarithm."""
    is_probability: ClassVar[bool] = False

    @property
    def sign(self) -> int:
        """Times this, smaller is better."""
        return -1 if self.larger_is_better else 1

    @property
    def names(self) -> tuple[str, ...]:
        """Its own, and its complement's."""
        return (self.name,)

    @property
    def shown(self) -> str:
        """The one of `names` that has the digits, and so is drawn and compared."""
        return self.name

    def minimised(self, values: Values) -> Floats:
        """As an objective."""
        return self.sign * _finite(values[self.name])

    def from_minimised(self, minimised: Floats) -> Floats:
        """The value of `shown`."""
        return self.sign * minimised

    def ties(self, minimised: Floats) -> Floats:
        """How far above each objective value another may be and still count as equal."""
        return self.tie * np.abs(minimised)

    def tie_with_best(self, least: float) -> float:
        """The same, for choosing one design among those that are as good as the best."""
        return float(self.ties(np.array([least]))[0])

    def loss(self, values: Values) -> Floats:
        """In the form that adds up by subsystem where anything does. Smaller is better."""
        return self.sign * _finite(values[self.name])

    def loss_at(self, limit: float) -> float:
        """`loss` for a value as it is typed."""
        return self.sign * limit

    def forgiven(self, exact: bool) -> float:
        """The share by which a loss may pass its limit through rounding. If `exact`, a variable has a say in it."""
        return 0.0 if exact else self.tie

    def overshoot(self, loss: Floats, edge: float, limit: float) -> Floats:
        """How far each loss is above the `edge` of a limit, relative to that."""
        return (loss - edge) * (1 / (abs(limit) or 1.0))

    def above(self, values: Values, limit: float) -> Floats:
        """The value less a limit."""
        return values[self.name] - limit

    def gap(self, values: Values, floor: float) -> float | None:
        """The share by which the first design could improve, if no loss is below `floor`."""
        loss = float(self.loss(values)[0])
        return max(loss - floor, 0.0) / abs(loss) if loss else None


class Amount(Quantity):
    """A resource."""

    is_measure = False

    def ties(self, minimised: Floats) -> Floats:
        # The same irrational amounts, added in another order, differ in the last place. Whole amounts do not.
        sizes = np.abs(minimised)
        return np.minimum(self.tie * sizes, np.where(sizes < LARGEST_WHOLE, 0.75, np.inf))


class Magnitude(Quantity):
    """A positive measure that spans decades, and is compared by its logarithm."""

    logarithmic = True

    def minimised(self, values: Values) -> Floats:
        return self.sign * np.log(np.clip(values[self.name], 1e-300, 1e300))

    def from_minimised(self, minimised: Floats) -> Floats:
        return np.exp(self.sign * minimised)

    def ties(self, minimised: Floats) -> Floats:
        return np.full(len(minimised), self.tie)


@dataclass(frozen=True)
class Probability(Magnitude):
    """A measure with a complement. It is compared by the log of the bad outcome's probability.

    Its loss is the hazard, minus the log of the good outcome's, which adds up over subsystems in series.
    """

    complement: str
    is_probability: ClassVar[bool] = True

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, self.complement

    @property
    def good(self) -> str:
        """The name of the good outcome's probability."""
        return self.name if self.larger_is_better else self.complement

    @property
    def shown(self) -> str:
        return self.complement if self.larger_is_better else self.name

    def minimised(self, values: Values) -> Floats:
        return -minus_log(values[self.shown], values[self.good])

    def from_minimised(self, minimised: Floats) -> Floats:
        return np.exp(minimised)

    def tie_with_best(self, least: float) -> float:
        # Where the bad outcome is all but certain every design would tie, so the good one must be close too.
        return self.tie * min(1, -1e3 * least)

    def loss(self, values: Values) -> Floats:
        return minus_log(values[self.good], values[self.shown])

    def loss_at(self, limit: float) -> float:
        return Fixed.of(limit if self.larger_is_better else opposite(limit)).hazard

    def forgiven(self, exact: bool) -> float:
        # Taking the logarithm must not let a design through that misses the limit itself.
        return -1e-15 if exact else self.tie / 2

    def overshoot(self, loss: Floats, edge: float, limit: float) -> Floats:
        """The log of the ratio, since hazards span many decades."""
        floor = max(edge, 1e-300)
        ratio = np.log(np.maximum(loss, 1e-300)) - math.log(floor)
        near = np.abs(ratio) < 0.1
        ratio[near] = np.log1p((loss[near] - edge) / floor)
        return ratio

    def above(self, values: Values, limit: float) -> Floats:
        return complement(limit) - values[self.complement] if self.larger_is_better else values[self.name] - limit

    def gap(self, values: Values, floor: float) -> float | None:
        """Relative to the smaller of the two probabilities."""
        bad = float(values[self.shown][0])
        good = float(values[self.good][0])
        if bad < good:
            return max(bad + math.expm1(-floor), 0.0) / bad if bad else None
        return max(math.exp(-floor) - good, 0.0) / good if good else None
