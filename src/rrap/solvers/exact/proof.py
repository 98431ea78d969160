"""Chooses the exact method for each part of a structure, and passes what it finds to the archive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rrap.arrays import Floats, Ints
from rrap.measures.quantities import minus_log
from rrap.options.dominance import nondominated
from rrap.scoring.additive import AdditiveTables
from rrap.solvers.exact.combine import combine
from rrap.solvers.exact.effort import Effort, Exhausted
from rrap.solvers.exact.optimum import Relaxation, optimise
from rrap.solvers.exact.prime import Branching
from rrap.solvers.exact.scaling import ScaledTables
from rrap.solvers.exact.sums import ModuleTable, SumLimits, sum_error
from rrap.solvers.state.run import SearchRun
from rrap.structures.modules import Module, decompose

_PATIENCE = 3
"""Slices of branch and bound before a heuristic is asked for designs to beat."""


def _loss(q: Floats, parallel: bool) -> Floats:
    """What adds up: the log of the unreliability in parallel, the hazard in series."""
    return np.log(np.maximum(q, 5e-324)) if parallel else minus_log(1 - q, q)


def _unreliability(loss: Floats, parallel: bool) -> Floats:
    return np.exp(loss) if parallel else -np.expm1(-loss)


def _root(additive: AdditiveTables) -> Module:
    """A leading measure that is a plain sum makes every system a series."""
    if additive.diagram:
        return decompose(additive.diagram)
    subsystems = tuple(range(len(additive.starts) - 1))
    return Module("series", subsystems, tuple(Module("single", (index,)) for index in subsystems))


class Prover:
    def __init__(self, run: SearchRun, effort: Effort) -> None:
        self.run, self.effort, self.linear = run, effort, run.space.additive
        self.scaled, self.root = ScaledTables(self.linear), _root(self.linear)
        relevant = set(self.root.subsystems)
        self.idle = [menu for menu in self.scaled.menus if menu.subsystem not in relevant]
        self.parallel = self.root.kind == "parallel"
        self.within_limits = True
        """False once rounding has let through a design that its limits reject: it may have displaced another."""
        if not len(self.linear.axes):
            self.raise_floor(0.0 if self.linear.main else self._least_loss())

    def _least_loss(self) -> float:
        """Of the leading measure, with no limits."""
        if not self.linear.diagram:
            return float(self.linear.least[0])
        q, r = self.linear.diagram.probabilities(np.array([[menu.q.min() for menu in self.scaled.menus]]))
        return float(_loss(q, True)[0] if self.parallel else minus_log(r, q)[0])

    @property
    def doubt(self) -> str | None:
        """Why rounding may have hidden a better design, if it may have."""
        archive = self.run.archive
        if not self.within_limits:
            return "a design lies within rounding of a limit"
        if len(archive) and not self.scaled.resolves(archive.genes.astype(np.int64)):
            return "a resource has a negative amount so large that the others vanish beside it"
        return None

    def raise_floor(self, value: float) -> None:
        main = self.linear.main
        if main:
            steps = math.ceil(min(value, 1e300)) if self.scaled.terms.whole[main] else value
            value = self.scaled.base[main] + self.scaled.unit[main] * steps - self.scaled.noise[main]
        elif self.parallel:
            value = -math.log1p(-math.exp(value)) if value < -1e-15 else 0.0
        self.run.floor = value if self.run.floor is None else max(self.run.floor, value)

    def offer(self, menus: Sequence[ModuleTable], picks: Ints) -> None:
        self.effort.hold(28 * picks.shape[0] * self.run.space.genes)
        step = max(2_000_000 // self.run.space.genes, 1)
        for start in range(0, len(picks), step):
            chosen = picks[start : start + step]
            genes = np.empty((len(chosen), self.run.space.genes))
            for menu, rows in zip(menus, chosen.T, strict=True):
                menu.fill(rows, genes)
            self.within_limits &= bool(self.run.offer(genes).feasible.all())

    def _terms_of(self, module: Module) -> SumLimits:
        """What is asked of a module's sums, whatever the rest of the system uses."""
        terms = self.scaled.terms
        inside = np.sum([self.scaled.menus[s].use.max(axis=0) for s in module.subsystems], axis=0)
        # A huge amount inside the module swallows the small ones outside, so the difference is rounded up.
        error = np.where(terms.whole[1:], 0.0, sum_error(len(self.scaled.menus)))
        outside = np.append(0.0, self.scaled.most[1:] * (1 + error) - inside)
        terms = terms.leaving(np.zeros(len(outside)), outside).first(-np.inf, np.inf)
        # With one objective, any resource may break a tie.
        return replace(terms, less=terms.less | (not len(self.linear.axes)))

    def _menu(self, module: Module) -> ModuleTable:
        if module.kind == "single":
            return self.scaled.menus[module.subsystems[0]]
        terms = self._terms_of(module)
        if module.diagram is None:
            parts, parallel = [self._menu(part) for part in module.parts], module.kind == "parallel"
            if not all(len(part.q) for part in parts):
                return min(parts, key=lambda part: len(part.q))
            sums, picks = combine([np.column_stack([_loss(p.q, parallel), p.use]) for p in parts], terms, self.effort)
            return ModuleTable(_unreliability(sums[:, 0], parallel), sums[:, 1:], parts=parts, picks=picks)
        parts = [self.scaled.menus[s] for s in module.subsystems]
        search = Branching(
            parts,
            module.diagram,
            terms,
            np.flatnonzero(terms.less[1:]),
            prune=not np.isfinite(terms.enough).any(),
        )
        sums, picks = np.zeros((0, len(terms.low))), np.zeros((0, len(parts)), np.int64)
        for q, rows in search.search(self.effort):
            use = np.sum([part.use[chosen] for part, chosen in zip(parts, rows.T, strict=True)], axis=0)
            sums, picks = np.vstack([sums, np.column_stack([q, use])]), np.vstack([picks, rows])
            self.effort.spend(400 * len(sums) * bool(len(q)))
            kept = terms.best(sums) if len(q) else slice(None)
            sums, picks = sums[kept], picks[kept]
        return ModuleTable(sums[:, 0], sums[:, 1:], parts=parts, picks=picks)

    def as_sum(self) -> tuple[list[ModuleTable], list[Floats], SumLimits] | None:
        """The system as parts whose quantities add up; None if one of them cannot meet the limits."""
        menus = [self._menu(part) for part in self.root.parts or (self.root,)]
        if not all(len(menu.q) for menu in menus):
            return None
        losses = [_loss(menu.q, self.parallel) if self.linear.diagram else menu.q for menu in menus]
        lists = [np.column_stack([loss, menu.use]) for loss, menu in zip(losses, menus, strict=True)]
        lists += [np.column_stack([np.zeros(len(menu.q)), menu.use]) for menu in self.idle]
        terms, high = self.scaled.terms, self.scaled.terms.high[0]
        if self.parallel and high < np.inf:
            terms = terms.first(-np.inf, float(_loss(-np.expm1(-np.array([high])), True)[0]))
        return menus + self.idle, lists, terms

    def _branch(self, diagram: Ints) -> None:
        linear, menus, terms = self.linear, self.scaled.menus, self.scaled.terms
        axes = np.array([k - 1 for k in (linear.main, *linear.axes) if k], np.int64)
        tighten = -1 if len(linear.axes) else linear.main - 1
        self._search(Branching(menus, diagram, terms, axes, tighten=tighten))
        if tighten >= 0 and len(terms.low) > 2 and len(self.run.archive):
            # The optimum is proven; this only picks, among equals, the one that uses least of the rest.
            high = terms.high.copy()
            error = 0.0 if terms.whole[linear.main] else sum_error(len(menus))
            high[linear.main] = min(high[linear.main], self._archived_use()[0, tighten] * (1 + error))
            with suppress(Exhausted):
                self._search(Branching(menus, diagram, replace(terms, high=high), axes[:0]))

    def _archived_use(self) -> Floats:
        picks = self.run.archive.genes.astype(int).T
        return np.sum([menu.use[rows] for menu, rows in zip(self.scaled.menus, picks, strict=True)], axis=0)

    def _search(self, search: Branching) -> None:
        archive = self.run.archive
        for slices, (_, picks) in enumerate(search.search(self.effort)):
            self.offer(self.scaled.menus, picks)
            if slices == _PATIENCE:
                self.effort.warm_up()
                if len(archive):
                    # A little worse than they are, so that the search still meets every design that ties.
                    search.learn(self.linear.lead_failures(archive.scores) * (1 + 1e-11) + 1e-320, self._archived_use())

    def optimum(
        self, menus: list[ModuleTable], lists: list[Floats], relaxation: Relaxation, known: float = math.inf
    ) -> None:
        optimise(relaxation, self.effort, lambda picks: self.offer(menus, picks), self.raise_floor, known)
        self._least_among_certain(menus, lists, relaxation.terms)

    def _least_among_certain(self, menus: list[ModuleTable], lists: list[Floats], terms: SumLimits) -> None:
        """Once one part makes success or failure certain, the others only cost, which their losses do not show."""
        archive = self.run.archive
        if self.linear.main or not self.linear.diagram or len(terms.low) == 1 or not len(archive):
            return
        if self.linear.lead_failures(archive.scores)[0] == (0 if self.parallel else 1):
            terms = terms.first(-np.inf, math.log(5e-324) if self.parallel else np.inf)
            relaxation = Relaxation(lists, 1, replace(terms, less=np.ones(len(terms.low), bool)))
            with suppress(Exhausted):
                optimise(relaxation, self.effort, lambda picks: self.offer(menus, picks), lambda _: None)

    def prove(self) -> None:
        if (self.scaled.terms.high[1:] < 0).any():
            return
        if self.root.diagram is not None:
            return self._branch(self.root.diagram)
        if not (parts := self.as_sum()):
            return
        menus, lists, terms = parts
        if not len(self.linear.axes):
            return self.optimum(menus, lists, Relaxation(lists, self.linear.main, terms))
        sums, picks = combine(lists, terms, self.effort)
        objectives = [self.linear.main, *self.linear.axes]
        needless = terms.less.sum() > len(objectives) or np.isfinite(terms.enough).any()
        self.offer(menus, picks[nondominated(sums[:, objectives], sums)] if needless else picks)
