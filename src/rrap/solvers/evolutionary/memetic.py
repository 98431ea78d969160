"""The built-in local search."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from rrap.arrays import Floats
from rrap.plugins.search import LocalSearch

if TYPE_CHECKING:
    from rrap.solvers.state.run import Run


class Exchange(LocalSearch):
    """Exchanges options in up to four subsystems at once, and polishes decision variables by their gradient."""

    rounds: int = Field(default=3, ge=1)
    """Passes over the front in each generation."""

    def improve(self, genes: Floats, run: Run) -> Floats:
        from rrap.solvers.evolutionary import ends
        from rrap.solvers.local import continuous, exchange

        space, archive, rng = run.space, run.archive, run.rng
        several = len(space.system.objectives) > 1
        if space.system.variables:
            if not several:
                return continuous.improve_optimum(run, genes)
            continuous.improve_front(run, genes)
            return self._some(run, len(genes))

        unexplored = np.flatnonzero(~archive.explored) if len(archive) else np.zeros(0, int)
        if (space.system.uses_mttf or space.prepared.pooled) and len(unexplored):
            # The tables do not tell the whole story here, so some neighbours are evaluated in full.
            rows = rng.permutation(unexplored)[:20]
            run.evaluate(np.vstack([continuous.neighbours(space, g, 60, rng) for g in archive.genes[rows]]))
        if several:
            ends.reach_ends(run)
        if several and len(archive) and len(space.additive.axes):
            exchange.explore_front(run, self.rounds)
            return self._some(run, len(genes))
        starts = genes[rng.permutation(len(genes))[: 2 if run.budget < 1e7 else 6]]
        if len(archive) and len(unexplored := np.flatnonzero(~archive.explored)[:20]):
            starts = np.vstack([archive.genes[unexplored], starts])
            archive.explored[unexplored] = True
        return exchange.descend(run, space.additive, starts)[-10:]

    @staticmethod
    def _some(run: Run, population: int) -> Floats:
        if not len(run.archive):
            return np.zeros((0, run.space.genes))
        return run.archive.genes[run.rng.permutation(len(run.archive))[: 1 + population // 4]]
