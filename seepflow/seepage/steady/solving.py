"""Steady seepage, on a mesh that refines itself until its estimated error meets the tolerance."""

from dataclasses import replace

import numpy as np

from seepflow.arrays import Floats
from seepflow.errors import SolverError
from seepflow.meshing import TriangleMesh, delaunay, halved, midway, refined
from seepflow.notices import warning
from seepflow.seepage.notices import missed_tolerance, notices_of, trapped_water
from seepflow.seepage.physics.corners import Corners
from seepflow.seepage.physics.domain import Domain
from seepflow.seepage.readings import result_of
from seepflow.seepage.results import Solved, Start
from seepflow.seepage.solver.solution import MeshSolution, equations_on, solve_steady
from seepflow.seepage.steady.estimate import estimate, of_coarser
from seepflow.seepage.steady.sizing import at_junctions, details, next_mesh, parts_needed
from seepflow.seepage.stopwatch import Stopwatch
from seepflow.water.field import mesh_spots

MOST_PASSES = 25
AT_LIMIT = "The limit mesh.max_nodes came first; raise it."
AT_CORNER = "Refining no longer helps; look for a corner where the flow is unbounded."
NO_FINER = "A finer mesh was tried and did not converge, so this is the last that did."
FIXED_SIZE = "Give a smaller mesh.size, or remove it to let the mesh refine itself."
FROM_FILE = "Refine the mesh in mesh.file, or give mesh.tolerance to have that done."
FILL_OFF_MESH = warning(
    "fill-off-mesh",
    "mesh.file",
    "this stage's fill lies beyond the mesh, so the stage was meshed anew from the file's regions.",
)


def steady_seepage(domain: Domain, meshing: Stopwatch, start: Start | None = None) -> Solved:
    """Solve a stage. `meshing` is charged with the time spent making meshes."""
    settings = domain.state.case.mesh
    with meshing.running():
        given = domain.file_mesh()
    if given is not None:
        return _on_file(domain, given, meshing)
    if settings.size is not None:
        return _uniform(domain, settings.size, meshing)
    steady = _adaptive(domain, meshing, start)
    notes = (FILL_OFF_MESH,) if domain.file is not None else ()
    return Solved(steady.result, steady.notices + notes, steady.start)


def halved_guess(solution: MeshSolution) -> Floats:
    head = solution.soil_head
    return np.concatenate([head, midway(solution.mesh, head)])


def _finer(
    domain: Domain, solution: MeshSolution, corners: Corners, meshing: Stopwatch
) -> MeshSolution:
    with meshing.running():
        mesh = halved(solution.mesh, domain.soils.metric)
    return solve_steady(equations_on(domain, mesh, corners), halved_guess(solution))


def _finished(
    solution: MeshSolution,
    flow: float,
    head: float,
    iterations: int,
    reason: str,
    start: Start | None = None,
) -> Solved:
    notices = (
        *notices_of(solution),
        *trapped_water(solution),
        *missed_tolerance(solution, flow, head, reason),
    )
    return Solved(result_of(solution, flow, head, iterations), notices, start)


def _adaptive(domain: Domain, meshing: Stopwatch, start: Start | None) -> Solved:
    settings = domain.state.case.mesh
    tolerance, room = settings.tolerance, settings.max_nodes // 4
    with meshing.running():
        mesh = domain.first_mesh() if start is None else delaunay(start.mesh, domain.soils.metric)
        mesh, guess = resolving_fields(domain, mesh, None if start is None else start.head)
    corners, reason, most, last_head = domain.corners(mesh), AT_CORNER, 0, np.inf
    for done in range(MOST_PASSES):
        try:
            solution = solve_steady(equations_on(domain, mesh, corners), guess)
            coarse, fine = solution, _finer(domain, solution, corners, meshing)
        except SolverError:
            if not done:
                raise
            reason = NO_FINER
            break
        most = max(most, coarse.iterations, fine.iterations)
        error, detail = estimate(coarse, fine, tolerance), details(coarse, fine, tolerance)
        guess = fine.soil_head[: len(mesh.points)]
        if max(error.flow, error.head) <= tolerance and detail.max() <= 1.5:
            break
        if domain.soils.fields:
            reason = "The mesh resolves the random field of k and is not refined further."
            break
        if error.head > max(0.8 * last_head, tolerance):  # its source was not found
            error = replace(error, bend=np.maximum(error.bend, error.off))
        last_head = error.head
        with meshing.running():
            parts = np.maximum(parts_needed(error, tolerance), detail)
            if error.flow > max(tolerance, 3 * error.energy):
                parts = np.maximum(parts, at_junctions(coarse, error.flow / tolerance))
            finer, carried = next_mesh(coarse, corners, parts, room, guess[:, None])
        if len(finer.points) == len(mesh.points) or len(mesh.points) > 0.85 * room:
            reason = AT_LIMIT if len(mesh.points) > 0.25 * room else AT_CORNER
            break
        mesh, guess = finer, carried[:, 0]
    kept = Start(coarse.mesh, fine.soil_head[: len(coarse.mesh.points)])
    return _finished(fine, error.flow, error.head, most, reason, kept)


def resolving_fields(
    domain: Domain, mesh: TriangleMesh, head: Floats | None
) -> tuple[TriangleMesh, Floats | None]:
    """Refine until the halved mesh has elements the size of each random field's cells."""
    if not domain.soils.fields:
        return mesh, head
    sizes = np.full(len(mesh.points), domain.section.size)
    for index, field in domain.soils.fields.items():
        nodes = mesh.triangles[mesh.material == index]
        cell = min(np.sqrt(field.dx * field.dy), 2 * min(field.dx, field.dy))
        sizes[nodes] = np.minimum(sizes[nodes], 2 * cell)
    carried = (sizes if head is None else head)[:, None]
    mesh, carried = refined(mesh, domain.soils.metric, sizes, carried)
    return mesh, None if head is None else carried[:, 0]


def _uniform(domain: Domain, size: float, meshing: Stopwatch) -> Solved:
    with meshing.running():
        mesh, halvings = domain.uniform_mesh(size)
    corners = domain.corners(mesh)
    coarse = fine = solve_steady(equations_on(domain, mesh, corners), None)
    most = fine.iterations
    for _ in range(halvings):
        coarse = fine
        coarse.equations.solver.release()
        fine = _finer(domain, coarse, corners, meshing)
        most = max(most, fine.iterations)
    fine.equations.solver.release()
    error = estimate(coarse, fine, domain.state.case.mesh.tolerance)
    return _finished(fine, error.flow, error.head, most, FIXED_SIZE)


def _on_file(domain: Domain, mesh: TriangleMesh, meshing: Stopwatch) -> Solved:
    """Report the file's own mesh; its error is that of the halved one plus their difference.

    The mesh is refined only if the case gives a tolerance, and it misses that.
    """
    corners = domain.corners(mesh)
    rough = _adaptive_guess(domain, mesh)
    solution = solve_steady(equations_on(domain, mesh, corners), rough)
    fine = _finer(domain, solution, corners, Stopwatch())
    settings = domain.state.case.mesh
    error = estimate(solution, fine, settings.tolerance)
    flow, head = of_coarser(error.flow, error.head)
    if domain.refines_file and max(flow, head) > settings.tolerance:
        return _adaptive(domain, meshing, Start(mesh, solution.soil_head))
    return _finished(solution, flow, head, solution.iterations, FROM_FILE)


def _adaptive_guess(domain: Domain, mesh: TriangleMesh) -> Floats | None:
    """A free surface moves few elements an iteration, so a large mesh starts from a small one."""
    if len(mesh.points) < 3000:
        return None
    small = domain.first_mesh()
    if len(small.points) > len(mesh.points) / 4:
        return None
    corners = domain.corners(small)
    solution = solve_steady(equations_on(domain, small, corners), None)
    while len(solution.mesh.points) < len(mesh.points) / 10:
        solution = _finer(domain, solution, corners, Stopwatch())
    return np.nan_to_num(solution.field.signed(mesh_spots(mesh))) + mesh.points[:, 1]
