"""Everything that `rrap analyze` reports, as plain data."""

from typing import Any

import numpy as np

from rrap.analysis import importance, life
from rrap.analysis.cut_sets import minimal_cut_sets
from rrap.analysis.uncertainty import propagate
from rrap.model import Design, System
from rrap.scoring.evaluation import AppliedDesign
from rrap.structures.diagram import Diagram, diagram_of
from rrap.structures.importance import joint_structural, structural
from rrap.structures.signature import TooLarge, subsystem_types, survival_signature

MAX_JOINT = 200


def _joint_importance(diagram: Diagram, names: list[str], notes: list[str]) -> dict[str, Any] | None:
    if len(names) > MAX_JOINT:
        notes.append(f"Joint structural importance is left out: there are more than {MAX_JOINT} subsystems.")
        return None
    joint = {}
    for index, name in enumerate(names):
        values = joint_structural(diagram, len(names), [index]).tolist()
        joint[name] = {other: value for other, value in zip(names, values, strict=True) if other != name}
    return joint


def _signature(system: System, diagram: Diagram, notes: list[str]) -> dict[str, Any] | None:
    types = subsystem_types(system)
    try:
        signature = survival_signature(diagram, list(types.values()))
    except TooLarge as why:
        notes.append(f"The survival signature is left out: {why}.")
        return None
    return {
        "types": list(types),
        "members": [[system.subsystems[index].name for index in members] for members in types.values()],
        "rows": [[*counts, float(value)] for counts, value in np.ndenumerate(signature)],
    }


def _structure(system: System, notes: list[str]) -> dict[str, Any]:
    """What does not depend on a design. Whatever is left out is explained in `notes`."""
    diagram = diagram_of(system)
    names = [subsystem.name for subsystem in system.subsystems]
    cuts, whole = minimal_cut_sets(diagram)
    if not whole:
        notes.append(f"There are too many minimal cut sets to list; the {len(cuts):,} smallest are given.")
    return {
        "structural_importance": dict(zip(names, structural(diagram, len(names)).tolist(), strict=True)),
        "joint_structural_importance": _joint_importance(diagram, names, notes),
        "minimal_cut_sets": [[names[index] for index in cut] for cut in cuts],
        "survival_signature": _signature(system, diagram, notes),
    }


def _design(applied: AppliedDesign, samples: int, seed: int) -> dict[str, Any]:
    diagram = applied.prepared.diagram
    names = [subsystem.name for subsystem in applied.system.subsystems]
    by_subsystem = {
        "subsystem_unreliability": applied.unreliability,
        **importance.of_design(diagram, applied.unreliability),
    }
    q, r = diagram.probabilities(applied.unreliability[None])
    return {
        "reliability": float(r[0]),
        "unreliability": float(q[0]),
        "mttf": applied.mttf,
        "b10_life": life.life_until(applied, 0.1),
        "redundancy_efficiency": life.redundancy_efficiency(applied),
        **{key: dict(zip(names, values.tolist(), strict=True)) for key, values in by_subsystem.items()},
        "reliability_curve": life.reliability_curve(applied),
        "uncertainty": propagate(applied, samples, seed),
        "measures": dict(applied.evaluation().measures),
    }


def summarise(system: System, design: Design | None, samples: int, seed: int) -> dict[str, Any]:
    notes: list[str] = []
    result = _design(AppliedDesign(system, design), samples, seed) if design else {}
    if design and (left_out := [name for name, option in design.subsystems.items() if not option.units]):
        notes.append(
            f"Left out, and so failed: {', '.join(left_out)}. The cut sets, the signature and structural importance "
            "are those of the whole structure."
        )
    return {**result, **_structure(system, notes), "notes": notes, "time_unit": system.time_unit}
