"""pymoo's particle swarm, with each particle drawn to its neighbours' best.

Drawn to the best of all, the swarm settles on the first feasible unit counts that it meets.
"""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.operators.sampling.rnd import FloatRandomSampling


class RingSwarm(PSO):
    """A particle's neighbours are the two on each side of it, on a ring."""

    def __init__(self, size: int, inertia: float, pull: float) -> None:
        super().__init__(size, FloatRandomSampling(), inertia, pull, pull, adaptive=False)

    def _social_best(self) -> Any:
        rank = np.argsort(np.lexsort([self.pop.get(name)[:, 0] for name in ("F", "CV")]))
        ring = (np.arange(len(rank))[:, None] + np.arange(-2, 3)) % len(rank)
        return self.pop[ring[np.arange(len(rank)), rank[ring].argmin(axis=1)]]
