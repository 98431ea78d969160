"""Turns the rows of a table into the nodes that a problem file would have for them."""

from __future__ import annotations

import unicodedata

from rrap.read.entries import Entry
from rrap.read.format import LIFE_KEYS
from rrap.read.nodes import Faults, Node
from rrap.read.tables.columns import RATE_ENDS, Column, Columns
from rrap.read.tables.grid import Row, Table


def subsystem_entries(table: Table, columns: Columns, faults: Faults) -> dict[str, Entry]:
    """The subsystems that have a component which could be read, by name."""
    collector = _Collector(table, columns)
    for row in table.rows:
        with faults:
            collector.add(row)
    return collector.finish(faults)


def _cell_node(file: str, column: Column, row: Row) -> Node:
    """A number is respelt as a problem file would have it."""
    cell = column.cell(row)
    node = Node(cell or None, file, row.line, f"row {row.line}, {column.label}")
    if column.numbers is None:
        return node
    try:
        value = column.numbers.read(cell)
    except ValueError as error:
        raise node.error(str(error)) from None
    if column.key == "reliability" and column.header.unit == "%" and value <= 0.01 and "%" not in cell:
        raise node.error(f"under a % header, {cell} would be 1% or less. Write it with its % sign.")
    node.value = repr(value).removesuffix(".0")
    return node


class _Collector:
    """Sorts rows into subsystems. A row without a subsystem's name belongs to the one above it."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self.table = table
        self.columns = columns
        self.component_rows = _ComponentRows(table.file, columns)
        self.entries: dict[str, Entry] = {}
        self.components: dict[str, list[Node]] = {}
        """Those that could be read, by subsystem."""
        self.filled: set[str] = set()
        """The subsystems that have a row with a component, even a faulty one."""
        self.spellings: dict[str, str] = {}
        self.current = ""

    def add(self, row: Row) -> None:
        node = _cell_node(self.table.file, self.columns.by_key["subsystem"], row)
        if node.value or not self.current:
            self.current = node.name()
        name = self.current
        self._check_name(name, node, row)
        entry = self.entries.setdefault(name, Entry(node, {}))
        self._add_settings(entry.fields, row)
        if self.component_rows.is_heading(row):
            return
        self.filled.add(name)
        if name in self.components and "component" not in self.columns.by_key:
            raise node.error("a subsystem with several rows needs a 'component' column to name them.")
        component = self.component_rows.node(row)
        self.components.setdefault(name, []).append(component)

    def _check_name(self, name: str, node: Node, row: Row) -> None:
        folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".:")
        first_spelling = self.spellings.setdefault(folded, name)
        if first_spelling != name:
            raise node.error(f"'{name}' and '{first_spelling}' are nearly the same. Spell them alike, or rename one.")
        if folded in ("total", "sum") and row is self.table.rows[-1]:
            raise node.error("this looks like a row of totals. Delete it, or rename the subsystem.")

    def _add_settings(self, fields: dict[str, Node], row: Row) -> None:
        for key in self.columns.settings:
            column = self.columns.by_key.get(key)
            if column and column.cell(row):
                given = _cell_node(self.table.file, column, row)
                first = fields.setdefault(key, given)
                if first.value != given.value:
                    raise given.error(f"row {first.line} gives this subsystem another {key}. Make them agree.")

    def finish(self, faults: Faults) -> dict[str, Entry]:
        complete = {}
        for name, entry in self.entries.items():
            if name not in self.filled:
                faults.add(entry.node.error(f"'{name[:60]}' has no component. Fill in the row, or delete it."))
            if name in self.components:
                entry.fields["components"] = Node(self.components[name], entry.node.file, entry.node.line)
                complete[name] = entry
        return complete


class _ComponentRows:
    """Makes a component of a row, by nesting its cells as a problem file nests the keys."""

    def __init__(self, file: str, columns: Columns) -> None:
        self.file = file
        self.parameters = columns.parameters
        of_subsystem = {"subsystem", *columns.settings}
        self.columns = [column for key, column in columns.by_key.items() if key not in of_subsystem]
        self.optional = {key for key in columns.by_key if columns.may_be_empty(key)}
        self.lives = [columns.by_key[key] for key in LIFE_KEYS if key in columns.by_key]
        self.spare_resources = {key: found for key in columns.by_key if (found := columns.resource_of_spare(key))}

    def is_heading(self, row: Row) -> bool:
        """Whether the row has only a subsystem's name and settings."""
        return not any(column.cell(row) for column in self.columns)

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
        for column in self.columns:
            if column.cell(row) or column.key not in self.optional:
                with faults:
                    fields[column.key] = _cell_node(self.file, column, row)
        if not any(column.cell(row) for column in self.lives):
            with faults:
                # Reading the empty cell raises the error that suits its column.
                _cell_node(self.file, self.lives[0], row).text("a lifetime")
        faults.check()
        return fields

    def _group(self, members: dict[str, Node] | list[Node], row: Row) -> Node:
        return Node(members, self.file, row.line, f"row {row.line}")

    def _nest_lifetime(self, fields: dict[str, Node], row: Row) -> None:
        keys = [key for key in fields if key in self.parameters]
        if "lifetime" in fields:
            parameters = {key: fields.pop(key) for key in keys}
            fields["lifetime"] = self._group({"type": fields["lifetime"], **parameters}, row)
            return
        for key in keys:
            if key not in LIFE_KEYS:
                raise fields[key].error("this parameter needs a type in the lifetime column.")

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
