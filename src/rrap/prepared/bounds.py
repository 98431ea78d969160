"""The limits, as numbers that say how far a design is from meeting each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from rrap.arrays import Floats
from rrap.measures.quantities import LARGEST_WHOLE, Quantity, Values
from rrap.model import System
from rrap.model.probability import complement, figure


@dataclass(frozen=True)
class Bound:
    """One side of a limit."""

    quantity: Quantity
    value: float
    upper: bool
    exact: bool
    """True where a decision variable has a say, so that no rounding is forgiven."""
    whole: bool
    """True for a sum of whole numbers, which has no rounding to forgive."""

    def __str__(self) -> str:
        return f"{self.name} {'<=' if self.upper else '>='} {figure(self.value)}"

    @property
    def name(self) -> str:
        return self.quantity.name

    @property
    def caps_loss(self) -> bool:
        """Whether it says how bad the quantity may be, as a max on cost does, and not how good."""
        return self.upper != self.quantity.larger_is_better

    @cached_property
    def edge(self) -> float:
        """The last `Quantity.loss` that passes."""
        loss = self.quantity.loss_at(self.value)
        give = abs(loss) * self.quantity.forgiven(self.exact)
        if self.whole and abs(loss) < LARGEST_WHOLE:
            give = min(give, 0.25)
        return loss + give if self.caps_loss else loss - give

    def excess(self, values: Values) -> Floats:
        """Relative to the bound, and positive when it is broken."""
        overshoot = self.quantity.overshoot(self.quantity.loss(values), self.edge, self.value)
        return overshoot if self.caps_loss else -overshoot

    def slack(self, values: Values) -> Floats:
        """The distance to the bound in its own units, and negative when it is broken."""
        above = self.quantity.above(values, self.value)
        return -above if self.upper else above


def _is_idle(quantity: Quantity, value: float, upper: bool) -> bool:
    """A probability is always at least 0 and at most 1."""
    return quantity.is_probability and (complement(value) if upper else value) == 0


def bounds_of(system: System, quantities: Mapping[str, Quantity], varying: set[str], whole: set[str]) -> list[Bound]:
    """Both sides of each limit. A variable can change the `varying` quantities; the `whole` ones are whole numbers."""
    return [
        Bound(quantities[limit.name], value, upper, limit.name in varying, limit.name in whole)
        for limit in system.limits
        for value, upper in ((limit.min, False), (limit.max, True))
        if value is not None and not _is_idle(quantities[limit.name], value, upper)
    ]
