"""Time and peak memory on large inputs, each in a process of its own."""

import multiprocessing
import resource
import tempfile
import tracemalloc
from pathlib import Path

import yaml
from common import finish, grid_network, random_series, report, timed

import rrap


def grid():
    system = rrap.build(grid_network(6, 6))
    return (
        f"reliability {rrap.evaluate(system, {'subsystems': {s.name: 1 for s in system.subsystems}}).reliability:.6f}"
    )


def signature():
    return f"{len(rrap.analyze(rrap.build(grid_network(5, 5)))['survival_signature']['rows']):,} rows"


def optimum():
    return f"proven: {rrap.optimize(rrap.build(random_series(1, 1000)), objectives=['reliability']).proven}"


def measured(work):
    return *timed(work), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def reading(path):
    seconds = timed(lambda: rrap.load(path), 3)[1]
    tracemalloc.start()
    rrap.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def written(size, path):
    problem = random_series(1, size)
    rows = [[s["name"], *c.values()] for s in problem["subsystems"] for c in s["components"]]
    table = "subsystem,component,reliability,cost,weight\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    path.write_text(table if path.suffix == ".csv" else yaml.safe_dump(problem, default_flow_style=None))
    return path


if __name__ == "__main__":
    for what, work, megabytes in (
        ("a 6 x 6 grid of 60 links, compiled and evaluated", grid, 500),
        ("the signature of 40 links of three types", signature, 1000),
        ("one optimum of 1,000 subsystems", optimum, 1000),
    ):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            result, seconds, peak = pool.apply(measured, (work,))
        report(
            what,
            f"{result}; {seconds:.1f} s with imports, {peak:.0f} MB (target {megabytes})",
            peak < megabytes,
        )
    with tempfile.TemporaryDirectory() as folder:
        for name in ("problem.yaml", "parts.csv"):
            small, large = (reading(written(size, Path(folder, name))) for size in (1000, 10_000))
            time, memory = large[0] / small[0], large[1] / small[1]
            figures = (
                f"{large[0]:.1f} s and {large[1]:.0f} MB; {time:.1f} and {memory:.1f} times those of 1,000 (target 15)"
            )
            report(f"reading 10,000 subsystems from {name}", figures, max(time, memory) <= 15)
    finish()
