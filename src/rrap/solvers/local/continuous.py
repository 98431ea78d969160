"""Local search with decision variables: polish, and moves between neighbouring unit counts."""

from __future__ import annotations

import numpy as np

from rrap.arrays import Floats
from rrap.options.dominance import evenly
from rrap.scoring.space import SearchSpace
from rrap.solvers.local.polish import polish
from rrap.solvers.state.archive import RESOLUTION
from rrap.solvers.state.run import SearchRun

_TRIES = 3
"""Polishes of the same options, from different starts, since the variables can have several optima."""


def neighbours(space: SearchSpace, genes: Floats, most: int, rng: np.random.Generator) -> Floats:
    """Designs with one subsystem at a near size or option, or with one a size up and another a size down."""
    moves: list[tuple[int, int, int]] = []
    for subsystem in rng.permutation(space.subsystems)[:most].tolist():
        units, pick = space.units(subsystem), int(genes[subsystem])
        sizes = np.searchsorted(np.unique(units), units)
        for change in (-1, 0, 1):
            options = np.flatnonzero((sizes == sizes[pick] + change) & (np.arange(len(units)) != pick))
            moves += [(subsystem, option, change) for option in rng.permutation(options)[:3]]
    table = np.array(moves, int).reshape(-1, 3)
    ups, downs = (rng.permutation(np.flatnonzero(table[:, 2] == change))[:30] for change in (1, -1))
    pairs = np.array([(up, down) for up in ups for down in downs if table[up, 0] != table[down, 0]], int).reshape(-1, 2)
    singles = rng.permutation(len(table))[: most if not len(pairs) else max(most // 2, most - len(pairs))]
    chosen = np.vstack([np.column_stack([singles, singles]), rng.permutation(pairs)])[:most]
    found = np.tile(genes, (len(chosen), 1))
    for move in chosen.T:
        found[np.arange(len(found)), table[move, 0]] = table[move, 1]
    return found


def _batch(run: SearchRun) -> int:
    """How many designs to polish at once: fewer where each costs more, or where evaluations are rationed."""
    variables = run.space.system.variables
    quick = run.space.prepared.is_quick_to_vary
    size = (20_000 if quick else 500) // (len(variables) * run.space.subsystems)
    return int(max(min(size, 800, run.budget // (100 * len(variables))), 8))


def improve_optimum(run: SearchRun, population: Floats) -> Floats:
    """Polishes the population, then the neighbours of the best, for as long as that finds better."""
    space, first, batch = run.space, run.space.subsystems, min(_batch(run), 120)
    # Each row: genes, objective, polishes so far, and whether its neighbours were tried.
    known = {row[:first].tobytes(): row for row in run.memory.get("polished", np.zeros((0, 0))).copy()}

    def visit(candidates: Floats) -> None:
        fresh = {g[:first].tobytes(): g for g in candidates[::-1]}
        todo = [g for key, g in reversed(fresh.items()) if key not in known or known[key][-2] < _TRIES][:batch]
        if todo:
            for genes, value in zip(*polish(run, np.array(todo), 0, 1e-5), strict=True):
                row = known.setdefault(genes[:first].tobytes(), np.append(genes, [np.inf, 0, 0]))
                row[-2] += 1
                if value < row[-3]:
                    row[-1] *= value > row[-3] - 1e-4 * abs(value)
                    row[:-2] = *genes, value

    visit(population)
    for _ in range(10):
        leaders = [row for row in sorted(known.values(), key=lambda row: row[-3])[:4] if not row[-1]]
        if not leaders:
            break
        for row in leaders:
            row[-1] = 1
        visit(np.vstack([neighbours(space, row[:-3], batch // len(leaders), run.rng) for row in leaders]))
    ranked = np.array(sorted(known.values(), key=lambda row: row[-3])[:5000])
    run.memory["polished"] = ranked
    if len(run.archive) and not run.archive.explored[0]:
        polish(run, np.vstack([run.archive.genes, ranked[:3, :-3]]), 0, 1e-10)
        run.archive.explored[:] = True
    return ranked[:5, :-3]


def improve_front(run: SearchRun, population: Floats) -> None:
    """Polishes under caps on the other objectives: at the ends, at a few budgets, and across the gaps."""
    space, archive, rng, batch = run.space, run.archive, run.rng, _batch(run)
    names = space.system.objectives
    lead = space.prepared.lead.name
    main = names.index(lead) if lead in names else 0
    if not len(archive):
        polish(run, population[:batch], main, 1e-3)
        return

    def capped(genes: Floats, objectives: Floats, tolerance: float) -> None:
        caps = objectives.copy()
        caps[:, main] = np.inf
        polish(run, genes, main, tolerance, caps)

    for column in range(len(names)):
        end = archive.scores.objectives[:, column].argmin()
        if not archive.explored[end]:
            if column != main:
                polish(run, neighbours(space, archive.genes[end], min(30, batch), rng), column, 1e-3)
                end = archive.scores.objectives[:, column].argmin()
            polish(run, archive.genes[[end]], column, 1e-9)
            archive.explored[archive.scores.objectives[:, column].argmin()] = True

    genes, objectives = archive.genes, archive.scores.objectives.copy()
    anchors = np.append(objectives[:, main].argmin(), rng.permutation(len(genes))[: batch // 40])
    objectives[anchors[0]] = np.inf
    starts = [np.vstack([genes[[row]], neighbours(space, genes[row], min(30, batch), rng)]) for row in anchors]
    strangers = population[rng.permutation(len(population))[: batch // 10]]
    budgets = [
        np.repeat(objectives[anchors], list(map(len, starts)), axis=0),
        objectives[rng.integers(len(genes), size=len(strangers))],
    ]
    capped(np.vstack([*starts, strangers]), np.vstack(budgets), 1e-3)

    genes, objectives = archive.genes, archive.scores.objectives
    waiting = rng.permutation(np.flatnonzero(~archive.explored))[: batch // 2]
    waiting = waiting[~np.isin(waiting, objectives.argmin(axis=0))]
    archive.explored[waiting] = True
    sources, budgets = [waiting], [objectives[waiting]]
    if len(names) == 2:
        order = np.argsort(objectives[:, main])
        step = (
            2 * RESOLUTION
            if space.prepared.objectives[main].logarithmic
            else np.ptp(objectives[:, main]) / 1000 + 1e-300
        )
        counts = np.minimum(np.diff(objectives[order, main]) / step, 100).astype(int)
        gaps = evenly(np.repeat(np.arange(len(counts)), counts), batch)
        ends = order[gaps], order[gaps + 1]
        sources.append(np.where(rng.random(len(gaps)) < 0.5, *ends))
        budgets.append(objectives[ends[0]] + rng.random((len(gaps), 1)) * (objectives[ends[1]] - objectives[ends[0]]))
    if len(rows := np.concatenate(sources)):
        capped(genes[rows], np.vstack(budgets), 1e-3)
