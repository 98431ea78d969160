"""What a sheet holds besides its values: merged ranges, hidden rows and columns, and formulas.

openpyxl gives these only when it loads a whole workbook, which takes quadratic time in the merged ranges. So they
are taken from the sheet's XML, in one pass.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

_TRUE = ("1", "true")
_ADDS_RANGE = re.compile(
    r"\+?(?:ROUND\()?(?:1/)?(?:SUM|SUBTOTAL|PRODUCT|AVERAGE)\((?:[0-9]+,)? ?\$?([A-Z]+)\$?([0-9]+):\$?\1\$?([0-9]+)\)"
)
_ADDS_TABLE_COLUMN = re.compile(r"SUBTOTAL\([0-9]+, ?\w*\[[^\[\]@]+\]\)")


class Merge(NamedTuple):
    """A merged range."""

    lines: range
    columns: range
    """Indices, from 0."""


@dataclass
class Markup:
    """Rows go by their number, and columns by their index from 0. That of a text file is empty."""

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    """A filter hides rows in the same way."""
    hidden_columns: list[range] = field(default_factory=list)
    unsaved: dict[tuple[int, int], str] = field(default_factory=dict)
    """The formulas that have no value, by row and column."""
    sums: set[tuple[int, int]] = field(default_factory=set)
    """The cells whose formula adds up other rows of their own column."""


def read_markup(data: bytes, sheet: str) -> Markup:
    """Of the sheet with that name, in the workbook with those bytes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book_path = next(path for kind, path in _links(archive, "").values() if kind.endswith("/officeDocument"))
        book = fromstring(archive.read(book_path))
        entry = next(element for element in book.iterfind(".//{*}sheet") if element.get("name") == sheet)
        link = next(value for name, value in entry.items() if name.endswith("}id"))
        _, sheet_path = _links(archive, book_path)[link]
        scanner = _Scanner()
        with archive.open(sheet_path) as stream:
            for _, element in iterparse(stream):
                scanner.feed(element)
    awaits_calculation = any(element.get("fullCalcOnLoad") in _TRUE for element in book.iterfind("{*}calcPr"))
    return scanner.finish(awaits_calculation)


def _links(archive: zipfile.ZipFile, path: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each file that a file of the archive refers to, by the identifier of the link."""
    folder, name = posixpath.split(path)
    links = {}
    for link in fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
        links[link.get("Id", "")] = link.get("Type", ""), target.lstrip("/")
    return links


def _column_index(reference: str) -> int:
    """2 for `C7`."""
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _merge(reference: str) -> Merge:
    corners = reference.replace("$", "").split(":")
    lines = [int(re.sub("[^0-9]", "", corner)) for corner in corners]
    columns = [_column_index(corner) for corner in corners]
    return Merge(range(min(lines), max(lines) + 1), range(min(columns), max(columns) + 1))


def _adds_own_column(formula: str, line: int, index: int) -> bool:
    if found := _ADDS_RANGE.match(formula.upper()):
        return _column_index(found[1]) == index and not int(found[2]) <= line <= int(found[3])
    return bool(_ADDS_TABLE_COLUMN.fullmatch(formula))


class _Scanner:
    """Gathers the markup from the elements of a sheet, each as it ends."""

    def __init__(self) -> None:
        self.markup = Markup()
        self.line = 0
        self.zeros: dict[tuple[int, int], str] = {}
        """The formulas whose saved value is 0."""
        self.has_results = False
        """Whether any formula has another value."""
        self.shared_sums: set[str] = set()
        """A formula that is copied along a row is written once, under an identifier."""

    def feed(self, element: Element) -> None:
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            self._row(element)
            element.clear()
        elif tag == "mergeCell":
            self.markup.merges.append(_merge(element.attrib["ref"]))
        elif tag == "col" and element.get("hidden") in _TRUE:
            self.markup.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))

    def _row(self, row: Element) -> None:
        self.line = int(float(row.get("r", self.line + 1)))
        if row.get("hidden") in _TRUE:
            self.markup.hidden_rows.add(self.line)
        namespace = row.tag.removesuffix("row")
        index = -1
        for cell in row:
            reference = cell.get("r")
            index = _column_index(reference) if reference else index + 1
            formula = cell.find(f"{namespace}f")
            if formula is not None:
                self._note_sum(formula, index)
                is_text = cell.get("t") in ("str", "inlineStr")
                self._note_value(f"={formula.text or '...'}", cell.findtext(f"{namespace}v"), is_text, index)

    def _note_sum(self, formula: Element, index: int) -> None:
        shared = formula.get("si")
        if shared in self.shared_sums or _adds_own_column(formula.text or "", self.line, index):
            self.markup.sums.add((self.line, index))
            if shared:
                self.shared_sums.add(shared)

    def _note_value(self, formula: str, value: str | None, is_text: bool, index: int) -> None:
        if value == "0":
            self.zeros[self.line, index] = formula
        elif value or (is_text and value is not None):
            self.has_results = True
        else:
            self.markup.unsaved[self.line, index] = formula

    def finish(self, awaits_calculation: bool) -> Markup:
        # Some libraries write 0 for every formula, and ask the program that opens the workbook to calculate it.
        if awaits_calculation and not self.has_results:
            self.markup.unsaved |= self.zeros
        return self.markup
