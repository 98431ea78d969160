"""The hooks. Each returns names mapped to classes, or to "module:Class" to put off an import until use."""

from collections.abc import Mapping
from typing import TypeAlias

import pluggy

hookspec = pluggy.HookspecMarker("rrap")
hookimpl = pluggy.HookimplMarker("rrap")
"""Marks a function that offers plugins, such as `rrap_mutation`. The function's name says of which kind.

It takes no arguments, and returns names mapped to classes, or to `"module:Class"` to put off the import.
"""

Offer: TypeAlias = Mapping[str, type | str]


@hookspec
def rrap_redundancy() -> Offer | None:
    """Subclasses of `rrap.Redundancy`."""


@hookspec
def rrap_lifetime() -> Offer | None:
    """Subclasses of `rrap.Lifetime`."""


@hookspec
def rrap_measure() -> Offer | None:
    """Subclasses of `rrap.Measure`."""


@hookspec
def rrap_algorithm() -> Offer | None:
    """Subclasses of `rrap.Algorithm`."""


@hookspec
def rrap_constraint_handler() -> Offer | None:
    """Subclasses of `rrap.ConstraintHandler`."""


@hookspec
def rrap_sampling() -> Offer | None:
    """Subclasses of `rrap.Sampling`."""


@hookspec
def rrap_selection() -> Offer | None:
    """Subclasses of `rrap.Selection`."""


@hookspec
def rrap_crossover() -> Offer | None:
    """Subclasses of `rrap.Crossover`."""


@hookspec
def rrap_mutation() -> Offer | None:
    """Subclasses of `rrap.Mutation`."""


@hookspec
def rrap_repair() -> Offer | None:
    """Subclasses of `rrap.Repair`."""


@hookspec
def rrap_local_search() -> Offer | None:
    """Subclasses of `rrap.LocalSearch`."""
