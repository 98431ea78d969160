"""Fleets together with installed units, floors and subsystems that may be left out."""

import pytest
from helpers import close
from scipy.stats import poisson

import rrap

HAZARD = 8760 / 250_000


def fleet(k=100_000, **keys):
    unit = {"name": "u", "mtbf": 250_000, "cost": 2, **keys.pop("unit", {})}
    return {"name": "meters", "k": k, "redundancy": "cold_standby", "components": [unit], **keys}


def build(*subsystems, **keys):
    return rrap.build(mission_time=8760, subsystems=list(subsystems), **keys)


@pytest.mark.parametrize("bound", [{}, {"max_units": 110_000}])
def test_a_budget_for_more_spares(bound):
    installed = fleet(unit={"installed": 103_400}, **bound)
    system = build(installed, objectives=["reliability"], constraints={"added_cost": {"max": 401}})
    assert rrap.evaluate(system).unreliability == close(poisson.sf(3400, 1e5 * HAZARD), 1e-9)
    front = rrap.optimize(system)
    assert front.proven and front.resources["added_cost"][0] == 400
    assert front.unreliability[0] == close(poisson.sf(3600, 1e5 * HAZARD), 1e-9)


def test_an_installed_fleet_leaves_the_budget_to_others():
    server = {"name": "server", "components": [{"name": "u", "reliability": 0.5, "cost": 100}]}
    installed = fleet(unit={"installed": 105_000, "max_units": 105_000})
    front = rrap.optimize(build(installed, server, objectives=["reliability"]), max={"added_cost": 500})
    assert front.proven and front.unreliability[0] == close(0.5**5, 1e-9)


@pytest.mark.parametrize("k", [990, 100_000])
def test_a_floor_bounds_a_fleet_and_its_neighbour(k):
    server = {"name": "server", "components": [{"name": "u", "reliability": 0.7, "cost": 30}]}
    front = rrap.optimize(build(fleet(k), server, objectives=["cost"], constraints={"reliability": {"min": 0.95}}))
    costs = [2 * (k + poisson.ppf(0.95 / (1 - 0.3**n), k * HAZARD)) + 30 * n for n in range(3, 12)]
    assert front.proven and front.resources["cost"][0] == min(costs)


def test_a_fleet_that_may_be_left_out():
    main = {"name": "main", "max_units": 1, "components": [{"name": "u", "reliability": 0.9, "cost": 5}]}
    front = rrap.optimize(build(main, fleet(2000, min_units=0, max_units=2100), structure="parallel"))
    assert front.proven and front.resources["cost"][0] == 5 and front.designs[0].subsystems["meters"].units == 0
    assert front.unreliability[-1] == close(0.1 * poisson.sf(100, 2000 * HAZARD), 1e-9)
    assert rrap.evaluate(front.system, front.designs[0]).reliability == close(0.9)


def test_the_units_of_an_installed_design_stay():
    meters = fleet(k=2000, mixing=False)
    meters["components"].append({"name": "cheap", "mtbf": 300_000, "cost": 1})
    installed = {"subsystems": {"meters": {"u": 2200}}}
    system = build(meters, installed=installed, objectives=["cost"], constraints={"reliability": {"min": 0.95}})
    assert list(rrap.optimize(system).resources["cost"]) == [2 * 2200]
