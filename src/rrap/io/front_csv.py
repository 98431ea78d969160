"""The front as CSV, and one of its rows as a design again."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterable
from itertools import groupby
from typing import IO, Any

from rrap.errors import InputError, Place
from rrap.io.design import read_design
from rrap.io.grid import column_letter, read_grid
from rrap.io.nodes import Faults, Node, from_data
from rrap.io.numbers import decimal_mark, number, readings
from rrap.io.text import Source
from rrap.limits import MAX_UNITS
from rrap.model import Design, Front, Option, Subsystem, System

_NAME = r'"(?:[^"\\]|\\.)*"|[^\s"+>|]+(?: [^\s"+>|]+)*'
_UNITS = re.compile(rf" *([0-9]{{1,4}}) x ({_NAME}) *(\+|>|\| *standby|$)")


def _name(name: str) -> str:
    return json.dumps(name, ensure_ascii=False) if re.search(r'["+>|;,=@]', name) else name


def describe(subsystem: Subsystem, option: Option) -> str:
    """Such as `2 x A + 1 x B | standby 2 x B > 1 x A`, after the redundancy type where there is a choice."""
    text = " + ".join(f"{count} x {_name(name)}" for name, count in option.active.items())
    if option.standby:
        text += " | standby " + " > ".join(f"{len(list(run))} x {_name(name)}" for name, run in groupby(option.standby))
    return f"{option.redundancy}: {text}" if len(subsystem.labels) > 1 else text


def _parse(text: str) -> dict[str, Any] | None:
    label = re.match(r"(?![0-9]+ x )([^\s:]+): *", text)
    option: dict[str, Any] = {"active": [], "standby": []} | ({"redundancy": label[1]} if label else {})
    position, key = label.end() if label else 0, "active"
    while found := _UNITS.match(text, position):
        try:
            option[key] += [json.loads(found[2]) if found[2][0] == '"' else found[2]] * int(found[1])
        except ValueError:
            return None
        if not found[3] or len(option[key]) > MAX_UNITS:
            return option
        position, key = found.end(), "standby" if found[3][0] == "|" else key
    return None


def _figures(system: System) -> list[str]:
    return ["reliability", "unreliability", *system.resource_names, *(["mttf"] if system.uses_mttf else [])]


def _design_columns(system: System) -> list[str]:
    """A header for each subsystem and then each variable, set apart from any other of the same name."""
    taken = {name.casefold() for name in ("reliability", "unreliability", "mttf", "proven", *system.resource_names)}
    names = []
    for name in (*(subsystem.name for subsystem in system.subsystems), *(v.name for v in system.variables)):
        while name.casefold() in taken:
            name += " (design)"
        taken.add(name.casefold())
        names.append(name)
    return names


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "'", "\t", "\r")) else cell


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
        [*_figures(system), *_design_columns(system), "proven"],
        (row(*item) for item in enumerate(front.designs)),
    )


def _score(cells: list[str]) -> float:
    return float({"reliability", "unreliability"} <= {cell.lower() for cell in cells})


def _find(name: str, header: list[str]) -> int | None:
    """A spreadsheet may or may not have kept the apostrophe."""
    for fold in (str, str.casefold):
        cells = [fold(" ".join(cell.split())) for cell in header]
        for spelling in map(fold, (as_text(name), name)):
            if spelling in cells:
                return cells.index(spelling)
    # It may also have made a number of a name such as 010.
    numeric = [i for i, cell in enumerate(header) if set(readings(cell).values()) & set(readings(name).values())]
    return numeric[0] if len(numeric) == 1 else None


def read_row(source: Source, row: int | None, system: System) -> tuple[Design, float | None]:
    """The design in a row (from 1), and the unreliability written beside it."""
    grid = read_grid(
        source, _score, lambda _: "this is not a front: no row has the headers reliability and unreliability."
    )
    (top, header), count, chosen = grid.header, 0, None
    for count, candidate in enumerate(grid.rows, 1):
        if count == (1 if row is None else row):
            chosen = candidate
            if row is not None:
                break
    if not count:
        raise InputError("the front has no rows. Run `rrap optimize` again.", Place(grid.file))
    if chosen is None or (row is None and count > 1):
        raise InputError(f"the front has {count} rows. Choose one with --row, from 1 to {count}.", Place(grid.file))
    line, cells = chosen[0], chosen[1] + [""] * (len(header) - len(chosen[1]))
    if any(cells[len(header) :]):
        raise InputError(
            "this row has more cells than the header. Quote any cell that has a comma.",
            Place(grid.file, line),
        )
    marks = {mark for cell in cells if (mark := decimal_mark(cell))}
    mark = min(marks) if len(marks) == 1 else None

    faults, subsystems, variables = Faults(), {}, {}
    names = [subsystem.name for subsystem in system.subsystems] + [variable.name for variable in system.variables]
    for position, (name, title) in enumerate(zip(names, _design_columns(system), strict=True)):
        with faults:
            if (index := _find(title, header)) is None:
                raise InputError(
                    f"there is no column '{title}'. Is this the front of another problem?",
                    Place(grid.file, top),
                )
            node = Node(None, grid.file, line, f"column {column_letter(index)} ({title})")
            if position >= len(system.subsystems):
                try:
                    node.value = repr(number(cells[index], mark))
                except ValueError as error:
                    raise node.error(str(error)) from None
                variables[name] = node
            elif (option := _parse(cells[index].removeprefix("'"))) is None:
                raise node.error(f"cannot read '{cells[index][:60]}'. Write it as '2 x A + 1 x B | standby 1 x A'.")
            else:
                subsystems[name] = _placed(from_data(option), node)
    faults.check()
    root = Node({"subsystems": Node(subsystems), "variables": Node(variables)}, grid.file, line)
    written = readings(cells[_find("unreliability", header) or 0])
    return read_design(root, system, faults), written.get(mark or ".")


def _placed(node: Node, at: Node) -> Node:
    node.file, node.line, node.label, node.parent = at.file, at.line, at.label, None
    for inner in node.value.values() if isinstance(node.value, dict) else node.value or ():
        if isinstance(inner, Node):
            _placed(inner, at)
    return node
