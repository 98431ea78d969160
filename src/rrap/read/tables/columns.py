"""Decides what each column of a table is, and how its numbers are to be read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from pydantic.fields import FieldInfo

from rrap.errors import InputError, Place
from rrap.plugins.create import SpecError, plugin_class
from rrap.plugins.models import Lifetime
from rrap.read.components import SIMPLE_COMPONENT_KEYS
from rrap.read.format import COMPONENT_KEYS, LIFE_KEYS, REMARKS, SETTINGS, SUBSYSTEM_KEYS
from rrap.read.measures import MeasureKeys, takes_number
from rrap.read.tables.cells import NumberColumn, is_number, marks_in
from rrap.read.tables.grid import Row, Table, column_letter
from rrap.read.tables.headers import Header
from rrap.read.text import warn

RATE_ENDS = ("failure_rate_low", "failure_rate_high")
_UNCERTAINTY = ("error_factor", *RATE_ENDS)
_RATES = ("failure_rate", *RATE_ENDS, "rate")
_DURATIONS = ("mtbf", "mttf", "scale", "mean", "median")
_USUAL_PARAMETERS = ("shape", "mu", "sigma", "rate", "scale")

_COMPONENT_COLUMNS = (*LIFE_KEYS, *SIMPLE_COMPONENT_KEYS)
_BUILT_IN = {*_COMPONENT_COLUMNS, *SETTINGS, *_UNCERTAINTY, *_RATES, *_DURATIONS, *_USUAL_PARAMETERS}
"""Keys that have a meaning of their own, however their header is spelt."""
_WORDS = {
    "subsystem",
    "component",
    *(key for key in _COMPONENT_COLUMNS if not COMPONENT_KEYS[key].is_number),
    *(key for key in SETTINGS if not SUBSYSTEM_KEYS[key].is_number),
}
"""Keys whose cells are not numbers."""
_LABELS = {*REMARKS, "comments", "remarks", "id", "no", "no.", "#", "part_number", "part_no", "part_no.", "sku", "date"}
"""Not resources, even if their cells are numbers."""
_OTHER_NAMES_OF_COMPONENT = ("name", "part", "option", "model", "type")
_MOST_LIFETIME_TYPES = 50


@dataclass(frozen=True)
class Wanted:
    """What the rest of the problem expects of the table's columns."""

    named: Collection[str]
    """By an objective or a limit."""
    symbols: Collection[str]
    """Of the formulas."""
    measures: Callable[[Collection[str]], MeasureKeys]
    """Given the keys of the columns, the measures in use."""


@dataclass
class Column:
    """One column, and the key that it gives."""

    index: int
    header: Header
    key: str
    numbers: NumberColumn | None = None
    """None for a column of words."""

    @property
    def label(self) -> str:
        """For a message."""
        return f"column {column_letter(self.index)} ({self.header.text})"

    def cell(self, row: Row) -> str:
        """Its text in one row."""
        return row.cells[self.index]


@dataclass
class Columns:
    """What has been decided about all the columns of a table."""

    settings: tuple[str, ...]
    """The keys that belong to a subsystem, and not to the component in the row."""
    parameters: set[str]
    """The keys that are parameters of the types in the lifetime column."""
    measured: Mapping[str, FieldInfo]
    """The keys of the measures in use."""
    by_key: dict[str, Column] = field(default_factory=dict)
    """The columns that are read, from left to right."""
    ignored: list[Column] = field(default_factory=list)
    """The others, unless they are empty."""

    def resource_of_spare(self, key: str) -> str | None:
        """`cost` for `standby_cost`, if the table has a cost."""
        resource = key.removeprefix("standby_")
        return resource if resource != key and resource in self.by_key else None

    def may_be_empty(self, key: str) -> bool:
        """Whether an empty cell leaves the key out of a component. In a resource it is an error."""
        optional = (_COMPONENT_COLUMNS, _UNCERTAINTY, self.parameters, self.measured)
        return any(key in keys for keys in optional) or self.resource_of_spare(key) is not None

    def holds_words(self, key: str) -> bool:
        """Whether the cells are kept as they are typed."""
        return key in _WORDS or (key in self.measured and not takes_number(self.measured[key]))


def choose_columns(table: Table, wanted: Wanted, mark: str | None) -> Columns:
    """A column is read if its key is known or wanted, or if it looks like a resource. `mark` is the user's."""
    headers = [Header.parse(text) for text in table.header.cells]
    keys = _keys_of(headers)
    parameters = _lifetime_parameters(table.cells(keys.index("lifetime"))) if "lifetime" in keys else set()
    measures = wanted.measures(keys).fields
    columns = Columns((*SETTINGS, *measures["subsystem"]), parameters, measures["component"] | measures["subsystem"])
    known = {*_WORDS, *_BUILT_IN, *wanted.named, *wanted.symbols, *parameters, *columns.measured}

    for index, (header, key) in enumerate(zip(headers, keys, strict=True)):
        # A formula's names keep their case.
        is_symbol = header.name in wanted.symbols and key not in _BUILT_IN
        column = Column(index, header, header.name if is_symbol else key)
        filled = [cell for cell in table.cells(index) if cell]
        if column.key in known or _looks_like_resource(column, filled):
            _add(column, columns, table)
        elif filled:
            columns.ignored.append(column)
    if columns.ignored:
        names = [column.header.text or f"column {column_letter(column.index)}" for column in columns.ignored]
        warn(f"ignored as text: {', '.join(names[:30])}.", table.place)
    _prepare_numbers(table, columns, mark)
    return columns


def _keys_of(headers: list[Header]) -> list[str]:
    keys = [header.key for header in headers]
    if "component" not in keys:
        for stand_in in _OTHER_NAMES_OF_COMPONENT:
            if stand_in in keys:
                return ["component" if key == stand_in else key for key in keys]
    return keys


def _lifetime_parameters(cells: list[str]) -> set[str]:
    parameters = set(_USUAL_PARAMETERS)
    types = list(dict.fromkeys(cell for cell in cells if cell))
    for name in types[:_MOST_LIFETIME_TYPES]:
        try:
            parameters.update(plugin_class(Lifetime, name).model_fields)
        except SpecError:
            continue  # Reported with its row, when the component is read.
    return parameters


def _looks_like_resource(column: Column, filled: list[str]) -> bool:
    """Whether it has a name, and at least half of its filled cells are numbers."""
    if not column.key or column.key in _LABELS or not filled:
        return False
    numbers = sum(is_number(cell, column.header.unit) for cell in filled)
    return 2 * numbers >= len(filled)


def _add(column: Column, columns: Columns, table: Table) -> None:
    if earlier := columns.by_key.get(column.key):
        message = f"{earlier.label} and {column.label} both give '{column.key}'. Remove or rename one."
        raise InputError(message, table.place)
    columns.by_key[column.key] = column


def _prepare_numbers(table: Table, columns: Columns, mark: str | None) -> None:
    """Gives each column of numbers its reader, and checks that they all have one unit of time."""
    numeric = [column for column in columns.by_key.values() if not columns.holds_words(column.key)]
    points = _suggests_decimal_points(table, numeric)
    times: dict[str, Place] = {}
    for column in numeric:
        place = Place(table.file, table.header.line, column.label)
        power, time = _time_scale(column, columns, place)
        if time:
            times[time] = place
        column.numbers = NumberColumn(table.cells(column.index), column.header.unit, power, mark, points)
    if len(times) > 1:
        raise InputError(f"the columns mix {' and '.join(times)}. Use one unit of time.", table.place)
    for time, place in times.items():
        if time != "hours":
            warn(f"this is in {time}, so mission_time is taken to be in {time} too.", place)


def _suggests_decimal_points(table: Table, numeric: list[Column]) -> bool:
    """Semicolons between the cells hint at decimal commas, unless a number shows a point."""
    marks: set[str] = set()
    for column in numeric:
        marks |= marks_in(table.cells(column.index), column.header.unit)
    if marks:
        return "," not in marks
    return table.delimiter != ";"


def _time_scale(column: Column, columns: Columns, place: Place) -> tuple[int, str | None]:
    """The power of ten that multiplies the cells, and their unit of time if the header gives one."""
    key = column.key
    describes_life = key in LIFE_KEYS or key in RATE_ENDS or key in columns.parameters
    if describes_life and (key in _RATES or key in _DURATIONS):
        try:
            return column.header.time_scale(rate=key in _RATES)
        except ValueError as error:
            raise InputError(str(error), place) from None
    if key in columns.measured:
        return 0, _time_of_measured(column, place)
    return 0, None


def _time_of_measured(column: Column, place: Place) -> str | None:
    """A measure does not say which of its keys are times, so a unit of time is checked but never converted."""
    for rate in (False, True):
        try:
            power, time = column.header.time_scale(rate=rate)
        except ValueError:
            continue
        if power:
            raise InputError("this column cannot be scaled. Give its plain values, and no multiple.", place)
        return time
    return None
