"""Reads the subsystems, with the defaults and the component types that they share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from rrap.errors import suggest
from rrap.model import Component, Spec, Subsystem
from rrap.plugins.models import Redundancy
from rrap.read.components import ComponentReader
from rrap.read.consistency import check_subsystem
from rrap.read.declaration import simple_keys
from rrap.read.entries import Entry
from rrap.read.fleet import UNIT_KEYS, check_count, check_fleet
from rrap.read.format import SUBSYSTEM_KEYS
from rrap.read.measures import MeasureKeys
from rrap.read.needed import with_units_needed
from rrap.read.nodes import Faults, Node
from rrap.read.redundancy_names import check_redundancy_name
from rrap.read.specs import read_spec
from rrap.read.switch import read_switch
from rrap.read.text import warn
from rrap.sizes import MAX_COMPONENTS


def _read_redundancy(node: Node) -> tuple[Spec, ...]:
    """Each type once."""
    distinct: list[Spec] = []
    for item in node.several():
        check_redundancy_name(item)
        spec = read_spec(Redundancy, item)
        if spec not in distinct:
            distinct.append(spec)
    return tuple(distinct)


_SETTING_READERS = {
    **{name: key.read for name, key in simple_keys(SUBSYSTEM_KEYS).items()},
    "redundancy": _read_redundancy,
    "switch": read_switch,
}


def _read_settings(fields: Mapping[str, Node], faults: Faults) -> dict[str, Any]:
    """The settings among `fields`, as arguments of `Subsystem`."""
    settings = {}
    for key, node in fields.items():
        if key in _SETTING_READERS:
            with faults:
                if key in UNIT_KEYS:
                    check_count(node)
                settings[key] = _SETTING_READERS[key](node)
    return settings


class SubsystemReader:
    """It carries on after an error, and leaves out of a subsystem whatever could not be read."""

    def __init__(self, mission_time: float, measures: MeasureKeys, faults: Faults) -> None:
        self._mission_time = mission_time
        self._measures = measures
        self._faults = faults
        self._components = ComponentReader(mission_time, measures)
        self._shared: dict[str, Component | None] = {}
        """None for a type that could not be read."""
        self._defaults: dict[str, Node] = {}
        self._default_settings: dict[str, Any] = {}
        self.has_all_components = True
        """Whether every component type could be read."""

    def read(self, entries: Mapping[str, Entry], top_level: Mapping[str, Node]) -> list[Subsystem]:
        """One subsystem for each entry, with the `components` and `defaults` of the top level."""
        if "components" in top_level:
            self._read_shared(top_level["components"])
        if "defaults" in top_level:
            self._read_defaults(top_level["defaults"])
        subsystems = [self._read_subsystem(name, entry) for name, entry in entries.items()]
        if self.has_all_components:
            self._warn_of_unused(subsystems)
        return subsystems

    def _read_shared(self, node: Node) -> None:
        faults_before = self._faults.count
        with self._faults:
            for item in node.items("a list of components"):
                with self._faults:
                    self._add_shared(item)
        self.has_all_components &= self._faults.count == faults_before

    def _add_shared(self, node: Node) -> None:
        # Faults in the other keys are reported when the component is read.
        fields = node.fields(["name"], Faults(), open_ended=True)
        name = node.need(fields, "name").name()
        if name in self._shared:
            raise node.error(f"component '{name}' is defined twice. Rename one.")
        self._shared[name] = None  # It stays so if the next line fails.
        self._shared[name] = self._components.read(node, shared=True)

    def _read_defaults(self, node: Node) -> None:
        known = [key for key in self._measures.known("subsystem") if key != "name"]
        with self._faults:
            self._defaults = node.fields(known, self._faults)
        self._default_settings = _read_settings(self._defaults, self._faults)

    def _read_subsystem(self, name: str, entry: Entry) -> Subsystem:
        faults = self._faults
        faults_before = faults.count
        fields = self._defaults | entry.fields
        components: tuple[Component, ...] = ()
        with faults:
            components = self._read_components(entry.node.need(fields, "components"))
        self.has_all_components &= faults.count == faults_before

        settings = self._default_settings | _read_settings(entry.fields, faults)
        with faults:
            settings["keys"] = self._measures.read("subsystem", fields, entry.node)
        k = settings.pop("k", None)
        if settings.get("min_units") == 0:
            settings |= {"optional": True, "min_units": 1}
        subsystem = Subsystem(name, components, **settings, place=entry.node.place)
        if faults.count == faults_before:
            with faults:
                if k:
                    subsystem = with_units_needed(subsystem, k, fields["k"])
                check_fleet(subsystem, fields)
                check_subsystem(subsystem, entry.fields.get("switch"), self._mission_time)
        return subsystem

    def _read_components(self, node: Node) -> tuple[Component, ...]:
        items = node.items("a list of components")
        if len(items) > MAX_COMPONENTS:
            raise node.error(f"a subsystem may have at most {MAX_COMPONENTS} component types. Drop some.")
        found: dict[str, Component] = {}
        for item in items:
            with self._faults:
                component = self._find_shared(item) if isinstance(item.value, str) else self._components.read(item)
                if component is None:
                    continue
                if component.name in found:
                    first_line = found[component.name].place.line
                    where = f", also on line {first_line}" if first_line else ""
                    raise item.error(f"component '{component.name}' is in this subsystem twice{where}. Rename one.")
                found[component.name] = component
        return tuple(found.values())

    def _find_shared(self, node: Node) -> Component | None:
        name = node.name()
        if name not in self._shared:
            mend = suggest(name, self._shared) if self._shared else "Define it in a top-level 'components' list."
            raise node.error(f"unknown shared component '{name}'. {mend}")
        return self._shared[name]

    def _warn_of_unused(self, subsystems: Iterable[Subsystem]) -> None:
        used = {component.name for subsystem in subsystems for component in subsystem.components if component.shared}
        for component in self._shared.values():
            if component and component.name not in used:
                warn(f"no subsystem uses component '{component.name}'.", component.place)
