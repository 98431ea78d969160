"""Minimising under a floor, where nothing else bounds the units."""

import copy
import math
import random

import pytest

import rrap

UNIT = {"name": "u", "reliability": 0.8, "cost": 1}


def one(components, floor, settings=None, **keys):
    subsystem = {"name": "s", "components": components, **(settings or {})}
    return {"subsystems": [subsystem], "objectives": ["cost"], "constraints": {"reliability": {"min": floor}}, **keys}


def random_problem(seed):
    rng = random.Random(seed)

    def component(name):
        unit = {"name": name, "reliability": rng.choice([0.6, 0.8, 0.95]), "cost": rng.choice([1, 2, 7, 300])}
        return unit | {"weight": rng.randint(1, 9)} | rng.choice([{}, {}, {"installed": 1}])

    def subsystem(name):
        settings = rng.choice([{}, {}, {"k": 2}, {"common_cause": 1e-4}, {"min_units": 0}])
        if rng.random() < 0.3:
            return {"name": name, "components": [component("A")], "redundancy": "cold_standby", **settings}
        return {"name": name, "components": [component("A"), component("B")], **settings}

    return {
        "subsystems": [subsystem(name) for name in "abc"],
        "structure": rng.choice(["series", {"series": ["a", {"parallel": ["b", "c"]}]}]),
        "objectives": rng.choice([["cost"], ["added_cost"], ["units"], ["cost", "weight"]]),
        "constraints": {"reliability": {"min": rng.choice([0.9, 0.999])}},
    }


@pytest.mark.filterwarnings("ignore::rrap.RrapWarning")
@pytest.mark.parametrize("seed", range(25))
def test_as_with_a_generous_max_units(seed):
    problem = random_problem(seed)
    front = rrap.optimize(rrap.build(copy.deepcopy(problem)))
    bounded = rrap.optimize(rrap.build(problem, defaults={"max_units": 40}))
    assert front.proven
    for name in problem["objectives"]:
        assert front.resources[name].tolist() == bounded.resources[name].tolist()


def test_a_free_subsystem_is_made_all_but_perfect():
    problem = one([UNIT], 0.992 - 1e-12)
    problem["subsystems"].append({"name": "free", "components": [{**UNIT, "cost": 0}]})
    front = rrap.optimize(rrap.build(problem))
    assert front.proven
    assert front.resources["cost"][0] == 3


def test_no_proof_for_free_units_behind_a_poor_switch():
    settings = {"redundancy": "cold_standby", "switch": {"type": "on_demand", "reliability": 0.9}}
    front = rrap.optimize(rrap.build(one([{**UNIT, "cost": 0}], 0.9, settings)))
    assert not front.proven
    assert "Nothing bounds the units of 's'" in front.notes[0]


def test_it_counts_from_k():
    unit = {"name": "u", "failure_rate": 0.05, "cost": 1}
    front = rrap.optimize(rrap.build(one([unit], 0.95, {"redundancy": "cold_standby", "k": 600}, mission_time=1)))
    poisson = [math.exp(-30) * 30**n / math.factorial(n) for n in range(60)]
    assert front.proven
    assert front.resources["cost"][0] == 600 + next(n for n in range(60) if sum(poisson[: n + 1]) >= 0.95)


def test_a_floor_on_mttf():
    unit = {"name": "u", "failure_rate": 1, "cost": 1}
    front = rrap.optimize(rrap.build(one([unit], 0, mission_time=1, constraints={"mttf": {"min": 4}})))
    assert front.proven
    assert front.resources["cost"][0] == next(n for n in range(99) if sum(1 / i for i in range(1, n + 1)) >= 4)


def test_a_variable_that_reaches_the_floor_only_near_its_end():
    problem = one([UNIT], 0.99)
    problem["subsystems"].append(
        {"name": "v", "max_units": 1, "components": [{**UNIT, "reliability": {"min": 0.5, "max": 0.999}}]}
    )
    assert rrap.optimize(rrap.build(problem), generations=10).resources["cost"][0] == 4


@pytest.mark.parametrize(
    "settings",
    [
        {"common_cause": 0.1},
        {"redundancy": "cold_standby", "switch": {"type": "on_demand", "reliability": 0.9}},
        {"redundancy": {"type": "nmr", "voter_factor": 10}},
    ],
)
def test_a_floor_out_of_reach(settings):
    with pytest.raises(rrap.InfeasibleError, match="More units do not reach reliability"):
        rrap.optimize(rrap.build(one([UNIT], 0.999, settings)))


def test_units_that_pay_are_not_bounded():
    with pytest.raises(rrap.InputError, match="nothing bounds the units"):
        rrap.optimize(rrap.build(one([{**UNIT, "cost": -1}], 0.9)))


def test_the_default_under_a_floor_is_the_fewest_units(tmp_path):
    defaults = {"max_units": 6, "components": [{"name": "u", "reliability": 0.8, "weight": 1}]}
    subsystems = [{"name": name} for name in "abcdef"]
    with pytest.warns(rrap.RrapWarning, match="reliability is the only objective"):
        system = rrap.build(defaults=defaults, subsystems=subsystems)
    with pytest.warns(rrap.RrapWarning, match="fewest units"):
        assert rrap.optimize(system, min={"reliability": 0.99}).resources["units"][0] == 6 * 4

    saved = {"min": {"reliability": 0.99}, "checkpoint": tmp_path / "run.npz", "generations": 2}
    rrap.optimize(system, "ga", objectives=["reliability"], **saved)
    with pytest.warns(rrap.RrapWarning), pytest.raises(rrap.InputError, match="give --objectives reliability"):
        rrap.optimize(system, "ga", **saved)
