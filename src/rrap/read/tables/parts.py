"""Reads a table of components: `grid` finds its cells, `columns` says what they are, and `rows` makes nodes of them."""

from __future__ import annotations

import os

from rrap.read.entries import Entry
from rrap.read.format import TABLE_KEYS
from rrap.read.nodes import Faults, Node
from rrap.read.tables.columns import Wanted, choose_columns
from rrap.read.tables.grid import read_body, read_grid
from rrap.read.tables.headers import explain_header, header_score
from rrap.read.tables.rows import subsystem_entries
from rrap.read.text import Source

_MARKS = {"point": ".", "comma": ","}


def read_table(node: Node, folder: str, wanted: Wanted, faults: Faults) -> tuple[Source, dict[str, Entry]]:
    """The file that the `table` key names, and its subsystems by name."""
    fields = node.fields(TABLE_KEYS, faults) if isinstance(node.value, dict) else {"file": node}
    file = node.need(fields, "file").text("the name of a CSV, TSV or xlsx file")
    sheet = fields["sheet"].text() if "sheet" in fields else None
    encoding = fields["encoding"].text() if "encoding" in fields else None
    mark = _read_decimal_mark(fields["decimal"]) if "decimal" in fields else None

    source = Source.read(_path(folder, file), asked=node.place if node.file else None)
    grid = read_grid(source, header_score, explain_header, sheet, encoding)
    table = read_body(grid, faults)
    columns = choose_columns(table, wanted, mark)
    return source, subsystem_entries(table, columns, faults)


def _read_decimal_mark(node: Node) -> str:
    word = node.text()
    if word not in TABLE_KEYS["decimal"].choices:
        raise node.error("the decimal mark is 'point' or 'comma'.")
    return _MARKS.get(word, word)


def _path(folder: str, file: str) -> str:
    """A path that was written on Windows is found elsewhere too."""
    path = os.path.join(folder, file)
    with_slashes = path.replace("\\", "/")
    return with_slashes if not os.path.exists(path) and os.path.exists(with_slashes) else path
