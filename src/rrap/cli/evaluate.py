"""`rrap evaluate`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from rrap.cli.arguments import DESIGN, Json, Row, takes_system
from rrap.cli.terminal import print_json, table

if TYPE_CHECKING:
    from rrap.model import Design, Evaluation, System


def design_table(system: "System", design: "Design", evaluation: "Evaluation | None" = None) -> str:
    from rrap.model.notation import describe

    rows: list[list[object]] = [[s.name, describe(s, design.subsystems[s.name])] for s in system.subsystems]
    if evaluation:
        rows = [[*row, values.unreliability] for row, values in zip(rows, evaluation.subsystems.values(), strict=True)]
    text = table(["subsystem", "units", "unreliability"] if evaluation else None, rows, 200)
    values = [(name, f"{value:.10g}") for name, value in design.variables.items()]
    return f"{text}\n\n{table(None, values)}" if values else text


@takes_system
def evaluate(
    system: "System",
    design: Annotated[str, Argument(metavar="DESIGN", help=DESIGN)],
    row: Row = None,
    as_json: Json = False,
) -> None:
    """Compute what one design achieves."""
    from rrap import api
    from rrap.write import words

    result = api.evaluate(system, design, row=row)
    if as_json:
        facts = {**asdict(result), "design": result.design.to_dict(), "feasible": result.feasible}
        measures = facts.pop("measures")
        print_json(facts | {name: value for name, value in measures.items() if name not in facts})
        return
    q = result.unreliability
    print(f"Reliability {words.reliability(result.reliability, q)} (unreliability {q:.10g}): {words.odds(q)}.")
    print("It meets every limit." if result.feasible else f"Not feasible: {'; '.join(result.violations)}.")
    others = {name: value for name, value in result.measures.items() if name not in ("reliability", "unreliability")}
    figures = {**result.resources, **others}
    rows = [
        (name, words.amount(value), words.amount(result.slack[name]) if name in result.slack else "")
        for name, value in figures.items()
    ]
    if rows:
        print("", table(["", "total", "slack"], rows), sep="\n")
    print("", design_table(system, result.design, result), sep="\n")
