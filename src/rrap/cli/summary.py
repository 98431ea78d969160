"""A front and a design, as the terminal shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rrap.cli.terminal import table

if TYPE_CHECKING:
    from rrap.model import Design, Evaluation, Front, System

_MOST_SUBSYSTEMS = 20
"""With more, the summary of a front leaves out the design at its knee."""


def design_table(system: System, design: Design, evaluation: Evaluation | None = None) -> str:
    """The units of each subsystem, with its unreliability if there is an `evaluation`; then the variables."""
    from rrap.model.notation import describe
    from rrap.write import words

    rows = []
    for subsystem in system.subsystems:
        row: list[object] = [subsystem.name, describe(subsystem, design.subsystems[subsystem.name])]
        if evaluation:
            row.append(evaluation.subsystems[subsystem.name].unreliability)
        row.append(words.additions(subsystem, design.subsystems[subsystem.name]) if system.is_upgrade else "")
        rows.append(row)
    text = table(["subsystem", "units", "unreliability", ""] if evaluation else None, rows, 200)
    variables = [(name, f"{value:.10g}") for name, value in design.variables.items()]
    return f"{text}\n\n{table(None, variables)}" if variables else text


def _remarks(front: Front, knee_row: int) -> dict[int, str]:
    """The rows worth showing, each with what is special about it, if anything."""
    from rrap.measures.catalogue import objectives_of
    from rrap.write import words

    remarks = dict.fromkeys((0, len(front) // 2, 3 * len(front) // 4, len(front) - 1), "")
    if len(front) == 1:
        return remarks
    if resources := [name for name in front.system.objectives if name in front.resources]:
        remarks[0] = f"least {resources[0]}"
    remarks[knee_row] = "the knee"

    measures = [quantity for quantity in objectives_of(front.system) if quantity.is_measure]
    best_rows = {quantity: int(quantity.minimised(front.values).argmin()) for quantity in measures}
    for quantity, row in best_rows.items():
        remarks[row] = f"best {quantity.label}"
    most_reliable = int(front.unreliability.argmin())
    if "reliability" in front.system.objectives or not remarks.get(most_reliable):
        remarks[most_reliable] = "most reliable"
    # One design may be the best in several measures.
    for quantity, row in best_rows.items():
        remark = f"best {quantity.label}"
        if quantity.name not in words.BUILT_IN and remark not in remarks[row].split(", "):
            remarks[row] += f", {remark}"
    return remarks


def _front_table(front: Front, remarks: dict[int, str]) -> str:
    from rrap.write import words

    figures = words.figures(front.system, front.values)
    rows = []
    for row, remark in sorted(remarks.items()):
        amounts = [words.amount(values[row]) for values in figures.values()]
        q = front.unreliability[row]
        rows.append([row + 1, *amounts, words.reliability(front.reliability[row], q), words.odds(q), remark])
    return table(["row", *figures, "reliability", "", ""], rows)


def front_summary(front: Front) -> str:
    """What was found and whether it is proven, a few of the rows, and the design at the knee."""
    from rrap.analysis.front import knee
    from rrap.write import words

    system = front.system
    knee_row = knee(front)
    found = f"{words.count(len(front), 'design')} by {front.algorithm} in {front.seconds:.2f} s."
    lines = [f"{system.name}: {found}" if system.name else found, words.verdict(front), *front.notes]
    lines += [*words.mission_lines(system), ""]
    lines += [_front_table(front, _remarks(front, knee_row)), ""]
    if len(system.subsystems) <= _MOST_SUBSYSTEMS:
        lines += [f"Row {knee_row + 1}:", design_table(system, front.designs[knee_row]), ""]
    return "\n".join(lines)
