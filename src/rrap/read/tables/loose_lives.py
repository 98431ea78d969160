"""Headers that give a life in words of their own, as `Vendor MTBF @ 40 °C`, `MDBF (km)` and `λ ON (FIT)` do.

Such a column is the life only in a table that has no plainer one.
"""

from __future__ import annotations

import re

from rrap.read.tables.time_units import header_unit

_QUALIFIERS = re.compile(
    r"\b(?:vendor|supplier|manufacturer|datasheet|data sheet|field|observed|demonstrated|estimated|calculated|quoted|"
    r"predicted|mean|average|nominal|typical|unit|part|each|per unit|per part|on|active|operating|operational)\b"
    r"|/ ?(?:unit|part|pc)\b"
)
"""Words that leave a life the whole life of one unit. `Base`, `target` and `misuse` do not."""
_LIVES = {
    r"mtbf|mttf|mtb[cs]f|mtbsaf": ("mtbf", ""),
    r"mkbf": ("mtbf", "km"),
    r"mcbf": ("mtbf", "cycles"),
    r"fits?": ("failure_rate", "FIT"),
    r"fpmh": ("failure_rate", "FPMH"),
    r"(?:failure (?:rate|frequency)|tasso di guasto)(?: λp?)?|λp?|lambda": ("failure_rate", ""),
    r"afr": ("afr", ""),
}
_DISTANCES = re.compile(r"mdb[sc]?f|meandistancebetween(?:service)?failures?")
_DORMANT = re.compile(r"\b(?:off|dormant|standby|non ?operating|storage)\b")


def _words(name: str) -> str:
    return " ".join(re.sub(r"[_-]", " ", re.sub(r"^λ(?=o)", "λ ", name.casefold())).split())


def loose_life(name: str, unit: str) -> tuple[str, str] | None:
    """The life key and its unit. A mean distance must have a unit, or it would be taken for a time."""
    words = _words(name)
    if _DISTANCES.fullmatch(words.replace(" ", "")):
        return ("mtbf", unit) if header_unit(unit) else None
    words = " ".join(_QUALIFIERS.sub(" ", words).split())
    for pattern, (key, implied_unit) in _LIVES.items():
        if re.fullmatch(pattern, words):
            return key, unit or implied_unit
    return None


def dormant_rate_unit(name: str, unit: str) -> str | None:
    """For the failure rate of a unit that waits, as `λ OFF (FIT)`. None for any other header."""
    rest, count = _DORMANT.subn(" ", _words(name))
    found = loose_life(rest, unit) if count else None
    return found[1] if found and found[0] == "failure_rate" else None
