"""The front as CSV."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from typing import IO, Any

from rrap.model import Design, Front, Option, Subsystem, System
from rrap.model.notation import as_text, describe, design_columns


def _figures(system: System) -> list[str]:
    return ["reliability", "unreliability", *system.resource_names, *(["mttf"] if system.uses_mttf else [])]


def as_number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def write_rows(file: IO[str], header: list[str], rows: Iterable[list[str]]) -> None:
    # Where the list separator is a semicolon, an unquoted one would start a new cell, and perhaps a formula.
    quoting: Any = csv.QUOTE_ALL if any(";" in name for name in header) else csv.QUOTE_MINIMAL
    csv.writer(file, lineterminator="\n", quoting=quoting).writerow(map(as_text, header))
    csv.writer(file, lineterminator="\n").writerows(rows)


def write_front(front: Front, file: IO[str]) -> None:
    system, texts = front.system, dict[int, tuple[Option, str]]()
    columns = [front.reliability, front.unreliability, *front.resources.values()]
    columns += [] if front.mttf is None else [front.mttf]

    def cell(subsystem: Subsystem, option: Option) -> str:
        if id(option) not in texts:
            texts[id(option)] = option, as_text(describe(subsystem, option))
        return texts[id(option)][1]

    def row(index: int, design: Design) -> list[str]:
        return [
            *(as_number(column[index]) for column in columns),
            *(cell(subsystem, design.subsystems[subsystem.name]) for subsystem in system.subsystems),
            *(as_number(design.variables[variable.name]) for variable in system.variables),
            "true" if front.proven else "false",
        ]

    write_rows(
        file,
        [*_figures(system), *design_columns(system), "proven"],
        (row(*item) for item in enumerate(front.designs)),
    )
