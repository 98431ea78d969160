"""`rrap optimize`."""

import os
import shlex
import sys
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from rrap.cli.arguments import Json, inline, takes_system
from rrap.cli.terminal import print_json, progress, table
from rrap.errors import Interrupted

if TYPE_CHECKING:
    from rrap.model import Front, System


def _summary(front: "Front") -> str:
    from rrap.analysis.front import knee
    from rrap.cli.evaluate import design_table
    from rrap.io import words

    system, bend = front.system, knee(front)
    best = int(front.unreliability.argmin())
    remarks = {row: "" for row in (len(front) // 2, 3 * len(front) // 4, len(front) - 1)}
    if len(front) > 1:
        least = next((name for name in system.objectives if name in front.resources), None)
        remarks |= {0: f"least {least}" if least else "", bend: "the knee", best: "most reliable"}
    figures = {**front.resources, **({} if front.mttf is None else {"MTTF": front.mttf})}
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
                lambda run, done: update(done, f"{run._name}: {run.evaluations:,} evaluations"),
            ), False
    except Interrupted as stop:
        if stop.front is None:
            print("Interrupted before a feasible design was found; nothing was written.", file=sys.stderr)
            raise Exit(130) from None
        return stop.front, True


@takes_system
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
    from rrap.errors import InputError
    from rrap.io.output import check_outputs
    from rrap.io.plot import plot_format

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
    if output == "-" and as_json:
        raise InputError("the CSV and the JSON cannot both go to standard output. Give -o a file.")
    files = {"the front": None if output == "-" else output, "the plot": plot, "the report": report}
    check_outputs({**files, "the checkpoint": checkpoint}, system)
    if plot:
        plot_format(plot)

    front, interrupted = _search(system, checkpoint)
    if output == "-":
        from rrap.io.front_csv import write_front

        getattr(sys.stdout, "reconfigure", dict)(encoding="utf-8", newline="")
        write_front(front, sys.stdout)
    else:
        api.write_csv(front, output)
    if plot:
        api.write_plot(front, plot)
    if report:
        from rrap.io.report import write_report

        write_report(front, report, shlex.join(["rrap", *sys.argv[1:]]))

    if as_json:
        print(*front.notes, sep="\n", end="\n" * bool(front.notes), file=sys.stderr)
        facts = {
            name: getattr(front, name)
            for name in ("algorithm", "seed", "proven", "gap", "evaluations", "seconds", "notes")
        }
        print_json({**facts, "points": len(front), "interrupted": interrupted, "output": output})
    else:
        written = [f"{role.capitalize()} is in {path}" for role, path in files.items() if path]
        print(_summary(front), *written, sep="\n", file=sys.stderr if output == "-" else sys.stdout)
    if interrupted:
        raise Exit(130)
