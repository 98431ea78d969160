"""Gives the value of a merged range to each of its cells."""

from __future__ import annotations

from bisect import bisect_left

from rrap.errors import InputError
from rrap.read.tables import vocabulary
from rrap.read.tables.cells import is_figure
from rrap.read.tables.grid import Row
from rrap.read.tables.markup import Merge
from rrap.read.tables.outline import Outline
from rrap.read.tables.table import Table
from rrap.sizes import MAX_VALUES


def fill_merges(table: Table, outline: Outline) -> None:
    """A heading or a note that is merged across the table stays one cell, and a tall row stays one row."""
    if not table.markup.merges:
        return
    filler = _Filler(table, outline)
    for merge in table.markup.merges:
        filler.fill(merge)


class _Filler:
    """It looks at the rows before any is filled, so that the order of the ranges does not matter."""

    def __init__(self, table: Table, outline: Outline) -> None:
        self.table = table
        self.by_line = {row.line: row for row in table.rows}
        self.with_figures = {row.line for row in table.rows if outline.has_figures(row)}
        own_keys = ("subsystem", "component", *vocabulary.FIRST_COMPONENT_NAMES)
        names = [column for column in outline.names if column.key in own_keys or not outline.subsystem]
        named = {row.line for row in table.rows if any(column.cell(row) for column in names)}
        self.lines = sorted(self.with_figures | named)
        """Of the rows that say something of their own."""
        self.name_columns = {column.index for column in outline.names}
        numeric = [*outline.figures, *outline.settings]
        self.number_columns = {column.index for column in numeric if column not in outline.lives}
        self.visited = 0

    def fill(self, merge: Merge) -> None:
        top = self.by_line.get(merge.lines.start)
        width = len(self.table.grid.header.cells)
        first = merge.columns.start
        if top is None or first >= width or not top.cells[first]:
            return
        value = top.cells[first]
        suitable = self.number_columns if is_figure(value) and first not in self.name_columns else self.name_columns
        across = [index for index in merge.columns[1 : width - first] if index in suitable]
        start = bisect_left(self.lines, merge.lines.start)
        stop = bisect_left(self.lines, merge.lines.stop)
        indices = [first, *across] if top.line in self.with_figures else [first]
        for line in self.lines[start:stop]:
            self._set(self.by_line[line], indices, value, is_below=line > top.line)

    def _set(self, row: Row, indices: list[int], value: str, *, is_below: bool) -> None:
        self.visited += len(indices)
        if self.visited > MAX_VALUES:
            raise InputError("the workbook's merged cells overlap. Open it and save it again.", self.table.place)
        for index in indices:
            if not row.cells[index]:
                row.cells[index] = value
                if is_below:
                    self.table.merged.add((row.line, index))
