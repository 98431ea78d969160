"""`run.minimize` with pymoo's own algorithms, and what pymoo and HiGHS do to the process."""

import importlib
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import PROBLEMS, bundled
from pymoo.core.callback import Callback
from pymoo.termination import get_termination
from pymoo.util.reference_direction import das_dennis

import rrap
from rrap.solvers.plugin_run import PluginRun
from rrap.solvers.state.run import Stop

SINGLE = """brkga.BRKGA cmaes.CMAES cmaes.SimpleCMAES cmaes.BIPOPCMAES de.DE direct.DIRECT es.ES g3pcx.G3PCX ga.GA
ga_niching.NicheGA isres.ISRES nelder.NelderMead nrbo.NRBO pattern.PatternSearch pso.PSO pso_ep.EPPSO
random_search.RandomSearch sres.SRES"""
MULTI = """age.AGEMOEA age2.AGEMOEA2 cmopso.CMOPSO ctaea.CTAEA dnsga2.DNSGA2 gde3.GDE3 kgb.KGB moead.MOEAD
moead.ParallelMOEAD mopso_cd.MOPSO_CD nsde.NSDE nsder.NSDER nsga2.NSGA2 nsga3.NSGA3 omni.OmniOptimizer rnsga2.RNSGA2
rnsga3.RNSGA3 rvea.RVEA sms.SMSEMOA spea2.SPEA2 unsga3.UNSGA3"""
MODULES = {
    entry.split(".")[1]: f"pymoo.algorithms.{package}.{entry.split('.')[0]}"
    for package, entries in (("soo.nonconvex", SINGLE), ("moo", MULTI))
    for entry in entries.split()
}


class Plugin(rrap.Algorithm):
    """Stands for the plugin that calls `minimize`."""

    def solve(self, run):
        raise NotImplementedError


def make(name, **settings):
    if name == "KGB":
        pytest.importorskip("sklearn")
    if name in ("CTAEA", "MOEAD", "ParallelMOEAD", "NSDER", "NSGA3", "RVEA", "UNSGA3"):
        settings["ref_dirs"] = das_dennis(11, 2)
    elif name == "RNSGA3":
        settings |= {"ref_points": np.array([[-3.0, 20]]), "pop_per_ref_point": 10}
    elif name == "RNSGA2":
        settings |= {"ref_points": np.array([[-3.0, 20]]), "pop_size": 12}
    elif ".moo." in MODULES[name] or name in ("GA", "DE", "PSO", "NRBO", "NicheGA", "EPPSO", "G3PCX"):
        settings["pop_size"] = 12
    return getattr(importlib.import_module(MODULES[name]), name)(**settings)


def start(name, limited=True, **settings):
    system = rrap.build(
        objectives=["reliability", "cost"] if ".moo." in MODULES[name] else ["reliability"],
        constraints={"cost": {"max": 40}} if limited else {},
        defaults={"max_units": 8},
        subsystems=[
            {"name": f"s{i}", "components": [{"name": "unit", "reliability": 0.6 + i / 20, "cost": 1 + i % 3}]}
            for i in range(6)
        ],
    )
    return PluginRun(system, Plugin(**settings))


class Counter(Callback):
    generations = 0

    def notify(self, algorithm):
        self.generations += 1


# The two AGE-MOEAs are left out, since they compile for seconds in every process.
@pytest.mark.parametrize("name", [name for name in MODULES if not name.startswith("AGE")])
def test_every_algorithm_runs_for_generations_and_then_for_a_budget(name):
    algorithm = make(name, callback=Counter())
    run = start(name, limited=False)
    run.minimize(algorithm, 3)
    assert algorithm.callback.generations == 3
    assert len(run.archive)

    run = start(name, evaluations=150)
    with pytest.raises(Stop):
        run.minimize(algorithm, None)
    assert run.evaluations == 150
    assert len(run.archive)


@pytest.mark.parametrize("name", ["CMAES", "MOEAD", "RVEA", "SPEA2", "DE"])
def test_an_instance_used_twice_gives_the_same(name):
    algorithm = make(name)
    runs = [start(name), start(name)]
    for run in runs:
        run.minimize(algorithm, 5)
    assert runs[0].evaluations == runs[1].evaluations
    assert np.array_equal(runs[0].archive.genes, runs[1].archive.genes)


@pytest.mark.parametrize("name", ["MOEAD", "CMAES"])
def test_an_algorithm_without_constraints_is_led_to_feasible_designs(name):
    objectives = ["reliability", "cost"] if name == "MOEAD" else ["reliability"]
    run = PluginRun(bundled("fyffe_active", objectives=objectives), Plugin())
    run.minimize(make(name), 40)
    assert len(run.archive)


@pytest.mark.parametrize("name", ["NSGA2", "NSGA3", "RVEA", "GA", "PSO", "CMAES"])
@pytest.mark.parametrize("termination", [("n_gen", 4), get_termination("n_gen", 4)], ids=["tuple", "object"])
def test_a_termination_is_honoured_wherever_it_is_given(name, termination):
    run = start(name)
    counter = Counter()
    run.minimize(make(name, callback=counter), termination)
    run.minimize(make(name, callback=counter), 50, termination=termination)
    run.minimize(make(name, callback=counter, termination=termination))
    run.minimize(make(name, callback=counter, termination=termination), 50)
    assert counter.generations == 4 * 4


def test_rvea_takes_a_count_of_evaluations():
    run = start("RVEA")
    run.minimize(make("RVEA"), ("n_eval", 60))
    assert run.evaluations == 60


def test_a_run_without_an_end_is_refused():
    with pytest.raises(ValueError, match="generations or a termination"):
        start("GA").minimize(make("GA"))


@pytest.mark.parametrize("name", ["NSGA3", "RNSGA3", "SPEA2"])
def test_minimize_leaves_the_warning_filters_alone(name):
    run = start(name)
    algorithm = make(name)
    before = list(warnings.filters)
    run.minimize(algorithm, 5)
    assert warnings.filters == before


def test_nsga3_never_touches_the_filters_that_another_thread_sees():
    system = bundled("fyffe_active", objectives=["reliability", "cost"])

    def search(generations):
        return rrap.optimize(system, "nsga3", generations=generations, local_search=None, population=20)

    search(3)
    filters = warnings.filters
    before = list(filters)
    with ThreadPoolExecutor(2) as pool:
        futures = [pool.submit(search, 15) for _ in range(2)]
        while not all(future.done() for future in futures):
            assert warnings.filters is filters
            assert filters == before
            threading.Event().wait(0.001)
    assert np.array_equal(futures[0].result().unreliability, futures[1].result().unreliability)


def test_milp_in_two_threads_leaves_standard_output_alone(monkeypatch, capfd):
    import scipy.optimize

    system = bundled("fyffe_active", objectives=["reliability"])
    highs = scipy.optimize.milp
    both_inside = threading.Barrier(2, action=lambda: os.write(1, b"during\n"))

    def meet(*arguments, **keywords):
        both_inside.wait(120)
        return highs(*arguments, **keywords)

    monkeypatch.setattr(scipy.optimize, "milp", meet)
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(rrap.optimize, system, "milp")
        assert rrap.optimize(system, "milp").proven
        assert other.result().proven
    os.write(1, b"after\n")
    assert {"during", "after"} <= set(capfd.readouterr().out.split())


NOISY_HIGHS = """
import os, sys, threading, scipy.optimize
from rrap import cli
highs = scipy.optimize.milp
scipy.optimize.milp = lambda *a, **k: (os.write(1, b"stray"), os.write(2, b"called"), highs(*a, **k))[-1]
threading.Thread(target=threading.Event().wait, daemon=True).start()  # as the progress bar does
sys.exit(cli.main())
"""


def test_the_command_keeps_highs_out_of_its_csv():
    arguments = ["optimize", PROBLEMS / "fyffe_active.yaml", "--objectives", "reliability", "--algorithm", "milp"]
    result = subprocess.run([sys.executable, "-c", NOISY_HIGHS, *arguments, "-o", "-"], capture_output=True, text=True)
    assert "called" in result.stderr
    assert result.stdout.startswith("reliability,")
