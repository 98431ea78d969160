"""The built-in plugins. They enter by the same hooks as any other, and are imported when first used."""

from rrap.plugins.hooks import Offer, hookimpl


def _within(module: str, **classes: str) -> dict[str, str]:
    return {name: f"rrap.{module}:{cls}" for name, cls in classes.items()}


@hookimpl
def rrap_lifetime() -> Offer:
    return _within(
        "reliability.lifetimes",
        exponential="Exponential",
        gamma="Gamma",
        weibull="Weibull",
        lognormal="Lognormal",
    )


@hookimpl
def rrap_redundancy() -> Offer:
    return (
        _within("reliability.voting", active="Active", nmr="Nmr")
        | _within("reliability.standby", cold_standby="ColdStandby", mixed="Mixed")
        | _within(
            "reliability.staged",
            warm_standby="WarmStandby",
            hybrid_standby="HybridStandby",
            tmr="Tmr",
            tmr_duplex="TmrDuplex",
            tmr_simplex="TmrSimplex",
        )
    )


@hookimpl
def rrap_algorithm() -> Offer:
    return (
        _within("solvers.auto", auto="Auto")
        | _within("solvers.exact", exact="Exact")
        | _within("solvers.milp", milp="Milp")
        | _within("solvers.nsga", nsga2="Nsga2", nsga3="Nsga3")
        | _within("solvers.single", ga="Ga", de="De", pso="Pso")
        | _within("analysis.two_step", signature="TwoStep")
    )
