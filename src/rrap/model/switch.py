"""What brings a spare in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from rrap.model.probability import complement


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
