"""How much each subsystem matters by its place in the structure alone."""

from collections.abc import Sequence

import numpy as np

from rrap.arrays import Floats
from rrap.structures.diagram import Diagram


def structural(diagram: Diagram, subsystems: int) -> Floats:
    return diagram.birnbaum(np.full((1, subsystems), 0.5))[0]


def joint_structural(diagram: Diagram, subsystems: int, others: Sequence[int]) -> Floats:
    """Of each subsystem together with `others`: the mixed derivative of reliability where all are at a half."""
    failed = np.arange(2 ** len(others))[:, None] >> np.arange(len(others)) & 1
    q = np.full((len(failed), subsystems), 0.5)
    q[:, list(others)] = failed
    return (-1.0) ** failed.sum(axis=1) @ diagram.birnbaum(q)
