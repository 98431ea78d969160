"""Cold spares behind positions that are independent only once the time of the first demand is given.

That is so if more units run than are needed, or if the first spare is unlike the others. At the first demand one
unit has just failed, `needed` - 1 run on, and the rest have failed earlier.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rrap.arrays import Floats
from rrap.units.methods.positions import Positions, Setting
from rrap.units.methods.quadrature import Rule
from rrap.units.methods.tallies import outcome_of, sum_of
from rrap.units.outcome import Outcome


def _survivors(running: Mapping[int, int], total: int) -> Iterator[dict[int, int]]:
    """Each way for `total` of the running units to be left, by type."""
    failed = sum(running.values()) - total
    for counts in itertools.product(*(range(max(n - failed, 0), min(n, total) + 1) for n in running.values())):
        if sum(counts) == total:
            yield dict(zip(running, counts, strict=True))


class FirstDemand:
    """Integrals over the time of the first demand. Arrays are (..., ages, nodes)."""

    def __init__(self, setting: Setting, rule: Rule, ages: Floats) -> None:
        self._setting = setting
        self._fresh = Positions(setting, rule, float(ages[-1]))
        self._nodes = rule.nodes(ages, [*setting.corners, *(ages - corner for corner in self._fresh.corners)])
        self._places = self._fresh.lattice.places(self._nodes.left)
        self._cdf = {kind: life.cdf(self._nodes.times) for kind, life in setting.lives.items()}
        self._pdf = {kind: life.pdf(self._nodes.times) for kind, life in setting.lives.items()}
        self._lasts = {kind: life.sf(ages) for kind, life in setting.lives.items()}

    def _refilled(self, spares: Sequence[int]) -> Floats:
        """The tally of a position that calls for the first of `spares` at a node, which is not counted."""
        first, *others = spares
        if others:
            tally = np.array([self._places.interpolate(row) for row in self._fresh.tally(first, others)])
        else:
            life = self._setting.lives[first]
            tally = np.array([life.sf(self._nodes.left), life.cdf(self._nodes.left)])
        tally *= self._setting.changeover.succeeds
        tally[-1] += self._setting.changeover.fails
        return tally

    def _running_on(self, kind: int, refilled: Floats) -> Floats:
        """The tally of a position whose first unit outlasts a node. It adds up to the probability of that."""
        replaced = self._nodes.after(self._nodes.widths * self._pdf[kind] * refilled)
        lasts = np.broadcast_to(self._lasts[kind][:, None], self._nodes.times.shape)
        return np.concatenate([lasts[None], replaced])

    def _density(self, running: Mapping[int, int], survivors: Mapping[int, int]) -> Floats:
        """That the last of the units other than `survivors` fails at a node, in all ways to choose those."""
        cdf = np.ones(self._nodes.times.shape)
        density = np.zeros(cdf.shape)
        for kind, count in running.items():
            if failed := count - survivors[kind]:
                others_failed = float(math.comb(count, failed)) * self._cdf[kind] ** (failed - 1)
                density = (density * self._cdf[kind] + cdf * failed * self._pdf[kind]) * others_failed
                cdf = cdf * self._cdf[kind] * others_failed
        return density

    def outcome(self, needed: int, running: Mapping[int, int], spares: Sequence[int]) -> Outcome:
        """(ages,): that there has been a demand, and the subsystem has failed or has not.

        Unless one unit is `needed`, all spares but the first are alike. If the switch fails while it waits, there is
        only one spare.
        """
        wear = self._setting.changeover.wear * self._nodes.times
        first = self._refilled(spares) * np.exp(-wear)
        first[-1] -= np.expm1(-wear)
        later = self._refilled(spares[1:]) if len(spares) > 1 else np.ones((1, *wear.shape))
        running_on = {kind: self._running_on(kind, later) for kind in running}
        total = np.zeros(first.shape)
        for survivors in _survivors(running, needed - 1):
            tally = sum_of([(first, 1), *((running_on[kind], count) for kind, count in survivors.items())])
            total += self._density(running, survivors) * tally
        return outcome_of((total * self._nodes.widths).sum(axis=-1))
