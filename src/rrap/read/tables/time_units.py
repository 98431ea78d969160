"""The units of time, and of rates, that a header may give."""

from __future__ import annotations

import re

from rrap.read.numbers import LOWERED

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


def time_scale(unit: str, *, rate: bool) -> tuple[int, str | None]:
    """The power of ten that the unit implies, and its unit of time. Raises ValueError if it is not known."""
    plain = re.sub(r"[ _^*]", "", unit.lower()).translate(LOWERED)
    if not plain:
        return 0, None
    if rate and plain in ("fit", "fits", "fpmh"):
        return (-6 if plain == "fpmh" else -9), "hours"
    for name, spelling in _TIMES.items():
        power = _power_of_rate(plain, spelling) if rate else _power_of_duration(plain, spelling)
        if power is not None:
            return power, name
    known = "FIT, per million hours, per hour or per year" if rate else "hours, days, years or cycles"
    raise ValueError(f"the unit '{unit}' is not known. Use {known}, or none for that of mission_time.")


def is_time_unit(unit: str, *, rate: bool) -> bool:
    """Whether it is the unit of a rate, or else of a duration."""
    try:
        return time_scale(unit, rate=rate)[1] is not None
    except ValueError:
        return False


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
