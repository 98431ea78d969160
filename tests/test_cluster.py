"""`rrap compare` on a Dask cluster that is not as it should be, and the versions of stored runs."""

import csv
import json
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from helpers import DATA, RRAP

import rrap
from rrap.compare import cluster

STORED = DATA / "format1"
COMMAND = ["compare", STORED / "problem.yaml", "--algorithms", "nsga2", "--evaluations", "200"]
OTHER_VERSION = "import rrap; rrap.__version__ = '0.0.1'"
NO_RRAP = "import sys; sys.modules['rrap'] = None"


def runs(folder="."):
    with open(Path(folder, "comparison", "runs.csv")) as file:
        return list(csv.DictReader(file))


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **{"stderr": subprocess.DEVNULL, **options}) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(address, preparation="pass"):
    script = f"{preparation}; from distributed.cli.dask_worker import main; main()"
    options = ["--host", "127.0.0.1", "--nthreads", "2", "--no-nanny", "--no-dashboard"]
    return running([sys.executable, "-c", script, address, *options])


@pytest.fixture
def local():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None) as made:
        yield made


def test_a_worker_with_another_version_is_refused(cli, local):
    with worker(local.scheduler_address, OTHER_VERSION):
        wait_until(lambda: local.scheduler.workers)
        result = cli(*COMMAND, "--scheduler", local.scheduler_address)
    assert result.code == 2
    assert f"has rrap 0.0.1, but this is rrap {rrap.__version__}" in result.err
    assert runs() == []


@pytest.mark.parametrize(("preparation", "says"), [(OTHER_VERSION, "has rrap 0.0.1"), (NO_RRAP, "cannot import rrap")])
def test_so_is_one_that_joins_later(preparation, says, cli, local):
    with ThreadPoolExecutor(1) as pool:
        command = pool.submit(cli, *COMMAND, "--scheduler", local.scheduler_address)
        wait_until(lambda: len(local.scheduler.tasks) > 10)
        with worker(local.scheduler_address, preparation):
            result = command.result()
    assert result.code == 2
    assert f"joined later {says}" in result.err
    assert runs() == []


def test_without_workers_it_says_so_and_gives_up(cli, local, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_WAIT", 0.2)
    result = cli(*COMMAND, "--scheduler", local.scheduler_address)
    assert result.code == 2
    assert "has no workers; waiting up to 0.2 s" in result.err
    assert "had no workers for 0.2 s" in result.err


SCHEDULER = """
import threading, distributed
made = distributed.LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None)
print(made.scheduler_address, flush=True)
threading.Event().wait()
"""


def test_a_lost_scheduler_is_an_error_that_keeps_the_finished_runs(tmp_path):
    pytest.importorskip("distributed")
    with running([sys.executable, "-c", SCHEDULER], stdout=subprocess.PIPE, text=True) as scheduler:
        address = scheduler.stdout.readline().strip()
        command = [*RRAP, *COMMAND, "--seeds", "500", "--scheduler", address]
        with worker(address), running(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
            wait_until(lambda: len(list(tmp_path.glob("comparison/runs/*.json"))) > 2)
            scheduler.kill()
            _, err = process.communicate(timeout=100)
    assert process.returncode == 2
    assert "error: lost the Dask scheduler" in err
    assert "Traceback" not in err
    assert {(run["status"], run["version"]) for run in runs(tmp_path)} == {("done", rrap.__version__)}


def test_a_comparison_stored_in_format_1_is_reused(cli):
    """It was written by the first release. Never write it again."""
    shutil.copytree(STORED / "comparison", "comparison")
    result = cli(*COMMAND, "--seeds", 2)
    assert "Skipping 1 of 2 runs" in result.err
    assert "1 of them came from an earlier version" in result.err
    assert [list(run.items())[-1] for run in runs()] == [("version", ""), ("version", rrap.__version__)]
    for stored in (STORED / "comparison" / "runs").iterdir():
        assert Path("comparison/runs", stored.name).read_bytes() == stored.read_bytes()


def test_runs_from_another_version_are_named(cli):
    cli(*COMMAND, "--seeds", 1)
    assert "came from" not in cli(*COMMAND, "--seeds", 1).err
    for path in Path("comparison/runs").iterdir():
        path.write_text(json.dumps(json.loads(path.read_text()) | {"version": "0.0.1"}))
    assert "1 of them came from rrap 0.0.1" in cli(*COMMAND, "--seeds", 1).err
