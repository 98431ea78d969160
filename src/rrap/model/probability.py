"""Probabilities near 1, with the digits that a float cannot hold."""

from __future__ import annotations

from decimal import Context, Decimal

_DECIMAL = Context(prec=400)
"""Our own, since a program may have changed the default precision."""


class NearOne(float):
    """A probability typed with more nines than a float has. It keeps its `complement`, 1 - p, beside it."""

    complement: float

    def __new__(cls, value: float, complement: float) -> NearOne:
        number = super().__new__(cls, value)
        number.complement = complement
        return number

    def __reduce__(self) -> tuple[type, tuple[float, float]]:
        return NearOne, (float(self), self.complement)

    def __repr__(self) -> str:
        return f"{_DECIMAL.subtract(1, Decimal(repr(self.complement))):f}"


def complement(probability: float) -> float:
    """1 - p for the decimal that was typed, so that 0.999999999999 leaves exactly 1e-12."""
    if isinstance(probability, NearOne):
        return probability.complement
    return float(_DECIMAL.subtract(1, Decimal(repr(float(probability)))))


def opposite(probability: float) -> float:
    """1 - p, such that its own complement is p again."""
    return as_float(_DECIMAL.subtract(1, Decimal(repr(probability))))


def as_float(typed: Decimal) -> float:
    """The nearest float; a `NearOne` where that alone would change 1 - p."""
    value = float(typed)
    if not 0.99 < value <= 1 or typed > 1:
        return value
    exact_complement = float(_DECIMAL.subtract(1, typed))
    return (
        value
        if abs(exact_complement - complement(value)) <= 1e-13 * exact_complement
        else NearOne(value, exact_complement)
    )


def figure(value: float) -> str:
    """A typed number for a message, with all its nines."""
    if 0 < complement(value) < 1e-12:
        return repr(value)
    return f"{value:.15g}"
