"""One pass through a stage: on a mesh, and on that mesh halved with shorter steps.

The difference of the two is the error of space and time together. A third run, on the coarser mesh
with the shorter steps, tells the two apart.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from seepflow.arrays import Floats
from seepflow.errors import SolverError
from seepflow.meshing import TriangleMesh
from seepflow.model.parts.effects import FLOW, PRESSURE, WEIGHT
from seepflow.notices import Notice
from seepflow.seepage.notices import shortfalls
from seepflow.seepage.physics.corners import Corners
from seepflow.seepage.physics.domain import Domain
from seepflow.seepage.solver.flows import Flows
from seepflow.seepage.solver.solution import MeshSolution, equations_on, solve_steady, whole_guess
from seepflow.seepage.steady.estimate import estimate, flow_gap, flows_of, of_coarser
from seepflow.seepage.steady.sizing import at_exits, at_junctions
from seepflow.seepage.transient.history import History
from seepflow.seepage.transient.initial import initial_heads, load_change, with_fill_pressure
from seepflow.seepage.transient.sources import (
    flow_sources,
    parts_for_flows,
    parts_for_heads,
    parts_on_faces,
)
from seepflow.seepage.transient.time_steps import March
from seepflow.water import Water

REPORTS = 20  # evenly spaced, unless the stage lists its own times
_STEP_ERROR = 0.2  # of the tolerance, in one step at the lowest level of care
_UNREPORTED = (
    0.3  # heads at other times feed only the least factor, so their worst spot counts less
)
_BEHIND_FACE = 0.4
_EXITS = 2.0  # exit points are placed to this many tolerances
_FAINT = 0.02  # errors are relative to no less than this share of the stage's greatest flow


@dataclass(frozen=True)
class Earlier:
    """The stage before. `domain` is given if it was steady and this stage's mesh suits it too.

    Otherwise its heads are taken as they stand, and its errors come with them.
    """

    water: Water
    domain: Domain | None
    flow_error: float = 0.0
    head_error: float = 0.0


@dataclass(frozen=True, eq=False)
class Compared:
    """The flows on the two meshes at one time, and the flow to which their error is relative."""

    time: float
    coarse: Flows
    fine: Flows
    scale: float
    head: float  # the error of heads
    guard: float  # the least that the error of flows is taken to be
    sources: Floats

    @property
    def gap(self) -> float:
        return self.between(self.coarse, self.fine)

    @property
    def flow(self) -> float:
        return max(self.gap, self.guard)

    def between(self, one: Flows, other: Flows) -> float:
        return flow_gap(flows_of(one), flows_of(other), self.scale)


@dataclass(eq=False)
class Pass:
    """The solutions of one run through the stage, at the reported times that it reached."""

    march: March
    solutions: list[MeshSolution] = field(default_factory=list)
    compared: list[Compared] = field(default_factory=list)
    errors: list[tuple[float, float]] = field(default_factory=list)  # of flows and of heads
    notices: dict[str, Notice] = field(default_factory=dict)
    head: float = 0.0  # the worst error of heads that counts
    gap: float = 0.0  # the worst error of flows that their difference shows, without the guard
    in_mesh: float = 0.0  # the greatest error that the mesh's edges account for
    coarse: MeshSolution | None = None
    for_flows: Floats | float = 0.0  # how many times finer each edge must be
    for_heads: Floats | float = 0.0
    failure: str | None = None


def even_times(duration: float) -> list[float]:
    return [float(f"{duration * i / REPORTS:.12g}") for i in range(1, REPORTS)]


def march_on(
    domain: Domain, earlier: Earlier, mesh: TriangleMesh, corners: Corners, care: int | March
) -> March:
    """Each level of `care` quarters the error of a step, and doubles the fewest steps.

    Given another march instead, this one halves its steps.
    """
    equations = equations_on(domain, mesh, corners)
    head = initial_heads(earlier.water, mesh, equations.curved[: len(mesh.points)])
    if earlier.domain is not None:  # start in equilibrium on this very mesh
        head = solve_steady(equations_on(earlier.domain, mesh, corners), head).soil_head
    head = with_fill_pressure(head, domain, earlier.water, mesh)
    load = load_change(domain, earlier.water, mesh)
    causes, was = FLOW | WEIGHT | PRESSURE, earlier.water.state
    sudden = earlier.domain is None or domain.state.at(0.0).inputs(causes) != was.inputs(causes)
    head = whole_guess(equations, head)
    if isinstance(care, March):
        return March(equations, head, load, care.accuracy / 4, care, sudden=sudden)
    accuracy = _STEP_ERROR * domain.state.case.mesh.tolerance / 3**care
    return March(equations, head, load, accuracy, 2**care, sudden=sudden)


def run_pass(
    coarse: March, fine: March, times: list[float], progress: Callable[[float], None], *,
    keep_coarse: bool,
) -> Pass:  # fmt: skip
    run = Pass(coarse if keep_coarse else fine)
    if fine.state.case.checks or fine.state.case.stability:
        run.march.history = History(run.march.equations)
    try:
        for time in _side_by_side(run, coarse, fine, times):
            progress(time / times[-1])
    except SolverError as failure:
        if not run.solutions:
            raise
        run.failure = str(failure)
    reached = times[: len(run.solutions)]
    run.solutions = [
        replace(one, flows=run.march.smoothed(time, one.flows))
        for time, one in zip(reached, run.solutions, strict=True)
    ]
    run.compared = list(_smoothed(run.compared, coarse, fine))
    compared = [one.time for one in run.compared]
    flows = _at_reported([one.flow for one in run.compared], compared, reached)
    run.gap = max(_at_reported([one.gap for one in run.compared], compared, reached))
    for time, flow in zip(reached, flows, strict=True):
        head = run.compared[compared.index(time)].head
        run.errors.append(of_coarser(flow, head) if keep_coarse else (flow, head))
    run.for_flows = np.maximum(run.for_flows, _for_flows(run, coarse, reached, flows))
    return run


def _side_by_side(run: Pass, coarse: March, fine: March, times: list[float]) -> Iterator[float]:
    """Compare the two at the reported `times` and at even ones, and yield each time."""
    tolerance, peak = fine.state.case.mesh.tolerance, 0.0
    near = 0.2 * times[-1] / REPORTS
    extra = [t for t in even_times(times[-1]) if np.abs(np.array(times) - t).min() > near]
    compared = sorted([*times, *extra])
    for time, rough, solution in zip(
        compared, coarse.run(compared), fine.run(compared), strict=True
    ):
        peak = max(peak, solution.flows.scale)
        scale, span = max(solution.flows.scale, _FAINT * peak), max(solution.head_range, fine.span)
        error = estimate(rough, solution, tolerance, scale, span)
        flows = rough.flows.totals(), solution.flows.totals()
        sources = flow_sources(rough, solution, error, scale, span)
        run.compared.append(Compared(time, *flows, scale, error.head, *sources))
        run.coarse, kept = rough, rough if run.march is coarse else solution
        if time in times:
            run.solutions.append(kept)
            run.for_flows = np.maximum(run.for_flows, at_exits(rough, solution, _EXITS * tolerance))
        if time >= times[0]:
            share = 1.0 if time in times else _UNREPORTED
            run.head = max(run.head, share * error.head)
            run.in_mesh = max(run.in_mesh, error.power.sum(), error.bend.max())
            parts = parts_for_heads(rough.mesh, solution, error, tolerance / share)
            run.for_heads = np.maximum(run.for_heads, parts)
        for notice in shortfalls(kept):
            first_seen = replace(notice, cause=f"{notice.cause} (time {time:g})")
            run.notices.setdefault(notice.path, first_seen)
        yield time


def _for_flows(run: Pass, coarse: March, times: list[float], flows: list[float]) -> Floats:
    """Return how many times finer each edge must be, for the `flows` at the reported `times`."""
    tolerance, compared = coarse.state.case.mesh.tolerance, [one.time for one in run.compared]
    felt = np.zeros(len(compared))  # a time counts no more than the reported ones that it bears on
    for time, flow in zip(times, flows, strict=True):
        around = _around(compared, times, time)
        felt[around] = np.maximum(felt[around], flow)
    errors = np.minimum(felt, [one.flow for one in run.compared])
    gaps = np.minimum(felt, [1.5 * one.gap for one in run.compared])
    reported = np.searchsorted(compared, times)
    errors[reported] = gaps[reported] = flows
    if coarse.climb:  # most of that gap is the face's doing
        rising = np.array([coarse.climb.flows_at(time) is not None for time in compared])
        inside = np.maximum([one.guard for one in run.compared], _BEHIND_FACE * errors)
        errors = np.where(rising, np.minimum(errors, inside), errors)
    parts = parts_for_flows([one.sources for one in run.compared], errors.tolist(), tolerance)
    unexplained = max(
        error * (error > 3 * one.guard) for error, one in zip(errors, run.compared, strict=True)
    )
    if run.coarse and unexplained > tolerance:
        parts = np.maximum(parts, at_junctions(run.coarse, unexplained / tolerance))
    if coarse.climb is None:
        return parts
    by_time, mesh = dict(zip(compared, gaps.tolist(), strict=True)), coarse.equations.network.mesh
    return np.maximum(parts, parts_on_faces(mesh, coarse.climb, by_time, tolerance))


def _smoothed(compared: list[Compared], coarse: March, fine: March) -> Iterator[Compared]:
    peak = 0.0
    for one in compared:
        flows = fine.smoothed(one.time, one.fine)
        peak = max(peak, flows.scale)
        rough, scale = coarse.smoothed(one.time, one.coarse), max(flows.scale, _FAINT * peak)
        yield replace(one, coarse=rough, fine=flows, scale=scale)


def _around(compared: list[float], times: list[float], time: float) -> slice:
    """Return the five compared times nearest to a reported one, but none before the first."""
    first, place = max(min(compared.index(times[0]), len(compared) - 5), 0), compared.index(time)
    return slice(max(place - 2, first), place + 3)


def _at_reported(errors: list[float], compared: list[float], times: list[float]) -> list[float]:
    """Two meshes can agree by luck at one time, but not at the times around it too."""
    return [
        max(errors[compared.index(time)], float(np.mean(errors[_around(compared, times, time)])))
        for time in times
    ]


def causes(run: Pass, between: March, times: list[float]) -> tuple[float, float]:
    """Return the error of flows that is due to the steps, and that due to the mesh.

    `between` has the coarser mesh of the pass, and the steps of the finer.
    """
    compared, of_steps, of_mesh = [one.time for one in run.compared], [], []
    found = [solution.flows.totals() for solution in between.run(compared)]
    for one, instant in zip(run.compared, found, strict=True):
        flows = between.smoothed(one.time, instant)
        of_steps.append(one.between(one.coarse, flows))
        of_mesh.append(max(one.between(flows, one.fine), one.guard))
    return max(_at_reported(of_steps, compared, times)), max(_at_reported(of_mesh, compared, times))
