"""Reads how a component fails, from whichever keys say so."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from rrap.errors import InputError
from rrap.model import Component, Range, Spec
from rrap.model.probability import NearOne, complement, opposite
from rrap.plugins.create import create
from rrap.plugins.models import Lifetime
from rrap.plugins.registry import canonical
from rrap.read import times
from rrap.read.declaration import Key
from rrap.read.format import COMPONENT_KEYS, LIFE_KEYS, OTHER_LIFE_KEYS, WEIBULL_KEYS
from rrap.read.nodes import Node
from rrap.read.specs import create_at, parse_spec
from rrap.read.text import warn
from rrap.units.lives.given import Fixed, stated_lifetime
from rrap.units.lives.lifetimes import symbols_of

_ENDS = ("min", "max")
_PROBABILITIES = ("reliability", "unreliability")
_WEIBULL_LIVES = ("scale", "b10", "mttf", "mtbf")
"""Each gives the scale, beside a shape. Of several that agree, the first is used."""
_AGREEMENT = 0.02
"""Two figures that are nearer than this, relatively, differ only by rounding."""
_LIKELY_PERCENTAGE = 0.2
"""An annual failure rate above this, typed without a percent sign."""


def _read_range(node: Node, read_number: Callable[[Node], float]) -> float | Range:
    """A number or `{min, max}`."""
    if not isinstance(node.value, dict):
        return read_number(node)
    fields = node.checked_fields(_ENDS)
    least = read_number(node.need(fields, "min"))
    most = read_number(node.need(fields, "max"))
    if least > most:
        raise node.error(f"min ({least:g}) is above max ({most:g}). Swap them.")
    if isinstance(least, NearOne) and least == most and complement(least) != complement(most):
        raise node.error("this range is too near 1 to search. Give a range of failure rates or of 'unreliability'.")
    return least if least == most else Range(least, most)


def _read_key(key: Key, node: Node) -> float | Range:
    return _read_range(node, key.read)


def _read_parameter(node: Node, convert: Callable[[Node], Node]) -> Any:
    is_range = isinstance(node.value, dict) and any(canonical(key) in _ENDS for key in node.value)
    return _read_range(node, lambda end: convert(end).number()) if is_range else convert(node).data()


def _checked(spec: Spec, node: Node) -> Spec:
    """The same lifetime, if its parameters are valid at both ends of their ranges."""
    ranges = {name: value for name, value in spec.parameters.items() if isinstance(value, Range)}
    if not ranges:
        create_at(Lifetime, spec, node)
        return spec
    for end in ("low", "high"):
        values = {name: getattr(bounds, end) for name, bounds in ranges.items()}
        create_at(Lifetime, replace(spec, parameters={**spec.parameters, **values}), node)
    return spec


def _read_one(key: str, node: Node) -> dict[str, Any]:
    """What one key says by itself, as arguments of `Component`."""
    if key == "lifetime":
        return {"lifetime": _checked(parse_spec(Lifetime, node, _read_parameter), node)}
    value = _read_key(COMPONENT_KEYS[key], node)
    if key == "unreliability" and not isinstance(value, Range):
        return {"reliability": opposite(value)}
    if key in _PROBABILITIES:
        return {key: value}
    parameter = key if key in LIFE_KEYS else "failure_rate"
    return {"lifetime": _checked(Spec("exponential", {parameter: value}), node)}


def _doubt(key: str, node: Node) -> None:
    """Warns of a figure that is probably in another unit than its key."""
    if key not in OTHER_LIFE_KEYS or not node.is_number:
        return
    value = node.number()
    if key == "afr" and value > _LIKELY_PERCENTAGE and "%" not in node.text():
        warn(f"an AFR of {value:g} is {100 * value:g}% a year. For a percentage, write {value:g}%.", node.place)
    elif key == "fit" and 0 < value < 1e-3:
        warn(f"{value:g} FIT is {value / 1e9:g} an hour. For a rate per hour, write 'failure_rate'.", node.place)
    elif key == "unreliability" and 0.5 < value < 1:
        warn(f"this fails in {value:.4%} of missions. If that is its 'reliability', rename the key.", node.place)


class LifeReader:
    """Reads the life of one component. It takes the keys that it uses out of `fields`."""

    def __init__(self, node: Node, fields: dict[str, Node], mission_time: float | None) -> None:
        """`fields` are by declared key. `mission_time` is None if the problem gives none."""
        self._node = node
        self._fields = fields
        self._mission_time = mission_time
        self.unused: dict[str, str] = {}
        """The keys that it leaves in `fields` although they describe a life, each with the reason."""

    def read(self) -> dict[str, Any]:
        """As arguments of `Component`; empty if no key gives a life."""
        usual = [key for key in LIFE_KEYS if key in self._fields]
        if len(usual) > 1:
            raise self._fields[usual[1]].error(f"give '{usual[0]}' or '{usual[1]}', not both.")
        given = usual + [key for key in OTHER_LIFE_KEYS if key in self._fields]
        life = self._read_weibull(given)
        if not life and given:
            life = self._read_first(given[0])
        for key in given:
            if key in self._fields and key in OTHER_LIFE_KEYS:
                self._cross_check(key, life, may_disagree=bool(usual))
        if "reliability_time" in self._fields:
            self.unused["reliability_time"] = "there is no 'reliability' or 'unreliability' that it could apply to"
        return life

    def _read_first(self, key: str) -> dict[str, Any]:
        node = self._fields.pop(key)
        life = _read_one(key, node)
        _doubt(key, node)
        if key not in _PROBABILITIES or "reliability_time" not in self._fields:
            return life
        period_node = self._fields.pop("reliability_time")
        if self._is_mission(period_node):
            return life
        period = COMPONENT_KEYS["reliability_time"].read(period_node)
        if not isinstance(life.get("reliability"), float):
            raise node.error("a range cannot have a 'reliability_time'. Give a range of failure rates instead.")
        rate = Fixed.of(life["reliability"]).hazard / period
        return {"lifetime": _checked(Spec("exponential", {"failure_rate": rate}), node)}

    def _is_mission(self, period: Node) -> bool:
        """Whether a reliability's time is the mission. Without a mission time, the first that is met stands in."""
        key = COMPONENT_KEYS["reliability_time"]
        if self._mission_time is not None:
            return bool(key.read(period) == self._mission_time)
        clock = times.current()
        # The results are then in missions, so it does not decide the problem's unit.
        with times.reading():
            length = key.read(period)
        clock.period = clock.period or length
        return bool(length == clock.period)

    def _why_not_weibull(self, given: list[str]) -> str | None:
        fields = self._fields
        if given and given[0] not in _WEIBULL_LIVES and not (given[0] in OTHER_LIFE_KEYS and "scale" in fields):
            return f"the life is given by '{given[0]}'. For a Weibull life, give 'shape' and 'mttf', 'scale' or 'b10'"
        if "shape" not in fields or not any(key in fields for key in _WEIBULL_LIVES):
            return "a Weibull life needs a 'shape', and one of 'mttf', 'scale' and 'b10'"
        return None

    def _read_weibull(self, given: list[str]) -> dict[str, Any]:
        """From a `shape` beside a mean life, a scale or a B10 life. Empty if the keys do not plainly say so."""
        present = [key for key in WEIBULL_KEYS if key in self._fields]
        if not present:
            return {}
        why = self._why_not_weibull(given)
        if why is None:
            lives = [key for key in _WEIBULL_LIVES if key in self._fields]
            specs = [self._weibull_by(key) for key in lives]
            if _have_one_scale(specs):
                for key in (*present, *lives):
                    self._fields.pop(key, None)
                return {"lifetime": specs[0]}
            why = f"as a Weibull life, {' and '.join(map(repr, lives))} disagree. Keep one of them"
        if not given:
            raise self._fields[present[0]].error(f"{why}.")
        self.unused |= dict.fromkeys(present, why)
        return {}

    def _weibull_by(self, life_key: str) -> Spec:
        keys = [key for key in ("shape", life_key, "location") if key in self._fields]
        parameters = {key: _read_key(COMPONENT_KEYS[key], self._fields[key]) for key in keys}
        return _checked(Spec("weibull", parameters), self._node)

    def _cross_check(self, key: str, life: Mapping[str, Any], *, may_disagree: bool) -> None:
        """A second figure for the life is compared with the first. Where it was once a resource, it may disagree."""
        node = self._fields[key]
        # It is not used, so it does not decide the problem's unit.
        with times.reading(times.current().base):
            try:
                second = _read_one(key, node)
            except InputError:
                second = {}
        ratio = self._ratio(second, life)
        if ratio is None:
            self.unused[key] = "another key gives the life, and the two cannot be compared"
        elif abs(ratio - 1) <= _AGREEMENT:
            self.unused[key] = "another key gives the life, and this agrees with it"
        elif may_disagree:
            self.unused[key] = "another key gives the life"
            warn(f"this disagrees with the life that is used: it is {ratio:.3g} times as high.", node.place)
        else:
            raise node.error(f"this is {ratio:.3g} times what another key gives for the life. Keep one of them.")

    def _ratio(self, second: Mapping[str, Any], first: Mapping[str, Any]) -> float | None:
        """Of their failure rates, where a mean life stands for its inverse. None if either has no single rate."""
        components = [Component("", **life) for life in (second, first) if life]
        if len(components) < 2 or any(component.ranges for component in components):
            return None
        if self._mission_time is None and components[0].is_fixed != components[1].is_fixed:
            return None
        above, below = (_mean_rate(component, self._mission_time or 1.0) for component in components)
        if above is None or below is None:
            return None
        if not below:
            return math.inf if above else 1.0
        return above / below


def _mean_rate(component: Component, mission_time: float) -> float | None:
    lifetime = stated_lifetime(component, mission_time)
    symbols = symbols_of(lifetime)
    mean = symbols.get("mttf") or symbols.get("mtbf")
    return 1 / mean if mean else lifetime.constant_rate()


def _have_one_scale(specs: list[Spec]) -> bool:
    """Whether these Weibull lifetimes are the same but for rounding."""
    if len(specs) == 1:
        return True
    if any(isinstance(value, Range) for spec in specs for value in spec.parameters.values()):
        return False
    scales = [symbols_of(create(Lifetime, spec))["scale"] for spec in specs]
    return max(scales) <= min(scales) * (1 + _AGREEMENT)
