"""Whatever the input, a reader ends in a valid system or in our own error."""

import contextlib
import math
import tempfile
from pathlib import Path

import pytest
import yaml
from helpers import PROBLEMS, close
from hypothesis import given, settings
from hypothesis import strategies as st

import rrap
from rrap.model.formula import Formula, FormulaError
from rrap.options.allowance import Allowance
from rrap.prepared.system import PreparedSystem
from rrap.read.numbers import number

FILES = [(PROBLEMS / f"{name}.yaml").read_text() for name in ("cooling_loop", "power_supply", "eight_unit")]
TABLE = """Parts
subsystem,component,lifetime,shape,scale,Failure rate (FIT),Cost (EUR),note
a,x,weibull,2,9,,3,
,y,,,,250,4.5,hm
b,x,,,,1e3,1,
"""
LAID_OUT = """Parts,,,,
,,,Life,Commercial,
Item,Equipment,Description,MTBF,Unit price,Total
,,,h,EUR,EUR
,COOLING,,,,
1,pump*,A,"45,000",30,30
2,,B,1.5e4,18*,18
,Subtotal,,,48,48
3,valve,C,200000,7,7
,Total,,,55,55

* at 40 C
"""
PIECES = [
    *"{}[]:,-&*!|>'\"#%\t\n; .0e\0€",
    "null",
    "1e999",
    "-1",
    "<<",
    "*a",
    "&a",
    "min",
    "type",
    "1,234",
    "series",
    "\ud800",
]
WORDS = [
    None,
    True,
    0,
    -1,
    1,
    2.5,
    1e308,
    1e-320,
    math.nan,
    "",
    "tmr",
    "T1",
    "s1",
    "ups",
    "cost",
    "gamma",
    "n/0",
]
KEYS = [
    "type",
    "name",
    "min",
    "max",
    "k",
    "of",
    "series",
    "network",
    "reliability",
    "cost",
    "shape",
    "formula",
    "factor",
]
values = st.recursive(
    st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3),
    max_leaves=6,
)
many = settings(max_examples=4 * settings().max_examples)


def check(read):
    with contextlib.suppress(rrap.InputError):
        system = read()
        assert system.subsystems and system.objectives
        for component in system.component_types.values():
            assert all(map(math.isfinite, component.values.values()))
            assert component.lifetime or component.ranges or 0 <= component.reliability <= 1
        model = PreparedSystem(system)
        model.check_formulas(Allowance(model).most_units())


def check_file(data, name):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_bytes(data)
        check(lambda: rrap.load(path, **({"mission_time": 1} if name.endswith("csv") else {})))


@st.composite
def edited(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(st.sampled_from(["", *PIECES])) + text[at + draw(st.integers(0, 9)) :]
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16"])), "surrogatepass")


@many
@given(edited(FILES) | st.binary(max_size=40))
def test_yaml_text(data):
    check_file(data, "p.yaml")


@many
@given(edited([TABLE, TABLE.replace(",", ";"), LAID_OUT]) | st.binary(max_size=40))
def test_table_text(data):
    check_file(data, "p.csv")


@many
@given(st.sampled_from(FILES), st.lists(st.integers(0, 20), min_size=1, max_size=6), values)
def test_any_value_anywhere(text, path, value):
    problem = inner = yaml.safe_load(text)
    for index in path:
        if inner and isinstance(inner, dict | list):
            holder, key = (
                inner,
                list(inner)[index % len(inner)] if isinstance(inner, dict) else index % len(inner),
            )
            inner = holder[key]
    holder[key] = value
    check(lambda: rrap.build(problem))


@many
@given(
    st.lists(st.sampled_from([*"n()+-*/^,.e1 ²٣", "**", "exp(", "max(", "2.5", "1e9", "lambda"]), max_size=12).map(
        "".join
    )
)
def test_formula_text(text):
    with contextlib.suppress(FormulaError):
        formula = Formula.parse(text)
        assert isinstance(formula.evaluate(dict.fromkeys(formula.names, 2.0)), float)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-n**2", -9),
        ("2^n^2", 512),
        ("2*n^2", 18),
        ("n**-1 / 2 / 2", 1 / 12),
        ("10 - n - 2", 5),
        ("max(1, n, 2) + min(n, .5e1)", 6),
        ("ln(e) + log10(100) * cos(pi)", -1),
    ],
)
def test_formulas_mean_what_they_do_on_paper(text, expected):
    assert Formula.parse(text).evaluate({"n": 3.0}) == close(expected)


@given(st.floats(-1e12, 1e12), st.sampled_from(["{:,.2f}", "{:.5E}", "{!r}"]))
def test_numbers_read_back_under_either_decimal_mark(value, style):
    text = style.format(value)
    expected = float(text.replace(",", ""))
    assert number(text, ".") == number(text.translate(str.maketrans(".,", ",.")), ",") == expected
