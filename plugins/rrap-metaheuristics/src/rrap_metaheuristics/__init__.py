"""The literature's metaheuristics for rrap. The classes are named, not imported, until one is used."""

import rrap

NAMES = ("sea", "relive", "modified_ga", "sfs", "abc", "sa", "bbo", "ais", "cuckoo", "ica")


@rrap.hookimpl
def rrap_algorithm() -> dict[str, str]:
    return {name: f"{__name__}.{name}:{name.title().replace('_', '')}" for name in NAMES}
