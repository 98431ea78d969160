import numpy as np
from pydantic import Field

import rrap


def lower_bound(space: rrap.Space, target: float) -> np.ndarray:
    """The options of Albert's method, as Cascaval and Leon improve it, for a series system to reach `target`.

    The weakest subsystems are all raised to one level; the others keep their first option.
    """
    tables = [-np.log1p(-np.minimum(space.option_unreliability(s), 1 - 1e-16)) for s in range(space.subsystems)]
    # In series, the hazards (minus the logs of the reliabilities) add up.
    first_hazards = np.array([hazards[0] for hazards in tables])
    allowed = -np.log(target)
    strongest = np.argsort(first_hazards)
    kept = strongest[np.cumsum(first_hazards[strongest]) <= allowed]
    genes = np.zeros(space.subsystems)
    for subsystem in strongest[len(kept) :]:
        level = (allowed - first_hazards[kept].sum()) / (space.subsystems - len(kept))
        genes[subsystem] = np.argmax(tables[subsystem] <= max(level, tables[subsystem].min()))
    return genes


class Albert(rrap.Sampling):
    """Starts from Albert's lower bound for a required reliability, and from random steps around it."""

    target: float | None = Field(default=None, gt=0, lt=1)
    """By default the problem's min on reliability; without one, targets from 0.5 to 0.9999."""

    def _targets(self, size: int, space: rrap.Space) -> list[float]:
        """The reliability that each design is to reach."""
        minima = (limit.min for limit in space.system.limits if limit.name == "reliability")
        required = self.target or next(minima, None)
        if required:
            return [required] * size
        return (1 - np.geomspace(0.5, 1e-4, size)).tolist()

    def sample(self, size: int, context: rrap.Context) -> np.ndarray:
        space = context.space
        targets = self._targets(size, space)
        bounds = {target: lower_bound(space, target) for target in targets}
        genes = space.random(size, context.rng)
        steps = context.rng.choice((-1, 0, 1), (size, space.subsystems), p=(0.1, 0.8, 0.1))
        steps[0] = 0
        genes[:, : space.subsystems] = np.array([bounds[target] for target in targets]) + steps
        return genes
