"""Integrals over time whose integrands may be infinite at their ends, and may have corners.

An interval is cut at the corners. Each piece (a, b) is mapped onto the whole line by z = log((u - a) / (b - u)),
and z = radius x sinh(x / radius). In x the integrand is smooth and decays doubly exponentially, so the trapezoid
rule converges exponentially, and a function's logarithm can be interpolated.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.positions import interpolate_logs
from rrap.kernels.survival import WIDTH
from rrap.units.methods.scaled import ScaledLife
from rrap.units.methods.stencils import cell_weights

_MOST_NODES = 8_000_000
"""In one array."""
_LEAST_RADIUS = 3.0
_ROUNDING = 1e-14
"""Relatively, how near to a corner a time can be told from it."""
_PROBES = np.arange(301.0)
"""The logs of the factors by which the times at which lifetimes are first looked at lie before the last age."""


class TooFine(Exception):
    """The step is so short that the nodes would not fit in memory."""


class Extent(NamedTuple):
    """How far before the last age something happens, as logs of ratios of times."""

    depth: float
    """To the shortest typical life."""
    reach: float
    """To where the probability of failure is negligible."""

    @classmethod
    def of(cls, lives: Iterable[ScaledLife], end: float, wear: float) -> Extent:
        """For integrals up to `end`, with a switch that fails at the rate `wear`."""
        failed = np.array([life.cdf(end * np.exp(-_PROBES)) for life in lives])
        depth = int(np.count_nonzero(failed[:, 1:].max(axis=0) > 0.2))
        reach = np.count_nonzero(failed > 1e-13 * failed[:, depth, None], axis=1).max()
        with_switch = max(depth, math.log(max(wear * end, 1.0)))
        return cls(with_switch, max(float(reach), with_switch + 32))


class Nodes(NamedTuple):
    """Each array has the shape of the intervals, and the nodes last."""

    times: Floats
    left: Floats
    """The time from the node to the end of its interval, which is not rounded away where it is short."""
    widths: Floats

    def before(self, terms: Floats) -> Floats:
        """The integral up to each node, from the integrand times `widths`."""
        half = WIDTH // 2
        padded = np.pad(terms, [(0, 0)] * (terms.ndim - 1) + [(half, half - 1)])
        cells = np.zeros(terms.shape)
        for shift, weight in enumerate(cell_weights()):
            cells += weight * padded[..., shift : shift + terms.shape[-1]]
        return np.maximum(np.cumsum(cells, axis=-1), 0.0)

    def after(self, terms: Floats) -> Floats:
        """The integral from each node on."""
        return self.before(terms[..., ::-1])[..., ::-1]


def _mapping(extent: Extent, step: float) -> tuple[float, int]:
    """The radius, and the number of nodes on each side of the middle one."""
    radius = max(_LEAST_RADIUS, 0.7 * extent.depth)
    return radius, math.ceil(radius * math.asinh(extent.reach / radius) / step)


@lru_cache(maxsize=64)
def _unit_nodes(extent: Extent, step: float) -> Nodes:
    """On the interval from 0 to 1."""
    radius, half = _mapping(extent, step)
    x = np.arange(-half, half + 1) * step
    times = 1 / (1 + np.exp(-radius * np.sinh(x / radius)))
    return Nodes(times, times[::-1], step * np.cosh(x / radius) * times * times[::-1])


class Rule(NamedTuple):
    """The trapezoid rule in x."""

    extent: Extent
    step: float

    def nodes(self, ends: Floats, cuts: Sequence[Floats | float] = ()) -> Nodes:
        """For the intervals from 0 to each of `ends`, cut at those of `cuts` that lie within them."""
        unit = _unit_nodes(self.extent, self.step)
        if ends.size * (len(cuts) + 1) * len(unit.times) > _MOST_NODES:
            raise TooFine
        inner = [np.clip(cut, 0.0, ends) for cut in cuts]
        inner = [cut for cut in inner if ((cut > 0) & (cut < ends)).any()]
        edges = np.sort(np.stack([np.zeros(ends.shape), *inner, ends], axis=-1), axis=-1)[..., None]
        lengths = np.diff(edges, axis=-2)
        times = edges[..., :-1, :] + lengths * unit.times
        left = (edges[..., -1:, :] - edges[..., 1:, :]) + lengths * unit.left
        return Nodes(*(array.reshape(*ends.shape, -1) for array in (times, left, lengths * unit.widths)))

    def positions(self, odds: Floats) -> Floats:
        """Where the times with these (u - a) / (b - u) lie in an uncut interval, in steps from its first node."""
        radius, half = _mapping(self.extent, self.step)
        return half + radius * np.arcsinh(np.log(odds) / radius) / self.step


class Places(NamedTuple):
    """Where some times lie on a `Lattice`."""

    firsts: Ints
    """The first point of each stencil."""
    offsets: Floats
    """How many steps after that point the time is."""

    def interpolate(self, values: Floats) -> Floats:
        """A function that is not negative, from its `values` at the lattice's points."""
        with np.errstate(divide="ignore"):
            logs = np.maximum(np.log(values), -800.0)
        return interpolate_logs(logs, self.firsts.ravel(), self.offsets.ravel()).reshape(self.offsets.shape)


class _Piece:
    """The points of a lattice between two corners."""

    def __init__(self, start: float, end: float, rule: Rule) -> None:
        self.start = start
        self.end = end
        depth, reach = rule.extent
        self._centre = -depth / 2
        self._radius = max(_LEAST_RADIUS, depth / 2 + 1)
        lowest = math.log(_ROUNDING * start / (end - start)) if start else -reach
        highest = math.log((end - start) / (_ROUNDING * end))
        first, last = self._x(np.array([lowest, highest]))
        self._grid = np.linspace(first, last, max(math.ceil((last - first) / rule.step) + 1, WIDTH))
        z = self._centre + self._radius * np.sinh(self._grid / self._radius)
        self.points: Floats = start + (end - start) / (1 + np.exp(-z))

    def _x(self, z: Floats) -> Floats:
        return self._radius * np.arcsinh((z - self._centre) / self._radius)

    def positions(self, times: Floats) -> Floats:
        """In steps from the first point. Beyond the points, a function is taken to be level."""
        with np.errstate(divide="ignore"):
            z = np.log(times - self.start) - np.log(np.maximum(self.end - times, 0.0))
        grid = self._grid
        return np.clip((self._x(z) - grid[0]) / (grid[1] - grid[0]), 0, len(grid) - 1)


class Lattice:
    """The times at which a function is held, from 0 to `end`. `corners` rise, and lie well apart within that."""

    def __init__(self, end: float, corners: Sequence[float], rule: Rule) -> None:
        self._corners = corners
        self._pieces = [_Piece(start, stop, rule) for start, stop in itertools.pairwise([0.0, *corners, end])]
        self.points: Floats = np.concatenate([piece.points for piece in self._pieces])

    def places(self, times: Floats) -> Places:
        """Of an array of any shape."""
        found = Places(np.empty(times.shape, np.int64), np.empty(times.shape))
        piece_of = np.searchsorted(self._corners, times)
        earlier_points = 0
        for index, piece in enumerate(self._pieces):
            within = piece_of == index
            positions = piece.positions(times[within])
            firsts = np.clip(positions.astype(np.int64) - (WIDTH // 2 - 1), 0, len(piece.points) - WIDTH)
            found.firsts[within] = earlier_points + firsts
            found.offsets[within] = positions - firsts
            earlier_points += len(piece.points)
        return found
