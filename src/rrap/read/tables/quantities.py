"""Decides what a column of quantities counts, and finds the columns that have been multiplied by it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum
from itertools import permutations

from rrap.read.format import TABLE_KEYS
from rrap.read.nodes import Node
from rrap.read.tables import vocabulary
from rrap.read.tables.cells import cell_readings
from rrap.read.tables.keys import extended_quantity
from rrap.read.tables.meaning_names import meaning_of
from rrap.read.tables.names import has_choices
from rrap.read.tables.outline import Outline
from rrap.read.tables.table import Column, Ignored, Table
from rrap.read.text import warn

_ROUNDING = 0.02


class Counted(Enum):
    """What the user says that the quantities count."""

    UNSAID = None
    NEEDED = "needed"
    INSTALLED = "installed"

    @classmethod
    def read(cls, node: Node | None) -> Counted:
        """From the `quantity` key of `table`."""
        return cls(TABLE_KEYS["quantity"].read(node) if node else None)


def _with(columns: Sequence[Column], key: str) -> list[Column]:
    return [column for column in columns if column.key == key and not (column.ignored or column.plain)]


def settle_quantities(table: Table, outline: Outline, columns: Sequence[Column], said: Node | None) -> None:
    """Afterwards a column with the key `quantity` is applied. `said` is the `quantity` key of `table`."""
    counted = Counted.read(said)
    quantities = _with(columns, "quantity")
    held = [column for column in columns if column.plain and meaning_of(column.key) == "quantity"]
    if said and held and not quantities:
        raise said.error(f"{held[0].label} is a resource here, so it cannot be the quantities too. Remove one use.")
    if said and counted is Counted.INSTALLED and not quantities and not _with(columns, "installed"):
        raise said.error('no column gives the quantities. Say which does, with --column "HEADER=quantity".')
    if quantities:
        _set_aside_multiples(table, columns, quantities[0])

    is_shared = outline.subsystem is not None and has_choices(table, outline)
    for column in quantities:
        if counted is Counted.INSTALLED:
            column.key = "installed"
        elif counted is Counted.UNSAID and is_shared:
            column.ignored = Ignored.AMBIGUOUS
            message = "the quantities are not used, and the rows of a subsystem are taken as alternatives."
            mend = "Give --quantity needed if they are all needed, or --quantity installed for the present design."
            warn(f"{message} {mend}", table.place_of(column))
    if counted is Counted.NEEDED and is_shared:
        for column in (*_with(columns, "stock"), *_with(columns, "installed")):
            column.ignored = Ignored.OF_PARTS


def _values(table: Table, column: Column) -> list[float]:
    """NaN for a cell that is no number. The decimal marks are not settled yet, so this is only for comparing."""
    return [next(iter(cell_readings(column.cell(row), column.unit).values()), math.nan) for row in table.rows]


def _is_multiple(table: Table, total: Column, each: Column, quantity: Column) -> bool | None:
    """Whether `total` is `each` times the quantity in every row. None if the rows cannot show it."""
    rows = zip(_values(table, total), _values(table, each), _values(table, quantity), strict=True)
    filled = [(amount, one, count) for amount, one, count in rows if math.isfinite(amount + one + count)]
    if not all(math.isclose(amount, one * count, rel_tol=_ROUNDING) for amount, one, count in filled):
        return False
    return True if any(count > 1 and one for _, one, count in filled) else None


def _set_aside_multiples(table: Table, columns: Sequence[Column], quantity: Column) -> None:
    """`Cost` beside `Unit price` may be the line's total, which must not be multiplied again."""
    read = [column for column in columns if not column.ignored]
    rates = _with(columns, "failure_rate")
    prices = [column for column in read if vocabulary.price_rank(column.header.name) is not None and not column.plain]
    for total, each in (*permutations(rates, 2), *permutations(prices, 2)):
        if not (total.assigned or total.ignored or each.ignored) and _is_multiple(table, total, each, quantity):
            total.ignored = Ignored.EXTENDED
            each.key = total.key if total.key == "cost" else each.key
    for column in columns:
        extended = extended_quantity(column)
        if extended and column.assigned and not column.ignored:
            message = f"this looks like a total for the line, but is taken as the {column.key} of one part."
            warn(f"{message} If it is the total, give {quantity.flag('ignore')}.", table.place_of(column))
        elif extended == "failurerate" and column.ignored is Ignored.EXTENDED and len(rates) == 1:
            is_comparable = column.unit in ("", rates[0].unit)
            if is_comparable and _is_multiple(table, column, rates[0], quantity) is False:
                message = f"this is not {quantity.title} times {rates[0].title}, which is what is used."
                warn(f"{message} Check whether it has other factors in it.", table.place_of(column))
