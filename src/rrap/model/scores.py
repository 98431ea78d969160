"""What many designs achieve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rrap.arrays import Bools, Floats


@dataclass(frozen=True)
class Scores:
    """One row a design."""

    measures: Mapping[str, Floats]
    """Each measure in use, and its complement if it has one, by name."""
    resources: Floats
    """(designs, resources), in the order of `System.resource_names`."""
    objectives: Floats
    """(designs, objectives), all minimised: log unreliability, a resource itself, minus log MTTF, and so on."""
    excess: Floats
    """(designs, bounds): how far each bound is broken, relative to it; negative where there is slack."""

    @property
    def reliability(self) -> Floats:
        """At the mission time."""
        return self.measures["reliability"]

    @property
    def unreliability(self) -> Floats:
        """Computed directly, so that it keeps its digits when it is tiny."""
        return self.measures["unreliability"]

    @property
    def mttf(self) -> Floats:
        """NaN unless it is an objective or has a limit."""
        return self.measures.get("mttf", np.full(len(self), np.nan))

    @property
    def violations(self) -> Floats:
        """`excess`, with 0 where a bound is met."""
        return np.maximum(self.excess, 0.0)

    @property
    def feasible(self) -> Bools:
        """Whether each design meets every limit, and uses no resource without end."""
        return np.all(self.excess <= 0, axis=1) & np.all(self.resources < np.inf, axis=1)

    def __len__(self) -> int:
        return len(self.objectives)

    def take(self, rows: Any) -> Scores:
        """The scores of some of the designs, chosen by any NumPy index."""
        measures = {name: values[rows] for name, values in self.measures.items()}
        return Scores(measures, self.resources[rows], self.objectives[rows], self.excess[rows])

    @classmethod
    def join(cls, parts: Sequence[Scores]) -> Scores:
        """The designs of each in turn."""
        return cls(
            {name: np.concatenate([part.measures[name] for part in parts]) for name in parts[0].measures},
            np.concatenate([part.resources for part in parts]),
            np.concatenate([part.objectives for part in parts]),
            np.concatenate([part.excess for part in parts]),
        )
