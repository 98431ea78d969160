"""The exact solvers against RePyability, HiGHS and stock NSGA-II. Our times include the option tables."""

import numpy as np
import surpyval
from common import (
    bundled,
    finish,
    peer_diagram,
    problem_data,
    random_series,
    ratio,
    report,
    stock_nsga2,
    timed,
)
from repyability import ComponentOption
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import rrap

ALL = ["reliability", "cost", "weight"]


def peer_front(problem, bridge=False, **settings):
    def option(component):
        life = component.get("lifetime")
        model = surpyval.Gamma.from_params([life["shape"], life["rate"]]) if life else component["reliability"]
        return ComponentOption(component["name"], model, {key: component[key] for key in ALL[1:]})

    costs = {subsystem["name"]: list(map(option, subsystem["components"])) for subsystem in problem["subsystems"]}
    budget = {name: limit["max"] for name, limit in problem["constraints"].items()}
    try:
        most = problem["defaults"]["max_units"]
        return len(peer_diagram(list(costs), bridge).redundancy_front(costs, budget=budget, max_units=most, **settings))
    except ValueError:
        return None


def side_by_side(what, problem, target=None, **settings):
    system = rrap.build(problem, objectives=ALL)
    front, ours = timed(lambda: rrap.optimize(system, "exact"), 5 if target else 2)
    points, theirs = timed(lambda: peer_front(problem, **settings))
    if target:
        ratio(f"{what}, {len(front):,} points (RePyability {points:,})", ours, theirs, target)
    else:
        peer = f"gives up after {theirs:.0f} s" if points is None else f"{points:,} points in {theirs:.0f} s"
        report(what, f"{len(front):,} points in {ours:.2f} s; RePyability {peer}", front.proven)


def repeated(problem, size):
    """The subsystems over and over, with the limits in proportion."""
    own = problem["subsystems"]
    subsystems = [{**own[i % len(own)], "name": f"s{i}"} for i in range(size)]
    limits = {name: {"max": limit["max"] * size // len(own)} for name, limit in problem["constraints"].items()}
    return {**problem, "subsystems": subsystems, "constraints": limits}


def against_repyability():
    active, mixed = problem_data("fyffe_active"), problem_data("fyffe_mixed")
    side_by_side("fyffe_active", active, 20)
    mixed["defaults"] = {
        "redundancy": ["active", "cold_standby"],
        "mixing": False,
        "max_units": 6,
        "switch": {"type": "on_demand", "reliability": 0.99},
    }
    side_by_side(
        "gamma lifetimes without mixing",
        mixed,
        100,
        t=100,
        strategy="choose",
        switching_probability=0.99,
        mixing=False,
    )
    side_by_side("100 subsystems under two limits", repeated(active, 100))
    paths = [["s0", "s1"], ["s2", "s3"], ["s0", "s4", "s3"], ["s2", "s4", "s1"]]
    side_by_side("a bridge with mixing", {**repeated(active, 5), "structure": {"paths": paths}}, bridge=True)


def against_highs(what, problem):
    """HiGHS gets the pruned options ready made and a scaled objective, and must close its gap as we do."""
    system = rrap.build(problem, objectives=["reliability"])
    front, ours = timed(lambda: rrap.optimize(system, "exact"), 3)
    linear = rrap.Space(system).additive
    owners = np.repeat(np.arange(len(system.subsystems)), np.diff(linear.starts))
    rows = csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))))
    constraints = [
        LinearConstraint(rows, 1, 1),
        LinearConstraint(linear.amounts[:, 1:].T, ub=linear.high[1:]),
    ]
    settings = {
        "integrality": np.ones(len(owners)),
        "bounds": Bounds(0, 1),
        "options": {"mip_rel_gap": 0, "time_limit": 120},
    }
    result, theirs = timed(lambda: milp(1e4 * linear.amounts[:, 0], constraints=constraints, **settings))
    assert front.proven and -np.log(front.reliability[0]) <= (result.fun or np.inf) / 1e4 * (1 + 1e-9)
    ratio(
        f"one optimum, {what}, against milp{'' if result.success else ' (stopped unfinished)'}",
        ours,
        theirs,
        10,
    )


if __name__ == "__main__":
    system = bundled("fyffe_mixed")
    ratio(
        "fyffe_mixed, against 25 generations of stock NSGA-II",
        timed(lambda: rrap.optimize(system), 5)[1],
        stock_nsga2(system, 25),
        1,
    )
    against_repyability()
    for size in (100, 1000):
        against_highs(f"Fyffe repeated to {size:,}", repeated(problem_data("fyffe_active"), size))
        against_highs(f"{size:,} random subsystems", random_series(1, size))
    finish()
