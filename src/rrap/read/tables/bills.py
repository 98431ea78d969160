"""The habits of a bill of materials: parts that are not fitted, several designators in a row, and indented levels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from rrap.read.tables import vocabulary
from rrap.read.tables.grid import Row
from rrap.read.tables.table import Column, Table, listing
from rrap.read.tables.vocabulary import fold, folded_names
from rrap.read.text import warn

_NOT_FITTED = folded_names("dnp, dni, dnf, do not populate, do not place, do not install, do not fit, no pop")
_FITTED = folded_names("populate, populated, fitted, mount, mounted")
_YES = ("x", "y", "yes", "true", "1")
_NO = ("n", "no", "false")
_SEVERAL_DESIGNATORS = re.compile(r"([A-Z]{1,3})[0-9]+ ?(?:[-\u2013,; ]|\.\.) ?\1[0-9]+\b")
_LEVELS = folded_names("level, lvl, bom level, indent, indenture, indenture level")
_ITEM_NUMBERS = folded_names("item, item no, no, pos, position, wbs, id")


def settle_bill(table: Table, columns: Sequence[Column]) -> None:
    """It comes after the quantities have been settled."""
    read = [column for column in columns if not (column.ignored or column.plain)]
    quantity = next((column for column in read if column.key == "quantity"), None)
    marking = [column for column in columns if not column.assigned and not column.header.holds_names]
    unfitted = [row for row in table.rows if any(_says_unfitted(column, row) for column in marking)]
    if quantity:
        for row in unfitted:
            row.cells[quantity.index] = "0"
    elif unfitted:
        lines = listing(row.line for row in unfitted)
        warn(
            f"marked as not fitted, but read like the others: row {lines}. Delete any that are not meant.", table.place
        )
    for column in columns:
        _doubt_levels(table, column)
    if not any(column.key in ("quantity", "installed") for column in columns):
        for column in columns:
            _doubt_designators(table, column)


def _says_unfitted(column: Column, row: Row) -> bool:
    cell = column.cell(row)
    if not cell or (cell[0].isdigit() and cell != "1"):
        return False
    word = fold(cell[:40])
    title = fold(column.header.name)
    return word in _NOT_FITTED or (title in _NOT_FITTED and word in _YES) or (title in _FITTED and word in _NO)


def _doubt_designators(table: Table, column: Column) -> None:
    if fold(column.header.name) not in (*vocabulary.DESIGNATORS, "reference", "references", "ref"):
        return
    lines = [row.line for row in table.rows if _SEVERAL_DESIGNATORS.match(column.cell(row))]
    if lines:
        message = f"several parts are named in row {listing(lines)}, but counted as one."
        warn(f"{message} Unless the figures are for them together, add a column Qty.", table.place_of(column))


def _doubt_levels(table: Table, column: Column) -> None:
    """An assembly's row usually has the sum of its parts, which would then count twice."""
    title = fold(column.header.name)
    if title not in _LEVELS and title not in _ITEM_NUMBERS:
        return
    is_above = _is_level_above if title in _LEVELS else _is_number_above
    lines = [row.line for row, below in pairwise(table.rows) if is_above(column.cell(row), column.cell(below))]
    if lines:
        message = f"row {listing(lines)} may be the assembly of the rows below it, but is counted beside them."
        warn(f"{message} If so, delete it, and give its parts their whole quantities.", table.place_of(column))


def _is_level_above(upper: str, lower: str) -> bool:
    """Levels are written as 2, or as ..2."""
    levels = [cell.lstrip(". ") for cell in (upper, lower)]
    return all(re.fullmatch("[0-9]{1,2}", level) for level in levels) and int(levels[1]) == int(levels[0]) + 1


def _is_number_above(upper: str, lower: str) -> bool:
    return bool(upper) and lower == f"{upper}.1"
