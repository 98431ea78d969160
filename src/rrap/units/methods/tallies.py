"""Distributions of how many spares have been drawn.

A tally is (most + 2, ...). Row j is the probability of having drawn j and still working; the last row is that of
having failed, by needing more than `most` or in any other way.
"""

from collections.abc import Iterable

import numpy as np

from rrap.arrays import Floats
from rrap.kernels.positions import add_tallies
from rrap.units.outcome import Outcome


def _sum_of_two(first: Floats, second: Floats) -> Floats:
    flat = [np.ascontiguousarray(tally).reshape(len(tally), -1) for tally in (first, second)]
    return add_tallies(*flat).reshape(first.shape)


def sum_of(counted: Iterable[tuple[Floats, int]]) -> Floats:
    """The tally of independent positions, from each distinct tally and how many have it. By repeated doubling."""
    total = None
    for tally, count in counted:
        while count:
            if count % 2:
                total = tally if total is None else _sum_of_two(total, tally)
            count //= 2
            if count:
                tally = _sum_of_two(tally, tally)
    assert total is not None
    return total


def outcome_of(tally: Floats) -> Outcome:
    """However many spares have been drawn."""
    return Outcome(tally[-1], tally[:-1].sum(axis=0))
