import numpy as np
from pydantic import Field

import rrap
from rrap_operators.genes import exchange


class PairwiseHillClimbing(rrap.LocalSearch):
    """From a few members, takes pairwise exchanges that are less infeasible or that dominate."""

    members: int = Field(default=5, ge=1)
    neighbours: int = Field(default=20, ge=1)
    steps: int = Field(default=5, ge=1)

    def _neighbourhoods(self, current: np.ndarray, run: rrap.Run) -> np.ndarray:
        """(members, 1 + neighbours, genes): each member itself, and then its neighbours."""
        near = np.repeat(current[:, None], 1 + self.neighbours, axis=1)
        copies = near[:, 1:]
        exchanged = exchange(copies.reshape(-1, run.space.genes), run.space, run.rng)
        near[:, 1:] = exchanged.reshape(copies.shape)
        return near

    def _best_moves(self, near: np.ndarray, run: rrap.Run) -> np.ndarray:
        """(members,): the allowed neighbour with the least violation, then the best first objective; 0 to stay."""
        scores = run.evaluate(near.reshape(-1, run.space.genes))
        objectives = scores.objectives.reshape(*near.shape[:2], -1)
        violation = scores.violations.sum(axis=1).reshape(near.shape[:2])
        less_infeasible = violation < violation[:, :1]
        no_worse = (objectives <= objectives[:, :1]).all(axis=2)
        allowed_violation = np.where(less_infeasible | no_worse, violation, np.inf)
        return np.lexsort((objectives[:, :, 0], allowed_violation))[:, 0]

    def improve(self, genes: np.ndarray, run: rrap.Run) -> np.ndarray:
        current = genes[run.rng.permutation(len(genes))[: self.members]]
        rows = np.arange(len(current))
        for _ in range(self.steps):
            near = self._neighbourhoods(current, run)
            best = self._best_moves(near, run)
            if not best.any():
                break
            current = run.space.tidy(near[rows, best])
        return current
