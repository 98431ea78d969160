"""How a key of a file is declared, and how a value is read from its declaration.

A section of a file is a pydantic model, and each key is a field. The models never validate anything: the reader
looks at their fields, so that its errors have lines and pydantic builds nothing until the schema is asked for.
"""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema
from pydantic.fields import FieldInfo

from rrap.errors import suggest
from rrap.plugins.registry import canonical
from rrap.read.nodes import Faults, Node
from rrap.read.times import Dimension, dimension_of, in_base

Name = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
"""An editor sees a name such as 010 or no as a number or a boolean."""

_SMALLEST_GAP = 1e-150
"""A value nearer than this to an open bound is too near to compute with."""


class Section(BaseModel):
    """A mapping in a file. Messages list its keys in the order of its fields."""

    model_config = ConfigDict(extra="forbid", defer_build=True)


def required(description: str, **constraints: Any) -> Any:
    """Declares a key that must be given. `constraints` are those of pydantic's `Field`, such as `ge` and `le`."""
    return Field(description=description, **constraints)


def optional(description: str, default: Any = None, **constraints: Any) -> Any:
    """Declares a key that may be left out."""
    return Field(default, description=description, **constraints)


def duration(description: str, **constraints: Any) -> Any:
    """Declares an optional key that is a time, and so may carry a unit."""
    return optional(description, json_schema_extra={"unit": "time"}, **constraints)


def rate(description: str, bare: str = "", **constraints: Any) -> Any:
    """Declares an optional key that is a rate. `bare` is the unit of a plain number, if the key implies one."""
    return optional(description, json_schema_extra={"unit": "rate", "bare": bare}, **constraints)


class OrRange:
    """Marks a number that may also be `{min, max}`, for the optimiser to choose. Both ends keep to its bounds."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        number = handler(schema)
        ends = {"min": number, "max": number}
        both = {"type": "object", "properties": ends, "required": list(ends), "additionalProperties": False}
        return {"anyOf": [number, both]}


class Key(NamedTuple):
    """What the reader needs of one field."""

    name: str
    type: Any
    default: Any
    bounds: Mapping[str, Any]
    """By pydantic's names: `ge`, `le`, `gt` and `lt`."""
    choices: tuple[str, ...]
    """The words that it may be, if it is a `Literal`."""
    may_be_range: bool
    dimension: Dimension | None
    """Whether it is a time or a rate, which `read` converts to the problem's base unit."""
    bare_unit: str
    """That of a plain number, if it is not the base unit."""

    @classmethod
    def of(cls, name: str, field: FieldInfo) -> "Key":
        """From its declaration."""
        bounds = {}
        for constraint in field.metadata:
            for bound in ("ge", "le", "gt", "lt"):
                if hasattr(constraint, bound):
                    bounds[bound] = getattr(constraint, bound)
        literals = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        choices = tuple(word for word in literals if isinstance(word, str))
        may_be_range = any(isinstance(marker, OrRange) for marker in field.metadata)
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        bare_unit = str(extra.get("bare", ""))
        return cls(name, field.annotation, field.default, bounds, choices, may_be_range, dimension_of(field), bare_unit)

    @property
    def is_number(self) -> bool:
        """Whether its value is written as a number."""
        return self.type in (int, float)

    @property
    def is_simple(self) -> bool:
        """Whether it is one number, flag or choice of words, so that `read` is all that it needs."""
        return not self.may_be_range and (self.type in (int, float, bool) or bool(self.choices))

    def read(self, node: Node) -> Any:
        """A number within the bounds, a flag, or one of the choices."""
        if self.type is bool:
            return node.flag()
        if self.choices:
            return self._choice(node)
        return self._number(in_base(node, self.dimension, self.bare_unit) if self.dimension else node)

    def _choice(self, node: Node) -> str:
        word = canonical(node.text())
        if word not in self.choices:
            raise node.error(f"unknown {self.name} '{word}'. {suggest(word, self.choices)}")
        return word

    def _number(self, node: Node) -> float:
        bounds = self.bounds
        read = node.whole if self.type is int else node.number
        value = read(bounds.get("ge"), bounds.get("le"))
        if "gt" in bounds and value - bounds["gt"] < _SMALLEST_GAP:
            raise node.error(f"must be above {bounds['gt']:g}.")
        if "lt" in bounds and bounds["lt"] - value < _SMALLEST_GAP:
            raise node.error(f"must be below {bounds['lt']:g}.")
        return value


def declared_keys(section: type[Section]) -> dict[str, Key]:
    """By the name that each has in a file."""
    keys = [Key.of(field.alias or name, field) for name, field in section.model_fields.items()]
    return {key.name: key for key in keys}


def simple_keys(keys: Mapping[str, Key], but: Collection[str] = ()) -> dict[str, Key]:
    """Those that are read from their declaration alone."""
    return {name: key for name, key in keys.items() if key.is_simple and name not in but}


def read_simple(keys: Mapping[str, Key], fields: Mapping[str, Node], faults: Faults) -> dict[str, Any]:
    """The values of those simple `keys` that are among `fields`, by name."""
    values = {}
    for name, key in keys.items():
        if name in fields:
            with faults:
                values[name] = key.read(fields[name])
    return values
