"""Reads the numbers of one column."""

from __future__ import annotations

from fractions import Fraction

from rrap.read.numbers import number, readings
from rrap.read.tables.cells import Stored, is_date, is_placeholder, split_unit
from rrap.read.tables.time_units import power_of_ten


class NumberColumn:
    """It also sees to it that the column has one currency."""

    def __init__(self, unit: str, mark: str | None) -> None:
        """Without a decimal `mark`, a number such as 1,234 is refused."""
        self.unit = unit
        self.mark = mark
        self.currency = ""
        """That of the cells which have been read."""
        self._factor: Fraction | None = None
        self._power: int | None = None
        """Of the last factor, which is usually that of all the cells."""

    def read(self, cell: str, factor: Fraction | None = None) -> float:
        """Its value times the `factor`, rounded once. Raises ValueError with the mend."""
        if factor is None:
            return self._read(cell, -2 if self.unit in ("%", "percent") else 0)
        if factor is not self._factor:
            self._factor = factor
            self._power = power_of_ten(factor)
        power = self._power
        if power is None:
            return float(Fraction(repr(self._read(cell, 0))) * factor)
        return self._read(cell, power)

    def _read(self, cell: str, power: int) -> float:
        if not cell:
            raise ValueError("this number is empty. Fill it in; write 0 if you mean zero.")
        text, currency = split_unit(cell, self.unit)
        self.currency = self.currency or currency
        if currency not in ("", self.currency):
            raise ValueError(f"the column mixes {self.currency} and {currency}. Convert it to one currency.")
        # A percent sign in both the header and the cell counts once.
        if text.endswith("%") and (self.unit.startswith("%") or self.unit == "percent"):
            power += 2
        try:
            return number(text, "." if isinstance(cell, Stored) else self.mark, power)
        except ValueError as error:
            raise ValueError(_explain(text, str(error))) from None


def _explain(text: str, message: str) -> str:
    if len(readings(text)) == 2:
        return f"{message} Or name the decimal mark with --decimal."
    if is_placeholder(text):
        return f"'{text}' is not a number, and one is needed here. Fill it in; write 0 if you mean zero."
    if is_date(text):
        shown = text.removesuffix(" 00:00:00")
        cause = "which a spreadsheet may have made of a number such as 1.5"
        return f"'{shown}' is a date or a time, {cause}. Format the cell as a number, and type it again."
    if text.startswith("="):
        return f"'{text[:60]}' is a formula without its value. Type the value."
    return message
