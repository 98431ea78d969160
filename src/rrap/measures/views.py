"""What a measure is shown of the options and the structure."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.model import System
from rrap.plugins import measure
from rrap.plugins.models import Group, Redundancy
from rrap.structures.diagram import Diagram
from rrap.units.batch import Batch
from rrap.units.options import Options
from rrap.units.subsystem import PreparedSubsystem


class Candidates:
    """Options of one subsystem at given `variables` (options or 1, variables). All measures share its work."""

    def __init__(self, subsystem: PreparedSubsystem, options: Options, variables: Floats) -> None:
        self.subsystem = subsystem
        self.options = options
        self.variables = variables

    def take(self, rows: Ints) -> Candidates:
        """Only these options."""
        variables = self.variables if len(self.variables) == 1 else self.variables[rows]
        return Candidates(self.subsystem, self.options.take(rows), variables)

    @cached_property
    def batch(self) -> Batch:
        """The lives of the units."""
        return self.subsystem.batch(self.options, self.variables)

    @cached_property
    def unreliability(self) -> Floats:
        """(options,): at the mission time."""
        return self.subsystem.unreliability(self.options, self.batch)


class OptionsView(measure.OptionBatch):
    """Candidates with the keys of one measure. The arrays are copies, wide enough for any arithmetic on counts."""

    def __init__(self, candidates: Candidates, subsystem_keys: Any, component_keys: tuple[Any, ...]) -> None:
        self._candidates = candidates
        self.name = candidates.subsystem.subsystem.name
        self.mission_time = candidates.subsystem.system.mission_time
        self.subsystem = subsystem_keys
        self.components = component_keys

    def __len__(self) -> int:
        return len(self._candidates.options)

    @property
    def active(self) -> Ints:
        return self._candidates.options.active.astype(np.int64)

    @property
    def standby(self) -> Ints:
        return self._candidates.options.standby.astype(np.int64)

    @property
    def counts(self) -> Ints:
        return self._candidates.options.counts.astype(np.int64)

    def column(self, key: str) -> Floats:
        return np.array([getattr(component, key) for component in self.components], float)

    def failure_rates(self) -> Floats:
        batch = self._candidates.batch
        shape, exposure = batch.gamma
        return batch.full(np.where(shape == 1, exposure / self.mission_time, np.nan))

    def unreliability(self) -> Floats:
        return self._candidates.unreliability.copy()

    def redundancy(self, row: int) -> Redundancy:
        return self._candidates.subsystem.redundancies[self._candidates.options.redundancy[row]]

    def group(self, row: int) -> Group:
        return self._candidates.batch.take(np.array([row])).seen_by(self.redundancy(row)).group(0)


class StructureView(measure.Structure):
    """The diagram of a system, behind the public face."""

    def __init__(self, system: System, diagram: Diagram) -> None:
        self.diagram = diagram
        self.names = tuple(subsystem.name for subsystem in system.subsystems)
        self.in_series = diagram.is_series and len(diagram.order) == len(self.names)

    def failure_probability(self, failed: Floats) -> Floats:
        failed = np.asarray(failed, float)
        if failed.ndim != 2 or failed.shape[1] != len(self.names):
            raise ValueError(f"failure_probability takes (rows, {len(self.names)}), not {failed.shape}")
        return self.diagram.probabilities(failed)[0]
