"""The result of a search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from rrap.model.design import Design
from rrap.model.system import System

if TYPE_CHECKING:
    from rrap.arrays import Floats


@dataclass(frozen=True, eq=False)
class Front:
    """Feasible, distinct, non-dominated designs, sorted by the first resource objective.

    Each array has one value a design.
    """

    system: System = field(repr=False)
    """As it was solved, with every override applied."""
    designs: Sequence[Design] = field(repr=False)
    reliability: Floats
    unreliability: Floats
    resources: Mapping[str, Floats]
    mttf: Floats | None
    """Only where it is an objective or has a limit."""
    algorithm: str
    """The one that ran; never `auto`."""
    seed: int
    proven: bool
    """Whether no better design exists and none is missing."""
    gap: float | None
    """0 when proven. Otherwise, for one objective, the most by which it could improve, relatively, if known."""
    evaluations: int
    seconds: float
    notes: tuple[str, ...] = ()
    """Why this algorithm ran, and what stood in the way of a proof."""
    measures: Mapping[str, Floats] = field(default_factory=dict)
    """Each measure in use, and its complement if it has one, by name."""

    @property
    def values(self) -> dict[str, Floats]:
        """The measures and the resources, by name."""
        return {"reliability": self.reliability, "unreliability": self.unreliability, **self.measures, **self.resources}

    def __len__(self) -> int:
        return len(self.unreliability)


class Interrupted(KeyboardInterrupt):
    """A signal stopped a search. `front` is the best so far, or None if nothing was feasible yet."""

    def __init__(self, front: Front | None = None) -> None:
        super().__init__()
        self.front = front
