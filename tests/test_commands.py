"""The command line, and the promise not to lose a user's work."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from helpers import PROBLEMS, ROOT, RRAP, bundled, grid_network, run_rrap

import rrap

FYFFE, LOOP = PROBLEMS / "fyffe_mixed.yaml", PROBLEMS / "cooling_loop.yaml"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals or a terminal")


def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rrap", "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in result.stderr.splitlines()}
    assert "optimize" in result.stdout and "typer" in imported
    assert not imported & {"numba", "scipy", "pymoo", "numpy", "pydantic", "matplotlib"}


def test_a_first_session(cli):
    assert cli("init").code == 0
    assert "3 subsystems" in cli("validate", "problem.yaml").out
    summary = cli("optimize", "problem.yaml").out
    assert all(words in summary for words in ("Proven", "auto chose exact", "fails once in", "problem.front.csv"))
    assert "meets every limit" in cli("evaluate", "problem.yaml", "problem.front.csv", "--row", 2).out
    assert "B10 life" in cli("analyze", "problem.yaml", "problem.front.csv", "--row", 2).out
    assert {"reliability", "low", "high", "samples"} <= set(
        cli("simulate", "problem.yaml", "problem.front.csv", "--row", 2, "--json").json
    )
    assert "already exists" in cli("init").err
    assert "Did you mean 'fyffe_mixed'" in cli("init", "fyffe_mixd").err
    assert "from 1 to 46" in cli("evaluate", "problem.yaml", "problem.front.csv", "--row", 47).err


@pytest.mark.parametrize("algorithm", ["nsga2", "nsga3"])
def test_a_seed_repeats_byte_for_byte_and_rows_evaluate_back(algorithm, tmp_path):
    """Without the local search, which would find the same exact front from any seed."""
    settings = "--algorithm", f"{{type: {algorithm}, local_search: none}}", "--generations", 10, "-o", "-"
    first, again, other = (run_rrap("optimize", FYFFE, *settings, "--seed", seed).stdout for seed in (7, 7, 8))
    assert first == again != other
    (path := tmp_path / "front.csv").write_text(first)
    system = bundled("fyffe_mixed")
    assert first.startswith("reliability,unreliability,cost,weight,s1,")
    for number, row in enumerate(csv.DictReader(first.splitlines()), 1):
        result = rrap.evaluate(system, path, row=number)
        assert result.feasible
        assert [result.reliability, result.unreliability, *result.resources.values()] == list(
            map(float, list(row.values())[:4])
        )


def test_options_override_the_file(cli):
    facts = cli(
        "optimize", LOOP, "--objectives", "cost", "--min", "reliability=0.999", "--max", "Weight=90", "--json"
    ).json
    assert {key: facts[key] for key in ("algorithm", "seed", "points", "proven", "gap")} == {
        "algorithm": "exact",
        "seed": 1,
        "points": 1,
        "proven": True,
        "gap": 0,
    }
    result = cli("evaluate", LOOP, facts["output"], "--json").json
    assert result["feasible"] and result["reliability"] >= 0.999 and result["resources"]["weight"] <= 90
    assert 0 < result["subsystems"]["pump"]["unreliability"] < result["unreliability"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--max", "cots=3"], "Did you mean 'cost'"),
        (["--max", "130"], "NAME=VALUE"),
        (["--algorithm", "nsga"], "Did you mean 'nsga"),
        (["--population", "0"], "algorithm.population"),
        (["--time-limit", "nan"], "finite"),
        (["--plot", "x.gif"], ".png"),
        (["-o", "missing/x.csv"], "Create the folder"),
        (["-o", "."], "it is a folder"),
        (["-o", "p.yaml"], "would overwrite an input file"),
        (["--report", "link"], "would overwrite an input file"),
        (["-o", "x.csv", "--checkpoint", "x.csv"], "would overwrite the front"),
    ],
)
def test_bad_options_are_found_before_the_search(cli, tmp_path, monkeypatch, arguments, says):
    monkeypatch.delattr("rrap.api.search")
    os.link(shutil.copy(LOOP, tmp_path / "p.yaml"), tmp_path / "link")
    result = cli("optimize", "p.yaml", *arguments)
    assert (result.code, says in result.err) == (2, True), result.err
    assert sorted(os.listdir()) == ["link", "p.yaml"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--max", "cost=20"], ["cost has max 20", "the least that would do", "is 34."]),
        (["--max", "cost=20", "--algorithm", "nsga2"], ["is 34."]),
        (
            ["--min", "reliability=0.995"],
            ["reliability has min 0.995", "is 0.9926581095.", "weight has max 170"],
        ),
        (["--max", "cost=34", "--max", "weight=68"], ["conflict", "cost has max 34", "weight has max 68"]),
        (["--max", "cost=20", "--max", "weight=20"], ["Relax each", "is 34.", "is 68."]),
    ],
)
def test_nothing_feasible(cli, tmp_path, arguments, says):
    (tmp_path / "front.csv").write_text("earlier")
    result = cli("optimize", FYFFE, "-o", "front.csv", *arguments)
    assert result.code == 3
    assert all(words in result.err for words in says), result.err
    assert (tmp_path / "front.csv").read_text() == "earlier"


def test_a_write_that_fails_leaves_the_earlier_front(cli, tmp_path, monkeypatch):
    def full(front, file):
        file.write("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("rrap.write.front_csv.write_front", full)
    (tmp_path / "front.csv").write_text("earlier")
    assert "No space left" in cli("optimize", LOOP, "-o", "front.csv").err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


# Sends itself Ctrl-C once the search has been at work for a while.
INTERRUPT = """
import os, signal, sys, threading
from rrap import api, cli
search, timer = api.search, threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
api.search = lambda system, path, _: search(system, path, lambda *_: timer.ident or timer.start())
sys.exit(cli.main())
"""


@posix
@pytest.mark.parametrize("algorithm", ["exact", "nsga2"])
def test_ctrl_c_saves_the_best_so_far(algorithm, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(grid_network(5, 5)))
    command = [
        sys.executable,
        "-c",
        INTERRUPT,
        "optimize",
        "p.json",
        "--algorithm",
        algorithm,
        "--generations",
        "999999",
        "--json",
    ]
    result = subprocess.run(
        command,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    facts, rows = (
        json.loads(result.stdout),
        list(csv.DictReader((tmp_path / "p.front.csv").read_text().splitlines())),
    )
    assert (result.returncode, facts["proven"], facts["interrupted"]) == (130, False, True)
    assert [row["proven"] for row in rows] == ["false"] * facts["points"]


@posix
def test_a_killed_run_resumes_to_the_same_result(tmp_path):
    arguments = [
        "optimize",
        PROBLEMS / "hybrid_p1.yaml",
        "--algorithm",
        "{type: nsga3, local_search: none}",
        "--generations",
        "150",
        "-o",
        "-",
    ]
    with subprocess.Popen(
        [*RRAP, *arguments, "--checkpoint", tmp_path / "state"], stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and not (tmp_path / "state").exists():
            time.sleep(0.02)
        process.kill()
    resumed = run_rrap(*arguments, "--checkpoint", tmp_path / "state")
    assert "Resumed" in resumed.stderr and "generation 150" not in resumed.stderr
    assert resumed.stdout == run_rrap(*arguments).stdout


@posix
def test_a_terminal_gets_a_progress_bar(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*RRAP, "optimize", FYFFE],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:
            os.close(ours)
        assert b"computing options" in shown
        assert b"\x1b" not in process.stdout.read()


def test_no_writable_cache_odd_paths_and_two_runs_at_once(tmp_path):
    """Files stand where the cache folders would be, which stops root too."""
    install, folder, blocked = tmp_path / "site", tmp_path / "prójekt 系统", tmp_path / "file"
    shutil.copytree(ROOT / "src" / "rrap", install / "rrap", ignore=shutil.ignore_patterns("__pycache__"))
    for path in (install / "rrap" / "kernels" / "__pycache__", blocked):
        path.touch()
    folder.mkdir()
    (folder / "tête.csv").write_text("subsystem,reliability,cost\nßé,0.9,1\n", "utf-8")
    (folder / "ü.yaml").write_text("table: tête.csv\ndefaults: {max_units: 3}", "utf-8")
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    environment |= {"PYTHONPATH": str(install), "PYTHONIOENCODING": "ascii"}
    runs = [
        subprocess.Popen(
            [*RRAP, "optimize", folder / "ü.yaml"], cwd=tmp_path, env=environment, stdout=subprocess.DEVNULL
        )
        for _ in range(2)
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert len((tmp_path / "ü.front.csv").read_text("utf-8").splitlines()) == 4
    assert not list(tmp_path.rglob("*.nbi"))
