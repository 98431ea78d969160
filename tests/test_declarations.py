"""A key's declaration is all that the reader needs for a simple value."""

import dataclasses
from typing import Literal

import pytest

import rrap
from rrap import model
from rrap.read import format as sections
from rrap.read.declaration import Section, declared_keys, optional, simple_keys
from rrap.read.nodes import Node


class Example(Section):
    share: float = optional("", gt=0, lt=1)
    offset: float = optional("", le=5)
    crews: int = optional("", ge=1, le=9)
    sealed: bool = optional("")
    grade: Literal["civil", "space_rated"] = optional("")


KEYS = declared_keys(Example)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [("share", "25%", 0.25), ("crews", "3.0", 3), ("sealed", "no", False), ("grade", "Space rated", "space_rated")],
)
def test_a_value_is_read_as_its_declared_type(key, text, value):
    found = KEYS[key].read(Node(text))
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("share", "0", "must be above 0"),
        ("share", "1", "must be below 1"),
        ("offset", "6", "must be at most 5"),
        ("crews", "10", "must be from 1 to 9"),
        ("crews", "1.5", "a whole number"),
        ("grade", "civl", "Did you mean 'civil'"),
    ],
)
def test_a_value_outside_its_declaration_is_refused(key, text, message):
    with pytest.raises(rrap.InputError, match=message):
        KEYS[key].read(Node(text))


@pytest.mark.parametrize(
    ("keys", "owner"),
    [
        (sections.PROBLEM_KEYS, model.System),
        (sections.SUBSYSTEM_KEYS, model.Subsystem),
        (sections.COMPONENT_KEYS, model.Component),
        (sections.SWITCH_KEYS, model.Switch),
    ],
)
def test_each_simple_key_has_a_field_to_store_it(keys, owner):
    defaults = {field.name: field.default for field in dataclasses.fields(owner)}
    for name, key in simple_keys(keys, but=["format", "reliability_time", "k"]).items():
        assert key.default in (None, defaults[name])
