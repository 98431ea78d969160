"""Turns the cells that describe a subsystem into the keys that a problem file would have for it."""

from __future__ import annotations

from dataclasses import replace

from rrap.errors import suggest
from rrap.plugins.models import Redundancy
from rrap.plugins.registry import canonical, current
from rrap.read.format import SUBSYSTEM_KEYS
from rrap.read.nodes import Node
from rrap.read.tables.row_warnings import RowWarnings
from rrap.read.tables.voting import HOT, STANDBY, Arrangement, read_arrangement

_PARAMETERS = {"dormancy": "dormancy", "load_exponent": "exponent", "voter_factor": "voter_factor"}
"""Of the redundancy types, by the key of their column."""
_IMPLIED_TYPES = {"dormancy": "warm_standby", "exponent": "load_sharing"}
_PARTS_MEND = "If it is the parts in each unit, give --quantity needed."


def _arrangement(node: Node) -> Arrangement:
    try:
        return read_arrangement(node.text())
    except ValueError as error:
        hint = suggest(canonical(node.text()), current().names(Redundancy.kind))
        is_word = not any(char.isdigit() for char in node.text())
        raise node.error(f"unknown redundancy: {error} {hint}" if is_word else str(error)) from None


class SubsystemCells:
    """Those of one subsystem. It changes `fields` in place."""

    def __init__(self, name: str, fields: dict[str, Node], warnings: RowWarnings) -> None:
        self.name = name
        self.fields = fields
        self.warnings = warnings
        self.counts = Arrangement()
        self.counts_node: Node | None = None
        """The cell that fixes the number of units."""
        self.way = ""
        self.way_node: Node | None = None
        """The cell that names a redundancy type."""
        for key in ("redundancy", "voting"):
            if key in fields:
                self._add(fields.pop(key))

    def _add(self, node: Node) -> None:
        found = _arrangement(node)
        if found.spares is not None:
            if self.counts_node and found[:3] != self.counts[:3]:
                raise node.error(f"'{node.value}' and '{self.counts_node.value}' differ. Keep one of them.")
            self.counts = found
            self.counts_node = node
        # A bare 'standby' gives way to a cell that says which kind.
        if found.redundancy and (found.redundancy != STANDBY or not self.way):
            if self.way_node and canonical(self.way) not in (STANDBY, canonical(found.redundancy)):
                raise node.error(f"'{node.value}' and '{self.way_node.value}' differ. Keep one of them.")
            self.way = found.redundancy
            self.way_node = node

    def _warn(self, node: Node, message: str, mend: str) -> None:
        self.warnings.add(message, mend, node.line, self.name)

    def _whole(self, key: str) -> int | None:
        return SUBSYSTEM_KEYS[key].read(self.fields[key]) if key in self.fields else None

    @property
    def says_units(self) -> bool:
        """Whether its cells say how many units it has or needs."""
        return self.counts_node is not None or "k" in self.fields

    def counts_units(self, quantity: Node) -> bool:
        """Whether the quantity of its only row is the number of units, and not of the parts in each."""
        number = quantity.whole(1)
        if number == 1:
            return False
        if self.counts_node:
            return self._agrees_with_voting(quantity, number)
        needed = self._whole("k")
        is_fixed = self._whole("min_units") == self._whole("max_units") == number
        if needed is None and not is_fixed:
            self._doubt_parts(quantity, number)
            return False
        has_bounds = "min_units" in self.fields or "max_units" in self.fields
        if number < (needed or 1) or (has_bounds and not is_fixed):
            message = f"{number} does not agree with this row's k, min_units and max_units as its number of units."
            raise quantity.error(f"{message} {_PARTS_MEND} If it is the present design, give --quantity installed.")
        self._warn(quantity, "the quantity is taken as the number of units", _PARTS_MEND)
        self.counts = Arrangement(needed, number - (needed or 1))
        self.counts_node = quantity
        return True

    def _agrees_with_voting(self, quantity: Node, number: int) -> bool:
        assert self.counts_node
        needed = self.counts.needed or self._whole("k")
        units = self.counts.trains * (needed or 1) + (self.counts.spares or 0)
        if units in (1, number):
            return units == number
        voting = self.counts_node.value
        if needed is None:
            mend = "Add a column k for the units that are needed, or write it as in 3oo4."
            raise quantity.error(f"{number} may be the N of '{voting}', or all its units. {mend}")
        raise quantity.error(f"'{voting}' has {units} units, not {number}. Make them agree. {_PARTS_MEND}")

    def _doubt_parts(self, quantity: Node, number: int) -> None:
        has_bounds = "min_units" in self.fields or "max_units" in self.fields
        could_be_units = (self._whole("min_units") or 1) <= number <= (self._whole("max_units") or number)
        if could_be_units and (has_bounds or self.way):
            mend = "If it counts redundant units, give --quantity installed; if not, --quantity needed."
            self._warn(quantity, "the quantity is taken as the parts that each unit needs", mend)

    def nest(self, installed: int) -> None:
        """`installed` is the number of units that the table says are there."""
        if self.counts_node:
            self._fix_units(self.counts_node, installed)
        self._nest_switch()
        self._nest_redundancy()

    def _fix_units(self, node: Node, installed: int) -> None:
        counts = self.counts
        stated = self._whole("k")
        if stated and counts.needed not in (None, stated):
            raise node.error(f"'{node.value}' needs {counts.needed} units, but k is {stated}. Make them agree.")
        needed = counts.needed or stated or self._assumed_needed(node, installed)
        if counts.trains > 1 and needed > 1:
            vote = f"{needed}oo{counts.trains * needed + (counts.spares or 0)}"
            mend = f"Write {vote} if any {needed} will do. For whole trains, write 1oo{counts.trains} without a k"
            raise node.error(f"'{node.value}' could mean two things. {mend}, and give --quantity needed.")
        units = counts.trains * needed + (counts.spares or 0)
        if not (self._whole("min_units") or 1) <= units <= (self._whole("max_units") or units):
            raise node.error(f"'{node.value}' has {units} units, which min_units or max_units forbids. Change one.")
        if counts.has_diagnostics:
            self._warn(node, "the D of a vote such as 1oo2D is left out", "Its diagnostics are taken as perfect.")
        self.fields["min_units"] = replace(node, value=str(units))
        self.fields["max_units"] = replace(node, value=str(units))
        if needed > 1 or counts.needed:
            self.fields["k"] = replace(node, value=str(needed))

    def _assumed_needed(self, node: Node, installed: int) -> int:
        """The N of N+1, in a row that has no k."""
        spares = self.counts.spares or 0
        if self.counts.trains == 1 and installed > spares:
            return installed - spares
        if spares and not node.is_number:
            self._warn(node, "N is taken as 1", "If more units are needed, add a column k, or write it as in 3+1.")
        return 1

    def _nest_switch(self) -> None:
        keys = [key for key in self.fields if key.startswith("switch_")]
        members = {key.removeprefix("switch_"): self.fields.pop(key) for key in keys}
        if not members:
            return
        first = next(iter(members.values()))
        if "switch" in self.fields:
            members["type"] = self.fields["switch"]
        elif "reliability" in members:
            members["type"] = replace(first, value="on_demand")
        self.fields["switch"] = Node(members, first.file, first.line, f"row {first.line}")

    def _nest_redundancy(self) -> None:
        parameters = {name: self.fields.pop(key) for key, name in _PARAMETERS.items() if key in self.fields}
        if self.counts.spares == 0 and self.counts.trains == 1:
            parameters = {}
        node = self.way_node or next(iter(parameters.values()), None)
        if node is None:
            return
        name = self._type(parameters)
        if self.way == HOT and name == "warm_standby":
            parameters["dormancy"] = replace(node, value="1")
        type_node = replace(node, value=name)
        parameters = {key: item for key, item in parameters.items() if not _goes_without_saying(name, key, item)}
        members = Node({"type": type_node, **parameters}, node.file, node.line, f"row {node.line}")
        self.fields["redundancy"] = members if parameters else type_node

    def _type(self, parameters: dict[str, Node]) -> str:
        if self.way == HOT:
            return "warm_standby" if "switch" in self.fields else "active"
        if self.way == STANDBY:
            return "warm_standby" if "dormancy" in parameters else "cold_standby"
        implied = [name for key, name in _IMPLIED_TYPES.items() if key in parameters]
        if self.way or implied:
            return self.way or implied[0]
        raise parameters["voter_factor"].error("this needs a type with a voter, such as tmr, in a redundancy column.")


def _goes_without_saying(redundancy: str, key: str, node: Node) -> bool:
    """A sheet fills every cell of a column, also in the rows whose type has no such parameter."""
    if key == "dormancy":
        return canonical(redundancy) == "active" or (canonical(redundancy) == "cold_standby" and node.number() == 0)
    return key == "exponent" and canonical(redundancy) != "load_sharing" and node.number() == 0
