"""Installed units, stock, twins, subsystems that may be left out, and the design that a problem implies."""

import csv
import itertools
import math
import warnings
from pathlib import Path
from types import SimpleNamespace
from typing import ClassVar

import differential
import pytest
import yaml
from helpers import ROOT, close, within

import rrap
from rrap.options.listing import AllowedOptions, TooMany
from rrap.options.source import OptionSource
from rrap.plugins.registry import isolated

OLD = {"name": "old", "reliability": 0.8, "cost": 10, "installed": 1, "max_units": 1}
NEW = {"name": "new", "reliability": 0.9, "cost": 4}


def one(components, settings=None, **keys):
    return {"subsystems": [{"name": "s", "components": components, **(settings or {})}], **keys}


def write(path, data):
    Path(path).write_text(yaml.safe_dump(data, sort_keys=False))


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def two_sites(**backup):
    main = {"name": "main", "components": [{"name": "u", "reliability": 0.99, "cost": 5}], "max_units": 1}
    spare = {"name": "backup", "components": [{"name": "u", "reliability": 0.9, "cost": 7}], "max_units": 1}
    return {"structure": "parallel", "subsystems": [main, {**spare, "min_units": 0, **backup}]}


def test_a_parts_list_is_evaluated_with_one_of_each(cli):
    Path("t.csv").write_text("Subsystem,MTBF (h),Cost\npump,45000,3\nvalve,200000,1\n")
    result = cli("evaluate", "t.csv", "--mission-time", 8760, "--json")
    assert result.json["reliability"] == close(math.exp(-8760 / 45000 - 8760 / 200000), 1e-12)
    assert "fewest units" in result.err
    assert cli("simulate", "t.csv", "--mission-time", 8760, "--samples", 100).code == 0
    assert "B10" in cli("analyze", "t.csv", "--mission-time", 8760).out
    refused = cli("evaluate", "t.csv", "--mission-time", 8760, "--max-units", 2)
    assert refused.code == 2
    assert "Give a design file" in refused.err
    assert "B10" not in cli("analyze", "t.csv", "--mission-time", 8760, "--max-units", 2).out


@pytest.mark.parametrize(
    ("settings", "reliability"),
    [({"k": 3}, 0.9**3), ({"k": 3, "min_units": 4, "max_units": 4}, 0.9**4 + 4 * 0.9**3 * 0.1)],
)
def test_the_only_design(settings, reliability):
    assert rrap.evaluate(rrap.build(one([NEW], settings))).reliability == close(reliability, 1e-12)


@pytest.mark.parametrize(
    "problem",
    [
        one([NEW, {**NEW, "name": "other"}]),
        one([NEW], constraints={"cost": {"max": 20}}),
        one([NEW], {"min_units": 2, "max_units": 2, "redundancy": "mixed"}),
        one([{**NEW, "reliability": {"min": 0.5, "max": 0.9}}], {"max_units": 1}),
        two_sites(),
    ],
)
def test_a_choice_is_not_guessed(problem):
    with pytest.raises(rrap.InputError, match="a design is needed"):
        rrap.evaluate(rrap.build(problem))


def test_of_installed_standby_units_k_run():
    unit = {"name": "u", "failure_rate": 0.1, "cost": 1, "installed": 3}
    result = rrap.evaluate(rrap.build(one([unit], {"redundancy": "cold_standby", "k": 2}, mission_time=1)))
    assert result.reliability == close(math.exp(-0.2) * 1.2, 1e-12)
    assert result.resources == {"cost": 3, "added_cost": 0}


def test_a_budget_for_new_units_bounds_them(cli):
    write("p.yaml", one([{**OLD, "cost": 1e7}, NEW]))
    result = cli("optimize", "p.yaml", "--max", "added_cost=9", "--report", "r.html")
    rows = rows_of("p.front.csv")
    assert list(rows[0]) == ["reliability", "unreliability", "cost", "s", "proven", "added_cost"]
    assert [(row["added_cost"], row["proven"]) for row in rows] == [("0", "true"), ("4", "true"), ("8", "true")]
    assert float(rows[-1]["unreliability"]) == close(0.2 * 0.1**2)
    assert "adds" in result.out
    assert "added_cost" in Path("r.html").read_text()


def test_dropping_installed_units_or_passing_a_stock_is_a_violation():
    system = rrap.build(one([OLD, {**NEW, "max_units": 2}]))
    result = rrap.evaluate(system, {"subsystems": {"s": {"active": {"new": 3}}}})
    assert result.violations == ("s has 0 of old, but 1 are installed and stay", "s has 3 of new, whose max_units is 2")
    assert result.resources["added_cost"] == 12


def test_a_stock_bounds_the_units():
    front = rrap.optimize(rrap.build(one([OLD, {**NEW, "max_units": 2}])))
    assert front.resources["cost"].tolist() == [10, 14, 18]


def test_an_installed_design_from_a_file_a_front_and_python(cli):
    problem = {"subsystems": [{"name": name, "components": [NEW], "max_units": 3} for name in "ab"]}
    write("p.yaml", problem)
    write("d.yaml", {"subsystems": {"a": 2}})
    assert cli("optimize", "p.yaml", "--installed", "d.yaml", "-o", "f.csv").code == 0
    assert [row["added_cost"] for row in rows_of("f.csv")] == ["4", "8", "12", "16"]
    again = cli("evaluate", "p.yaml", "--installed", "f.csv", "--installed-row", 2, "--json")
    assert again.json["resources"] == {"cost": 16, "added_cost": 0}
    assert "--installed-row" in cli("evaluate", "p.yaml", "--installed", "f.csv").err
    assert cli("optimize", "p.yaml", "--installed", "d.yaml", "-o", "d.yaml").code == 2

    design = rrap.optimize(rrap.build(problem)).designs[2]
    front = rrap.optimize(rrap.load("p.yaml", installed=design), objectives=["reliability"], max={"added_cost": 8})
    assert front.unreliability[0] == close(1 - 0.999**2)


def test_a_formula_adds_its_increase_with_no_rounding_to_show():
    unit = {"name": "u", "reliability": 0.001, "a": 0.1, "installed": 700}
    problem = one([unit], resources={"cost": "a * n"}, constraints={"added_cost": {"max": 0.1}})
    assert rrap.optimize(rrap.build(problem)).resources["added_cost"].tolist() == [0, 0.1]


def shared(component, **keys):
    subsystems = [{"name": name, "components": ["new", "poor"], "max_units": 3} for name in "ab"]
    poor = {**component, "name": "poor", "reliability": 0.5, "max_units": 9, "installed": 0}
    return {"components": [component, poor], "subsystems": subsystems, "objectives": ["reliability"], **keys}


def test_a_shared_stock_is_for_the_whole_system():
    front = rrap.optimize(rrap.build(shared({**NEW, "max_units": 3})))
    assert front.proven
    assert front.reliability[0] == close((1 - 0.1**2 * 0.5) * (1 - 0.1 * 0.5**2), 1e-12)


def test_the_twin_of_a_formula_over_the_system():
    installed = {"subsystems": {"a": {"active": {"new": 1}}, "b": {"active": {"new": 1}}}}
    resources = {"cost": {"formula": "a * n ** 2", "count": "system"}}
    problem = shared({"name": "new", "reliability": 0.9, "a": 1}, resources=resources, installed=installed)
    for subsystem in problem["subsystems"]:
        del subsystem["max_units"]
    front = rrap.optimize(rrap.build(problem), max={"added_cost": 13})
    best = max(
        (1 - 0.1**a * 0.5**p) * (1 - 0.1**b * 0.5**q)
        for a, b, p, q in itertools.product(range(1, 5), range(1, 5), range(5), range(5))
        if (a + b) ** 2 - 4 + (p + q) ** 2 <= 13
    )
    assert front.reliability[0] == close(best, 1e-12)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (one([{**NEW, "installed": 3}], {"max_units": 2}), "3 units are installed, but max_units"),
        (one([OLD, {**NEW, "installed": 1}], {"mixing": False}), "mixing is false"),
        (one([OLD, {**NEW, "installed": 1}], {"redundancy": "tmr"}), "tmr has no option that holds them all"),
        (one([{**OLD, "reliability": {"min": 0.5, "max": 0.9}}]), "cannot be a range"),
        (one([{**NEW, "max_units": 2}], {"k": 3}), "too few units"),
        (one([{**NEW, "max_units": 2}], installed={"subsystems": {"s": 3}}), "has 3 installed"),
        (shared({**NEW, "installed": 1}), "shared by several subsystems"),
    ],
)
def test_what_is_refused(problem, words):
    with pytest.raises(rrap.InputError, match=words):
        rrap.build(problem)


def test_a_problems_own_names_stay_its_own():
    system = rrap.build(one([{**OLD, "added_cost": 7, "units": 5}], constraints={"units": {"max": 9}}))
    assert rrap.evaluate(system).resources == {
        "cost": 10,
        "added_cost": 7,
        "units": 5,
        "added_units": 0,
    }


def test_signature_refuses_an_upgrade():
    with pytest.raises(rrap.InputError, match="signature cannot keep installed"):
        rrap.optimize(rrap.build(one([OLD])), "signature", objectives=["reliability"])


@pytest.mark.parametrize("algorithm", ["exact", "nsga2", "ga", "signature"])
def test_solvers_with_units_and_an_optional_subsystem(algorithm):
    system = rrap.build(two_sites(max_units=3), objectives=["reliability"])
    front = rrap.optimize(system, algorithm, max={"units": 3})
    assert front.unreliability[0] == close(0.01 * 0.1**2)


def test_grown_and_listed_tables_against_the_oracle(monkeypatch):
    monkeypatch.setattr(AllowedOptions, "size", property(lambda self: 5001))
    assert [differential.check_seed(seed, upgrade=True) for seed in range(1000, 1060)].count("proven") > 45


@pytest.mark.filterwarnings("ignore::rrap.RrapWarning")
def test_searched_tables_keep_installed_units_and_stock(monkeypatch):
    def too_many(*_):
        raise TooMany

    monkeypatch.setattr(AllowedOptions, "size", property(lambda self: 5001))
    monkeypatch.setattr(OptionSource, "_all_that_fit", too_many)
    for seed in range(40):
        problem, designs = differential.random_problem(seed, upgrade=True)
        front = rrap.optimize(rrap.build(problem, constraints={}))
        assert not front.proven
        assert all(differential.key_of(design, problem) in designs for design in front.designs)


def test_a_subsystem_that_is_left_out_in_every_output(cli):
    write("p.yaml", two_sites(redundancy="cold_standby", k=2, max_units=3, switch={"cost": 1}))
    assert cli("optimize", "p.yaml", "--report", "r.html", "--plot", "p.svg").code == 0
    assert [row["backup"] for row in rows_of("p.front.csv")] == ["none", "2 x u", "2 x u | standby 1 x u"]
    first = ["p.yaml", "p.front.csv", "--row", 1, "--json"]
    assert cli("evaluate", *first).json["resources"] == {"cost": 5}
    assert cli("simulate", *first).json["reliability"] == within(0.99, 0.002)
    analysis = cli("analyze", *first).json
    assert analysis["mttf"] == close(-1 / math.log(0.99))
    assert analysis["birnbaum"] == {"main": 1, "backup": close(0.01)}
    assert analysis["redundancy_efficiency"] == 1


@pytest.mark.parametrize("backup", [{}, {"backup": 0}, {"backup": "none"}, {"backup": {"active": {}}}])
def test_ways_to_leave_a_subsystem_out(backup):
    result = rrap.evaluate(rrap.build(two_sites()), {"subsystems": {"main": 1, **backup}})
    assert result.feasible
    assert result.reliability == close(0.99)


def test_leaving_out_what_is_needed():
    with pytest.warns(rrap.RrapWarning, match="the system needs it"):
        system = rrap.build(two_sites(), structure="series")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        analysis = rrap.analyze(system, {"subsystems": {"main": 1}})
    assert analysis["mttf"] == analysis["b10_life"] == analysis["reliability_curve"]["reliability"][0] == 0


def test_an_optional_subsystem_with_a_variable():
    unit = {"name": "u", "reliability": {"min": 0.5, "max": 0.9}, "cost": 7}
    problem = two_sites(components=[unit]) | {"resources": {"cost": "cost * r"}}
    front = rrap.optimize(rrap.build(problem), generations=5)
    assert front.resources["cost"][0] == close(5 * 0.99)
    assert front.unreliability[-1] == close(0.001)


class Voter(rrap.Redundancy):
    def unreliability(self, group):
        return float(group.active[0].cdf(group.time)) ** len(group.active)


class Outage(rrap.Measure):
    complement: ClassVar = "uptime"
    combination: ClassVar = "structure"

    def values(self, options):
        return [0.1 / len(options.group(row).active) for row in range(len(options))]


class Visits(rrap.Measure):
    def values(self, options):
        return options.counts.sum(axis=1)


class CountedVisits(Visits):
    takes_no_units: ClassVar = True


def test_plugins_see_no_empty_option_unless_they_ask():
    hooks = SimpleNamespace(
        rrap_redundancy=rrap.hookimpl(lambda: {"voter": Voter}),
        rrap_measure=rrap.hookimpl(lambda: {"outage": Outage, "visits": Visits, "counted": CountedVisits}),
    )
    with isolated(hooks):
        system = rrap.build(two_sites(redundancy="voter"))
        assert rrap.optimize(system, objectives=["outage", "counted"]).measures["outage"] == close([0.01, 0.1])
        with pytest.raises(rrap.InputError, match="visits has no value for a subsystem that is left out"):
            rrap.optimize(system, objectives=["reliability", "visits"])


def test_the_example_in_the_manual():
    text = (ROOT / "docs" / "upgrades.md").read_text("utf-8").split("```yaml\n")[1].split("```")[0]
    front = rrap.optimize(rrap.build(yaml.safe_load(text)))
    assert front.resources["added_cost"].tolist() == [0, 4, 8]
