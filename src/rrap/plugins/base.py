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
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, protected_namespaces=()
    )
    kind: ClassVar[str]

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: Any, info: ValidationInfo) -> Any:
        if _holds_bool(value):
            allowed = mentions(cls.model_fields[info.field_name or ""].annotation)
            if bool not in allowed and Any not in allowed:
                raise ValueError("true or false is not a value here")
        return value
