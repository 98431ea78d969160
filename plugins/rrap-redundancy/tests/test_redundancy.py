import math

import pytest
from scipy import stats

import rrap
import rrap.testing
from rrap_redundancy.common_cause import CommonCause
from rrap_redundancy.k_mixed import KMixed
from rrap_redundancy.loglogistic import LogLogistic


class TestKMixed(rrap.testing.RedundancySuite):
    plugin = KMixed()


class TestCommonCause(rrap.testing.RedundancySuite):
    plugin = CommonCause(beta=0.15)


class TestLogLogistic(rrap.testing.LifetimeSuite):
    plugin = LogLogistic(shape=2.5, scale=40)


def unreliability(redundancy, running, spares, life=None, switch="perfect"):
    component = {"name": "A", **({"lifetime": life} if life else {"reliability": 0.9999})}
    system = rrap.build(
        mission_time=1,
        subsystems=[{"name": "s", "redundancy": redundancy, "switch": switch, "components": [component]}],
    )
    return rrap.evaluate(system, {"subsystems": {"s": {"active": running, "standby": spares}}}).unreliability


@pytest.mark.parametrize("kind", ["on_demand", "continuous", "continuous_bound"])
def test_k_mixed_with_one_running_is_cold_standby(kind):
    ours, theirs = (
        unreliability(r, 1, 3, switch={"type": kind, "reliability": 0.95}) for r in ("k_mixed", "cold_standby")
    )
    assert ours == pytest.approx(theirs, rel=1e-12, abs=0)


def test_k_mixed_with_two_running_is_one_hot_spare():
    expected = unreliability({"type": "hybrid_standby", "dormancy": 1}, 1, 5)
    assert unreliability("k_mixed", 2, 4) == pytest.approx(expected, rel=1e-12, abs=0)


def test_common_cause_by_hand():
    expected = 1 - math.exp(-0.1) * (2 * math.exp(-0.9) - math.exp(-1.8))
    assert unreliability(
        {"type": "common_cause", "beta": 0.1}, 2, 0, {"type": "exponential", "rate": 1}
    ) == pytest.approx(expected, rel=1e-12, abs=0)


def test_k_mixed_behind_a_switch_that_fails_in_both_ways():
    switch = {"reliability": 0.95, "failure_rate": 0.2}
    ours, theirs = (unreliability(r, 1, 3, switch=switch) for r in ("k_mixed", "cold_standby"))
    assert ours == pytest.approx(theirs, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"redundancy": {"type": "common_cause", "beta": 0.1}, "common_cause": 0.1}, "given twice"),
        ({"redundancy": {"type": "k_mixed", "k": 2}, "k": 2}, "k_mixed in subsystem 's' cannot take k = 2"),
    ],
)
def test_keys_of_the_subsystem_that_disagree(keys, message):
    with pytest.raises(rrap.InputError, match=message):
        rrap.build(subsystems=[{"name": "s", "components": [{"name": "A", "reliability": 0.9}], **keys}])


def test_loglogistic_against_scipy():
    life = {"type": "loglogistic", "shape": 3, "scale": 50}
    assert unreliability("active", 1, 0, life) == pytest.approx(stats.fisk(3, scale=50).cdf(1), rel=1e-12, abs=0)


def test_from_yaml_the_optimiser_chooses_k(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "objectives: [reliability]\n"
        "subsystems:\n"
        "  - {name: s, redundancy: k_mixed, max_units: 5, switch: {type: on_demand, reliability: 0.99},\n"
        "     components: [{name: A, reliability: 0.6}]}\n"
    )
    front = rrap.optimize(rrap.load(tmp_path / "p.yaml"))
    assert front.proven
    assert 1 < front.designs[0].subsystems["s"].active["A"] < 5
