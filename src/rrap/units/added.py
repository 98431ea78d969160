"""What the new units of an upgrade use. Installed units are free, and nothing is paid back for them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.units.options import Options

_DIGITS = 12
"""Of a total, within which a difference is taken to be a round figure if rounding explains the rest."""


def new_units(options: Options, installed: Ints) -> tuple[Ints, Ints]:
    """The new running units and the new spares, (options, types). Installed units take the running places first."""
    running = np.maximum(options.active - installed, 0)
    return running, np.maximum(options.counts - installed, 0) - running


def increase(total: Callable[[Ints], Floats], counts: Ints, installed: int) -> Floats:
    """A formula's `total` for each of `counts`, less that for the installed units.

    The subtraction lays bare the rounding of the totals, which would otherwise break a limit that is just met.
    """
    after = total(np.maximum(counts, installed))
    if not installed:
        return after
    before = total(np.full(len(counts), installed))
    size = np.clip(np.maximum(np.abs(after), np.abs(before)), 1e-200, 1e200)
    scale = 10.0 ** (_DIGITS - np.ceil(np.log10(size)))
    difference = after - before
    rounded = np.rint(difference * scale) / scale
    return np.where(np.abs(rounded - difference) <= 5e-16 * size, rounded, difference)
