"""The base class of each kind of plugin."""

from rrap.plugins import measure, models, search
from rrap.plugins.base import Plugin

KINDS: dict[str, type[Plugin]] = {
    base.kind: base
    for base in (
        models.Redundancy,
        models.Lifetime,
        measure.Measure,
        search.Algorithm,
        search.ConstraintHandler,
        search.Sampling,
        search.Selection,
        search.Crossover,
        search.Mutation,
        search.Repair,
        search.LocalSearch,
    )
}
