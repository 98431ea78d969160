"""Takes out the rows that are for people: repeats of the header, section headings and notes."""

from __future__ import annotations

import re

from rrap.read.tables.cells import FOOTNOTE_MARK, NUMBERED_MARK, defect, is_number, last_mark
from rrap.read.tables.grid import Row
from rrap.read.tables.outline import Outline
from rrap.read.tables.table import Table, listing
from rrap.read.text import note, warn

_SURE_NOTE = re.compile(
    r"(?:(?:foot)?notes?|n\.?b\.?|remarks?|sources?|legend|hinweis|anmerkung|quelle|注|备注) ?[0-9]* ?[:\uff1a]"
    r"|page [0-9]+(?: ?(?:of|/) ?[0-9]+)?$|(?:prepared|checked|approved|reviewed) by\b|mission[ _]time\b",
    re.IGNORECASE,
)
"""How a row starts that is no subsystem's, whatever else it holds."""
_LIKELY_NOTE = re.compile(
    rf"(?:{FOOTNOTE_MARK}|{NUMBERED_MARK})|#|//|[-=_~\u2013\u2014]|[0-9]{{1,2}}[.)] |.*[:\uff1a](?: |$)"
    r"|(?:notes?|remarks|assumptions|legend|date|author|revision|rev\.?|confidential)$|(?:section|end of|page) ",
    re.IGNORECASE,
)
_MISSION = re.compile(r"mission[ _](?:time|duration|life|length)", re.IGNORECASE)
_FOOTNOTE = re.compile(FOOTNOTE_MARK)
_CONTINUED = re.compile(r" ?\((?:cont\.?|cont'd|contd\.?|continued)\)$", re.IGNORECASE)
_SENTENCE_WORDS = 6


def _signature(row: Row) -> tuple[str, ...]:
    """What two rows share if one repeats the other."""
    cells = [" ".join(cell.casefold().split()) for cell in row.cells]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def drop_repeated_headers(table: Table) -> None:
    """A table that was printed has its header on every page, and perhaps its title too."""
    grid = table.grid
    titles = [row for row in grid.page.top if row.line < grid.header.line]
    if titles:
        has_mission = any(_MISSION.match(cell) for row in titles for cell in row.cells)
        hint = " A mission time is not read from there, but from --mission-time." if has_mission else ""
        note(f"left out above the header: {describe(titles)}.{hint}", table.place)
    repeats = {_signature(row) for row in grid.header_rows}
    if not any(_signature(row) in repeats for row in table.rows):
        return
    repeats.update(map(_signature, titles))
    lines = [row.line for row in table.rows if _signature(row) in repeats]
    table.rows = [row for row in table.rows if _signature(row) not in repeats]
    note(f"left out as repeats of the header: row {listing(lines)}.", table.place)


def describe(rows: list[Row]) -> str:
    """Their numbers and first words, for a message."""
    return listing(f"row {row.line} ('{_shortened(_texts(row)[0])}')" for row in rows)


def _shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 40 else f"{text[:37]}..."


def _texts(row: Row) -> list[str]:
    """The filled cells, without any numbers in front of the first text."""
    filled = [cell for cell in row.cells if cell]
    start = next((index for index, cell in enumerate(filled) if not is_number(cell)), 0)
    return filled[start:]


def drop_remarks(table: Table, outline: Outline) -> None:
    """A row that may as well be a component without its figures stays, and is refused later."""
    remarks = _Finder(table, outline).find()
    if remarks:
        warn(f"left out as headings or notes: {describe(remarks)}.", table.place)
    lines = {row.line for row in remarks}
    table.rows = [row for row in table.rows if row.line not in lines]
    _tidy_names(table, outline, remarks)


def _tidy_names(table: Table, outline: Outline, remarks: list[Row]) -> None:
    """`pump*` is `pump` if a footnote starts with that mark, and so is `pump (continued)` after `pump`."""
    if outline.subsystem is None:
        return
    marks = {found[0] for row in remarks if (found := _FOOTNOTE.match(_texts(row)[0]))}
    seen = set()
    for row in table.rows:
        name = outline.subsystem.cell(row)
        unmarked, mark = last_mark(name)
        shortened = _CONTINUED.sub("", name)
        if mark in marks:
            name = unmarked
        elif shortened != name and shortened in seen:
            name = shortened
        row.cells[outline.subsystem.index] = name
        seen.add(name)


class _Finder:
    """Judges each row by its words, and by where it stands among the rows with figures."""

    def __init__(self, table: Table, outline: Outline) -> None:
        self.rows = table.rows
        self.outline = outline
        self.merged_across = {merge.lines.start for merge in table.markup.merges if len(merge.columns) > 2}
        data = [row for row in self.rows if outline.has_figures(row) and not self._is_sure_note(row)]
        self.data_lines = {row.line for row in data}
        self.last_line = max((row.line for row in data if outline.has_life(row)), default=0)
        self.subsystems = {outline.subsystem_of(row) for row in data} - {""}
        names = [column.cell(row) for row in data for column in outline.names]
        self.most_words = max((len(name.split()) for name in self.subsystems or names), default=0)
        self.names_are_capitals = any(name.isupper() and len(name) > 3 for name in self.subsystems or names)
        self.is_spaced = any(self._follows_gap(position) for position in self._later_positions_of_data())
        """Whether empty rows part the components, so that one does not end the table."""
        self.opens_with_heading = False

    def _later_positions_of_data(self) -> list[int]:
        positions = [position for position, row in enumerate(self.rows) if row.line in self.data_lines]
        return [position for position in positions[1:] if self.rows[position].line < self.last_line]

    def _follows_gap(self, position: int) -> bool:
        return position > 0 and self.rows[position].line > self.rows[position - 1].line + 1

    def _is_sure_note(self, row: Row) -> bool:
        first = next(filter(None, row.cells), "")
        if not _SURE_NOTE.match(first):
            return False
        if first.lower().startswith("mission"):
            return True
        # A sheet may have its column of notes before the subsystems.
        is_beside_subsystem = self.outline.subsystem_of(row) not in ("", first)
        return not (self.outline.has_life(row) or is_beside_subsystem)

    def find(self) -> list[Row]:
        remarks: list[Row] = []
        for position, row in enumerate(self.rows):
            follows_remark = bool(remarks) and remarks[-1] is self.rows[position - 1]
            if self._is_remark(position, follows_remark):
                remarks.append(row)
                self.opens_with_heading = self.opens_with_heading or position == 0
        return remarks

    def _is_remark(self, position: int, follows_remark: bool) -> bool:
        row = self.rows[position]
        if row.line in self.data_lines:
            return self._is_key_and_value(row)
        if self._is_sure_note(row):
            return True
        if any(defect(column.cell(row)) for column in self.outline.names) or self._names_subsystem(position):
            return False
        texts = _texts(row)
        is_below = row.line > self.last_line
        if _LIKELY_NOTE.match(texts[0]) and (len(texts) == 1 or is_below):
            return True
        if len(texts[0].split()) >= max(_SENTENCE_WORDS, self.most_words + 1) or (is_below and follows_remark):
            return len(texts) == 1 or is_below
        if len(texts) > 1 or any(column.cell(row) for column in (*self.outline.settings, *self.outline.figures)):
            return False
        return self._is_lone_remark(position, texts[0])

    def _is_key_and_value(self, row: Row) -> bool:
        """Such as `Budget:, 5000` under the table."""
        return row.line > self.last_line and _texts(row)[0].endswith(":")

    def _names_subsystem(self, position: int) -> bool:
        """Whether it names a subsystem that has components: elsewhere, or in the rows that go on without a name."""
        name = self.outline.subsystem_of(self.rows[position])
        if not name:
            return False
        if name in self.subsystems:
            return True
        for later in range(position + 1, len(self.rows)):
            row = self.rows[later]
            if self.outline.subsystem_of(row) not in ("", name) and not self._is_sure_note(row):
                return False
            if row.line in self.data_lines:
                return True
        return False

    def _is_lone_remark(self, position: int, text: str) -> bool:
        """For a row with one text in it."""
        row = self.rows[position]
        if row.line in self.merged_across or not any(column.cell(row) == text for column in self.outline.names):
            return True
        if text.isupper() and len(text) > 3 and not self.names_are_capitals:
            return True
        stands_apart = self._follows_gap(position) and not self.is_spaced
        if row.line > self.last_line:
            return stands_apart or len(text.split()) > max(2, self.most_words)
        return position == 0 or self.opens_with_heading or stands_apart
