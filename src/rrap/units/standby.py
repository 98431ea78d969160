"""Types with cold spares behind a switch."""

from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from pydantic import Field

from rrap.arrays import Floats
from rrap.model import Switch
from rrap.plugins.models import Group, Lifetime
from rrap.units.batch import Batch
from rrap.units.batched import Batched
from rrap.units.staged import require_exponential, simulate_bank


def _switched_life(demands: list[Floats], end: Floats, group: Group, rng: np.random.Generator) -> Floats:
    """The life of a subsystem that calls on its switch at each of `demands` and otherwise lasts until `end`."""
    switch = group.switch
    size = len(end)
    if not demands or switch.type == "perfect" or not switch.hazard:
        return end
    switch_life = rng.exponential(size=size) * group.time / switch.hazard
    if switch.type == "continuous_bound":
        return np.maximum(demands[0], np.minimum(switch_life, end))
    for demand in reversed(demands):
        fails = rng.random(size) >= switch.reliability if switch.type == "on_demand" else switch_life < demand
        end = np.where(fails, demand, end)
    return end


class Mixed(Batched):
    """Any number of units run in parallel; when the last fails, cold spares take over one at a time."""

    uses_switch: ClassVar[bool] = True

    def active_counts(self, units: int) -> Iterable[int]:
        return range(1, units + 1)

    def order_matters(self, switch: Switch) -> bool:
        return switch.type in ("on_demand", "continuous") and switch.hazard > 0

    def sample(self, group: Group, size: int, rng: np.random.Generator) -> Floats:
        ends = [np.stack([unit.sample(size, rng) for unit in group.active]).max(axis=0)]
        for spare in group.spares:
            ends.append(ends[-1] + spare.sample(size, rng))
        return _switched_life(ends[:-1], ends[-1], group, rng)

    def unreliabilities(self, batch: Batch) -> Floats:
        from rrap.units.convolution import standby_unreliability

        return standby_unreliability(self._in_parallel(batch))

    def survival(self, batch: Batch, ages: Floats) -> Floats:
        from rrap.units.survival import standby_survival

        return standby_survival(self._in_parallel(batch), ages)

    def _in_parallel(self, batch: Batch) -> Batch:
        """The batch in a form whose active units last until the last of them fails."""
        return batch


class ColdStandby(Mixed):
    """`k` units run, and spares do not age."""

    k: int = Field(default=1, ge=1)

    def active_counts(self, units: int) -> Iterable[int]:
        return (self.k,) if units >= self.k else ()

    def mixes_types(self) -> bool:
        return self.k == 1

    def check(self, lifetime: Lifetime) -> None:
        if self.k > 1:
            require_exponential(lifetime)

    def sample(self, group: Group, size: int, rng: np.random.Generator) -> Floats:
        ends, demands = simulate_bank(group, size, rng)
        return _switched_life(demands, ends.min(axis=0), group, rng)

    def _in_parallel(self, batch: Batch) -> Batch:
        # k exponential units that must all run are one unit that ages k times as fast.
        return batch if self.k == 1 else batch.as_one_unit(self.k)
