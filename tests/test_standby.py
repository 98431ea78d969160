"""Standby with several running units, warm spares, switches that wait, common causes and shared loads."""

import itertools
import math
import subprocess
import sys
from typing import ClassVar

import mpmath
import numpy as np
import oracle
import pytest
from helpers import DATA, close, design, one_subsystem, unreliability, within
from scipy import special

import rrap
from rrap.options import source

COLD = {"type": "cold_standby", "k": 2}
MIXED = {"type": "mixed", "k": 2}
WARM = {"type": "warm_standby", "dormancy": 0.3, "mix_types": True}
HYBRID = {"type": "hybrid_standby", "dormancy": 0.6, "k": 2}
SHARING = {"type": "load_sharing", "exponent": 2, "k": 2}
ON_DEMAND = {"type": "on_demand", "reliability": 0.8}
BOTH = {"reliability": 0.9, "failure_rate": 0.4}
BOUND = {"type": "continuous_bound", "failure_rate": 0.4}
OPTIONS = [
    (COLD, "AB", "AA", BOTH),
    (COLD, "AB", "BAA", ON_DEMAND),
    (COLD, "AA", "BA", BOUND),
    ({"type": "cold_standby"}, "A", "BA", BOTH),
    (MIXED, "AAB", "BA", ON_DEMAND),
    (MIXED, "AABB", "B", BOTH),
    (WARM, "A", "BAB", BOTH),
    (WARM | {"k": 2}, "AB", "AA", BOTH),
    (WARM | {"k": 3}, "AAA", "AA", {}),
    (HYBRID, "AA", "A", {"failure_rate": 2}),
    (SHARING, "AAA", "", {}),
    (SHARING, "AAAA", "", {}),
]
EXPONENTIAL_OPTIONS = [
    (COLD, "AB", "ABA", BOTH),
    (MIXED, "AAB", "BAB", BOTH),
    (HYBRID | {"mix_types": True}, "AB", "ABA", BOTH),
    ({"type": "tmr", "voter_factor": 5}, "AAA", "AA", BOTH),
    ({"type": "tmr_simplex"}, "AAA", "AA", ON_DEMAND),
    ({"type": "tmr_duplex"}, "AAA", "A", BOUND),
    (SHARING, "AAAAA", "", {}),
]


def weibull(shape, scale):
    return {"type": "weibull", "shape": shape, "scale": scale}


def erlangs(shape, speed=1):
    return [{"type": "gamma", "shape": shape, "rate": rate * speed} for rate in (1.5, 0.7)]


def system_of(lives, redundancy, switch, **settings):
    return one_subsystem(lives, redundancy=redundancy, switch=switch or "perfect", **settings)


def oracle_curve(lives, option, **settings):
    redundancy, active, spares, switch = option
    components = {name: {"lifetime": life} for name, life in zip("AB", lives, strict=True)}
    units = [[components[name] for name in names] for names in (active, spares)]
    return oracle.subsystem_curve({"switch": switch, **settings}, redundancy, *units, 1)


@pytest.mark.parametrize("speed", [1, 1e-7])
@pytest.mark.parametrize("option", OPTIONS, ids=str)
def test_integrals_against_a_chain_of_phases(option, speed):
    redundancy, active, spares, switch = option
    lives = erlangs(2, speed)
    expected = 1 - oracle_curve(lives, option).now()
    assert unreliability(system_of(lives, redundancy, switch), active, spares) == close(float(expected), 1e-8)


@pytest.mark.parametrize("option", OPTIONS[:-1], ids=str)
def test_mttf_against_a_chain_of_phases(option):
    redundancy, active, spares, switch = option
    system = rrap.build(
        mission_time=1,
        objectives=["mttf"],
        subsystems=[
            {
                "name": "s",
                "redundancy": redundancy,
                "switch": switch or "perfect",
                "components": [{"name": name, "lifetime": life} for name, life in zip("AB", erlangs(2), strict=True)],
            }
        ],
    )
    expected = oracle_curve(erlangs(2), option).integral()
    assert rrap.evaluate(system, design(active, spares)).mttf == close(float(expected), 1e-8)


@pytest.mark.parametrize("rates", [(1.5, 0.7), (1e-19, 3e-20), (1e-3, 1e7)])
@pytest.mark.filterwarnings("ignore:.*certain to fail")
@pytest.mark.parametrize("option", EXPONENTIAL_OPTIONS, ids=str)
def test_exponential_units_with_a_common_cause(option, rates):
    redundancy, active, spares, switch = option
    lives = [{"type": "exponential", "rate": rate} for rate in rates]
    curve = oracle_curve(lives, option, common_cause=0.01)
    found = rrap.analyze(system_of(lives, redundancy, switch, common_cause=0.01), design(active, spares))
    assert found["unreliability"] == close(float(1 - curve.now()), 1e-12)
    assert found["mttf"] == close(float(curve.integral()), 1e-8)


@pytest.mark.parametrize("common_cause", [0, 0.3])
@pytest.mark.parametrize("option", OPTIONS + EXPONENTIAL_OPTIONS, ids=str)
def test_simulation_agrees(option, common_cause):
    redundancy, active, spares, switch = option
    lives = [weibull(1.7, 0.9), {"type": "lognormal", "median": 0.7, "sigma": 1}] if option in OPTIONS else [0.4, 0.6]
    system = system_of(lives, redundancy, switch, common_cause=common_cause)
    simulated = rrap.simulate(system, design(active, spares), samples=20_000)
    assert simulated.failures > 100 and not simulated.notes
    assert unreliability(system, active, spares) == within(simulated.unreliability, simulated.high - simulated.low)


class Delayed(rrap.Lifetime):
    """A Weibull life that starts late. Its corner is left to be found."""

    shape: float
    delay: float

    def cdf(self, t):
        return -np.expm1(-(np.maximum(t - self.delay, 0) ** self.shape))

    def pdf(self, t):
        age = np.maximum(t - self.delay, 1e-300)
        return np.where(t > self.delay, self.shape * age ** (self.shape - 1) * np.exp(-(age**self.shape)), 0)


class DeclaredDelay(Delayed):
    def corners(self):
        return (self.delay,)


def by_quadrature(shape, delay, later, cuts=()):
    """The integral up to time 1 of `later`(u) over the distribution of a delayed Weibull life u of scale 1."""
    edges = sorted({0, *((cut - delay) ** shape for cut in (1, *cuts) if delay < cut <= 1)})
    return mpmath.quad(lambda hazard: mpmath.exp(-hazard) * later(delay + hazard ** (1 / mpmath.mpf(shape))), edges)


def failed_by(shape, delay, time):
    return -mpmath.expm1(-(max(time - delay, 0) ** shape))


@pytest.mark.parametrize(("shape", "delay"), [(0.4, 0), (1.5, 0), (9, 0), (0.7, 0.1), (2.5, 0.3), (1.5, 0.49)])
def test_weibull_units_against_quadrature(shape, delay):
    def one(life, redundancy, active, spares):
        subsystem = {"name": "s", "redundancy": redundancy, "components": [{"name": "A", "lifetime": life}]}
        return unreliability(rrap.build(mission_time=1, subsystems=[subsystem]), active, spares)

    life = Delayed(shape=shape, delay=delay) if delay else weibull(shape, 1)
    failed = failed_by(shape, delay, 1)
    warm = by_quadrature(shape, delay, lambda u: failed_by(shape, delay, 1 - 0.7 * u), [(1 - delay) / 0.7])
    assert one(life, WARM, "A", "A") == close(float(warm), 1e-8)

    twice = by_quadrature(shape, delay, lambda u: failed_by(shape, delay, 1 - u), [1 - delay])
    assert one(life, COLD, "AA", "A") == close(float(failed**2 + 2 * (1 - failed) * twice), 1e-8)
    if delay:
        assert one(DeclaredDelay(shape=shape, delay=delay), "cold_standby", "A", "A") == close(float(twice), 1e-8)

    # Two units age at half speed. The first fails at the age x, and the second must last until 1 - x.
    def second_fails(age):
        return 2 * max(failed_by(shape, delay, 1 - age) - failed_by(shape, delay, age), 0)

    shared = by_quadrature(shape, delay, second_fails, [0.5, 1 - delay])
    assert one(life, {"type": "load_sharing", "exponent": 1}, "AA", "") == close(float(shared), 1e-8)


@pytest.mark.parametrize("delay", [0.1, 0.499])
def test_a_located_weibull_on_part_duty_with_a_cold_spare(delay):
    component = {"name": "A", "lifetime": {**weibull(0.7, 1), "location": delay}, "duty_cycle": 0.5}
    subsystem = {"name": "s", "redundancy": "cold_standby", "components": [component]}
    expected = by_quadrature(0.7, delay, lambda u: failed_by(0.7, delay, 1 - u), [1 - delay])
    assert unreliability(rrap.build(mission_time=2, subsystems=[subsystem]), "A", "A") == close(float(expected), 1e-7)


def test_a_warm_fleet_is_negative_binomial():
    system = one_subsystem([0.9], redundancy={"type": "warm_standby", "dormancy": 0.25}, k=800, max_units=1000)
    expected = special.betainc(151, 800 / 0.25, 1 - 0.9**0.25)
    assert unreliability(system, "A" * 800, "A" * 150) == close(expected, 1e-10)


def test_many_unlike_running_units_against_the_sum_of_their_counts():
    """Spares of the type A never change the rate of A's positions, so those fail as a Poisson process."""
    system = one_subsystem([0.9, 1], redundancy="cold_standby", k=200, max_units=300)
    expected = special.gammainc(81, -150 * math.log(0.9))
    assert unreliability(system, "A" * 150 + "B" * 50, "A" * 80) == close(expected, 1e-7)


def test_a_common_cause_leaves_one_unit_alone_and_never_punishes_another():
    lives = [weibull(2, 3), weibull(0.7, 4), 0.99]
    system = one_subsystem(lives, common_cause=0.4)
    assert unreliability(system, "A") == close(-math.expm1(-1 / 9), 1e-14)
    for held, added in itertools.product(["A", "B", "C", "AB", "CC"], "ABC"):
        assert unreliability(system, held + added) <= unreliability(system, held)


def test_parallel_units_are_grown_soundly_under_a_common_cause(monkeypatch):
    components = [
        {"name": name, "reliability": reliability, "cost": cost}
        for name, reliability, cost in [("A", 0.7, 1), ("B", 0.95, 3.5), ("C", 0.8, 1.5), ("D", 0.5, 0.4)]
    ]
    system = rrap.build(subsystems=[{"name": "s", "components": components, "max_units": 8, "common_cause": 0.1}])
    listed = rrap.optimize(system)
    monkeypatch.setattr(source, "_SMALL", 0)
    grown = rrap.optimize(system)
    assert grown.proven and list(grown.unreliability) == close(list(listed.unreliability), 1e-13)


def test_the_optimiser_keeps_to_what_can_be_computed_and_says_so():
    system = one_subsystem([weibull(2, 2), weibull(0.8, 5)], redundancy=COLD, max_units=5)
    front = rrap.optimize(system)
    assert not front.proven and any("only with spares of one type, but for the first" in note for note in front.notes)
    assert rrap.optimize(one_subsystem([weibull(2, 2), weibull(0.8, 5)], redundancy=COLD, max_units=4)).proven
    spares = [first + 2 * later for first in "AB" for later in "AB"]
    best = min(unreliability(system, active, each) for active in ("AA", "AB", "BB") for each in spares)
    assert front.unreliability[-1] == close(best, 1e-14)
    with pytest.raises(rrap.InputError, match="cold_standby can be computed only with spares of one type"):
        unreliability(system, "AA", "ABA")


def test_with_too_many_mixes_the_identical_options_stay():
    settings = {"redundancy": COLD, "max_units": 16}
    mixed = rrap.optimize(one_subsystem([0.5, 0.4, 0.3, 0.2], **settings))
    identical = rrap.optimize(one_subsystem([0.5, 0.4, 0.3, 0.2], mixing=False, **settings))
    assert identical.proven and not mixed.proven
    assert list(mixed.unreliability) == close(list(identical.unreliability), 1e-13)


def test_k_is_given_to_each_type_and_starts_the_units():
    component = {"name": "A", "reliability": 0.9, "cost": 1}
    subsystem = {"name": "s", "components": [component], "redundancy": ["active", "tmr", "cold_standby"]}
    front = rrap.optimize(rrap.build(defaults={"k": 2, "max_units": 3}, subsystems=[subsystem]))
    assert list(front.reliability) == close([0.81, 0.81 * (1 - 2 * math.log(0.9))], 1e-13)


class Pair(rrap.Redundancy):
    """One unit and a spare, by a type that knows nothing of `k` or of a switch's failure rate."""

    uses_switch: ClassVar[bool] = True

    def active_counts(self, units):
        return (1,) if units == 2 else ()

    def unreliability(self, group):
        rate = group.active[0].constant_rate() * group.time
        wear = group.switch.hazard if group.switch.type == "continuous" else 0
        return -math.expm1(-rate) - math.exp(-rate) * rate * special.exprel(-wear)


def test_a_plugin_gets_a_switch_it_knows_and_a_common_cause():
    settings = {"switch": {"failure_rate": 0.3}, "common_cause": 0.2, "k": 1}
    theirs, ours = (
        rrap.analyze(one_subsystem([0.6], 2, redundancy=redundancy, **settings), design("A", "A"))
        for redundancy in (Pair(), "cold_standby")
    )
    assert theirs["unreliability"] == close(ours["unreliability"], 1e-12)
    assert theirs["mttf"] == close(ours["mttf"], 1e-6)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"k": 3, "redundancy": COLD}, "k is 3 here, but 2 in the cold_standby"),
        ({"k": 9}, r"k \(9\) is above max_units"),
        ({"k": 2, "redundancy": "nmr"}, "nmr in subsystem 's' cannot take k = 2: it needs 3 of 5"),
        ({"k": 2, "redundancy": Pair()}, "pair in subsystem 's' cannot take k = 2: it needs 1 of 2"),
        ({"redundancy": Pair(), "switch": BOTH}, "pair in subsystem 's' has no model of a switch that fails both"),
        ({"redundancy": COLD, "switch": {"type": "perfect", "failure_rate": 1}}, "a perfect switch never fails"),
        ({"redundancy": COLD, "switch": {"type": "on_demand", "failure_rate": 1}}, "needs a reliability"),
        ({"redundancy": SHARING, "min_units": 15, "max_units": 15}, "only with at most 14 units"),
        ({"redundancy": SHARING | {"mix_types": True}}, "share a load only at constant failure rates"),
        ({"redundancy": "Hot standby"}, "Write active; or, behind a switch"),
        ({"redundancy": "2oo3"}, "units needed as 'k'"),
        ({"redundancy": {"type": "standby"}}, "cold_standby if spares do not age"),
        ({"redundancy": COLD, "switch": 0.9}, "type: on_demand, reliability: 0.9"),
        ({"redundancy": COLD, "switch": {"fit": 500}}, "failure_rate: 500 FIT"),
        ({"redundancy": HYBRID, "min_units": 4}, "hybrid_standby can be computed only with at most one spare"),
    ],
)
def test_refusals(settings, message):
    lives = [0.9] if isinstance(settings.get("redundancy"), Pair) else [weibull(2, 3)]
    with pytest.raises(rrap.InputError, match=message):
        one_subsystem(lives, **settings)


def test_a_checkpoint_of_the_former_tables_resumes(tmp_path):
    """An earlier rrap wrote it. Its cold spares did not mix types, and its warm spares had no switch."""
    stored = DATA / "former_tables"
    system = rrap.load(stored / "problem.yaml")
    settings = {"algorithm": "nsga2", "population": 12, "checkpoint": tmp_path / "state"}
    (tmp_path / "state").write_bytes((stored / "checkpoint.npz").read_bytes())
    other = rrap.load(stored / "problem.yaml", mission_time=900)
    with pytest.raises(rrap.InputError, match="the problem has changed"):
        rrap.optimize(other, generations=4, **settings)
    for generations in (4, 5):
        front = rrap.optimize(system, generations=generations, **settings)
        assert f"Resumed from generation {generations - 1}." in front.notes
        assert list(front.unreliability) == close([rrap.evaluate(system, d).unreliability for d in front.designs])


def test_identical_exponential_standby_loads_no_general_kernel():
    code = (
        "import sys, rrap\n"
        "types = [{'type': 'cold_standby', 'k': 2}, {'type': 'warm_standby', 'dormancy': 0.1}, 'tmr', 'mixed']\n"
        "unit = {'name': 'A', 'reliability': 0.9, 'cost': 1}\n"
        "subsystem = {'name': 's', 'redundancy': types, 'max_units': 4, 'components': [unit]}\n"
        "rrap.optimize(rrap.build(subsystems=[subsystem]))\n"
        "assert not {'rrap.kernels.chain', 'rrap.kernels.positions'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=300)
