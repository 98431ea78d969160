"""One design over time, and against the same system without redundancy."""

import math

import numpy as np

from rrap.arrays import Floats
from rrap.scoring.evaluation import AppliedDesign
from rrap.units.counts import active_counts
from rrap.units.options import Options
from rrap.units.subsystem import PreparedSubsystem


def reliability_curve(instance: AppliedDesign) -> dict[str, list[float]]:
    """From 0 to twice the mission time."""
    times = instance.system.mission_time * np.arange(1, 21) / 10
    q, r = instance.at(times)
    return {
        "time": [0.0, *times.tolist()],
        "reliability": [1.0, *r.tolist()],
        "unreliability": [0.0, *q.tolist()],
    }


def life_until(instance: AppliedDesign, failed: float) -> float:
    """The time by which that share of systems has failed: 0.1 gives the B10 life."""
    from scipy.optimize import brentq

    def beyond(log_stretch: float) -> float:
        return float(instance.at(np.array([instance.system.mission_time * math.exp(log_stretch)]))[0][0]) - failed

    early = beyond(0) < 0
    near, far = 0.0, 0.5 if early else -0.5
    while (beyond(far) < 0) == early:
        if abs(far) > 100:
            return math.inf if early else 0.0
        near, far = far, far * 1.5
    return instance.system.mission_time * math.exp(brentq(beyond, near, far, xtol=1e-11))


def _without_redundancy(model: PreparedSubsystem, option: Options, values: Floats) -> float:
    """The unreliability of the fewest units that the option's redundancy type needs: its best, running ones first."""
    rule = model.redundancies[option.redundancy[0]]
    needed = next(n for n in range(1, int(option.units[0]) + 1) if active_counts(rule, n))
    running = active_counts(rule, needed)[-1]
    q = model.batch(option, values).unreliability[0]
    best_first = np.argsort(q, kind="stable")
    kinds = np.concatenate([np.repeat(best_first, counts[0, best_first]) for counts in (option.active, option.standby)])
    active = np.bincount(kinds[:running], minlength=len(q))
    plain = Options.new(int(option.redundancy[0]), [active], [kinds[running:needed]])
    return float(model.unreliability(plain, model.batch(plain, values))[0])


def redundancy_efficiency(instance: AppliedDesign) -> float:
    """How many times more often the system would fail with only the units that each subsystem needs."""
    pairs = zip(instance.prepared.subsystems, instance.tables, strict=True)
    plain = [_without_redundancy(model, table.options, instance.values) for model, table in pairs]
    without, redundant = instance.prepared.diagram.probabilities(np.array([plain, instance.unreliability]))[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(without / redundant)
