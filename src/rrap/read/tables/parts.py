"""A table of components, turned into the nodes that a problem file would have for them."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass

from rrap.errors import InputError, Place
from rrap.plugins.create import SpecError, plugin_class
from rrap.plugins.models import Lifetime
from rrap.read.components import LIFE_KEYS, REMARKS, SETTINGS
from rrap.read.measures import MeasureKeys, takes_number
from rrap.read.nodes import Faults, Node
from rrap.read.tables.cells import NumberColumn, is_number, marks_in
from rrap.read.tables.grid import Grid, Row, column_letter, read_grid
from rrap.read.tables.headers import Header, explain_header, header_score
from rrap.read.text import Source, warn
from rrap.sizes import MAX_VALUES

_WORDS = ("subsystem", "component", "lifetime", "redundancy", "mixing", "switch")
_LABELS = {
    *REMARKS,
    "comments",
    "remarks",
    "id",
    "no",
    "no.",
    "#",
    "part_number",
    "part_no",
    "part_no.",
    "sku",
    "date",
}
_RATES = ("failure_rate", "failure_rate_low", "failure_rate_high", "rate")
_DURATIONS = ("mtbf", "mttf", "scale", "mean", "median")
_OPTIONAL = {*LIFE_KEYS, *SETTINGS, *_RATES, *_DURATIONS, "shape", "mu", "sigma", "error_factor"}
_DOUBTS = ("error_factor", "failure_rate_low", "failure_rate_high")


@dataclass
class _Column:
    index: int
    header: Header
    key: str
    numbers: NumberColumn | None = None

    @property
    def label(self) -> str:
        return f"column {column_letter(self.index)} ({self.header.text})"


@dataclass(frozen=True)
class Wanted:
    """What the rest of the problem expects of the table's columns."""

    named: Collection[str]
    """By an objective or a limit."""
    symbols: Collection[str]
    """Of the formulas."""
    measures: Callable[[Collection[str]], MeasureKeys]
    """Given the keys of the columns, the measures in use."""


def read_table(
    node: Node, folder: str, wanted: Wanted, faults: Faults
) -> tuple[Source, dict[str, tuple[Node, dict[str, Node]]]]:
    """Each subsystem's node and fields."""
    keys = ("file", "sheet", "encoding", "decimal")
    fields = node.fields(keys, faults) if isinstance(node.value, dict) else {"file": node}
    path = os.path.join(folder, node.need(fields, "file").text("the name of a CSV, TSV or xlsx file"))
    sheet, encoding, decimal = (fields[key].text() if key in fields else None for key in keys[1:])
    if decimal not in (None, ".", ",", "point", "comma"):
        raise fields["decimal"].error("the decimal mark is 'point' or 'comma'.")
    if not os.path.exists(path) and os.path.exists(path.replace("\\", "/")):
        path = path.replace("\\", "/")
    source = Source.read(path, asked=node.place if node.file else None)
    grid = read_grid(source, header_score, explain_header, sheet, encoding)
    mark = {"point": ".", "comma": ","}.get(decimal or "", decimal)
    return source, _Table(grid, wanted, mark, faults).subsystems()


class _Table:
    def __init__(self, grid: Grid, wanted: Wanted, mark: str | None, faults: Faults) -> None:
        self.grid, self.faults = grid, faults
        self.top = Place(grid.file, grid.header[0])
        self.rows = self._rows()
        self.columns: dict[str, _Column] = {}
        headers = [Header.parse(text) for text in grid.header[1]]
        if "component" not in (keys := [header.key for header in headers]):
            spare = next((key for key in ("name", "part", "option", "model", "type") if key in keys), None)
            keys = ["component" if key == spare else key for key in keys]
        self.parameters = self._parameters(keys.index("lifetime")) if "lifetime" in keys else set()

        measures = wanted.measures(keys)
        self.measured = measures.fields["component"] | measures.fields["subsystem"]
        self.settings = (*SETTINGS, *measures.fields["subsystem"])
        words = {*_WORDS, *(key for key, field in self.measured.items() if not takes_number(field))}
        symbols = wanted.symbols
        needs = {*words, *_OPTIONAL, *wanted.named, *symbols, *self.parameters, *self.measured}

        ignored, numeric = [], []
        for index, (header, key) in enumerate(zip(headers, keys, strict=True)):
            key = header.name if header.name in symbols and key not in _OPTIONAL else key
            column, cells = _Column(index, header, key), [cell for cell in self._cells(index) if cell]
            if key not in needs and (
                not key or key in _LABELS or 2 * sum(is_number(c, header.unit) for c in cells) < max(len(cells), 1)
            ):
                ignored += [header.text or f"column {column_letter(index)}"] if cells else []
            elif key in self.columns:
                raise InputError(
                    f"{self.columns[key].label} and {column.label} both give '{key}'. Remove or rename one.",
                    self.top,
                )
            else:
                self.columns[key] = column
                numeric += [] if key in words else [column]
        if ignored:
            warn(f"ignored as text: {', '.join(ignored[:30])}.", self.top)
        self._prepare(numeric, mark)

    def _rows(self) -> list[Row]:
        header, rows, size = self.grid.header[1], [], 0
        width = max(index for index, text in enumerate(header) if text) + 1
        for line, cells in self.grid.rows:
            size += max(len(cells), len(header))
            if size > MAX_VALUES:
                raise InputError(
                    f"the table has more cells than the limit of {MAX_VALUES:,}.", Place(self.grid.file, line)
                )
            if self.grid.delimiter and any(cells[width:]):
                mend = (
                    "Quote any number or text that has a comma."
                    if self.grid.delimiter == ","
                    else "Give each column a header."
                )
                self.faults.add(
                    InputError(f"this row has more cells than the header. {mend}", Place(self.grid.file, line))
                )
            elif cells != header:
                rows.append((line, cells + [""] * (len(header) - len(cells))))
        if not rows:
            raise InputError("the table has no rows that can be read below its header.", self.top)
        return rows

    def _cells(self, index: int) -> list[str]:
        return [cells[index] for _, cells in self.rows]

    def _parameters(self, index: int) -> set[str]:
        names: set[str] = set()
        for name in list(dict.fromkeys(filter(None, self._cells(index))))[:50]:
            try:
                names |= set(plugin_class(Lifetime, name).model_fields)
            except SpecError:
                continue  # Reported with its row, when the component is read.
        return names | {"shape", "mu", "sigma", "rate", "scale"}

    def _prepare(self, numeric: list[_Column], mark: str | None) -> None:
        marks = set[str]().union(*(marks_in(self._cells(c.index), c.header.unit) for c in numeric))
        points = "," not in marks and (bool(marks) or self.grid.delimiter != ";")
        times = {}
        for column in numeric:
            power, place = 0, Place(self.top.file, self.top.line, column.label)
            if column.key in (*LIFE_KEYS, *_DOUBTS, *self.parameters) and column.key in _RATES + _DURATIONS:
                try:
                    power, time = column.header.time_scale(rate=column.key in _RATES)
                except ValueError as error:
                    raise InputError(str(error), place) from None
                times.update({time: place} if time else {})
            elif column.key in self.measured:
                times.update(self._time_of_measured(column, place))
            column.numbers = NumberColumn(self._cells(column.index), column.header.unit, power, mark, points)
        if len(times) > 1:
            raise InputError(f"the columns mix {' and '.join(times)}. Use one unit of time.", self.top)
        for time, place in times.items():
            if time != "hours":
                warn(f"this is in {time}, so mission_time is taken to be in {time} too.", place)

    @staticmethod
    def _time_of_measured(column: _Column, place: Place) -> dict[str, Place]:
        """A measure does not say which of its keys are times, so a unit of time is checked but never converted."""
        for rate in (False, True):
            try:
                power, time = column.header.time_scale(rate=rate)
            except ValueError:
                continue
            if power:
                raise InputError("this column cannot be scaled. Give its plain values, and no multiple.", place)
            return {time: place} if time else {}
        return {}

    def _node(self, column: _Column, row: Row) -> Node:
        node = Node(row[1][column.index] or None, self.grid.file, row[0], f"row {row[0]}, {column.label}")
        if column.numbers:
            try:
                value = column.numbers.read(row[1][column.index])
            except ValueError as error:
                raise node.error(str(error)) from None
            if (
                column.key == "reliability"
                and column.header.unit == "%"
                and value <= 0.01
                and "%" not in str(node.value)
            ):
                raise node.error(f"under a % header, {node.value} would be 1% or less. Write it with its % sign.")
            node.value = repr(value).removesuffix(".0")
        return node

    def _component(self, row: Row) -> Node:
        faults, fields = Faults(), dict[str, Node]()
        for key, column in self.columns.items():
            spare = key.startswith("standby_") and key[8:] in self.columns
            optional = spare or key in (*LIFE_KEYS, *_DOUBTS) or key in self.parameters or key in self.measured
            if key != "subsystem" and key not in self.settings and (row[1][column.index] or not optional):
                with faults:
                    fields[key] = self._node(column, row)
        lives = [self.columns[key] for key in LIFE_KEYS if key in self.columns]
        if not any(row[1][column.index] for column in lives):
            with faults:
                self._node(lives[0], row).text("a lifetime")
        faults.check()

        def group(items: dict[str, Node] | list[Node]) -> Node:
            return Node(items, self.grid.file, row[0], f"row {row[0]}")

        given = {
            key: fields.pop(key)
            for key in list(fields)
            if key in self.parameters and (key not in LIFE_KEYS or "lifetime" in fields)
        }
        if given and "lifetime" not in fields:
            raise next(iter(given.values())).error("this parameter needs a type in the lifetime column.")
        if "lifetime" in fields:
            fields["lifetime"] = group({"type": fields["lifetime"], **given})
        if spares := {
            key[8:]: fields.pop(key) for key in list(fields) if key.startswith("standby_") and key[8:] in self.columns
        }:
            fields["standby"] = group(spares)
        doubt = {"error_factor": fields.pop("error_factor")} if "error_factor" in fields else {}
        if ends := [fields.pop(key) for key in _DOUBTS[1:] if key in fields]:
            doubt["failure_rate"] = group(ends)
        if doubt:
            fields["uncertainty"] = group(doubt)
        fields["name"] = fields.pop("component") if "component" in fields else Node("unit")
        return group(fields)

    def subsystems(self) -> dict[str, tuple[Node, dict[str, Node]]]:
        found: dict[str, tuple[Node, dict[str, Node]]] = {}
        parts: dict[str, list[Node]] = {}
        spellings: dict[str, str] = {}
        filled: set[str] = set()
        first, name = self.columns["subsystem"], ""
        for row in self.rows:
            with self.faults:
                node = self._node(first, row)
                name = node.name() if node.value or not name else name
                folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".:")
                if (other := spellings.setdefault(folded, name)) != name:
                    raise node.error(f"'{name}' and '{other}' are nearly the same. Spell them alike, or rename one.")
                if folded in ("total", "sum") and row is self.rows[-1]:
                    raise node.error("this looks like a row of totals. Delete it, or rename the subsystem.")
                fields = found.setdefault(name, (node, {}))[1]
                for key in self.settings:
                    if key in self.columns and row[1][self.columns[key].index]:
                        given = self._node(self.columns[key], row)
                        if fields.setdefault(key, given).value != given.value:
                            raise given.error(
                                f"row {fields[key].line} gives this subsystem another {key}. Make them agree."
                            )
                # A row with only the subsystem's name and settings is a heading.
                if any(
                    row[1][c.index] for key, c in self.columns.items() if c is not first and key not in self.settings
                ):
                    filled.add(name)
                    if name in parts and "component" not in self.columns:
                        raise node.error("a subsystem with several rows needs a 'component' column to name them.")
                    component = self._component(row)
                    parts.setdefault(name, []).append(component)
        for name, (node, fields) in found.items():
            if name not in filled:
                self.faults.add(node.error(f"'{name[:60]}' has no component. Fill in the row, or delete it."))
            fields["components"] = Node(parts.get(name), node.file, node.line)
        return {name: entry for name, entry in found.items() if name in parts}
