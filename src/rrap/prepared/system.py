"""The whole system, ready to compute."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from rrap.arrays import Floats
from rrap.model import System
from rrap.prepared.bounds import bounds_of
from rrap.prepared.variables import VariableScale
from rrap.structures.diagram import diagram_of
from rrap.units.component import UNAFFORDABLE, PreparedComponent
from rrap.units.subsystem import PreparedSubsystem


class PreparedSystem:
    def __init__(self, system: System) -> None:
        self.system = system
        self.diagram = diagram_of(system)
        self.scale = VariableScale(system.variables)
        columns = {variable.name: index for index, variable in enumerate(system.variables)}
        self.components = {key: PreparedComponent(system, key, columns) for key in system.component_types}
        self.subsystems = [PreparedSubsystem(system, subsystem, self.components) for subsystem in system.subsystems]
        self.middle = self.scale.values(np.full((1, len(columns)), 0.5))

        chosen = [part for part in self.components.values() if part.columns]
        self.varying = {r.name for r in system.resources if any(part.varies(r) for part in chosen)}
        """The quantities that a decision variable can change."""
        self.varying |= {"reliability", "mttf"} if chosen else set()
        self.bounds = bounds_of(system, self.varying, self._whole_resources())
        shared = any(component.shared for component in system.component_types.values())
        self.pooled = {r.name for r in system.resources if r.per_system and shared}
        """The resources that do not add up by subsystem."""

    def _whole_resources(self) -> set[str]:
        """Those with a limit large enough for it to matter, and with nothing but whole amounts."""
        system = self.system
        large = {limit.name for limit in system.limits if max(abs(limit.min or 0), abs(limit.max or 0)) > 1e13}
        whole = set()
        for column, resource in enumerate(system.resources):
            if resource.name in large and not resource.formula:
                prices = np.concatenate([np.vstack(model.prices)[:, column] for model in self.subsystems])
                if (prices == np.rint(prices)).all():
                    whole.add(resource.name)
        return whole

    @cached_property
    def extremes(self) -> Floats:
        """A few settings of the variables that hold, for each component type, every corner of its ranges."""
        widest = min(max(len(part.columns) for part in self.components.values()), 6)
        genes = np.full((2**widest + bool(widest), len(self.system.variables)), 0.5)
        for part in self.components.values():
            for bit, column in enumerate(part.columns.values()):
                genes[:-1, column] = (np.arange(2**widest) >> bit) & 1
        return self.scale.values(genes)

    def check_formulas(self, most_units: list[int]) -> None:
        """Raises the error that a search would, for a formula that is not finite at some count or extreme."""
        for model, most in zip(self.subsystems, most_units, strict=True):
            counts = np.arange(
                1 if model.subsystem.mixing and len(model.components) > 1 else model.subsystem.min_units, most + 1
            )
            for resource in (resource for resource in self.system.resources if resource.formula):
                for part in model.components:
                    tried = self.extremes if part.columns else self.extremes[:1]
                    least = np.min([part.use(resource, counts, values[None]) for values in tried], axis=0)
                    part.use(resource, counts[least >= UNAFFORDABLE], self.middle, strict=True)

    @cached_property
    def ceilings(self) -> Floats:
        """The upper limit of each resource, or infinity."""
        edges = {bound.name: bound.edge for bound in self.bounds if bound.upper}
        return np.array([edges.get(name, np.inf) for name in self.system.resource_names])
