"""A hash of what a value means, whatever file it came from."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any

from rrap.model.probability import NearOne


def _is_default(owner: Any, field: dataclasses.Field[Any]) -> bool:
    value = getattr(owner, field.name)
    return value == field.default and not isinstance(value, NearOne)


def _plain(value: Any) -> Any:
    """The value as JSON data.

    Fields at their defaults are left out, so that a field added later changes no fingerprint.
    """
    if dataclasses.is_dataclass(value):
        stated = {}
        for field in dataclasses.fields(value):
            if field.compare and not _is_default(value, field):
                stated[field.name] = _plain(getattr(value, field.name))
        return stated
    if isinstance(value, NearOne) and abs(value.complement - (1 - value)) > 1e-6 * value.complement:
        return repr(value)
    if isinstance(value, type):
        return f"{value.__module__}.{value.__qualname__}"
    if hasattr(type(value), "model_fields"):
        # A plugin that was given as an object.
        return [_plain(type(value)), _plain(dict(value))]
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def fingerprint(value: Any) -> str:
    """The SHA-256, in hexadecimal, of the value's contents. Fields that take no part in equality are left out."""
    text = json.dumps(_plain(value), sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()
