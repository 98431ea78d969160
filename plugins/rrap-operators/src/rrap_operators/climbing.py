import numpy as np
from pydantic import Field

import rrap
from rrap_operators.genes import exchange


class PairwiseHillClimbing(rrap.LocalSearch):
    """From a few members, takes pairwise exchanges that are less infeasible or that dominate."""

    members: int = Field(default=5, ge=1)
    neighbours: int = Field(default=20, ge=1)
    steps: int = Field(default=5, ge=1)

    def improve(self, genes: np.ndarray, run: rrap.Run) -> np.ndarray:
        current = genes[run.rng.permutation(len(genes))[: self.members]]
        rows = np.arange(len(current))
        for _ in range(self.steps):
            # The member itself is the first of its neighbours.
            near = np.repeat(current[:, None], 1 + self.neighbours, axis=1)
            near[:, 1:] = exchange(near[:, 1:].reshape(-1, run.space.genes), run.space, run.rng).reshape(
                near[:, 1:].shape
            )
            scores = run.evaluate(near.reshape(-1, run.space.genes))
            objectives = scores.objectives.reshape(*near.shape[:2], -1)
            violation = scores.violations.sum(axis=1).reshape(near.shape[:2])
            allowed = (violation < violation[:, :1]) | (objectives <= objectives[:, :1]).all(axis=2)
            best = np.lexsort((objectives[:, :, 0], np.where(allowed, violation, np.inf)))[:, 0]
            if not best.any():
                break
            current = run.space.tidy(near[rows, best])
        return current
