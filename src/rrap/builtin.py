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
        | _within("solvers.exact.algorithm", exact="Exact")
        | _within("solvers.exact.milp", milp="Milp")
        | _within("solvers.nsga", nsga2="Nsga2", nsga3="Nsga3")
        | _within("solvers.single", ga="Ga", de="De", pso="Pso")
        | _within("analysis.two_step", signature="TwoStep")
    )


@hookimpl
def rrap_constraint_handler() -> Offer:
    return _within(
        "solvers.operators.handlers",
        feasibility_first="FeasibilityFirst",
        static_penalty="StaticPenalty",
        adaptive_penalty="AdaptivePenalty",
        death_penalty="DeathPenalty",
        random_repair="RandomRepair",
    )


@hookimpl
def rrap_sampling() -> Offer:
    return _within("solvers.operators.variation", random="RandomSampling") | _within(
        "solvers.operators.greedy", relaxation="RelaxationSampling"
    )


@hookimpl
def rrap_selection() -> Offer:
    return _within("solvers.operators.variation", tournament="Tournament")


@hookimpl
def rrap_crossover() -> Offer:
    return _within("solvers.operators.variation", subsystem="SubsystemCrossover", sbx="Sbx")


@hookimpl
def rrap_mutation() -> Offer:
    return _within("solvers.operators.variation", subsystem="SubsystemMutation", polynomial="Polynomial")


@hookimpl
def rrap_repair() -> Offer:
    return _within("solvers.operators.greedy", greedy="GreedyRepair")


@hookimpl
def rrap_local_search() -> Offer:
    return _within("solvers.operators.local", exchange="Exchange")
