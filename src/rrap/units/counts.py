"""Asks a redundancy type which options it allows, and checks the answer."""

from rrap.errors import PluginError
from rrap.model import Option, Subsystem
from rrap.plugins.create import create
from rrap.plugins.guard import blame
from rrap.plugins.models import Redundancy
from rrap.plugins.registry import current


def active_counts(redundancy: Redundancy, units: int) -> list[int]:
    """How many of `units` units may be active, in rising order; empty if the type cannot have that many."""
    with blame(redundancy):
        counts = sorted({int(count) for count in redundancy.active_counts(units)})
    if counts and not 1 <= counts[0] <= counts[-1] <= units:
        raise PluginError(f"{current().describe(redundancy)} would run {counts} of {units} units; give 1 to {units}.")
    return counts


def option_fault(subsystem: Subsystem, option: Option) -> str | None:
    """Why the redundancy type has no model of this option, if it has none."""
    redundancy = create(Redundancy, subsystem.redundancy[subsystem.labels.index(option.redundancy)])
    allowed = active_counts(redundancy, option.units)
    running = sum(option.active.values())
    if not allowed:
        sizes = [str(n) for n in range(1, option.units + 12) if active_counts(redundancy, n)][:5]
        return f"{option.redundancy} cannot have {option.units} units here. It takes {', '.join(sizes)}, ..."
    if running not in allowed:
        counts = " or ".join(map(str, allowed)) if len(allowed) < 3 else f"{allowed[0]} to {allowed[-1]}"
        return (
            f"{option.redundancy} runs {counts} of {option.units} units, not {running}. "
            "List running units under 'active' and spares under 'standby'."
        )
    if len({*option.active, *option.standby}) > 1 and not redundancy.mixes_types():
        return f"{option.redundancy} takes identical units. Use one component type."
    return None
