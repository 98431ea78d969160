"""One design over time, and against the same system without redundancy."""

import math

import numpy as np

from rrap.problem.evaluation import Instance


def reliability_curve(instance: Instance) -> dict[str, list[float]]:
    """From 0 to twice the mission time."""
    times = instance.system.mission_time * np.arange(1, 21) / 10
    q, r = instance.at(times)
    return {
        "time": [0.0, *times.tolist()],
        "reliability": [1.0, *r.tolist()],
        "unreliability": [0.0, *q.tolist()],
    }


def life_until(instance: Instance, failed: float) -> float:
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


def redundancy_efficiency(instance: Instance) -> float:
    """How many times more often the system would fail with only the best running unit of each subsystem."""
    plain = [
        model.batch(table.options, instance.values).unreliability[table.options.active > 0].min()
        for model, table in zip(instance.model.subsystems, instance.tables, strict=True)
    ]
    without, redundant = instance.model.diagram.probabilities(np.array([plain, instance.unreliability]))[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(without / redundant)
