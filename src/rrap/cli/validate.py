"""`rrap validate`."""

from typing import TYPE_CHECKING

from rrap.cli.arguments import Json, takes_system
from rrap.cli.terminal import print_json, table

if TYPE_CHECKING:
    from rrap.model import System


@takes_system
def validate(system: "System", as_json: Json = False) -> None:
    """Check a problem, and describe it as it was understood."""
    from rrap.options.allowance import Allowance
    from rrap.prepared.system import PreparedSystem
    from rrap.write import words

    model = PreparedSystem(system)
    most = Allowance(model).most_units()
    model.check_formulas(most)
    subsystems = {
        s.name: {
            "components": [c.name for c in s.components],
            "redundancy": s.labels,
            "min_units": s.min_units,
            "max_units": units,
        }
        for s, units in zip(system.subsystems, most, strict=True)
    }
    facts = {
        "mission_time": system.mission_time,
        "objectives": system.objectives,
        "limits": [str(bound) for bound in model.bounds],
        "resources": system.resource_names,
        "variables": [variable.name for variable in system.variables],
        "structure": "series" if model.diagram.is_series else f"a decision diagram of {len(model.diagram.low):,} nodes",
        "measures": system.measure_names,
    }
    if as_json:
        print_json({"valid": True, "name": system.name, **facts, "subsystems": subsystems})
        return
    print(f"{system.name or 'The problem'} is valid: {words.count(len(subsystems), 'subsystem')}.\n")
    shown = [
        (
            key.replace("_", " "),
            ", ".join(value[:12]) + ", ..." * (len(value) > 12) if isinstance(value, list | tuple) else value,
        )
        for key, value in facts.items()
        if value
    ]
    rows = [
        (s.name, f"{s.min_units} to {units}", " or ".join(s.labels), ", ".join(c.name for c in s.components))
        for s, units in zip(system.subsystems, most, strict=True)
    ]
    print(table(None, shown), "", table(["subsystem", "units", "redundancy", "components"], rows), sep="\n")
