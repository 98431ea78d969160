"""What every suite checks, and the small systems that they search."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from rrap import api
from rrap.model import Front, Spec, System
from rrap.plugins.base import Plugin
from rrap.plugins.hooks import hookimpl
from rrap.plugins.registry import isolated

NAME = "under_test"


def sample_systems(objectives: list[str]) -> list[System]:
    """Mixed types under two limits; a network with variables; and a single subsystem with a single option."""
    types = [
        {"name": "A", "reliability": 0.9, "cost": 2, "weight": 3},
        {"name": "B", "reliability": 0.8, "cost": 1, "weight": 2},
    ]
    variable_type = [{"name": "A", "reliability": {"min": 0.6, "max": 0.97}, "weight": 2}]
    shared: dict[str, Any] = {
        "objectives": objectives,
        "constraints": {"cost": {"max": 18}, "weight": {"max": 28}},
    }
    return [
        api.build(
            shared,
            subsystems=[{"name": name} for name in "abcd"],
            defaults={"components": types, "max_units": 4},
        ),
        api.build(
            shared,
            subsystems=[{"name": name} for name in "abc"],
            defaults={"components": variable_type, "max_units": 4},
            resources={"cost": "0.2 * n / -log(r)"},
            structure={"series": ["a", {"parallel": ["b", "c"]}]},
        ),
        api.build(objectives=objectives, subsystems=[{"name": "a", "components": types[:1], "max_units": 1}]),
    ]


def check_front(front: Front) -> None:
    """Evaluates a few of its designs afresh: they must be feasible, and have the measures that the front says."""
    for row in {0, len(front) // 2, len(front) - 1}:
        again = api.evaluate(front.system, front.designs[row])
        assert again.feasible, f"the front holds a design that is not valid: {again.violations}"
        for name, values in front.measures.items():
            tolerance = 1e-9 if name.endswith("reliability") else 1e-7
            np.testing.assert_allclose(again.measures[name], values[row], rtol=tolerance)


@contextmanager
def registered(plugin: Plugin) -> Iterator[Spec]:
    """The plugin under a name of its own, whether or not it is installed."""
    hooks = {f"rrap_{plugin.kind}": hookimpl(lambda: {NAME: type(plugin)})}
    with isolated(SimpleNamespace(**hooks), installed=True):
        yield Spec(NAME, {name: getattr(plugin, name) for name in sorted(plugin.model_fields_set)})


class Suite:
    """The checks that every kind of plugin must pass."""

    plugin: ClassVar[Any]
    """The plugin to test: an instance, with any parameters set."""
    base_class: ClassVar[type[Plugin]]
    """The base class of the kind that the suite is for. Each suite sets it."""

    def test_is_of_its_kind(self) -> None:
        """`plugin` is an instance of the base class that the suite is for."""
        assert isinstance(self.plugin, self.base_class), (
            f"set `plugin` to an instance of rrap.{self.base_class.__name__}"
        )

    def test_survives_pickling(self) -> None:
        """It can be sent to another process."""
        assert pickle.loads(pickle.dumps(self.plugin)) == self.plugin, "parallel runs need a plugin that pickles"
