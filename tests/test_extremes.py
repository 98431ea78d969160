"""Scales and inputs at which an answer could go wrong in silence."""

import itertools
import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import close, design, one_subsystem, random_series

import rrap

BRIDGE = {"paths": [["s0", "s1"], ["s2", "s3"], ["s0", "s4", "s3"], ["s2", "s4", "s1"]]}


def plain(name, most, *components, **settings):
    named = [{"name": letter, **component} for letter, component in zip("ABC", components, strict=False)]
    return {"name": name, "max_units": most, "components": named, **settings}


@pytest.mark.parametrize("algorithm", ["exact", "milp"])
@pytest.mark.parametrize("most", [150, 1000])
def test_a_steep_formula_and_a_generous_max_units(most, algorithm):
    system = rrap.build(
        objectives=["weight"],
        constraints={"reliability": {"min": 0.9}},
        resources={"weight": "w * n * exp(n / 4)"},
        subsystems=[plain("a", most, {"reliability": 0.8, "w": 7}), plain("b", most, {"reliability": 0.7, "w": 8})],
    )
    front = rrap.optimize(system, algorithm)
    assert front.proven
    assert front.resources["weight"] == close([21 * math.exp(0.75) + 16 * math.exp(0.5)], 1e-14)


@pytest.mark.parametrize(("price", "costs"), [(1e15, [1e15 + 2, 1e15 + 3]), (1e17, [1e17]), (1e150, [1e150])])
def test_one_prohibitive_price(price, costs):
    """Past 2^53, the price with two or three more is one and the same number."""
    cheap = {"reliability": 0.9, "cost": 1}
    subsystems = [plain("a", 3, cheap), plain("b", 1, cheap, {"reliability": 0.99, "cost": price})]
    front = rrap.optimize(rrap.build(subsystems=subsystems))
    assert front.proven
    assert front.resources["cost"].tolist() == [2, 3, 4, *costs]
    assert front.reliability[-1] == close(0.999 * 0.99, 1e-15)


@pytest.mark.parametrize("structure", [None, {"series": [BRIDGE, "s5", {"parallel": ["s6", "s7"]}]}])
@pytest.mark.parametrize("objectives", [["reliability", "cost"], ["cost"], ["reliability"]])
def test_prices_that_nobody_pays_change_nothing_else(objectives, structure):
    """Too large for every design to be tried, so the pruning itself must be right."""
    problem = random_series(3, 8, objectives=objectives, **({"structure": structure} if structure else {}))
    problem["constraints"] = {"weight": {"max": 60}, "reliability": {"min": 0.9}}
    for subsystem in problem["subsystems"]:
        subsystem["max_units"] = 3
    usual = rrap.optimize(rrap.build(problem), "exact")
    for subsystem, price in zip(problem["subsystems"][::2], (1e20, 3e17, 7e11, 1e100), strict=True):
        subsystem["components"].append({"name": "gold", "reliability": 0.8, "cost": price, "weight": 9.5})
        subsystem["components"].append({"name": "gilt", "reliability": 0.01, "cost": price, "weight": 0.5})
    front = rrap.optimize(rrap.build(problem), "exact")
    cheap = front.resources["cost"] < 1e6
    assert front.proven
    if objectives == ["reliability"] and not cheap.all():
        assert front.unreliability[0] < usual.unreliability[0]
    else:
        assert front.resources["cost"][cheap] == close(usual.resources["cost"], 1e-13)
        assert front.unreliability[cheap] == close(usual.unreliability, 1e-12)


def test_a_whole_limit_forgives_no_whole_unit():
    subsystems = [plain("a", 5, {"reliability": 0.9, "cost": 1}), plain("b", 1, {"reliability": 0.9, "cost": 1e15})]
    front = rrap.optimize(rrap.build(subsystems=subsystems), objectives=["reliability"], max={"cost": 1e15 + 2})
    assert front.designs[0].subsystems["a"].units == 2


def test_a_rebate_that_hides_every_other_amount_gets_no_proof():
    problem = random_series(1, 12, constraints={})
    problem["subsystems"][0]["components"].append({"name": "x", "reliability": 0.1, "cost": -1e18, "weight": 1})
    front = rrap.optimize(rrap.build(problem), "exact")
    assert not front.proven
    assert "negative amount" in front.notes[0]


def test_a_limit_below_the_digits_of_a_reliability_gets_no_proof():
    system = rrap.build(subsystems=[plain("a", 3, {"reliability": 1e-20, "cost": 1})])
    with pytest.raises(rrap.InfeasibleError, match="was found"):
        rrap.optimize(system, min={"reliability": 2e-20})


NINES = "0." + "9" * 17


@pytest.mark.parametrize("floor", [NINES, "99.999999999999999%", Decimal(NINES), Fraction(NINES)], ids=repr)
def test_a_floor_with_many_nines(floor):
    system = rrap.build(objectives=["cost"], subsystems=[plain("s", 80, {"reliability": 0.5, "cost": 1})])
    front = rrap.optimize(system, min={"reliability": floor})
    assert front.resources["cost"].tolist() == [57]
    again = pickle.loads(pickle.dumps(front.system))
    (violation,) = rrap.evaluate(again, {"subsystems": {"s": 56}}).violations
    assert violation == f"reliability is 1 - {0.5**56:.6g}, but the limit is reliability >= {NINES}"


def test_nines_in_a_component_a_switch_and_a_table(tmp_path):
    assert rrap.evaluate(one_subsystem([NINES]), design("AA")).unreliability == close(1e-34, 1e-15)
    switch = {"type": "on_demand", "reliability": NINES}
    system = one_subsystem([NINES], redundancy="cold_standby", switch=switch)
    assert rrap.evaluate(system, design("A", "A")).unreliability == close(1.5e-34, 1e-12)
    (tmp_path / "t.csv").write_text(f"subsystem,reliability\ns,{NINES}\n")
    assert rrap.evaluate(rrap.load(tmp_path / "t.csv"), {"subsystems": {"s": 1}}).unreliability == close(1e-17, 1e-15)


class Boastful(rrap.Algorithm):
    """Claims a proof for the designs that are one change away from the best in the first objective."""

    def solve(self, run):
        everything = np.array(list(itertools.product(*(range(int(top) + 1) for top in run.space.upper))))
        scores = run.space.score(everything)
        best = everything[np.where(scores.feasible, scores.objectives[:, 0], np.inf).argmin()]
        run.evaluate(everything[scores.feasible & ((everything != best).sum(axis=1) == 1)])
        return rrap.Proof(proven=True)


@pytest.mark.parametrize("structure", ["series", "parallel"])
@pytest.mark.parametrize(
    "objectives", [["reliability"], ["cost"], ["reliability", "cost"], ["cost", "weight", "reliability"], ["mttf"]]
)
def test_a_false_proof_is_withdrawn(objectives, structure):
    problem = random_series(2, 3, objectives=objectives, structure={structure: ["s0", "s1", "s2"]})
    for subsystem in problem["subsystems"]:
        subsystem["max_units"] = 2
    system = rrap.build(problem)
    right = rrap.optimize(system, "exact")
    with pytest.warns(rrap.RrapWarning, match="the proof is withdrawn"):
        front = rrap.optimize(system, Boastful())
    assert right.proven
    assert (front.proven, front.gap) == (False, None)
    assert right.designs[0] in front.designs or right.designs[-1] in front.designs


@pytest.mark.parametrize("algorithm", ["nsga2", "nsga3"])
@pytest.mark.parametrize(("size", "decades", "structure"), [(30, 7, None), (12, 13, None), (5, 9, BRIDGE)])
@pytest.mark.parametrize("limited", [False, True])
def test_both_ends_with_very_reliable_parts(limited, size, decades, structure, algorithm):
    rng = np.random.default_rng(size)
    problem = random_series(size, size, mission_time=1, **({"structure": structure} if structure else {}))
    for component in (component for subsystem in problem["subsystems"] for component in subsystem["components"]):
        del component["reliability"]
        component["failure_rate"] = 10 ** -rng.uniform(decades, decades + 2)
    problem["constraints"] = {"weight": {"max": 5 * size}} if limited else {}
    system = rrap.build(problem)
    front = rrap.optimize(system, algorithm)
    assert front.resources["cost"][0] == rrap.optimize(system, "exact", objectives=["cost"]).resources["cost"][0]
    best = rrap.optimize(system, "exact", objectives=["reliability"]).unreliability[0]
    assert front.unreliability[-1] == close(best, 1e-11)


def with_variable(formula, high, **keys):
    component = {"reliability": {"min": 0.7, "max": high}}
    return rrap.build(resources={"cost": formula}, subsystems=[plain("s", 1, component)], **keys)


@pytest.mark.parametrize(
    ("formula", "high", "cost"),
    [
        ("exp(0.5 * (r - 0.7) / (0.999 - r))", 0.999, math.exp(0.1 / 0.099)),
        ("1 / -log(r)", 1, -1 / math.log(0.9)),
        ("-log(1 - r) * (1 - r) / (1 - r)", 1, math.log(10)),
    ],
)
def test_a_cost_that_is_not_finite_at_the_end_of_its_range(formula, high, cost):
    system = with_variable(formula, high)
    assert rrap.optimize(system, objectives=["cost"], min={"reliability": 0.9}).resources["cost"] == close([cost])
    assert rrap.optimize(system, objectives=["reliability"], max={"cost": cost}).reliability == close([0.9])
    assert (rrap.optimize(system, generations=2).resources["cost"] < 1e200).all()
    at_the_end = rrap.evaluate(system, {"subsystems": {"s": 1}, "variables": {"s.A.reliability": high}})
    assert at_the_end.violations == ("cost is infinite",)


@pytest.mark.parametrize(("formula", "word"), [("r / (n - 1)", "infinity"), ("sqrt(0.8 - r)", "NaN")])
def test_a_cost_that_is_not_finite_within_its_range_is_an_error(formula, word):
    with pytest.raises(rrap.InputError, match=f"the formula gives {word}"):
        rrap.optimize(with_variable(formula, 0.99))


def test_options_may_name_a_coefficient(cli, tmp_path):
    problem = {"resources": {"heat": "cost * n * 2"}, "subsystems": [plain("s", 5, {"reliability": 0.9, "cost": 1})]}
    (tmp_path / "p.json").write_text(json.dumps(problem))
    assert cli("optimize", "p.json", "--objectives", "reliability", "--max", "Cost=2", "-o", "f.csv").code == 0
    assert (tmp_path / "f.csv").read_text().splitlines()[1].startswith("0.99,0.010000000000000002,4,2,")
    system = rrap.build(problem, objectives=["reliability"])
    assert rrap.optimize(system, objectives=["cost"], min={"reliability": 0.995}).resources["cost"].tolist() == [3]


@pytest.mark.parametrize(
    ("redundancy", "units", "without"),
    [
        ({"type": "active", "k": 2}, ("AABB",), 1 - 0.9**2),
        ({"type": "active", "k": 3}, ("AABB",), 1 - 0.9**2 * 0.7),
        ({"type": "cold_standby", "k": 2}, ("AA", "A"), 1 - 0.7**2),
        ("cold_standby", ("A", "B"), 0.3),
        ("tmr", ("AAA",), 0.3),
    ],
)
def test_redundancy_efficiency_is_against_the_units_needed(redundancy, units, without):
    result = rrap.analyze(one_subsystem([0.7, 0.9], redundancy=redundancy), design(*units))
    assert result["redundancy_efficiency"] == close(without / result["unreliability"], 1e-12)


@pytest.mark.parametrize("indent", [None, "\t"])
def test_json_as_programs_write_it(indent, tmp_path):
    subsystem = plain("null \N{ROCKET}", 1, {"reliability": 0.9, "lifetime": None}, min_units=None)
    problem = {"name": 'Line "\N{ROCKET}" \\ud83d /', "mission_time": None, "subsystems": [subsystem]}
    (tmp_path / "p.json").write_text(json.dumps(problem, indent=indent, separators=(",", ":")))
    system = rrap.load(tmp_path / "p.json")
    assert (system.name, system.subsystems[0].name) == (problem["name"], subsystem["name"])


@pytest.mark.parametrize("place", ["defaults", "subsystem"])
def test_a_switch_that_one_type_escapes_is_a_warning(place):
    class Swap(rrap.Redundancy):
        def active_counts(self, units):
            return (1,)

    switch = {"switch": {"type": "on_demand", "reliability": 0.95}}
    subsystem = plain("s", 4, {"reliability": 0.9}, redundancy=["active", "cold_standby", "tmr", Swap()])
    keys = {"subsystems": [subsystem | switch]} if place == "subsystem" else {"subsystems": [subsystem], place: switch}
    with pytest.warns(rrap.RrapWarning, match="the switch of 's' does not apply to swap,"):
        rrap.build(keys)


def test_a_mean_life_typed_as_a_rate_is_a_warning_and_does_not_hang():
    components = [{"failure_rate": 5000, "cost": 3}, {"mtbf": 3000, "cost": 2}]
    switch = {"type": "on_demand", "reliability": 0.99}
    subsystem = plain("pump", 20, *components, redundancy="cold_standby", switch=switch)
    with pytest.warns(rrap.RrapWarning, match="'A' of 'pump' is certain to fail"):
        system = rrap.build(subsystems=[subsystem], mission_time=1000, constraints={"cost": {"max": 40}})
    assert rrap.optimize(system).reliability[:2] == close(math.exp(-1 / 3) * np.array([1, 1.33]), 1e-12)


def test_another_mission_time_warns_of_fixed_reliabilities(cli, tmp_path):
    subsystems = [plain("pump", 1, {"mtbf": 9e5}), plain("valve", 1, {"reliability": 0.95})]
    (tmp_path / "p.json").write_text(json.dumps({"mission_time": 8760, "subsystems": subsystems}))
    warning = cli("validate", "p.json", "--mission-time", 87600).err
    assert "'A' of 'valve'" in warning
    assert "pump" not in warning
    assert not cli("validate", "p.json", "--mission-time", 8760).err


def counting_mutation():
    class Mine(rrap.Mutation):
        def mutate(self, genes, context):
            calls.append(context.generation)
            return genes + 1

    calls = []
    return Mine(), calls


def test_parts_may_be_objects_or_switched_off(tmp_path):
    system = rrap.build(random_series(1, 6))
    plain_settings = {"population": 10, "generations": 3, "local_search": None}
    assert rrap.optimize(system, "nsga2", **plain_settings).evaluations <= 30
    assert rrap.optimize(system, "nsga2", population=10, generations=3).evaluations > 1000
    assert rrap.optimize(system, local_search=None, seed=None).proven
    # Two classes of one name, as when a notebook's cell is run again.
    for number, (mutation, calls) in enumerate([counting_mutation(), counting_mutation()]):
        front = rrap.optimize(system, "nsga2", mutation=mutation, checkpoint=tmp_path / f"{number}", **plain_settings)
        assert set(calls) == {1, 2}
    rrap.write_report(front, tmp_path / "report.html")
    rrap.optimize(system, {"type": "nsga2", "mutation": mutation, "generations": 4})
    assert 3 in calls
    with pytest.raises(rrap.InputError, match=r"expected a rrap\.Crossover, but Mine is not one"):
        rrap.optimize(system, "nsga2", crossover=mutation)


def test_models_may_be_objects():
    class Halving(rrap.Redundancy):
        def unreliability(self, group):
            return float(group.active[0].cdf(np.array([group.time]))[0]) / len(group.active)

    class Even(rrap.Lifetime):
        end: float

        def cdf(self, t):
            return np.minimum(t / self.end, 1)

    system = rrap.build(mission_time=1, subsystems=[plain("s", 4, {"lifetime": Even(end=5)}, redundancy=Halving())])
    front = rrap.optimize(system)
    assert (front.designs[0].subsystems["s"].redundancy, front.unreliability[0]) == ("halving", close(0.05))


@pytest.mark.parametrize("side", ["min", "max"])
@pytest.mark.parametrize("weight", ["2.5", "2.48", "2.4731"])
def test_a_limit_that_is_just_met_by_terms_that_cancel(side, weight):
    with mpmath.workdps(50):
        total = float(mpmath.mpf(weight) * mpmath.exp(0.25) - 1.5 * mpmath.exp(0.75))
    subsystems = [
        {"name": name, "min_units": n, "max_units": n, "components": [{"name": "u", "reliability": 0.9, "w": w}]}
        for name, n, w in [("lift", 3, -0.5), ("load", 1, weight)]
    ]
    system = rrap.build(subsystems=subsystems, resources={"weight": "w * n * exp(n / 4)"}, objectives=["reliability"])
    assert rrap.optimize(system, **{side: {"weight": total}}).proven
    with pytest.raises(rrap.InfeasibleError):
        rrap.optimize(system, **{side: {"weight": total + (1e-12 if side == "min" else -1e-12)}})
