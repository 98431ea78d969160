"""What every plugin class shares: declared, validated parameters."""

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from rrap.plugins.create import Registrable, mentions, nested, plugin_kind


def _holds_bool(value: Any) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(_holds_bool, value)) if isinstance(value, list | tuple) else isinstance(value, bool)


class Keys(BaseModel):
    """A frozen pydantic model whose fields are keys of a problem file. It refuses NaN, infinity and unknown keys.

    A `Measure` names subclasses of it as its `component_keys` and `subsystem_keys`. A field's type, default and
    bounds are checked when the problem is read.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        validate_default=True,
        protected_namespaces=(),
    )

    @field_validator("*", mode="before")
    @classmethod
    def _prepare(cls, value: Any, info: ValidationInfo) -> Any:
        """A parameter that is itself a plugin may be given by name. And true is not 1."""
        allowed = mentions(cls.model_fields[info.field_name or ""].annotation)
        if kind := plugin_kind(allowed):
            return nested(kind, value)
        if _holds_bool(value) and bool not in allowed and Any not in allowed:
            raise ValueError("true or false is not a value here")
        return value


class Plugin(Keys, Registrable):
    """Its fields are the parameters that a problem file may give."""
