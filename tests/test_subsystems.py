"""The unreliability of one subsystem."""

import helpers
import mpmath
import numpy as np
import pytest
import yaml
from helpers import DATA, design, one_subsystem, unreliability
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import rrap
from rrap.plugins.registry import isolated
from rrap.units.batch import Batch
from rrap.units.lives.lifetimes import Gamma
from rrap.units.methods.convolution import general_unreliability, standby_unreliability

SWITCHES = [{"type": "perfect"}] + [
    {"type": kind, "reliability": 0.9} for kind in ("on_demand", "continuous", "continuous_bound")
]


def close(value, rel):
    return helpers.close(float(value), rel)


def gamma(shape, rate):
    return {"type": "gamma", "shape": shape, "rate": rate}


@pytest.mark.parametrize(("name", "tolerance"), [("gamma", 1e-10), ("other", 1e-9)])
def test_reference_values(name, tolerance):
    system = rrap.load(DATA / f"{name}_subsystems.problem.yaml")
    found = rrap.evaluate(system, DATA / f"{name}_subsystems.design.yaml").subsystems
    expected = yaml.safe_load((DATA / f"{name}_subsystems.unreliability.yaml").read_text())
    assert found.keys() == expected.keys()
    for subsystem in system.subsystems:
        general = name == "other" and subsystem.components[0].lifetime
        assert found[subsystem.name].unreliability == close(expected[subsystem.name], 1e-6 if general else tolerance)


@pytest.mark.parametrize(
    ("shape", "rate"), [(2.5, 1e-4), (0.05, 0.3), (1, 5), (40, 130), (130, 395), (300, 850), (2000, 5900)]
)
def test_identical_gamma_spares_add_their_shapes(shape, rate):
    system = one_subsystem([gamma(shape, rate)], redundancy="cold_standby")
    assert unreliability(system, "A", "AA") == close(mpmath.gammainc(3 * shape, 0, rate, regularized=True), 1e-10)


@pytest.mark.parametrize(("slow", "fast"), [(1e-21, 1e-18), (1e-3, 1), (0.3, 300), (1, 1000), (1e-4, 1e5)])
def test_rates_far_apart(slow, fast):
    with mpmath.workdps(100):
        a, b = mpmath.mpf(slow), mpmath.mpf(fast)
        expected = 1 - (b * mpmath.exp(-a) - a * mpmath.exp(-b)) / (b - a)
    system = one_subsystem([gamma(1, slow), gamma(1, fast)], redundancy="cold_standby")
    assert unreliability(system, "A", "B") == close(expected, 1e-10)
    assert unreliability(system, "B", "A") == close(expected, 1e-10)


gammas = st.builds(Gamma, shape=st.floats(0.2, 6), rate=st.floats(-4, 1.3).map(lambda power: 10**power))


@given(
    st.lists(gammas, min_size=1, max_size=3),
    st.lists(gammas, max_size=3),
    st.sampled_from(SWITCHES),
)
def test_general_kernel_agrees_with_the_gamma_kernel(active, spares, switch):
    batch = Batch.of(rrap.Group(tuple(active), tuple(spares), 1.0, rrap.Switch(**switch)))
    assert general_unreliability(batch)[0] == close(standby_unreliability(batch)[0], 1e-8)


@pytest.mark.parametrize(
    ("life", "peer"),
    [
        ({"type": "weibull", "shape": 0.3, "scale": 5}, stats.weibull_min(0.3, scale=5)),
        ({"type": "weibull", "shape": 12, "scale": 0.55}, stats.weibull_min(12, scale=0.55)),
        ({"type": "lognormal", "mu": 1, "sigma": 0.2}, stats.lognorm(0.2, scale=np.e)),
        ({"type": "lognormal", "mu": -2, "sigma": 3}, stats.lognorm(3, scale=np.exp(-2))),
    ],
)
def test_one_spare_against_quadrature(life, peer):
    half = integrate.quad(
        lambda u: peer.pdf(u) * peer.cdf(1 - u) + peer.pdf(1 - u) * peer.cdf(u), 0, 0.5, epsabs=0, limit=500
    )
    assert unreliability(one_subsystem([life], redundancy="cold_standby"), "A", "A") == close(half[0], 1e-6)


def test_a_steep_lifetime_before_spares_that_fail_early():
    """Both are gamma, so that the series gives the answer. Each spare reaches further into the steep tail."""
    steep, early = Gamma(shape=45, rate=8), Gamma(shape=0.3, rate=0.03)
    batch = Batch.of(rrap.Group((steep,), (early,) * 4, 1.0))
    assert general_unreliability(batch)[0] == close(standby_unreliability(batch)[0], 1e-8)


@pytest.mark.parametrize(("spares", "expected"), [("A", 1 - 0.6**2 / 2), ("AA", (1.4**3 - 3 * 0.4**3) / 6)])
def test_a_lifetime_with_corners(spares, expected):
    class Uniform(rrap.Lifetime):
        def cdf(self, t):
            return np.clip(t, 0, 1)

    class Plugin:
        @rrap.hookimpl
        def rrap_lifetime(self):
            return {"uniform": Uniform}

    with isolated(Plugin()):
        system = one_subsystem([{"type": "uniform"}], 1.4, redundancy="cold_standby")
        assert unreliability(system, "A", spares) == close(expected, 1e-5)


lives = st.one_of(
    st.sampled_from([0, 0.5, 0.999999, 1]),
    st.builds(gamma, st.floats(0.3, 4), st.floats(0.01, 8)),
    st.fixed_dictionaries({"type": st.just("weibull"), "shape": st.floats(0.4, 4), "scale": st.floats(0.3, 30)}),
)


@given(
    st.lists(lives, min_size=2, max_size=2),
    st.sampled_from(["active", "cold_standby", "mixed"]),
    st.sampled_from([*SWITCHES, {"type": "continuous", "reliability": 0}]),
    st.text("AB", min_size=2, max_size=5),
)
def test_a_spare_added_last_never_lowers_reliability(lives, redundancy, switch, units):
    system = one_subsystem(lives, redundancy=redundancy, switch=switch)
    running = {"active": 9, "cold_standby": 1, "mixed": len(units) // 2}[redundancy]
    fewer, more = (unreliability(system, some[:running], some[running:]) for some in (units[:-1], units))
    assert more <= fewer * (1 + 1e-7)


def test_the_decimal_that_was_typed_is_what_counts():
    assert unreliability(one_subsystem([0.999999999999]), "AAA") == close(1e-36, 1e-14)


@pytest.mark.parametrize("switch", SWITCHES, ids=str)
def test_k_running_cold_standby_is_poisson(switch):
    system = one_subsystem([gamma(1, 0.4)], redundancy={"type": "cold_standby", "k": 2}, switch=switch)
    carried = [stats.poisson.pmf(j, 0.8) for j in range(3)]
    wear = -np.log(0.9)
    weights = {
        "perfect": [1, 1, 1],
        "on_demand": [1, 0.9, 0.81],
        "continuous_bound": [1, 0.9, 0.9],
        "continuous": [1, *(special.hyp1f1(j, j + 1, -wear) for j in (1, 2))],
    }[switch["type"]]
    assert unreliability(system, "AA", "AA") == close(1 - np.dot(carried, weights), 1e-12)


@pytest.mark.parametrize("kind", ["tmr", "tmr_duplex", "tmr_simplex", "nmr"])
def test_one_unit_has_no_voter(kind):
    assert unreliability(one_subsystem([0.9], redundancy={"type": kind, "voter_factor": 2}), "A") == close(0.1, 1e-14)


def test_staged_types_refuse_other_units():
    with pytest.raises(rrap.InputError, match="identical exponential units"):
        one_subsystem([gamma(2, 1)], redundancy="tmr")
    with pytest.raises(rrap.InputError, match="identical units"):
        rrap.evaluate(one_subsystem([0.9, 0.8], redundancy="tmr"), design("AAB"))


def test_the_optimiser_orders_the_spares():
    switch = {"type": "on_demand", "reliability": 0.7}
    system = one_subsystem([gamma(3, 4), gamma(1, 0.9)], redundancy="cold_standby", switch=switch, max_units=3)
    every = [unreliability(system, a, b + c) for a in "AB" for b in "AB" for c in "AB"]
    assert len(set(np.round(every, 9))) > 4
    assert rrap.optimize(system).unreliability[-1] == close(min(every), 1e-12)


def test_switch_and_standby_resources():
    component = {"name": "A", "reliability": 0.9, "cost": 5, "standby": {"cost": 2}}
    switch = {"type": "on_demand", "reliability": 0.99, "cost": 0.5}
    system = rrap.build(subsystems=[{"name": "s", "components": [component], "redundancy": "mixed", "switch": switch}])
    assert rrap.evaluate(system, design("AA")).resources == {"cost": 10}
    assert rrap.evaluate(system, design("AA", "AA")).resources == {"cost": 14.5}
