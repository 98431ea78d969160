"""Names the plugin that raised an exception or returned nonsense."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from rrap.arrays import Floats
from rrap.errors import PluginError, RrapError
from rrap.plugins.base import Plugin
from rrap.plugins.registry import current


@contextmanager
def blame(plugin: Plugin) -> Iterator[None]:
    """Turns an exception from the block into a `PluginError` that names the plugin."""
    try:
        yield
    except (RrapError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"{current().describe(plugin)} failed: {error!r}") from error


def checked(plugin: Plugin, result: Any, shape: tuple[int, ...]) -> Floats:
    """The result as floats, if it has this shape and no NaN."""
    with blame(plugin):
        values = np.asarray(result, dtype=float)
    if values.shape != shape:
        raise PluginError(f"{current().describe(plugin)} returned shape {values.shape} instead of {shape}.")
    if np.isnan(values).any():
        raise PluginError(f"{current().describe(plugin)} returned NaN.")
    return values


def probabilities(plugin: Plugin, result: Any, shape: tuple[int, ...]) -> Floats:
    """As `checked`, and within [0, 1] but for rounding."""
    values = checked(plugin, result, shape)
    if not values.size or (values.min() >= 0 and values.max() <= 1):
        return values + 0.0
    wrong = (values < -1e-12) | (values > 1 + 1e-9)
    if wrong.any():
        raise PluginError(f"{current().describe(plugin)} returned {values[wrong][0]} as a probability.")
    return np.minimum(np.maximum(values, 0.0), 1.0)
