"""A stage's water at one time, and the checks and factors of safety that follow from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from seepflow.analysis.results import StageResult
from seepflow.checks import CheckResult, run_checks
from seepflow.compiling import cores
from seepflow.geometry import Section
from seepflow.model import State
from seepflow.model.parts.analyses import LIMIT_ANALYSIS
from seepflow.notices import Notice
from seepflow.seepage.stopwatch import Stopwatch
from seepflow.water import PressureField, Water, steady_water, undrained_water
from seepflow.water.compression import Past

if TYPE_CHECKING:
    from seepflow.stability.bounds.results import BoundsResult
    from seepflow.stability.results import SlopeResult


@dataclass(frozen=True)
class Waters:
    """The water as stability sees it, and as the checks and a transient stage do.

    A three-stage analysis has no pore pressures of its own. Its `slope` is the drained water, and
    `held` is an estimate by B-bar of what remains, from which the next stage starts. `past` is the
    history of stress before this time, which the first stage lacks.
    """

    slope: Water
    checks: Water
    held: Water | None = None
    past: Past | None = None

    @cached_property
    def history(self) -> Past:
        """The history of stress, up to and including this time."""
        return Past(self.checks, self.past)

    @property
    def passed_on(self) -> Water:
        return self.held or self.slope

    @property
    def before_drawdown(self) -> Water | None:
        """The water under which a three-stage analysis consolidates. Rapid stages share it."""
        return self.held.last_drained if self.held else None


def waters_of(
    section: Section, state: State, field: PressureField | None, earlier: Waters | None
) -> Waters:
    """Return a stage's water, as it responds to the change since `earlier`."""
    slope, checks = steady_water(section, state, field), steady_water(section, state, field, True)
    if earlier is None:
        return Waters(slope, checks)
    past = earlier.history
    if state.response == "drained":
        return Waters(slope, checks, past=past)
    if state.response == "transient":
        return Waters(replace(slope, began_as=earlier.passed_on), checks, past=past)
    held, checks = (
        undrained_water(earlier.passed_on, slope),
        undrained_water(earlier.checks, checks),
    )
    if state.response == "undrained":
        return Waters(held, checks, past=past)
    return Waters(slope, checks, held, past)


@dataclass(frozen=True, eq=False)
class Assessment:
    waters: Waters
    checks: dict[str, CheckResult]
    stability: dict[str, SlopeResult]
    notices: tuple[Notice, ...]

    @property
    def outcomes(self) -> list[CheckResult | SlopeResult]:
        return [*self.checks.values(), *self.stability.values()]


@dataclass(frozen=True)
class Assessor:
    """Works out checks and stability, on `threads` threads. `clock` is charged for stability."""

    threads: int | None
    clock: Stopwatch

    def __call__(self, waters: Waters) -> Assessment:
        found = self.by_slices(waters)
        return with_bounds(found, self.bounds({None: waters.slope}))

    def bounds(self, waters: Mapping[float | None, Water]) -> BoundsResult | None:
        """Return the bounds at the worst of some times, if limit analysis is asked for."""
        options = next(iter(waters.values())).state.case.stability
        if options is None or LIMIT_ANALYSIS not in options.methods:
            return None
        from seepflow.stability.bounds.analysis import bound

        with self.clock.running():
            return bound(waters, self.threads or cores())

    def by_slices(self, waters: Waters) -> Assessment:
        """Return all but the bounds, which are too slow to find at every time."""
        checks = run_checks(waters.checks, waters.past)
        if waters.slope.state.case.stability is None:
            return Assessment(waters, checks.checks, {}, checks.notices)
        from seepflow.stability import analyse_stability

        with self.clock.running():
            slopes = analyse_stability(
                waters.slope, before=waters.before_drawdown, threads=self.threads
            )
        return Assessment(waters, checks.checks, slopes.methods, (*checks.notices, *slopes.notices))


def with_bounds(found: Assessment, bounds: BoundsResult | None) -> Assessment:
    """Return an assessment with its bounds, and what they say of the slices beside them."""
    case = found.waters.slope.state.case
    if bounds is None or case.stability is None:
        return found
    from seepflow.stability.bounds.notices import of_slices

    compared = of_slices(bounds, found.stability, case.stability, case.analysis == "plane")
    every = {**found.stability, LIMIT_ANALYSIS: bounds}
    return replace(
        found,
        stability={method: every[method] for method in case.stability.methods},
        notices=(*found.notices, *bounds.notices, *compared),
    )


def with_assessment(stage: StageResult, found: Assessment) -> StageResult:
    """Return a stage that has no duration with its results, and the pressures of its response."""
    seepage = stage.seepage
    if seepage is not None and found.waters.checks.undrained:
        from seepflow.seepage.undrained import undrained_result, with_undrained_probes

        respond = undrained_result if stage.response == "undrained" else with_undrained_probes
        seepage = respond(seepage, found.waters.checks)
    return replace(
        stage,
        seepage=seepage,
        checks=found.checks,
        stability=found.stability,
        water=found.waters.slope,
    )
