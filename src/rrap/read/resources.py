"""Works out which keys are resources, and reads their formulas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from rrap.errors import InputError, suggest
from rrap.model import Component, Resource, Subsystem, System
from rrap.model.formula import CONSTANTS, Formula, FormulaError
from rrap.plugins.registry import canonical
from rrap.read.nodes import Faults, Node
from rrap.sizes import MAX_RESOURCES
from rrap.units.given import lifetime_of
from rrap.units.lifetimes import symbols_of

RESERVED = ("reliability", "unreliability", "mttf")


def read_formulas(node: Node, faults: Faults) -> list[Resource]:
    found = []
    for name, item in node.entries("a mapping of resources to formulas").items():
        with faults:
            fields = item.fields(("formula", "count"), faults) if isinstance(item.value, dict) else {"formula": item}
            count = canonical(fields["count"].text()) if "count" in fields else "subsystem"
            if count not in ("system", "subsystem"):
                raise fields["count"].error(f"unknown count '{count}'. {suggest(count, ['system', 'subsystem'])}")
            text = item.need(fields, "formula")
            try:
                found.append(Resource(name, Formula.parse(text.text("a formula")), count == "system", text.place))
            except FormulaError as error:
                raise text.error(str(error)) from None
    return found


def _check_formula(resource: Resource, components: Sequence[Component], mission_time: float) -> None:
    assert resource.formula
    for component in components:
        known = {"n", "r", "t", *component.values}
        if clash := {"n", "r", "t"} & set(component.values) & set(resource.formula.names):
            raise InputError(f"'{min(clash)}' has a meaning of its own in a formula. Rename this key.", component.place)
        if resource.name in component.values and resource.name not in resource.formula.names:
            message = f"'{resource.name}' has a formula that does not use this component's own '{resource.name}'."
            raise InputError(f"{message} Use it in the formula, or remove one of them.", component.place)
        if missing := [name for name in resource.formula.names if name not in known]:
            known |= (
                set(symbols_of(lifetime_of(component, mission_time)))
                if component.lifetime
                else {"rate", "failure_rate"}
            )
        for name in missing:
            if name in known:
                continue
            if any(name in other.values for other in components):
                message = f"'{name}' is missing, and the formula of '{resource.name}' needs it. Add it."
                raise InputError(message, component.place)
            if name not in CONSTANTS:
                message = f"unknown name '{name}' for component '{component.name}'. {suggest(name, sorted(known))}"
                raise InputError(message, resource.place)


def _check_keys(components: Sequence[Component], plain: Sequence[str], counts: Counter[str], faults: Faults) -> None:
    """Blames the minority, since one component with a stray key is likelier than all others lacking it."""
    common = [key for key in counts if 2 * counts[key] >= len(components)]
    for component in components:
        lacking = [key for key in common if key not in component.values]
        for key in plain:
            if key in component.values and counts[key] < len(components):
                others = [k for k in lacking if k != key]
                hint = suggest(key, others)
                if hint.startswith("Did") and counts[key] <= min(counts[k] for k in others):
                    lacking = [k for k in lacking if f"'{k}'" not in hint]
                elif key in common:
                    continue
                else:
                    hint = "Give it to all of them, with 0 where none is used, or remove it."
                faults.add(InputError(f"only some components have '{key}'. {hint}", component.place))
        for key in lacking:
            if key in plain:
                message = f"'{key}' is missing, though other components have it. Add it, with 0 if none is used."
                faults.add(InputError(message, component.place))


def find_resources(
    subsystems: Sequence[Subsystem],
    formulas: Sequence[Resource],
    named: Collection[str],
    mission_time: float,
    faults: Faults,
) -> tuple[Resource, ...]:
    """A coefficient that a limit or an objective has `named` is a resource as well, and so is a measure's key."""
    components = list({id(c): c for subsystem in subsystems for c in subsystem.components}.values())
    counts = Counter(key for component in components for key in component.values)
    taken = {name for r in formulas if r.formula for name in r.formula.names if canonical(name) not in named}
    taken |= {resource.name for resource in formulas}
    measured = {key for component in components for key in component.keys or ()}
    taken |= {key for key in counts if canonical(key) in measured and canonical(key) not in named}
    plain = [key for key in counts if key not in taken]
    places = {key: component.place for component in reversed(components) for key in component.values}
    resources = (*formulas, *(Resource(key, place=places[key]) for key in plain))
    if len(resources) > MAX_RESOURCES:
        raise InputError(f"there are more resources than the limit of {MAX_RESOURCES}.", resources[MAX_RESOURCES].place)

    _check_keys(components, plain, counts, faults)
    for resource in resources:
        with faults:
            if canonical(resource.name) in (*RESERVED, "proven"):
                mend = "Rename it; a component's chance of failure is given by 'reliability' or 'lifetime'."
                raise InputError(f"'{resource.name}' cannot be a resource. {mend}", resource.place)
            if resource.formula:
                _check_formula(resource, components, mission_time)
    for component in components:
        for key in taken & set(component.standby):
            message = f"'standby' cannot change '{key}', since that is a coefficient of a formula or a measure."
            faults.add(InputError(f"{message} Remove it.", component.place))
    names = [resource.name for resource in resources]
    for subsystem in subsystems:
        for key in subsystem.switch.resources:
            if key not in names:
                message = f"the switch has an unknown key or resource '{key}'. {suggest(key, [*names, 'reliability'])}"
                faults.add(InputError(message, subsystem.place))
    return resources


def with_coefficients(system: System, named: Iterable[str]) -> System:
    """The system in which each coefficient that is `named` is a resource as well, as when the file names it."""
    wanted = {canonical(str(name)) for name in named} - set(map(canonical, system.resource_names))
    components = system.component_types.values()
    keys = dict.fromkeys(key for component in components for key in component.values if canonical(key) in wanted)
    if not keys:
        return system
    faults = Faults()
    formulas = [resource for resource in system.resources if resource.formula]
    names = {*map(canonical, system.resource_names), *wanted}
    found = find_resources(system.subsystems, formulas, names, system.mission_time, faults)
    faults.check()
    return replace(system, resources=(*system.resources, *(resource for resource in found if resource.name in keys)))
