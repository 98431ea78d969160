"""`rrap compare`."""

import csv
import multiprocessing
import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from helpers import PROBLEMS, bundled, close, mean_excess, reference_front, within

import rrap
from rrap.compare import workers
from rrap.compare.metrics import Yardstick
from rrap.measures.catalogue import objectives_of

COMMAND = (
    "compare",
    PROBLEMS / "fyffe_mixed.yaml",
    PROBLEMS / "series_active.yaml",
    "--algorithms",
    "nsga2,de",
    "--seeds",
    "3",
    "--evaluations",
    "4000",
)


def table(folder, name="runs.csv"):
    with open(f"{folder}/{name}") as file:
        return [{key: cell for key, cell in row.items() if key != "seconds"} for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    from rrap.cli import main

    folder = tmp_path_factory.mktemp("comparison")
    assert main([*map(str, COMMAND), "-o", str(folder)]) == 0
    return folder


def test_rows_and_summary(expected):
    runs, summary = table(expected), table(expected, "summary.csv")
    assert [run["status"] for run in runs] == ["done"] * 3 + ["failed"] * 3 + ["done"] * 6
    assert "one objective" in runs[3]["error"]
    assert {run["evaluations"] for run in runs} == {"4000", ""}
    front = rrap.optimize(bundled("fyffe_mixed"), "nsga2", seed=2, evaluations=4000)
    assert float(runs[1]["excess"]) == within(mean_excess(front, *reference_front("fyffe_mixed")).mean(), 1e-9)
    values = [float(run["best"]) for run in runs[9:]]
    assert [float(summary[3][key]) for key in ("best", "median", "spread")] == close(
        [min(values), np.median(values), np.std(values, ddof=1)]
    )
    assert float(summary[3]["mpi_percent"]) == close(100 * (1 - float(summary[2]["best"]) / min(values)))
    assert (expected / "convergence.png").read_bytes().startswith(b"\x89PNG")


def test_hypervolume_and_igd_by_hand():
    exact = np.array([[-1.0, 10], [-2, 20], [-3, 30]])
    found = Yardstick([], exact, objectives_of(bundled("fyffe_mixed"))).indicators(exact[[0, 2]])
    assert found == close({"hypervolume": 0.21, "igd_plus": 0.5 / 3, "excess": (np.e - 1) / 3})


def test_an_interrupted_comparison_continues(cli, expected, monkeypatch):
    performed, perform = [], workers.perform

    def interrupted(system):
        performed.append(system)
        if len(performed) == 5:
            raise KeyboardInterrupt
        return perform(system)

    monkeypatch.setattr(workers, "perform", interrupted)
    assert cli(*COMMAND).code == 130
    assert len(table("comparison")) == 2
    assert "Skipping 2 of 12" in cli(*COMMAND).err
    assert (len(performed), table("comparison")) == (15, table(expected))
    assert "Skipping" not in cli(*COMMAND[:2], "--seeds", 1, "--evaluations", 4000, "--max", "cost=100").err


def once_under_way(act):
    """Acts when the first results are in and others are being computed."""

    def wait():
        for _ in range(6000):
            if os.path.isdir("comparison/runs") and len(os.listdir("comparison/runs")) >= 2:
                return act()
            time.sleep(0.02)

    thread = threading.Thread(target=wait, daemon=True)
    thread.start()
    return thread


def test_processes_give_the_same_even_if_one_dies(cli, expected):
    killed = []
    thread = once_under_way(lambda: killed.append(multiprocessing.active_children()[0].kill()))
    assert cli(*COMMAND, "--jobs", 2).code == 0
    thread.join()
    assert killed
    assert table("comparison") == table(expected)


def test_dask_gives_the_same_even_if_a_worker_dies(cli, expected):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None) as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
        processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=60)
            thread = once_under_way(processes[0].kill)
            assert cli(*COMMAND, "--scheduler", cluster.scheduler_address).code == 0
            thread.join()
            assert processes[0].wait(10) != 0
        finally:
            for process in processes:
                process.kill()
    assert table("comparison") == table(expected)
