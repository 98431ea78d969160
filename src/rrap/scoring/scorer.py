"""What designs achieve, given each subsystem's table. Searches and `rrap.evaluate` share this arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.kernels.totals import totals
from rrap.measures.mttf import MeanLives
from rrap.options.tables import Table
from rrap.prepared.bounds import ROUNDING
from rrap.prepared.system import PreparedSystem
from rrap.units.component import UNAFFORDABLE


@dataclass(frozen=True)
class Scores:
    """One row a design."""

    unreliability: Floats
    reliability: Floats
    resources: Floats
    """(designs, resources), in the order of `System.resource_names`."""
    mttf: Floats
    """NaN unless it is an objective or has a limit."""
    objectives: Floats
    """(designs, objectives), all minimised: log unreliability, a resource itself, minus log MTTF."""
    excess: Floats
    """(designs, bounds): how far each bound is broken, relative to it; negative where there is slack."""

    @property
    def violations(self) -> Floats:
        return np.maximum(self.excess, 0.0)

    @property
    def feasible(self) -> Bools:
        return np.all(self.excess <= 0, axis=1) & np.all(self.resources < np.inf, axis=1)

    def __len__(self) -> int:
        return len(self.unreliability)

    def take(self, rows: Any) -> Scores:
        return Scores(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, parts: Sequence[Scores]) -> Scores:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def minus_log(probability: Floats, complement: Floats) -> Floats:
    """-log(probability) from whichever of the two has the digits; finite also at zero."""
    direct = -np.log(np.maximum(probability, 5e-324))
    return np.where(probability < 0.5, direct, -np.log1p(-np.minimum(complement, 0.5)))


class Scorer:
    """`choices` is (designs, subsystems), each an index into that table; `values` is (designs, variables)."""

    def __init__(self, model: PreparedSystem, tables: Sequence[Table]) -> None:
        self.prepared, self.tables = model, tables
        self.starts = np.cumsum([0, *map(len, tables)])
        self.unreliability = np.concatenate([table.unreliability for table in tables])
        self.use = np.concatenate([table.use for table in tables])
        self._varies = np.array([subsystem.varies for subsystem in model.subsystems])
        self._rounding = ROUNDING * np.array([name not in model.varying for name in model.system.resource_names], float)

    def subsystem_unreliability(self, choices: Ints, values: Floats) -> Floats:
        q = self.unreliability[choices + self.starts[:-1]]
        for index in np.flatnonzero(self._varies).tolist():
            model, options = self.prepared.subsystems[index], self.tables[index].options.take(choices[:, index])
            q[:, index] = model.unreliability(options, model.batch(options, values))
        return q

    def resources(self, choices: Ints, values: Floats) -> Floats:
        extra = np.zeros((len(choices), self.use.shape[1]))
        for index in np.flatnonzero(self._varies).tolist():
            extra += self.prepared.subsystems[index].use(self.tables[index].options.take(choices[:, index]), values)
        if self.prepared.pooled:
            self._add_pooled(extra, choices, values)
        picks = np.ascontiguousarray((choices + self.starts[:-1])[:, ~self._varies])
        total = totals(self.use, picks, extra, self._rounding)
        if self.prepared.varying:
            total[(total >= UNAFFORDABLE) & (self._rounding == 0)] = np.inf
        return total

    def _add_pooled(self, total: Floats, choices: Ints, values: Floats) -> None:
        counts: dict[str, Any] = {}
        for model, table, picks in zip(self.prepared.subsystems, self.tables, choices.T, strict=True):
            for kind, part in enumerate(model.components):
                if part.component.shared:
                    counts[part.key] = counts.get(part.key, 0) + table.options.counts[picks, kind].astype(np.int64)
        for key, count in counts.items():
            part = self.prepared.components[key]
            for column, resource in enumerate(self.prepared.system.resources):
                if resource.per_system:
                    total[:, column] += part.use(resource, count, values)

    @cached_property
    def _mean_lives(self) -> MeanLives:
        return MeanLives(self.prepared, self.tables)

    def mttf(self, choices: Ints, values: Floats) -> Floats:
        return self._mean_lives.of(choices, values)

    def score(self, choices: Ints, values: Floats) -> Scores:
        system = self.prepared.system
        if not len(choices):
            widths = (
                (),
                (),
                (len(system.resources),),
                (),
                (len(system.objectives),),
                (len(self.prepared.bounds),),
            )
            return Scores(*(np.zeros((0, *width)) for width in widths))
        q, r = self.prepared.diagram.probabilities(self.subsystem_unreliability(choices, values))
        resources = self.resources(choices, values)
        mttf = self.mttf(choices, values) if system.uses_mttf else np.full(len(q), np.nan)
        named = dict(zip(system.resource_names, np.nan_to_num(resources, posinf=UNAFFORDABLE).T, strict=True))

        goals = named | {"reliability": -minus_log(q, r), "mttf": -np.log(np.clip(mttf, 1e-300, 1e300))}
        limited = named | {"reliability": minus_log(r, q), "mttf": np.minimum(mttf, 1e200)}
        excess = np.empty((len(q), len(self.prepared.bounds)))
        for column, bound in enumerate(self.prepared.bounds):
            excess[:, column] = bound.excess(limited[bound.name])
        return Scores(q, r, resources, mttf, np.column_stack([goals[name] for name in system.objectives]), excess)
