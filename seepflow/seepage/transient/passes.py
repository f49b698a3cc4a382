"""One pass through a stage: on a mesh, and on that mesh halved with shorter steps.

The difference of the two is the error of space and time together. A third run, on the coarser mesh
with the shorter steps, tells the two apart.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from seepflow.errors import SolverError
from seepflow.meshing import TriangleMesh
from seepflow.model.parts.effects import FLOW, PRESSURE, WEIGHT
from seepflow.notices import Notice
from seepflow.seepage.notices import shortfalls
from seepflow.seepage.physics.corners import Corners
from seepflow.seepage.physics.domain import Domain
from seepflow.seepage.solver.solution import MeshSolution, equations_on, solve_steady, whole_guess
from seepflow.seepage.steady.estimate import of_coarser
from seepflow.seepage.transient.comparing import Compared, at_reported, compare
from seepflow.seepage.transient.history import History
from seepflow.seepage.transient.initial import initial_heads, load_change, with_fill_pressure
from seepflow.seepage.transient.time_steps import March
from seepflow.water import Water

REPORTS = 20  # evenly spaced, unless the stage lists its own times
_STEP_ERROR = 0.2  # of the tolerance, in one step at the lowest level of care
_UNREPORTED = 0.3  # heads at other times feed only the least factor, so one spot counts less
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


@dataclass(eq=False)
class Pass:
    """The solutions of one run through the stage, at the reported `times` that it reached."""

    march: March
    times: list[float] = field(default_factory=list)
    solutions: list[MeshSolution] = field(default_factory=list)
    compared: list[Compared] = field(default_factory=list)
    errors: list[tuple[float, float]] = field(default_factory=list)  # of flows and of heads
    notices: dict[str, Notice] = field(default_factory=dict)
    coarse: MeshSolution | None = None
    failure: str | None = None

    def share_of(self, one: Compared) -> float:
        """Return how much the error of heads at a time counts."""
        return 1.0 if one.time in self.times else _UNREPORTED * (one.time > self.times[0])

    @property
    def head(self) -> float:
        return max(self.share_of(one) * one.error.head for one in self.compared)

    @property
    def in_mesh(self) -> float:
        """The greatest error that the mesh's edges account for."""
        errors = [one.error for one in self.compared if self.share_of(one)]
        return float(max(max(error.power.sum(), error.bend.max()) for error in errors))

    def worst(self, errors: list[float]) -> float:
        """Return the worst at a reported time, given the error of flows at each compared one."""
        return max(at_reported(errors, [one.time for one in self.compared], self.times))


def even_times(duration: float) -> list[float]:
    return [float(f"{duration * i / REPORTS:.12g}") for i in range(1, REPORTS)]


def march_on(
    domain: Domain, earlier: Earlier, mesh: TriangleMesh, corners: Corners, care: int | March
) -> March:
    """Each level of `care` divides a step's error by three, and doubles the fewest steps.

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
    if fine.state.follows_each_step:
        run.march.history = History(run.march.equations)
    try:
        for time in _side_by_side(run, coarse, fine, times):
            progress(time / times[-1])
    except SolverError as failure:
        if not run.solutions:
            raise
        run.failure = str(failure)
    run.solutions = [
        replace(one, flows=run.march.smoothed(time, one.flows))
        for time, one in zip(run.times, run.solutions, strict=True)
    ]
    run.compared = list(_smoothed(run.compared, coarse, fine))
    compared = [one.time for one in run.compared]
    flows = at_reported([one.flow for one in run.compared], compared, run.times)
    for time, flow in zip(run.times, flows, strict=True):
        head = run.compared[compared.index(time)].error.head
        run.errors.append(of_coarser(flow, head) if keep_coarse else (flow, head))
    return run


def _side_by_side(run: Pass, coarse: March, fine: March, times: list[float]) -> Iterator[float]:
    """Compare the two at the reported `times` and at even ones, and yield each time."""
    peak, near = 0.0, 0.2 * times[-1] / REPORTS
    extra = [t for t in even_times(times[-1]) if np.abs(np.array(times) - t).min() > near]
    compared = sorted([*times, *extra])
    for time, rough, solution in zip(
        compared, coarse.run(compared), fine.run(compared), strict=True
    ):
        peak = max(peak, solution.flows.scale)
        scale, span = max(solution.flows.scale, _FAINT * peak), max(solution.head_range, fine.span)
        run.compared.append(compare(time, rough, solution, scale, span))
        run.coarse, kept = rough, rough if run.march is coarse else solution
        if time in times:
            run.times.append(time)
            run.solutions.append(kept)
        for notice in shortfalls(kept):
            first_seen = replace(notice, cause=f"{notice.cause} (time {time:g})")
            run.notices.setdefault(notice.path, first_seen)
        yield time


def _smoothed(compared: list[Compared], coarse: March, fine: March) -> Iterator[Compared]:
    peak = 0.0
    for one in compared:
        flows = fine.smoothed(one.time, one.fine)
        peak = max(peak, flows.scale)
        rough, scale = coarse.smoothed(one.time, one.coarse), max(flows.scale, _FAINT * peak)
        guard = max(one.guard, fine.wavering(one.time) / scale) if scale else 0.0
        yield replace(one, coarse=rough, fine=flows, scale=scale, guard=guard)


def causes(run: Pass, between: March) -> tuple[float, float]:
    """Return the error of flows that is due to the steps, and that due to the mesh.

    `between` has the coarser mesh of the pass, and the steps of the finer.
    """
    compared, of_steps, of_mesh = [one.time for one in run.compared], [], []
    found = [solution.flows.totals() for solution in between.run(compared)]
    for one, instant in zip(run.compared, found, strict=True):
        flows = between.smoothed(one.time, instant)
        of_steps.append(one.between(one.coarse, flows))
        of_mesh.append(max(one.between(flows, one.fine), one.guard))
    return run.worst(of_steps), run.worst(of_mesh)
