"""Take a case through its stages: seepage, then the checks and stability on its pressures."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from seepflow.analysis.assessing import Assessment, Assessor, Waters, waters_of, with_assessment
from seepflow.analysis.checking import mistakes_in
from seepflow.analysis.cross_checks import run_cross_checks
from seepflow.analysis.examining import Inquiry, doubts_in
from seepflow.analysis.in_time import critical_times, through_time
from seepflow.analysis.measuring import measured, storage_law
from seepflow.analysis.observing import with_comparisons
from seepflow.analysis.preparing import mesh_file, prepare, same, same_seepage
from seepflow.analysis.refinement import refine_near_required
from seepflow.analysis.results import RUN_STOPPED, Analysis, StageResult
from seepflow.analysis.unread import unread_inputs
from seepflow.analysis.verdict import judged
from seepflow.checks import check_points
from seepflow.errors import SolverError
from seepflow.geometry import Section
from seepflow.model import Case, State, Variation
from seepflow.model.parts.effects import (
    MESH,
    SECTION,
)
from seepflow.notices import Notice, warning
from seepflow.seepage.stopwatch import Stopwatch

if TYPE_CHECKING:
    from seepflow.seepage.results import Solved
    from seepflow.water import Water

Progress = Callable[[float, str], None]


def analyse(
    case: Case,
    *,
    progress: Progress | None = None,
    base: Analysis | None = None,
    variations: Mapping[str, Variation] | None = None,
    threads: int | None = None,
    examine: bool = True,
) -> Analysis:
    """Solve every stage. What has not changed since `base`, a similar case, is not done again.

    Unless told to `examine`, it looks for no doubts that take more work, and so nothing passes.
    If no solution is found, the SolverError's `partial` is the Analysis of what was reached.
    """
    run = _Run(case, progress or (lambda fraction, text: None), base, threads, examine)
    prepared = prepare(case, run.base)
    run.count = len(prepared)
    run.mistakes = mistakes_in(case, prepared)
    run.unread = unread_inputs(prepared) if examine else []
    try:
        for state, section in prepared:
            run.add_stage(replace(state, variations=dict(variations or {})), section)
    except SolverError as error:
        if run.count > 1:
            error.args = (f"{error} (stage '{run.name}')",)
        error.partial = run.analysis(error)
        raise
    run.progress(1.0, "done")
    return run.analysis()


def observe(case: Case, base: Analysis | None = None) -> Analysis:
    """Solve only what the observations need: the seepage, as far as their last stage."""
    run = _Run(case, lambda fraction, text: None, base, threads=1, examine=False)
    run.assess = _WaterAlone(1, run.stability)
    prepared = prepare(case, run.base)
    run.count = 1 + max(state.index for state, _ in prepared if state.observed)
    run.mistakes = mistakes_in(case, prepared)
    for state, section in prepared[: run.count]:
        run.add_stage(state, section)
    return run.analysis()


class _WaterAlone(Assessor):
    def by_slices(self, waters: Waters) -> Assessment:
        return Assessment(waters, {}, {}, ())

    def bounds(self, waters: Mapping[float | None, Water]) -> None:
        return None


class _Run:
    def __init__(
        self,
        case: Case,
        progress: Progress,
        base: Analysis | None,
        threads: int | None,
        examine: bool,
    ) -> None:
        self.case, self.progress = case, progress
        self.base = base.stages if base is not None else ()
        self.started, self.count, self.name = time.perf_counter(), 1, ""
        self.meshing, self.seepage, self.stability = Stopwatch(), Stopwatch(), Stopwatch()
        self.stages: list[StageResult] = []
        self.mistakes: tuple[Notice, ...] = ()  # likely ones in the input, whatever the stage
        self.unread: list[list[Notice]] = []  # what each stage was given, and does not use
        self.said: list[list[Notice]] = []  # in each stage
        self.ends: list[Waters] = []  # the water at the end of each stage
        self.assess, self.examine = Assessor(threads, self.stability), examine

    @property
    def waters(self) -> Waters | None:
        return self.ends[-1] if self.ends else None

    def analysis(self, stopped: SolverError | None = None) -> Analysis:
        timings = {
            "mesh": self.meshing.seconds,
            "seepage": max(self.seepage.seconds - self.meshing.seconds, 0.0),
            "stability": self.stability.seconds,
            "total": time.perf_counter() - self.started,
        }
        reached = Analysis(self.case, tuple(self.stages), self.mistakes, timings)
        reached = judged(reached, self.said, self.count, self.examine)
        if stopped is None:
            return reached
        cause = f"these results are incomplete, because the run stopped. {stopped}"
        notices = (warning(RUN_STOPPED, "stages", cause), *reached.notices)
        return replace(
            reached,
            notices=notices,
            verdict="fails" if reached.verdict == "fails" else "incomplete",
        )

    def add_stage(self, state: State, section: Section) -> None:
        self.name = state.name
        self._tell(0.0, "seepage" if state.case.has_seepage else "stability")
        solved = None
        if state.case.has_seepage:
            with self.seepage.running():
                solved = self._seepage(state, section)
        seepage = solved.result if solved else None
        stage = StageResult(
            state.name, state.duration, state.depth, state, section, seepage, {}, {}, solved=solved
        )
        steps: dict[float, Assessment] = {}
        if solved is not None and solved.history and self.waters is not None:
            stage, steps = through_time(
                stage, solved, self.waters, self.assess,
                lambda share, time: self._tell(0.7 + 0.3 * share, f"time {time:.4g}"),
            )  # fmt: skip
            times = critical_times(stage, steps)
        else:
            self._tell(0.7, "stability" if state.case.stability else "checks")
            field = seepage.field if seepage else None
            times = [self.assess(waters_of(section, state, field, self.waters))]
            stage = with_assessment(stage, times[0])
        stage, times, unsettled = refine_near_required(stage, times, self.waters, self.assess)
        found: dict[float | None, Assessment] = dict(steps.items()) or {None: times[0]}
        said = [*section.notices, *(solved.notices if solved else ()), *unsettled]
        if self.examine:
            self._tell(0.9, "cross-checks")
            stage, crossed = run_cross_checks(stage, found, self.assess)
            last = self.stages[-1] if self.stages else None
            first = (self.ends[0], self.stages[0]) if self.ends else (None, None)
            inquiry = Inquiry(
                self.case,
                stage,
                tuple(times),
                last,
                self.waters,
                self.assess,
                state.index == self.count - 1,
                *first,
            )
            said += [*self.unread[state.index], *crossed, *doubts_in(inquiry)]
        said += _first_of_each_cause([each.notices for each in times])
        self.ends.append(found[stage.time if steps else None].waters)
        stage, misread = with_comparisons(stage, self.ends[-1].checks)
        self.stages.append(measured(stage, {time: each.waters for time, each in found.items()}))
        self.said.append([*said, *misread])
        if solved is not None and solved.failure is not None:
            raise SolverError(solved.failure)

    def _seepage(self, state: State, section: Section) -> Solved:
        from seepflow.seepage.physics.domain import Domain
        from seepflow.seepage.steady.solving import steady_seepage

        twin = self.base[state.index] if state.index < len(self.base) else None
        known = twin.solved if twin is not None else None
        so_far = [*(stage.state for stage in self.stages), state]
        if known and same_seepage([stage.state for stage in self.base[: len(so_far)]], so_far):
            return known
        last = self.stages[-1] if self.stages else None
        steady_before = last is not None and last.solved is not None and last.time is None
        unchanged = last is not None and not state.duration and same_seepage([last.state], [state])
        if last and last.solved and steady_before and unchanged:
            return last.solved
        domain = Domain(state, section, check_points(section, state), mesh_file(self.case))
        if state.duration is None or last is None or self.waters is None:
            fits = (
                known is not None and twin is not None and same(twin.state, state, SECTION | MESH)
            )
            fits = fits and twin is not None and twin.state.case.mesh == state.case.mesh
            return steady_seepage(domain, self.meshing, known.start if known and fits else None)
        from seepflow.seepage.transient.passes import Earlier
        from seepflow.seepage.transient.solving import transient_seepage

        resting = (
            steady_before
            and not self.waters.checks.undrained
            and same(last.state, state, SECTION | MESH)
        )
        before = last.seepage
        earlier = Earlier(
            self.waters.checks,
            replace(domain, state=last.state) if resting else None,
            *(() if resting or not before else (before.flow_error, before.head_error)),
        )
        domain = replace(domain, mv=storage_law(state, section, self.ends))
        return transient_seepage(
            domain, earlier, self.meshing, lambda share: self._tell(0.7 * share, "seepage")
        )

    def _tell(self, share: float, doing: str) -> None:
        self.progress((len(self.stages) + share) / self.count, f"{self.name}: {doing}")


def _first_of_each_cause(times: list[tuple[Notice, ...]]) -> list[Notice]:
    """Return the notices of several times, each cause as the first time to give it does."""
    kept: list[Notice] = []
    for notices in times:
        known = {(each.code, each.path, each.severity) for each in kept}
        kept += [each for each in notices if (each.code, each.path, each.severity) not in known]
    return kept
