"""Gathers what is doubtful about rows, so that a long table gets one warning of each kind."""

from __future__ import annotations

from rrap.errors import Place
from rrap.read.tables.table import listing
from rrap.read.text import warn


class RowWarnings:
    """Each warning lists its rows, with their subsystems."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._rows: dict[tuple[str, str], list[tuple[int | None, str]]] = {}

    def add(self, message: str, mend: str, line: int | None, subsystem: str) -> None:
        """The `message` has no full stop, since the rows follow it."""
        self._rows.setdefault((message, mend), []).append((line, subsystem))

    def issue(self) -> None:
        """All that were added."""
        for (message, mend), rows in self._rows.items():
            named = listing(f"row {line} ('{subsystem[:40]}')" for line, subsystem in rows)
            warn(f"{message}: {named}. {mend}", Place(self._file, rows[0][0]))
