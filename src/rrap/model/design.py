"""One design, and what it achieves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Option:
    """One way to fill a subsystem."""

    redundancy: str
    """One of `Subsystem.labels`."""
    active: Mapping[str, int]
    """Running units by component name; no count is zero."""
    standby: tuple[str, ...] = ()
    """The spares, in switching order."""

    @property
    def units(self) -> int:
        return sum(self.active.values()) + len(self.standby)


@dataclass(frozen=True)
class Design:
    """An option for each subsystem and a value for each decision variable, by name."""

    subsystems: Mapping[str, Option]
    variables: Mapping[str, float] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The design as a design file holds it."""
        subsystems = {
            name: {"redundancy": o.redundancy, "active": dict(o.active), "standby": list(o.standby)}
            for name, o in self.subsystems.items()
        }
        return {"subsystems": subsystems, "variables": dict(self.variables)}


@dataclass(frozen=True)
class SubsystemValues:
    reliability: float
    unreliability: float
    resources: Mapping[str, float]
    """Without the share of a shared type in a resource that is counted over the system."""


@dataclass(frozen=True)
class Evaluation:
    """What `rrap.evaluate` returns."""

    design: Design
    reliability: float
    unreliability: float
    resources: Mapping[str, float]
    subsystems: Mapping[str, SubsystemValues]
    slack: Mapping[str, float]
    """For each limit, the distance to its nearer bound; negative when it is broken."""
    violations: tuple[str, ...]
    """A sentence for each limit or rule of a subsystem that the design breaks."""
    mttf: float | None = None
    """Only where it is an objective or has a limit."""
    measures: Mapping[str, float] = field(default_factory=dict)
    """Each measure in use, and its complement if it has one, by name."""

    @property
    def feasible(self) -> bool:
        return not self.violations
