"""Numbers as people type them."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from rrap.model.probability import as_float
from rrap.read.text import narrow

_NUMBER = re.compile(r"([-+]?)([0-9.,' _]*[0-9][0-9.,]*)((?:[eE][-+]?[0-9]{1,4})?) ?(%?)")
_UNMISTAKABLE = re.compile(r"(?![1-9][0-9]*\.[0-9]{3}$)[0-9]{1,30}(?:\.[0-9]{1,30})?")
"""Most numbers are such, and are spared the full reading. 1.250 is not, as its point could mark thousands."""
_GROUPS = r"(?:[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+|[1-9][0-9]?(?:{0}[0-9]{{2}})+{0}[0-9]{{3}})"
_SPACED = _GROUPS.format("[ _']")
_MANTISSA = {
    mark: re.compile(rf"(?:[0-9]*|{_GROUPS.format(f'[{other}]')}|{_SPACED})(?:[{mark}][0-9]*)?")
    for mark, other in ((".", ","), (",", "."))
}
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}", "--'")
LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
"""Superscripts to plain digits and signs, for `str.translate`."""
_EXPONENT = r"(?:\^|\*\*) ?[({]?[-+]?[0-9]{1,4}[)}]?|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,4}"
_TIMES_POWER = re.compile(rf"([-+]?[0-9.,]+) ?[xX*\xd7\xb7\u22c5] ?10 ?({_EXPONENT}|-[0-9]{{1,2}})")
_POWER_ALONE = re.compile(rf"10(?![¹²³]$)({_EXPONENT})")
"""A 10 with a raised 1, 2 or 3 could as well be ten with a footnote."""


def _plain_spelling(text: str) -> str:
    """With plain digits and signs, and `1.5e-6` for 1.5 times a power of ten."""
    text = narrow(text).translate(_SIGNS).strip()
    if found := _TIMES_POWER.fullmatch(text):
        factor, exponent = found.groups()
    elif found := _POWER_ALONE.fullmatch(text):
        factor = "1"
        exponent = found[1]
    else:
        return text
    return f"{factor}e{exponent.translate(LOWERED).strip('^*({ })')}"


def readings(text: str, power: int = 0) -> dict[str, float]:
    """The value, times 10 ** power, under each decimal mark with which the text is a number."""
    if _UNMISTAKABLE.fullmatch(text):
        value = as_float(Decimal(f"{text}e{power}"))
        return {".": value} if "." in text else {".": value, ",": value}
    match = _NUMBER.fullmatch(_plain_spelling(text)) if len(text) <= 400 else None
    if not match:
        return {}
    sign, digits, exponent, percent = match.groups()
    found = {}
    for mark, pattern in _MANTISSA.items():
        plain = re.sub(rf"[^0-9{mark}]", "", digits)
        # Nobody groups thousands in front of an exponent.
        if pattern.fullmatch(digits) and not (exponent and plain != digits):
            scale = int(exponent[1:] or 0) + power
            if percent:
                scale -= 2
            found[mark] = as_float(Decimal(f"{sign}{plain.replace(',', '.')}e{scale}"))
    return found


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these texts show to be in use, by being a number under one mark only."""
    marks: set[str] = set()
    for text in texts:
        found = readings(text)
        if len(found) == 1:
            marks.update(found)
    return marks


def number(text: str, mark: str | None = None, power: int = 0) -> float:
    """`mark` settles a number that could mean two things. Raises ValueError with the mend."""
    found = readings(text, power)
    if not found:
        raise ValueError(f"'{text[:60]}' is not a number. Write one such as 12, 0.95 or 1e-5.")
    if mark is None and len(set(found.values())) > 1:
        either, other = (f"{Decimal(repr(value)).normalize():f}" for value in sorted(readings(text).values()))
        fraction = re.sub(r"(?<=[.,][0-9]{3})", "0", narrow(text))
        raise ValueError(f"'{text}' could mean {either} or {other}. Write {other}, or {fraction} for the fraction.")
    value = found.get(mark or "", next(iter(found.values())))
    if not math.isfinite(value):
        raise ValueError(f"'{text}' is too large to compute with.")
    return value or 0.0
