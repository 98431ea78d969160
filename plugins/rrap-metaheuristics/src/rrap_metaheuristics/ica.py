from typing import ClassVar

import numpy as np
from pydantic import Field

from rrap_metaheuristics.frame import Metaheuristic, Steps, World


class Ica(Metaheuristic):
    """The imperialist competitive algorithm."""

    usual_population: ClassVar[int] = 120
    empires: int = Field(default=12, ge=1)
    assimilation: float = Field(default=2.0, gt=0)
    revolution: float = Field(default=0.3, ge=0, le=1)
    colony_weight: float = Field(default=0.1, ge=0)

    def search(self, world: World) -> Steps:
        countries, rng = (yield world.random(world.size)).best(None), world.rng
        count = min(self.empires, world.size // 2)
        rulers, colonies = countries[:count], countries[count:]
        empire = np.append(np.arange(count), world.roulette(rulers.fitness, len(colonies) - count))
        while True:
            x = colonies.x + self.assimilation * rng.random(colonies.x.shape) * (rulers.x[empire] - colonies.x)
            colonies = yield np.where(world.chance(self.revolution, len(x), 1), world.nudge(x), x)

            standing, totals = np.unique(empire), []
            for ruler in standing:
                own = np.flatnonzero(empire == ruler)
                best = own[[colonies.cost[own].argmin()]]
                if colonies.cost[best[0]] < rulers.cost[ruler]:
                    rulers[[ruler]], colonies[best] = colonies[best], rulers[[ruler]]
                totals.append(rulers.cost[ruler] + self.colony_weight * colonies.cost[own].mean())

            # The weakest empire loses its weakest colony; with none left, it is gone.
            power = max(totals) - np.array(totals)
            own = np.flatnonzero(empire == standing[power.argmin()])
            winner = standing[(power / (power.sum() or 1) - rng.random(len(power))).argmax()]
            empire[own[colonies.cost[own].argmax()]] = winner
            yield None
