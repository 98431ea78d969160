"""The units of time, and of rates, as headers and cells spell them."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache

from rrap.read import times
from rrap.read.tables.cells import Stored, last_mark
from rrap.read.times import Unit, parse_unit

_FLATTENED_POWER = re.compile(r"(?<![0-9.,^])10 ?(-[0-9]{1,2}|[1-9])(?![0-9.,])")
"""A copy from a data sheet loses the raising of `per 10⁶ h`."""
_PERIOD = re.compile(
    r"(?:\b(?:at|for|over|after|in) |@ ?|\bt ?= ?)?(?<![\w.])([0-9][0-9.,^ ]*(?:e[0-9])?-?[a-z]+)\b"
    r"|\bper (hour|day|week|month|year)\b|\b(annual)\b",
    re.IGNORECASE,
)


class Timed(str):
    """The number in a cell that has its own unit, as `5 y` has."""

    unit = ""


@lru_cache(maxsize=1024)
def header_unit(text: str) -> Unit | None:
    """None if the text names no time and no rate."""
    text = re.sub(r"(?i)^in ?", "", text.strip())
    return parse_unit(_FLATTENED_POWER.sub(r"10^\1", text))


def power_of_ten(factor: Fraction) -> int | None:
    """None if it is not one."""
    power = len(str(factor.numerator)) - len(str(factor.denominator))
    return power if factor == Fraction(10) ** power else None


def is_time_unit(text: str, *, rate: bool) -> bool:
    """Whether it is the unit of a rate, or else of a duration. `1000 h` is a unit, but `5 y` is a figure."""
    unit = header_unit(text)
    return unit is not None and (unit.dimension == "rate") == rate and power_of_ten(unit.size) is not None


def without_time_unit(cell: str) -> str:
    """A `Timed` if the cell is a number and a unit, and otherwise the cell."""
    if isinstance(cell, Stored | Timed) or not cell[:1].isdigit() or cell[-1] in "0123456789":
        return cell
    number, unit = times.split(last_mark(cell)[0])
    if not unit or header_unit(unit) is None:
        return cell
    timed = Timed(number)
    timed.unit = unit
    return timed


def split_period(title: str) -> tuple[str, str]:
    """`Reliability` and `1000 h`, from `Reliability at 1000 h`. The period is empty if the title has none."""
    for found in _PERIOD.finditer(title):
        period = found[1].replace("-", " ") if found[1] else f"1 {found[2] or 'year'}"
        unit = parse_unit(period)
        # Amperes and watts are not years and weeks.
        if unit and unit.dimension == "time" and not re.search(r"[0-9 ][AW]$", period):
            return title[: found.start()] + title[found.end() :], period
    return title, ""


def share_of_time(text: str) -> Fraction | None:
    """1/24 for `h/day`. None if the text is not one time divided by another."""
    units = [parse_unit(side) for side in re.split(r"/| per ", text)]
    sizes = [unit.factor("hours") for unit in units if unit and unit.dimension == "time" and unit.is_convertible]
    return sizes[0] / sizes[1] if len(units) == len(sizes) == 2 else None
