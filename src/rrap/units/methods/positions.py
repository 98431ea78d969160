"""One position, in which a unit of any lifetime runs and spares take over in turn. docs/mathematics.md derives it.

A spare that is drawn at the time u has aged d u, where d is the dormancy. If that has used up its life, the next
is drawn. Otherwise the switch is asked for it, and at the time t its age is d t + (1 - d)(t - u).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats
from rrap.units.arrangement import Changeover
from rrap.units.methods.quadrature import Lattice, Nodes, Places, Rule
from rrap.units.methods.scaled import ScaledLife

_MOST_CORNERS = 8
"""Each spare adds corners, but smoother ones."""


class Setting(NamedTuple):
    """All that options share."""

    lives: Mapping[int, ScaledLife]
    """By type."""
    corners: Sequence[float]
    """Of all those lives."""
    dormancy: float
    changeover: Changeover


def draw_corners(setting: Setting, end: float) -> list[float]:
    """The times before `end`, rising, at which the density of a draw has its sharpest corners."""
    dormancy = setting.dormancy
    newest = list(setting.corners)
    if dormancy:
        newest += [corner / dormancy for corner in setting.corners]
    found: list[float] = []
    while newest and len(found) < _MOST_CORNERS:
        known = len(found)
        for corner in newest:
            if corner < end and all(abs(corner - other) > 1e-9 * other for other in (*found, end)):
                found.append(corner)
        newest = [(1 - dormancy) * drawn + corner for drawn in found[known:] for corner in setting.corners]
    return sorted(found[:_MOST_CORNERS])


class _Draws:
    """For each of some times t, the times u before it at which a spare may have been drawn: (times, nodes)."""

    def __init__(self, positions: Positions, times: Floats) -> None:
        setting = positions.setting
        cuts: list[Floats | float] = list(positions.corners)
        if setting.dormancy < 1:
            cuts += [(times - corner) / (1 - setting.dormancy) for corner in setting.corners]
        self._positions = positions
        self.nodes = positions.rule.nodes(times, cuts)
        self.ages: Floats = setting.dormancy * times[:, None] + (1 - setting.dormancy) * self.nodes.left
        """Of the spare, at t."""

    @cached_property
    def places(self) -> Places:
        return self._positions.lattice.places(self.nodes.times)


class _Fates(NamedTuple):
    """(times, nodes): the probability of what has become of a spare that was drawn at a node, times its width."""

    running: Floats
    refused: Floats
    """It was sound, but the switch failed on demand."""
    ended: Floats
    """It had failed before it was drawn, or has since."""


class _Stage:
    """A position that has drawn some spares. Its `kind` is the type of the last, or else of its first unit."""

    def __init__(self, positions: Positions, kind: int, previous: _Stage | None) -> None:
        self._positions = positions
        self._kind = kind
        self._life = positions.setting.lives[kind]
        self._previous = previous
        self._next: dict[int, _Stage] = {}
        self.running: Floats
        """(times,): the probability that this unit is the one that runs."""
        self.refused: Floats
        """(times,): that the switch has failed on a demand for it, or for an earlier one."""
        self.ended: Floats
        """(times,): that a further spare has been called for."""
        if previous is None:
            self.running = self._life.sf(positions.times)
            self.refused = np.zeros(len(positions.times))
            self.ended = self._life.cdf(positions.times)
        else:
            fates = positions.fates(kind)
            self.running = (previous.end_at_nodes * fates.running).sum(axis=1)
            self.refused = previous.refused + (previous.end_at_nodes * fates.refused).sum(axis=1)
            self.ended = (previous.end_at_nodes * fates.ended).sum(axis=1)

    def then(self, kind: int) -> _Stage:
        """The stage after one more spare."""
        if kind not in self._next:
            self._next[kind] = _Stage(self._positions, kind, self)
        return self._next[kind]

    def _end_at(self, draws: _Draws) -> Floats:
        """The density of the time at which the next spare is drawn."""
        if self._previous is None:
            return self._life.pdf(draws.nodes.times)
        return draws.places.interpolate(self._end_on_lattice)

    @cached_property
    def end_at_nodes(self) -> Floats:
        """(times, nodes): that density."""
        return self._end_at(self._positions.draws)

    @cached_property
    def _end_on_lattice(self) -> Floats:
        positions = self._positions
        assert self._previous
        drawn = self._previous._end_at(positions.lattice_draws)
        served = (drawn * positions.ending(self._kind)).sum(axis=1)
        if not positions.setting.dormancy:
            return served
        dead = self._life.cdf(positions.setting.dormancy * positions.lattice.points)
        return served + dead * self._previous._end_on_points()

    def _end_on_points(self) -> Floats:
        return self._end_on_lattice if self._previous else self._life.pdf(self._positions.lattice.points)

    @cached_property
    def split_running(self) -> tuple[Floats, Floats]:
        """(times, nodes): the share of `running` in which the unit came in before each node, and after it."""
        nodes = self._positions.draws.nodes
        if self._previous is None:
            return np.broadcast_to(self.running[:, None], nodes.times.shape), np.zeros(nodes.times.shape)
        terms = self._previous.end_at_nodes * self._positions.fates(self._kind).running
        return nodes.before(terms), nodes.after(terms)


class Positions:
    """Tallies at `times`, which lie within `end`. Positions that start alike share that work."""

    def __init__(self, setting: Setting, rule: Rule, end: float, times: Floats | None = None) -> None:
        """Without `times`, they are the points of the lattice."""
        self.setting = setting
        self.rule = rule
        self.corners = draw_corners(setting, end)
        self._end = end
        self.times = self.lattice.points if times is None else times
        self._first: dict[int, _Stage] = {}
        self._fates: dict[int, _Fates] = {}
        self._ending: dict[int, Floats] = {}

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice(self._end, self.corners, self.rule)

    @cached_property
    def draws(self) -> _Draws:
        return _Draws(self, self.times)

    @cached_property
    def lattice_draws(self) -> _Draws:
        return self.draws if self.times is self.lattice.points else _Draws(self, self.lattice.points)

    @property
    def nodes(self) -> Nodes:
        """(times, nodes): of the integrals up to each of `times`."""
        return self.draws.nodes

    def fates(self, kind: int) -> _Fates:
        """Of a spare of this type."""
        if kind not in self._fates:
            life = self.setting.lives[kind]
            succeeds, fails, _ = self.setting.changeover
            widths = self.nodes.widths
            running = widths * succeeds * life.sf(self.draws.ages)
            refused = widths * fails
            ended = widths * succeeds * life.cdf(self.draws.ages)
            if fails and self.setting.dormancy:
                waited = self.setting.dormancy * self.nodes.times
                ended += refused * life.cdf(waited)
                refused *= life.sf(waited)
            self._fates[kind] = _Fates(running, refused, ended)
        return self._fates[kind]

    def ending(self, kind: int) -> Floats:
        """(lattice, nodes): the density, times the width, that a spare drawn at a node goes in and fails at a point."""
        if kind not in self._ending:
            draws = self.lattice_draws
            density = self.setting.lives[kind].pdf(draws.ages)
            self._ending[kind] = draws.nodes.widths * self.setting.changeover.succeeds * density
        return self._ending[kind]

    def _stages(self, first: int, spares: Sequence[int]) -> list[_Stage]:
        if first not in self._first:
            self._first[first] = _Stage(self, first, None)
        stages = [self._first[first]]
        for kind in spares:
            stages.append(stages[-1].then(kind))
        return stages

    def tally(self, first: int, spares: Sequence[int]) -> Floats:
        """(spares + 2, times), for a switch that does not fail while it waits."""
        stages = self._stages(first, spares)
        return np.array([*(stage.running for stage in stages), stages[-1].refused + stages[-1].ended])

    def stranded_tally(self, first: int, spares: Sequence[int]) -> Floats:
        """(spares + 2, times, nodes), for a switch that fails at each node: a later changeover is a failure."""
        early, late = zip(*(stage.split_running for stage in self._stages(first, spares)), strict=True)
        return np.array([*early, self.tally(first, spares)[-1, :, None] + sum(late)])
