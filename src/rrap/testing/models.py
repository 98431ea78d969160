"""Suites for lifetimes and redundancy types."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar
from unittest import SkipTest

import numpy as np

from rrap import api
from rrap.model import Switch
from rrap.plugins.models import Group, Lifetime, Redundancy
from rrap.testing.base import Suite, check_front, registered, sample_systems
from rrap.units.counts import active_counts
from rrap.units.lives.lifetimes import Exponential
from rrap.units.redundancies.standby import ColdStandby

_SAMPLES = 40_000


def _check_share(failed: float, expected: float, what: str) -> None:
    allowed = 5 * np.sqrt(expected * (1 - expected) / _SAMPLES) + 3 / _SAMPLES
    assert abs(failed - expected) <= allowed, f"{what}: {failed} of the samples failed, but {expected} should"


class LifetimeSuite(Suite):
    """Checks that a `Lifetime` is a distribution, and that its methods agree. Set `plugin` to an instance."""

    base_class = Lifetime
    smallest: ClassVar[float] = 1e-20
    """The probability down to which `cdf` must keep its digits. Raise it for a life that cannot start at zero."""

    def test_cdf_rises_from_zero_to_one(self) -> None:
        """`cdf` keeps its argument's shape and never falls, over times from 1e-100 to 1e100."""
        times = np.geomspace(1e-100, 1e100, 600).reshape(20, 30)
        with np.errstate(all="ignore"):
            values = self.plugin.cdf(times)
        assert np.shape(values) == times.shape, "cdf must keep the shape of its argument"
        assert ((values >= 0) & (values <= 1)).all(), "cdf must be within [0, 1], and not NaN, at any time"
        assert (np.diff(values.ravel()) >= -1e-15).all(), "cdf must never fall"
        assert values[0, 0] < 1e-6 and values[-1, -1] > 1 - 1e-6, "cdf must run from 0 to 1"

    def test_is_accurate_near_one(self) -> None:
        """`cdf` keeps its digits down to `smallest`."""
        wanted = self.smallest * np.array([1, 3, 100])
        found = self.plugin.cdf(self.plugin.quantile(wanted))
        np.testing.assert_allclose(found, wanted, rtol=1e-3, err_msg="cdf loses small probabilities: avoid 1 - x")

    def test_pdf_is_the_slope_of_cdf(self) -> None:
        """`pdf` agrees with a numerical derivative."""
        times = self.plugin.quantile(np.array([0.013, 0.21, 0.47, 0.93]))
        np.testing.assert_allclose(self.plugin.pdf(times), Lifetime.pdf(self.plugin, times), rtol=1e-5)

    def test_sf_is_the_complement_of_cdf(self) -> None:
        """`sf` and `cdf` add up to 1. Skipped if it has no `sf` of its own."""
        if type(self.plugin).sf is Lifetime.sf:
            raise SkipTest("it has no sf of its own")
        times = self.plugin.quantile(np.array([0.013, 0.47, 0.93, 0.9999]))
        np.testing.assert_allclose(self.plugin.sf(times), 1 - self.plugin.cdf(times), rtol=1e-9)

    def test_samples_are_seeded_and_follow_cdf(self) -> None:
        """`sample` is repeatable, and has the right quantiles."""
        lives, again = (self.plugin.sample(_SAMPLES, np.random.default_rng(1)) for _ in range(2))
        assert np.shape(lives) == (_SAMPLES,) and np.array_equal(lives, again), "sample must use only `rng`"
        for share in (0.05, 0.5, 0.95):
            _check_share(np.mean(lives <= self.plugin.quantile(np.array([share]))), share, "sample")

    def test_works_as_a_cold_spare(self) -> None:
        """The computed unreliability of a unit with one cold spare agrees with simulation."""
        rng = np.random.default_rng(1)
        time = float(self.plugin.quantile(np.array([0.9]))[0])
        failed = np.mean(self.plugin.sample(_SAMPLES, rng) + self.plugin.sample(_SAMPLES, rng) <= time)
        _check_share(failed, ColdStandby().unreliability(Group((self.plugin,), (self.plugin,), time)), "standby")


class RedundancySuite(Suite):
    """Checks a `Redundancy` on groups of exponential units. Set `plugin` to an instance."""

    base_class = Redundancy
    most_units: ClassVar[int] = 5
    """The largest group that is tried. Raise it for a type that needs more units."""

    def _groups(self, rate: float, switch: Switch = Switch()) -> Iterator[Group]:
        rates = [rate, 1.7 * rate] if self.plugin.mixes_types() else [rate]
        sizes = [(n, running) for n in range(1, self.most_units + 1) for running in active_counts(self.plugin, n)]
        assert sizes, f"active_counts allows nothing up to {self.most_units} units"
        for units, running in sizes:
            lives = tuple(Exponential(rate=rates[i % len(rates)]) for i in range(units))
            yield Group(lives[:running], lives[running:], 1.0, switch if self.plugin.uses_switch else Switch())

    def test_allows_some_options(self) -> None:
        """`active_counts` allows a group of at most `most_units`."""
        assert list(self._groups(1.0))

    def test_gives_probabilities_that_grow_with_time(self) -> None:
        """`unreliability` is from 0 to 1, and never falls with time."""
        for group in self._groups(1.0):
            values = [self.plugin.unreliability(replace(group, time=time)) for time in (1e-3, 0.1, 1.0, 5.0, 1e3, 1e9)]
            assert all(0 <= value <= 1 + 1e-12 for value in values), f"not probabilities: {values} for {group}"
            assert (np.diff(values) >= -1e-7).all(), f"the unreliability falls with time: {values} for {group}"

    def test_is_accurate_near_one(self) -> None:
        """`unreliability` keeps its digits at tiny failure rates."""
        for groups in zip(*(self._groups(rate) for rate in (1e-18, 1e-19, 1e-20)), strict=True):
            first, second, third = map(self.plugin.unreliability, groups)
            assert third > 0, f"a tiny unreliability came out as {third}: compute it directly, not as 1 - R"
            np.testing.assert_allclose(first / second, second / third, rtol=1e-6, err_msg="digits are lost near R = 1")

    def test_order_of_spares_matters_only_where_declared(self) -> None:
        """Reversing the spares changes nothing where `order_matters` is false."""
        groups = []
        for switch in (Switch(), Switch("on_demand", 0.9)):
            for group in self._groups(0.5, switch):
                if group.spares != group.spares[::-1] and not self.plugin.order_matters(group.switch):
                    groups.append(group)
        if not groups:
            raise SkipTest("it has no unlike spares whose order is declared not to matter")
        for group in groups:
            turned = replace(group, spares=group.spares[::-1])
            np.testing.assert_allclose(self.plugin.unreliability(turned), self.plugin.unreliability(group), rtol=1e-6)

    def test_samples_are_seeded_and_agree(self) -> None:
        """`sample` is repeatable, and agrees with `unreliability` for each switch. Skipped if there is none."""
        if type(self.plugin).sample is Redundancy.sample:
            raise SkipTest("it has no sampler, so nothing checks its formula")
        switches = [Switch(), Switch("on_demand", 0.8), Switch("continuous", 0.6), Switch("continuous_bound", 0.6)]
        if self.plugin.uses_switch_rate:
            switches += [Switch("continuous", failure_rate=0.5), Switch("on_demand", 0.8, failure_rate=0.5)]
        for switch in switches:
            for group in self._groups(0.8, switch):
                lives, again = (self.plugin.sample(group, _SAMPLES, np.random.default_rng(1)) for _ in range(2))
                assert np.shape(lives) == (_SAMPLES,) and np.array_equal(lives, again), "sample must use only `rng`"
                _check_share(np.mean(lives <= group.time), self.plugin.unreliability(group), str(group))

    def test_works_with_the_solvers(self) -> None:
        """`exact` proves a front, and `nsga2` does not beat it."""
        with registered(self.plugin) as spec:
            system = sample_systems(["reliability", "cost"])[0]
            subsystems = (
                replace(subsystem, redundancy=(spec,), max_units=self.most_units) for subsystem in system.subsystems
            )
            system = replace(system, subsystems=tuple(subsystems), limits=())
            exact = api.optimize(system, "exact")
            found = api.optimize(system, "nsga2", generations=3)
            check_front(exact)
            check_front(found)
        assert exact.proven and found.unreliability.min() >= exact.unreliability.min() * (1 - 1e-9)
