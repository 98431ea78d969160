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
from typing import Any, TypeAlias

from rrap.errors import InputError, Place, RrapError, suggest
from rrap.read.text import Source
from rrap.sizes import MAX_UNPACKED_BYTES

_TITLE_ROWS = 50


class Stored(str):
    """A number that a workbook holds as a number, so that its decimal mark is beyond doubt."""


Row: TypeAlias = tuple[int, list[str]]
"""The line or row number, and the cells without their surrounding spaces."""


@dataclass(frozen=True)
class Grid:
    file: str
    header: Row
    rows: Iterator[Row]
    """Those below the header that are not empty."""
    delimiter: str | None


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def _text_rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    # A space after a closing quote is harmless, but strict reading, which catches an unclosed quote, refuses it.
    text = re.sub(rf'(?<=[^"{re.escape(delimiter)}\n ]") +(?={re.escape(delimiter)}|$)', "", text, flags=re.MULTILINE)
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"this row cannot be read ({error}). Close its quotes, and double any quote inside a cell."
        raise InputError(message, Place(file, line)) from None


def _cell_text(cell: Any) -> str:
    value, style = cell.value, getattr(cell, "number_format", None) or ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else unicodedata.normalize("NFC", str(value)).replace("\xa0", " ").strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
    whole = isinstance(value, int) or (value.is_integer() and abs(value) < 1e15)
    return Stored(str(int(value)).zfill(len(style) if set(style) == {"0"} else 0) if whole else repr(value))


def _sheet_rows(sheet: Any, file: str) -> Iterator[Row]:
    try:
        sheet.reset_dimensions()
        for line, cells in enumerate(sheet.iter_rows(), 1):
            if line > 2**20:
                raise ValueError("too many rows")
            yield line, [_cell_text(cell) for cell in cells]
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
    best: tuple[float, Row] = 0, (1, [])
    for row in islice(rows, _TITLE_ROWS):
        if (points := score(row[1])) > best[0]:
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
    workbook = source.data.startswith(b"PK\x03\x04")
    if workbook:
        candidates = _sheets(source, sheet)
    else:
        text = source.text(encoding)
        candidates = {delimiter: _text_rows(text, delimiter, source.path) for delimiter in ",;\t|"}
    found, errors = {}, []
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
        points, (line, cells) = max(found.values(), default=(0, (1, [])))
        raise errors[0] if errors and not points else InputError(explain(cells), Place(source.path, line))
    below = (row for row in candidates[good[0]] if any(row[1]))
    return Grid(source.path, found[good[0]][1], below, None if workbook else good[0])
