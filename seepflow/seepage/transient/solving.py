"""Transient seepage, on a mesh and with steps that suit the whole stage.

Each pass states its own error. If that is too large, the steps, the mesh or both are refined,
whichever is the cause.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from seepflow.errors import SolverError
from seepflow.meshing import TriangleMesh, halved
from seepflow.notices import doubt
from seepflow.seepage.notices import missed_tolerance, notices_of
from seepflow.seepage.physics.domain import Domain
from seepflow.seepage.readings import result_of
from seepflow.seepage.results import Solved
from seepflow.seepage.solver.solution import field_of
from seepflow.seepage.steady import solving as steady
from seepflow.seepage.steady.sizing import next_mesh
from seepflow.seepage.stopwatch import Stopwatch
from seepflow.seepage.transient.history import MOST_KEPT
from seepflow.seepage.transient.passes import Earlier, Pass, causes, even_times, march_on, run_pass
from seepflow.seepage.transient.refining import parts_to_refine
from seepflow.seepage.transient.time_steps import March

_WORK = 130  # nodes times Newton iterations, in all passes, over mesh.max_nodes
_CROSSING = 0.5  # iterations grow as this power of the nodes
_BOLDER = 0.8  # on the aim: once for a near miss, and twice for each pass in a row that stalls
_NEAR = 5  # tolerances: further off than this, the mesh is to blame before the steps
_FOR_STEPS = 0.7  # the share of the tolerance that the steps may use up
_GAIN, _DEARER = 3.0, 1.6  # what a level of care divides their error by, and multiplies the work by
_MOST_CARE, _MOST_PASSES = 4, 8
_AT_LIMIT = (
    "Those are the worst at any reported time. Every node is solved for at every step, so "
    "mesh.max_nodes allows far fewer here; raise it, or accept these errors."
)


def reported_times(domain: Domain) -> list[float]:
    duration, times = domain.state.duration or 0.0, domain.state.times
    kept = [t for t in (even_times(duration) if times is None else times) if 0 < t < duration]
    kept.append(duration)
    placed = [domain.state.placing.time] if domain.state.placing else []
    for time in (*domain.state.observed_times, *placed):
        kept += [time] * all(abs(time - other) > 2e-9 * duration for other in kept)
    return sorted(kept)


def transient_seepage(
    domain: Domain, earlier: Earlier, meshing: Stopwatch, progress: Callable[[float], None]
) -> Solved:
    """Follow a stage through its duration. `progress` gets the share of it that a pass has done."""
    tolerance, times = domain.state.case.mesh.tolerance, reported_times(domain)
    with meshing.running():
        mesh, reason = _first_mesh(domain)
    corners, care, previous, stalls = domain.corners(mesh), 0, np.inf, 0
    work, kept = _WORK * domain.state.case.mesh.max_nodes, None
    for left in reversed(range(_MOST_PASSES)):
        with meshing.running():
            finer = halved(mesh, domain.soils.metric)
        try:
            coarse = march_on(domain, earlier, mesh, corners, care)
            fine = march_on(domain, earlier, finer, corners, coarse)
            run = run_pass(coarse, fine, times, progress, keep_coarse=reason == steady.FROM_FILE)
        except SolverError:
            if kept is None:
                raise
            return _solved(kept, steady.NO_FINER, earlier)
        if run.failure and kept:
            return _solved(kept, steady.NO_FINER, earlier)
        if run.failure or run.coarse is None or reason is not None or not left:
            break
        flow = max(flow for flow, _ in run.errors)
        worst, work = max(flow, run.head), work - fine.nodes * max(fine.iterations, fine.steps)
        if worst <= tolerance or len(mesh.points) > 0.85 * _room(fine, work):
            break
        between = partial(march_on, domain, earlier, mesh, corners, coarse)
        stalls = stalls + 1 if worst > 0.7 * previous else 0
        more, for_flows = _blame(run, between, tolerance, stalled=stalls > 0)
        more = min(more, _MOST_CARE - care)
        if (room := _room(fine, work / _DEARER**more)) < len(mesh.points):
            break
        # A pass costs as much for a little more mesh as for enough, so a near miss aims lower.
        aim = tolerance * _BOLDER ** (2 * stalls + (worst < 1.5 * tolerance))
        parts = parts_to_refine(run, run.coarse, coarse.climb, aim, flows=for_flows)
        with meshing.running():
            mesh = next_mesh(run.coarse, corners, parts, room, mesh.points[:, :0])[0]
        if len(mesh.points) == coarse.nodes and not more:
            if care == _MOST_CARE or _room(fine, work / _DEARER) < coarse.nodes:
                break
            more = 1
        for march in (coarse, fine):
            march.equations.solver.release()
        care, previous, kept = care + more, worst, run
    return _solved(run, reason or (_AT_LIMIT if left else steady.AT_CORNER), earlier)


def _blame(
    run: Pass, between: Callable[[], March], tolerance: float, *, stalled: bool
) -> tuple[int, bool]:
    """Return the levels of care to add to the steps, and whether the flows need a finer mesh.

    A mesh makes flows waver, and other steps then give other flows, but no better ones. So the
    steps are blamed only for an error that is greater than the mesh's.
    """
    of_mesh = flow = max(flow for flow, _ in run.errors)
    of_steps, gap = 0.0, run.worst([one.gap for one in run.compared])
    if gap > 0.8 * tolerance and flow > tolerance and (stalled or flow < _NEAR * tolerance):
        with suppress(SolverError):  # then the mesh is taken for the cause
            of_steps, of_mesh = causes(run, between())
    over = of_steps / max(_FOR_STEPS * tolerance, of_mesh)
    unexplained = run.in_mesh < (0.5 if stalled else 0.1) * max(flow, run.head)
    more = 2 if over > _GAIN else int(over > 1 or unexplained)
    return more, flow > tolerance and (of_mesh > 0.6 * tolerance or not more)


def _room(fine: March, work: float) -> int:
    """Return the most nodes that the coarser mesh of the next pass may have."""
    times_over = max(work, 0.0) / (fine.nodes * max(fine.iterations, fine.steps))
    # A front crosses more nodes of a finer mesh, and takes more iterations to do so.
    nodes = fine.nodes * times_over ** (1 / (1 + _CROSSING))
    return int(min(nodes, fine.state.case.mesh.max_nodes) / 4)


def _first_mesh(domain: Domain) -> tuple[TriangleMesh, str | None]:
    """Return the first pass's coarser mesh and, if it may not be refined, what to do instead."""
    size, given = domain.state.case.mesh.size, domain.file_mesh()
    if given is not None:
        return given, None if domain.refines_file else steady.FROM_FILE
    if size is None:
        return steady.resolving_fields(domain, domain.first_mesh(), None)[0], None
    mesh, halvings = domain.uniform_mesh(size)
    for _ in range(halvings - 1):
        mesh = halved(mesh, domain.soils.metric)
    return mesh, steady.FIXED_SIZE


def _solved(run: Pass, reason: str, earlier: Earlier) -> Solved:
    march, times, last = run.march, run.times, run.solutions[-1]
    errors = np.maximum(run.errors, (earlier.flow_error, earlier.head_error)).tolist()
    history = tuple(
        (time, result_of(solution, both[0], both[1], march.most_iterations))
        for time, solution, both in zip(times, run.solutions, errors, strict=True)
    )
    others = [w for w in notices_of(last) if w.path not in run.notices]
    flow, head = np.max(run.errors, axis=0)  # the earlier stage has warned of its own
    missed = missed_tolerance(last, flow, head, reason)
    kept, state = march.history.kept if march.history else [], march.state
    between = tuple(
        (
            float(one.time),
            field_of(last.network, one.head),
            march.smoothed(one.time, one.flows).named,
        )
        for one in kept
        if one.time not in times
    )
    notices = (*run.notices.values(), *others, *missed)
    if march.history and march.history.outrun:
        notices += (
            doubt(
                "least-may-be-missed",
                f"{state.path}.times",
                f"the pressures rise and fall more often than {MOST_KEPT} times between the "
                "reported ones can follow, so the least factor may have been missed. List more "
                "`times`, or split the stage.",
            ),
        )
    return Solved(history[-1][1], notices, None, history, between, run.failure)
