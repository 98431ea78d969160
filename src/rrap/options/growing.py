"""Builds the good options of a subsystem that has too many to list."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.options.dominance import evenly, nondominated
from rrap.options.listing import AllowedOptions, TooMany
from rrap.sizes import MAX_LISTED_OPTIONS
from rrap.units.options import Options

Judge: TypeAlias = Callable[[Options], Floats]
"""The columns on which options compete, the leading measure first."""
Fits: TypeAlias = Callable[[Options], Bools]
"""Whether each option is within the subsystem's allowance."""


class Judges(NamedTuple):
    """How a growing option is judged."""

    finished: Judge
    unfinished: Judge
    """For options that the redundancy type does not allow yet."""
    fits: Fits


def grow_parallel(allowed: AllowedOptions, judge: Judge, fits: Fits, capped: bool, installed: Ints) -> Options:
    """Every non-dominated option of plain parallel units, by adding one type at a time to those `installed` (types,).

    Probabilities of failure multiply and resources add, so a dominated partial option stays dominated.
    """
    fewest = allowed.splits[0][0]
    most = allowed.splits[-1][0]
    active: Ints = installed[None].astype(np.int16)
    for kind in range(allowed.types):
        layers = [active]
        held = 0
        while len(layers[-1]):
            layer = layers[-1][layers[-1].sum(axis=1) < most]
            layer[:, kind] += 1
            layers.append(layer[fits(_running(allowed, layer))])
            held += len(layers[-1])
            if held > 4 * MAX_LISTED_OPTIONS:
                raise TooMany
        options = _running(allowed, np.concatenate(layers))
        units = options.units
        columns = np.column_stack([judge(options), -np.minimum(units, fewest), units * capped])
        active = options.active[nondominated(columns)]
    return _running(allowed, active[active.sum(axis=1) >= fewest])


def _running(allowed: AllowedOptions, active: Ints) -> Options:
    return Options.new(allowed.redundancy, active, np.zeros((len(active), 0)))


def _extended(allowed: AllowedOptions, beam: Options) -> Options:
    """Each option with one more unit: running, or as the first or the last spare."""
    grown = []
    for kind in range(allowed.types):
        base = beam if allowed.mixes else beam.take(beam.active[:, kind] > 0)
        active = base.active.copy()
        active[:, kind] += 1
        grown.append(Options(base.redundancy, active, base.spares))
        first = np.column_stack([np.full(len(base), kind, np.int16), base.spares])
        grown.append(Options(base.redundancy, base.active, first))
        if allowed.ordered:
            last = np.column_stack([base.spares, np.full(len(base), -1, np.int16)])
            last[np.arange(len(base)), (base.spares >= 0).sum(axis=1)] = kind
            grown.append(Options(base.redundancy, base.active, last))
    options = Options.join(grown)
    spares = options.spares[:, (options.spares >= 0).any(axis=0)]
    if not allowed.ordered:
        spares = np.sort(spares.astype(np.uint16), axis=1).astype(np.int16)
    rows = np.unique(np.hstack([options.active, spares]), axis=0)
    return Options.new(allowed.redundancy, rows[:, : allowed.types], rows[:, allowed.types :])


def _split_tables(allowed: AllowedOptions) -> tuple[Bools, Bools]:
    """By running units and spares: whether the pair is allowed, and whether adding units can lead to one that is."""
    pairs = np.array(allowed.splits)
    size = int(pairs.sum(axis=1).max()) + 2
    permitted = np.zeros((size, size), bool)
    permitted[pairs[:, 0], pairs[:, 1]] = True
    from_the_end = np.logical_or.accumulate(np.logical_or.accumulate(permitted[::-1, ::-1], axis=0), axis=1)
    return permitted, from_the_end[::-1, ::-1]


def grow_beam(allowed: AllowedOptions, judges: Judges, effort: int, enough: float, start: Options | None) -> Options:
    """Good options, by adding one unit at a time to the best of each size, in about `effort` evaluations.

    Growth ends when every option kept is below `enough` in the first column. It starts from single units, or
    from the options `start`, which are all of one size.
    """
    judge, unfinished, fits = judges
    permitted, leads_on = _split_tables(allowed)
    most = max(map(sum, allowed.splits))
    width = max(effort // (min(most, 30) * 2 * allowed.types), 4)

    beam = _running(allowed, np.eye(allowed.types, dtype=np.int16)) if start is None else start
    found = list[Options]()
    for units in range(int(beam.units[0]), most + 1):
        running = beam.active.sum(axis=1)
        keep = leads_on[running, units - running]
        if (keep & fits(beam)).any():
            keep &= fits(beam)
        elif found:
            break
        beam = beam.take(keep)
        running = running[keep]
        whole = permitted[running, units - running]
        kept = []
        worst = 0.0
        for options, rank in ((beam.take(whole), judge), (beam.take(~whole), unfinished)):
            if len(options):
                columns = rank(options)
                rows = nondominated(columns)
                if rank is judge:
                    found.append(options.take(rows))
                    worst = float(columns[rows, 0].max())
                kept.append(options.take(evenly(rows, width if units < 30 else max(width // 8, 4))))
        if whole.any() and worst < enough:
            break
        beam = _extended(allowed, Options.join(kept))
    return Options.join(found)
