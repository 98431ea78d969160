"""Identical units of any lifetime that share a load, by integrals over their ages at each failure."""

from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats
from rrap.units.arrangement import Arrangement
from rrap.units.methods.quadrature import Rule
from rrap.units.methods.scaled import ScaledLife
from rrap.units.outcome import Outcome


def any_fails(life: ScaledLife, units: int, age: Floats, last_age: Floats) -> Floats:
    """S(age)^units - S(last_age)^units, from whichever of F and S has the digits."""
    sound = life.sf(age)
    lasting = life.sf(last_age)
    between = np.where(lasting < 0.5, sound - lasting, life.cdf(last_age) - life.cdf(age))
    with np.errstate(divide="ignore"):
        return -(sound**units) * np.expm1(units * np.log1p(-np.clip(between / np.maximum(sound, 1e-300), 0, 1)))


class SharedLoad(NamedTuple):
    """All the units that are left have the same age, which grows at `Arrangement.speed`."""

    arrangement: Arrangement
    life: ScaledLife
    corners: list[float]
    rule: Rule

    def outcome(self, units: int, ages: Floats) -> Outcome:
        """(ages,). Two integrals, one within the other, are done an age at a time."""
        nested = units > self.arrangement.needed + 1
        blocks = np.split(ages, len(ages)) if nested else [ages]
        found = [self._from(units, np.zeros(len(block)), block) for block in blocks]
        return Outcome(*np.concatenate(found, axis=1))

    def _from(self, running: int, age: Floats, time_left: Floats) -> Outcome:
        """That `running` units reach `age`, and that the subsystem then fails within `time_left` or does not."""
        speed = self.arrangement.speed(running)
        last_age = age + speed * time_left
        lasting = self.life.sf(last_age)
        if running == self.arrangement.needed:
            return Outcome(any_fails(self.life, running, age, last_age), lasting**running)

        nodes = self.rule.nodes(time_left, self._cuts(running, age, time_left))
        age_at_failure = age[..., None] + speed * nodes.times
        density = nodes.widths * running * speed * self.life.pdf(age_at_failure)
        failed, survived = self._from(running - 1, age_at_failure, nodes.left)
        return Outcome((density * failed).sum(axis=-1), lasting**running + (density * survived).sum(axis=-1))

    def _cuts(self, running: int, age: Floats, time_left: Floats) -> list[Floats]:
        """The waits for the next failure after which the units are at a corner, then or when the time is up."""
        speed = self.arrangement.speed(running)
        cuts = []
        for corner in self.corners:
            cuts.append((corner - age) / speed)
            for fewer in range(self.arrangement.needed, running):
                faster = self.arrangement.speed(fewer)
                if faster != speed:
                    cuts.append((age + faster * time_left - corner) / (faster - speed))
        return cuts
