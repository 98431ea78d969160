"""The columns that are parameters of the types in a table's lifetime column."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from rrap.plugins.create import SpecError, plugin_class
from rrap.plugins.models import Lifetime
from rrap.plugins.registry import canonical
from rrap.read.format import LIFE_KEYS
from rrap.read.tables import vocabulary
from rrap.read.tables.table import Column, Table
from rrap.read.times import Dimension, dimension_of

LifetimeTypes = Mapping[str, type[Lifetime]]
_MOST_LIFETIME_TYPES = 50


def lifetime_types(table: Table, columns: Sequence[Column]) -> dict[str, type[Lifetime]]:
    """Those that the table names, by their canonical names."""
    types = {}
    for column in columns:
        if column.key != "lifetime" or column.ignored:
            continue
        for name in list(dict.fromkeys(table.filled(column)))[:_MOST_LIFETIME_TYPES]:
            try:
                types[canonical(name)] = plugin_class(Lifetime, name)
            except SpecError:
                continue  # Reported with its row, when the component is read.
    return types


def own_parameters(types: LifetimeTypes) -> set[str]:
    """Those that are parameters whatever else the problem does with the name.

    Weibull's other names, such as `beta` and `location`, are not among them, since they may be resources.
    """
    parameters = set(vocabulary.USUAL_PARAMETERS) if types else set()
    for name, lifetime in types.items():
        if name != "weibull":
            parameters.update(lifetime.model_fields)
    return parameters


def parameter_dimensions(types: LifetimeTypes, resources: Collection[str]) -> dict[str, Dimension | None]:
    """Each parameter, and whether some type says that it is a time or a rate. Weibull gives way to `resources`."""
    dimensions: dict[str, Dimension | None] = dict.fromkeys(vocabulary.USUAL_PARAMETERS)
    kept = {*own_parameters(types), *LIFE_KEYS}
    for lifetime in types.values():
        for key, field in lifetime.model_fields.items():
            if key in kept or key not in resources:
                dimensions[key] = dimensions.get(key) or dimension_of(field)
    return dimensions
