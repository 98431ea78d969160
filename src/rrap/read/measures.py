"""Works out which measures a problem uses, and reads the keys that they declare."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from rrap.errors import Fault, InputError, Place, PluginError
from rrap.measures.catalogue import find_measure, installed_measures, measure_class
from rrap.model import Component, Resource, Spec, Subsystem, System
from rrap.plugins.base import Keys
from rrap.plugins.create import mentions, plain_message
from rrap.plugins.measure import Measure
from rrap.plugins.registry import canonical
from rrap.read.format import COMPONENT_KEYS, PROBLEM_KEYS, SUBSYSTEM_KEYS, WEIBULL_KEYS
from rrap.read.gained import GainedKeys
from rrap.read.nodes import Node
from rrap.read.numbers import readings
from rrap.read.times import for_field

Level = Literal["problem", "subsystem", "component"]
LEVELS: tuple[Level, ...] = ("problem", "subsystem", "component")
RESERVED_KEYS: dict[Level, Collection[str]] = {
    "problem": PROBLEM_KEYS,
    "subsystem": SUBSYSTEM_KEYS,
    "component": [key for key in COMPONENT_KEYS if key not in WEIBULL_KEYS],
}
"""rrap's own keys, which no measure may declare."""


def keys_of(measure: type[Measure], level: Level) -> type[Keys]:
    """The pydantic model of what a measure reads at one level of the file."""
    return {"problem": measure, "subsystem": measure.subsystem_keys, "component": measure.component_keys}[level]


def _check(name: str, level: Level, given: Mapping[str, Any], locate: Callable[[str], Place]) -> None:
    """Raises `InputError` for all that is wrong with one measure's keys. `locate` finds a key, or its owner."""
    keys = keys_of(measure_class(name), level)
    try:
        keys.model_validate({key: value for key, value in given.items() if key in keys.model_fields})
    except ValidationError as error:
        faults: dict[str, Fault] = {}
        for item in error.errors():
            key = str(item["loc"][0]) if item["loc"] else ""
            message = plain_message(item)
            if item["type"] == "missing":
                message = f"'{item['loc'][-1]}' is missing, and {name} needs it. Add it to the {level}."
            # A union reports once for each member; the first is the plainest.
            faults.setdefault(key, Fault(message, locate(key)))
        raise InputError(faults.values()) from None


class MeasureKeys:
    """A measure is in use if an objective or a limit names it, or the file has a key that nothing else could read."""

    def __init__(self) -> None:
        self._in_use: dict[str, type[Measure]] = {}
        self.fields: dict[Level, dict[str, FieldInfo]] = {level: {} for level in LEVELS}
        """The keys of the measures in use."""
        self.gained = GainedKeys()
        """Which of a component's other keys have a meaning, and which are resources."""

    def known(self, level: Level) -> list[str]:
        """The keys of a level: rrap's own, and then those of the measures in use."""
        return [*RESERVED_KEYS[level], *self.fields[level]]

    def use(self, name: str) -> None:
        """Puts an installed measure in use, so that its keys are read."""
        measure = measure_class(name)
        for level in LEVELS:
            declared = keys_of(measure, level).model_fields
            if clash := [key for key in declared if key in RESERVED_KEYS[level]]:
                raise PluginError(f"the measure '{name}' declares '{clash[0]}', which is already a key of a {level}.")
            self.fields[level] |= declared
            if declared:
                self._in_use[name] = measure
        self.gained.held.update(self.fields["component"])

    def use_named(self, names: Iterable[str]) -> None:
        """Those of `names` that are measures. The others are left for the reader of objectives and limits."""
        for name in names:
            if found := find_measure(name):
                self.use(found[0])

    def use_owners(self, unknown: Iterable[tuple[Level, str]]) -> None:
        """The measures that the `unknown` keys belong to, where only one installed measure reads the key."""
        for level, key in unknown:
            if key not in self.fields[level]:
                measures = installed_measures().items()
                owners = [name for name, measure in measures if key in keys_of(measure, level).model_fields]
                if len(owners) == 1:
                    self.use(owners[0])

    def read(self, level: Level, fields: Mapping[str, Node], owner: Node) -> dict[str, Any] | None:
        """Those of `fields` that the measures read, as plain data; None if there is none."""
        if not self._in_use:
            return None
        nodes = {key: node for key, node in fields.items() if key in self.fields[level]}
        given = {key: _value(node, self.fields[level][key]) for key, node in nodes.items()}
        self._check_all(level, given, lambda key: nodes.get(key, owner).place)
        return given or None

    def _check_all(self, level: Level, given: Mapping[str, Any], locate: Callable[[str], Place]) -> None:
        faults: list[Fault] = []
        for name in self._in_use:
            try:
                _check(name, level, given, locate)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)

    def specs(self, given: Mapping[str, Any] | None) -> tuple[Spec, ...]:
        """As `System.measures`, from the top-level keys."""
        return tuple(
            Spec(name, {key: value for key, value in (given or {}).items() if key in measure.model_fields})
            for name, measure in self._in_use.items()
        )

    def _given(self, level: Level, owner: Component | Subsystem, numbers: Mapping[str, float]) -> dict[str, Any] | None:
        """A subsystem's or component's keys, with those of its `numbers` that these measures read."""
        given = {canonical(key): value for key, value in numbers.items() if canonical(key) in self.fields[level]}
        given |= owner.keys or {}
        self._check_all(level, given, lambda _: owner.place)
        return given or None

    def added_to(self, system: System) -> System:
        """A system that was read without these measures, and so took their keys for resources."""
        if not self._in_use:
            return system
        self._check_all("problem", {}, lambda _: Place())
        components = {}
        for key, component in system.component_types.items():
            if misread := [name for name in component.values if canonical(name) in self.fields["subsystem"]]:
                mend = "Name the measure when loading, as in load(path, objectives=[...])."
                raise InputError(f"'{misread[0]}' was read as a resource. {mend}", component.place)
            components[key] = replace(component, keys=self._given("component", component, component.values))
        subsystems = tuple(
            replace(
                subsystem,
                components=tuple(components[subsystem.key(component)] for component in subsystem.components),
                keys=self._given("subsystem", subsystem, {}),
            )
            for subsystem in system.subsystems
        )
        resources = self._remaining_resources(system)
        return replace(system, subsystems=subsystems, resources=resources, measures=system.measures + self.specs(None))

    def _remaining_resources(self, system: System) -> tuple[Resource, ...]:
        """A key of these measures stays a resource only if it has a formula, or an objective or a limit names it."""
        named = {*system.objectives, *(limit.name for limit in system.limits)}
        return tuple(
            resource
            for resource in system.resources
            if resource.formula or resource.name in named or canonical(resource.name) not in self.fields["component"]
        )


def takes_number(field: FieldInfo) -> bool:
    """Whether a key's value may be a plain number."""
    return any(kind in (int, float) for kind in mentions(field.annotation))


def _value(node: Node, field: FieldInfo) -> Any:
    """Text stays as typed for a key that takes no number, so that 010 can be a name."""
    node = for_field(node, field)
    if isinstance(node.value, str) and not takes_number(field):
        return node.text()
    if isinstance(node.value, str) and readings(node.value):
        return node.number()
    return node.data()
