import pkgutil
import subprocess
import sys

import pytest
from pymoo.optimize import minimize

import rrap
import rrap.testing
import rrap_metaheuristics
from rrap_metaheuristics.cuckoo import Cuckoo

for name, target in rrap_metaheuristics.rrap_algorithm().items():
    globals()[f"Test_{name}"] = type(
        name, (rrap.testing.AlgorithmSuite,), {"plugin": pkgutil.resolve_name(target)(population=20)}
    )


@pytest.fixture(scope="module")
def series_active(tmp_path_factory):
    path = tmp_path_factory.mktemp("problem") / "series_active.yaml"
    subprocess.run([sys.executable, "-m", "rrap", "init", "series_active", "-o", path], check=True)
    return path


@pytest.mark.parametrize("name", rrap_metaheuristics.NAMES)
def test_defaults_pass_0_925_from_yaml(name, series_active, tmp_path):
    (tmp_path / "p.yaml").write_text(f"{series_active.read_text()}algorithm: {name}\n")
    front = rrap.optimize(rrap.load(tmp_path / "p.yaml"))
    assert (front.algorithm, front.proven) == (name, False)
    assert front.reliability[0] > 0.925


def test_with_plain_pymoo(series_active):
    system = rrap.load(series_active)
    problem = rrap.AllocationProblem(system)
    result = rrap.evaluate(system, problem.design(minimize(problem, Cuckoo().pymoo(), ("n_gen", 150), seed=1).X))
    assert result.feasible
    assert result.reliability > 0.9


def test_several_objectives_are_refused(series_active):
    with pytest.raises(rrap.InputError, match="sea takes one objective"):
        rrap.optimize(rrap.load(series_active), "sea", objectives=["reliability", "cost"])
