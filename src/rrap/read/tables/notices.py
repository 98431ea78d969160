"""Tells the user how the columns were taken, and what a look at the workbook would not show."""

from __future__ import annotations

from collections.abc import Sequence

from rrap.read.tables.cells import is_date, is_placeholder, split_unit
from rrap.read.tables.columns import Columns
from rrap.read.tables.grid import column_letter
from rrap.read.tables.table import Column, Ignored, Table, listing
from rrap.read.text import note, warn

_MOST_COLUMNS = 30


def tell_columns(table: Table, columns: Sequence[Column], chosen: Columns) -> None:
    """One note for those that are read, and a warning for each kind that is ignored without being asked."""
    taken = [f"{column.title} = {_meaning(table, column, chosen)}" for column in chosen.by_key.values()]
    if "subsystem" not in chosen.by_key:
        taken.append("each row is a subsystem")
    note(f"columns: {'; '.join(taken)}.", table.place)

    for reason in (Ignored.TEXT, Ignored.LABEL, Ignored.EXTENDED, Ignored.ASKED):
        ignored = [column for column in columns if column.ignored is reason]
        names = [column.header.text or f"column {column_letter(column.index)}" for column in ignored]
        message = f"ignored {reason.value}: {', '.join(names[:_MOST_COLUMNS])}."
        if ignored and reason is Ignored.ASKED:
            note(message, table.place)
        elif ignored:
            warn(f'{message} To read one, give --column "HEADER=KEY".', table.place)
    _tell_placeholders(table, chosen)


def _meaning(table: Table, column: Column, chosen: Columns) -> str:
    if chosen.is_resource(column.key):
        currencies = (split_unit(cell)[1] for cell in table.filled(column))
        unit = column.unit or next(filter(None, currencies), "")
        return f"resource {column.key} [{unit}]" if unit else f"resource {column.key}"
    if column.unit and column.key in chosen.numbers:
        return f"{column.key} [{column.unit}]"
    return f"{column.key} [time unit of the mission]" if chosen.is_time(column.key) else column.key


def _tell_placeholders(table: Table, chosen: Columns) -> None:
    optional = [column for key, column in chosen.by_key.items() if chosen.may_be_empty(key)]
    cells = []
    for row in table.rows:
        for column in optional:
            if is_placeholder(column.cell(row)):
                cells.append(f"{column_letter(column.index)}{row.line} ('{column.cell(row)}')")
    if cells:
        note(f"taken as empty: {listing(cells)}.", table.place)


def tell_workbook(table: Table, columns: Sequence[Column], chosen: Columns) -> None:
    """Warns of what is read although it is hidden, struck through, merged or changed by the spreadsheet."""
    sheet = table.grid.page.sheet
    if sheet is None:
        return
    hidden = [row.line for row in table.rows if row.line in table.markup.hidden_rows]
    if hidden:
        message = f"hidden or filtered rows are read like the others: row {listing(hidden)}."
        warn(f"{message} Delete any that are not meant.", table.place)
    _tell_hidden_columns(table, columns)
    read = list(chosen.by_key.values())
    struck = [row.line for row in table.rows if any((row.line, column.index) in sheet.struck for column in read)]
    if struck:
        message = f"cells that are struck through are read like the others: row {listing(struck)}."
        warn(f"{message} Delete any that are not meant.", table.place)
    for column in read:
        if chosen.is_resource(column.key):
            _tell_merged_resource(table, column)
        elif column.key in ("subsystem", "component"):
            _tell_dates(table, column)


def _tell_hidden_columns(table: Table, columns: Sequence[Column]) -> None:
    spans = table.markup.hidden_columns
    hidden = [column for column in columns if any(column.index in span for span in spans) and table.filled(column)]
    read = [column for column in hidden if not column.ignored]
    if read:
        message = f"hidden, but read like the others: {listing(column.label for column in read)}."
        warn(f"{message} To leave one out, give {read[0].flag('ignore')}.", table.place)
    ignored = [column for column in hidden if column.ignored and not column.assigned]
    if ignored:
        warn(f"hidden, and not read: {listing(column.label for column in ignored)}.", table.place)


def _tell_merged_resource(table: Table, column: Column) -> None:
    lines = [row.line for row in table.rows if (row.line, column.index) in table.merged]
    if lines:
        message = f"a merged cell is taken as the {column.key} of each of its rows, so also of row {listing(lines)}."
        warn(f"{message} If it is for them together, unmerge it and share it out.", table.place_of(column))


def _tell_dates(table: Table, column: Column) -> None:
    lines = [row.line for row in table.rows if column.cell(row).endswith("00:00:00") and is_date(column.cell(row))]
    if lines:
        message = f"the spreadsheet has made a date of the name in row {listing(lines)}."
        warn(f"{message} Format the cell as text, and type it again.", table.place_of(column))
