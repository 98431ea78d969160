"""Units that share a load, so that each failure strains the rest."""

from collections.abc import Iterable
from typing import ClassVar

from pydantic import Field

from rrap.units.arrangement import Arrangement
from rrap.units.redundancies.arranged import Arranged


class LoadSharing(Arranged):
    """All units run and `k` are needed; with i running, each ages at (k / i) to the power `exponent`."""

    uses_switch: ClassVar[bool] = False
    k_is_units_needed: ClassVar[bool] = True

    k: int = Field(default=1, ge=1)
    exponent: float = Field(ge=0, le=20)

    def active_counts(self, units: int) -> Iterable[int]:
        return (units,) if units >= self.k else ()

    def mixes_types(self) -> bool:
        return False

    def arrangement(self) -> Arrangement:
        return Arrangement(self.k, self.k, load_exponent=self.exponent)
