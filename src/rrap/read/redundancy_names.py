"""What to write for a textbook's name of a redundancy type. The type with the nearest spelling would mislead."""

import re

from rrap.plugins.create import SpecError, plugin_class
from rrap.plugins.models import Redundancy
from rrap.plugins.registry import canonical
from rrap.read.nodes import Node

_MENDS = {
    r"hot(_standby)?|parallel": "Write active; or, behind a switch, {type: warm_standby, dormancy: 1}.",
    r"standby|passive": "Write cold_standby if spares do not age, or else {type: warm_standby, dormancy: ...}.",
    r"[km\d]+_?(oo|of|out_of)_?[n\d]+|n_?\+_?\d+|voting": (
        "Write active, and give the subsystem the units needed as 'k', and their number as min_units and max_units."
    ),
}


def check_redundancy_name(node: Node) -> None:
    """Raises for such a name, unless a plugin has taken it."""
    name = node.value.get("type", node) if isinstance(node.value, dict) else node
    if not isinstance(name.value, str):
        return
    for pattern, mend in _MENDS.items():
        if re.fullmatch(pattern, canonical(name.value)):
            try:
                plugin_class(Redundancy, name.value)
            except SpecError:
                raise name.error(f"unknown redundancy '{name.value}'. {mend}") from None
