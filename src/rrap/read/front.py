"""One row of a front, as a design again."""

from __future__ import annotations

from rrap.errors import InputError, Place
from rrap.measures.catalogue import quantity_of
from rrap.model import Design, System
from rrap.model.notation import as_text, design_columns, parse_option
from rrap.read.design import read_design
from rrap.read.nodes import Faults, Node, from_data
from rrap.read.numbers import decimal_mark, number, readings
from rrap.read.tables.grid import column_letter, read_grid
from rrap.read.text import Source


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

    measures = [name for measure in system.measure_names for name in quantity_of(measure).names]
    faults, subsystems, variables = Faults(), {}, {}
    names = [subsystem.name for subsystem in system.subsystems] + [variable.name for variable in system.variables]
    for position, (name, title) in enumerate(zip(names, design_columns(system, measures), strict=True)):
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
            elif (option := parse_option(cells[index].removeprefix("'"))) is None:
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
