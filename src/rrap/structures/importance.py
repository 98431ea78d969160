"""How much each subsystem matters by its place in the structure alone."""

from collections.abc import Sequence

import numpy as np

from rrap.arrays import Floats
from rrap.structures.diagram import Diagram


def structural(diagram: Diagram, subsystems: int) -> Floats:
    """(subsystems,): the share of the other subsystems' states in which each one decides whether the system works."""
    return diagram.birnbaum(np.full((1, subsystems), 0.5))[0]


def joint_structural(diagram: Diagram, subsystems: int, others: Sequence[int]) -> Floats:
    """Of each subsystem together with `others`: the mixed derivative of reliability where all are at a half."""
    # One row for each state of `others`, from the bits of the row's number.
    states = np.arange(2 ** len(others))
    failed = (states[:, None] >> np.arange(len(others))) & 1
    q = np.full((len(failed), subsystems), 0.5)
    q[:, list(others)] = failed
    signs = (-1.0) ** failed.sum(axis=1)
    return signs @ diagram.birnbaum(q)
