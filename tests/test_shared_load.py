"""Many units of any lifetime that share a load."""

import math

import numpy as np
import oracle
import pytest
from helpers import close, design, one_subsystem, unreliability, within

import rrap


@pytest.mark.parametrize("rate", [4, 1e-6])
@pytest.mark.parametrize(("k", "units", "exponent"), [(1, 4, 1), (2, 7, 2), (3, 6, 3)])
def test_against_a_chain_of_phases(k, units, exponent, rate):
    redundancy = {"type": "load_sharing", "k": k, "exponent": exponent}
    life = {"type": "gamma", "shape": 2, "rate": rate}
    curve = oracle.subsystem_curve({"switch": {}}, redundancy, [{"lifetime": life}] * units, [], 1)
    found = unreliability(one_subsystem([life], redundancy=redundancy), "A" * units)
    assert found == close(float(1 - curve.now()), 1e-7)


@pytest.mark.parametrize(("shape", "location", "units"), [(2, 0, 3), (0.7, 0.1, 4), (3, 0.05, 6)])
def test_weibull_units_that_share_evenly_live_as_long_as_one_after_another(shape, location, units):
    """With exponent 1 the ages of the running units grow by 1 in all, so the subsystem's life is the sum of theirs."""
    life = {"type": "weibull", "shape": shape, "scale": 0.2, "location": location}
    system = one_subsystem([life], redundancy={"type": "load_sharing", "exponent": 1})
    found = rrap.analyze(system, design("A" * units))
    assert found["mttf"] == close(units * (location + 0.2 * math.gamma(1 + 1 / shape)))
    lives = location + 0.2 * np.random.default_rng(1).weibull(shape, (units, 400_000))
    assert found["unreliability"] == within((lives.sum(axis=0) < 1).mean(), 0.003)
