"""Local search with decision variables: polish, and moves between neighbouring unit counts."""

from __future__ import annotations

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.options.dominance import evenly
from rrap.solvers.local.neighbours import neighbours
from rrap.solvers.local.polish import polish
from rrap.solvers.state.archive import RESOLUTION
from rrap.solvers.state.run import SearchRun

_TRIES = 3
"""Polishes of the same options, from different starts, since the variables can have several optima."""


def _batch(run: SearchRun) -> int:
    """How many designs to polish at once: fewer where each costs more, or where evaluations are rationed."""
    variables = run.space.system.variables
    quick = run.space.prepared.is_quick_to_vary
    size = (20_000 if quick else 500) // (len(variables) * run.space.subsystems)
    return int(max(min(size, 800, run.budget // (100 * len(variables))), 8))


# A polished design is a row of its genes and then these, which is how a checkpoint holds it.
_GENES = slice(-3)
_OBJECTIVE = -3
_POLISHES = -2
_EXPLORED = -1


class _Polished:
    """The best variables found so far for each choice of options."""

    def __init__(self, run: SearchRun, batch: int) -> None:
        self._run = run
        self._batch = batch
        self._rows = {self._key(row): row for row in run.memory.get("polished", np.zeros((0, 0))).copy()}

    def _key(self, genes: Floats) -> bytes:
        return genes[: self._run.space.subsystems].tobytes()

    def _is_due(self, key: bytes) -> bool:
        return key not in self._rows or self._rows[key][_POLISHES] < _TRIES

    def visit(self, candidates: Floats) -> None:
        """Polishes a batch of the candidates: the first with each choice of options, unless that is worn out."""
        distinct = {self._key(genes): genes for genes in candidates[::-1]}
        due = [genes for key, genes in reversed(distinct.items()) if self._is_due(key)][: self._batch]
        if not due:
            return
        for genes, value in zip(*polish(self._run, np.array(due), 0, 1e-5), strict=True):
            row = self._rows.setdefault(self._key(genes), np.append(genes, [np.inf, 0, 0]))
            row[_POLISHES] += 1
            if value < row[_OBJECTIVE]:
                slight_gain = value > row[_OBJECTIVE] - 1e-4 * abs(value)
                if not slight_gain:
                    row[_EXPLORED] = 0
                row[_GENES] = genes
                row[_OBJECTIVE] = value

    def best(self, count: int) -> list[Floats]:
        """The rows themselves, not copies."""
        return sorted(self._rows.values(), key=lambda row: row[_OBJECTIVE])[:count]


def improve_optimum(run: SearchRun, population: Floats) -> Floats:
    """Polishes the population, then the neighbours of the best, for as long as that finds better."""
    batch = min(_batch(run), 120)
    polished = _Polished(run, batch)
    polished.visit(population)
    for _ in range(10):
        leaders = [row for row in polished.best(4) if not row[_EXPLORED]]
        if not leaders:
            break
        for row in leaders:
            row[_EXPLORED] = 1
        each = batch // len(leaders)
        polished.visit(np.vstack([neighbours(run.space, row[_GENES], each, run.rng) for row in leaders]))
    ranked = np.array(polished.best(5000))
    run.memory["polished"] = ranked
    if len(run.archive) and not run.archive.explored[0]:
        polish(run, np.vstack([run.archive.genes, ranked[:3, _GENES]]), 0, 1e-10)
        run.archive.explored[:] = True
    return ranked[:5, _GENES]


def _polish_within(run: SearchRun, genes: Floats, main: int, budgets: Floats) -> None:
    """Minimises objective `main`, with the others capped at `budgets` (designs, objectives)."""
    caps = budgets.copy()
    caps[:, main] = np.inf
    polish(run, genes, main, 1e-3, caps)


def _polish_ends(run: SearchRun, main: int, batch: int) -> None:
    """Improves the best design in each objective, unless that has been tried."""
    archive = run.archive

    def end(column: int) -> int:
        return int(archive.scores.objectives[:, column].argmin())

    for column in range(len(run.space.system.objectives)):
        if archive.explored[end(column)]:
            continue
        if column != main:
            polish(run, neighbours(run.space, archive.genes[end(column)], min(30, batch), run.rng), column, 1e-3)
        polish(run, archive.genes[[end(column)]], column, 1e-9)
        archive.explored[end(column)] = True


def _try_other_options(run: SearchRun, population: Floats, main: int, batch: int) -> None:
    """At the budgets of a few designs of the front, polishes their neighbours and some of the population."""
    genes = run.archive.genes
    objectives = run.archive.scores.objectives.copy()
    anchors = np.append(objectives[:, main].argmin(), run.rng.permutation(len(genes))[: batch // 40])
    objectives[anchors[0]] = np.inf
    starts = [np.vstack([genes[[row]], neighbours(run.space, genes[row], min(30, batch), run.rng)]) for row in anchors]
    strangers = population[run.rng.permutation(len(population))[: batch // 10]]
    budgets = [
        np.repeat(objectives[anchors], list(map(len, starts)), axis=0),
        objectives[run.rng.integers(len(genes), size=len(strangers))],
    ]
    _polish_within(run, np.vstack([*starts, strangers]), main, np.vstack(budgets))


def _gaps(run: SearchRun, main: int, batch: int) -> tuple[Ints, Floats]:
    """For two objectives: rows of the front beside its gaps, and random budgets (rows, 2) inside them."""
    objectives = run.archive.scores.objectives
    order = np.argsort(objectives[:, main])
    if run.space.prepared.objectives[main].logarithmic:
        step = 2 * RESOLUTION
    else:
        step = np.ptp(objectives[:, main]) / 1000 + 1e-300
    counts = np.minimum(np.diff(objectives[order, main]) / step, 100).astype(int)
    gaps = evenly(np.repeat(np.arange(len(counts)), counts), batch)
    before = order[gaps]
    after = order[gaps + 1]
    rows = np.where(run.rng.random(len(gaps)) < 0.5, before, after)
    shares = run.rng.random((len(gaps), 1))
    return rows, objectives[before] + shares * (objectives[after] - objectives[before])


def _fill_in(run: SearchRun, main: int, batch: int) -> None:
    """Polishes designs of the front that have not been, and new ones across its gaps."""
    archive = run.archive
    objectives = archive.scores.objectives
    rows = run.rng.permutation(np.flatnonzero(~archive.explored))[: batch // 2]
    rows = rows[~np.isin(rows, objectives.argmin(axis=0))]
    archive.explored[rows] = True
    budgets = objectives[rows]
    if objectives.shape[1] == 2:
        gap_rows, gap_budgets = _gaps(run, main, batch)
        rows = np.concatenate([rows, gap_rows])
        budgets = np.vstack([budgets, gap_budgets])
    if len(rows):
        _polish_within(run, archive.genes[rows], main, budgets)


def improve_front(run: SearchRun, population: Floats) -> None:
    """Polishes under caps on the other objectives: at the ends, at a few budgets, and across the gaps."""
    batch = _batch(run)
    names = run.space.system.objectives
    lead = run.space.prepared.lead.name
    main = names.index(lead) if lead in names else 0
    if not len(run.archive):
        polish(run, population[:batch], main, 1e-3)
        return
    _polish_ends(run, main, batch)
    _try_other_options(run, population, main, batch)
    _fill_in(run, main, batch)
