"""When nothing is feasible: which limit is at fault, and the least change to it that would do."""

from __future__ import annotations

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from rrap.errors import Fault, InfeasibleError, InputError
from rrap.model import Front, Interrupted, Limit, Spec, System
from rrap.model.probability import figure
from rrap.options.allowance import fewest_units
from rrap.prepared.bounds import Bound
from rrap.prepared.system import PreparedSystem
from rrap.solvers.solve import NothingFeasible, solve


def _without(limits: tuple[Limit, ...], bound: Bound) -> tuple[Limit, ...]:
    lifted = (replace(limit, max=None) if bound.upper else replace(limit, min=None) for limit in limits)
    return tuple(new if old.name == bound.name else old for old, new in zip(limits, lifted, strict=True))


def _best(model: PreparedSystem, bound: Bound, limits: tuple[Limit, ...], seconds: float) -> tuple[float, bool] | None:
    """The best value of the bound's quantity under `limits`, and whether that is proven."""
    system = replace(
        model.system, objectives=(bound.name,), limits=limits, algorithm=Spec("auto", {"time_limit": seconds})
    )
    try:
        front, capped = _solve_bounded(model, system)
    except (NothingFeasible, InputError):
        return None
    except Interrupted:
        # Its front is that of a relaxed problem.
        raise Interrupted from None
    values = front.values[bound.name]
    if bound.quantity.is_probability and bound.slack(front.values)[0] < 0 and values[0] == bound.value:
        # Near 1, a probability that misses its limit can round to it.
        values = np.nextafter(values, float(bound.upper))
    return float(values[0]), front.proven and not (capped and (_pull_up(model, limits) or bound.quantity.is_measure))


def _pull_up(model: PreparedSystem, limits: tuple[Limit, ...]) -> bool:
    """Whether any of the limits may call for more units."""
    return any(limit.min is not None or (limit.max is not None and limit.name in model.measures) for limit in limits)


def _solve_bounded(model: PreparedSystem, system: System) -> tuple[Front, bool]:
    """Lifting a limit may leave the units unbounded; then they get a cap, and the second result says so."""
    try:
        return solve(system), False
    except InputError:
        more = 15 if _pull_up(model, model.system.limits) else 2
        capped = [
            replace(m.subsystem, max_units=m.subsystem.max_units or fewest_units(m) + more) for m in model.subsystems
        ]
        return solve(replace(system, subsystems=tuple(capped))), True


def _figure(value: float, bound: Bound) -> str:
    """Rounded the safe way, so that the figure does do when it is typed in."""
    digits = 15 if bound.quantity.is_probability and value > 1 - 1e-6 else 10
    rounded = Context(digits, ROUND_CEILING if bound.upper else ROUND_FLOOR).create_decimal(Decimal(repr(value)))
    return f"{float(rounded):.15g}"


def _fault(model: PreparedSystem, bound: Bound, best: tuple[float, bool], how: str) -> Fault:
    side, end = ("max", "least") if bound.upper else ("min", "most")
    claim = f"the {end} that would do" if best[1] else f"the {end} found to do"
    place = next(limit.place for limit in model.system.limits if limit.name == bound.name)
    return Fault(
        f"{bound.name} has {side} {figure(bound.value)}, but {claim}{how} is {_figure(best[0], bound)}.", place
    )


def diagnose(failure: NothingFeasible) -> InfeasibleError:
    run, model = failure.run, failure.run.space.prepared
    limits = model.system.limits
    # Only these can be optimised towards their bound.
    movable = [bound for bound in model.bounds if bound.caps_loss]
    seconds = min(20.0, model.system.algorithm.parameters.get("time_limit") or 20.0) / max(len(movable), 1)

    def met(bound: Bound, value: float) -> bool:
        return value <= bound.value if bound.upper else value >= bound.value

    faults, lead = [], "Relax this limit:"
    for bound in movable:
        if best := _best(model, bound, _without(limits, bound), seconds):
            if met(bound, best[0]):
                return InfeasibleError(
                    "the search found no feasible design, but there is one. Try --algorithm auto, or a larger budget."
                )
            faults.append(_fault(model, bound, best, ", with the other limits as they are," * (len(model.bounds) > 1)))
    if len(faults) > 1:
        lead = "The limits conflict. Relax any one of these:"
    if not faults:
        lead = "Relax each of these:"
        for bound in movable if len(model.bounds) > 1 else ():
            if (best := _best(model, bound, (), seconds)) and not met(bound, best[0]):
                faults.append(_fault(model, bound, best, ", even with no other limit,"))
        most = dict(zip(model.system.resource_names, run.space.additive.most[1:].tolist(), strict=False))
        for bound in model.bounds:
            if (
                not bound.upper
                and not bound.exact
                and bound.name not in model.pooled
                and most.get(bound.name, bound.value) < bound.value
            ):
                faults.append(_fault(model, bound, (most[bound.name], False), ""))
    if not faults:
        closest = run.archive.closest[0] if run.archive.closest else run.space.upper[None] // 2
        excess = run.space.score(closest).excess[0]
        lead = "The limits conflict. The nearest design found misses these:"
        faults = [
            Fault(f"{bound}, by {miss:.3%}") for bound, miss in zip(model.bounds, excess, strict=True) if miss > 0
        ]
    head = "no design meets the limits." if failure.proven else "no design that meets the limits was found."
    return InfeasibleError("\n".join([f"{head} {lead}", *(f"  {fault}" for fault in faults)]))
