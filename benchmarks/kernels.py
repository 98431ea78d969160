"""The convolution kernels against scipy's nested quadrature and RePyability."""

import math

import numpy as np
import surpyval
from common import finish, ratio, report, timed
from repyability import StandbyModel
from scipy import integrate

import rrap
from rrap.units.batch import Batch
from rrap.units.lives.lifetimes import Gamma, Weibull
from rrap.units.methods.convolution import standby_unreliability
from rrap.units.redundancies.standby import ColdStandby


def in_turns(*works):
    """The result and median time of each. They take turns, since a shared machine's speed drifts."""
    rounds = [[timed(work, 3) for work in works] for _ in range(40)]
    return [(own[0][0], np.median([seconds for _, seconds in own])) for own in zip(*rounds, strict=True)]


def gamma_kernel():
    """The peer gets closed forms in plain Python, which is its fastest integrand."""
    a, b, time, rows = 0.00532, 0.00499, 100, 2000

    def cdf(rate, t):
        return -math.expm1(-rate * t) - rate * t * math.exp(-rate * t)

    def integrand(v, u):
        return cdf(a, time - u - v) * cdf(b, time - u - v) * a * a * u * math.exp(-a * u) * b * b * v * math.exp(-b * v)

    def peer():
        return integrate.dblquad(integrand, 0, time, 0, lambda u: time - u, epsabs=0, epsrel=1e-10)[0]

    units = Gamma(shape=2, rate=a), Gamma(shape=2, rate=b)
    batch = Batch.of(rrap.Group(units, units, time)).take(np.zeros(rows, int))
    (found, ours), (expected, theirs) = in_turns(lambda: standby_unreliability(batch), peer)
    report(
        "gamma kernel, relative difference",
        f"{abs(found[0] / expected - 1):.1e}",
        math.isclose(found[0], expected, rel_tol=1e-10),
    )
    ratio(
        "two running units and two spares, each of a batch on one core, against dblquad",
        ours / rows,
        theirs,
        300,
    )


def general_kernel():
    """Each side builds its model and computes one value, keeping nothing of the problem between calls."""
    for shape in (0.7, 1.5, 2.5):
        unit, peer = Weibull(shape=shape, scale=200), surpyval.Weibull.from_params([200, shape])
        (found, ours), (expected, theirs) = in_turns(
            lambda unit=unit: ColdStandby().unreliability(rrap.Group((unit,), (unit, unit), 100)),
            lambda peer=peer: 1 - float(StandbyModel([peer] * 3).sf(100.0)),
        )
        ratio(
            f"three Weibull units of shape {shape}, against StandbyModel (differs by {abs(expected / found - 1):.0e})",
            ours,
            theirs,
            100,
        )


if __name__ == "__main__":
    gamma_kernel()
    general_kernel()
    finish()
