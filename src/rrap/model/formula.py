"""Resource formulas: arithmetic on floats, parsed here and never passed to `eval`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from rrap.errors import suggest
from rrap.sizes import MAX_FORMULA_LENGTH, MAX_NESTING

CONSTANTS = {"pi": math.pi, "e": math.e}
_FUNCTIONS: dict[str, np.ufunc] = {
    name: getattr(np, name)
    for name in (
        "exp",
        "expm1",
        "log",
        "log1p",
        "log2",
        "log10",
        "sqrt",
        "abs",
        "floor",
        "ceil",
        "sin",
        "cos",
        "tan",
        "tanh",
    )
} | {"ln": np.log, "min": np.minimum, "max": np.maximum, "pow": np.power}
_OPERATORS: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\*\*|\S")


class FormulaError(ValueError):
    """Text that is not a formula. The message says what to write instead."""

    pass


@dataclass(frozen=True)
class Formula:
    """An arithmetic expression. Two are equal if their text is."""

    text: str
    program: tuple[float | str | np.ufunc, ...] = field(compare=False, repr=False)
    """Numbers, names and functions, in postfix order."""

    @classmethod
    def parse(cls, text: str) -> Formula:
        """Raises `FormulaError` if the text is not a formula."""
        if len(text) > MAX_FORMULA_LENGTH:
            raise FormulaError(f"a formula may have at most {MAX_FORMULA_LENGTH:,} characters. Shorten it.")
        return cls(text, _Parser(text).parse())

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The variables and constants that it uses, in the order in which they first appear."""
        return tuple(dict.fromkeys(step for step in self.program if isinstance(step, str)))

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """Numbers or arrays in. The caller checks for NaN and infinity, since it knows the inputs."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.program:
                if isinstance(step, np.ufunc):
                    arguments = stack[-step.nin :]
                    del stack[-step.nin :]
                    stack.append(step(*arguments))
                elif isinstance(step, str):
                    stack.append(values[step] if step in values else CONSTANTS[step])
                else:
                    stack.append(step)
        return stack[0]


class _Parser:
    """Recursive descent. Each method reads one line of this grammar, and appends it to `program` in postfix order.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom [("**" | "^") signed]
    atom    = "(" sum ")" | number | name | name "(" sum {"," sum} ")"
    """

    def __init__(self, text: str) -> None:
        tokens = _TOKEN.findall(text.replace("\N{MINUS SIGN}", "-"))
        self.tokens = ["", *reversed(tokens)]
        """Those still to be read, with the next one last. The empty one marks the end."""
        self.program: list[float | str | np.ufunc] = []

    def parse(self) -> tuple[float | str | np.ufunc, ...]:
        self._sum(0)
        if self.tokens[-1]:
            raise self._unexpected("an operator")
        return tuple(self.program)

    def _unexpected(self, wanted: str) -> FormulaError:
        token = self.tokens[-1]
        found = repr(token) if token else "its end"
        mend = "Write decimals with a point." if token == "," else "Use numbers, names, + - * / ** and brackets."
        return FormulaError(f"the formula has {found} where {wanted} should be. {mend}")

    def _take(self, *tokens: str) -> str | None:
        """Reads the next token if it is one of these."""
        return self.tokens.pop() if self.tokens[-1] in tokens else None

    def _sum(self, depth: int) -> None:
        self._product(depth)
        while operator := self._take("+", "-"):
            self._product(depth)
            self.program.append(_OPERATORS[operator])

    def _product(self, depth: int) -> None:
        self._signed(depth)
        while operator := self._take("*", "/"):
            self._signed(depth)
            self.program.append(_OPERATORS[operator])

    def _signed(self, depth: int) -> None:
        if depth > MAX_NESTING:
            raise FormulaError(f"the formula nests more than {MAX_NESTING} deep. Simplify it.")
        if sign := self._take("+", "-"):
            self._signed(depth + 1)
            self.program.append(np.negative if sign == "-" else np.positive)
            return
        self._atom(depth)
        if self._take("**", "^"):
            self._signed(depth + 1)
            self.program.append(np.power)

    def _atom(self, depth: int) -> None:
        token = self.tokens[-1]
        if self._take("("):
            self._sum(depth + 1)
            self._close()
        elif re.match(r"\.?[0-9]", token):
            self.program.append(float(self.tokens.pop()))
        elif token.isidentifier():
            name = self.tokens.pop()
            if self._take("("):
                self._call(name, depth + 1)
            else:
                self.program.append(name)
        else:
            raise self._unexpected("a number or a name")

    def _call(self, name: str, depth: int) -> None:
        if name not in _FUNCTIONS:
            raise FormulaError(f"unknown function '{name}'. {suggest(name, _FUNCTIONS)}")
        function = _FUNCTIONS[name]
        self._sum(depth)
        count = 1
        while self._take(","):
            self._sum(depth)
            count += 1
        self._close()
        if count != function.nin and not (name in ("min", "max") and count > 2):
            raise FormulaError(f"'{name}' takes {function.nin} argument(s), not {count}.")
        # min and max take their arguments two at a time.
        self.program += [function] * max(count - 1, 1)

    def _close(self) -> None:
        if not self._take(")"):
            raise self._unexpected("')'")
