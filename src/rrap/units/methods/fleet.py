"""Fleets: identical exponential units, so many that they are counted and not followed one by one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.model import Switch
from rrap.units.arrangement import Arrangement
from rrap.units.batch import Batch
from rrap.units.outcome import Outcome

_SMALLEST = np.finfo(float).tiny
"""A smaller float has lost digits, and is given as 0."""


def can_count(arrangement: Arrangement, switch: Switch) -> bool:
    """There is no formula for warm spares behind a switch that fails while it waits."""
    return not (arrangement.dormancy and switch.wears)


def fleet_outcome(arrangement: Arrangement, batch: Batch, ages: Floats) -> Outcome:
    """(rows, ages). Running units fail as a Poisson process, and each failure takes a spare if the switch works.

    The failures whose changeover fails are a Poisson process of their own, and so act as a unit in series.
    """
    from rrap.kernels.fleet import runs_out

    switch = batch.switch
    hazard = batch.of_only_type(batch.hazard)[:, None] * ages
    failures = arrangement.needed * hazard
    wear = batch.switch_wear[:, None] * ages
    if switch.waiting_hazard(1.0) == np.inf:
        return Outcome(-np.expm1(-failures), np.exp(-failures))

    spares = np.repeat(batch.units.astype(np.int64) - arrangement.needed, len(ages))
    replaced = failures.ravel() * np.exp(-switch.demand_hazard)
    wearing = wear.ravel() if switch.wears else np.zeros(wear.size)
    dormant = arrangement.dormancy * hazard.ravel()
    failed, survived = runs_out(spares, replaced, dormant, wearing).reshape(2, *hazard.shape)
    if switch.demand_hazard:
        missed = -failures * np.expm1(-switch.demand_hazard)
        failed = -np.expm1(-missed) + np.exp(-missed) * failed
        survived = np.exp(-missed) * survived
    if switch.type == "continuous_bound":
        failed = np.exp(-wear) * failed + np.expm1(-wear) * np.expm1(-failures)
        survived = np.exp(-wear) * survived - np.expm1(-wear) * np.exp(-failures)
    # Near 1, a sum has rounding that would make a fleet seem to gain and lose by turns as spares are added.
    failed = np.where(survived < 0.5, 1 - survived, failed)
    return Outcome(np.where(failed < _SMALLEST, 0.0, failed), survived)


class SimulatedFleet(NamedTuple):
    """One fleet, whose missions are simulated by drawing how many units fail."""

    arrangement: Arrangement
    batch: Batch
    """Of one row."""

    @property
    def all_run(self) -> bool:
        """Whether every unit ages at the full rate and needs no switch."""
        return self.arrangement.dormancy == 1 and self.batch.switch.never_fails

    @property
    def is_independent(self) -> bool:
        """Whether the draws follow from the assumptions alone, and so check the formula's derivation too."""
        return self.all_run or not self.arrangement.dormancy

    def survives(self, size: int, rng: np.random.Generator) -> Bools:
        """(size,): whether it lasts each mission."""
        batch = self.batch
        needed = self.arrangement.needed
        units = int(batch.units[0])
        hazard = float(batch.of_only_type(batch.hazard)[0])
        if self.all_run:
            return rng.binomial(units, np.exp(-hazard), size) >= needed
        if self.arrangement.dormancy:
            return self._warm_survives(hazard, size, rng)

        failures = _poisson(needed * hazard, size, rng)
        missed = rng.binomial(failures, -np.expm1(-batch.switch.demand_hazard))
        # The bound asks the switch to last the mission. Otherwise it must last until the latest failure.
        last_asked = rng.random(size) ** (1 / np.maximum(failures, 1)) if batch.switch.wears else 1.0
        switch_lasts = rng.exponential(size=size) >= batch.switch_wear[0] * last_asked
        return (failures == 0) | ((failures <= units - needed) & (missed == 0) & switch_lasts)

    def _warm_survives(self, hazard: float, size: int, rng: np.random.Generator) -> Bools:
        """Spares are used up, by a demand or by dying as they wait, at a rate that falls in equal steps."""
        batch = self.batch
        failures = self.arrangement.needed * hazard
        spares = int(batch.units[0]) - self.arrangement.needed
        dormant = self.arrangement.dormancy * hazard
        succeeds = np.exp(-batch.switch.demand_hazard)
        with np.errstate(divide="ignore", invalid="ignore"):
            odds = rng.gamma(spares + 1, size=size) / rng.gamma(np.divide(failures * succeeds, dormant), size=size)
        aided = ~(np.log1p(odds) < dormant) & (_poisson(failures * (1 - succeeds), size, rng) == 0)
        unaided = _poisson(failures, size, rng) == 0
        return np.where(rng.exponential(size=size) >= batch.switch_wear[0], aided, unaided)


def _poisson(mean: float, size: int, rng: np.random.Generator) -> Ints:
    """NumPy takes no huge mean, and a far smaller one already ends any fleet."""
    return rng.poisson(min(mean, 1e15), size)
