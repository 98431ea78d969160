"""Decides which columns of a table are read, and how their numbers are to be read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pydantic.fields import FieldInfo

from rrap.errors import InputError, Place
from rrap.plugins.create import SpecError, plugin_class
from rrap.plugins.models import Lifetime
from rrap.read.format import LIFE_KEYS, REMARKS, SETTINGS
from rrap.read.measures import takes_number
from rrap.read.tables import vocabulary
from rrap.read.tables.assignments import Assignment, check_keys, column_flag
from rrap.read.tables.cells import is_placeholder
from rrap.read.tables.decimals import DecimalMarks
from rrap.read.tables.grid import Row, column_letter
from rrap.read.tables.keys import keys_of
from rrap.read.tables.number_column import NumberColumn
from rrap.read.tables.outline import mostly_numbers
from rrap.read.tables.table import Column, Ignored, Table
from rrap.read.tables.time_units import time_scale
from rrap.read.tables.wanted import Wanted
from rrap.read.text import warn
from rrap.read.times import use_base

_MOST_LIFETIME_TYPES = 50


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
    numbers: dict[str, NumberColumn] = field(default_factory=dict)
    """The readers of those that hold numbers."""

    @classmethod
    def expected(cls, table: Table, columns: Sequence[Column], wanted: Wanted) -> Columns:
        """With the keys that have a meaning in this table, and no column yet."""
        parameters = set()
        for column in columns:
            if column.key == "lifetime" and not column.ignored:
                parameters |= _lifetime_parameters(table.filled(column))
        measures = wanted.measures(keys_of(columns)).fields
        return cls((*SETTINGS, *measures["subsystem"]), parameters, measures["component"] | measures["subsystem"])

    def known_keys(self, wanted: Wanted) -> set[str]:
        """Those of the columns that are read whatever their cells are."""
        return {*fixed_keys(wanted), *self.parameters, *self.measured}

    def resource_of_spare(self, key: str) -> str | None:
        """`cost` for `standby_cost`, if the table has a cost."""
        resource = key.removeprefix("standby_")
        return resource if resource != key and resource in self.by_key else None

    def may_be_empty(self, key: str) -> bool:
        """Whether an empty cell leaves the key out. In a resource it is an error."""
        optional = (vocabulary.COMPONENT_COLUMNS, vocabulary.UNCERTAINTY, self.parameters, self.measured, self.settings)
        return any(key in keys for keys in optional) or self.resource_of_spare(key) is not None

    def holds_words(self, key: str) -> bool:
        """Whether the cells are kept as they are typed."""
        return key in vocabulary.WORDS or (key in self.measured and not takes_number(self.measured[key]))

    def is_resource(self, key: str) -> bool:
        """Whether the numbers are added up over the units, or are the coefficients of a formula."""
        return key in self.numbers and not self.may_be_empty(key)

    def is_time(self, key: str) -> bool:
        """Whether the numbers are rates or durations that describe a life."""
        describes_life = key in LIFE_KEYS or key in vocabulary.RATE_ENDS or key in self.parameters
        return describes_life and (key in vocabulary.RATES or key in vocabulary.DURATIONS)

    def gives(self, column: Column, row: Row) -> bool:
        """Whether the cell is filled. A placeholder does not fill a cell that may be empty."""
        cell = column.cell(row)
        return bool(cell) and not (is_placeholder(cell) and self.may_be_empty(column.key))

    def resource_units(self) -> dict[str, str]:
        """Of the resources that have one: from the header, or else the currency of the cells read so far."""
        units = {key: numbers.unit or numbers.currency for key, numbers in self.numbers.items()}
        return {key: unit for key, unit in units.items() if unit and self.is_resource(key)}


def fixed_keys(wanted: Wanted) -> set[str]:
    """The keys that have a meaning whatever the table holds."""
    return {*vocabulary.WORDS, *vocabulary.BUILT_IN, *wanted.named, *wanted.symbols}


def choose_columns(
    table: Table, columns: Sequence[Column], wanted: Wanted, assignments: Sequence[Assignment]
) -> Columns:
    """A column is read if its key is known or wanted, or if it looks like a resource. The others are marked."""
    chosen = Columns.expected(table, columns, wanted)
    known = chosen.known_keys(wanted)
    check_keys(assignments, known)
    for column in columns:
        if not (column.ignored or column.assigned or column.key in known):
            column.ignored = _reason_to_ignore(table, column, wanted)
        if column.ignored:
            continue
        if earlier := chosen.by_key.get(column.key):
            flag = column_flag(column_letter(column.index), "ignore")
            message = f"{earlier.label} and {column.label} both give '{column.key}'. Rename one, or give {flag}."
            raise InputError(message, table.place)
        chosen.by_key[column.key] = column
    if chosen.by_key.keys().isdisjoint(LIFE_KEYS):
        message = f"no column is left to give {' or '.join(map(repr, LIFE_KEYS))}. Name one with --column."
        raise InputError(message, table.place)
    return chosen


def _reason_to_ignore(table: Table, column: Column, wanted: Wanted) -> Ignored | None:
    """None for a resource: it has a name, and at least half of its filled cells are numbers."""
    filled = table.filled(column)
    if not filled:
        return Ignored.EMPTY
    if not column.key or column.key in REMARKS or not mostly_numbers(filled, column.unit):
        return Ignored.TEXT
    if vocabulary.is_label(column.header.name) and not wanted.uses(column.header):
        return Ignored.LABEL
    return None


def _lifetime_parameters(cells: list[str]) -> set[str]:
    parameters = set(vocabulary.USUAL_PARAMETERS)
    types = list(dict.fromkeys(cells))
    for name in types[:_MOST_LIFETIME_TYPES]:
        try:
            parameters.update(plugin_class(Lifetime, name).model_fields)
        except SpecError:
            continue  # Reported with its row, when the component is read.
    return parameters


def prepare_numbers(table: Table, columns: Columns, mark: str | None) -> None:
    """Gives each column of numbers its reader, and checks that they have one unit of time. `mark` is the user's."""
    numeric = [column for column in columns.by_key.values() if not columns.holds_words(column.key)]
    marks = DecimalMarks(table, numeric, mark)
    times: dict[str, Place] = {}
    for column in numeric:
        place = table.place_of(column)
        power, time = _time_scale(column, columns, place)
        if time:
            times[time] = place
        columns.numbers[column.key] = NumberColumn(column.unit, power, marks.of(column))
    if len(times) > 1:
        mend = 'Use one unit of time, or leave a column out with --column "HEADER=ignore".'
        raise InputError(f"the columns mix {' and '.join(times)}. {mend}", table.place)
    for time, place in times.items():
        use_base(time)
        if time != "hours":
            warn(f"this is in {time}, so mission_time is taken to be in {time} too.", place)


def _time_scale(column: Column, columns: Columns, place: Place) -> tuple[int, str | None]:
    """The power of ten that multiplies the cells, and their unit of time if the header gives one."""
    if columns.is_time(column.key):
        is_rate = column.key in vocabulary.RATES
        try:
            return time_scale(column.unit, rate=is_rate)
        except ValueError as error:
            flag = column.flag(f"{column.key} ({'FIT' if is_rate else 'hours'})")
            raise InputError(f"{error} A flag can give it, as in {flag}.", place) from None
    if column.key in columns.measured:
        return 0, _time_of_measured(column, place)
    return 0, None


def _time_of_measured(column: Column, place: Place) -> str | None:
    """A measure does not say which of its keys are times, so a unit of time is checked but never converted."""
    for rate in (False, True):
        try:
            power, time = time_scale(column.unit, rate=rate)
        except ValueError:
            continue
        if power:
            mend = f"Give its plain values and no multiple, or leave it out with {column.flag('ignore')}."
            raise InputError(f"this column cannot be scaled. {mend}", place)
        return time
    return None
