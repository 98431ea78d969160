"""Any number of identical units that share a load, by a recursion over the number that run.

The state after a failure is (L, u): the units that are left would reach the age L if no other failed, and their age is
u L. If the next of r units fails at the age v L, the rest age g times as fast, and so

    L' = L (v + (1 - v) g),    u' / (1 - u') = v / ((1 - v) g),
    Q_r(L, u) = the integral from u to 1 of r L f(v L) Q_(r-1)(L', u') dv.

Q_r includes the probability that r units reach the age u L. It is held at the rule's nodes in u, and on a lattice that
is even in log L, so that the step from one failure to the next is two interpolations.
"""

import math

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.kernels.survival import WIDTH
from rrap.units.methods.quadrature import TooFine
from rrap.units.methods.shared_load import SharedLoad, any_fails
from rrap.units.methods.stencils import lagrange
from rrap.units.outcome import Outcome

_POINTS_A_STEP = 8
"""How much closer the lattice's points are than the rule's step."""
_MOST_POINTS = 3_000_000
_HALF = WIDTH // 2


def _stencils(positions: Floats) -> tuple[Ints, Floats]:
    """The first points (positions,) and the weights (positions, WIDTH) that interpolate at each position."""
    firsts = np.floor(positions).astype(np.int64) - (_HALF - 1)
    return firsts, lagrange(positions - firsts)


def _interpolated(values: Floats, positions: Floats) -> Floats:
    """(..., positions), along the last axis. Beyond its ends a function is level."""
    firsts, weights = _stencils(positions)
    result = np.zeros((*values.shape[:-1], len(positions)))
    for point in range(WIDTH):
        result += weights[:, point] * values.take(firsts + point, axis=-1, mode="clip")
    return result


def _shifted(values: Floats, shifts: Floats) -> Floats:
    """(2, lattice, nodes): each column of `values`, as many points further on as its shift says."""
    firsts, weights = _stencils(shifts)
    points = values.shape[1]
    result = np.zeros(values.shape)
    for first in np.unique(firsts).tolist():
        # The shifts fall from node to node, so equal ones are neighbours.
        found = np.flatnonzero(firsts == first)
        columns = slice(found[0], found[-1] + 1)
        padded = values[:, :, columns].take(np.arange(first, first + points + WIDTH), axis=1, mode="clip")
        for point in range(WIDTH):
            result[:, :, columns] += weights[columns, point] * padded[:, point : point + points]
    return np.maximum(result, 0.0)


def _free_of_failures(load: SharedLoad) -> float:
    """The age before which no unit fails. Ages are counted from there, which takes that corner away."""
    first = min(load.corners, default=0.0)
    return first if load.life.cdf(np.array([first * (1 - 1e-12)]))[0] == 0 else 0.0


def takes_lattice(load: SharedLoad, units: int, ages: Floats) -> bool:
    """Whether this is better than nested integrals, which are cut at corners but gain a dimension with each unit."""
    extra = units - load.arrangement.needed
    if extra != 2:
        return extra > 2
    return len(ages) > 1 and max(load.corners, default=0.0) == _free_of_failures(load)


def lattice_outcome(load: SharedLoad, units: int, ages: Floats) -> Outcome:
    """(ages,), for more `units` than are needed."""
    start = _free_of_failures(load)
    unharmed = load.arrangement.speed(units) * ages - start
    result = Outcome(np.zeros(len(ages)), np.ones(len(ages)))
    at_risk = unharmed > 0
    if at_risk.any():
        result.put(at_risk, _from_new(load, units, start, np.log(unharmed[at_risk])))
    return result


def _from_new(load: SharedLoad, units: int, start: float, wanted: Floats) -> Outcome:
    """At u = 0, for the `wanted` values of log L."""
    needed = load.arrangement.needed
    spacing = load.rule.step / _POINTS_A_STEP
    # Each interpolation spoils the points next to the ends.
    margin = (units - needed + 1) * _HALF * spacing
    highest = wanted[-1] - math.log(load.arrangement.speed(units))
    logs = np.arange(wanted[0] - margin, highest + margin + spacing, spacing)
    nodes = load.rule.nodes(np.ones(()))
    if len(logs) * len(nodes.times) > _MOST_POINTS:
        raise TooFine

    last = np.exp(logs)[:, None]
    ages = start + last * nodes.times
    density = nodes.widths * last * load.life.pdf(ages)
    lasting = load.life.sf(start + last)
    failed = any_fails(load.life, needed, ages, start + last)
    outcomes = np.stack([failed, np.broadcast_to(lasting**needed, failed.shape)])
    for running in range(needed + 1, units + 1):
        gain = load.arrangement.speed(running - 1) / load.arrangement.speed(running)
        next_ages = _interpolated(outcomes, load.rule.positions(nodes.times / (nodes.left * gain)))
        terms = running * density * _shifted(next_ages, np.log1p(nodes.left * (gain - 1)) / spacing)
        outcomes = nodes.after(terms)
        outcomes[1] += lasting**running
    return Outcome(*np.maximum(_interpolated(outcomes[:, :, 0], (wanted - logs[0]) / spacing), 0.0))
