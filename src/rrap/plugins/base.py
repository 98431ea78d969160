"""What every plugin class shares: declared, validated parameters."""

from typing import Any, ClassVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


def mentions(annotation: Any) -> list[Any]:
    """An annotation and everything nested in it."""
    return [annotation, *(inner for argument in get_args(annotation) for inner in mentions(argument))]


def _holds_bool(value: Any) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(_holds_bool, value)) if isinstance(value, list | tuple) else isinstance(value, bool)


class Plugin(BaseModel):
    """A pydantic model: its fields are the parameters that a problem file may give."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        validate_default=True,
        protected_namespaces=(),
    )
    kind: ClassVar[str]

    @field_validator("*", mode="before")
    @classmethod
    def _prepare(cls, value: Any, info: ValidationInfo) -> Any:
        """A parameter that is itself a plugin may be given by name. And true is not 1."""
        allowed = mentions(cls.model_fields[info.field_name or ""].annotation)
        if kind := plugin_kind(allowed):
            from rrap.plugins.create import nested

            return nested(kind, value)
        if _holds_bool(value) and bool not in allowed and Any not in allowed:
            raise ValueError("true or false is not a value here")
        return value


def plugin_kind(annotations: list[Any]) -> type[Plugin] | None:
    """The first that is the base class of a kind, such as `Crossover`."""
    return next((a for a in annotations if isinstance(a, type) and issubclass(a, Plugin) and "kind" in vars(a)), None)
