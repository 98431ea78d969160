"""What a table's column is, from its header."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from rrap.plugins.registry import canonical
from rrap.read.format import LIFE_KEYS
from rrap.read.hints import near_miss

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
    """A column's title, taken apart."""

    text: str
    name: str
    """As typed, without the unit."""
    key: str
    unit: str

    @classmethod
    def parse(cls, text: str) -> Header:
        """Splits off a unit, as in `Cost (EUR)`, `MTBF in hours` or `Reliability %`."""
        text = " ".join(text.split())
        name = text[:200].rstrip(":*")
        unit = ""
        bracketed = re.fullmatch(r"(.+?) ?[(\[](.*)[)\]]", name)
        life = re.fullmatch(r"(?i)(failure[ _-]?rate|mtbf|mttf)(?:[ _,]+(?:in )?|(?=/))(?!(?:low|high)\b)(.+)", name)
        if bracketed:
            name, unit = bracketed.groups()
        elif life:
            name, unit = life.groups()
        elif len(name) > 1 and (name[-1] == "%" or unicodedata.category(name[-1]) == "Sc"):
            unit = name[-1]
            name = name[:-1].removesuffix("in ").rstrip(" ,/")
        elif name.lower() in ("fit", "fits", "fpmh"):
            unit = name
            name = "failure rate"
        return cls(text, name, _KEYS.get(canonical(name), canonical(name)), unit.strip())

    def time_scale(self, *, rate: bool) -> tuple[int, str | None]:
        """The power of ten that the unit implies, and its unit of time. Raises ValueError if it is not known."""
        unit = re.sub(r"[ _]", "", self.unit.lower()).translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", "^*"))
        if not unit:
            return 0, None
        if rate and unit in ("fit", "fits", "fpmh"):
            return (-6 if unit == "fpmh" else -9), "hours"
        for name, spelling in _TIMES.items():
            power = _power_of_rate(unit, spelling) if rate else _power_of_duration(unit, spelling)
            if power is not None:
                return power, name
        known = "FIT, per million hours, per hour or per year" if rate else "hours, days, years or cycles"
        raise ValueError(f"the unit '{self.unit}' is not known. Use {known}, or none for that of mission_time.")


def _power_of_duration(unit: str, time: str) -> int | None:
    """3 for `1000h`, where `time` is the pattern for hours. None if the unit is not a multiple of that time."""
    found = re.fullmatch(rf"(?:in)?(.*?)(?:{time})", unit)
    return _power(found[1]) if found else None


def _power_of_rate(unit: str, time: str) -> int | None:
    """The same for a rate: 0 for `h-1`, -6 for `1e-6/h` and `permillionhours`, and -5 for `%/1000h`."""
    if re.fullmatch(rf"(?:{time})-1", unit):
        return 0
    if small := re.fullmatch(rf"[x\xd7]?(?:1?e|10)-([0-9]{{1,2}})(?:/|per)(?:{time})", unit):
        return -int(small[1])
    found = re.fullmatch(rf"(%?)(?:1|f|failures?)?(?:/|per)(.*?)(?:{time})", unit)
    if not found:
        return None
    percent, amount = found.groups()
    power = _power(amount)
    if power is None:
        return None
    return -power - 2 if percent else -power


def _power(amount: str) -> int | None:
    """6 for `1e6`, `1,000,000` or `million`. None if the amount is no power of ten."""
    if found := re.fullmatch(r"(?:1e\+?0?|10)([1-9])", amount):
        return int(found[1])
    if re.fullmatch(r"1(?:[,.]?000)+|10*", amount):
        return amount.count("0")
    return _POWERS.get(amount.removeprefix("1"))


def header_score(cells: list[str]) -> float:
    """1 for a header row, and less the less it looks like one."""
    keys = {Header.parse(cell).key for cell in cells[:1000]}
    has_life = not keys.isdisjoint(LIFE_KEYS)
    if "subsystem" in keys:
        return 1.0 if has_life else 0.45
    if has_life:
        return 0.55
    return 0.01 if len(keys - {""}) > 2 else 0.0


def explain_header(cells: list[str]) -> str:
    """Why the row that is most like a header is not one."""
    keys = [Header.parse(cell).key for cell in cells[:1000]]
    lacking = LIFE_KEYS if "subsystem" in keys else ("subsystem",)
    hints = [f" '{key}' is near. {hint}" for key in keys if (hint := near_miss(key, lacking))]
    return (
        f"no header row has a column {' or '.join(map(repr, lacking))}.{''.join(hints[:1])} A table needs the "
        "columns subsystem, component and one of reliability, failure_rate, mtbf or lifetime."
    )
