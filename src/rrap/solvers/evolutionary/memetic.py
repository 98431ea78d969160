"""The built-in local search."""

from __future__ import annotations

from pydantic import Field

from rrap.arrays import Floats
from rrap.plugins.search import LocalSearch
from rrap.plugins.space import Run
from rrap.solvers.inner import inner_run


class Exchange(LocalSearch):
    """Exchanges options in up to four subsystems at once, and polishes decision variables by their gradient."""

    rounds: int = Field(default=3, ge=1)
    """Passes over the front in each generation."""

    def improve(self, genes: Floats, run: Run) -> Floats:
        from rrap.solvers.local.improve import improve

        return improve(inner_run(run), genes, self.rounds)
