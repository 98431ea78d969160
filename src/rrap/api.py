"""What the commands do, as functions."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from rrap.errors import InputError, Place
from rrap.model import Design, Evaluation, Front, Spec, System
from rrap.plugins.create import class_of, create, mentions, plugin_kind
from rrap.plugins.registry import current
from rrap.plugins.search import Algorithm
from rrap.read.nodes import Faults, from_data
from rrap.read.overrides import adjust
from rrap.read.problem import TABLE_SUFFIXES, build_problem, load_problem
from rrap.read.specs import parse_spec
from rrap.read.text import Source, warn
from rrap.sizes import MAX_FRONT_BYTES
from rrap.write.paths import check_outputs

if TYPE_CHECKING:
    from rrap.analysis.simulation import Simulation
    from rrap.solvers.state.run import SearchRun

FilePath: TypeAlias = str | os.PathLike[str]
AlgorithmLike: TypeAlias = str | Mapping[str, Any] | Algorithm
DesignLike: TypeAlias = Design | Mapping[str, Any] | FilePath


def load(path: FilePath, **keys: Any) -> System:
    """Read a problem file, or a table of components alone.

    `keys` replace the file's top-level keys, except that `defaults` and `table` are merged with the file's.
    """
    return load_problem(path, keys)


def build(problem: Mapping[str, Any] | None = None, /, **keys: Any) -> System:
    """A system from what a problem file would hold: as a mapping, as keyword arguments, or both."""
    return build_problem({**(problem or {}), **keys})


def register(plugin: object) -> None:
    """Add a module or object with `rrap.hookimpl` functions to this process, without installing it."""
    current().add(plugin, getattr(plugin, "__name__", type(plugin).__name__))


def _algorithm(spec: Spec, algorithm: AlgorithmLike | None, settings: Mapping[str, Any]) -> Spec:
    if algorithm is not None:
        chosen = parse_spec(Algorithm, from_data(algorithm), default=spec.type)
        # Another algorithm keeps those of the file's settings that it takes, such as the seed.
        takes = class_of(Algorithm, chosen).model_fields
        kept = {name: value for name, value in spec.parameters.items() if name in takes}
        spec = replace(chosen, parameters=kept | dict(chosen.parameters))
    fields = class_of(Algorithm, spec).model_fields
    parts = {name for name, field in fields.items() if plugin_kind(mentions(field.annotation))}
    # None switches a part off. For any other setting it means no change.
    given = {name: value for name, value in settings.items() if value is not None or name in parts}
    spec = replace(spec, parameters={**spec.parameters, **from_data(given).data()})
    create(Algorithm, spec)
    return spec


def configure(system: System, algorithm: AlgorithmLike | None = None, **settings: Any) -> System:
    """The system with another algorithm or other settings; None switches a part off, or leaves a setting."""
    return replace(system, algorithm=_algorithm(system.algorithm, algorithm, settings))


def search(
    system: System,
    checkpoint: FilePath | None = None,
    watch: Callable[[SearchRun, float | None], None] | None = None,
) -> Front:
    from rrap.solvers.solve import NothingFeasible, solve

    try:
        return solve(system, None if checkpoint is None else os.fspath(checkpoint), watch)
    except NothingFeasible as failure:
        from rrap.solvers.diagnose import diagnose

        raise diagnose(failure) from None


def optimize(
    system: System,
    algorithm: AlgorithmLike | None = None,
    *,
    objectives: Iterable[str] | None = None,
    min: Mapping[str, float] | None = None,
    max: Mapping[str, float] | None = None,
    pessimistic: bool | None = None,
    checkpoint: FilePath | None = None,
    **settings: Any,
) -> Front:
    """Find the front. Arguments override the system's own.

    `settings` are the algorithm's parameters; all take `seed`, `population`, `generations`, `evaluations` and
    `time_limit`. Raises `InfeasibleError` if no design meets the limits, and `Interrupted` on Ctrl-C.
    """
    system = configure(adjust(system, objectives, min, max, pessimistic), algorithm, **settings)
    check_outputs({"the checkpoint": checkpoint}, system)
    return search(system, checkpoint)


def read_design(system: System, design: DesignLike, row: int | None = None) -> Design:
    """From a design, the mapping that a design file holds, a design file, or a front and a `row` from 1."""
    from rrap.read import design as designs

    faults = Faults()
    if isinstance(design, Design | Mapping):
        return designs.read_design(
            from_data(design.to_dict() if isinstance(design, Design) else design), system, faults
        )
    if row is None and not os.fspath(design).lower().endswith(TABLE_SUFFIXES):
        from rrap.read.yaml_tree import read_yaml

        return designs.read_design(read_yaml(Source.read(design), faults), system, faults)

    from rrap.read.front import read_row
    from rrap.scoring.evaluation import AppliedDesign

    found, written = read_row(Source.read(design, MAX_FRONT_BYTES), row, system)
    instance = AppliedDesign(system, found)
    q = float(instance.prepared.diagram.probabilities(instance.unreliability[None])[0][0])
    if written and abs(q - written) > 0.01 * written:
        message = f"the row says unreliability {written:.6g}, but its design has {q:.6g} in this problem."
        warn(
            f"{message} Has the problem or an option changed, or a spreadsheet rounded the row?",
            Place(os.fspath(design)),
        )
    return found


def evaluate(system: System, design: DesignLike, *, row: int | None = None) -> Evaluation:
    """What one design achieves.

    `design` is a `Design`, the mapping that a design file holds, a design file, or a front with `row` (from 1).
    """
    from rrap.scoring.evaluation import AppliedDesign

    return AppliedDesign(system, read_design(system, design, row)).evaluation()


def analyze(
    system: System,
    design: DesignLike | None = None,
    *,
    row: int | None = None,
    samples: int = 2000,
    seed: int = 1,
) -> dict[str, Any]:
    """Structure, importance, life and uncertainty, as `rrap analyze --json` prints them.

    `samples` and `seed` are for uncertain failure rates.
    """
    from rrap.analysis.summary import summarise

    _check_sampling(samples, seed)
    return summarise(system, None if design is None else read_design(system, design, row), samples, seed)


def simulate(
    system: System, design: DesignLike, *, row: int | None = None, samples: int = 200_000, seed: int = 1
) -> Simulation:
    """Check a design by drawing the lives of its units, switches and voters."""
    from rrap.analysis import simulation

    _check_sampling(samples, seed)
    return simulation.simulate(system, read_design(system, design, row), samples, seed)


def _check_sampling(samples: int, seed: int) -> None:
    if samples < 1 or seed < 0:
        raise InputError("samples must be at least 1, and the seed at least 0.")


def write_csv(front: Front, path: FilePath) -> None:
    """Write the front as `rrap optimize` does: whole, or not at all."""
    from rrap.atomic import replacing
    from rrap.write.front_csv import write_front

    check_outputs({"the front": path}, front.system)
    with replacing(path) as file:
        write_front(front, file)


def write_plot(front: Front, path: FilePath) -> None:
    """Draw the front as PNG, SVG or PDF, by the name's ending."""
    from rrap.write import plot

    check_outputs({"the plot": path}, front.system)
    plot.write_plot(front, path)


def write_report(front: Front, path: FilePath) -> None:
    """Write the front and its designs as one HTML file that works offline."""
    from rrap.write import report

    check_outputs({"the report": path}, front.system)
    report.write_report(front, path)
