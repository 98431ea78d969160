"""The run that an algorithm is given: it can also drive any of pymoo's."""

from __future__ import annotations

from typing import Any

from rrap.model import System
from rrap.plugins.search import Algorithm
from rrap.solvers.inner import BuiltInAlgorithm
from rrap.solvers.state.run import SearchRun


class PluginRun(SearchRun):
    """A `SearchRun` with `minimize`."""

    def __init__(self, system: System, settings: Algorithm, started: float | None = None) -> None:
        super().__init__(system, settings, started)
        if not isinstance(settings, BuiltInAlgorithm):
            # A plugin may be about to construct a pymoo algorithm for `minimize`.
            from rrap.solvers.evolutionary.pymoo_patches import remember_terminations

            remember_terminations()

    def minimize(
        self, algorithm: Any, generations: Any = None, handler: Any = None, *, termination: Any = None
    ) -> None:
        from rrap.solvers.evolutionary.driver import drive

        drive(self, algorithm, handler, generations, termination)
