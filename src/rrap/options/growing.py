"""Builds the good options of a subsystem that has too many to list."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.options.dominance import evenly, nondominated
from rrap.options.listing import AllowedOptions, TooMany
from rrap.sizes import MAX_LISTED_OPTIONS
from rrap.units.options import Options

Judge: TypeAlias = Callable[[Options], Floats]
"""The columns on which options compete, the unreliability first."""
Fits: TypeAlias = Callable[[Options], Bools]


def grow_parallel(shape: AllowedOptions, judge: Judge, fits: Fits, capped: bool) -> Options:
    """Every non-dominated option of plain parallel units, by adding one type at a time.

    Unreliabilities multiply and resources add, so a dominated partial option stays dominated.
    """
    fewest, most = shape.splits[0][0], shape.splits[-1][0]
    active: Ints = np.zeros((1, shape.types), np.int16)
    for kind in range(shape.types):
        layers, held = [active], 0
        while len(layers[-1]):
            layer = layers[-1][layers[-1].sum(axis=1) < most]
            layer[:, kind] += 1
            layers.append(layer[fits(_running(shape, layer))])
            held += len(layers[-1])
            if held > 4 * MAX_LISTED_OPTIONS:
                raise TooMany
        options = _running(shape, np.concatenate(layers))
        units = options.units
        active = options.active[
            nondominated(np.column_stack([judge(options), -np.minimum(units, fewest), units * capped]))
        ]
    return _running(shape, active[active.sum(axis=1) >= fewest])


def _running(shape: AllowedOptions, active: Ints) -> Options:
    return Options.new(shape.redundancy, active, np.zeros((len(active), 0)))


def _extended(shape: AllowedOptions, beam: Options) -> Options:
    """Each option with one more unit: running, or as the first or the last spare."""
    grown = []
    for kind in range(shape.types):
        base = beam if shape.mixes else beam.take(beam.active[:, kind] > 0)
        active = base.active.copy()
        active[:, kind] += 1
        grown.append(Options(base.redundancy, active, base.spares))
        first = np.column_stack([np.full(len(base), kind, np.int16), base.spares])
        grown.append(Options(base.redundancy, base.active, first))
        if shape.ordered:
            last = np.column_stack([base.spares, np.full(len(base), -1, np.int16)])
            last[np.arange(len(base)), (base.spares >= 0).sum(axis=1)] = kind
            grown.append(Options(base.redundancy, base.active, last))
    options = Options.join(grown)
    spares = options.spares[:, (options.spares >= 0).any(axis=0)]
    if not shape.ordered:
        spares = np.sort(spares.astype(np.uint16), axis=1).astype(np.int16)
    rows = np.unique(np.hstack([options.active, spares]), axis=0)
    return Options.new(shape.redundancy, rows[:, : shape.types], rows[:, shape.types :])


def grow_beam(
    shape: AllowedOptions, judge: Judge, unfinished: Judge, fits: Fits, effort: int, enough: float
) -> Options:
    """Good options, by adding one unit at a time to the best of each size, in about `effort` evaluations.

    `unfinished` ranks options that the redundancy type does not allow yet. Growth ends when every option
    kept is below `enough` in the first column.
    """
    pairs = np.array(shape.splits)
    most = int(pairs.sum(axis=1).max())
    allowed = np.zeros((most + 2, most + 2), bool)
    allowed[pairs[:, 0], pairs[:, 1]] = True
    leads_on = np.logical_or.accumulate(np.logical_or.accumulate(allowed[::-1, ::-1], axis=0), axis=1)[::-1, ::-1]
    width = max(effort // (min(most, 30) * 2 * shape.types), 4)

    beam, found = _running(shape, np.eye(shape.types, dtype=np.int16)), list[Options]()
    for units in range(1, most + 1):
        running = beam.active.sum(axis=1)
        keep = leads_on[running, units - running]
        if (keep & fits(beam)).any():
            keep &= fits(beam)
        elif found:
            break
        beam, running = beam.take(keep), running[keep]
        whole = allowed[running, units - running]
        kept, worst = [], 0.0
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
        beam = _extended(shape, Options.join(kept))
    return Options.join(found)
