"""One subsystem, ready to compute: the unreliability and the resources of any options."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from rrap.arrays import Floats
from rrap.model import Subsystem, System
from rrap.plugins.create import create
from rrap.plugins.guard import blame, probabilities
from rrap.plugins.models import Redundancy
from rrap.units.batch import Batch
from rrap.units.batched import survival, unreliabilities
from rrap.units.component import PreparedComponent
from rrap.units.options import Options


class PreparedSubsystem:
    """Everywhere, `values` is (rows or 1, variables of the system)."""

    def __init__(self, system: System, subsystem: Subsystem, parts: Mapping[str, PreparedComponent]) -> None:
        self.system, self.subsystem = system, subsystem
        self.components = [parts[subsystem.key(component)] for component in subsystem.components]
        self.redundancies = [create(Redundancy, spec) for spec in subsystem.redundancy]
        self.varies = any(part.columns for part in self.components)

    @cached_property
    def prices(self) -> tuple[Floats, Floats, Floats]:
        """What a running unit and a spare of each type use, formulas aside, and what the switch does."""
        names = ["" if resource.formula else resource.name for resource in self.system.resources]
        components = self.subsystem.components
        running = [[c.values.get(name, 0.0) for name in names] for c in components]
        waiting = [[c.standby.get(name, c.values.get(name, 0.0)) for name in names] for c in components]
        switch = [self.subsystem.switch.resources.get(name, 0.0) for name in self.system.resource_names]
        return np.array(running, float), np.array(waiting, float), np.array(switch, float)

    def mixes(self, rule: Redundancy) -> bool:
        with blame(rule):
            return self.subsystem.mixing and len(self.components) > 1 and rule.mixes_types()

    def ordered(self, rule: Redundancy) -> bool:
        with blame(rule):
            return self.mixes(rule) and rule.order_matters(self.subsystem.switch)

    def batch(self, options: Options, values: Floats, speeds: Sequence[Floats] | None = None) -> Batch:
        """`speeds` multiplies the stated failure rate of each type, row by row."""
        if speeds is None:
            types = [part.units(values) for part in self.components]
        else:
            types = [part.stated(values).aged(speed) for part, speed in zip(self.components, speeds, strict=True)]
        return Batch(types, options.active, options.spares, self.system.mission_time, self.subsystem.switch)

    def _by_rule(
        self, options: Options, batch: Batch, compute: Callable[[Redundancy, Batch], Floats], *width: int
    ) -> Floats:
        result = np.empty((len(options), *width))
        for index, rule in enumerate(self.redundancies):
            rows = np.flatnonzero(options.redundancy == index)
            if len(rows):
                own = batch if len(rows) == len(options) else batch.take(rows)
                with blame(rule):
                    result[rows] = probabilities(rule, compute(rule, own.seen_by(rule)), (len(rows), *width))
        return result

    def unreliability(self, options: Options, batch: Batch) -> Floats:
        return self._by_rule(options, batch, unreliabilities)

    def survival(self, options: Options, values: Floats, ages: Floats) -> Floats:
        """(rows, ages): the reliability at multiples of the mission time that rise evenly in log time."""
        batch = self.batch(options, values)
        return self._by_rule(options, batch, lambda rule, own: survival(rule, own, ages), len(ages))

    def use(self, options: Options, values: Floats) -> Floats:
        """(rows, resources), but for shared types in a resource that is counted over the system."""
        running, waiting, switch = self.prices
        total = np.zeros((len(options), len(switch)))
        spared = options.spares.size > 0
        for index, part in enumerate(self.components):
            total += options.active[:, index, None] * running[index]
            if spared:
                total += options.standby[:, index, None] * waiting[index]
            for column, resource in enumerate(self.system.resources):
                if resource.formula and not (resource.per_system and part.component.shared):
                    total[:, column] += part.use(resource, options.counts[:, index], values)
        if spared and switch.any():
            switched = np.array([rule.uses_switch for rule in self.redundancies])[options.redundancy]
            total += (switched & (options.spares[:, 0] >= 0))[:, None] * switch
        return total
