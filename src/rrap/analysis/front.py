"""A front as a whole: its knee, and where each design is weak."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrap.analysis.importance import fussell_vesely
from rrap.arrays import Floats, Ints
from rrap.measures.catalogue import objectives_of
from rrap.model import Design, Front, Option, System
from rrap.options.table import Table
from rrap.prepared.system import PreparedSystem
from rrap.scoring.scorer import Scorer
from rrap.units.options import Options


def objective_values(front: Front) -> Floats:
    """(designs, objectives), all minimised, as the solvers see them."""
    return np.column_stack([quantity.minimised(front.values) for quantity in objectives_of(front.system)])


def knee(front: Front) -> int:
    """The design nearest to the best of every objective, each scaled to its range.

    The first probability, such as reliability, weighs as much as the other objectives together.
    """
    values = objective_values(front)
    objectives = objectives_of(front.system)
    probabilities = [column for column, quantity in enumerate(objectives) if quantity.is_probability]
    weights = np.ones(len(objectives))
    weights[probabilities[:1]] = max(len(objectives) - 1, 1)
    for column in probabilities:
        # A design that cannot fail would stretch the range without end.
        can_fail = front.values[objectives[column].shown] > 0
        values[:, column] = np.maximum(values[:, column], values[can_fail, column].min(initial=0) - 1)
    scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)
    return int((scaled**2 @ weights).argmin())


@dataclass(frozen=True)
class Breakdown:
    """Designs by subsystem."""

    options: list[list[Option]]
    """The distinct options of each subsystem."""
    choices: Ints
    """(designs, subsystems): an index into those."""
    values: Floats
    unreliability: Floats
    share: Floats
    """Fussell-Vesely importance."""

    @classmethod
    def of(cls, system: System, designs: Sequence[Design]) -> Breakdown:
        model = PreparedSystem(system)
        values = np.array([[design.variables[v.name] for v in system.variables] for design in designs], float)
        options, tables, choices = [], [], np.empty((len(designs), len(system.subsystems)), np.int64)
        for index, own in enumerate(model.subsystems):
            chosen = [design.subsystems[own.subsystem.name] for design in designs]
            # A front shares one object among the designs that have the same option.
            distinct = {id(option): option for option in chosen}
            numbers = {key: number for number, key in enumerate(distinct)}
            choices[:, index] = [numbers[id(option)] for option in chosen]
            options.append(list(distinct.values()))
            tables.append(
                Table.of(model, index, Options.join([Options.of(own.subsystem, o) for o in options[-1]]), model.middle)
            )
        q = Scorer(model, tables).by_subsystem("reliability", choices, values)
        return cls(options, choices, values, q, np.nan_to_num(fussell_vesely(model.diagram, q)))
