"""Fleets, against mpmath, against the methods that follow each unit, and against brute force."""

import dataclasses
import itertools
import pickle
import sys
import tracemalloc

import mpmath
import numpy as np
import pytest
from helpers import close, within
from scipy import stats

import rrap
from rrap.kernels.fleet import runs_out
from rrap.model.design import LikeSpares
from rrap.model.notation import parse_option

METER = {"name": "u", "mtbf": 250_000, "cost": 1}
HAZARD = 8760 / 250_000
LEAST_COST = {"objectives": ["cost"], "constraints": {"reliability": {"min": 0.95}}}
WARM = {"type": "warm_standby", "dormancy": 0.3}


def fleet(k=100_000, **settings):
    subsystem = {"name": "m", "k": k, "max_units": 2 * k, "redundancy": "cold_standby", "components": [METER]}
    return {key: value for key, value in (subsystem | settings).items() if value is not None}


def system_of(*subsystems, **keys):
    return rrap.build(mission_time=8760, subsystems=list(subsystems), **keys)


def design_of(units):
    return {"subsystems": {"m": units}}


def poisson_above(most, mean):
    with mpmath.workdps(40):
        mean = mpmath.mpf(mean)
        first = mpmath.exp((most + 1) * mpmath.log(mean) - mean - mpmath.loggamma(most + 2))
        return first * mpmath.hyp1f1(1, most + 2, mean, maxterms=10**6)


def tails(most, mean, dormant=0.0, wear=0.0):
    return runs_out(np.array([most]), np.array([float(mean)]), np.array([dormant]), np.array([wear]))[:, 0]


@pytest.mark.parametrize("mean", [1e-9, 0.3, 17.5, 3504, 50_000, 900_000])
def test_poisson_tail_keeps_its_digits(mean):
    for deviations in (-5, -0.1, 0, 1, 8, 20, 36):
        most = max(int(mean + deviations * max(mean**0.5, 0.5)), 0)
        expected = poisson_above(most, mean)
        failed, survived = tails(most, mean)
        assert failed == close(float(expected), 1e-12)
        assert survived == close(float(1 - expected), 1e-12)


@pytest.mark.parametrize(("k", "hazard"), [(95_000, 0.035), (1500, 1e-7), (2, 6.0), (2000, 2.5)])
def test_binomial_tail_keeps_its_digits(k, hazard):
    mean = k * np.expm1(hazard)
    for deviations in (-1, 0, 3, 25):
        most = max(int(mean + deviations * max((mean * np.exp(hazard)) ** 0.5, 1)), 0)
        assert tails(most, k * hazard, hazard)[0] == close(stats.binom.sf(most, k + most, -np.expm1(-hazard)), 1e-10)


@pytest.mark.parametrize(("most", "mean", "wear"), [(3700, 3504, 1e-14), (3500, 3504, 0.2), (9, 2, 3000), (40, 30, 30)])
def test_switch_that_wears_against_an_integral(most, mean, wear):
    def last_failure_at(u):
        others = 1 - poisson_above(most - 1, mean * u)
        return mean * mpmath.exp(-mean * (1 - u) - wear * u) * others

    with mpmath.workdps(32):
        cuts = sorted({0, 1, min(40 / wear, 1), max(1 - 10 / mean, 0), max(1 - 90 / mean, 0)})
        survived = mpmath.exp(-mean) + mpmath.quad(last_failure_at, cuts, method="gauss-legendre", maxdegree=5)
        assert tails(most, mean, wear=wear) == close([float(1 - survived), float(survived)], 1e-10)


SWITCHES = [
    "perfect",
    {"type": "on_demand", "reliability": 0.97},
    {"type": "on_demand", "reliability": 0},
    {"type": "continuous_bound", "reliability": 0.9},
]
WEARING = [{"failure_rate": 2e-5}, {"reliability": 0.98, "failure_rate": 4e-4}]


@pytest.mark.parametrize(
    ("redundancy", "switch"),
    [*itertools.product(["cold_standby"], SWITCHES + WEARING), *itertools.product([WARM], SWITCHES)],
)
def test_counting_agrees_with_following_each_unit(redundancy, switch):
    """With a max_units that is large, the same few units are counted as a fleet."""
    settings = {"redundancy": redundancy, "switch": switch, "common_cause": 0.1}
    settings["components"] = [METER | {"mtbf": 9000}]
    few, many = (system_of(fleet(3, max_units=most, **settings)) for most in (20, 5000))
    expected, counted = (rrap.analyze(system, design_of(8)) for system in (few, many))
    for key in ("unreliability", "mttf", "b10_life", "redundancy_efficiency"):
        assert counted[key] == close(expected[key], 1e-6)
    simulated = rrap.simulate(many, design_of(8), samples=100_000)
    assert simulated.reliability == within(rrap.evaluate(few, design_of(8)).reliability, 0.007)


@pytest.mark.parametrize("most", [105_000, 2_000_000, None])
def test_least_cost(most):
    front = rrap.optimize(system_of(fleet(max_units=most), **LEAST_COST))
    spares = int(stats.poisson.ppf(0.95, 100_000 * HAZARD))
    assert front.proven
    assert front.designs[0].subsystems["m"] == rrap.Option("cold_standby", {"u": 100_000}, ("u",) * spares)
    assert front.unreliability[0] == close(float(poisson_above(spares, 100_000 * HAZARD)), 1e-11)


@pytest.mark.parametrize("k", [990, 100_000])
def test_budget_instead_of_max_units(k):
    spares = k // 27
    goals = {"objectives": ["reliability"], "constraints": {"cost": {"max": k + spares + 0.5}}}
    front = rrap.optimize(system_of(fleet(k, max_units=None), **goals))
    assert front.proven
    assert front.unreliability[0] == close(stats.poisson.sf(spares, k * HAZARD), 1e-10)


def test_active_array():
    system = system_of(fleet(95_000, redundancy="active"), **LEAST_COST)
    front = rrap.optimize(system)
    sizes = np.arange(95_000, 100_000)
    reliability = stats.binom.sf(94_999, sizes, np.exp(-HAZARD))
    assert front.resources["cost"][0] == sizes[reliability >= 0.95][0]
    assert rrap.simulate(system, front.designs[0]).reliability == within(front.reliability[0], 0.003)


def test_front_is_whole_and_small_in_memory(tmp_path):
    system = system_of(fleet(components=[METER | {"mtbf": 17_520}]))
    front = rrap.optimize(system)
    spares = front.resources["cost"].astype(int) - 100_000
    assert front.proven
    assert (spares[0], front.unreliability[0], front.unreliability[-1]) == (0, 1, 0)
    assert poisson_above(int(spares[-1]), 50_000) < sys.float_info.min <= front.unreliability[-2]
    assert (np.diff(spares[front.unreliability < 0.999]) == 1).all()

    tracemalloc.start()
    rrap.write_csv(front, tmp_path / "front.csv")
    copied = pickle.loads(pickle.dumps(front))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert copied.designs[2000].subsystems["m"].standby == ("u",) * spares[2000]
    read_back = rrap.evaluate(system, tmp_path / "front.csv", row=2001)
    assert read_back.design == front.designs[2000]
    assert read_back.unreliability == front.unreliability[2000]


def test_fleets_in_series_against_brute_force():
    pump = {"name": "pump", "max_units": 4, "components": [{"name": "a", "reliability": 0.9, "cost": 30}]}
    dear = fleet(1200, name="n", components=[METER | {"cost": 7}])
    front = rrap.optimize(system_of(fleet(), dear, pump, **LEAST_COST))
    first, second, pumps = np.ix_(np.arange(3500, 3800), np.arange(40, 90), np.arange(1, 5))
    reliability = stats.poisson.cdf(first, 100_000 * HAZARD) * stats.poisson.cdf(second, 1200 * HAZARD)
    costs = 100_000 + first + 7 * (1200 + second) + 30 * pumps
    assert front.proven
    assert front.resources["cost"][0] == costs[reliability * (1 - 0.1**pumps) >= 0.95].min()


@pytest.mark.parametrize(("price", "mixing", "proven"), [(1.01, True, False), (1.01, False, True), (1, True, True)])
def test_choice_of_types(price, mixing, proven):
    components = [METER, {"name": "v", "mtbf": 500_000, "cost": price}]
    front = rrap.optimize(system_of(fleet(components=components, mixing=mixing), **LEAST_COST))
    assert front.resources["cost"][0] == close(price * (100_000 + stats.poisson.ppf(0.95, 50_000 * HAZARD)), 1e-12)
    assert front.proven == proven
    assert any("mixing: false" in note for note in front.notes) != proven


@pytest.mark.parametrize("spares", [0, 3600, 900_000])
def test_mttf_and_b10(spares):
    result = rrap.analyze(system_of(fleet(max_units=None)), design_of(100_000 + spares))
    assert result["mttf"] == close((spares + 1) * 2.5, 1e-7)
    assert result["b10_life"] == close(stats.gamma.ppf(0.1, spares + 1) * 2.5, 1e-7)


def test_design_with_more_spares_than_a_file_could_name():
    option = rrap.Option("cold_standby", {"u": 100_000}, LikeSpares("u", 1_200_000))
    system = system_of(fleet(max_units=None, components=[METER | {"mtbf": 730}]))
    result = rrap.evaluate(system, rrap.Design({"m": option}))
    assert result.unreliability == close(float(poisson_above(1_200_000, 1_200_000)), 1e-11)


def test_checkpoint_resumes(tmp_path):
    system = system_of(fleet(), fleet(1200, name="n"), **LEAST_COST)
    for generations in (1, 2):
        algorithm = {"type": "nsga2", "generations": generations, "population": 20, "local_search": False}
        front = rrap.optimize(system, algorithm=algorithm, checkpoint=tmp_path / "run")
    assert "Resumed from generation 1." in front.notes


WEIBULL = {"name": "w", "cost": 1, "lifetime": {"type": "weibull", "shape": 2, "scale": 1e5}}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"components": [METER, WEIBULL]}, "'w' is not exponential"),
        ({"redundancy": "mixed"}, "at most 1,000 units with mixed"),
        ({"redundancy": ["cold_standby", "nmr"]}, "at most 1,000 units with nmr"),
        ({"redundancy": "active", "k": 1, "max_units": 1001}, "at most 1,000 units with active"),
        ({"redundancy": WARM, "switch": WEARING[0]}, "a switch that fails while it waits"),
        ({"max_units": 2_000_001}, "at most 1,000, or 2,000,000 in a fleet"),
        ({"max_units": None, "components": [METER | {"mtbf": 400}]}, "nothing keeps subsystem 'm' within"),
        ({"k": 2, "max_units": None}, "nothing bounds the units of subsystem 'm'"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(rrap.InputError, match=words):
        rrap.optimize(system_of(fleet(**settings)))


def test_too_many_options_for_mttf():
    with pytest.raises(rrap.InputError, match="100,001 options, but at most 20,000 can be computed for MTTF"):
        rrap.optimize(system_of(fleet(), objectives=["cost", "mttf"]))


def test_mixed_fleet_is_refused():
    system = system_of(fleet(components=[METER, METER | {"name": "v"}]))
    with pytest.raises(rrap.InputError, match="must be identical"):
        rrap.evaluate(system, design_of(parse_option("100000 x u | standby 2000 x u > 1 x v")))


def test_like_spares_read_as_a_tuple():
    compact = rrap.Option("cold_standby", {"u": 2}, LikeSpares("u", 3))
    spelt_out = rrap.Option("cold_standby", {"u": 2}, ("u", "u", "u"))
    assert compact == spelt_out
    assert repr(compact) == repr(spelt_out)
    assert dataclasses.asdict(compact) == dataclasses.asdict(spelt_out)
    assert dataclasses.replace(compact, active={"u": 4}).units == 7
