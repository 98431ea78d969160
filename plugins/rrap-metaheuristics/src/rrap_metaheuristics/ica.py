from typing import ClassVar

import numpy as np
from pydantic import Field

from rrap_metaheuristics.frame import Group, Metaheuristic, Steps, World


class Ica(Metaheuristic):
    """The imperialist competitive algorithm."""

    usual_population: ClassVar[int] = 120
    empires: int = Field(default=12, ge=1)
    assimilation: float = Field(default=2.0, gt=0)
    revolution: float = Field(default=0.3, ge=0, le=1)
    colony_weight: float = Field(default=0.1, ge=0)

    def search(self, world: World) -> Steps:
        countries = yield world.random(world.size)
        countries = countries.best(None)
        count = min(self.empires, world.size // 2)
        rulers = countries[:count]
        colonies = countries[count:]
        # Each colony's ruler. Every ruler gets one colony, and the stronger tend to get more of the rest.
        empire = np.append(np.arange(count), world.roulette(rulers.fitness, len(colonies) - count))
        while True:
            pull = self.assimilation * world.rng.random(colonies.x.shape)
            x = colonies.x + pull * (rulers.x[empire] - colonies.x)
            revolting = world.chance(self.revolution, len(x), 1)
            colonies = yield np.where(revolting, world.nudge(x), x)
            self._overthrow(rulers, colonies, empire)
            self._compete(rulers, colonies, empire, world.rng)
            yield None

    def _overthrow(self, rulers: Group, colonies: Group, empire: np.ndarray) -> None:
        """The best colony of each empire changes places with its ruler, if it is better."""
        for ruler in np.unique(empire):
            own = np.flatnonzero(empire == ruler)
            best = own[colonies.cost[own].argmin()]
            if colonies.cost[best] < rulers.cost[ruler]:
                rulers[[ruler]], colonies[[best]] = colonies[[best]], rulers[[ruler]]

    def _compete(self, rulers: Group, colonies: Group, empire: np.ndarray, rng: np.random.Generator) -> None:
        """The weakest empire loses its weakest colony, most likely to a strong one. With none left, it is gone."""
        standing = np.unique(empire)
        colony_costs = np.array([colonies.cost[empire == ruler].mean() for ruler in standing])
        total_costs = rulers.cost[standing] + self.colony_weight * colony_costs
        power = total_costs.max() - total_costs
        shares = power / (power.sum() or 1)
        winner = standing[(shares - rng.random(len(power))).argmax()]
        of_weakest = np.flatnonzero(empire == standing[power.argmin()])
        empire[of_weakest[colonies.cost[of_weakest].argmax()]] = winner
