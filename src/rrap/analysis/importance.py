"""How much each subsystem matters. docs/analysis.md defines the measures."""

import numpy as np

from rrap.arrays import Floats
from rrap.structures.diagram import Diagram


def fussell_vesely(diagram: Diagram, q: Floats) -> Floats:
    """For each row of `q`, the share of the unreliability that would go if each subsystem never failed."""
    with np.errstate(invalid="ignore"):
        return np.minimum(q * diagram.birnbaum(q) / diagram.probabilities(q)[0][:, None], 1.0)


def _with_each_at(diagram: Diagram, q: Floats, value: float) -> Floats:
    """(subsystems,): the system's unreliability with each subsystem's in turn set to `value`."""
    chunks = []
    for start in range(0, len(q), 200):
        rows = np.tile(q, (min(200, len(q) - start), 1))
        np.fill_diagonal(rows[:, start:], value)
        chunks.append(diagram.probabilities(rows)[0])
    return np.concatenate(chunks)


def of_design(diagram: Diagram, q: Floats) -> dict[str, Floats]:
    """Each kind of importance as (subsystems,), from the unreliability `q` of each subsystem."""
    total = diagram.probabilities(q[None])[0][0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "birnbaum": diagram.birnbaum(q[None])[0],
            "fussell_vesely": fussell_vesely(diagram, q[None])[0],
            "risk_achievement_worth": _with_each_at(diagram, q, 1.0) / total,
            "risk_reduction_worth": total / _with_each_at(diagram, q, 0.0),
        }
