"""Turns the rows of a table into the nodes that a problem file would have for them."""

from __future__ import annotations

from collections.abc import Mapping

from rrap.errors import InputError, Place
from rrap.read.entries import Entry
from rrap.read.format import LIFE_KEYS
from rrap.read.nodes import Faults, Node
from rrap.read.tables.assignments import column_flag
from rrap.read.tables.cells import defect, is_placeholder, last_mark
from rrap.read.tables.columns import Columns
from rrap.read.tables.grid import Row
from rrap.read.tables.table import Column, Table, listing
from rrap.read.tables.vocabulary import RATE_ENDS, plain_name
from rrap.read.text import note, warn

_DITTOS = ('"', "''", "\N{DITTO MARK}", "ditto", "同上")
_NAME_KEYS = ("subsystem", "component")


def subsystem_entries(table: Table, columns: Columns, row_names: Mapping[int, str], faults: Faults) -> dict[str, Entry]:
    """The subsystems that have a component which could be read, by name.

    `row_names` gives the subsystem of each line, in a table that has no column for it.
    """
    collector = _Collector(table, columns, row_names)
    for row in table.rows:
        with faults:
            collector.add(row)
    return collector.finish(faults)


def _cell_node(table: Table, columns: Columns, column: Column, row: Row) -> Node:
    """A number is respelt as a problem file would have it."""
    cell = column.cell(row)
    node = Node(cell or None, table.file, row.line, table.place_of(column, row).key)
    try:
        if message := defect(cell):
            raise ValueError(message)
        if column.key in columns.numbers:
            node.value = _number_text(cell, column, columns)
        elif cell and column.key not in _NAME_KEYS:
            node.value = last_mark(cell)[0]
    except ValueError as error:
        is_needed = column.key in LIFE_KEYS or column.key in _NAME_KEYS
        way_out = "" if is_needed else f" To leave the column out, give {column.flag('ignore')}."
        raise node.error(f"{error}{way_out}") from None
    return node


def _number_text(cell: str, column: Column, columns: Columns) -> str:
    value = columns.numbers[column.key].read(cell)
    has_sign = "%" in cell or "\N{FULLWIDTH PERCENT SIGN}" in cell
    if column.key == "reliability" and column.unit == "%" and value <= 0.01 and not has_sign:
        raise ValueError(f"under a % header, {cell} would be 1% or less. Write it with its % sign.")
    return repr(value).removesuffix(".0")


class _Collector:
    """Sorts rows into subsystems. A row without a subsystem's name belongs to the one above it."""

    def __init__(self, table: Table, columns: Columns, row_names: Mapping[int, str]) -> None:
        self.table = table
        self.columns = columns
        self.row_names = row_names
        self.component_rows = _ComponentRows(table, columns)
        self.entries: dict[str, Entry] = {}
        self.components: dict[str, list[Node]] = {}
        """Those that could be read, by subsystem."""
        self.filled: set[str] = set()
        """The subsystems that have a row with a component, even a faulty one."""
        self.spellings: dict[str, str] = {}
        self.current = ""
        self.unread: list[int] = []
        """The lines that have cells only in columns which are ignored."""

    def add(self, row: Row) -> None:
        if not any(column.cell(row) for column in self.columns.by_key.values()):
            self.unread.append(row.line)
            return
        node = self._subsystem_node(row)
        if node.value or not self.current:
            self.current = node.name()
        name = self.current
        self._check_spelling(name, node)
        entry = self.entries.setdefault(name, Entry(node, {}))
        self._add_settings(entry.fields, row)
        if self.component_rows.is_heading(row):
            return
        self.filled.add(name)
        if name in self.components and "component" not in self.columns.by_key:
            mend = f"Add one, or say which it is with {column_flag('HEADER', 'component')}."
            raise node.error(f"a subsystem with several rows needs a 'component' column to name them. {mend}")
        component = self.component_rows.node(row)
        self.components.setdefault(name, []).append(component)

    def _subsystem_node(self, row: Row) -> Node:
        """Its value is None if the row goes on with the subsystem above."""
        column = self.columns.by_key.get("subsystem")
        if column is None:
            return self._own_subsystem_node(row)
        node = _cell_node(self.table, self.columns, column, row)
        cell = column.cell(row)
        if cell.lower() in _DITTOS:
            node.value = None
        elif is_placeholder(cell) and cell.lower() not in ("na", "unknown"):
            raise node.error(f"'{cell}' names no subsystem. Name one, or empty the cell to repeat the one above.")
        return node

    def _own_subsystem_node(self, row: Row) -> Node:
        name = self.row_names[row.line]
        if message := defect(name):
            raise InputError(message, Place(self.table.file, row.line, f"row {row.line}"))
        column = self.columns.by_key.get("component")
        if column and not (name and column.cell(row)):
            mend = f"Fill it in. If the row is an alternative to the one above, give {column.flag('subsystem')}."
            raise InputError(f"this name is empty. {mend}", self.table.place_of(column, row))
        return Node(name, self.table.file, row.line, f"row {row.line}")

    def _check_spelling(self, name: str, node: Node) -> None:
        first_spelling = self.spellings.setdefault(plain_name(name), name)
        if first_spelling != name:
            raise node.error(f"'{name}' and '{first_spelling}' are nearly the same. Spell them alike, or rename one.")

    def _add_settings(self, fields: dict[str, Node], row: Row) -> None:
        for key in self.columns.settings:
            column = self.columns.by_key.get(key)
            if column and self.columns.gives(column, row):
                given = _cell_node(self.table, self.columns, column, row)
                first = fields.setdefault(key, given)
                if first.value != given.value:
                    raise given.error(f"row {first.line} gives this subsystem another {key}. Make them agree.")

    def finish(self, faults: Faults) -> dict[str, Entry]:
        if self.unread:
            note(f"left out, with nothing in the columns that are read: row {listing(self.unread)}.", self.table.place)
        complete = {}
        for name, entry in self.entries.items():
            if name not in self.filled:
                mend = "Fill in the row, or delete it. If it is a heading or a note, start it with #."
                faults.add(entry.node.error(f"'{name[:60]}' has no component. {mend}"))
            unmarked, mark = last_mark(name)
            if mark and unmarked in self.entries:
                message = f"'{name}' and '{unmarked}' are taken as two subsystems. If they are one, remove the {mark}."
                warn(message, entry.node.place)
            if name in self.components:
                entry.fields["components"] = Node(self.components[name], entry.node.file, entry.node.line)
                complete[name] = entry
        return complete


class _ComponentRows:
    """Makes a component of a row, by nesting its cells as a problem file nests the keys."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self.table = table
        self.columns = columns
        of_subsystem = {"subsystem", *columns.settings}
        self.own = [column for key, column in columns.by_key.items() if key not in of_subsystem]
        self.optional = {key for key in columns.by_key if columns.may_be_empty(key)}
        self.lives = [columns.by_key[key] for key in LIFE_KEYS if key in columns.by_key]
        self.spare_resources = {key: found for key in columns.by_key if (found := columns.resource_of_spare(key))}

    def is_heading(self, row: Row) -> bool:
        """Whether the row has only a subsystem's name and settings."""
        return not any(column.cell(row) for column in self.own)

    def node(self, row: Row) -> Node:
        fields = self._read_cells(row)
        self._nest_lifetime(fields, row)
        self._nest_standby(fields, row)
        self._nest_uncertainty(fields, row)
        fields["name"] = fields.pop("component") if "component" in fields else Node("unit")
        return self._group(fields, row)

    def _read_cells(self, row: Row) -> dict[str, Node]:
        faults = Faults()
        fields = {}
        for column in self.own:
            if column.key not in self.optional or self.columns.gives(column, row):
                with faults:
                    fields[column.key] = _cell_node(self.table, self.columns, column, row)
        if not any(self.columns.gives(column, row) for column in self.lives):
            with faults:
                self._refuse_missing_life(row)
        faults.check()
        return fields

    def _refuse_missing_life(self, row: Row) -> None:
        """Reading the empty cell, or its placeholder, raises the error that suits its column."""
        column = next((column for column in self.lives if column.cell(row)), self.lives[0])
        node = _cell_node(self.table, self.columns, column, row)
        raise node.error("this is empty. Give a lifetime.")

    def _group(self, members: dict[str, Node] | list[Node], row: Row) -> Node:
        return Node(members, self.table.file, row.line, f"row {row.line}")

    def _nest_lifetime(self, fields: dict[str, Node], row: Row) -> None:
        keys = [key for key in fields if key in self.columns.parameters]
        if "lifetime" in fields:
            parameters = {key: fields.pop(key) for key in keys}
            fields["lifetime"] = self._group({"type": fields["lifetime"], **parameters}, row)
            return
        for key in keys:
            if key not in LIFE_KEYS:
                flag = self.columns.by_key[key].flag("ignore")
                raise fields[key].error(f"this parameter needs a type in the lifetime column. Add one, or give {flag}.")

    def _nest_standby(self, fields: dict[str, Node], row: Row) -> None:
        amounts = {resource: fields.pop(key) for key, resource in self.spare_resources.items() if key in fields}
        if amounts:
            fields["standby"] = self._group(amounts, row)

    def _nest_uncertainty(self, fields: dict[str, Node], row: Row) -> None:
        uncertainty = {}
        if "error_factor" in fields:
            uncertainty["error_factor"] = fields.pop("error_factor")
        ends = [fields.pop(key) for key in RATE_ENDS if key in fields]
        if ends:
            uncertainty["failure_rate"] = self._group(ends, row)
        if uncertainty:
            fields["uncertainty"] = self._group(uncertainty, row)
