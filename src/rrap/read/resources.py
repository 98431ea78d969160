"""Works out which keys are resources, and reads the formulas, limits and objectives that name them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from rrap.errors import InputError, suggest
from rrap.model import Component, Limit, Resource, Subsystem, System
from rrap.model.formula import CONSTANTS, Formula, FormulaError
from rrap.model.probability import complement, figure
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
    """A coefficient that a limit or an objective has `named` is a resource as well."""
    components = list({id(c): c for subsystem in subsystems for c in subsystem.components}.values())
    counts = Counter(key for component in components for key in component.values)
    taken = {name for r in formulas if r.formula for name in r.formula.names if canonical(name) not in named}
    taken |= {resource.name for resource in formulas}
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
            message = f"'standby' cannot change '{key}', since a formula counts running units and spares alike."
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


def quantity(name: str, resources: Sequence[str], node: Node) -> str:
    """`reliability`, `mttf` or a resource, from any spelling."""
    valid = ["reliability", "mttf", *resources]
    matches = [name] if name in valid else [known for known in valid if canonical(known) == canonical(name)]
    if len(matches) != 1:
        raise node.error(f"'{name}' is not reliability, mttf or a resource. {suggest(name, valid)}")
    return matches[0]


def read_objectives(node: Node, resources: Sequence[str]) -> tuple[str, ...]:
    names = [(name.strip(), item) for item in node.several() for name in item.text().split(",")]
    found = [quantity(name, resources, item) for name, item in names]
    if len(set(found)) < len(found):
        raise node.error("an objective is listed twice. Remove one.")
    return tuple(found)


def read_bound(name: str, node: Node) -> float:
    return node.number(0, 1) if name == "reliability" else node.number()


def _is_above(first: float, second: float) -> bool:
    return first > second or (first == second and complement(first) < complement(second))


def checked_limit(limit: Limit) -> Limit:
    if limit.min is not None and limit.max is not None and _is_above(limit.min, limit.max):
        raise InputError(
            f"the min of {limit.name} ({figure(limit.min)}) is above its max ({figure(limit.max)}).", limit.place
        )
    return limit


def read_limits(node: Node, resources: Sequence[str] | None, faults: Faults) -> tuple[Limit, ...]:
    """Without `resources`, any name passes."""
    found: dict[str, Limit] = {}
    for typed, item in node.entries("a mapping such as {cost: {max: 100}}").items():
        with faults:
            name = quantity(typed, [typed] if resources is None and typed not in RESERVED else resources or [], item)
            if not isinstance(item.value, dict) or not item.value:
                value = item.value if isinstance(item.value, str) else "..."
                raise item.error(f"say which way the limit goes: {{max: {value}}} or {{min: {value}}}.")
            if name in found:
                raise item.error(f"'{name}' has two limits. Put min and max in one.")
            sides = {side: read_bound(name, value) for side, value in item.fields(("min", "max"), faults).items()}
            found[name] = checked_limit(Limit(name, sides.get("min"), sides.get("max"), item.place))
    return tuple(found.values())
