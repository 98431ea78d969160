"""Chooses the integrals for units of any lifetime, and refines them until they have settled."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.errors import RrapWarning
from rrap.units.arrangement import Arrangement, Changeover
from rrap.units.batch import Batch
from rrap.units.lives.service import without_own_tail
from rrap.units.lives.tails import with_tail
from rrap.units.methods.first_demand import FirstDemand
from rrap.units.methods.load_lattice import lattice_outcome, takes_lattice
from rrap.units.methods.positions import Positions, Setting
from rrap.units.methods.quadrature import Extent, Rule, TooFine
from rrap.units.methods.scaled import ScaledLife
from rrap.units.methods.shared_load import SharedLoad
from rrap.units.methods.tallies import outcome_of, sum_of
from rrap.units.outcome import Outcome

_STEPS = tuple(0.5 / 2**level for level in range(9))
_AGREEMENT = 2e-6
"""Between the results of two steps. The error of the second is then far smaller."""
_DOUBTFUL = 1e-4
"""A result that has not settled, and changes by more than this, gets a warning."""
_AGES_AT_ONCE = 256


class _Units(NamedTuple):
    """One option."""

    running: Mapping[int, int]
    """By type; no count is zero."""
    spares: list[int]


class _Integrals:
    """The outcomes (ages,) of options by one rule."""

    def __init__(self, arrangement: Arrangement, setting: Setting, rule: Rule, ages: Floats) -> None:
        self._arrangement = arrangement
        self._setting = setting
        self._rule = rule
        self._ages = ages

    @cached_property
    def _positions(self) -> Positions:
        return Positions(self._setting, self._rule, float(self._ages[-1]), self._ages)

    @cached_property
    def _first_demand(self) -> FirstDemand:
        return FirstDemand(self._setting, self._rule, self._ages)

    def outcome(self, units: _Units) -> Outcome:
        needed = self._arrangement.needed
        running = sum(units.running.values())
        if self._arrangement.load_exponent and running > needed:
            (life,) = self._setting.lives.values()
            shared = SharedLoad(self._arrangement, life, list(self._setting.corners), self._rule)
            if takes_lattice(shared, running, self._ages):
                return lattice_outcome(shared, running, self._ages)
            return shared.outcome(running, self._ages)
        if not units.spares:
            return self._unaided(units)
        if running == needed and (needed == 1 or len(set(units.spares)) == 1):
            return self._independent(units)
        failed, survived = self._first_demand.outcome(needed, units.running, units.spares)
        return Outcome(failed, survived + self._unaided(units).survived)

    def _unaided(self, units: _Units) -> Outcome:
        """With no spare: a tally of the units that have failed."""
        bearable = sum(units.running.values()) - self._arrangement.needed
        counted = []
        for kind, count in units.running.items():
            tally = np.zeros((bearable + 2, len(self._ages)))
            tally[0] = self._setting.lives[kind].sf(self._ages)
            tally[1] = self._setting.lives[kind].cdf(self._ages)
            counted.append((tally, count))
        return outcome_of(sum_of(counted))

    def _independent(self, units: _Units) -> Outcome:
        """Positions draw on like spares independently, given the time at which the switch fails."""
        positions = self._positions
        wear = self._setting.changeover.wear
        total = sum_of((positions.tally(kind, units.spares), count) for kind, count in units.running.items())
        if not wear:
            return outcome_of(total)
        stranded = sum_of((positions.stranded_tally(kind, units.spares), n) for kind, n in units.running.items())
        switch_fails = positions.nodes.widths * wear * np.exp(-wear * positions.nodes.times)
        return outcome_of(np.exp(-wear * self._ages) * total + (switch_fails * stranded).sum(axis=-1))


class _Refiner:
    """The outcomes (ages,) of options that hold the same types. A result does not depend on the other options."""

    def __init__(self, arrangement: Arrangement, setting: Setting, ages: Floats) -> None:
        self._ages = ages
        extent = Extent.of(setting.lives.values(), float(ages[-1]), setting.changeover.wear)
        self._levels = [_Integrals(arrangement, setting, Rule(extent, step), ages) for step in _STEPS]

    def _change(self, coarse: Outcome, fine: Outcome, area: float | None) -> float:
        """Relative to the probability of failure; for a survival curve, to the most that it has added to the mean."""
        if area is None:
            # Two steps can both miss a narrow peak, but then the probabilities do not add up.
            missing = abs(fine.failed[0] + fine.survived[0] - 1)
            return max(abs(fine.failed[0] - coarse.failed[0]) / (fine.failed[0] + 1e-280), missing)
        scale = np.maximum.accumulate(np.maximum(fine.survived * self._ages, max(area, 1e-280)))
        return float((np.abs(fine.survived - coarse.survived) * self._ages / scale).max())

    def outcome(self, units: _Units, area: float | None) -> Outcome:
        """For a survival curve, `area` is the largest product of age and survival at earlier ages."""
        found = self._levels[0].outcome(units)
        change = 1.0
        for integrals in self._levels[1:]:
            try:
                finer = integrals.outcome(units)
            except TooFine:
                break
            change = self._change(found, finer, area)
            found = finer
            if change <= _AGREEMENT:
                break
        if change > _DOUBTFUL:
            message = "a lifetime is too abrupt for the quadrature; some results have under four right digits"
            warnings.warn(message, RrapWarning, stacklevel=2)
        return Outcome(*np.minimum(found, 1.0))


def _outcomes(arrangement: Arrangement, setting: Setting, options: list[_Units], ages: Floats) -> Outcome:
    """(options, ages), for options that hold the same types."""
    result = Outcome.certain_failure(len(options), len(ages))
    for start in range(0, len(ages), _AGES_AT_ONCE):
        block = slice(start, start + _AGES_AT_ONCE)
        refiner = _Refiner(arrangement, setting, ages[block])
        for row, units in enumerate(options):
            earlier = result.survived[row, :start]
            if earlier.min(initial=1.0) > 1e-100:
                area = float((earlier * ages[:start]).max(initial=0.0)) if len(ages) > 1 else None
                result.put((row, block), refiner.outcome(units, area))

    without_sf = [rough for life in setting.lives.values() if (rough := without_own_tail(life.lifetime))]
    if without_sf and len(ages) > 1:
        doubt = f"a heavy tail is lost in the cdf of {type(without_sf[0]).__name__}. Give it a method sf."
        result.survived[:] = [with_tail(curve, ages, doubt) for curve in result.survived]
    return result


def _by_types_held(batch: Batch, rows: Ints) -> dict[tuple[int, ...], list[int]]:
    groups: dict[tuple[int, ...], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(tuple(np.flatnonzero(batch.holds[row]).tolist()), []).append(row)
    return groups


def _units(batch: Batch, row: int) -> _Units:
    running = {kind: count for kind, count in enumerate(batch.active[row].tolist()) if count}
    return _Units(running, batch.spares_of(row).tolist())


def integral_outcome(arrangement: Arrangement, batch: Batch, ages: Floats) -> Outcome:
    """(rows, ages), for rows within the arrangement's `Scope`. Of several ages, only the survival is refined."""
    result = Outcome.certain_failure(len(batch), len(ages))
    for alike in batch.alike(np.arange(len(batch))):
        changeover = Changeover.of(batch.switch, batch.switch_wear[alike[0]])
        for kinds, rows in _by_types_held(batch, alike).items():
            lives = {kind: ScaledLife(*batch.types[kind].stated(rows[0])) for kind in kinds}
            corners = sorted({corner for life in lives.values() for corner in life.corners()})
            setting = Setting(lives, corners, arrangement.dormancy, changeover)
            result.put(rows, _outcomes(arrangement, setting, [_units(batch, row) for row in rows], ages))
    return result
