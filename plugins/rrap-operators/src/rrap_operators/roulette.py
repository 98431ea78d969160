import numpy as np

import rrap


class Roulette(rrap.Selection):
    """Each member's chance is in proportion to how far its standing is above the worst, plus one."""

    def select(self, standing: np.ndarray, size: int, context: rrap.Context) -> np.ndarray:
        weights = standing.max() - standing + 1
        return context.rng.choice(len(standing), size, p=weights / weights.sum())
