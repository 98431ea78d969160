"""Types that are a pure-death chain: identical exponential units, and one stage for each failure."""

from collections.abc import Callable, Iterable

import numpy as np
from pydantic import Field

from rrap.arrays import Floats
from rrap.plugins.models import Group, Lifetime
from rrap.units.batch import Batch
from rrap.units.batched import Batched
from rrap.units.voting import Voted


def require_exponential(lifetime: Lifetime) -> None:
    """Raises `ValueError` unless the failure rate is constant."""
    if lifetime.constant_rate() is None:
        raise ValueError(
            "it takes identical exponential units. Give a reliability or an exponential lifetime, "
            "or use active, cold_standby or mixed redundancy"
        )


def chain_unreliability(stages: Callable[[int], list[float]], batch: Batch) -> Floats:
    """(rows,): the probability of having passed all stages.

    `stages(units)` lists the rate of each stage, in multiples of one unit's.
    """
    from rrap.kernels.counting import chain_absorbed

    hazard = batch.of_only_type(batch.hazard)
    result = np.empty(len(batch))
    for units in np.unique(batch.units).tolist():
        rows = batch.units == units
        result[rows] = chain_absorbed(np.array(stages(units), dtype=float), hazard[rows])
    return result


def simulate_spares(group: Group, warm: int, dormancy: float, size: int, rng: np.random.Generator) -> Floats:
    """One unit runs while up to `warm` spares age at `dormancy`. Each unit has a store of life to use up."""
    left = np.array([unit.sample(size, rng) for unit in (*group.active, *group.spares)])
    life = np.zeros(size)
    if np.isinf(left).all():
        return left[0]
    for _ in range(len(left)):
        alive = left > 0
        place = np.cumsum(alive, axis=0)
        spare_speed = np.where(place <= 1 + warm, dormancy, 0.0)
        speed = alive * np.where(place == 1, 1.0, spare_speed)
        wait = np.divide(left, speed, out=np.full(left.shape, np.inf), where=speed > 0)
        step = np.where(alive.any(axis=0), wait.min(axis=0), 0.0)
        left = np.where(wait <= step, 0.0, left - speed * step)
        life += step
    return life


def simulate_bank(group: Group, size: int, rng: np.random.Generator) -> tuple[Floats, list[Floats]]:
    """Lives of a bank of running units, in which a cold spare replaces each unit that fails.

    Returns the failure times (running units, size) once every spare has gone in, and when (size,) each went in.
    """
    ends = np.array([unit.sample(size, rng) for unit in group.active])
    demands = []
    for spare in group.spares:
        demands.append(ends.min(axis=0))
        ends[ends.argmin(axis=0), np.arange(size)] += spare.sample(size, rng)
    return ends, demands


class _Dormant(Batched):
    """One of several identical exponential units runs, and a warm spare ages at `dormancy` times its rate."""

    dormancy: float = Field(ge=0, le=1)

    def active_counts(self, units: int) -> Iterable[int]:
        return (1,)

    def mixes_types(self) -> bool:
        return False

    def check(self, lifetime: Lifetime) -> None:
        require_exponential(lifetime)


class WarmStandby(_Dormant):
    """One unit runs, and every spare ages at `dormancy` times its rate."""

    def sample(self, group: Group, size: int, rng: np.random.Generator) -> Floats:
        return simulate_spares(group, len(group.spares), self.dormancy, size, rng)

    def unreliabilities(self, batch: Batch) -> Floats:
        return chain_unreliability(lambda n: [1 + spares * self.dormancy for spares in range(n)], batch)


class HybridStandby(_Dormant):
    """One unit runs, one spare ages at `dormancy` times its rate, and the rest are cold."""

    def sample(self, group: Group, size: int, rng: np.random.Generator) -> Floats:
        return simulate_spares(group, 1, self.dormancy, size, rng)

    def unreliabilities(self, batch: Batch) -> Floats:
        return chain_unreliability(lambda n: [1 + self.dormancy] * (n - 1) + [1], batch)


class Tmr(Voted):
    """Two of three units behind a voter, with cold spares."""

    def active_counts(self, units: int) -> Iterable[int]:
        if units == 1:
            return (1,)
        return (3,) if self.has_voter_for(units) else ()

    def check(self, lifetime: Lifetime) -> None:
        require_exponential(lifetime)

    def sample(self, group: Group, size: int, rng: np.random.Generator) -> Floats:
        ends, _ = simulate_bank(group, size, rng)
        if len(ends) == 1:
            return ends[0]
        life = self._end(np.sort(ends, axis=0), rng)
        return np.minimum(life, self.voter_lives(group, size, rng))

    def _end(self, ends: Floats, rng: np.random.Generator) -> Floats:
        """When the subsystem fails, from the sorted failure times (3, size) of its last three units."""
        return ends[1]

    def _last_stage(self) -> float:
        """The failure rate with two units left, in multiples of one unit's."""
        return 2

    def _stages(self, units: int) -> list[float]:
        if units == 1:
            return [1.0]
        return [3.0] * (units - 2) + [self._last_stage()]

    def unreliabilities(self, batch: Batch) -> Floats:
        return self.behind_voter(chain_unreliability(self._stages, batch), batch)


class TmrDuplex(Tmr):
    """Two of three with cold spares; the last two units run as a compared pair."""


class TmrSimplex(Tmr):
    """Two of three with cold spares; of the last two units, one runs alone."""

    def _end(self, ends: Floats, rng: np.random.Generator) -> Floats:
        return np.where(rng.random(ends.shape[1]) < 0.5, ends[1], ends[2])

    def _last_stage(self) -> float:
        return 1
