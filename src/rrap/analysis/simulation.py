"""A Monte Carlo check. It draws lives and walks the structure as written, with no kernel and no diagram."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrap.arrays import Bools
from rrap.model import Block, Design, Network, Structure, System
from rrap.plugins.guard import blame, checked, probabilities
from rrap.plugins.models import Group, Redundancy
from rrap.prepared.system import PreparedSystem
from rrap.units.options import Options


@dataclass(frozen=True)
class Simulation:
    """`low` and `high` bound the reliability with 95% confidence (Clopper-Pearson), also when no failure is seen."""

    reliability: float
    unreliability: float
    low: float
    high: float
    samples: int
    failures: int
    seed: int
    notes: tuple[str, ...] = ()


def _connected(network: Network, works: Bools) -> Bools:
    everything = np.ones(works.shape[1], bool)

    def up(subsystem: int | None) -> Bools:
        return everything if subsystem is None else works[subsystem]

    reached, spreading = {network.source: up(network.nodes.get(network.source))}, True
    arcs = [(link.start, link.end, link.subsystem) for link in network.links]
    arcs += [] if network.directed else [(end, start, subsystem) for start, end, subsystem in reversed(arcs)]
    while spreading:
        spreading = False
        for start, end, subsystem in arcs:
            if start in reached:
                before = reached.get(end, ~everything)
                reached[end] = before | (reached[start] & up(subsystem) & up(network.nodes.get(end)))
                spreading |= bool((reached[end] != before).any())
    return reached.get(network.target, ~everything)


def _works(structure: Structure, works: Bools) -> Bools:
    if isinstance(structure, Block):
        return np.sum([_works(part, works) for part in structure.parts], axis=0) >= structure.k
    return _connected(structure, works) if isinstance(structure, Network) else works[structure]


def _has_sampler(rule: Redundancy) -> bool:
    return type(rule).sample is not Redundancy.sample


def _survives(rule: Redundancy, group: Group, size: int, rng: np.random.Generator) -> Bools:
    with blame(rule):
        if _has_sampler(rule):
            return checked(rule, rule.sample(group, size, rng), (size,)) > group.time
        return rng.random(size) >= probabilities(rule, rule.unreliability(group), ())


def simulate(system: System, design: Design, samples: int, seed: int) -> Simulation:
    from scipy.special import betaincinv

    values = np.array([[design.variables[variable.name] for variable in system.variables]], float)
    groups, notes = [], dict[str, None]()
    for model in PreparedSystem(system).subsystems:
        option = design.subsystems[model.subsystem.name]
        options = Options.of(model.subsystem, option)
        rule = model.redundancies[options.redundancy[0]]
        groups.append((rule, model.batch(options, values).seen_by(rule).group(0)))
        if not _has_sampler(rule):
            notes[f"{option.redundancy} has no sampler, so its own formula was used and is not checked."] = None

    if others := system.measure_names[1:]:
        notes[f"Only reliability is simulated, and not {' or '.join(others)}."] = None

    rng, failures = np.random.default_rng(seed), 0
    largest = max(len(groups) // 8, *(option.units for option in design.subsystems.values()))
    chunk = min(100_000, 2_000_000 // largest)
    for start in range(0, samples, chunk):
        size = min(chunk, samples - start)
        works = np.array([_survives(rule, group, size, rng) for rule, group in groups])
        failures += size - int(_works(system.structure, works).sum())
    survivors = samples - failures
    low = float(betaincinv(survivors, failures + 1, 0.025)) if survivors else 0.0
    high = float(betaincinv(survivors + 1, failures, 0.975)) if failures else 1.0
    return Simulation(survivors / samples, failures / samples, low, high, samples, failures, seed, tuple(notes))
