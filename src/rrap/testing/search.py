"""Suites for algorithms and their parts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar
from unittest import SkipTest

import numpy as np

from rrap import api
from rrap.arrays import Floats
from rrap.model import Front, Spec, System
from rrap.plugins import search
from rrap.plugins.space import Context
from rrap.solvers.evolutionary import calls
from rrap.solvers.plugin_run import PluginRun
from rrap.solvers.recheck import BEATEN
from rrap.solvers.state.run import SearchRun
from rrap.testing.base import Suite, check_front, sample_systems

_ONE, _TWO = ["reliability"], ["reliability", "cost"]


def _same(first: Front, second: Front) -> None:
    assert list(first.designs) == list(second.designs), "the same seed gave another front: use only the given rng"


class _Part(Suite):
    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        """Calls the plugin through the checks of shape and NaN that a search applies."""
        raise NotImplementedError

    def _cases(self) -> Iterator[tuple[Floats, SearchRun, Context]]:
        for system in (*sample_systems(_ONE), *sample_systems(_TWO)):
            for size, generation in ((1, 0), (7, 5), (20, 10)):
                run = PluginRun(system, search.Algorithm())
                genes = run.space.random(size, run.rng)
                run.evaluate(genes)
                yield genes, run, run.context(generation, 10)

    def test_shapes_and_seeding(self) -> None:
        for first, second in zip(self._cases(), self._cases(), strict=True):
            np.testing.assert_equal(self._apply(*first), self._apply(*second), "use only the given rng")

    def test_designs_are_valid_and_within_bounds(self) -> None:
        for system in (*sample_systems(_ONE), *sample_systems(_TWO)):
            settings = {self._base.kind: self.plugin, "population": 20, "generations": 4}
            fronts = [api.search(replace(system, algorithm=Spec("nsga2", settings))) for _ in range(2)]
            check_front(fronts[0])
            _same(*fronts)


class SamplingSuite(_Part):
    _base = search.Sampling

    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        return calls.sample(self.plugin, len(genes), replace(context, best=None))


class SelectionSuite(_Part):
    _base = search.Selection

    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        return [calls.select(self.plugin, np.linspace(0, spread, len(genes)), 9, context) for spread in (0.0, 9.0)]

    def test_does_not_prefer_the_worst(self) -> None:
        chosen = calls.select(self.plugin, np.arange(10.0), 2000, next(self._cases())[2])
        assert chosen.mean() < 4.8, "a smaller standing is better"


class CrossoverSuite(_Part):
    _base = search.Crossover

    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        return calls.cross(self.plugin, genes, genes[::-1], context)


class MutationSuite(_Part):
    _base = search.Mutation

    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        return calls.mutate(self.plugin, genes, context)


class RepairSuite(_Part):
    _base = search.Repair

    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        return calls.repair(self.plugin, genes, context)

    def test_leaves_feasible_designs_feasible(self) -> None:
        for genes, run, context in self._cases():
            before, after = run.space.score(genes), run.space.score(self._apply(genes, run, context))
            assert after.feasible[before.feasible].all(), "the repair broke a design that met its limits"


class LocalSearchSuite(_Part):
    _base = search.LocalSearch

    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        return calls.improve(self.plugin, genes, run)


class ConstraintHandlerSuite(_Part):
    _base = search.ConstraintHandler

    def _apply(self, genes: Floats, run: SearchRun, context: Context) -> Any:
        return calls.handle(self.plugin, run.space.score(calls.repair(self.plugin, genes, context)), context)

    def test_does_not_reward_a_violation(self) -> None:
        for genes, run, context in self._cases():
            twins = run.space.score(genes[[0, 0]])
            if twins.excess.size:
                twins.excess[:] = [[-1.0], [0.5]]
                objectives, violation = calls.handle(self.plugin, twins, context)
                assert violation[0] == 0, "a feasible design was given a violation"
                assert violation[1] > 0 or (objectives[1] >= objectives[0]).all(), "breaking a limit paid off"


class AlgorithmSuite(Suite):
    _base = search.Algorithm
    objectives: ClassVar[list[str]] = _ONE
    """Of the systems that it is tried on."""
    budget: ClassVar[int] = 1500

    def systems(self) -> list[System]:
        """Override this for an algorithm that takes only some systems."""
        return sample_systems(self.objectives)

    def _solve(self, system: System, **settings: Any) -> Front:
        with self._registered() as spec:
            return api.search(replace(system, algorithm=Spec(spec.type, {**spec.parameters, **settings})))

    def test_designs_are_valid_seeded_and_within_budget(self) -> None:
        for system in self.systems():
            front, again = (self._solve(system, evaluations=self.budget, seed=3) for _ in range(2))
            check_front(front)
            _same(front, again)
            assert front.proven or front.evaluations <= self.budget, "it went over its budget of evaluations"

    def test_claims_no_false_proof(self) -> None:
        fronts = [self._solve(system, evaluations=self.budget) for system in self.systems()]
        withdrawn = [note for front in fronts for note in front.notes if BEATEN in note]
        assert not withdrawn, withdrawn[0]
        if not any(front.proven for front in fronts):
            raise SkipTest("it claims no proof")
        for front in (front for front in fronts if front.proven):
            assert not front.system.variables, "a proof was claimed over continuous variables"
            exact = api.optimize(replace(front.system, algorithm=Spec("exact")))
            np.testing.assert_allclose(front.unreliability, exact.unreliability, rtol=1e-9)
