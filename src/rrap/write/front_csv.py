"""The front as CSV."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from typing import IO, Any

from rrap.model import Design, Front, Option, Subsystem
from rrap.model.notation import as_text, describe, design_columns

_BEFORE_THE_DESIGN = ("reliability", "unreliability", "mttf")
"""The columns of any other measure come last, so that no older column moves."""


def as_number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def write_rows(file: IO[str], header: list[str], rows: Iterable[list[str]]) -> None:
    # Where the list separator is a semicolon, an unquoted one would start a new cell, and perhaps a formula.
    quoting: Any = csv.QUOTE_ALL if any(";" in name for name in header) else csv.QUOTE_MINIMAL
    csv.writer(file, lineterminator="\n", quoting=quoting).writerow(map(as_text, header))
    csv.writer(file, lineterminator="\n").writerows(rows)


def write_front(front: Front, file: IO[str]) -> None:
    system, texts = front.system, dict[int, tuple[Option, str]]()
    values = front.values
    first = ["reliability", "unreliability", *system.resource_names, *(["mttf"] if front.mttf is not None else [])]
    last = [name for name in front.measures if name not in _BEFORE_THE_DESIGN]

    def cell(subsystem: Subsystem, option: Option) -> str:
        if id(option) not in texts:
            texts[id(option)] = option, as_text(describe(subsystem, option))
        return texts[id(option)][1]

    def row(index: int, design: Design) -> list[str]:
        return [
            *(as_number(values[name][index]) for name in first),
            *(cell(subsystem, design.subsystems[subsystem.name]) for subsystem in system.subsystems),
            *(as_number(design.variables[variable.name]) for variable in system.variables),
            "true" if front.proven else "false",
            *(as_number(values[name][index]) for name in last),
        ]

    write_rows(
        file,
        [*first, *design_columns(system, last), "proven", *last],
        (row(*item) for item in enumerate(front.designs)),
    )
