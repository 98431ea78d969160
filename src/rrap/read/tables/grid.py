"""CSV, TSV and xlsx files as rows of cells."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from rrap.errors import InputError, Place, RrapError, suggest
from rrap.read.nodes import Faults
from rrap.read.text import Source
from rrap.sizes import MAX_UNPACKED_BYTES, MAX_VALUES

_TITLE_ROWS = 50


class Stored(str):
    """A number that a workbook holds as a number, so that its decimal mark is beyond doubt."""


class Row(NamedTuple):
    """The line or row number, and the cells without their surrounding spaces."""

    line: int
    cells: list[str]

    def padded(self, width: int) -> Row:
        """With empty cells added, up to that number."""
        return Row(self.line, self.cells + [""] * (width - len(self.cells)))


@dataclass(frozen=True)
class Grid:
    """A header that has been found, and the rows that are still to be read."""

    file: str
    header: Row
    rows: Iterator[Row]
    """Those below the header that are not empty."""
    delimiter: str | None
    """None for a workbook."""


@dataclass(frozen=True)
class Table:
    """A grid that has been read to its end. Every row has a cell under each header."""

    file: str
    header: Row
    rows: list[Row]
    delimiter: str | None

    @property
    def place(self) -> Place:
        """Of the header."""
        return Place(self.file, self.header.line)

    def cells(self, index: int) -> list[str]:
        """One column, from the top down."""
        return [row.cells[index] for row in self.rows]


def column_letter(index: int) -> str:
    """A for 0 and AA for 26, as in a spreadsheet."""
    before = column_letter(index // 26 - 1) if index >= 26 else ""
    return before + chr(ord("A") + index % 26)


def _text_rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    # A space after a closing quote is harmless, but strict reading, which catches an unclosed quote, refuses it.
    text = re.sub(rf'(?<=[^"{re.escape(delimiter)}\n ]") +(?={re.escape(delimiter)}|$)', "", text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"this row cannot be read ({error}). Close its quotes, and double any quote inside a cell."
        raise InputError(message, Place(file, line)) from None


def _cell_text(cell: Any) -> str:
    """A workbook's cell, with the % sign or the leading zeros that its format shows."""
    value = cell.value
    style = getattr(cell, "number_format", None) or ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else unicodedata.normalize("NFC", str(value)).replace("\xa0", " ").strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
    whole = isinstance(value, int) or (value.is_integer() and abs(value) < 1e15)
    if not whole:
        return Stored(repr(value))
    digits = len(style) if set(style) == {"0"} else 0
    return Stored(str(int(value)).zfill(digits))


def _sheet_rows(sheet: Any, file: str) -> Iterator[Row]:
    try:
        sheet.reset_dimensions()
        for line, cells in enumerate(sheet.iter_rows(), 1):
            if line > 2**20:
                raise ValueError("too many rows")
            yield Row(line, [_cell_text(cell) for cell in cells])
    except Exception as error:
        raise InputError(f"the workbook is damaged ({error}). Open it and save it again.", Place(file)) from None


def _sheets(source: Source, wanted: str | None) -> dict[str, Iterator[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
                message = f"unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB."
                raise InputError(f"{message} Copy the table to a workbook of its own.", Place(source.path))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    except RrapError:
        raise
    except Exception:
        raise InputError("this is not a readable xlsx workbook. Save it as xlsx or CSV.", Place(source.path)) from None
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None and wanted not in sheets:
        raise InputError(f"there is no sheet '{wanted}'. {suggest(wanted, sheets)}", Place(source.path))
    names = [wanted] if wanted else [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    return {name: _sheet_rows(sheets[name], source.path) for name in names}


def _best_row(rows: Iterable[Row], score: Callable[[list[str]], float]) -> tuple[float, Row]:
    """The first row that scores 1, or else the best near the top, with its score."""
    best: tuple[float, Row] = 0, Row(1, [])
    for row in islice(rows, _TITLE_ROWS):
        if (points := score(row.cells)) > best[0]:
            best = points, row
        if points >= 1:
            break
    return best


def read_grid(
    source: Source,
    score: Callable[[list[str]], float],
    explain: Callable[[list[str]], str],
    sheet: str | None = None,
    encoding: str | None = None,
) -> Grid:
    """Finds the delimiter or sheet, and the first row whose `score` is 1. `explain` says why the nearest is not."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old xls or a protected workbook. Save it as xlsx or CSV.", Place(source.path))
    workbook = source.is_workbook
    if workbook:
        candidates = _sheets(source, sheet)
    else:
        text = source.text(encoding)
        candidates = {delimiter: _text_rows(text, delimiter, source.path) for delimiter in ",;\t|"}
    found = {}
    errors = []
    for key, rows in candidates.items():
        try:
            found[key] = _best_row(rows, score)
        except InputError as error:
            errors.append(error)
    good = [key for key, (points, _) in found.items() if points >= 1]
    if workbook and len(good) > 1:
        message = f"several sheets have such a table: {', '.join(good)}. Choose one with --sheet, or table.sheet."
        raise InputError(message, Place(source.path))
    if not good:
        points, (line, cells) = max(found.values(), default=(0, Row(1, [])))
        if errors and not points:
            raise errors[0]
        raise InputError(explain(cells), Place(source.path, line))
    chosen = good[0]
    _, header = found[chosen]
    below = (row for row in candidates[chosen] if any(row.cells))
    return Grid(source.path, header, below, None if workbook else chosen)


def read_body(grid: Grid, faults: Faults) -> Table:
    """Leaves out repeats of the header, and reports the rows that are too long."""
    header = grid.header.cells
    width = max(index for index, text in enumerate(header) if text) + 1
    mend = "Quote any number or text that has a comma." if grid.delimiter == "," else "Give each column a header."
    rows = []
    size = 0
    for row in grid.rows:
        size += max(len(row.cells), len(header))
        if size > MAX_VALUES:
            raise InputError(f"the table has more cells than the limit of {MAX_VALUES:,}.", Place(grid.file, row.line))
        if grid.delimiter and any(row.cells[width:]):
            faults.add(InputError(f"this row has more cells than the header. {mend}", Place(grid.file, row.line)))
        elif row.cells != header:
            rows.append(row.padded(len(header)))
    table = Table(grid.file, grid.header, rows, grid.delimiter)
    if not rows:
        raise InputError("the table has no rows that can be read below its header.", table.place)
    return table
