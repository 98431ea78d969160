"""What a table's column is, from its header."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from rrap.errors import suggest
from rrap.plugins.registry import canonical
from rrap.read.components import LIFE_KEYS

_ALIASES = {
    "subsystem": ("sub_system", "subsystems", "subsystem_name"),
    "component": ("components", "component_name", "component_type", "choice"),
    "reliability": ("r",),
    "failure_rate": ("failurerate", "lambda", "\N{GREEK SMALL LETTER LAMDA}"),
    "lifetime": ("distribution", "lifetime_type"),
}
_KEYS = {alias: key for key, aliases in _ALIASES.items() for alias in aliases}
_TIMES = {
    "hours": r"h|hrs?|hours?",
    "years": r"a|y|yrs?|years?|annum",
    "months": r"months?",
    "days": r"d|days?",
    "cycles": r"cycles?",
    "minutes": r"mins?|minutes?",
    "seconds": r"s|secs?|seconds?",
}
_POWERS = {"": 0, "k": 3, "thousand": 3, "m": 6, "million": 6, "mio": 6, "billion": 9}


@dataclass(frozen=True)
class Header:
    text: str
    name: str
    """As typed, without the unit."""
    key: str
    unit: str

    @classmethod
    def parse(cls, text: str) -> Header:
        text = " ".join(text.split())
        name, unit = text[:200].rstrip(":*"), ""
        bracketed = re.fullmatch(r"(.+?) ?[(\[](.*)[)\]]", name)
        life = re.fullmatch(r"(?i)(failure[ _-]?rate|mtbf|mttf)(?:[ _,]+(?:in )?|(?=/))(?!(?:low|high)\b)(.+)", name)
        if bracketed:
            name, unit = bracketed.groups()
        elif life:
            name, unit = life.groups()
        elif len(name) > 1 and (name[-1] == "%" or unicodedata.category(name[-1]) == "Sc"):
            name, unit = name[:-1].removesuffix("in ").rstrip(" ,/"), name[-1]
        elif name.lower() in ("fit", "fits", "fpmh"):
            name, unit = "failure rate", name
        return cls(text, name, _KEYS.get(canonical(name), canonical(name)), unit.strip())

    def time_scale(self, *, rate: bool) -> tuple[int, str | None]:
        """The power of ten that the unit implies, and its unit of time. Raises ValueError if it is not known."""
        unit = re.sub(r"[ _]", "", self.unit.lower()).translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", "^*"))
        if not unit:
            return 0, None
        if rate and unit in ("fit", "fits", "fpmh"):
            return (-6 if unit == "fpmh" else -9), "hours"
        for name, spelling in _TIMES.items():
            if rate and re.fullmatch(rf"(?:{spelling})-1", unit):
                return 0, name
            if rate and (small := re.fullmatch(rf"[x\xd7]?(?:1?e|10)-([0-9]{{1,2}})(?:/|per)(?:{spelling})", unit)):
                return -int(small[1]), name
            prefix = r"(%?)(?:1|f|failures?)?(?:/|per)" if rate else r"()(?:in)?"
            if (found := re.fullmatch(rf"{prefix}(.*?)(?:{spelling})", unit)) and (
                power := _power(found[2])
            ) is not None:
                return (-power - 2 * bool(found[1]) if rate else power), name
        known = "FIT, per million hours, per hour or per year" if rate else "hours, days, years or cycles"
        raise ValueError(f"the unit '{self.unit}' is not known. Use {known}, or none for that of mission_time.")


def _power(amount: str) -> int | None:
    if found := re.fullmatch(r"(?:1e\+?0?|10)([1-9])", amount):
        return int(found[1])
    if re.fullmatch(r"1(?:[,.]?000)+|10*", amount):
        return amount.count("0")
    return _POWERS.get(amount.removeprefix("1"))


def header_score(cells: list[str]) -> float:
    """1 for a header row, and less the less it looks like one."""
    keys = {Header.parse(cell).key for cell in cells[:1000]}
    return 0.45 * ("subsystem" in keys) + 0.55 * bool(keys & set(LIFE_KEYS)) or 0.01 * (len(keys - {""}) > 2)


def explain_header(cells: list[str]) -> str:
    keys = [Header.parse(cell).key for cell in cells[:1000]]
    lacking = LIFE_KEYS if "subsystem" in keys else ("subsystem",)
    hints = [f" '{key}' is near. {hint}" for key in keys if (hint := suggest(key, lacking)).startswith("Did")]
    return (
        f"no header row has a column {' or '.join(map(repr, lacking))}.{''.join(hints[:1])} A table needs the "
        "columns subsystem, component and one of reliability, failure_rate, mtbf or lifetime."
    )
