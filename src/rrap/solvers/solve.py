"""Runs a system's algorithm, and turns its archive into a front."""

from __future__ import annotations

import math
import os
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from rrap import signals
from rrap.errors import InfeasibleError, PluginError, RrapWarning
from rrap.model import Front, Interrupted, System
from rrap.plugins.create import create
from rrap.plugins.guard import blame
from rrap.plugins.registry import current
from rrap.plugins.search import Algorithm, Proof
from rrap.scoring.space import Designs
from rrap.solvers.recheck import BEATEN, better_neighbours
from rrap.solvers.state.run import Run, Stop

_FAINT = 0.001


class NothingFeasible(InfeasibleError):
    """Raised bare by `solve`; `diagnose` finds the limit at fault."""

    def __init__(self, run: Run, proven: bool) -> None:
        super().__init__("no feasible design was found")
        self.run, self.proven = run, proven


@contextmanager
def _interruptible() -> Iterator[None]:
    """A signal that would raise KeyboardInterrupt asks the run to stop, since a kernel's call can lose an exception."""
    with signals.postponed(signals.handled_by(signal.default_int_handler)):
        yield


def _start(system: System, settings: Algorithm, started: float) -> Run:
    """While the option tables are built there is no design to lose, so a signal need not wait."""
    try:
        with signals.at_once():
            return Run(system, settings, started)
    except KeyboardInterrupt:
        raise Interrupted from None


def _gap(run: Run) -> float | None:
    scores, objectives = run.archive.scores, run.space.system.objectives
    if run.floor is None or len(objectives) > 1:
        return None
    value, floor = float(scores.objectives[0, 0]), run.floor
    size = abs(value)
    if objectives == ("reliability",):
        q, r = float(scores.unreliability[0]), float(scores.reliability[0])
        value, floor, size = (q, -math.expm1(-floor), q) if q < r else (-r, -math.exp(-floor), r)
    return max(value - floor, 0.0) / size if size else None


def _front(run: Run, settings: Algorithm, proof: Proof, seconds: float) -> Front:
    system, scores = run.space.system, run.archive.scores
    by = sorted(range(len(system.objectives)), key=lambda k: system.objectives[k] in ("reliability", "mttf"))
    order = np.lexsort(scores.objectives[:, by[::-1]].T)
    scores = scores.take(order)
    return Front(
        system=system,
        designs=Designs(run.space, run.archive.genes[order]),
        reliability=scores.reliability,
        unreliability=scores.unreliability,
        resources=dict(zip(system.resource_names, scores.resources.T, strict=True)),
        mttf=scores.mttf if system.uses_mttf else None,
        algorithm=run.algorithm_name,
        seed=settings.seed,
        proven=proof.proven,
        gap=0.0 if proof.proven else _gap(run) if proof.gap is None else proof.gap,
        evaluations=int(run.evaluations),
        seconds=seconds,
        notes=tuple(run.notes),
    )


def _lost_digits(run: Run) -> bool:
    """Whether a limit on reliability is so low that it hangs on digits that an unreliability near 1 has lost."""
    low_limit = any(bound.name == "reliability" and bound.value < _FAINT for bound in run.space.prepared.bounds)
    return low_limit and bool((run.space.additive.unreliability > 1 - _FAINT).any())


def _upheld(run: Run, proof: Proof) -> Proof:
    """What is left of an algorithm's claim once it has been checked."""
    space, archive = run.space, run.archive
    if not space.complete:
        searched = [
            s.name for s, table in zip(space.system.subsystems, space.tables, strict=True) if not table.complete
        ]
        why = (
            f"the options of {', '.join(searched[:5])}{' and others' * (len(searched) > 5)} were searched, "
            "not all listed. A lower max_units or fewer component types would allow one."
        )
    elif not proof.proven:
        return proof
    elif _lost_digits(run):
        why = f"reliabilities below {_FAINT} lose digits, and the limit on reliability is as low as that."
    elif len(archive) and len(better := better_neighbours(space, archive.genes, archive.scores, int(run.evaluations))):
        run.offer(better)
        why = f"{run.algorithm_name} claimed one, but {BEATEN}."
        warnings.warn(f"the proof is withdrawn: {why} Please report this to its authors.", RrapWarning, stacklevel=2)
    else:
        return proof
    run.floor = None
    run.notes.append(f"No proof: {why}")
    return Proof()


@_interruptible()
def solve(
    system: System, checkpoint: str | None = None, watch: Callable[[Run, float | None], None] | None = None
) -> Front:
    started, settings = time.monotonic(), create(Algorithm, system.algorithm)
    run = _start(system, settings, started)
    run.checkpoint, run.watch = checkpoint, watch or run.watch
    if run.space.additive.hopeless:
        raise NothingFeasible(run, proven=run.space.complete)

    proof = None
    with blame(settings), suppress(Stop):
        proof = settings.solve(run)
    if not isinstance(proof, Proof | None):
        raise PluginError(f"{current().describe(settings)} returned {type(proof).__name__}, not a Proof or None.")
    proof = _upheld(run, proof or Proof())
    if checkpoint and not os.path.exists(checkpoint) and not run.checkpoint_failed:
        run.notes.append("No checkpoint was written: only nsga2, nsga3 and ga write one, after each generation.")
    if run.interrupted:
        proof = Proof(gap=proof.gap)
        run.notes.append("Interrupted: this is the best so far.")
    elif run.halted and not proof.proven:
        run.notes.append("Stopped at the time limit: this is the best so far.")
    front = _front(run, settings, proof, time.monotonic() - started) if len(run.archive) else None
    if run.interrupted:
        raise Interrupted(front)
    if front is None:
        raise NothingFeasible(run, proof.proven)
    return front
