"""The survival curves of standby subsystems, for MTTF: right to the end of a heavy tail, where 1 - Q is not.

Everywhere, `ages` are times as multiples of the mission time, and rise evenly in log time.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy.special import expit, log_expit

from rrap.arrays import Floats, Ints
from rrap.kernels.survival import NOTHING, WIDTH, added_survival
from rrap.model import Switch
from rrap.units.batch import Batch
from rrap.units.methods.stencils import cell_weights, lagrange

_REACH = 23.0
"""A life that is shorter than exp(-_REACH) times the other adds nothing to it."""
_NODE_SPACING = 2.5
"""In steps of the grid."""
_HALF = WIDTH // 2
_SLOPE = np.array([-2, 25, -150, 600, -2100, 0, 2100, -600, 150, -25, 2]) / 2520
"""The central difference of order ten."""


@lru_cache(maxsize=8)
def _nodes(step: float) -> tuple[Ints, Floats, Floats]:
    """The offsets (nodes,), interpolation weights (nodes, WIDTH) and widths (nodes,) that `added_survival` takes."""
    spacing = _NODE_SPACING * step
    half = math.ceil(_REACH / spacing)
    s = np.arange(-half, half + 1) * spacing
    positions = log_expit(s) / step
    offsets = np.floor(positions).astype(np.int64) - (_HALF - 1)
    return offsets, lagrange(positions - offsets), spacing * expit(-s)


class _SpareCurves:
    """The curves of spares in turn. Options that end with the same spares share that work."""

    def __init__(self, types: Floats, ages: Floats, switch: Switch, wear: float) -> None:
        """`types` (types, ages) is the survival of one unit of each. `wear` is `Batch.switch_wear`."""
        self.types = types
        self.step = math.log(ages[-1] / ages[0]) / (len(ages) - 1)
        self.nodes = _nodes(self.step)
        self.before = -int(self.nodes[0].min())
        """Points of padding in front of a curve."""
        self.on_demand = switch.reliability if switch.type == "on_demand" else 1.0
        self.switch_fails = -np.expm1(-wear * ages) if switch.wears else None
        self.known: dict[bytes, Floats] = {}

    def _padded(self, curve: Floats) -> Floats:
        """Level before the grid, and falling as a power of time after it."""
        ratio = min(curve[-1] / curve[-2], 1.0) if curve[-2] else 0.0
        return np.concatenate([np.full(self.before, curve[0]), curve, curve[-1] * ratio ** np.arange(1, WIDTH + 1)])

    def _handover(self, survival: Floats) -> tuple[Floats, Floats]:
        """Of a life that ends while the switch works: time x density, padded, and the distribution function."""
        padded = self._padded(survival)
        density = -np.correlate(np.pad(padded, _HALF, "edge"), _SLOPE) / self.step
        # Where the curve is level, the difference is rounding alone.
        density[np.abs(density) * self.step < 1e-15 * padded] = 0.0
        density[-_HALF:] = 0.0
        if self.switch_fails is None:
            return density, 1 - survival
        lost = density * np.pad(self.switch_fails, (self.before, WIDTH), "edge")
        cells = np.correlate(lost, cell_weights())[self.before - _HALF :][: len(survival)]
        return density - lost, np.maximum(1 - survival - self.step * np.cumsum(cells), 0.0)

    def followed_by(self, first: Floats, later: Floats) -> Floats:
        """The survival of one life and then, if the switch works, another."""
        density, ended = self._handover(first)
        # Before `start` it is all but certain that one of the two lasts; from `end` on, neither lasts half as long.
        start = int(np.searchsorted(np.maximum.accumulate((1 - first) * (1 - later)), 1e-14))
        alive = np.flatnonzero(first + later > NOTHING)
        end = min(int(alive.max(initial=0)) + math.ceil(math.log(2) / self.step) + 1, len(first))
        gained = ended * later
        if start < end:
            span = (self.before + start, self.before + end)
            gained[start:end] += added_survival(density, self._padded(later), self.nodes, *span)
        survival = np.clip(first + self.on_demand * gained, 0.0, 1.0)
        survival[survival < NOTHING] = 0.0
        return np.minimum.accumulate(survival)

    def of_spares(self, spares: Ints) -> Floats:
        """From the moment at which the first of them is switched in."""
        curve = self.types[spares[-1]]
        for first in reversed(range(len(spares) - 1)):
            key = spares[first:].tobytes()
            if key not in self.known:
                self.known[key] = self.followed_by(self.types[spares[first]], curve)
            curve = self.known[key]
        return curve


def standby_survival(batch: Batch, ages: Floats) -> Floats:
    """(rows, ages), for units that run in parallel until the last fails, and then cold spares one at a time."""
    result = batch.any_survives(ages)
    spared = batch.rows_with_spares()
    for rows in batch.alike(spared):
        wear = float(batch.switch_wear[rows[0]])
        curves = _SpareCurves(batch.survival_by_type(int(rows[0]), ages), ages, batch.switch, wear)
        for row in rows:
            backed = curves.followed_by(result[row], curves.of_spares(batch.spares_of(row)))
            works = np.exp(-wear * ages) if batch.switch.type == "continuous_bound" else 1.0
            result[row] = works * backed + (1 - works) * result[row]
    return result
