"""Reliability-redundancy allocation. The names here and in `rrap.testing` are public; all else is private."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rrap.analysis.simulation import Simulation
    from rrap.api import (
        analyze,
        build,
        evaluate,
        load,
        optimize,
        register,
        simulate,
        write_csv,
        write_plot,
        write_report,
    )
    from rrap.errors import InfeasibleError, InputError, PluginError, RrapError, RrapWarning
    from rrap.model import Design, Evaluation, Front, Interrupted, Option, Switch, System
    from rrap.plugins.hooks import hookimpl
    from rrap.plugins.models import Group, Lifetime, Redundancy
    from rrap.plugins.search import (
        Algorithm,
        ConstraintHandler,
        Context,
        Crossover,
        LocalSearch,
        Mutation,
        Proof,
        Repair,
        Sampling,
        Selection,
    )
    from rrap.scoring.pymoo_problem import AllocationProblem
    from rrap.scoring.scorer import Scores
    from rrap.scoring.space import Space
    from rrap.solvers.state.run import Run

__version__ = "0.2.0"
__all__ = [
    "Algorithm",
    "AllocationProblem",
    "ConstraintHandler",
    "Context",
    "Crossover",
    "Design",
    "Evaluation",
    "Front",
    "Group",
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "Lifetime",
    "LocalSearch",
    "Mutation",
    "Option",
    "PluginError",
    "Proof",
    "Redundancy",
    "Repair",
    "RrapError",
    "RrapWarning",
    "Run",
    "Sampling",
    "Scores",
    "Selection",
    "Simulation",
    "Space",
    "Switch",
    "System",
    "analyze",
    "build",
    "evaluate",
    "hookimpl",
    "load",
    "optimize",
    "register",
    "simulate",
    "write_csv",
    "write_plot",
    "write_report",
]

# Imported on first use, so that `import rrap` costs nothing.
_HOMES = {
    "api": "analyze build evaluate load optimize register simulate write_csv write_plot write_report",
    "errors": "InfeasibleError InputError PluginError RrapError RrapWarning",
    "model": "Design Evaluation Front Interrupted Option Switch System",
    "analysis.simulation": "Simulation",
    "plugins.hooks": "hookimpl",
    "plugins.models": "Group Lifetime Redundancy",
    "plugins.search": (
        "Algorithm ConstraintHandler Context Crossover LocalSearch Mutation Proof Repair Sampling Selection"
    ),
    "scoring.pymoo_problem": "AllocationProblem",
    "scoring.scorer": "Scores",
    "scoring.space": "Space",
    "solvers.state.run": "Run",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"rrap.{module}"), name)
    raise AttributeError(f"module 'rrap' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
