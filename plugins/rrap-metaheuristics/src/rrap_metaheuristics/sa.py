from typing import ClassVar

from pydantic import Field

from rrap_metaheuristics.frame import Metaheuristic, Steps, World


class Sa(Metaheuristic):
    """Simulated annealing, in several independent chains; a generation is one temperature."""

    usual_population: ClassVar[int] = 30
    usual_generations: ClassVar[int] = 50
    restart_after: int = Field(default=0, ge=0)
    temperature: float = Field(default=0.2, gt=0)
    """At the start. Energy is about the log of the objective, so this suits any scale."""
    cooling: float = Field(default=0.9, gt=0, lt=1)
    repetitions: int = Field(default=40, ge=1)
    growth: float = Field(default=1.02, ge=1)

    def search(self, world: World) -> Steps:
        chains = yield world.random(world.size)
        temperature = self.temperature
        repetitions = float(self.repetitions)
        while True:
            for _ in range(round(repetitions)):
                near = yield world.nudge(chains.x)
                # Metropolis: a rise in cost is accepted with the probability exp(-rise / temperature).
                accepted = near.cost - chains.cost < temperature * world.rng.exponential(size=world.size)
                chains[accepted] = near[accepted]
            temperature *= self.cooling
            repetitions *= self.growth
            yield None
