import math
from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from pydantic import Field

import rrap


def _transitions(rates: np.ndarray) -> np.ndarray:
    """(states, states): where a Markov chain with these `rates` between its states is after time 1.

    The matrix exponential, by a Taylor series over a short time and then squaring. The diagonal is shifted so that
    every term is positive, and tiny entries keep their digits; scaling each row to a sum of 1 undoes the shift.
    """
    leaving = rates.sum(axis=1)
    halvings = max(math.ceil(math.log2(2 * leaving.max() + 1e-300)), 0)
    shifted = (rates + np.diag(leaving.max() - leaving)) / 2**halvings
    term = total = np.eye(len(rates))
    for order in range(1, len(rates) + 16):
        term = term @ shifted / order
        total = total + term
    for _ in range(halvings):
        total = total / total.sum(axis=1, keepdims=True)
        total = total @ total
    return total / total.sum(axis=1, keepdims=True)


def _rates(group: rrap.Group) -> np.ndarray:
    """(states, states), per mission time. A state is the number of units left, running or spare; 0 is failure."""
    running = len(group.active)
    states = running + len(group.spares) + 1
    switch = group.switch
    hazard = (group.active[0].constant_rate() or 0.0) * group.time
    rates = np.zeros((states, states))
    for left in range(1, running + 1):
        rates[left, left - 1] = left * hazard
    # Once the switch has failed, the spares are lost.
    switches = switch.reliability if switch.type == "on_demand" else 1.0
    for left in range(running + 1, states):
        rates[left, left - 1] = running * hazard * switches
        rates[left, running - 1] = running * hazard * (1 - switches)
        if switch.type != "continuous_bound":
            rates[left, running] += min(switch.waiting_hazard(group.time), 1e30)
    return rates


class KMixed(rrap.Redundancy):
    """K units are kept running while spares last, and then run down to the last. The optimiser chooses K."""

    uses_switch: ClassVar[bool] = True
    uses_switch_rate: ClassVar[bool] = True
    k: int | None = Field(default=None, ge=1)
    """Fixes K."""

    def active_counts(self, units: int) -> Iterable[int]:
        return range(1, units + 1) if self.k is None else (min(self.k, units),)

    def units_needed(self, units: int) -> int:
        return 1

    def mixes_types(self) -> bool:
        return False

    def check(self, lifetime: rrap.Lifetime) -> None:
        if lifetime.constant_rate() is None:
            raise ValueError("it takes identical exponential units. Give a reliability or an exponential lifetime")

    def unreliability(self, group: rrap.Group) -> float:
        failed = _transitions(_rates(group))[:, 0]
        without_spares = failed[len(group.active)]
        with_spares = failed[-1]
        switch = group.switch
        lost = -math.expm1(-switch.waiting_hazard(group.time)) if switch.type == "continuous_bound" else 0.0
        return float(lost * without_spares + (1 - lost) * with_spares)

    def sample(self, group: rrap.Group, size: int, rng: np.random.Generator) -> np.ndarray:
        switch = group.switch
        ends = np.array([unit.sample(size, rng) for unit in group.active])
        unaided = ends.max(axis=0)
        working = np.ones(size, bool)
        with np.errstate(divide="ignore"):
            switch_life = rng.exponential(size=size) * group.time / np.float64(switch.waiting_hazard(group.time))
        for spare in group.spares:
            if switch.type == "on_demand":
                working &= rng.random(size) < switch.reliability
            if switch.type != "continuous_bound":
                working &= switch_life > ends.min(axis=0)
            ends[ends.argmin(axis=0), np.arange(size)] += np.where(working, spare.sample(size, rng), 0.0)
        life = ends.max(axis=0)
        return np.maximum(unaided, np.minimum(life, switch_life)) if switch.type == "continuous_bound" else life
