"""A comparison: its runs, and the folder that keeps them."""

from __future__ import annotations

import itertools
import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from rrap.atomic import replacing
from rrap.compare import cluster, workers
from rrap.compare.metrics import Yardstick
from rrap.compare.task import FORMAT, Result, Task
from rrap.errors import InputError
from rrap.measures.catalogue import objectives_of
from rrap.model import Spec, System
from rrap.version import VERSION
from rrap.write.paths import check_outputs


def _with_algorithm(system: System, spec: Spec, **settings: int) -> System:
    return replace(system, algorithm=Spec(spec.type, {**spec.parameters, **settings}))


def _prepare_folder(folder: Path, systems: Iterable[System]) -> None:
    """Raises now what writing the results would raise later."""
    try:
        (folder / "runs").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder '{folder}': {error.strerror}. Choose another with -o.") from None
    names = ("runs.csv", "summary.csv", "convergence.png", "runs/x")
    check_outputs({f"the comparison's {name}": folder / name for name in names}, *systems)


def _start(tasks: list[Task], jobs: int, scheduler: str | None) -> workers.Finished:
    if scheduler:
        return cluster.on_dask(tasks, scheduler)
    if jobs > 1:
        return workers.on_processes(tasks, jobs)
    return workers.here(tasks)


class Study:
    """Every algorithm on every problem with every seed. Runs that the folder already holds are not run again."""

    def __init__(
        self,
        systems: Mapping[str, System],
        algorithms: Mapping[str, Spec],
        seeds: Sequence[int],
        budget: int,
        folder: Path,
    ) -> None:
        self.systems = systems
        self.algorithms = algorithms
        self.folder = folder
        self.tasks: list[Task] = []
        self.references: dict[str, Task] = {}
        """For each problem, the run that tries for the exact front."""
        for problem, system in systems.items():
            for (label, spec), seed in itertools.product(algorithms.items(), seeds):
                configured = _with_algorithm(system, spec, seed=seed, evaluations=budget)
                self.tasks.append(Task(problem, label, seed, configured))
            # With a budget of one evaluation, auto gives the proof where that is affordable and otherwise gives up.
            self.references[problem] = Task(problem, "", 0, _with_algorithm(system, Spec("auto"), evaluations=1))
        _prepare_folder(folder, systems.values())
        self.results: dict[str, Result] = {}
        """By `Task.key`."""
        for task in (*self.references.values(), *self.tasks):
            if stored := self._stored(task):
                self.results[task.key] = stored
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
        distinct = {task.key: task for task in (*self.references.values(), *self.tasks)}
        todo = [task for key, task in distinct.items() if key not in self.results]
        if not todo:
            return
        with closing(_start(todo, jobs, scheduler)) as finished:
            for count, (task, result) in enumerate(finished, 1):
                # Workers with any other version are refused.
                result["version"] = VERSION
                self.results[task.key] = result
                if result["status"] != "failed":
                    with replacing(self._path(task)) as file:
                        json.dump(result, file)
                advance(count / len(todo))

    def done(self, problem: str) -> list[tuple[Task, Result]]:
        """The runs on a problem that found a front."""
        pairs = ((task, self.results.get(task.key, {})) for task in self.tasks if task.problem == problem)
        return [(task, result) for task, result in pairs if result.get("status") == "done"]

    def yardstick(self, problem: str) -> Yardstick | None:
        """What the runs on a problem are judged against; None until one has found a front."""
        fronts = [np.array(result["objectives"]) for _, result in self.done(problem)]
        reference = self.results.get(self.references[problem].key, {})
        exact = np.array(reference["objectives"]) if reference.get("proven") else None
        return Yardstick(fronts, exact, objectives_of(self.systems[problem])) if fronts else None
