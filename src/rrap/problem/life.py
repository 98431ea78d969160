"""Mean time to failure: the integral of reliability, by the trapezoid rule in log time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrap.arrays import Floats
from rrap.plugins.models import Lifetime
from rrap.problem.options import Options
from rrap.problem.subsystem import SubsystemModel
from rrap.reliability.diagram import Diagram

_SPAN = 0.4 * np.arange(-250, 251)


@dataclass(frozen=True)
class LifeGrid:
    """`count` times from `stretch` x the mission time downwards, each exp(-step) times the last.

    One grid serves every design of a system, so an option's curve is computed once.
    """

    mission_time: float
    stretch: float
    step: float
    count: int

    def curves(self, model: SubsystemModel, options: Options, values: Floats) -> Floats:
        batch = model.batch(options, values).later(np.array([self.stretch]))
        return model.curves(options, batch, self.step, self.count)

    def mttf(self, diagram: Diagram, curves: Floats) -> Floats:
        """`curves` is (designs, count, subsystems). Infinite for a design that outlives the grid."""
        reliability = diagram.probabilities(curves.reshape(-1, curves.shape[2]))[1].reshape(-1, self.count)
        # The quadrature of standby types leaves noise of about 1e-10, which late times would magnify.
        reliability = np.minimum.accumulate(reliability[:, ::-1], axis=1)[:, ::-1]
        times = self.mission_time * self.stretch * np.exp(-self.step * np.arange(self.count))
        weights = self.step * times
        weights[-1] /= -math.expm1(-self.step)
        terms = np.where(reliability > 1e-13, reliability * weights, 0.0)
        return np.where(reliability[:, 0] > 1e-7, np.inf, terms.sum(axis=1))


def life_grid(subsystems: Sequence[SubsystemModel], extremes: Floats, mission_time: float, most: int) -> LifeGrid:
    """From when the system has hardly begun to fail until every chain of spares has, finely enough for both."""
    first, last, steepest = 0.0, -100.0, 1.0
    most = max(most, *(model.subsystem.max_units or 64 for model in subsystems))
    for model in subsystems:
        for part in model.parts:
            for values in extremes if part.columns else extremes[:1]:
                aged = part.units(values[None]).aged(np.exp(_SPAN))
                cdf = aged.unreliability
                if cdf[-1] == 0:
                    continue
                first = min(first, _SPAN[np.argmax(cdf >= 0.5)] - 18, _SPAN[np.argmax(cdf >= 1e-6)])
                end = _SPAN[np.argmax(cdf >= 1 - 1e-14)] if cdf[-1] >= 1 - 1e-14 else _SPAN[-1]
                last = max(last, end + math.log(most))
                steepest = max(steepest, _steepness(cdf, aged.lifetimes[0] if aged.lifetimes else None))
    last = max(last, first + 20)
    # Powers of two, so that the times lie on the lattice of the general kernel.
    step = 0.4 / 2 ** min(math.ceil(math.log2(steepest * math.sqrt(4 + most) * 0.6)), 7)
    first = max(first - math.log(len(subsystems)), last - 140)
    return LifeGrid(mission_time, math.exp(last), step, math.ceil((last - first) / step) + 1)


def _steepness(cdf: Floats, lifetime: Lifetime | None) -> float:
    """About the shape of a Weibull distribution that is as narrow."""
    if lifetime is None or np.diff(cdf).max() < 0.3:
        return float(np.diff(cdf).max()) / 0.4 * math.e
    lower, upper = lifetime.quantile(np.array([0.25, 0.75]))
    return 1.57 / max(math.log(upper / lower), 1e-6)
