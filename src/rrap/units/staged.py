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
    if lifetime.constant_rate() is None:
        raise ValueError(
            "it takes identical exponential units. Give a reliability or an exponential lifetime, "
            "or use active, cold_standby or mixed redundancy"
        )


def chain_unreliability(stages: Callable[[int], list[float]], batch: Batch) -> Floats:
    """`stages(units)` lists the rate of each stage, in multiples of one unit's."""
    from rrap.kernels.counting import chain_absorbed

    hazard, units, result = batch.of_only_type(batch.hazard), batch.units, np.empty(len(batch))
    for n in np.unique(units).tolist():
        rows = units == n
        result[rows] = chain_absorbed(np.array(stages(n), dtype=float), hazard[rows])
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
        speed = alive * np.where(place == 1, 1.0, np.where(place <= 1 + warm, dormancy, 0.0))
        wait = np.divide(left, speed, out=np.full(left.shape, np.inf), where=speed > 0)
        step = np.where(alive.any(axis=0), wait.min(axis=0), 0.0)
        left = np.where(wait <= step, 0.0, left - speed * step)
        life += step
    return life


def simulate_bank(group: Group, size: int, rng: np.random.Generator) -> Floats:
    """The sorted failure times (running units, size) of a bank once every cold spare has gone in."""
    ends = np.array([unit.sample(size, rng) for unit in group.active])
    for spare in group.spares:
        ends[ends.argmin(axis=0), np.arange(size)] += spare.sample(size, rng)
    return np.sort(ends, axis=0)


class _Dormant(Batched):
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
        return (1,) if units == 1 else (3,) if self._has_voter_for(units) else ()

    def check(self, lifetime: Lifetime) -> None:
        require_exponential(lifetime)

    def sample(self, group: Group, size: int, rng: np.random.Generator) -> Floats:
        ends = simulate_bank(group, size, rng)
        return ends[0] if len(ends) == 1 else np.minimum(self._end(ends, rng), self._voter_lives(group, size, rng))

    def _end(self, ends: Floats, rng: np.random.Generator) -> Floats:
        return ends[1]

    def _last_stage(self) -> float:
        return 2

    def unreliabilities(self, batch: Batch) -> Floats:
        chain = chain_unreliability(lambda n: [3.0] * (n - 2) + [self._last_stage() if n > 1 else 1], batch)
        return self._behind_voter(chain, batch)


class TmrDuplex(Tmr):
    """Two of three with cold spares; the last two units run as a compared pair."""


class TmrSimplex(Tmr):
    """Two of three with cold spares; of the last two units, one runs alone."""

    def _end(self, ends: Floats, rng: np.random.Generator) -> Floats:
        return np.where(rng.random(ends.shape[1]) < 0.5, ends[1], ends[2])

    def _last_stage(self) -> float:
        return 1
