"""Errors that a user can mend. The command line prints them without a traceback."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Place:
    """Where something was written. Any part may be unknown."""

    file: str | None = None
    line: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        where = ":".join(str(part) for part in (self.file, self.line) if part)
        return ": ".join(part for part in (where, self.key) if part)


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input; the message says how to mend it."""

    message: str
    place: Place = Place()

    def __str__(self) -> str:
        return ": ".join(part for part in (str(self.place), self.message) if part)


class RrapError(Exception):
    """The base of every error that rrap raises on purpose."""


class InputError(RrapError):
    """Bad input. `faults` lists everything that was found."""

    def __init__(self, what: str | Iterable[Fault], place: Place | None = None) -> None:
        self.faults = (Fault(what, place or Place()),) if isinstance(what, str) else tuple(what)
        super().__init__("\n".join(map(str, self.faults)))

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.faults,)


class InfeasibleError(RrapError):
    """No design that meets the limits was found."""


class PluginError(RrapError):
    """A plugin clashes with another or broke its contract."""


class ClusterError(RrapError):
    """A Dask cluster cannot finish a comparison."""


class RrapWarning(UserWarning):
    """Something that is allowed but probably not meant."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or lists them when none is near."""
    names = list(valid)
    folded = {candidate.casefold(): candidate for candidate in names}
    near = difflib.get_close_matches(name.casefold()[:100], folded, n=1)
    if near:
        return f"Did you mean '{folded[near[0]]}'?"
    if not names:
        return "There is none to choose from."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
