"""Reads a cell such as `2oo3`, `N+1`, `3 x 50%` or `duty/standby`, which says how a subsystem is arranged."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from rrap.plugins.models import Redundancy
from rrap.plugins.registry import canonical, current
from rrap.read.tables.cells import is_date
from rrap.read.text import narrow

HOT = "hot standby"
STANDBY = "standby"
"""Two ways of waiting whose redundancy type depends on the subsystem's other cells."""

_COUNT = r"([0-9]{1,7})"
_OUT_OF = re.compile(rf"\b{_COUNT} ?(?:oo|o/o|out ?of|of|from|aus|von|v|sur|de|/) ?{_COUNT}(d\b)?(?: ?: ?g\b)?")
_SHARES = re.compile(rf"\b{_COUNT} ?[x*\xd7] ?([0-9]{{1,3}}(?:[.,][0-9]{{1,3}})?) ?%")
_TRAINS = re.compile(rf"\b{_COUNT}?n\b(?: ?\+ ?(?:{_COUNT}|(n))\b)?")
_RUNNING = r"duty|working|running|operating|run|active|d|w"
_WAITING = r"standby|spares?|s"
_SUM = re.compile(rf"\b{_COUNT} ?(?:{_RUNNING})? ?(?:\+|[/,&](?= ?[0-9]+ ?[a-z])) ?{_COUNT} ?(s\b)?")
_ROLES = re.compile(r"\b((?:duty[ /+]+)+)standby((?:[ /+]+standby)*)")
_FILLERS = re.compile(r"\b(?:redundan(?:t|cy)|voting|voted|vote|with|in|units?)\b|[(),;]")
_NO_SPARES = ("none", "no", "non", "not", "nil", "simplex", "single", "series", "duty only", "keine")
_ONE_SPARE = ("dual", "duplex", "duplicated")
_WAYS = {
    r"parallel|active parallel|active[ /]active": "active",
    rf"hot(?: (?:{_WAITING}))?": HOT,
    rf"cold(?: (?:{_WAITING}))?": "cold_standby",
    rf"warm(?: (?:{_WAITING}))?": "warm_standby",
    r"standby|passive": STANDBY,
    r"load shar(?:e|ed)|shared load": "load_sharing",
}
_EXAMPLES = "Write it as in 2oo3, N+1, 3 x 50%, duty/standby or 2oo3 cold standby."


class Arrangement(NamedTuple):
    """With N units needed, a subsystem has `trains * N + spares` of them."""

    needed: int | None = None
    """None if the cell does not say what N is."""
    spares: int | None = None
    """None if the cell does not fix the number of units."""
    trains: int = 1
    redundancy: str = ""
    """A redundancy type, `HOT` or `STANDBY`; empty if the cell names none."""
    has_diagnostics: bool = False
    """The D of 1oo2D."""

    @property
    def words(self) -> str:
        """For a message: `2 of 3 cold_standby`."""
        way = {HOT: "spares run", STANDBY: "cold_standby, or warm with a dormancy"}.get(
            self.redundancy, self.redundancy
        )
        if self.spares is None:
            return way
        if self.needed:
            return f"{self.needed} of {self.needed + self.spares} {way}".rstrip()
        units = f"{self.trains}k" if self.trains > 1 else "k"
        return f"k of {units}{f' + {self.spares}' if self.spares else ''} {way}".rstrip()


def is_arrangement(cell: str) -> bool:
    """Whether `read_arrangement` can read it."""
    try:
        read_arrangement(cell)
    except ValueError:
        return False
    return True


def is_dated_vote(cell: str) -> bool:
    """Whether it is a date so early in its month that a spreadsheet may have made it of 2/3 or the like."""
    return is_date(cell) and all(int(number) <= 12 for number in re.findall(r"\b[0-9]{1,2}\b", cell)[:2])


def read_arrangement(cell: str) -> Arrangement:
    """Raises ValueError with the mend."""
    if _is_type(cell):
        return Arrangement(redundancy=cell)
    if is_date(cell):
        shown = cell.removesuffix(" 00:00:00")
        raise ValueError(f"'{shown}' is a date, which a spreadsheet may have made of 2/3 or the like. Write 2oo3.")
    text = re.sub(r"[\s_\-\u2010-\u2015]+", " ", narrow(cell[:200]).lower()).replace("stand by", "standby")
    counts, rest = _read_counts(text)
    words = " ".join(_FILLERS.sub(" ", rest).split())
    if counts is None:
        counts, words = _read_count_word(words)
    redundancy = _read_way(words)
    if redundancy is None or (counts is None and not redundancy):
        raise ValueError(f"'{cell[:60]}' does not say plainly how the units are arranged. {_EXAMPLES}")
    counts = counts or Arrangement()
    if counts.needed == 0 or counts.trains == 0 or (counts.spares or 0) < 0:
        raise ValueError(f"'{cell[:60]}' needs no units, or more than it has. {_EXAMPLES}")
    return counts._replace(redundancy=redundancy or counts.redundancy)


def _is_type(name: str) -> bool:
    return current().find(Redundancy.kind, name) is not None


def _read_counts(text: str) -> tuple[Arrangement | None, str]:
    """What its figures say, and the rest of the text."""
    if found := _SUM.search(text):
        counts = Arrangement(int(found[1]), int(found[2]), redundancy=STANDBY if found[3] else "")
    elif found := _OUT_OF.search(text):
        counts = Arrangement(int(found[1]), int(found[2]) - int(found[1]), has_diagnostics=bool(found[3]))
    elif found := _SHARES.search(text):
        share = float(found[2].replace(",", "."))
        # Three units of 33% are meant to be enough.
        needed = math.ceil(98 / share) if share else 0
        counts = Arrangement(needed, int(found[1]) - needed)
    elif found := _TRAINS.search(text):
        trains = int(found[1] or 1) + (1 if found[3] else 0)
        counts = Arrangement(None, int(found[2] or 0), trains)
    elif found := _ROLES.search(text):
        counts = Arrangement(found[1].count("duty"), 1 + found[2].count("standby"), redundancy=STANDBY)
    else:
        return None, text
    return counts, f"{text[: found.start()]} {text[found.end() :]}"


def _read_count_word(words: str) -> tuple[Arrangement | None, str]:
    if words in _NO_SPARES:
        return Arrangement(spares=0), ""
    first, _, rest = words.partition(" ")
    return (Arrangement(1, 1), rest) if first in _ONE_SPARE else (None, words)


def _read_way(words: str) -> str | None:
    """Empty if the words name no way, and None if they are not understood."""
    if words in ("", "spare", "spares"):
        return ""
    if _is_type(words):
        return canonical(words)
    return next((way for pattern, way in _WAYS.items() if re.fullmatch(pattern, words)), None)
