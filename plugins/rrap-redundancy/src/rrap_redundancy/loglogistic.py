import numpy as np
from pydantic import Field

import rrap


class LogLogistic(rrap.Lifetime):
    """A hazard that rises and then falls; `scale` is the median."""

    shape: float = Field(gt=0)
    scale: float = Field(gt=0, json_schema_extra={"unit": "time"})

    def _log_odds(self, t: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return self.shape * np.log(t / self.scale)

    def cdf(self, t: np.ndarray) -> np.ndarray:
        return np.exp(-np.logaddexp(0, -self._log_odds(t)))

    def sf(self, t: np.ndarray) -> np.ndarray:
        return np.exp(-np.logaddexp(0, self._log_odds(t)))

    def pdf(self, t: np.ndarray) -> np.ndarray:
        small = np.exp(-np.abs(self._log_odds(t)))
        return self.shape * small / (1 + small) ** 2 / t

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return self.scale * (probability / (1 - probability)) ** (1 / self.shape)
