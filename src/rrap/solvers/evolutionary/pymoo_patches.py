"""Two changes to pymoo that cannot be made from outside. Neither alters what it does when rrap is not running it."""

from __future__ import annotations

import functools
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

# Each of these switches off all of the process's warnings, for good.
_SILENCERS = ("pymoo.algorithms.moo.nsga3", "pymoo.util.normalization", "pymoo.vendor.vendor_scipy")
_in_our_run = ContextVar("in_our_run", default=False)


class _GuardedWarnings:
    """Stands in for the `warnings` module inside pymoo."""

    def simplefilter(self, *arguments: Any, **keywords: Any) -> None:
        if not _in_our_run.get():
            warnings.simplefilter(*arguments, **keywords)

    def __getattr__(self, name: str) -> Any:
        return getattr(warnings, name)


@contextmanager
def keeping_warning_filters() -> Iterator[None]:
    """Stops pymoo from changing the filters in this thread. Restoring them afterwards would not be thread-safe."""
    for name in _SILENCERS:
        module: Any = sys.modules.get(name)
        if getattr(module, "warnings", None) is warnings:
            module.warnings = _GuardedWarnings()
    token = _in_our_run.set(True)
    try:
        # What pymoo means to hide are its divisions by zero. This setting belongs to the thread.
        with np.errstate(all="ignore"):
            yield
    finally:
        _in_our_run.reset(token)


@functools.cache
def remember_terminations() -> None:
    """From now on, an algorithm keeps its constructor's `termination` as `_given_termination`.

    Most of pymoo's constructors accept one, and then overwrite it with their default.
    """
    construct = Algorithm.__init__

    @functools.wraps(construct)
    def remembering(self: Any, *arguments: Any, **keywords: Any) -> None:
        construct(self, *arguments, **keywords)
        self._given_termination = keywords.get("termination")

    Algorithm.__init__ = remembering
