"""Carries uncertainty about failure rates through to the system."""

from typing import Any

import numpy as np

from rrap.arrays import Floats
from rrap.model import Uncertainty
from rrap.scoring.evaluation import AppliedDesign

PERCENTILES = (5, 50, 95)


def _speeds(uncertainty: Uncertainty, shares: Floats) -> Floats:
    """The multiple of the stated failure rate at each quantile in `shares`."""
    from scipy.special import ndtri

    if uncertainty.type == "interval":
        return uncertainty.low + shares * (uncertainty.high - uncertainty.low)
    return uncertainty.high ** (ndtri(shares) / ndtri(0.95))


def _uncertain_types(applied: AppliedDesign) -> dict[str, Uncertainty]:
    """Of the component types that the design uses, by key."""
    found = {}
    for subsystem, table in zip(applied.prepared.subsystems, applied.tables, strict=True):
        for prepared, units in zip(subsystem.components, table.options.counts[0], strict=True):
            if units and prepared.component.uncertainty:
                found[prepared.key] = prepared.component.uncertainty
    return found


def _subsystem_unreliability(applied: AppliedDesign, speeds: dict[str, Floats], samples: int) -> Floats:
    """(samples, subsystems), with each type in `speeds` ageing that many times faster."""
    q = np.tile(applied.unreliability, (samples, 1))
    for index, subsystem in enumerate(applied.prepared.subsystems):
        if any(component.key in speeds for component in subsystem.components):
            options = applied.tables[index].options.take(np.zeros(samples, int))
            own = [speeds.get(component.key, np.ones(1)) for component in subsystem.components]
            q[:, index] = subsystem.unreliability(options, subsystem.batch(options, applied.values, own))
    return q


def _importance(unreliability: Floats, shares: dict[str, Floats]) -> dict[str, float]:
    """Each type's squared rank correlation with the unreliability, scaled to add up to 1. The largest is first."""
    ranks = np.searchsorted(np.sort(unreliability), unreliability)
    influence = {key: float(np.dot(ranks - ranks.mean(), share - 0.5)) ** 2 for key, share in shares.items()}
    total = sum(influence.values()) or 1.0
    ranked = sorted(influence, key=influence.__getitem__, reverse=True)
    return {key: influence[key] / total for key in ranked}


def propagate(applied: AppliedDesign, samples: int, seed: int) -> dict[str, Any] | None:
    """By Latin hypercube. All units of a type share one draw, also across subsystems. None if nothing is uncertain."""
    uncertain = _uncertain_types(applied)
    if not uncertain:
        return None
    from scipy.stats import qmc

    # Without scrambling each point is in the middle of its cell, so no quantile is 0 or 1.
    hypercube = qmc.LatinHypercube(len(uncertain), scramble=False, rng=np.random.default_rng(seed))
    shares = dict(zip(uncertain, hypercube.random(samples).T, strict=True))
    speeds = {key: _speeds(uncertain[key], share) for key, share in shares.items()}
    q = _subsystem_unreliability(applied, speeds, samples)
    unreliability, reliability = applied.prepared.diagram.probabilities(q)
    return {
        "samples": samples,
        "mean_reliability": float(reliability.mean()),
        "reliability": {f"p{p}": float(np.percentile(reliability, p)) for p in PERCENTILES},
        "unreliability": {f"p{p}": float(np.percentile(unreliability, p)) for p in PERCENTILES},
        "importance": _importance(unreliability, shares),
    }
