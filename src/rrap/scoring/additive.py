"""The option tables as quantities that add up over subsystems: the view that the compiled searches take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.scoring.scorer import Scorer, minus_log


@dataclass(frozen=True)
class AdditiveTables:
    """Quantity 0 is the hazard, -log R, which adds up in a series system. The resources follow."""

    starts: Ints
    """The first row of each subsystem, then the number of rows."""
    unreliability: Floats
    amounts: Floats
    """(options, quantities)."""
    low: Floats
    high: Floats
    """The limits on each quantity. One that a variable or a shared count has a say in has none here."""
    main: int
    """The objective that is minimised first: reliability if it is one."""
    axes: Ints
    """The other objectives."""

    @classmethod
    def of(cls, scorer: Scorer) -> AdditiveTables:
        model, q = scorer.prepared, scorer.unreliability
        column = {"reliability": 0, "mttf": 0} | {name: k + 1 for k, name in enumerate(model.system.resource_names)}
        low, high = np.full(len(column) - 1, -np.inf), np.full(len(column) - 1, np.inf)
        for bound in model.bounds:
            if bound.name not in model.varying | model.pooled | {"mttf"}:
                (high if bound.upper != (bound.name == "reliability") else low)[column[bound.name]] = bound.edge
        objectives = sorted({column[name] for name in model.system.objectives})
        relevant = np.zeros(len(scorer.tables), bool)
        relevant[list(model.diagram.order)] = True
        hazard = minus_log(1 - q, q) * np.repeat(relevant, np.diff(scorer.starts))
        amounts = np.column_stack([hazard, scorer.use])
        return cls(scorer.starts, q, amounts, low, high, objectives[0], np.array(objectives[1:], np.int64))

    @property
    def least(self) -> Floats:
        return np.minimum.reduceat(self.amounts, self.starts[:-1]).sum(axis=0)

    @property
    def most(self) -> Floats:
        return np.maximum.reduceat(self.amounts, self.starts[:-1]).sum(axis=0)

    @property
    def hopeless(self) -> bool:
        """Whether some resource is beyond its limit in every design."""
        size = 1e-12 * np.maximum.reduceat(np.abs(self.amounts), self.starts[:-1]).sum(axis=0)
        return bool(((self.least - size > self.high) | (self.most + size < self.low))[1:].any())
