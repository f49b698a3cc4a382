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
from seepflow.seepage.solver.flows import Flows
from seepflow.seepage.physics.domain import Domain
from seepflow.seepage.solver.solution import MeshSolution, equations_on, solve_steady, whole_guess
from seepflow.seepage.steady.estimate import Estimate, estimate, flow_gap, flows_of, of_coarser
from seepflow.seepage.steady.sizing import at_exits
from seepflow.seepage.transient.history import History
from seepflow.seepage.transient.initial import initial_heads, load_change, with_fill_pressure
from seepflow.seepage.transient.time_steps import March
from seepflow.water import Water

REPORTS = 20  # evenly spaced, unless the stage lists its own times
_STEP_ERROR = 0.2  # of the tolerance, in one step at the lowest level of care
_UNREPORTED = 0.3  # heads at other times feed only the least factor, so their worst spot counts less
_EXITS = 2.0  # exit points are placed to this many tolerances
_FAINT = 0.02  # errors are relative to no less than this share of the stage's greatest flow


@dataclass(frozen=True)
class Earlier:
    """The stage before. `domain` is given if it was steady and this stage's mesh suits it too.

    Otherwise its heads are taken as they stand, and their `error` comes with them.
    """

    water: Water
    domain: Domain | None
    error: float = 0.0


@dataclass(frozen=True, eq=False)
class Compared:
    """The flows on the two meshes at one time, and the flow to which their error is relative.

    `guard` is the error that the energy of their difference implies.
    """

    time: float
    coarse: Flows
    fine: Flows
    scale: float
    guard: float
    head: float

    @property
    def gap(self) -> float:
        return self.between(self.coarse, self.fine)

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
    worst: Estimate | None = None
    coarse: MeshSolution | None = None
    detail: Floats | float = (
        0.0  # how many times finer each edge must be where an exit point passes
    )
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
    run, peak = Pass(coarse if keep_coarse else fine), 0.0
    if fine.state.case.checks or fine.state.case.stability:
        run.march.history = History(run.march.equations)
    tolerance = fine.state.case.mesh.tolerance
    # The meshes are compared at even times too, however few the stage reports.
    near = 0.2 * times[-1] / REPORTS
    extra = [t for t in even_times(times[-1]) if np.abs(np.array(times) - t).min() > near]
    compared = sorted([*times, *extra])
    try:
        for time, rough, solution in zip(
            compared, coarse.run(compared), fine.run(compared), strict=True
        ):
            peak = max(peak, solution.flows.scale)
            error = estimate(rough, solution, tolerance, _FAINT * peak, fine.span)
            guard = error.energy if _has_sharp_surface(solution) else 0.0
            flows = (_totals(rough.flows), _totals(solution.flows))
            run.compared.append(Compared(time, *flows, 0.0, guard, error.head))
            run.coarse = rough
            if time not in times:
                error = error.in_heads(_UNREPORTED)
            if time >= times[0]:
                run.worst = error if run.worst is None else run.worst.worse(error)
                run.detail = np.maximum(run.detail, at_exits(rough, solution, _EXITS * tolerance))
            if time in times:
                run.solutions.append(rough if keep_coarse else solution)
            for notice in shortfalls(rough if keep_coarse else solution):
                first_seen = replace(notice, cause=f"{notice.cause} (time {time:g})")
                run.notices.setdefault(notice.path, first_seen)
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
    flows = _at_reported([max(one.gap, one.guard) for one in run.compared], compared, reached)
    heads = [run.compared[compared.index(time)].head for time in reached]
    run.errors = [of_coarser(*pair) if keep_coarse else pair for pair in zip(flows, heads, strict=True)]
    if coarse.climb and run.coarse:
        edges = run.coarse.mesh.edges
        for time, flow in zip(reached, flows, strict=True):
            around = [t for t in compared[max(compared.index(time) - 2, 0) :][:5] if t >= times[0]]
            nodes = np.concatenate([coarse.climb.nodes_near(t) for t in around])
            parts = min(np.sqrt(flow / (0.5 * tolerance)), 4.0)
            run.detail = np.maximum(run.detail, parts * np.isin(edges, nodes).all(axis=1))
    return run


def _totals(flows: Flows) -> Flows:
    return replace(flows, node_inflow=flows.node_inflow[:0].copy(), side_flow=flows.side_flow[:0].copy())


def _has_sharp_surface(solution: MeshSolution) -> bool:
    """The energy guard counts only there: at a wetting front it says little."""
    equations, count = solution.equations, len(solution.network.y)
    return bool(((solution.head < equations.y)[:count] & ~equations.curved[:count]).any())


def _smoothed(compared: list[Compared], coarse: March, fine: March) -> Iterator[Compared]:
    peak = 0.0
    for one in compared:
        flows = fine.smoothed(one.time, one.fine)
        peak = max(peak, flows.scale)
        rough, scale = coarse.smoothed(one.time, one.coarse), max(flows.scale, _FAINT * peak)
        yield replace(one, coarse=rough, fine=flows, scale=scale)


def _at_reported(errors: list[float], compared: list[float], times: list[float]) -> list[float]:
    """Two meshes can agree by luck at one time, but not at the times around it too."""
    first = max(min(compared.index(times[0]), len(errors) - 5), 0)
    places = map(compared.index, times)
    return [max(errors[i], float(np.mean(errors[max(i - 2, first) : i + 3]))) for i in places]


def causes(run: Pass, between: March, times: list[float]) -> tuple[float, float]:
    """Return the error of flows that is due to the steps, and that due to the mesh.

    `between` has the coarser mesh of the pass, and the steps of the finer.
    """
    compared, of_steps, of_mesh = [one.time for one in run.compared], [], []
    found = [_totals(solution.flows) for solution in between.run(compared)]
    for one, instant in zip(run.compared, found, strict=True):
        flows = between.smoothed(one.time, instant)
        of_steps.append(one.between(one.coarse, flows))
        of_mesh.append(max(one.between(flows, one.fine), one.guard))
    return max(_at_reported(of_steps, compared, times)), max(_at_reported(of_mesh, compared, times))
