"""The designs of a front, by subsystem: which option each has, and where it is weak."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrap.analysis.importance import fussell_vesely
from rrap.arrays import Floats, Ints
from rrap.model import Design, Front, Option, System
from rrap.options.table import Table
from rrap.prepared.system import PreparedSystem
from rrap.scoring.scorer import Scorer
from rrap.scoring.space import Designs
from rrap.units.options import Options


@dataclass(frozen=True)
class Breakdown:
    """Some designs of a front."""

    options: list[list[Option]]
    """The distinct options of each subsystem, in order of first use."""
    choices: Ints
    """(designs, subsystems): an index into those."""
    variables: Floats
    """(designs, variables)."""
    unreliability: Floats
    """(designs, subsystems)."""
    share: Floats
    """(designs, subsystems): the Fussell-Vesely importance."""

    @classmethod
    def of(cls, front: Front, rows: Ints) -> Breakdown:
        designs = front.designs
        if isinstance(designs, Designs) and designs.space.system is front.system:
            prepared = designs.space.prepared
            options, choices, variables = _from_tables(Designs(designs.space, designs.genes[rows]))
            q = designs.space.subsystem_unreliability(designs.genes[rows])
        else:
            prepared = PreparedSystem(front.system)
            options, choices, variables = _from_list(front.system, [designs[row] for row in rows.tolist()])
            q = _scorer(prepared, options).by_subsystem("reliability", choices, variables)
        return cls(options, choices, variables, q, np.nan_to_num(fussell_vesely(prepared.diagram, q)))


def choices_of(front: Front) -> tuple[list[list[Option]], Ints, Floats]:
    """The `options`, `choices` and `variables` of a `Breakdown` of every design, with nothing scored."""
    if isinstance(front.designs, Designs) and front.designs.space.system is front.system:
        return _from_tables(front.designs)
    return _from_list(front.system, list(front.designs))


def _numbered(keys: list[int]) -> tuple[list[int], list[int]]:
    """The distinct keys in order of first use, and the place of each key among them."""
    places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    return list(places), [places[key] for key in keys]


def _from_tables(designs: Designs) -> tuple[list[list[Option]], Ints, Floats]:
    space = designs.space
    genes = space.tidy(designs.genes)
    options = []
    choices = np.empty((len(genes), space.subsystems), np.int64)
    for index in range(space.subsystems):
        table_rows, choices[:, index] = _numbered(genes[:, index].astype(np.int64).tolist())
        options.append([space.option(index, row) for row in table_rows])
    return options, choices, space.prepared.scale.values(genes[:, space.subsystems :])


def _from_list(system: System, designs: Sequence[Design]) -> tuple[list[list[Option]], Ints, Floats]:
    """For a front that has lost its option tables, as a pickled one has."""
    options = []
    choices = np.empty((len(designs), len(system.subsystems)), np.int64)
    for index, subsystem in enumerate(system.subsystems):
        chosen = [design.subsystems[subsystem.name] for design in designs]
        # A front shares one object among the designs that have the same option.
        options.append(list({id(option): option for option in chosen}.values()))
        _, choices[:, index] = _numbered([id(option) for option in chosen])
    variables = [[design.variables[variable.name] for variable in system.variables] for design in designs]
    return options, choices, np.array(variables, float)


def _scorer(prepared: PreparedSystem, options: list[list[Option]]) -> Scorer:
    tables = []
    for index, subsystem in enumerate(prepared.system.subsystems):
        joined = Options.join([Options.of(subsystem, option) for option in options[index]])
        tables.append(Table.of(prepared, index, joined, prepared.middle))
    return Scorer(prepared, tables)
