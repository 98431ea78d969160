"""Chooses how the convolution integrals of a standby subsystem are computed, and to what accuracy."""

import warnings
from collections.abc import Sequence

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.errors import RrapWarning
from rrap.kernels.gamma import gamma_standby
from rrap.kernels.lattice import FLOOR, HALF, REACH, lattice_standby
from rrap.kernels.threads import over_rows
from rrap.limits import MAX_UNITS
from rrap.plugins.guard import blame, checked, probabilities
from rrap.plugins.models import Lifetime
from rrap.reliability.batch import Batch

COARSEST = 0.4
"""The first lattice step; each next one is half the last."""
_LEVELS = 10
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

    result = over_rows(series, len(batch), 2000)
    left = np.flatnonzero(~np.isfinite(result))
    if len(left):
        result[left] = general_unreliability(batch.take(left))
    return result


def general_unreliability(batch: Batch) -> Floats:
    """For any lifetimes. A row's result does not depend on the other rows."""
    result = np.prod(batch.unreliability**batch.active, axis=1)
    spared = np.flatnonzero(batch.spares[:, 0] >= 0) if batch.spares.size else np.empty(0, int)
    for rows in _alike(batch, spared):
        ages = [units.stated(int(rows[0])) for units in batch.types]
        result[rows], settled = _refine(batch, rows, ages, 0.0, 1)
        for row in rows[~settled]:
            result[row] = _on_cells(batch, int(row), ages)
    return result


def standby_curves(batch: Batch, step: float, count: int) -> Floats:
    """Unreliability (rows, count) at the time of interest and each exp(-step) times earlier, to absolute accuracy."""
    result = np.empty((len(batch), count))
    for rows in _alike(batch, np.arange(len(batch))):
        ages = [units.stated(int(rows[0])) for units in batch.types]
        result[rows] = _refine(batch, rows, ages, step, count)[0].reshape(-1, count)
    return result


def _alike(batch: Batch, rows: Ints) -> list[Ints]:
    """The rows, in groups that share their lifetimes and times."""
    if all(len(units.exposure) == 1 for units in batch.types):
        return [rows] if len(rows) else []
    return list(rows[:, None])


def _tabulate(ages: _Ages, step: float, span: float) -> tuple[Floats, Floats]:
    times = np.exp((HALF - np.arange(int((span + 2 * REACH) / step) + 5 * HALF)) * step)
    cdf, density = np.empty((2, len(ages), len(times)))
    for kind, (lifetime, age) in enumerate(ages):
        t = np.maximum(times * age, 1e-300)
        with blame(lifetime), np.errstate(all="ignore"):
            cdf[kind] = probabilities(lifetime, lifetime.cdf(t), t.shape)
            density[kind] = np.maximum(checked(lifetime, lifetime.pdf(t), t.shape), 0) * t
    return cdf, density


def _refine(batch: Batch, rows: Ints, ages: _Ages, spacing: float, count: int) -> tuple[Floats, np.ndarray]:
    """Halves the step until two in a row agree; the error of the second is then about a thousandth of that."""
    active, spares = batch.active[rows], batch.spares[rows]
    used = (active > 0) | (spares[:, :, None] == np.arange(len(ages))).any(axis=1)
    gamma = np.array([units.shape[rows[0] % len(units.shape)] > 0 for units in batch.types])
    tolerance = np.where((used & ~gamma).any(axis=1), 3e-6, 3e-8)
    demands, hazard = _demands(batch), float(batch.switch_hazard[rows[0]])
    result, negligible = (
        np.full((len(rows), count), np.nan),
        np.full(len(rows), FLOOR if count == 1 else -REACH),
    )
    settled, tries = np.zeros(len(rows), bool), np.zeros(len(rows), int)

    for level in range(_LEVELS):
        step = COARSEST / 2**level
        if 0 < spacing < step:
            continue
        cdf, density = _tabulate(ages, step, spacing * count)
        coarse = (cdf[:, HALF:-1] - cdf[:, HALF + 1 :]).max(axis=1) > 0.3
        ready = ~(used & coarse).any(axis=1) | (level >= _LEVELS - 2)
        todo = np.flatnonzero(~settled & (tries < 6) & ready)
        if len(todo):
            with np.errstate(divide="ignore"):
                tables = np.maximum(np.log(cdf), FLOOR), np.maximum(np.log(density), FLOOR)
            points = HALF + round(spacing / step) * np.arange(count)
            lattice, options = (*tables, step, points), (active[todo], spares[todo], negligible[todo])
            found = _integrate(lattice, *options, demands, hazard)
            scale = found.max(axis=1)
            settled[todo] = np.abs(found - result[todo]).max(axis=1) <= tolerance[todo] * scale + 1e-290
            result[todo] = found
            negligible[todo] = np.log(tolerance[todo] * scale + 1e-300) - 10
            tries[todo] += 1
        if (settled | (tries >= 6)).all():
            break
    return np.minimum(result, 1.0).ravel(), settled


def _integrate(
    lattice: tuple[Floats, Floats, float, Ints],
    active: Ints,
    spares: Ints,
    negligible: Floats,
    demands: int,
    hazard: float,
) -> Floats:
    def compute(rows: slice) -> Floats:
        return lattice_standby(*lattice, active[rows], spares[rows], demands, hazard, negligible[rows])

    return over_rows(compute, len(active), 16)


def _on_cells(batch: Batch, row: int, ages: _Ages) -> float:
    """For a lifetime with a corner or a jump, where the lattice is slow to settle: sums over equal cells."""
    coarse, fine = (_cell_sum(batch, row, ages, cells) for cells in (4000, 8000))
    if abs(fine - coarse) > 1e-4 * fine + 1e-290:
        message = (
            "a lifetime is too abrupt for the quadrature; some unreliabilities have under four right digits"
        )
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
