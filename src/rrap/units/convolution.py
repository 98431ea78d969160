"""Chooses how the convolution integrals of a standby subsystem are computed, and to what accuracy."""

import warnings
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.errors import RrapWarning
from rrap.kernels.gamma import gamma_standby
from rrap.kernels.lattice import HALF, REACH, SETTLED, quadrature_nodes, refine_standby
from rrap.kernels.threads import over_rows
from rrap.plugins.guard import blame, checked, probabilities
from rrap.plugins.models import Lifetime
from rrap.sizes import MAX_UNITS
from rrap.units.batch import Batch
from rrap.units.lifetimes import BuiltInLifetime, gamma_of

_STEPS = tuple(0.4 / 2**level for level in range(10))
_Ages = Sequence[tuple[Lifetime, float]]


def _demands(batch: Batch) -> int:
    """How many demands the switch can fail at, or -1 if it fails over time."""
    if batch.switch.type == "continuous" and batch.switch.reliability > 0:
        return -1
    return MAX_UNITS if batch.switch.type == "on_demand" else 1


def standby_unreliability(batch: Batch) -> Floats:
    shape, rate = batch.gamma
    demands, hazard = _demands(batch), batch.switch_hazard

    def series(rows: slice) -> Floats:
        shapes, rates = (values if len(values) == 1 else values[rows] for values in (shape, rate))
        return gamma_standby(shapes, rates, batch.active[rows], batch.spares[rows], demands, hazard[rows])

    if not (shape > 0).any():
        return general_unreliability(batch)
    result = np.concatenate(over_rows(series, len(batch), 2000))
    left = np.flatnonzero(~np.isfinite(result))
    if len(left):
        result[left] = general_unreliability(batch.take(left))
    return result


def general_unreliability(batch: Batch) -> Floats:
    """For any lifetimes. A row's result does not depend on the other rows."""
    spared = (batch.spares[:, 0] >= 0).nonzero()[0] if batch.spares.size else np.empty(0, int)
    result = np.empty(len(batch)) if len(spared) == len(batch) else np.prod(batch.unreliability**batch.active, axis=1)
    for rows in batch.alike(spared):
        ages = [units.stated(int(rows[0])) for units in batch.types]
        result[rows], tries = _refine(batch, rows, ages)
        # A smooth lifetime fails to settle only where its density underflows, and cells would do worse there.
        for row in rows[tries != SETTLED] if not all(isinstance(life, BuiltInLifetime) for life, _ in ages) else ():
            result[row] = _on_cells(batch, int(row), ages)
    return result


@lru_cache(maxsize=32)
def _times(step: float, parts: int) -> Floats:
    """A lattice, with each step cut into `parts`."""
    return np.exp((HALF - np.arange((int(2 * REACH / step) + 5 * HALF) * parts) / parts) * step)


_nodes = lru_cache(maxsize=32)(quadrature_nodes)


def _lattices(ages: _Ages) -> Iterator[tuple[float, Floats]]:
    """Each step with the lifetimes on its lattice. The first three, which mostly suffice, share one tabulation."""
    shared = _tabulate(ages, _times(_STEPS[0], 4))
    for step, stride in zip(_STEPS, (4, 2, 1), strict=False):
        yield step, shared[:, :, HALF * (4 - stride) :: stride].copy()
    for step in _STEPS[3:]:
        yield step, _tabulate(ages, _times(step, 1))


def _tabulate(ages: _Ages, times: Floats) -> Floats:
    lives = np.empty((2, len(ages), len(times)))
    with np.errstate(all="ignore"):
        for kind, (lifetime, age) in enumerate(ages):
            t = times * max(age, 1e-200)
            if isinstance(lifetime, BuiltInLifetime):
                lives[0, kind], lives[1, kind] = lifetime.on_lattice(t)
                continue
            with blame(lifetime):
                lives[0, kind] = probabilities(lifetime, lifetime.cdf(t), t.shape)
                lives[1, kind] = checked(lifetime, lifetime.pdf(t), t.shape) * t
    return lives


def _refine(batch: Batch, rows: Ints, ages: _Ages) -> tuple[Floats, Ints]:
    """Halves the step until two in a row agree; the error of the second is then far smaller than that.

    Gamma lifetimes keep the accuracy of their own kernel.
    """
    active, spares, switch = batch.active[rows], batch.spares[rows], (_demands(batch), batch.switch_hazard[rows[0]])
    tolerances = np.array([3e-8 if gamma_of(life) else 3e-6 for life, _ in ages])
    result = np.zeros(len(rows))
    tries = np.zeros(len(rows), np.int64)

    def refine(step: float, lives: Floats, own: slice) -> int:
        options = active[own], spares[own]
        return refine_standby(lives, step, _nodes(step), switch, tolerances, options, result[own], tries[own])

    for step, lives in _lattices(ages):
        if not any(over_rows(partial(refine, step, lives), len(rows), 32)):
            break
    return result, tries


def _on_cells(batch: Batch, row: int, ages: _Ages) -> float:
    """For a lifetime with a corner or a jump, where the lattice is slow to settle: sums over equal cells."""
    coarse, fine = (_cell_sum(batch, row, ages, cells) for cells in (4000, 8000))
    if abs(fine - coarse) > 1e-4 * fine + 1e-290:
        message = "a lifetime is too abrupt for the quadrature; some unreliabilities have under four right digits"
        warnings.warn(message, RrapWarning, stacklevel=2)
        return fine
    return min(fine + (fine - coarse) / 3, 1.0)


def _cell_sum(batch: Batch, row: int, ages: _Ages, cells: int) -> float:
    times = np.arange(1, cells + 1) / cells
    cdf = np.array([lifetime.cdf(times * age) for lifetime, age in ages])
    spares = batch.spares[row][batch.spares[row] >= 0]
    lives = [np.prod(cdf ** batch.active[row][:, None], axis=0), *cdf[spares]]
    demands, hazard = _demands(batch), batch.switch_hazard[row]
    state, result = np.ones(cells), 0.0
    for j, life in enumerate(lives):
        mass = np.maximum(np.diff(life, prepend=0.0), 0.0)
        wear = hazard * (times - 0.5 / cells) if demands < 0 else hazard if j < demands else 0.0
        wear = wear if j < len(spares) else 0.0
        result += float(np.dot(-mass * np.expm1(-wear), state[::-1]))
        ends = np.convolve(mass * np.exp(-wear), state)[:cells]
        state = (ends + np.concatenate(([0.0], ends[:-1]))) / 2
    return result + float(ends[-1])
