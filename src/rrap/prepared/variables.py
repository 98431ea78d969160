"""The scale on which decision variables are searched."""

from collections.abc import Sequence

import numpy as np

from rrap.arrays import Floats
from rrap.model import Variable


class VariableScale:
    """Maps [0, 1] onto each variable's range.

    A reliability is even in the log of its hazard, so 0.99 to 0.999 is as long as 0.9 to 0.99. Any other
    parameter is even in its log if it is positive, and otherwise even.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.low = np.array([variable.low for variable in variables])
        self.high = np.array([variable.high for variable in variables])
        self._hazard = np.array([variable.parameter == "reliability" for variable in variables], bool)
        self._log = ~self._hazard & (self.low > 0)
        self._start = self._even(self.low)
        self._span = self._even(self.high) - self._start

    def _even(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = np.log(values)
            return np.where(self._hazard, np.log(np.clip(-logs, 1e-15, 20)), np.where(self._log, logs, values))

    def values(self, genes: Floats) -> Floats:
        """From genes in [0, 1]. Both are (designs, variables)."""
        if not genes.shape[-1]:
            return genes
        even = self._start + genes * self._span
        with np.errstate(over="ignore"):
            grown = np.exp(even)
        values = np.where(self._hazard, np.exp(-grown), np.where(self._log, grown, even))
        return np.where(genes <= 0, self.low, np.where(genes >= 1, self.high, np.clip(values, self.low, self.high)))

    def genes(self, values: Floats) -> Floats:
        """The inverse of `values`."""
        return np.clip((self._even(values) - self._start) / np.where(self._span, self._span, 1.0), 0, 1)
