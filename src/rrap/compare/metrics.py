"""How good a found front is. All take objectives as the solvers see them: minimised, unreliability in logs."""

from __future__ import annotations

import moocore
import numpy as np

from rrap.arrays import Floats
from rrap.options.dominance import nondominated


def natural(objectives: Floats, name: str) -> Floats:
    """One objective in its own units; for reliability, the unreliability."""
    return np.exp(objectives) if name == "reliability" else np.exp(-objectives) if name == "mttf" else objectives


def mean_excess(found: Floats, exact: Floats, names: tuple[str, ...]) -> float | None:
    """For each exact point, how much more unreliable the best found design that uses no more is; the mean."""
    if "reliability" not in names:
        if len(names) > 1:
            return None
        ours, best = (float(natural(front[0, 0], names[0])) for front in (found, exact))
        return abs(ours - best) / abs(best) if best else None
    column = names.index("reliability")
    ours_use, exact_use = np.delete(found, column, axis=1), np.delete(exact, column, axis=1)
    exact_use = exact_use + 1e-12 * np.abs(exact_use)
    least = np.array([found[(ours_use <= use).all(axis=1), column].min(initial=0.0) for use in exact_use])
    return float(np.expm1(np.minimum(least - exact[:, column], 700)).mean())


class Yardstick:
    """The exact front or, failing that, the best of all runs; its range in each objective is scaled to 1."""

    def __init__(self, fronts: list[Floats], exact: Floats | None, names: tuple[str, ...]) -> None:
        pooled = np.concatenate(fronts) if exact is None else exact
        self.exact, self.names, self.reference = exact, names, pooled[nondominated(pooled)]
        self.low, spread = self.reference.min(axis=0), np.ptp(self.reference, axis=0)
        self.spread = np.where(spread > 0, spread, 1.0)

    def _scaled(self, front: Floats) -> Floats:
        return (front - self.low) / self.spread

    def hypervolume(self, front: Floats) -> float:
        return float(moocore.hypervolume(self._scaled(front), ref=np.full(len(self.names), 1.1)))

    def measures(self, front: Floats) -> dict[str, float | None]:
        several = len(self.names) > 1
        return {
            "hypervolume": self.hypervolume(front) if several else None,
            "igd_plus": float(moocore.igd_plus(self._scaled(front), self._scaled(self.reference))) if several else None,
            "excess": None if self.exact is None else mean_excess(front, self.exact, self.names),
        }
