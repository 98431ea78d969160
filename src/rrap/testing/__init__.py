"""Conformance suites. A plugin's tests inherit one and set `plugin` to an instance:

```python
class TestMine(rrap.testing.MutationSuite):
    plugin = Mine(rate=0.2)
```
"""

from rrap.testing.measures import MeasureSuite
from rrap.testing.models import LifetimeSuite, RedundancySuite
from rrap.testing.search import (
    AlgorithmSuite,
    ConstraintHandlerSuite,
    CrossoverSuite,
    LocalSearchSuite,
    MutationSuite,
    RepairSuite,
    SamplingSuite,
    SelectionSuite,
)

__all__ = [
    "AlgorithmSuite",
    "ConstraintHandlerSuite",
    "CrossoverSuite",
    "LifetimeSuite",
    "LocalSearchSuite",
    "MeasureSuite",
    "MutationSuite",
    "RedundancySuite",
    "RepairSuite",
    "SamplingSuite",
    "SelectionSuite",
]
