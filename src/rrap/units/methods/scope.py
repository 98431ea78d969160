"""The options that can be computed when some lifetime is not exponential."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rrap.model import Switch
from rrap.units.arrangement import Arrangement

_MOST_SHARING = 12
"""Units beyond those needed that may share a load. The work for each option grows as their square."""


@dataclass(frozen=True)
class Scope:
    """Limits on the options of one redundancy type."""

    words: str
    """Completes "options that have ..."."""
    most_running: float = math.inf
    most_spares: float = math.inf
    most_running_with_spares: float = math.inf
    """If there are two spares or more."""
    unlike_spares: int | None = None
    """How many of the first spares may be of other types than the last; None for all."""

    def refusal(self, name: str) -> str:
        """What to say of an option that is outside it, under the redundancy type of that name."""
        return f"where a lifetime is not exponential, this {name} can be computed only with {self.words}."

    def has_split(self, running: int, spares: int) -> bool:
        """Whether there may be this many running units and spares."""
        if spares > 1 and running > self.most_running_with_spares:
            return False
        return running <= self.most_running and spares <= self.most_spares

    def has(self, running: int, spares: Sequence[object]) -> bool:
        """Whether an option is within it. `spares` gives their types in order."""
        alike = self.unlike_spares is None or len(set(spares[self.unlike_spares :])) <= 1
        return alike and self.has_split(running, len(spares))


def scope_of(arrangement: Arrangement, switch: Switch, *, extra_running: bool) -> Scope | None:
    """None if there are no limits. With `extra_running`, more units may run from the start than are needed."""
    needed = arrangement.needed
    if arrangement.load_exponent:
        most = needed + _MOST_SHARING
        return Scope(f"at most {most} units", most_running=most)
    if arrangement.dormancy and arrangement.warm_spares == 1:
        return Scope("at most one spare", most_spares=1)
    if needed == 1:
        return None
    if switch.wears and extra_running:
        words = f"spares of one type, and at most one spare if more than {needed} units run"
        return Scope(words, most_running_with_spares=needed, unlike_spares=0)
    if switch.wears or arrangement.dormancy:
        return Scope("spares of one type", unlike_spares=0)
    return Scope("spares of one type, but for the first", unlike_spares=1)
