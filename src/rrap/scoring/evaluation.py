"""One named design: is it well formed, and what does it achieve?"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from rrap.arrays import Floats
from rrap.model import Design, Evaluation, SubsystemValues, System, complement
from rrap.options.tables import Table
from rrap.prepared.system import PreparedSystem
from rrap.scoring.scorer import Scorer
from rrap.units.options import Options


class AppliedDesign:
    """A system with one well-formed design."""

    def __init__(self, system: System, design: Design) -> None:
        self.system, self.design = system, design
        self.prepared = PreparedSystem(system)
        self.values = np.array([[design.variables[variable.name] for variable in system.variables]], float)
        self.tables = [
            Table.of(model, Options.of(model.subsystem, design.subsystems[model.subsystem.name]), self.values)
            for model in self.prepared.subsystems
        ]
        self._scorer = Scorer(self.prepared, self.tables)
        self._choices = np.zeros((1, len(self.tables)), np.int64)
        self.unreliability = self._scorer.unreliability
        """Of each subsystem."""

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The system's unreliability and reliability at positive times."""
        columns = []
        for model, table in zip(self.prepared.subsystems, self.tables, strict=True):
            options = table.options.take(np.zeros(len(times), int))
            columns.append(
                model.unreliability(options, model.batch(options, self.values).later(times / self.system.mission_time))
            )
        return self.prepared.diagram.probabilities(np.column_stack(columns))

    @cached_property
    def mttf(self) -> float:
        return float(self._scorer.mttf(self._choices, self.values)[0])

    def evaluation(self) -> Evaluation:
        system, scores = self.system, self._scorer.score(self._choices, self.values)
        q, r = float(scores.unreliability[0]), float(scores.reliability[0])
        resources = dict(zip(system.resource_names, scores.resources[0].tolist(), strict=True))
        reached = resources | {"reliability": r, "mttf": float(scores.mttf[0])}
        slack: dict[str, float] = {}
        violations = []
        for bound, excess in zip(self.prepared.bounds, scores.excess[0], strict=True):
            above = complement(bound.value) - q if bound.name == "reliability" else reached[bound.name] - bound.value
            room = -above if bound.upper else above
            slack[bound.name] = min(slack.get(bound.name, np.inf), room if excess > 0 else max(room, 0.0) + 0.0)
            if excess > 0:
                nearly_one = bound.name == "reliability" and 0 < q < 1e-12
                value = f"1 - {q:.6g}" if nearly_one else f"{reached[bound.name]:.15g}"
                violations.append(f"{bound.name} is {value}, but the limit is {bound}")
        violations += [f"{name} is infinite" for name, amount in resources.items() if amount == np.inf]
        subsystems = {
            subsystem.name: SubsystemValues(
                1 - float(table.unreliability[0]),
                float(table.unreliability[0]),
                dict(zip(system.resource_names, table.use[0].tolist(), strict=True)),
            )
            for subsystem, table in zip(system.subsystems, self.tables, strict=True)
        }
        mttf = reached["mttf"] if system.uses_mttf else None
        return Evaluation(self.design, r, q, resources, subsystems, slack, (*violations, *self._broken_rules()), mttf)

    def _broken_rules(self) -> list[str]:
        broken = []
        for subsystem in self.system.subsystems:
            option = self.design.subsystems[subsystem.name]
            if option.units < subsystem.min_units:
                broken.append(f"{subsystem.name} has {option.units} units, but min_units is {subsystem.min_units}")
            if option.units > (subsystem.max_units or option.units):
                broken.append(f"{subsystem.name} has {option.units} units, but max_units is {subsystem.max_units}")
            if not subsystem.mixing and len({*option.active, *option.standby}) > 1:
                broken.append(f"{subsystem.name} mixes component types, but mixing is false")
        for variable, value in zip(self.system.variables, self.values[0], strict=True):
            if not variable.low <= value <= variable.high:
                broken.append(f"{variable.name} is {value:.15g}, outside {variable.low:.15g} to {variable.high:.15g}")
        return broken
