"""The far end of a survival curve that is known only as 1 - Q."""

import math
import warnings

import numpy as np

from rrap.arrays import Floats
from rrap.errors import RrapWarning

_LEVELS = (1e-5, 1e-7, 1e-9)
"""At the last of these, 1 - Q still has seven digits."""


def with_tail(survival: Floats, ages: Floats, doubt: str | None = None) -> Floats:
    """The curve, continued as a power of time from where 1 - Q runs out of digits. `ages` are even in log time.

    Warns with `doubt`, if given, where the tail matters to the mean and is not a power of time.
    """
    survival = np.minimum.accumulate(survival)
    # The tail takes the slope from `middle` to `last`. The slope before that shows whether the curve still bends.
    early, middle, last = (int(np.count_nonzero(survival >= level)) - 1 for level in _LEVELS)
    middle = min(middle, last - 1)
    early = min(early, middle - 1)
    if last == len(survival) - 1 or early < 0:
        return survival

    slope = math.log(survival[last] / survival[middle]) / (last - middle)
    tail = survival[last] * np.exp(slope * np.arange(len(survival) - last))
    # A curve that falls far faster than that has ended.
    tail[np.logical_or.accumulate(survival[last:] + 1e-14 < 1e-3 * tail)] = 0.0
    continued = np.concatenate([survival[:last], np.minimum(tail, survival[last:] + 1e-14)])

    bend = abs(math.log(survival[middle] / survival[early]) / (middle - early) - slope)
    area = continued * ages
    if doubt and bend * area[last + 1 :].sum() > 1e-5 * abs(slope) * area.sum():
        warnings.warn(f"MTTF may have under five right digits: {doubt}", RrapWarning, stacklevel=2)
    return continued
