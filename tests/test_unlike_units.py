"""Unlike units where a type takes identical ones by default, and beside many installed ones."""

from math import exp

import pytest
from helpers import close, design, one_subsystem
from scipy.stats import binom

import rrap

WARM = {"type": "warm_standby", "dormancy": 0.3}
SHARING = {"type": "load_sharing", "exponent": 1}
RATES = [{"type": "exponential", "rate": rate} for rate in (1, 0.5)]
WEIBULL = {"type": "weibull", "shape": 2, "scale": 3}


def warm_pair(running, spare):
    """The textbook's reliability at time 1, from the two rates."""
    difference = running + 0.3 * spare - spare
    return exp(-running) + running / difference * (exp(-spare) - exp(-running - 0.3 * spare))


def build(first, second, goal=None, **settings):
    components = [{"name": "A", "failure_rate": 1, "cost": 1, **first}]
    components.append({"name": "B", "failure_rate": 0.5, "cost": 3, **second})
    return rrap.build(mission_time=1, subsystems=[{"name": "s", "components": components, **settings}], **(goal or {}))


def test_an_unlike_warm_spare_is_evaluated_without_mix_types():
    found = rrap.evaluate(one_subsystem(RATES, redundancy=WARM), design("A", "B"))
    assert found.reliability == close(warm_pair(1, 0.5), 1e-12)
    assert found.violations == ("s mixes component types, but warm_standby has no 'mix_types: true'",)


@pytest.mark.parametrize("mix_types", [False, True])
def test_unlike_exponential_units_share_a_load(mix_types):
    system = one_subsystem(RATES, redundancy=SHARING | {"mix_types": mix_types})
    found = rrap.evaluate(system, {"subsystems": {"s": {"A": 1, "B": 1}}})
    both = exp(-0.75)
    only_b = 0.5 * (exp(-0.5) - both) / (0.75 - 0.5)
    only_a = 0.25 * (exp(-1) - both) / (0.75 - 1)
    assert found.reliability == close(both + only_a + only_b, 1e-12)
    assert found.feasible == mix_types


def test_other_unlike_units_cannot_share_a_load():
    with pytest.raises(rrap.InputError, match="identical units unless they are exponential"):
        rrap.evaluate(one_subsystem([RATES[0], WEIBULL], redundancy=SHARING), design("AB"))


@pytest.mark.parametrize("first", [{"installed": 1, "max_units": 1}, {"max_units": 1}])
def test_installed_units_and_a_short_stock_let_warm_types_mix(first):
    front = rrap.optimize(build(first, {"max_units": 1}, redundancy=WARM, min_units=2))
    assert front.proven
    assert list(front.reliability) == close([max(warm_pair(1, 0.5), warm_pair(0.5, 1))], 1e-12)


def test_the_whole_stock_is_the_only_design():
    system = build({"max_units": 1}, {"max_units": 1}, min_units=2)
    assert rrap.evaluate(system).unreliability == close((1 - exp(-1)) * (1 - exp(-0.5)), 1e-12)


def test_a_floor_that_only_one_order_meets():
    """The switch is so poor that the new unit must run, and the installed one wait."""
    goal = {"objectives": ["cost"], "constraints": {"reliability": {"min": 0.6}}}
    switch = {"type": "on_demand", "reliability": 0.1}
    system = build({"installed": 1}, {"max_units": 1}, goal, redundancy="cold_standby", switch=switch)
    front = rrap.optimize(system)
    assert list(front.reliability) == close([exp(-0.5) + 0.1 * (exp(-0.5) - exp(-1))], 1e-9)


@pytest.mark.parametrize("redundancy", ["active", "cold_standby"])
def test_hundreds_of_installed_units_get_spares_of_a_new_type(redundancy):
    goal = {"objectives": ["added_cost"], "constraints": {"reliability": {"min": 0.95}}}
    old = {"failure_rate": 0.01, "installed": 200, "max_units": 200}
    front = rrap.optimize(build(old, {"failure_rate": 0.01}, goal, redundancy=redundancy, k=200))
    assert binom.cdf(4, 204, 1 - exp(-0.01)) < 0.95 < binom.cdf(5, 205, 1 - exp(-0.01))
    assert list(front.resources["added_cost"]) == [5 * 3]


def test_a_floor_past_what_can_be_computed_says_so():
    subsystem = {"name": "s", "redundancy": WARM | {"type": "hybrid_standby"}}
    subsystem["components"] = [{"name": "A", "lifetime": WEIBULL, "cost": 1}]
    floor = {"reliability": {"min": 0.9999}}
    system = rrap.build(mission_time=2, objectives=["cost"], constraints=floor, subsystems=[subsystem])
    with pytest.raises(rrap.InfeasibleError, match=r"up to 2 in a subsystem.*only with at most one spare"):
        rrap.optimize(system)
