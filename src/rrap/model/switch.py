"""What brings a spare in."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from rrap.model.probability import NearOne, complement


@dataclass(frozen=True)
class Switch:
    """What brings a spare in."""

    type: Literal["perfect", "on_demand", "continuous", "continuous_bound"] = "perfect"
    reliability: float = 1.0
    resources: Mapping[str, float] = field(default_factory=dict)
    """Charged once when the subsystem has a spare."""
    failure_rate: float = 0.0
    """The rate at which it fails while it waits, besides what `reliability` says."""

    @property
    def hazard(self) -> float:
        """Minus the log of the reliability."""
        if self.reliability < 0.5:
            return -math.log(self.reliability) if self.reliability else math.inf
        return -math.log1p(-complement(self.reliability))

    @property
    def demand_hazard(self) -> float:
        """Minus the log of the probability that one changeover succeeds, if the switch has lasted until then."""
        return self.hazard if self.type == "on_demand" else 0.0

    def waiting_hazard(self, time: float) -> float:
        """Minus the log of the probability that it lasts until `time`, the time for which `reliability` holds."""
        stated = self.hazard if self.type in ("continuous", "continuous_bound") else 0.0
        return stated + self.failure_rate * time

    @property
    def wears(self) -> bool:
        """Whether a changeover is likelier to fail the later it comes."""
        return self.type != "continuous_bound" and self.waiting_hazard(1.0) > 0

    @property
    def never_fails(self) -> bool:
        """Whether every changeover succeeds."""
        return not self.demand_hazard and not self.waiting_hazard(1.0)

    def without_rate(self, time: float) -> Switch | None:
        """The same switch by `type` and `reliability` at `time` alone; None if it needs the `failure_rate`."""
        if not self.failure_rate:
            return self
        if self.demand_hazard:
            return None
        hazard = self.waiting_hazard(time)
        reliability = NearOne(math.exp(-hazard), -math.expm1(-hazard))
        if self.type == "continuous_bound":
            return Switch("continuous_bound", reliability, self.resources)
        return Switch("continuous", reliability, self.resources)
