"""MTTF against closed forms and independent integrals."""

import math
import warnings
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
from helpers import close, design, one_subsystem
from scipy.special import ndtr

import rrap
from rrap.plugins.registry import isolated


def weibull(shape, scale=1000):
    return {"type": "weibull", "shape": shape, "scale": scale}


def lognormal(sigma, median=1000):
    return {"type": "lognormal", "sigma": sigma, "median": median}


def mean(life):
    if life["type"] == "weibull":
        return life["scale"] * math.gamma(1 + 1 / life["shape"])
    if life["type"] == "gamma":
        return life["shape"] * life["scale"]
    return life["median"] * math.exp(life["sigma"] ** 2 / 2)


def mttf(system, chosen):
    """A warning about accuracy is an error here."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "MTTF may have")
        return rrap.analyze(system, chosen)["mttf"]


LIVES = [*map(weibull, (0.1, 0.5, 1, 3, 40)), *map(lognormal, (0.05, 1, 3, 6, 10))]
LIVES += [{"type": "gamma", "shape": shape, "scale": 7} for shape in (0.05, 2.5, 900)]


@pytest.mark.parametrize("life", LIVES, ids=lambda life: "-".join(map(str, life.values())))
@pytest.mark.parametrize("units", [1, 2, 5])
def test_cold_spares_add_their_means(life, units):
    system = one_subsystem([life], time=100, redundancy="cold_standby")
    assert mttf(system, design("A", "A" * (units - 1))) == close(units * mean(life), 1e-8)


@pytest.mark.parametrize("time", [1e-20, 1, 1e20])
def test_unlike_spares_at_any_mission_time(time):
    lives = [weibull(4, 1e-6), lognormal(4, 1e-3), weibull(0.4, 1e9)]
    system = one_subsystem(
        lives, time=time, redundancy="cold_standby", switch={"type": "on_demand", "reliability": 0.9}
    )
    for order in ("ABC", "CBA", "BAB"):
        expected = sum(0.9**place * mean(lives["ABC".index(name)]) for place, name in enumerate(order))
        assert mttf(system, design(order[0], order[1:])) == close(expected, 1e-8)


@pytest.mark.parametrize(("life", "units"), [(weibull(5, 1), 170), (weibull(1, 1), 400), (lognormal(2), 30)])
def test_a_long_chain_that_only_cost_bounds(life, units):
    subsystem = {"name": "s", "redundancy": "cold_standby", "min_units": units}
    subsystem["components"] = [{"name": "u", "lifetime": life, "cost": 1}]
    system = rrap.build(subsystems=[subsystem], mission_time=1, constraints={"cost": {"max": units}})
    assert rrap.optimize(system, objectives=["mttf"]).mttf[0] == close(units * mean(life), 1e-8)


@pytest.mark.parametrize("rate", [1e-14, 1e-30, 0])
@pytest.mark.parametrize(
    ("redundancy", "life", "expected"),
    [
        ("cold_standby", weibull(2), 3 * mean(weibull(2))),
        ("cold_standby", lognormal(0.5), 3 * mean(lognormal(0.5))),
        ({"type": "warm_standby", "dormancy": 0.5}, weibull(1), 1000 * (1 + 1 / 1.5 + 1 / 2)),
        ("k_mixed", weibull(1), 3000),
    ],
)
def test_beside_a_part_that_hardly_ever_fails(redundancy, life, expected, rate):
    wearing = {"name": "s", "redundancy": redundancy, "components": [{"name": "A", "lifetime": life}]}
    pipe = {"name": "pipe", "components": [{"name": "u", "failure_rate": rate}]}
    system = rrap.build(subsystems=[wearing, pipe], mission_time=100)
    chosen = {"subsystems": {**design("A", "AA")["subsystems"], "pipe": 1}}
    assert mttf(system, chosen) == close(expected, 1e-8)


@pytest.mark.parametrize("reliability", [0.999, 0.5, 1e-9])
def test_a_switch_that_fails_while_it_waits(reliability):
    """Each life is reached if the switch outlasts those before it, and for a gamma life that has a closed form."""
    life = {"type": "gamma", "shape": 2.5, "scale": 40}
    switch = {"type": "continuous", "reliability": reliability}
    system = one_subsystem([life], time=100, redundancy="cold_standby", switch=switch)
    outlasts = (1 - 40 * math.log(reliability) / 100) ** -2.5
    assert mttf(system, design("A", "AAA")) == close(sum(100 * outlasts**j for j in range(4)), 1e-8)


@pytest.mark.parametrize("rate", [1e-6, 1e-9, 1e-12, 1e-18])
def test_a_switch_that_fails_long_before_any_unit(rate):
    switch = {"type": "continuous", "reliability": math.exp(-0.1)}
    system = one_subsystem([weibull(1, 1 / rate)], redundancy="cold_standby", switch=switch)
    outlasts = rate / (rate + 0.1)
    assert mttf(system, design("A", "AA")) == close((1 + outlasts + outlasts**2) / rate, 1e-9)


def test_the_bound_on_such_a_switch():
    switch = {"type": "continuous_bound", "reliability": math.exp(-0.5)}
    system = one_subsystem([weibull(1, 1)], redundancy="cold_standby", switch=switch)
    assert mttf(system, design("A", "A")) == close(1 + 1 / 1.5**2, 1e-8)


@pytest.mark.parametrize(
    ("redundancy", "curve"),
    [
        ("active", lambda r: 3 * r - 3 * r**2 + r**3),
        ({"type": "active", "k": 2}, lambda r: 3 * r**2 - 2 * r**3),
        ({"type": "nmr", "voter_factor": 20}, lambda r: (3 * r**2 - 2 * r**3) * r**0.05),
    ],
)
def test_running_units_with_a_heavy_tail(redundancy, curve):
    expected = mpmath.quad(lambda z: curve(mpmath.ncdf(-z)) * 7 * mpmath.exp(7 * z), range(-10, 22, 2))
    system = one_subsystem([lognormal(7, 1)], redundancy=redundancy)
    assert mttf(system, design("AAA")) == close(float(expected), 1e-8)


def test_a_vote_over_many_subsystems_is_steeper_than_any_of_them():
    names = [f"s{i}" for i in range(300)]
    system = rrap.build(
        mission_time=1,
        subsystems=[{"name": name, "components": [{"name": "u", "mtbf": 1}]} for name in names],
        structure={"k_of_n": {"k": 100, "of": names}},
        objectives=["mttf"],
    )
    found = rrap.evaluate(system, {"subsystems": dict.fromkeys(names, 1)}).mttf
    assert found == close(sum(1 / n for n in range(100, 301)), 1e-8)


class Pareto(rrap.Lifetime):
    power: float

    def cdf(self, t):
        return -np.expm1(-self.power * np.log1p(t))


class Wide(rrap.Lifetime):
    def cdf(self, t):
        return ndtr(np.log(t) / 6)


class Uniform(rrap.Lifetime):
    def cdf(self, t):
        return np.minimum(t, 1.0)


@pytest.fixture
def only_cdf():
    offer = {"pareto": Pareto, "wide": Wide, "uniform": Uniform}
    with isolated(SimpleNamespace(rrap_lifetime=rrap.hookimpl(lambda: offer))):
        yield


@pytest.mark.parametrize(("power", "expected"), [(0.3, math.inf), (1, math.inf), (1.05, 20), (1.5, 2), (4, 1 / 3)])
@pytest.mark.parametrize("spares", [0, 2])
def test_a_power_tail_known_only_by_its_cdf(only_cdf, power, expected, spares):
    system = one_subsystem([{"type": "pareto", "power": power}], redundancy="cold_standby")
    assert mttf(system, design("A", "A" * spares)) == close((1 + spares) * expected, 3e-6)


def test_a_life_with_a_corner(only_cdf):
    system = one_subsystem([{"type": "uniform"}], redundancy="cold_standby")
    assert mttf(system, design("A", "A")) == close(1, 1e-5)


def test_a_tail_that_a_cdf_cannot_show_is_a_warning(only_cdf):
    with pytest.warns(rrap.RrapWarning, match="Wide has a heavy tail.*sf"):
        rrap.analyze(one_subsystem([{"type": "wide"}]), design("A"))


def test_infinite_means_in_series_can_be_finite():
    life = {"type": "loglogistic", "shape": 1, "scale": 5}
    subsystems = [{"name": name, "components": [{"name": "u", "lifetime": life}]} for name in "ab"]
    for structure, expected in (("series", 5), ("parallel", math.inf)):
        system = rrap.build(subsystems=subsystems, structure={structure: ["a", "b"]}, mission_time=1)
        assert mttf(system, {"subsystems": {"a": 1, "b": 1}}) == close(expected, 1e-8)


def test_a_system_that_never_fails():
    assert mttf(one_subsystem([1.0], redundancy="cold_standby"), design("A", "A")) == math.inf
