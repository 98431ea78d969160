"""Carries doubt about failure rates through to the system."""

from typing import Any

import numpy as np

from rrap.arrays import Floats
from rrap.model import Uncertainty
from rrap.scoring.evaluation import AppliedDesign

PERCENTILES = (5, 50, 95)


def _speeds(doubt: Uncertainty, shares: Floats) -> Floats:
    from scipy.special import ndtri

    if doubt.type == "interval":
        return doubt.low + shares * (doubt.high - doubt.low)
    return doubt.high ** (ndtri(shares) / ndtri(0.95))


def propagate(instance: AppliedDesign, samples: int, seed: int) -> dict[str, Any] | None:
    """By Latin hypercube. All units of a type share one draw, also across subsystems. None if nothing is in doubt."""
    rng, pairs = (
        np.random.default_rng(seed),
        list(zip(instance.prepared.subsystems, instance.tables, strict=True)),
    )
    used = {
        part.key: part.component
        for model, table in pairs
        for part, n in zip(model.components, table.options.counts[0], strict=True)
        if n
    }
    doubts = {key: component.uncertainty for key, component in used.items() if component.uncertainty}
    if not doubts:
        return None
    shares = {key: (rng.permutation(samples) + 0.5) / samples for key in doubts}
    speeds = {key: _speeds(doubts[key], share) for key, share in shares.items()}

    q = np.tile(instance.unreliability, (samples, 1))
    for index, (model, table) in enumerate(pairs):
        if any(part.key in speeds for part in model.components):
            options = table.options.take(np.zeros(samples, int))
            own = [speeds.get(part.key, np.ones(1)) for part in model.components]
            q[:, index] = model.unreliability(options, model.batch(options, instance.values, own))
    unreliability, reliability = instance.prepared.diagram.probabilities(q)

    ranks = np.searchsorted(np.sort(unreliability), unreliability)
    influence = {key: float(np.dot(ranks - ranks.mean(), share - 0.5)) ** 2 for key, share in shares.items()}
    total = sum(influence.values()) or 1.0
    ranked = sorted(influence, key=influence.__getitem__, reverse=True)
    return {
        "samples": samples,
        "mean_reliability": float(reliability.mean()),
        "reliability": {f"p{p}": float(np.percentile(reliability, p)) for p in PERCENTILES},
        "unreliability": {f"p{p}": float(np.percentile(unreliability, p)) for p in PERCENTILES},
        "importance": {key: influence[key] / total for key in ranked},
    }
