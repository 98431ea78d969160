"""Reads a value that a plugin supplies: a name, or a mapping of `type` and parameters."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from rrap.errors import Fault, InputError
from rrap.model import Spec
from rrap.plugins.base import Plugin
from rrap.plugins.create import SpecError, create, plugin_class
from rrap.plugins.registry import canonical
from rrap.read.nodes import Faults, Node
from rrap.read.times import for_field

P = TypeVar("P", bound=Plugin)
ValueReader = Callable[[Node, Callable[[Node], Node]], Any]
"""Reads a parameter from its node, given what converts one of its numbers to the base unit of time."""


def _located(error: SpecError, node: Node) -> InputError:
    return InputError(Fault(message, node.at(path).place) for path, message in error.mistakes)


def _spec_of(base: type[Plugin], plugin: Plugin, node: Node) -> Spec:
    """An object's class need not be registered, so the spec carries it."""
    if not isinstance(plugin, base):
        raise node.error(f"expected a rrap.{base.__name__}, but {type(plugin).__name__} is not one.")
    parameters = {name: getattr(plugin, name) for name in sorted(plugin.model_fields_set)}
    return Spec(canonical(re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", type(plugin).__name__)), parameters, type(plugin))


def _plain_value(node: Node, convert: Callable[[Node], Node]) -> Any:
    return convert(node).data()


def parse_spec(base: type[Plugin], node: Node, value: ValueReader = _plain_value, default: str | None = None) -> Spec:
    """The type is known to exist; the parameters are not checked yet."""
    if node.instance is not None:
        return _spec_of(base, node.instance, node)
    faults = Faults()
    fields = node.fields(["type"], faults, open_ended=True) if isinstance(node.value, dict) else {"type": node}
    name = default if default and "type" not in fields else node.need(fields, "type").text(f"the name of a {base.kind}")
    try:
        known = plugin_class(base, name).model_fields
    except SpecError as error:
        raise _located(error, node) from None
    parameters = {}
    if isinstance(node.value, dict):
        for key, item in node.fields(["type", *known], faults, open_ended=True).items():
            with faults:
                if key != "type":
                    parameters[key] = value(item, partial(for_field, declared=known.get(key)))
    faults.check()
    return Spec(canonical(name), parameters)


def create_at(base: type[P], spec: Spec, node: Node) -> P:
    """The plugin that a spec describes. An error in a parameter gets its line from the node."""
    try:
        return create(base, spec)
    except SpecError as error:
        raise _located(error, node) from None


def read_spec(base: type[Plugin], node: Node, default: str | None = None) -> Spec:
    """With its parameters checked. `default` is the type of a mapping that names none."""
    spec = parse_spec(base, node, default=default)
    create_at(base, spec, node)
    return spec
