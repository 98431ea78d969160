"""NSGA with its defaults over ten seeds, against exact fronts and known optima."""

import math

import numpy as np
from common import (
    bundled,
    finish,
    mean_excess,
    peer_diagram,
    problem_data,
    random_series,
    ratio,
    report,
    stock_nsga2,
    timed,
)
from helpers import very_reliable_problem
from test_search import BRIDGE, CONTINUOUS

import rrap

SEEDS = range(1, 11)


def fronts():
    systems = {name: bundled(name) for name in ("fyffe_mixed", "hybrid_p1", "hybrid_p2", "hybrid_p3", "hybrid_p4")}
    systems |= {f"random, {size} subsystems": rrap.build(random_series(size, size)) for size in (15, 30, 50)}
    for name, system in systems.items():
        exact = rrap.optimize(system, "exact")
        for algorithm in ("nsga2", "nsga3"):
            runs = [rrap.optimize(system, algorithm, seed=seed) for seed in SEEDS]
            excess = np.mean([mean_excess(run, exact.resources["cost"], exact.unreliability).mean() for run in runs])
            report(f"{name}, {algorithm}", f"mean excess {excess:.5%}", excess < 0.005)
            if algorithm == "nsga2":
                ratio(
                    f"{name}, against stock NSGA-II at 200 x 500",
                    np.mean([run.seconds for run in runs]),
                    stock_nsga2(system, 500),
                    1,
                )


def very_reliable():
    """A front here spans 30 decades or more, so one design that is missed can be many times better than the next."""
    kinds = {"15 in series": (15, "series"), "a bridge": (5, BRIDGE)}
    for name, (size, structure) in kinds.items():
        excesses = []
        ends = []
        for seed in SEEDS:
            system = rrap.build(very_reliable_problem(seed, size, structure=structure))
            exact = rrap.optimize(system, "exact")
            cost = exact.resources["cost"] + 1e-9
            for algorithm in ("nsga2", "nsga3"):
                excess = mean_excess(rrap.optimize(system, algorithm, seed=seed), cost, exact.unreliability)
                excesses.append(excess)
                ends += [excess[0], excess[-1]]
        excess = np.concatenate(excesses)
        figures = f"mean excess {excess.mean():.5%}, {np.mean(excess < 1e-9):.1%} of the exact points found"
        report(f"very reliable components, {name}", figures, excess.mean() < 0.005)
        report(f"very reliable components, {name}, ends", f"excess at most {max(ends):.0e}", max(ends) < 1e-9)


def peer_optimum(name):
    problem = problem_data(name)

    def use(unit):
        return lambda r, n: {
            "cost": unit["alpha"] * (-problem["mission_time"] / math.log(r)) ** unit["beta"] * (n + math.exp(n / 4)),
            "weight": unit["w"] * n * math.exp(n / 4),
            "volume": unit["v"] * n**2,
        }

    uses = {subsystem["name"]: use(subsystem["components"][0]) for subsystem in problem["subsystems"]}
    diagram, budget = (
        peer_diagram(list(uses), "bridge" in name),
        {key: limit["max"] for key, limit in problem["constraints"].items()},
    )
    return timed(
        lambda: diagram.allocate_reliability_redundancy(uses, budget=budget, bounds=(0.5, 0.999999), max_units=10)
    )[1]


def continuous():
    for name, known in CONTINUOUS.items():
        runs = [rrap.optimize(bundled(name), seed=seed) for seed in SEEDS]
        worst, seconds = max(run.unreliability[0] for run in runs), np.median([run.seconds for run in runs])
        report(
            name,
            f"worst seed {1 - worst:.10f}, {worst / known - 1:.0e} off, in {seconds:.1f} s",
            abs(worst / known - 1) < 1e-6,
        )
        if name in ("series_active", "bridge_active"):
            ratio(f"{name}, against allocate_reliability_redundancy", seconds, peer_optimum(name), 1)


def continuous_fronts():
    for name in CONTINUOUS:
        system = bundled(name)
        budgets = [share * system.limits[0].max for share in (0.25, 0.5, 0.75, 1)]
        best = [rrap.optimize(system, max={"cost": budget}).unreliability[0] for budget in budgets]
        runs = [rrap.optimize(system, objectives=["reliability", "cost"], seed=seed) for seed in SEEDS]
        worst, seconds = (
            max(mean_excess(run, budgets, best).max() for run in runs),
            np.median([run.seconds for run in runs]),
        )
        report(
            f"{name} with cost",
            f"at most {worst:.2%} above the optimum at four budgets, in {seconds:.0f} s",
            worst < 0.02,
        )


if __name__ == "__main__":
    fronts()
    very_reliable()
    continuous()
    continuous_fronts()
    finish()
