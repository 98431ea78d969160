"""The literature's genetic operators for rrap. The classes are named, not imported, until one is used."""

import rrap


def _within(module: str, *names: str) -> dict[str, str]:
    """For each name, the path of its class in `module`: max_min is MaxMin."""
    return {name: f"{__name__}.{module}:{name.title().replace('_', '')}" for name in names}


@rrap.hookimpl
def rrap_crossover() -> dict[str, str]:
    names = "max_min", "double_point", "towards_best", "cycle", "spin", "arithmetic", "intermediate", "power"
    return _within("crossovers", *names)


@rrap.hookimpl
def rrap_mutation() -> dict[str, str]:
    names = (
        "max_min",
        "inversion",
        "pairwise_exchange",
        "gaussian",
        "resetting",
        "one_neighbourhood",
        "non_uniform",
    )
    return _within("mutations", *names)


@rrap.hookimpl
def rrap_selection() -> dict[str, str]:
    return _within("roulette", "roulette")


@rrap.hookimpl
def rrap_sampling() -> dict[str, str]:
    return _within("albert", "albert")


@rrap.hookimpl
def rrap_local_search() -> dict[str, str]:
    return _within("climbing", "pairwise_hill_climbing")


@rrap.hookimpl
def rrap_constraint_handler() -> dict[str, str]:
    return _within("epsilon", "epsilon")
