"""The numbers of one column, read in the light of the others."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from rrap.read.numbers import marks_shown, number, readings
from rrap.read.tables.grid import Stored

_CODES = r"USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|BRL|(?:US|R|A|C)\$|kr\.?|zł"


def split_unit(cell: str, unit: str = "") -> tuple[str, str]:
    """The cell without a currency or the header's `unit`, and the currency."""
    if len(cell) > 400 or (cell[:1].isdigit() and cell[-1].isdigit() and cell.isascii()):
        return cell, ""
    if unit and unit != "%" and cell.lower().endswith(unit.lower()):
        is_currency = len(unit) == 1 and unicodedata.category(unit) == "Sc"
        return cell[: -len(unit)].strip(), unit if is_currency else ""
    signs = [char for char in cell if unicodedata.category(char) == "Sc"][:1]
    money = "|".join([_CODES, *map(re.escape, signs)])
    if found := re.fullmatch(rf"(-?)({money}) *(.*)", cell):
        return found[1] + found[3], found[2]
    if found := re.fullmatch(rf"(.*?) *({money})", cell):
        return found[1], found[2]
    return cell, ""


def is_number(cell: str, unit: str = "") -> bool:
    """Under either decimal mark, and without its currency or unit."""
    return bool(readings(split_unit(cell, unit)[0]))


def marks_in(cells: Iterable[str], unit: str = "") -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    typed = {cell for cell in cells if not isinstance(cell, Stored)}
    return marks_shown(split_unit(cell, unit)[0] for cell in typed)


class NumberColumn:
    """A number such as 1,234 takes its meaning from its own column alone, since columns are often pasted in."""

    def __init__(self, cells: list[str], unit: str, power: int, stated: str | None, points: bool) -> None:
        """`stated` is the user's decimal mark. `points` says that nothing in the file hints at decimal commas."""
        marks = marks_in(cells, unit)
        shown = min(marks) if len(marks) == 1 else None
        self.unit = unit
        self.power = power
        self.points = points
        self.mark = stated or shown
        self.currency = ""

    def read(self, cell: str) -> float:
        """Raises ValueError with the mend."""
        if not cell:
            raise ValueError("this number is empty. Fill it in; write 0 if you mean zero.")
        text, currency = split_unit(cell, self.unit)
        self.currency = self.currency or currency
        if currency not in ("", self.currency):
            raise ValueError(f"the column mixes {self.currency} and {currency}. Convert it to one currency.")
        power = self.power
        if self.unit in ("%", "percent") and not text.endswith("%"):
            power -= 2
        sure = isinstance(cell, Stored) or (self.points and "," not in text and not self.mark)
        try:
            return number(text, "." if sure else self.mark, power)
        except ValueError as error:
            both = len(readings(text)) == 2
            raise ValueError(f"{error}{' Or name the decimal mark with --decimal.' if both else ''}") from None
