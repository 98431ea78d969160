"""Option tables: each subsystem's options, computed once and rid of those that cannot be in a best design."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rrap.arrays import Bools, Floats
from rrap.options.allowance import Allowance
from rrap.options.dominance import nondominated
from rrap.options.growing import grow_beam, grow_parallel
from rrap.options.listing import AllowedOptions, TooMany, list_all, list_options
from rrap.options.rivalry import Rivalry
from rrap.options.table import Table
from rrap.plugins.models import Redundancy
from rrap.prepared.system import PreparedSystem
from rrap.sizes import MAX_LISTED_OPTIONS
from rrap.units.batched import Batched, is_parallel
from rrap.units.counts import active_counts
from rrap.units.options import Options
from rrap.units.subsystem import PreparedSubsystem

_SMALL = 5_000


def shapes_of(model: PreparedSubsystem, most: int, ordered: bool) -> list[AllowedOptions]:
    """One for each redundancy type that allows any number of units in range. `ordered` lists every order of spares."""
    shapes = []
    for index, rule in enumerate(model.redundancies):
        splits = tuple((a, n - a) for n in range(model.subsystem.min_units, most + 1) for a in active_counts(rule, n))
        if splits:
            mixes = model.mixes(rule)
            shapes.append(
                AllowedOptions(index, len(model.components), splits, mixes, model.ordered(rule) or (ordered and mixes))
            )
    return shapes


def _one_plain_unit(table: Table) -> Table:
    """One unit alone is usually the same under every redundancy type; the first listed stands for all."""
    single = np.flatnonzero(table.options.units == 1)
    figures = np.column_stack([values[single] for values in table.values.values()])
    keys = np.column_stack([table.options.active[single], np.sign(figures), np.log(np.abs(figures) + 1e-300).round(11)])
    firsts = single[np.unique(keys, axis=0, return_index=True)[1]]
    return table.take(np.union1d(firsts, np.flatnonzero(table.options.units > 1)))


class _Builder:
    def __init__(self, model: PreparedSystem, hurry: Callable[[], bool]) -> None:
        self.model, self.hurry, self.room = model, hurry, Allowance(model)
        self.rivalry = Rivalry(model)
        self.ordered = any(measure.plugin.order_matters for measure in model.wanted_measures)

    def table(self, index: int, most: int) -> Table:
        model = self.model.subsystems[index]
        found = [self._options(index, shape) for shape in shapes_of(model, most, self.ordered)]
        options = Options.join([options for options, _ in found])
        table = Table.of(self.model, index, options, self.model.middle)
        table = replace(table, complete=all(complete for _, complete in found))
        if len(found) > 1:
            table = _one_plain_unit(table)
        if self.rivalry.decides and not model.varies:
            tiebreak = np.column_stack([table.use, table.options.units.astype(np.float64)])
            return table.take(nondominated(self.rivalry.columns(index, table), tiebreak))
        return table

    def _effort(self, model: PreparedSubsystem, rule: Redundancy, shape: AllowedOptions) -> int:
        """How many options are worth computing, given what one costs."""
        if self.hurry():
            return 200
        spared = any(spares for _, spares in shape.splits)
        gamma = all(part.stated(self.model.middle).shape[0] > 0 for part in model.components)
        if spared and not gamma:
            return MAX_LISTED_OPTIONS // 20
        usual = MAX_LISTED_OPTIONS if isinstance(rule, Batched) else MAX_LISTED_OPTIONS // 4
        return max(int(usual / self._slowdown(model, shape)), 2000)

    def _slowdown(self, model: PreparedSubsystem, shape: AllowedOptions) -> float:
        """The work of a series of gamma lives grows as the square of its length, which a doomed type makes long."""
        if not shape.mixes or not any(spares for _, spares in shape.splits):
            return 1.0
        types = [part.stated(self.model.middle) for part in model.components]
        doomed = [float(units.nominal[0]) for units in types if units.shape[0] > 0 and units.doomed]
        return (max(doomed, default=20.0) / 20) ** 2

    def _options(self, index: int, shape: AllowedOptions) -> tuple[Options, bool]:
        size = shape.size
        model, values = self.model.subsystems[index], self.model.middle
        if size <= 200 or (size <= _SMALL and not self.hurry() and self._slowdown(model, shape) < 100):
            return list_all(shape), True
        rule, (running, waiting, switch) = model.redundancies[shape.redundancy], model.prices
        plain = np.isfinite(self.model.ceilings) & (np.vstack([running, waiting, switch]) >= 0).all(axis=0)
        plain &= np.array([not resource.formula for resource in self.model.system.resources], bool)
        prices, slack = (running[:, plain], waiting[:, plain]), self.room.slack[index][plain]

        def fits(options: Options) -> Bools:
            return np.all(options.active @ prices[0] + options.standby @ prices[1] <= slack, axis=1)

        def judge(options: Options) -> Floats:
            return self.rivalry.columns(index, Table.of(self.model, index, options, values))

        def unfinished(options: Options) -> Floats:
            all_fail = np.prod(model.batch(options, values).unreliability ** options.counts, axis=1)
            return np.column_stack(
                [all_fail, *self.rivalry.of_use(index, Table(options, {}, model.use(options, values)))]
            )

        effort = self._effort(model, rule, shape)
        try:
            if is_parallel(rule) and shape.mixes and self.rivalry.multiplies and not model.varies:
                options = grow_parallel(shape, judge, fits, model.subsystem.max_units is not None)
            else:
                options = list_options(shape, prices, slack, effort)
            if len(options):
                return options, True
            # Nothing fits. One option that does not lets the caller say by how much.
            running_units, spares = shape.splits[0]
            return Options.new(shape.redundancy, np.eye(1, shape.types) * running_units, np.zeros((1, spares))), True
        except TooMany:
            enough = 1e-40 if self.rivalry.levels_off else -np.inf
            grown = grow_beam(shape, judge, unfinished, fits, effort // 4, enough)
            small = shape.smallest(effort // 8)
            return Options.join([grown, list_options(small, prices, slack, 10**9)] if small.splits else [grown]), False


def _trimmed(model: PreparedSystem, tables: list[Table]) -> list[Table]:
    """Without options that break a limit even when every other subsystem uses its least, and in order of use."""
    fixed = np.array([name not in model.varying | model.pooled for name in model.system.resource_names], bool)
    least = np.array([table.use.min(axis=0) for table in tables])
    spare = np.where(fixed, model.ceilings - least.sum(axis=0), np.inf) + 1e-9 * np.abs(least).sum(axis=0)
    spare += 1e-9 * np.abs(spare)
    spread = np.sum([table.use.max(axis=0) for table in tables], axis=0) - least.sum(axis=0)
    weights = 1 / np.maximum(np.minimum(spread, np.where(spare > 0, spare, np.inf)), 1e-300)
    result = []
    for table, low, subsystem in zip(tables, least, model.subsystems, strict=True):
        above = table.use - low
        first = table.options.units if subsystem.varies else above @ weights
        order = np.lexsort((-table.values[model.lead.name], first))
        fitting = order[(above[order] <= spare).all(axis=1)]
        result.append(table.take(fitting if len(fitting) else order[:1]))
    return result


def build_tables(model: PreparedSystem, hurry: Callable[[], bool] = bool) -> list[Table]:
    """Once `hurry` returns true, large subsystems are searched briefly instead of listed."""
    builder = _Builder(model, hurry)
    most_units = builder.room.most_units()
    if model.varying:
        model.check_formulas(most_units)
    return _trimmed(model, [builder.table(index, most) for index, most in enumerate(most_units)])
