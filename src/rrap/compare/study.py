"""A comparison: its runs, the folder that keeps them, and the tables made from them."""

from __future__ import annotations

import json
import statistics
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rrap.atomic import replacing
from rrap.compare import cluster, workers
from rrap.compare.metrics import Yardstick, leading
from rrap.compare.task import FORMAT, Result, Task
from rrap.errors import InputError
from rrap.measures.catalogue import objectives_of
from rrap.model import Spec, System
from rrap.model.notation import as_text
from rrap.version import VERSION
from rrap.write.front_csv import as_number, write_rows
from rrap.write.paths import check_outputs

Row = dict[str, Any]
_MEASURES = ("evaluations", "seconds", "hypervolume", "igd_plus", "excess")
RUN_COLUMNS = (
    "problem",
    "algorithm",
    "seed",
    "status",
    "points",
    "proven",
    "measure",
    "best",
    "unreliability",
    *_MEASURES,
    "error",
    "version",
)
SUMMARY_COLUMNS = (
    "problem",
    "algorithm",
    "runs",
    "failed",
    "infeasible",
    "measure",
    "best",
    "median",
    "worst",
    "spread",
    *_MEASURES,
    "mpi_percent",
)


class Study:
    def __init__(
        self,
        systems: Mapping[str, System],
        algorithms: Mapping[str, Spec],
        seeds: Sequence[int],
        budget: int,
        folder: Path,
    ) -> None:
        self.systems, self.algorithms, self.folder = systems, algorithms, folder
        self.tasks = [
            Task(
                problem,
                label,
                seed,
                replace(
                    system,
                    algorithm=Spec(spec.type, {**spec.parameters, "seed": seed, "evaluations": budget}),
                ),
            )
            for problem, system in systems.items()
            for label, spec in algorithms.items()
            for seed in seeds
        ]
        # With a budget of one evaluation, auto gives the proof where that is affordable and otherwise gives up.
        self.references = {
            name: Task(name, "", 0, replace(system, algorithm=Spec("auto", {"evaluations": 1})))
            for name, system in systems.items()
        }
        try:
            (folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder '{folder}': {error.strerror}. Choose another with -o.") from None
        outputs = {
            f"the comparison's {name}": folder / name
            for name in ("runs.csv", "summary.csv", "convergence.png", "runs/x")
        }
        check_outputs(outputs, *systems.values())
        self.results = {
            task.key: found for task in (*self.references.values(), *self.tasks) if (found := self._stored(task))
        }
        self.reused = sum(task.key in self.results for task in self.tasks)

    def other_versions(self) -> Counter[str | None]:
        """How many runs each other version of rrap made. None stands for runs that do not record theirs."""
        versions = (self.results[task.key].get("version") for task in self.tasks if task.key in self.results)
        return Counter(version for version in versions if version != VERSION)

    def _path(self, task: Task) -> Path:
        return self.folder / "runs" / f"{task.key}.json"

    def _stored(self, task: Task) -> Result | None:
        try:
            result = json.loads(self._path(task).read_bytes())
        except (OSError, ValueError):
            return None
        return result if isinstance(result, dict) and result.get("format") == FORMAT else None

    def run(self, jobs: int, scheduler: str | None, advance: Callable[[float], None]) -> None:
        """Each run is stored as it finishes. A failed one is not, so that the next time tries it again."""
        todo = list(
            {
                task.key: task for task in (*self.references.values(), *self.tasks) if task.key not in self.results
            }.values()
        )
        if not todo:
            return
        finished = (
            cluster.on_dask(todo, scheduler)
            if scheduler
            else workers.on_processes(todo, jobs)
            if jobs > 1
            else workers.here(todo)
        )
        with closing(finished):
            for count, (task, result) in enumerate(finished, 1):
                # Workers with any other version are refused.
                result["version"] = VERSION
                self.results[task.key] = result
                if result["status"] != "failed":
                    with replacing(self._path(task)) as file:
                        json.dump(result, file)
                advance(count / len(todo))

    def done(self, problem: str) -> list[tuple[Task, Result]]:
        pairs = ((task, self.results.get(task.key, {})) for task in self.tasks if task.problem == problem)
        return [(task, result) for task, result in pairs if result.get("status") == "done"]

    def yardstick(self, problem: str) -> Yardstick | None:
        fronts = [np.array(result["objectives"]) for _, result in self.done(problem)]
        reference = self.results.get(self.references[problem].key, {})
        exact = np.array(reference["objectives"]) if reference.get("proven") else None
        return Yardstick(fronts, exact, objectives_of(self.systems[problem])) if fronts else None

    def rows(self) -> list[Row]:
        yardsticks, rows = {problem: self.yardstick(problem) for problem in self.systems}, []
        for task in self.tasks:
            if (result := self.results.get(task.key)) is None:
                continue
            yardstick = yardsticks[task.problem]
            objectives = objectives_of(task.system)
            column = leading(objectives)
            quantity = objectives[column]
            row = {column: result.get(column) for column in RUN_COLUMNS}
            row |= {"problem": task.problem, "algorithm": task.algorithm, "seed": task.seed}
            row["measure"] = quantity.shown
            if result["status"] == "done" and yardstick:
                front = np.array(result["objectives"])
                best = float(quantity.from_minimised(front[:, column].min()))
                row |= {
                    "points": len(front),
                    "best": result.get(quantity.shown, best) if quantity.is_probability else best,
                    **yardstick.measures(front),
                }
            rows.append(row)
        return rows

    def write(self, name: str, columns: Sequence[str], rows: list[Row]) -> None:
        def cell(value: Any) -> str:
            if isinstance(value, str | None):
                return as_text(value or "")
            return as_number(value) if isinstance(value, float) else str(value).lower()

        with replacing(self.folder / name) as file:
            write_rows(file, list(columns), ([cell(row[column]) for column in columns] for row in rows))


def summarise(rows: list[Row], systems: Mapping[str, System]) -> list[Row]:
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row["problem"], row["algorithm"]), []).append(row)
    summary = []
    for (problem, algorithm), runs in groups.items():
        statuses, measure = [run["status"] for run in runs], runs[0]["measure"]
        objectives = objectives_of(systems[problem])
        quantity = objectives[leading(objectives)]
        line: Row = dict.fromkeys(SUMMARY_COLUMNS) | {
            "problem": problem,
            "algorithm": algorithm,
            "runs": len(runs),
            "measure": measure,
        }
        line |= {status: statuses.count(status) for status in ("failed", "infeasible")}
        if done := [run for run in runs if run["status"] == "done"]:
            values = sorted(
                (run["best"] for run in done), reverse=quantity.larger_is_better and not quantity.is_probability
            )
            line |= {"best": values[0], "median": statistics.median(values), "worst": values[-1]}
            line["spread"] = statistics.stdev(values) if len(values) > 1 else 0.0
            line |= {key: statistics.fmean(run[key] for run in done) for key in _MEASURES if done[0][key] is not None}
            if quantity.is_probability and values[0]:
                leader = min(row["best"] for row in rows if row["problem"] == problem and row["status"] == "done")
                line["mpi_percent"] = 100 * (1 - leader / values[0])
        summary.append(line)
    return summary
