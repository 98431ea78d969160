"""The generations of a genetic algorithm. pymoo ranks and selects survivors; the operators work on arrays."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.termination import NoTermination

from rrap.arrays import Floats
from rrap.model.scores import Scores
from rrap.options.dominance import nondominated
from rrap.solvers.evolutionary import calls
from rrap.solvers.evolutionary.driver import RunProblem
from rrap.solvers.evolutionary.pymoo_patches import keeping_warning_filters
from rrap.solvers.evolutionary.settings import GeneticSettings
from rrap.solvers.evolutionary.variation import RandomSampling, Tournament
from rrap.solvers.state.checkpoint import Checkpoint, Snapshot
from rrap.solvers.state.run import SearchRun

_NORMALISATION = ("ideal_point", "worst_point", "nadir_point", "extreme_points")


def _standing(data: list[dict[str, Any]], objectives: Floats, violation: Floats) -> Floats:
    """(members,): 0 for the best. Violation counts first, then pymoo's rank or the one objective, then crowding."""
    keys = np.array([(0, item.get("rank", 0), -item.get("crowding", 0)) for item in data], float)
    if objectives.shape[1] == 1:
        keys[:, 1] = objectives[:, 0]
    keys[violation > 0] = 0
    keys[:, 0] = violation
    return np.unique(np.nan_to_num(keys), axis=0, return_inverse=True)[1].ravel().astype(float)


class _Mating(InfillCriterion):
    def __init__(self, evolution: Evolution) -> None:
        super().__init__()
        self.evolution = evolution

    def do(self, *args: Any, **kwargs: Any) -> Any:
        return Population.new(X=self.evolution.breed())


class Evolution:
    """One run of a genetic algorithm. `genes`, `scores` and `standing` are those of the population."""

    def __init__(self, settings: GeneticSettings, run: SearchRun) -> None:
        self.settings = settings
        self.run = run
        space = run.space
        objectives = len(space.system.objectives)
        self.size = settings.population or min(60 + 20 * objectives + 2 * int(math.sqrt(space.genes)), 200)
        bounded = settings.generations or settings.evaluations
        self.generations = settings.generations
        if not bounded:
            self.generations = 300 if settings.local_search else 1000
        usual = 20 + int(math.sqrt(space.genes)) if settings.local_search else 100
        self.patience = settings.patience or (math.inf if bounded else usual)
        self.problem = RunProblem(run, settings.constraint_handler)
        self.context = self.problem.context
        self.genes = np.zeros((0, space.genes))
        self.standing = np.zeros(0)
        self.scores = space.score(self.genes)
        self.generation = 0
        self.stalled = 0
        self.engine: Any = None

    def _new(self, candidates: Floats, *known: Floats) -> Floats:
        """The distinct candidates that are neither in the population nor `known`."""
        seen = {row.tobytes() for row in itertools.chain(self.genes, *known)}
        rows = {row.tobytes(): index for index, row in enumerate(candidates)}
        return candidates[[index for key, index in rows.items() if key not in seen]]

    def _repaired(self, genes: Floats) -> Floats:
        if self.settings.repair:
            genes = calls.repair(self.settings.repair, genes, self.context)
        return calls.repair(self.problem.handler, genes, self.context)

    def breed(self) -> Floats:
        """Offspring that are not in the population; if the space has none left, one that is."""
        settings = self.settings
        context = self.context
        offspring = self.genes[:0]
        for _ in range(3):
            pairs = (self.size + 1) // 2
            parents = calls.select(settings.selection or Tournament(size=1), self.standing, 2 * pairs, context)
            children = self.genes[parents]
            if settings.crossover:
                children = calls.cross(settings.crossover, children[:pairs], children[pairs:], context)
            if settings.mutation:
                children = calls.mutate(settings.mutation, children, context)
            offspring = np.vstack([offspring, self._new(self._repaired(children), offspring)])[: self.size]
            if len(offspring) > 0.8 * self.size:
                break
        return offspring if len(offspring) else self.genes[:1]

    def _first(self) -> Floats:
        sampling = self.settings.sampling or RandomSampling()
        genes = self._new(self._repaired(calls.sample(sampling, self.size, self.context)))
        if len(genes) < self.size:
            more = self._repaired(self.run.space.random(self.size - len(genes), self.run.rng))
            genes = np.vstack([genes, self._new(more, genes)])
        return genes

    def _start(self, genes: Floats) -> Any:
        self.engine = self.settings.engine(
            self.problem.n_obj,
            pop_size=self.size,
            sampling=genes,
            mating=_Mating(self),
            eliminate_duplicates=False,
        )
        self.engine.setup(self.problem, termination=NoTermination())
        self.engine.random_state = self.run.rng
        return self.engine.ask()

    def _survive(self, newcomers: Any, genes: Floats, scores: Scores) -> None:
        """Lets pymoo choose the next population from the present one and the newcomers."""
        genes = np.vstack([self.genes, genes])
        scores = Scores.join([self.scores, scores])
        # A handler may change its mind between generations, so parents are judged again too.
        objectives, violation = calls.handle(self.problem.handler, scores, self.context)
        for row, member in enumerate(itertools.chain(self.engine.pop, newcomers)):
            member.F = objectives[row]
            member.G = violation[row : row + 1]
            member.CV = violation[row : row + 1]
            member.data["row"] = row
        with keeping_warning_filters():
            self.engine.tell(infills=newcomers)
        data = [member.data for member in self.engine.pop]
        rows = np.array([item["row"] for item in data])
        self.genes = genes[rows]
        self.scores = scores.take(rows)
        self.standing = _standing(data, objectives[rows], violation[rows])

    def _mark(self) -> Floats:
        """What progress is judged by: the front's objectives or, until there is one, the least violation."""
        archive = self.run.archive
        if len(archive):
            return archive.scores.objectives
        return np.array([[archive.closest[1] if archive.closest else np.inf]])

    def _gained(self, before: Floats, found_before: bool) -> bool:
        """Whether the archive now has designs, one in 500 or more, that are clearly better than all it had."""
        after = self._mark()
        system = self.run.space.system
        if bool(len(self.run.archive)) != found_before:
            return True
        if np.array_equal(before, after):
            return False
        if after.shape[1] == 1:
            return bool(after[0, 0] < before[0, 0] - 1e-7 * abs(after[0, 0]))
        logarithmic = [quantity.logarithmic for quantity in self.run.space.prepared.objectives]
        spread = np.ptp(after, axis=0)
        # A thinned front cannot show gains finer than its own spacing.
        spacing = spread * len(after) ** (-1 / (len(spread) - 1)) * (len(after) > 2000 and len(spread) > 2)
        slight = (1e-2 if system.variables else 1e-3) * np.where(logarithmic, np.minimum(spread, 1), spread / 10)
        unbeaten = nondominated(np.vstack([before - np.maximum(slight, spacing), after]))
        return bool((unbeaten >= len(before)).sum() > len(after) // 500)

    def _step(self) -> None:
        run = self.run
        settings = self.settings
        self.context = run.context(self.generation, self.generations)
        before = self._mark()
        found_before = bool(len(run.archive))
        newcomers = self.engine.ask() if self.engine else self._start(self._first())
        genes = newcomers.get("X")
        scores = run.evaluate(genes)
        if settings.local_search:
            found = self._new(calls.improve(settings.local_search, np.vstack([self.genes, genes]), run), genes)
            if len(found):
                newcomers = Population.merge(newcomers, Population.new(X=found))
                genes = np.vstack([genes, found])
                scores = Scores.join([scores, run.evaluate(found)])
        self._survive(newcomers, genes, scores)
        self.generation += 1
        self.stalled = 0 if self._gained(before, found_before) else self.stalled + 1

    def _normalisation(self) -> Any:
        return getattr(self.engine.survival, "norm", None)

    def _snapshot(self) -> Snapshot:
        kept = {name: getattr(self._normalisation(), name, None) for name in _NORMALISATION}
        return Snapshot(
            self.generation,
            self.stalled,
            self.genes,
            self.standing,
            {k: v for k, v in kept.items() if v is not None},
        )

    def _resume(self, snapshot: Snapshot) -> None:
        state = self.run.rng.bit_generator.state
        members = self._start(snapshot.genes)
        scores = self.run.space.score(snapshot.genes)
        self._survive(members, snapshot.genes, scores)
        self.engine.pop = members
        self.genes = snapshot.genes
        self.scores = scores
        self.generation = snapshot.generation
        self.stalled = snapshot.stalled
        self.standing = snapshot.standing
        self.run.rng.bit_generator.state = state
        if norm := self._normalisation():
            norm.__init__(self.problem.n_obj)
            vars(norm).update(snapshot.normalisation)

    def evolve(self) -> None:
        """Runs until the generations or the patience are spent. A space that the population can hold is listed."""
        run = self.run
        sizes = self.run.space.upper.astype(int) + 1
        if not run.space.system.variables and math.prod(sizes.tolist()) <= self.size:
            run.evaluate(np.array(list(itertools.product(*map(range, sizes)))))
            return
        checkpoint = Checkpoint(run.checkpoint, run) if run.checkpoint else None
        if checkpoint and (snapshot := checkpoint.load()):
            self._resume(snapshot)
        while self.generation < (self.generations or math.inf) and self.stalled < self.patience:
            self._step()
            if checkpoint and checkpoint.due:
                checkpoint.save(self._snapshot())
        if checkpoint:
            checkpoint.save(self._snapshot())
        if self.stalled >= self.patience:
            run.notes.append(f"Stopped after {self.generation} generations, the last {self.stalled} without a gain.")
