"""`rrap optimize`."""

import io
import os
import shlex
import sys
from collections.abc import Mapping
from contextlib import redirect_stderr
from typing import TYPE_CHECKING, Annotated, TextIO

from typer import Option

from rrap.cli.arguments import Json, inline, takes_system
from rrap.cli.saving import save_front
from rrap.cli.stopping import last_words, stoppable
from rrap.cli.terminal import print_json, progress, table
from rrap.errors import InputError
from rrap.model import Interrupted

if TYPE_CHECKING:
    from rrap.model import Front, System


def _summary(front: "Front") -> str:
    from rrap.analysis.front import knee
    from rrap.cli.evaluate import design_table
    from rrap.measures.catalogue import objectives_of
    from rrap.write import words

    system, bend = front.system, knee(front)
    best = int(front.unreliability.argmin())
    remarks = {row: "" for row in (len(front) // 2, 3 * len(front) // 4, len(front) - 1)}
    if len(front) > 1:
        least = next((name for name in system.objectives if name in front.resources), None)
        remarks |= {0: f"least {least}" if least else "", bend: "the knee"}
        for quantity in objectives_of(system):
            if quantity.is_measure:
                remarks[int(quantity.minimised(front.values).argmin())] = f"best {quantity.label}"
        if "reliability" in system.objectives or not remarks.get(best):
            remarks[best] = "most reliable"
    figures = words.figures(system, front.values)
    rows = [
        (
            row + 1,
            *(words.amount(values[row]) for values in figures.values()),
            words.reliability(front.reliability[row], front.unreliability[row]),
            words.odds(front.unreliability[row]),
            remarks[row],
        )
        for row in sorted(remarks)
    ]
    found = f"{words.count(len(front), 'design')} by {front.algorithm} in {front.seconds:.2f} s"
    lines = [
        f"{system.name}: {found}." if system.name else f"{found}.",
        words.verdict(front),
        *front.notes,
        "",
    ]
    lines += [table(["row", *figures, "reliability", "", ""], rows), ""]
    if len(system.subsystems) <= 20:
        lines += [f"Row {bend + 1}:", design_table(system, front.designs[bend]), ""]
    return "\n".join(lines)


def _search(system: "System", checkpoint: str | None) -> "tuple[Front, bool]":
    from rrap import api

    try:
        with progress("computing options (a first run also compiles)") as update:
            return api.search(
                system,
                checkpoint,
                lambda run, done: update(done, f"{run.algorithm_name}: {run.evaluations:,} evaluations"),
            ), False
    except Interrupted as stop:
        # The search for the limit at fault has fronts too, but of other problems.
        if stop.front is None or stop.front.system is not system:
            print("Interrupted before a feasible design was found; nothing was written.", file=sys.stderr)
            raise
        return stop.front, True


def _free_streams(files: Mapping[str, str | None], prints_csv: bool, as_json: bool) -> tuple[TextIO, TextIO]:
    """Where the summary and the warnings can go without corrupting an output. `files` maps roles to paths."""
    from rrap.write.paths import leads_to

    on_stdout = [role for role, path in files.items() if path and leads_to(path, 1)]
    on_stderr = [role for role, path in files.items() if path and leads_to(path, 2)]
    if prints_csv:
        on_stdout.insert(0, "the CSV")
    if as_json:
        on_stdout.append("the JSON")
    for name, roles in (("output", on_stdout), ("error", on_stderr)):
        if len(roles) > 1:
            mend = "Give -o a file." if prints_csv else f"Give {roles[0]} a file of its own."
            raise InputError(f"{roles[0]} and {roles[1]} cannot both go to standard {name}. {mend}")
    if on_stdout and on_stderr:
        nowhere = io.StringIO()
        return nowhere, nowhere
    summary = sys.stderr if on_stdout else sys.stdout
    messages = sys.stdout if on_stderr else sys.stderr
    return summary, messages


@takes_system
@stoppable()
def optimize(
    system: "System",
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The front as CSV, by default PROBLEM.front.csv; - prints it.",
        ),
    ] = None,
    algorithm: Annotated[
        str | None,
        Option(metavar="NAME", help="auto (the default), exact, nsga2, ...; or YAML with settings."),
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="By default 1.")] = None,
    population: Annotated[int | None, Option(metavar="N", help="By default, by the size of the problem.")] = None,
    generations: Annotated[int | None, Option(metavar="N", help="By default, until the front stops improving.")] = None,
    evaluations: Annotated[int | None, Option(metavar="N", help="Stop after this many designs.")] = None,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop then, with the best so far.")] = None,
    checkpoint: Annotated[str | None, Option(metavar="FILE", help="Save an NSGA run here, and resume from it.")] = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Draw the front as .png, .svg or .pdf.")] = None,
    report: Annotated[str | None, Option(metavar="FILE.html", help="Write a page to explore the front.")] = None,
    as_json: Json = False,
) -> None:
    """Find the front of best designs, and write it as CSV."""
    from rrap import api
    from rrap.write.paths import check_outputs
    from rrap.write.plot import plot_format

    settings = {
        "seed": seed,
        "population": population,
        "generations": generations,
        "evaluations": evaluations,
    }
    system = api.configure(
        system, inline(algorithm, "--algorithm") if algorithm else None, time_limit=time_limit, **settings
    )
    output = output or f"{os.path.splitext(os.path.basename(system.sources[0][0]))[0]}.front.csv"
    files = {"the front": None if output == "-" else output, "the plot": plot, "the report": report}
    outputs = {**files, "the checkpoint": checkpoint}
    summary_stream, message_stream = _free_streams(outputs, output == "-", as_json)
    check_outputs(outputs, system)
    if plot:
        plot_format(plot)

    with redirect_stderr(message_stream):
        front, interrupted = _search(system, checkpoint)
        save_front(front, output)
        if plot:
            api.write_plot(front, plot)
        if report:
            from rrap.write.report import write_report

            write_report(front, report, shlex.join(["rrap", *sys.argv[1:]]))

    with last_words():
        if as_json:
            for note in front.notes:
                print(note, file=message_stream)
            facts = {
                name: getattr(front, name)
                for name in ("algorithm", "seed", "proven", "gap", "evaluations", "seconds", "notes")
            }
            print_json({**facts, "points": len(front), "interrupted": interrupted, "output": output})
        else:
            written = [f"{role.capitalize()} is in {path}" for role, path in files.items() if path]
            print(_summary(front), *written, sep="\n", file=summary_stream)
