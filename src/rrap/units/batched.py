"""Redundancy types that compute whole batches, and the same service for a plugin's type, row by row."""

from typing import ClassVar

import numpy as np

from rrap.arrays import Floats
from rrap.model import Switch
from rrap.plugins.models import Group, Redundancy
from rrap.units.batch import Batch
from rrap.units.scope import Scope
from rrap.units.tails import with_tail


class Batched(Redundancy):
    """A built-in redundancy type. It computes one group as a batch of one."""

    k_is_units_needed: ClassVar[bool] = False
    """Whether it has a parameter `k` that a subsystem's `k` may set."""

    def unreliability(self, group: Group) -> float:
        return min(float(self.unreliabilities(Batch.of(group))[0]), 1.0)

    def unreliabilities(self, batch: Batch) -> Floats:
        """`unreliability` of every row, in one pass."""
        raise NotImplementedError

    def survival(self, batch: Batch, ages: Floats) -> Floats:
        """(rows, ages): the reliability at multiples of the mission time that rise evenly in log time."""
        return _survival_from_failures(self, batch, ages)

    def is_parallel(self) -> bool:
        """Whether the unreliability is the product of the units', so that options can be built type by type."""
        return False

    def has_costly_mixes(self) -> bool:
        """Whether unlike units take far more work than like ones, since their lives do not simply add up."""
        return False

    def scope(self, switch: Switch) -> Scope | None:
        """The options that can be computed when some lifetime is not exponential; None for all."""
        return None

    def voter_shares(self, batch: Batch) -> Floats:
        """(rows,): the hazard of a voter, as a share of one unit's."""
        return np.zeros(len(batch))


def _survival_from_failures(redundancy: Redundancy, batch: Batch, ages: Floats) -> Floats:
    """(rows, ages): 1 - Q at each age, with the tail continued where that runs out of digits."""
    rows = np.repeat(np.arange(len(batch)), len(ages))
    at_each_age = batch.take(rows).later(np.tile(ages, len(batch)))
    failed = unreliabilities(redundancy, at_each_age).reshape(-1, len(ages))
    doubt = f"a life has a heavy tail, which is lost in the unreliability that {type(redundancy).__name__} gives."
    return np.array([with_tail(1 - curve, ages, doubt) for curve in failed])


def unreliabilities(redundancy: Redundancy, batch: Batch) -> Floats:
    """`Batched.unreliabilities`, for any type."""
    if isinstance(redundancy, Batched):
        return redundancy.unreliabilities(batch)
    return np.array([redundancy.unreliability(batch.group(row)) for row in range(len(batch))], dtype=float)


def survival(redundancy: Redundancy, batch: Batch, ages: Floats) -> Floats:
    """`Batched.survival`, for any type."""
    if isinstance(redundancy, Batched):
        return redundancy.survival(batch, ages)
    return _survival_from_failures(redundancy, batch, ages)


def voter_shares(redundancy: Redundancy, batch: Batch) -> Floats:
    """`Batched.voter_shares`, for any type."""
    return redundancy.voter_shares(batch) if isinstance(redundancy, Batched) else np.zeros(len(batch))


def scope(redundancy: Redundancy, switch: Switch) -> Scope | None:
    """`Batched.scope`, for any type."""
    return redundancy.scope(switch) if isinstance(redundancy, Batched) else None


def has_costly_mixes(redundancy: Redundancy) -> bool:
    """`Batched.has_costly_mixes`, for any type."""
    return isinstance(redundancy, Batched) and redundancy.has_costly_mixes()


def is_parallel(redundancy: Redundancy) -> bool:
    """`Batched.is_parallel`, for any type."""
    return isinstance(redundancy, Batched) and redundancy.is_parallel()
