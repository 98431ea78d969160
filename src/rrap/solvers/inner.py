"""Plugins are given the public faces of the run and the space. The built-in ones also use what is behind them.

Reading a problem imports its algorithm, so nothing heavy is imported here.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from rrap.errors import InputError
from rrap.model import System
from rrap.plugins.search import Algorithm, Proof
from rrap.plugins.space import Run, Space

if TYPE_CHECKING:
    from rrap.scoring.space import SearchSpace
    from rrap.solvers.state.run import SearchRun


def inner_space(space: Space) -> SearchSpace:
    """The space behind the public face."""
    return cast("SearchSpace", space)


def inner_run(run: Run) -> SearchRun:
    """The run behind the public face."""
    return cast("SearchRun", run)


def require_one_objective(system: System) -> None:
    """Refuses a system with several objectives."""
    if len(system.objectives) > 1:
        raise InputError(
            f"{system.algorithm.type} takes one objective, but there are {len(system.objectives)}: "
            f"{', '.join(system.objectives)}. Choose one with --objectives, or use auto, exact, nsga2 or nsga3."
        )


class BuiltInAlgorithm(Algorithm):
    """An algorithm that is given the whole `SearchRun`."""

    def solve(self, run: Run) -> Proof | None:
        return self.search(inner_run(run))

    def search(self, run: SearchRun) -> Proof | None:
        """As `solve`."""
        raise NotImplementedError
