"""When a chain of exponential units fails. Nothing is subtracted, so tiny probabilities keep their digits."""

import math
from functools import lru_cache

import numpy as np

from rrap.arrays import Floats
from rrap.errors import InputError
from rrap.kernels.chain import Moves, leaving_rates, poisson_weights, uniformised
from rrap.units.arrangement import Arrangement, Changeover
from rrap.units.batch import Batch
from rrap.units.methods.chain import Chain, State, build_chain
from rrap.units.outcome import Outcome

_FEW_EVENTS = 2048
"""Up to about this many, events are followed one by one. Past it, squaring a matrix is quicker."""
_MOST_SQUARED_STATES = 6000
_ROWS_TIMES_AGES = 2_000_000
"""Bounds the memory of one pass."""


@lru_cache(maxsize=512)
def _chain_of_one(option: State, arrangement: Arrangement, changeover: Changeover) -> Chain:
    return build_chain([option], arrangement, changeover)


def _chain(options: list[State], arrangement: Arrangement, changeover: Changeover) -> Chain:
    """A single option is kept, since it comes again with other rates."""
    if len(options) > 1:
        return build_chain(options, arrangement, changeover)
    return _chain_of_one(options[0], arrangement, changeover._replace(wear=float(changeover.wear > 0)))


def _moves(chain: Chain, rates: Floats) -> Moves:
    """`rates` is that of each type, and last the switch's."""
    return chain.starts, chain.targets, chain.weights * rates[chain.causes]


def _events_needed(mean: float, depth: int) -> int:
    """So many that the rest of the Poisson sum is lost in the rounding, however small the sum is."""
    return int(depth + mean + 10 * math.sqrt(mean) + 30)


def _by_squaring(chain: Chain, rates: Floats, ages: Floats) -> Outcome:
    """(ages,), for one option whose rates lie far apart.

    The transition matrix of the mean time between events is squared again and again, and each age takes those
    powers that its binary digits name. The diagonal is known exactly, which keeps errors from compounding.
    """
    moves = _moves(chain, rates)
    leaving, _, _ = leaving_rates(moves)
    states = len(leaving)
    if states > _MOST_SQUARED_STATES:
        raise InputError(
            f"units in standby pass through {states:,} states, at failure rates that lie too far apart to compute. "
            "Use fewer units or component types in the subsystem."
        )
    pace = leaving.max()
    event = np.diag(1 - leaving / pace)
    np.add.at(event, (np.repeat(np.arange(states), np.diff(chain.starts)), chain.targets), moves[2] / pace)

    remainder, whole = np.modf(ages * pace)
    # The Poisson probability of 180 events has underflowed.
    weights = poisson_weights(np.append(remainder, 1.0), min(_events_needed(1, chain.depths.max()), 180))
    power = np.eye(states)
    transitions = np.zeros((states, states))
    reached = np.zeros((len(ages), states))
    for weight in weights:
        reached += weight[:-1, None] * power[chain.origins[0]]
        transitions += weight[-1] * power
        power = power @ event

    span = 1 / pace
    while whole.any():
        np.fill_diagonal(transitions, np.exp(-leaving * span))
        odd = whole % 2 == 1
        reached[odd] = reached[odd] @ transitions
        transitions = transitions @ transitions
        whole = np.floor(whole / 2)
        span *= 2
    return Outcome(reached[:, 0], reached[:, 1:].sum(axis=1))


def _absorbed(options: list[State], rules: tuple[Arrangement, Changeover], rates: Floats, ages: Floats) -> Outcome:
    """(options, ages), for options that share their `rates`."""
    chain = _chain(options, *rules)
    starts, targets, move_rates = _moves(chain, rates)
    leaving, fastest, slowest = leaving_rates((starts, targets, move_rates))
    depths = chain.depths[chain.origins, None]
    result = Outcome.certain_failure(len(options), len(ages))
    # Elsewhere the chance of surviving is below 1e-25.
    unknown = slowest[chain.origins, None] * ages < depths + 11 * np.sqrt(depths) + 60

    # The pace of an option's events is its own, so its result does not depend on the others.
    paces = 2.0 ** np.ceil(np.log2(np.maximum(fastest[chain.origins], 1e-300)))
    for pace in np.unique(paces[unknown.any(axis=1)]):
        rows = np.flatnonzero((paces == pace) & unknown.any(axis=1))
        depth = int(depths[rows].max())
        few_events = pace * ages <= _FEW_EVENTS + 8 * depth
        columns = np.flatnonzero(few_events & unknown[rows].any(axis=0))
        if len(columns):
            means = pace * ages[columns]
            weights = poisson_weights(means, _events_needed(means.max(), depth))
            found = uniformised((starts, targets, move_rates / pace), 1 - leaving / pace, chain.origins[rows], weights)
            result.put(np.ix_(rows, columns), Outcome(*found))
            unknown[np.ix_(rows, columns)] = False

    for row in np.flatnonzero(unknown.any(axis=1)):
        own = _chain([options[row]], *rules)
        result.put((row, unknown[row]), _by_squaring(own, rates, ages[unknown[row]]))
    return result


def chain_outcome(arrangement: Arrangement, batch: Batch, ages: Floats) -> Outcome:
    """(rows, ages), for rows whose units are all exponential."""
    result = Outcome.certain_failure(len(batch), len(ages))
    _, exposures = batch.gamma
    chunk = max(_ROWS_TIMES_AGES // len(ages), 1)
    for alike in batch.alike(np.arange(len(batch))):
        changeover = Changeover.of(batch.switch, batch.switch_wear[alike[0]])
        rates = np.append(exposures[alike[0] % len(exposures)], changeover.wear)
        for rows in np.split(alike, range(chunk, len(alike), chunk)):
            options = list(map(State.of, batch.active[rows].tolist(), batch.spares[rows].tolist()))
            result.put(rows, _absorbed(options, (arrangement, changeover), rates, ages))
    return result
