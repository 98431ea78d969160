"""`rrap validate`."""

from typing import TYPE_CHECKING, Any

from rrap.cli.arguments import Json, takes_system
from rrap.cli.terminal import print_json, table

if TYPE_CHECKING:
    from rrap.model import System


_MOST_LISTED = 12


def _shortened(fact: Any) -> Any:
    if not isinstance(fact, list | tuple):
        return fact
    text = ", ".join(fact[:_MOST_LISTED])
    return f"{text}, ..." if len(fact) > _MOST_LISTED else text


def _subsystem_table(subsystems: dict[str, dict[str, Any]]) -> str:
    rows = []
    for name, facts in subsystems.items():
        units = f"{facts['fewest_units']} to {facts['max_units']}"
        if facts["min_units"] == 0:
            units = f"0, or {units}"
        rows.append((name, units, " or ".join(facts["redundancy"]), ", ".join(facts["components"])))
    return table(["subsystem", "units", "redundancy", "components"], rows)


@takes_system
def validate(system: "System", as_json: Json = False) -> None:
    """Check a problem, and describe it as it was understood."""
    from rrap.options.allowance import fewest_units
    from rrap.prepared.system import PreparedSystem
    from rrap.scoring.enough import reach_of
    from rrap.write import words

    prepared = PreparedSystem(system)
    most = reach_of(prepared).most_units
    prepared.check_formulas(most)
    subsystems = {
        subsystem.name: {
            "components": [component.name for component in subsystem.components],
            "redundancy": subsystem.labels,
            "min_units": 0 if subsystem.optional else subsystem.min_units,
            "max_units": units,
            "fewest_units": fewest_units(own),
        }
        for subsystem, own, units in zip(system.subsystems, prepared.subsystems, most, strict=True)
    }
    diagram = prepared.diagram
    facts = {
        "mission_time": system.mission_time,
        "objectives": system.objectives,
        "limits": [str(bound) for bound in prepared.bounds],
        "resources": system.resource_names,
        "variables": [variable.name for variable in system.variables],
        "structure": "series" if diagram.is_series else f"a decision diagram of {len(diagram.low):,} nodes",
        "measures": system.measure_names,
    }
    if as_json:
        print_json(
            {"valid": True, "name": system.name, **facts, "subsystems": subsystems, "time_unit": system.time_unit}
        )
        return
    if system.time_unit:
        facts["mission_time"] = words.mission_time(system)
    print(f"{system.name or 'The problem'} is valid: {words.count(len(subsystems), 'subsystem')}.\n")
    shown = [(key.replace("_", " "), _shortened(fact)) for key, fact in facts.items() if fact]
    print(table(None, shown), _subsystem_table(subsystems), sep="\n\n")
