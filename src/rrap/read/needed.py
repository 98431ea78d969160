"""Reads a subsystem's `k`, the units that are needed, into its redundancy types."""

import math
from dataclasses import replace

from rrap.model import Spec, Subsystem
from rrap.plugins.create import create
from rrap.plugins.guard import blame
from rrap.plugins.models import Group, Redundancy
from rrap.read.nodes import Node
from rrap.sizes import MAX_UNITS
from rrap.units.counts import active_counts
from rrap.units.lives.lifetimes import Exponential
from rrap.units.redundancies.batched import Batched

_SIZES_CHECKED = 6


def _takes_k(redundancy: Redundancy) -> bool:
    return isinstance(redundancy, Batched) and redundancy.k_is_units_needed


def _units_needed(redundancy: Redundancy, units: int, running: int) -> int | None:
    """As the type says, or else as it behaves: if j failures end it, halving a small rate divides Q by 2^j."""
    with blame(redundancy):
        if (stated := redundancy.units_needed(units)) is not None:
            return stated
        failed = []
        for rate in (2e-4, 1e-4):
            lives = (Exponential(rate=rate),) * units
            failed.append(redundancy.unreliability(Group(lives[:running], lives[running:], 1.0)))
    return units + 1 - round(math.log2(failed[0] / failed[1])) if min(failed) > 0 else None


def _check_agrees(subsystem: Subsystem, label: str, redundancy: Redundancy, k: int, node: Node) -> None:
    """For a type that cannot be told how many units are needed."""
    fewest = max(subsystem.min_units, k)
    most = min(subsystem.max_units or MAX_UNITS, fewest + _SIZES_CHECKED, MAX_UNITS)
    for units in range(fewest, most + 1):
        for running in active_counts(redundancy, units):
            needed = _units_needed(redundancy, units, running)
            if needed != k:
                does = f"it needs {needed} of {units} units" if needed else "it does not say how many units it needs"
                raise node.error(
                    f"{label} in subsystem '{subsystem.name}' cannot take k = {k}: {does}. "
                    "Remove k, or use active, mixed, load_sharing or a standby type."
                )


def with_units_needed(subsystem: Subsystem, k: int, node: Node) -> Subsystem:
    """The subsystem with `k`, which `node` gave, as a parameter of each redundancy type that has one."""
    if k > (subsystem.max_units or k):
        raise node.error(f"k ({k}) is above max_units ({subsystem.max_units}) in '{subsystem.name}'. Change one.")
    specs: list[Spec] = []
    fewest = subsystem.min_units
    for label, spec in zip(subsystem.labels, subsystem.redundancy, strict=True):
        redundancy = create(Redundancy, spec)
        if not _takes_k(redundancy):
            _check_agrees(subsystem, label, redundancy, k, node)
            # Such a type may also allow one plain unit.
            fewest = max(fewest, k)
        elif spec.parameters.get("k", k) != k:
            own = spec.parameters["k"]
            raise node.error(f"k is {k} here, but {own} in the {label} of '{subsystem.name}'. Give it once.")
        else:
            spec = replace(spec, parameters={**spec.parameters, "k": k})
        if spec not in specs:
            specs.append(spec)
    return replace(subsystem, redundancy=tuple(specs), min_units=fewest)
