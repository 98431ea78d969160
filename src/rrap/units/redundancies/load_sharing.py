"""Units that share a load, so that each failure strains the rest."""

from collections.abc import Iterable
from typing import ClassVar

from pydantic import Field

from rrap.plugins.models import Lifetime
from rrap.units.arrangement import Arrangement
from rrap.units.redundancies.arranged import Arranged


class LoadSharing(Arranged):
    """All units run and `k` are needed; with i running, each ages at (k / i) to the power `exponent`."""

    uses_switch: ClassVar[bool] = False
    k_is_units_needed: ClassVar[bool] = True

    k: int = Field(default=1, ge=1)
    exponent: float = Field(ge=0, le=20)
    mix_types: bool = False
    """Whether units may be of different types, which must then be exponential."""

    def active_counts(self, units: int) -> Iterable[int]:
        return (units,) if units >= self.k else ()

    def mixes_types(self) -> bool:
        return self.mix_types

    def can_be_asked_to_mix(self, *, exponential: bool) -> bool:
        return exponential

    def has_costly_mixes(self) -> bool:
        return True

    def check(self, lifetime: Lifetime) -> None:
        if self.mix_types and lifetime.constant_rate() is None:
            raise ValueError("unlike units can share a load only at constant failure rates. Remove mix_types")

    def arrangement(self) -> Arrangement:
        return Arrangement(self.k, self.k, load_exponent=self.exponent)
