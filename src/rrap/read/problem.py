"""Reads a whole problem."""

from __future__ import annotations

import gc
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from rrap.errors import InputError, Place, suggest
from rrap.model import Component, Resource, Spec, Subsystem, System
from rrap.plugins.registry import canonical
from rrap.plugins.search import Algorithm
from rrap.read import doubts, goals
from rrap.read import resources as quantities
from rrap.read.components import COMPONENT_KEYS, read_component
from rrap.read.measures import Level, MeasureKeys
from rrap.read.nodes import Faults, Node, from_data
from rrap.read.specs import read_spec
from rrap.read.structure import StructureReader
from rrap.read.subsystems import SUBSYSTEM_KEYS, check_subsystem, read_components, read_settings
from rrap.read.survey import Survey
from rrap.read.text import Source, warn
from rrap.read.yaml_tree import read_yaml
from rrap.sizes import MAX_SUBSYSTEMS
from rrap.structures.diagram import diagram_of

FORMAT = 1
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")
PROBLEM_KEYS = (
    *("subsystems", "objectives", "constraints", "format", "name", "description", "mission_time", "defaults"),
    *("components", "resources", "structure", "table", "algorithm", "pessimistic", "$schema"),
)
RESERVED_KEYS: dict[Level, Collection[str]] = {
    "problem": PROBLEM_KEYS,
    "subsystem": SUBSYSTEM_KEYS,
    "component": COMPONENT_KEYS,
}


@contextmanager
def _no_collection() -> Iterator[None]:
    """The garbage collector would walk the growing tree again and again, and find nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_no_collection()
def load_problem(path: str | os.PathLike[str], overrides: Mapping[str, Any], also_named: Iterable[str] = ()) -> System:
    """`overrides` replace top-level keys; those of `defaults` and `table` are merged one level down.

    `also_named` is what the caller is going to put a limit on.
    """
    faults, path = Faults(), os.fspath(path)
    if path.lower().endswith(TABLE_SUFFIXES):
        root, sources = from_data({"table": {"file": path}}), []
        root.file, folder = path, ""
    else:
        source = Source.read(path)
        if source.data.startswith(b"PK\x03\x04"):
            raise InputError("this is a workbook. Give it the extension .xlsx.", Place(path))
        root, sources, folder = read_yaml(source, faults), [source.digest], os.path.dirname(path)
    return _Reader(root, from_data(overrides), folder, sources, faults).system(also_named)


def build_problem(data: Mapping[str, Any]) -> System:
    return _Reader(from_data(data), from_data({}), "", [], Faults()).system(())


class _Reader:
    def __init__(
        self, root: Node, overrides: Node, folder: str, sources: list[tuple[str, str]], faults: Faults
    ) -> None:
        self.root, self.folder, self.sources, self.faults = root, folder, sources, faults
        if not isinstance(root.value, dict):
            raise root.error(
                "a problem file is a mapping with keys such as 'subsystems'. `rrap init` writes a starter."
            )
        version = root.at(("format",))
        if version is not root and version.whole(1) != FORMAT:
            raise version.error(f"this release reads format {FORMAT}, not {version.value}. Upgrade rrap-opt.")
        # Keys that start with x- are a place for anchors.
        root.value = {key: node for key, node in root.value.items() if not key.startswith("x-")}
        own = root.fields(PROBLEM_KEYS, faults, open_ended=True)
        self.fields = {key: node for key, node in own.items() if key not in PROBLEM_KEYS or self._given(key, node)}
        self.own_time = self.fields.get("mission_time")
        self.measures = MeasureKeys(RESERVED_KEYS)
        self.mentioned: list[str] = []
        for key, node in overrides.fields(PROBLEM_KEYS, faults, open_ended=True).items():
            if key in ("defaults", "table") and key in self.fields:
                old = self.fields[key]
                entries = {"file": old} if key == "table" and isinstance(old.value, str) else old.entries()
                node = replace(old, value={canonical(k): v for k, v in entries.items()} | node.entries())
            self.fields[key] = node
        self.mission_time = 1.0

    @staticmethod
    def _given(key: str, node: Node) -> bool:
        """An optional section whose entries are all commented out counts as absent."""
        return bool(node.value) or key in ("subsystems", "mission_time", "table", "structure", "objectives")

    def _mentions(self) -> list[str]:
        """What the objectives and limits name."""
        texts: list[str] = []
        for key in ("objectives", "constraints"):
            value = self.fields[key].value if key in self.fields else None
            if isinstance(value, list):
                texts += [str(item.value) for item in value]
            elif value:
                texts += [value] if isinstance(value, str) else list(value)
        return [canonical(name) for text in texts for name in text.split(",")]

    def _named(self) -> set[str]:
        """The same, with the default objectives."""
        return {*self.mentioned, *(() if "objectives" in self.fields else ("cost",))}

    def _choose_measures(self, formulas: list[Resource], columns: Collection[str] = ()) -> MeasureKeys:
        """A name is a resource if it can be one, so that installing a measure changes no problem."""
        survey = Survey(self.fields)
        resources = {*survey.component_keys, *columns, *(canonical(resource.name) for resource in formulas)}
        self.measures.use_named(name for name in self.mentioned if name not in resources)
        self.measures.use_owners(("problem", canonical(key)) for key in self.fields if key not in PROBLEM_KEYS)
        self.measures.use_owners(survey.unknown)
        return self.measures

    def _measure_specs(self) -> tuple[Spec, ...]:
        others = replace(self.root, value={key: node for key, node in self.fields.items() if key not in PROBLEM_KEYS})
        fields = others.fields([*PROBLEM_KEYS, *self.measures.fields["problem"]], self.faults)
        return self.measures.specs(self.measures.read("problem", fields, self.root))

    @property
    def _subsystem_keys(self) -> list[str]:
        return [*SUBSYSTEM_KEYS, *self.measures.fields["subsystem"]]

    def _shared(self) -> dict[str, Component | None]:
        shared: dict[str, Component | None] = {}
        with self.faults:
            for item in self.fields["components"].items("a list of components") if "components" in self.fields else ():
                with self.faults:
                    name = item.need(item.fields(["name"], Faults(), open_ended=True), "name").name()
                    if name in shared:
                        raise item.error(f"component '{name}' is defined twice. Rename one.")
                    shared[name] = None
                    shared[name] = read_component(item, self.mission_time, self.measures, shared=True)
        return shared

    def _listed(self) -> dict[str, tuple[Node, dict[str, Node]]]:
        """The `subsystems` key: each one's node and fields, by name."""
        node, found = self.fields["subsystems"], dict[str, tuple[Node, dict[str, Node]]]()
        by_name = isinstance(node.value, dict) and "name" not in node.value
        for item in node.entries().values() if by_name else node.items("a list of subsystems, each after a '-'"):
            with self.faults:
                fields = item.fields(self._subsystem_keys, self.faults)
                name = " ".join(str(item.label).split()) if by_name else item.need(fields, "name").name()
                if name in found:
                    raise item.error(f"there are two subsystems named '{name}'. Rename one.")
                found[name] = item, fields
        return found

    def _entries(self, formulas: list[Resource]) -> dict[str, tuple[Node, dict[str, Node]]]:
        if "table" not in self.fields:
            self._choose_measures(formulas)
            self.root.need(self.fields, "subsystems")
            return self._listed()
        from rrap.read.tables.parts import Wanted, read_table

        symbols = {name for resource in formulas if resource.formula for name in resource.formula.names}
        wanted = Wanted(self._named(), symbols, partial(self._choose_measures, formulas))
        source, entries = read_table(self.fields["table"], self.folder, wanted, self.faults)
        self.sources.append(source.digest)
        tabled = set(entries)
        for name, (node, fields) in self._listed().items() if "subsystems" in self.fields else ():
            if name not in tabled and "components" not in fields:
                self.faults.add(node.error(f"the table has no subsystem '{name}'. {suggest(name, sorted(tabled))}"))
            elif name in tabled and "components" in fields:
                self.faults.add(node.error("the table already gives this subsystem's components. Remove one set."))
            else:
                entries[name] = node, entries.get(name, (node, {}))[1] | fields
        return entries

    def _subsystems(self, entries: Mapping[str, tuple[Node, dict[str, Node]]]) -> tuple[list[Subsystem], bool]:
        """Those that could be read, and whether every component could."""
        faults, defaults = self.faults, dict[str, Node]()
        before = faults.count
        shared = self._shared()
        whole = faults.count == before
        with faults:
            defaults = (
                self.fields["defaults"].fields(self._subsystem_keys[1:], faults) if "defaults" in self.fields else {}
            )
        usual, subsystems = read_settings(defaults, faults), []
        for name, (node, own) in entries.items():
            before, components = faults.count, tuple[Component, ...]()
            with faults:
                components = read_components(
                    node.need(defaults | own, "components"), shared, self.mission_time, self.measures, faults
                )
            whole &= faults.count == before
            settings = usual | read_settings(own, faults)
            with faults:
                settings["keys"] = self.measures.read("subsystem", defaults | own, node)
            subsystem = Subsystem(name, components, **settings, place=node.place)
            subsystems.append(subsystem)
            if faults.count == before:
                with faults:
                    check_subsystem(subsystem, own, self.mission_time)
        used = {c.name for subsystem in subsystems for c in subsystem.components if c.shared}
        for component in shared.values():
            if component and component.name not in used and whole:
                warn(f"no subsystem uses component '{component.name}'.", component.place)
        return subsystems, whole

    def system(self, also_named: Iterable[str]) -> System:
        self.mentioned = [*self._mentions(), *map(canonical, also_named)]
        faults, fields = self.faults, self.fields
        settings: dict[str, Any] = {}
        formulas: list[Resource] = []
        with faults:
            if "mission_time" in fields:
                if not (time := fields["mission_time"].number()) >= 1e-150:
                    raise fields["mission_time"].error("must be above 0.")
                self.mission_time = time
        before = faults.count
        with faults:
            formulas = quantities.read_formulas(fields["resources"], faults) if "resources" in fields else []
        entries = {}
        with faults:
            entries = self._entries(formulas)
            if not entries and not faults.count:
                raise self.root.error("there are no subsystems. List some under 'subsystems'.")
        if len(entries) > MAX_SUBSYSTEMS:
            raise self.root.error(f"there are more subsystems than the limit of {MAX_SUBSYSTEMS:,}.")
        listed = bool(entries) and faults.count == before
        subsystems, whole = self._subsystems(entries)
        timed = next((c for subsystem in subsystems for c in subsystem.components if c.lifetime), None)
        if timed and "mission_time" not in fields:
            mend = "Add it to the problem file, or give --mission-time."
            faults.add(InputError(f"a lifetime or failure rate needs a mission_time. {mend}", timed.place))

        resources: tuple[Resource, ...] = ()
        with faults:
            if listed:
                resources = quantities.find_resources(subsystems, formulas, self._named(), self.mission_time, faults)
        # A component that could not be read may hold a resource, so names are judged only if some could.
        names = [resource.name for resource in resources] if listed and (whole or resources) else None
        with faults:
            settings["limits"] = (
                goals.read_limits(fields["constraints"], names, faults) if "constraints" in fields else ()
            )
        with faults:
            if names is not None:
                settings["objectives"] = self._objectives(names)
        with faults:
            if entries:
                indices = {name: index for index, name in enumerate(entries)}
                settings["structure"] = StructureReader(indices, faults).read(fields.get("structure"))
        with faults:
            settings["measures"] = self._measure_specs()
        readers = {
            "name": Node.name,
            "pessimistic": Node.flag,
            "algorithm": lambda n: read_spec(Algorithm, n, "auto"),
        }
        for key in readers.keys() & fields.keys():
            with faults:
                settings[key] = readers[key](fields[key])
        faults.check()
        place = fields.get("structure", self.root).place
        system = System(
            tuple(subsystems),
            resources=resources,
            mission_time=self.mission_time,
            sources=tuple(self.sources),
            place=place,
            **settings,
        )
        _check_whole(system)
        doubts.certain_failures(system)
        doubts.free_switches(system)
        if self._changes_time():
            doubts.fixed_reliabilities(system)
        return system

    def _changes_time(self) -> bool:
        """Whether the mission time replaces another that the file gives."""
        try:
            return self.own_time is not None and self.own_time.number() != self.mission_time
        except InputError:
            return False

    def _objectives(self, names: list[str]) -> tuple[str, ...]:
        if "objectives" in self.fields:
            return goals.read_objectives(self.fields["objectives"], names)
        cost = [name for name in names if canonical(name) == "cost"][:1]
        if names and not cost and not self.faults.count:
            mend = f"For a front, name the objectives, as in reliability,{names[0]}."
            warn(f"there is no 'cost', so reliability is the only objective. {mend}", Place(self.root.file))
        return ("reliability", *cost)


def _check_whole(system: System) -> None:
    for subsystem in system.subsystems:
        for component in subsystem.components:
            if system.component_types[subsystem.key(component)] is not component:
                message = f"two component types would both be called '{subsystem.key(component)}'. Rename one."
                raise InputError(message, component.place)
    relevant = set(diagram_of(system).order)
    if not relevant:
        raise InputError("the system works whatever fails: perfect links join the source to the target.", system.place)
    idle = [subsystem for index, subsystem in enumerate(system.subsystems) if index not in relevant]
    for subsystem in idle[:20]:
        warn(f"subsystem '{subsystem.name}' cannot matter: the structure never depends on it.", subsystem.place)
