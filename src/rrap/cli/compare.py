"""`rrap compare`."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from rrap.cli.arguments import Json, Maxima, Minima, Objectives, inline, limits
from rrap.cli.terminal import print_json, progress, table
from rrap.errors import InputError

if TYPE_CHECKING:
    from rrap.model import Spec


def _seeds(text: str) -> list[int]:
    if not re.fullmatch(r"[0-9]{1,9}(-[0-9]{1,9})?(,[0-9]{1,9}(-[0-9]{1,9})?)*", text):
        raise InputError(f"--seeds takes a count such as 10, or seeds such as 1,2,5-8, not '{text}'.")
    spans = [("1", text)] if text.isdigit() else [(part.split("-")[0], part.split("-")[-1]) for part in text.split(",")]
    ranges = [range(int(first), int(last) + 1) for first, last in spans]
    if not all(ranges) or sum(map(len, ranges)) > 100_000:
        raise InputError("--seeds must name from 1 to 100,000 seeds, each range from low to high.")
    return list(dict.fromkeys(seed for span in ranges for seed in span))


def _algorithms(given: list[str]) -> "dict[str, Spec]":
    from rrap.io.nodes import from_data
    from rrap.io.specs import read_spec
    from rrap.plugins.search import Algorithm

    specs = {}
    for text in (part.strip() for item in given for part in ([item] if "{" in item else item.split(","))):
        named = re.fullmatch(r"([^={]+)=(.+)", text, re.DOTALL)
        value = named[2] if named else text
        spec = read_spec(Algorithm, from_data(inline(value, "--algorithm")))
        label = named[1] if named else spec.type if "{" in value else Path(value).stem
        if label in specs:
            raise InputError(
                f"two algorithms are called '{label}'. Name them, as in plain='{{type: nsga2, repair: none}}'."
            )
        specs[label] = spec
    return specs


def compare(
    problems: Annotated[list[str], Argument(metavar="PROBLEM...", help="Problem files.")],
    algorithms: Annotated[
        list[str] | None,
        Option(
            "--algorithms",
            "--algorithm",
            metavar="A,B",
            help="Names, YAML files or LABEL=YAML; may be repeated. By default nsga2,nsga3.",
        ),
    ] = None,
    seeds: Annotated[str, Option(metavar="N", help="How many, from 1; or a list such as 1,2,5-8.")] = "10",
    evaluations: Annotated[
        int, Option(min=1, metavar="N", help="The budget of each run, local search included.")
    ] = 20_000,
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="Runs already in it are kept.")] = Path(
        "comparison"
    ),
    jobs: Annotated[int, Option(min=1, metavar="N", help="Local processes.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")] = None,
    objectives: Objectives = None,
    maxima: Maxima = None,
    minima: Minima = None,
    as_json: Json = False,
) -> None:
    """Run algorithms on problems over several seeds, under one budget."""
    from rrap import api
    from rrap.compare.convergence import write_convergence
    from rrap.compare.study import RUN_COLUMNS, SUMMARY_COLUMNS, Study, summarise

    stems = [Path(path).stem for path in problems]
    systems = {
        stem if stems.count(stem) == 1 else path: api.adjust(api.load(path), objectives, limits(minima), limits(maxima))
        for stem, path in zip(stems, problems, strict=True)
    }
    study, interrupted = (
        Study(systems, _algorithms(algorithms or ["nsga2,nsga3"]), _seeds(seeds), evaluations, output),
        False,
    )
    if study.reused:
        print(
            f"Skipping {study.reused:,} of {len(study.tasks):,} runs, which are already done.",
            file=sys.stderr,
        )
    try:
        with progress(f"{len(study.tasks) - study.reused:,} runs") as update:
            study.run(jobs, scheduler, update)
    except KeyboardInterrupt:
        print("Interrupted. The same command continues from here.", file=sys.stderr)
        interrupted = True

    rows = study.rows()
    summary = summarise(rows)
    study.write("runs.csv", RUN_COLUMNS, rows)
    study.write("summary.csv", SUMMARY_COLUMNS, summary)
    if interrupted:
        raise Exit(130)
    write_convergence(study)
    failures = dict.fromkeys(f"{r['algorithm']} failed on {r['problem']}: {r['error']}" for r in rows if r["error"])
    for message in failures:
        print(f"warning: {message}", file=sys.stderr)
    if as_json:
        print_json({"runs": rows, "summary": summary, "skipped": study.reused, "output": str(output)})
    else:
        columns = [
            key for key in SUMMARY_COLUMNS if any(line[key] for line in summary) and key not in ("worst", "evaluations")
        ]
        cells = [["" if line[key] is None else line[key] for key in columns] for line in summary]
        print(
            table(columns, cells, len(cells)),
            f"\nThe runs, the summary and the plot are in {output}",
            sep="\n",
        )
    if all(row["error"] for row in rows):
        raise Exit(2)
