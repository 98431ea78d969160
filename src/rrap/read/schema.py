"""The JSON Schema of the problem file, for editors. The reader has the last word."""

from typing import Any

from rrap.plugins.kinds import KINDS
from rrap.plugins.registry import Registry
from rrap.read.components import REMARKS
from rrap.read.subsystems import SWITCHES
from rrap.sizes import MAX_UNITS

Schema = dict[str, Any]
# YAML editors see 1e-5 and 95% as text, and a name such as 010 or no as a number or a boolean.
_NUMBER: Schema = {"type": ["number", "string"], "pattern": r"^[-+]?[0-9.][-+0-9.,eE_ ']*%?$"}
_NAME: Schema = {"type": ["string", "number", "boolean"]}
_UNITS: Schema = {"type": "integer", "minimum": 1, "maximum": MAX_UNITS}
_FLAG: Schema = {"type": "boolean"}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _object(properties: Schema, *required: str, others: Schema | bool = False) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": others,
    }


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items, "minItems": 1}


def _either(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas)}


def _plugin(registry: Registry, kind: str) -> Schema:
    """Any name passes, since a package may supply it; the built-in ones are offered and their keys checked."""
    name = {"type": "string", "examples": registry.names(kind)}
    rules = []
    for known in registry.names(kind):
        entry = registry.find(kind, known)
        assert entry
        keys = _object({"type": {}} | {key: {} for key in entry.load(KINDS[kind]).model_fields})
        rules.append({"if": {"properties": {"type": {"const": known}}, "required": ["type"]}, "then": keys})
    return _either(name, {"type": "object", "properties": {"type": name}, "allOf": rules})


def problem_schema() -> Schema:
    registry = Registry(installed=False)
    chosen = _either(_NUMBER, _object({"min": _NUMBER, "max": _NUMBER}, "min", "max"))
    probability = _NUMBER | {"minimum": 0, "maximum": 1}
    remarks = {key: {"type": "string"} for key in REMARKS}
    interval = _list(_NUMBER) | {"minItems": 2, "maxItems": 2}
    component = {
        "name": _NAME,
        "reliability": _either(probability, _object({"min": probability, "max": probability}, "min", "max")),
        "lifetime": _plugin(registry, "lifetime"),
        **dict.fromkeys(("failure_rate", "mtbf", "mttf"), chosen),
        "standby": _object({}, others=_NUMBER),
        "uncertainty": _object({"error_factor": _NUMBER, "failure_rate": interval, "factor": interval}),
    }
    switch = {"enum": list(SWITCHES)}
    settings = {
        "components": _list(_either(_NAME, _ref("component"))),
        "redundancy": _either(_ref("redundancy"), _list(_ref("redundancy"))),
        "min_units": _UNITS,
        "max_units": _UNITS,
        "mixing": _FLAG,
        "switch": _either(switch, _object({"type": switch, "reliability": probability}, others=_NUMBER)),
    } | remarks
    parts, links = _list(_ref("structure")), _list(_list(_NAME) | {"minItems": 2, "maxItems": 3})
    blocks = {
        "series": parts,
        "parallel": parts,
        "k_of_n": _object({"k": {"type": "integer", "minimum": 1}, "of": parts}, "k", "of"),
        "paths": _list(parts),
        "network": _object(
            {"source": _NAME, "target": _NAME, "links": links, "directed": _FLAG}, "source", "target", "links"
        ),
    }
    text, formula = {"type": "string"}, {"type": ["string", "number"]}
    top = {
        "$schema": text,
        "format": {"const": 1},
        "name": _NAME,
        "description": text,
        "mission_time": _NUMBER | {"exclusiveMinimum": 0},
        "objectives": _either(text, _list(text)),
        "constraints": _object({}, others=_object({"min": _NUMBER, "max": _NUMBER})),
        "resources": _object(
            {},
            others=_either(
                formula, _object({"formula": formula, "count": {"enum": ["subsystem", "system"]}}, "formula")
            ),
        ),
        "defaults": _object(settings),
        "components": _list(_ref("component")),
        "subsystems": _either(
            _list(_object({"name": _NAME} | settings, "name")), _object({}, others=_object(settings))
        ),
        "table": _either(
            text,
            _object(
                {
                    "file": text,
                    "sheet": _NAME,
                    "encoding": text,
                    "decimal": {"enum": ["point", "comma", ".", ","]},
                },
                "file",
            ),
        ),
        "structure": _ref("structure"),
        "algorithm": _plugin(registry, "algorithm"),
        "pessimistic": _FLAG,
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "rrap problem file, format 1",
        **_object(top),
        "patternProperties": {"^x-": {}},
        "anyOf": [{"required": ["subsystems"]}, {"required": ["table"]}],
        "$defs": {
            "component": _object(component | remarks, "name", others=_NUMBER),
            "redundancy": _plugin(registry, "redundancy"),
            "structure": _either(_NAME, _object(blocks) | {"minProperties": 1, "maxProperties": 1}),
        },
    }
