"""When nothing is feasible: which limit is at fault, and the least change to it that would do."""

from __future__ import annotations

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

import numpy as np

from rrap.errors import Fault, InfeasibleError, InputError
from rrap.model import Front, Interrupted, Limit, Spec, System
from rrap.model.probability import figure
from rrap.options.allowance import fewest_units
from rrap.prepared.bounds import Bound
from rrap.prepared.system import PreparedSystem
from rrap.solvers.solve import NothingFeasible, solve
from rrap.solvers.state.run import SearchRun


class _Reached(NamedTuple):
    """The best value found for a quantity, and whether none is better."""

    value: float
    proven: bool

    def meets(self, bound: Bound) -> bool:
        return self.value <= bound.value if bound.upper else self.value >= bound.value


def _without(limits: tuple[Limit, ...], bound: Bound) -> tuple[Limit, ...]:
    """The limits with one side of one lifted."""

    def lifted(limit: Limit) -> Limit:
        return replace(limit, max=None) if bound.upper else replace(limit, min=None)

    return tuple(lifted(limit) if limit.name == bound.name else limit for limit in limits)


def _best(prepared: PreparedSystem, bound: Bound, limits: tuple[Limit, ...], seconds: float) -> _Reached | None:
    """The best value of the bound's quantity under `limits`, and whether that is proven."""
    system = replace(
        prepared.system, objectives=(bound.name,), limits=limits, algorithm=Spec("auto", {"time_limit": seconds})
    )
    try:
        front, capped = _solve_bounded(prepared, system)
    except (InfeasibleError, InputError):
        return None
    except Interrupted:
        # Its front is that of a relaxed problem.
        raise Interrupted from None
    values = front.values[bound.name]
    if bound.quantity.is_probability and bound.slack(front.values)[0] < 0 and values[0] == bound.value:
        # Near 1, a probability that misses its limit can round to it.
        values = np.nextafter(values, float(bound.upper))
    cap_may_bind = capped and (_may_need_more_units(prepared, limits) or bound.quantity.is_measure)
    return _Reached(float(values[0]), front.proven and not cap_may_bind)


def _may_need_more_units(prepared: PreparedSystem, limits: tuple[Limit, ...]) -> bool:
    """Whether any of the limits may call for more units."""
    return any(limit.min is not None or (limit.max is not None and limit.name in prepared.measures) for limit in limits)


def _solve_bounded(prepared: PreparedSystem, system: System) -> tuple[Front, bool]:
    """Lifting a limit may leave the units unbounded; then they get a cap, and the second result says so."""
    try:
        return solve(system), False
    except InputError:
        more = 15 if _may_need_more_units(prepared, prepared.system.limits) else 2
        capped = []
        for subsystem in prepared.subsystems:
            most = subsystem.subsystem.max_units or fewest_units(subsystem) + more
            capped.append(replace(subsystem.subsystem, max_units=most))
        return solve(replace(system, subsystems=tuple(capped))), True


def _figure(value: float, bound: Bound) -> str:
    """Rounded the safe way, so that the figure does do when it is typed in."""
    digits = 15 if bound.quantity.is_probability and value > 1 - 1e-6 else 10
    rounded = Context(digits, ROUND_CEILING if bound.upper else ROUND_FLOOR).create_decimal(Decimal(repr(value)))
    return f"{float(rounded):.15g}"


def _fault(prepared: PreparedSystem, bound: Bound, best: _Reached, how: str) -> Fault:
    side, end = ("max", "least") if bound.upper else ("min", "most")
    claim = f"the {end} that would do" if best.proven else f"the {end} found to do"
    place = next(limit.place for limit in prepared.system.limits if limit.name == bound.name)
    return Fault(
        f"{bound.name} has {side} {figure(bound.value)}, but {claim}{how} is {_figure(best.value, bound)}.", place
    )


def _beyond_reach_alone(prepared: PreparedSystem, movable: list[Bound], seconds: float) -> list[Fault]:
    """The bounds that cannot be met even with no other limit."""
    faults = []
    for bound in movable:
        best = _best(prepared, bound, (), seconds)
        if best and not best.meets(bound):
            faults.append(_fault(prepared, bound, best, ", even with no other limit,"))
    return faults


def _minimums_too_high(run: SearchRun) -> list[Fault]:
    """The lower limits on resources that are above what the largest options use."""
    prepared = run.space.prepared
    most = dict(zip(prepared.system.resource_names, run.space.additive.most[1:].tolist(), strict=False))
    faults = []
    for bound in prepared.bounds:
        if bound.upper or bound.exact or bound.name in prepared.pooled:
            continue
        if most.get(bound.name, bound.value) < bound.value:
            faults.append(_fault(prepared, bound, _Reached(most[bound.name], proven=False), ""))
    return faults


def _misses_of_nearest(run: SearchRun) -> list[Fault]:
    closest = run.archive.closest[0] if run.archive.closest else run.space.upper[None] // 2
    misses = zip(run.space.prepared.bounds, run.space.score(closest).excess[0], strict=True)
    return [Fault(f"{bound}, by {miss:.3%}") for bound, miss in misses if miss > 0]


def _error(failure: NothingFeasible, advice: str, faults: list[Fault]) -> InfeasibleError:
    head = "no design meets the limits." if failure.proven else "no design that meets the limits was found."
    return InfeasibleError("\n".join([f"{head} {advice}", *(f"  {fault}" for fault in faults)]))


def diagnose(failure: NothingFeasible) -> InfeasibleError:
    """Optimises each limited quantity under the other limits; if that finds nothing, under none."""
    prepared = failure.run.space.prepared
    several = len(prepared.bounds) > 1
    # Only these can be optimised towards their bound.
    movable = [bound for bound in prepared.bounds if bound.caps_loss]
    seconds = min(20.0, prepared.system.algorithm.parameters.get("time_limit") or 20.0) / max(len(movable), 1)

    faults = []
    for bound in movable:
        best = _best(prepared, bound, _without(prepared.system.limits, bound), seconds)
        if best is None:
            continue
        if best.meets(bound):
            return InfeasibleError(
                "the search found no feasible design, but there is one. Try --algorithm auto, or a larger budget."
            )
        faults.append(_fault(prepared, bound, best, ", with the other limits as they are," if several else ""))
    if len(faults) == 1:
        return _error(failure, "Relax this limit:", faults)
    if faults:
        return _error(failure, "The limits conflict. Relax any one of these:", faults)

    if several:
        faults = _beyond_reach_alone(prepared, movable, seconds)
    faults += _minimums_too_high(failure.run)
    if faults:
        return _error(failure, "Relax each of these:", faults)
    return _error(
        failure, "The limits conflict. The nearest design found misses these:", _misses_of_nearest(failure.run)
    )
