"""Everything that `rrap analyze` reports, as plain data."""

from typing import Any

import numpy as np

from rrap.analysis import importance, life
from rrap.analysis.cut_sets import minimal_cut_sets
from rrap.analysis.uncertainty import propagate
from rrap.model import Design, System
from rrap.scoring.evaluation import AppliedDesign
from rrap.structures.diagram import diagram_of
from rrap.structures.importance import joint_structural, structural
from rrap.structures.signature import TooLarge, subsystem_types, survival_signature

MAX_JOINT = 200


def _structure(system: System, notes: list[str]) -> dict[str, Any]:
    diagram, names = diagram_of(system), [subsystem.name for subsystem in system.subsystems]
    cuts, whole = minimal_cut_sets(diagram)
    if not whole:
        notes.append(f"There are too many minimal cut sets to list; the {len(cuts):,} smallest are given.")
    result: dict[str, Any] = {
        "structural_importance": dict(zip(names, structural(diagram, len(names)).tolist(), strict=True)),
        "joint_structural_importance": None,
        "minimal_cut_sets": [[names[index] for index in cut] for cut in cuts],
        "survival_signature": None,
    }
    if len(names) > MAX_JOINT:
        notes.append(f"Joint structural importance is left out: there are more than {MAX_JOINT} subsystems.")
    else:
        joint = [joint_structural(diagram, len(names), [i]).tolist() for i in range(len(names))]
        result["joint_structural_importance"] = {
            name: {other: value for other, value in zip(names, row, strict=True) if other != name}
            for name, row in zip(names, joint, strict=True)
        }
    types = subsystem_types(system)
    try:
        signature = survival_signature(diagram, list(types.values()))
        result["survival_signature"] = {
            "types": list(types),
            "members": [[names[index] for index in members] for members in types.values()],
            "rows": [[*counts, float(value)] for counts, value in np.ndenumerate(signature)],
        }
    except TooLarge as why:
        notes.append(f"The survival signature is left out: {why}.")
    return result


def _design(instance: AppliedDesign, samples: int, seed: int) -> dict[str, Any]:
    diagram, names = instance.prepared.diagram, [subsystem.name for subsystem in instance.system.subsystems]
    measures = {
        "subsystem_unreliability": instance.unreliability,
        **importance.of_design(diagram, instance.unreliability),
    }
    q, r = diagram.probabilities(instance.unreliability[None])
    return {
        "reliability": float(r[0]),
        "unreliability": float(q[0]),
        "mttf": instance.mttf,
        "b10_life": life.life_until(instance, 0.1),
        "redundancy_efficiency": life.redundancy_efficiency(instance),
        **{key: dict(zip(names, values.tolist(), strict=True)) for key, values in measures.items()},
        "reliability_curve": life.reliability_curve(instance),
        "uncertainty": propagate(instance, samples, seed),
        "measures": dict(instance.evaluation().measures),
    }


def summarise(system: System, design: Design | None, samples: int, seed: int) -> dict[str, Any]:
    notes: list[str] = []
    result = _design(AppliedDesign(system, design), samples, seed) if design else {}
    return {**result, **_structure(system, notes), "notes": notes}
