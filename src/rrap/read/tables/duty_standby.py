"""An equipment schedule may count its duty units in one column and its standby units in another."""

from __future__ import annotations

from collections.abc import Sequence

from rrap.read.tables.cells import is_placeholder
from rrap.read.tables.table import Column, Ignored, Table
from rrap.read.tables.vocabulary import fold, folded_names

_DUTY = folded_names("duty, no duty, duty qty, qty duty, duty units, running, working, operating")
_STANDBY = folded_names("standby, no standby, standby qty, qty standby, standby units")


def _counting(table: Table, columns: Sequence[Column], names: Sequence[str]) -> Column | None:
    for column in columns:
        if fold(column.header.name) in names and not column.unit:
            cells = [cell for cell in table.filled(column) if not is_placeholder(cell)]
            if cells and all(cell.isascii() and cell.isdigit() for cell in cells):
                return column
    return None


def join_duty_and_standby(table: Table, columns: Sequence[Column]) -> None:
    """Makes one voting column of them, with cells such as `2 duty + 1 standby`. No standby count means 0."""
    duty = _counting(table, columns, _DUTY)
    standby = _counting(table, columns, _STANDBY)
    if duty is None or standby is None:
        return
    for row in table.rows:
        spares = standby.cell(row) if standby.cell(row).isdigit() else "0"
        if duty.cell(row).isdigit() or spares != "0":
            row.cells[duty.index] = f"{duty.cell(row) or '?'} duty + {spares} standby"
    duty.key = "voting"
    duty.assigned = True
    standby.ignored = Ignored.IN_VOTE
