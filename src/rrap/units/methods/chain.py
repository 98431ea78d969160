"""The states that exponential units pass through. A state is itself an option, so options share their states."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.errors import InputError
from rrap.units.arrangement import Arrangement, Changeover

MOST_STATES = 1_000_000
SWITCH = -1
"""The cause of a move that no unit's failure makes."""

Runs = tuple[tuple[int, int], ...]
"""Spares in order, as a type and how many of it follow one another."""


class State(NamedTuple):
    """The units that are left. Once the switch has failed, no spare is."""

    running: tuple[int, ...]
    """Of each type."""
    spares: Runs

    @classmethod
    def of(cls, running: Sequence[int], spares: Sequence[int]) -> State:
        """From the type of each spare, which may be followed by -1."""
        runs = tuple((kind, len(list(run))) for kind, run in itertools.groupby(spares) if kind >= 0)
        return cls(tuple(running), runs)


class _Move(NamedTuple):
    target: State | None
    """None for failure."""
    cause: int
    """The type of the unit that fails, or `SWITCH`."""
    weight: float
    """The rate of the move, as a multiple of its cause's."""


class Chain(NamedTuple):
    """States and moves, numbered as `kernels.chain` takes them."""

    starts: Ints
    targets: Ints
    causes: Ints
    weights: Floats
    depths: Ints
    """(states,): the most moves that it takes to fail."""
    origins: Ints
    """The state in which each option starts."""


def _changed(running: tuple[int, ...], kind: int, change: int) -> tuple[int, ...]:
    return (*running[:kind], running[kind] + change, *running[kind + 1 :])


def _without(spares: Runs, run: int) -> Runs:
    """With one spare fewer in that run."""
    kind, count = spares[run]
    before = spares[:run]
    after = spares[run + 1 :]
    if count > 1:
        return (*before, (kind, count - 1), *after)
    if before and after and before[-1][0] == after[0][0]:
        return (*before[:-1], (after[0][0], before[-1][1] + after[0][1]), *after[1:])
    return before + after


def _unaided(running: tuple[int, ...], arrangement: Arrangement) -> State | None:
    """What running units come to when no spare will join them."""
    count = sum(running)
    if count == 2 and arrangement.drops_one_of_two:
        return State(_changed(running, running.index(2), -1), ())
    return State(running, ()) if count >= arrangement.needed else None


def _moves(state: State, arrangement: Arrangement, changeover: Changeover) -> Iterator[_Move]:
    running, spares = state
    total = sum(running)
    speed = arrangement.speed(total)
    for kind, count in enumerate(running):
        if not count:
            continue
        left = _changed(running, kind, -1)
        if not spares:
            yield _Move(_unaided(left, arrangement), kind, count * speed)
        elif total > arrangement.kept:
            yield _Move(State(left, spares), kind, count * speed)
        else:
            replaced = State(_changed(left, spares[0][0], 1), _without(spares, 0))
            yield _Move(replaced, kind, count * speed * changeover.succeeds)
            yield _Move(_unaided(left, arrangement), kind, count * speed * changeover.fails)

    warm = arrangement.warm_spares if arrangement.dormancy else 0
    for run, (kind, count) in enumerate(spares):
        if warm > 0:
            yield _Move(State(running, _without(spares, run)), kind, min(count, warm) * arrangement.dormancy)
        warm -= count
    if spares and changeover.wear:
        yield _Move(State(running, ()), SWITCH, 1.0)


def build_chain(options: Sequence[State], arrangement: Arrangement, changeover: Changeover) -> Chain:
    """Every state that the options can reach. A state gets its number once all that it leads to have theirs."""
    numbers: dict[State | None, int] = {None: 0}
    starts = [0, 0]
    depths = [0]
    targets: list[int] = []
    causes: list[int] = []
    weights: list[float] = []
    waiting = list(reversed(options))
    while waiting:
        state = waiting.pop()
        if state in numbers:
            continue
        moves = [move for move in _moves(state, arrangement, changeover) if move.weight]
        unnumbered = [move.target for move in moves if move.target and move.target not in numbers]
        if unnumbered:
            waiting += [state, *unnumbered]
            continue
        numbers[state] = len(numbers)
        if len(numbers) > MOST_STATES:
            raise InputError(
                f"unlike units in standby pass through more than {MOST_STATES:,} states. "
                "Use fewer component types in the subsystem, or spares of one type."
            )
        reached = [numbers[move.target] for move in moves]
        targets += reached
        causes += [move.cause for move in moves]
        weights += [move.weight for move in moves]
        starts.append(len(targets))
        depths.append(1 + max((depths[target] for target in reached), default=0))
    origins = np.array([numbers[option] for option in options])
    return Chain(
        np.array(starts), np.array(targets, int), np.array(causes, int), np.array(weights), np.array(depths), origins
    )
