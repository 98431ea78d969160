"""The options of a fleet: for each component type, every number of identical units that can matter."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.errors import InputError
from rrap.options.fleet_allowance import has_plain_prices
from rrap.options.rivalry import Rivalry
from rrap.options.table import Table
from rrap.prepared.system import PreparedSystem
from rrap.sizes import MAX_FLEET, MAX_FLEET_CELLS, MAX_MEASURED_FLEET
from rrap.units.counts import active_counts
from rrap.units.options import Options
from rrap.units.redundancies.batched import units_needed

_PROBES = 400
"""Numbers of units that are computed first, to find where the unreliability changes."""


class _Stretch(NamedTuple):
    """Options of one redundancy type and one component type, by their indices."""

    redundancy: int
    kind: int
    sizes: range
    """The numbers of units."""


class FleetSource:
    """The options of subsystem `index`, with up to `most` units."""

    def __init__(self, prepared: PreparedSystem, index: int, rivalry: Rivalry, most: int) -> None:
        self._prepared = prepared
        self._index = index
        self._subsystem = prepared.subsystems[index]
        self._settings = self._subsystem.subsystem
        self._most = most
        self._levels_off = (
            rivalry.levels_off
            and prepared.lead.name == "reliability"
            and not self._subsystem.varies
            and has_plain_prices(self._subsystem)
        )
        """Whether an option is beaten by any that has no more of each price and is as reliable."""

    def table(self) -> Table:
        """With a note if mixes, which are left out, could be better."""
        stretches = [useful for stretch in self._stretches() for useful in self._useful(stretch)]
        self._check_count(sum(len(stretch.sizes) for stretch in stretches))
        found = [self._options(stretch, _as_array(stretch.sizes)) for stretch in stretches]
        if self._settings.may_be_left_out:
            found.append(Options.of(self._settings, self._settings.left_out))
        table = Table.of(self._prepared, self._index, Options.join(found), self._prepared.middle)
        if not any(map(self._subsystem.mixes, self._subsystem.redundancies)) or self._one_type_is_best():
            return table
        tried = "units of the installed type" if self._subsystem.installed.any() else "identical units"
        note = f"In '{self._settings.name}', a fleet, only {tried} were tried. For a proof, set mixing: false."
        return replace(table, notes=(note,))

    def _stretches(self) -> list[_Stretch]:
        """All that are in range, keep the installed units and stay within the stock."""
        settings = self._settings
        installed = sum(settings.installed_counts)
        found = []
        for index, redundancy in enumerate(self._subsystem.redundancies):
            fewest = max(settings.min_units, units_needed(redundancy), installed)
            for kind, component in enumerate(settings.components):
                stock = MAX_FLEET if component.max_units is None else component.max_units
                sizes = range(fewest, min(self._most, stock) + 1)
                if sizes and settings.installed_counts[kind] == installed:
                    found.append(_Stretch(index, kind, sizes))
        if not found:
            raise InputError(
                f"the units of the fleet '{settings.name}' must be identical, but no one component type can fill it. "
                "Change 'installed' or 'max_units' of its components.",
                settings.place,
            )
        return found

    def _options(self, stretch: _Stretch, sizes: Ints) -> Options:
        redundancy = self._subsystem.redundancies[stretch.redundancy]
        needed = units_needed(redundancy)
        has_spares = active_counts(redundancy, needed + 1) == [needed]
        active = np.zeros((len(sizes), len(self._subsystem.components)), np.int32)
        active[:, stretch.kind] = needed if has_spares else sizes
        return Options.fleets(stretch.redundancy, active, sizes - active[:, stretch.kind])

    def _useful(self, stretch: _Stretch) -> list[_Stretch]:
        """Without the sizes that are sure to be no more reliable than a smaller one.

        The unreliability never rises with the size. As a float it stays at 1 at first, and at its least in the end.
        """
        sizes = stretch.sizes
        if not self._levels_off:
            self._check_bounded(sizes)
            return [stretch]
        places = np.unique(np.geomspace(1, len(sizes), _PROBES).round().astype(int)) - 1
        probes = self._options(stretch, sizes.start + places)
        failed = self._subsystem.unreliability(probes, self._subsystem.batch(probes, self._prepared.middle))
        hopeless = int(places[failed == 1].max(initial=0))
        enough = int(places[failed == failed[-1]].min())
        if enough == places[-1] or hopeless == places[-1]:
            self._check_bounded(sizes)
        return [stretch._replace(sizes=sizes[:1]), stretch._replace(sizes=sizes[hopeless + 1 : enough + 1])]

    def _check_bounded(self, sizes: range) -> None:
        """That they end at the problem's own bound, and not only at the largest fleet that there can be."""
        if self._settings.max_units is None and sizes[-1] == MAX_FLEET:
            raise InputError(
                f"nothing keeps subsystem '{self._settings.name}' within {MAX_FLEET:,} units. "
                "Set max_units (--max-units), or a max on a resource that each unit uses.",
                self._settings.place,
            )

    def _check_count(self, count: int) -> None:
        columns = len(self._subsystem.components) + len(self._prepared.system.resources)
        most = MAX_FLEET_CELLS // (columns + 4)
        purpose = ""
        if others := [measure for name, measure in self._prepared.measures.items() if name != "reliability"]:
            most = min(most, MAX_MEASURED_FLEET)
            purpose = f" for {others[0].quantity.label}"
        if count > most:
            raise InputError(
                f"the fleet '{self._settings.name}' has {count:,} options, but at most {most:,} can be computed"
                f"{purpose}. Bring min_units and max_units closer, or drop component types.",
                self._settings.place,
            )

    def _one_type_is_best(self) -> bool:
        """Whether a type has both the least failure rate and the least of every price, so that no mix can beat it.

        A longer life makes no failure earlier. But it may put one off until a switch that wears has failed.
        """
        if not self._levels_off or self._settings.switch.wears or self._settings.restricts_counts:
            return False
        hazards = [component.units(self._prepared.middle).hazard[0] for component in self._subsystem.components]
        running, waiting, _ = self._subsystem.prices
        figures: Floats = np.column_stack([hazards, running, waiting])
        return bool((figures == figures.min(axis=0)).all(axis=1).any())


def _as_array(sizes: range) -> Ints:
    return np.arange(sizes.start, sizes.stop)
