"""From an error estimate to the element sizes of the next mesh."""

import numpy as np

from seepflow.arrays import Floats
from seepflow.meshing import TriangleMesh, lengths, midway, refined
from seepflow.model import Rain, SeepageFace, WaterLevel
from seepflow.seepage.physics.corners import Corners
from seepflow.seepage.solver.solution import MeshSolution
from seepflow.seepage.steady.estimate import Estimate

_AIM = 0.6  # of the tolerance, so that one more pass is seldom needed
_MOST_GAIN = 6.0  # in one pass: a coarse mesh's indicators are too rough to follow further
_MOST_PARTS, _GRADING = 16.0, 0.6


def at_exits(coarse: MeshSolution, fine: MeshSolution, tolerance: float) -> Floats:
    """Return how many times finer each edge must be to place the exit points."""
    mesh, domain = coarse.mesh, coarse.equations.devices.domain
    length, count = np.hypot(*mesh.runs(mesh.edges).T), len(mesh.points)
    parts = np.zeros(len(length))
    if fine.flows.scale == 0:
        return parts
    reach = _reach(fine, tolerance)
    for name, nodes in fine.flows.seeping.items():
        part, sides = domain.state.case.boundaries.get(name), mesh.sides_on(f"boundaries.{name}")
        if len(nodes) and (part is None or isinstance(part, WaterLevel | SeepageFace | Rain)):
            edges = mesh.side_edge[sides]
            trio = np.column_stack([mesh.edges[edges], count + edges])
            psi = fine.field.pressure_head[trio]
            edges = edges[np.isin(trio, nodes).any(axis=1) & (psi.min(axis=1) < -1e-9 * reach)]
            parts[edges] = length[edges] / reach
    return _feasible(coarse, parts)


def at_junctions(coarse: MeshSolution, gain: float) -> Floats:
    """Return how many times finer each edge must be where two boundaries share a node.

    How its flow is split between them errs as the edges' length, and shows in no energy.
    """
    mesh, devices = coarse.mesh, coarse.equations.devices
    named = [np.unique(face.nodes) for face in devices.faces.values()]
    shared = np.bincount(np.concatenate([mesh.marked[:0], *named]), minlength=len(mesh.points)) > 1
    shared &= coarse.field.pressure_head >= 0
    return _feasible(coarse, np.where(shared[mesh.edges].any(axis=1), 2 * gain, 0.0))


def _feasible(coarse: MeshSolution, parts: Floats) -> Floats:
    """Limit `parts` to what one pass may do, and leave edges that are as short as any may be."""
    mesh, least = coarse.mesh, coarse.equations.devices.domain.least_size
    long = np.hypot(*mesh.runs(mesh.edges).T) > 2 * least
    return np.where(long, np.minimum(parts, _MOST_PARTS), 0.0)


def _reach(fine: MeshSolution, tolerance: float) -> float:
    size = fine.equations.devices.domain.section.size
    return 2 * tolerance * max(fine.head_range, 0.01 * size)


def details(coarse: MeshSolution, fine: MeshSolution, tolerance: float) -> Floats:
    """Return how many times finer each edge must be for exit points and the gradient at probes."""
    mesh, domain = coarse.mesh, coarse.equations.devices.domain
    length, count = np.hypot(*mesh.runs(mesh.edges).T), len(mesh.points)
    parts, reach = at_exits(coarse, fine, tolerance), _reach(fine, tolerance)
    if domain.probes and fine.flows.scale:
        triangles = coarse.field.locate(list(domain.probes.values()))[0]
        edges = mesh.side_edge.reshape(-1, 3)[triangles[triangles >= 0]]
        head, ends = fine.soil_head, mesh.edges[edges]
        wet = (fine.field.pressure_head[ends].min(axis=(1, 2)) >= 0)[:, None]
        bend = np.abs(head[count + edges] - head[ends].mean(axis=2)).max(axis=1, keepdims=True)
        fall = np.abs(head[ends[:, :, 0]] - head[ends[:, :, 1]]).max(axis=1, keepdims=True)
        fall = fall + 0.1 * fine.head_range * length[edges] / domain.section.size
        wanted = np.minimum(bend / (2 * tolerance * fall + 1e-300), length[edges] / (0.2 * reach))
        parts[edges] = np.maximum(parts[edges], wanted * wet)
    return _feasible(coarse, parts)


def parts_needed(error: Estimate, tolerance: float) -> Floats:
    """Return how many times finer each edge must be, for the error that arises in it."""
    aim = _AIM * tolerance
    parts: Floats = np.clip(np.sqrt(error.bend / aim), 1.0, 4.0)
    afar = max(error.flow, error.drift)
    if afar > 0.9 * tolerance or (error.head > tolerance and parts.max() < 1.4):
        return np.maximum(parts, parts_for(error.power, afar / aim))
    return parts


def next_mesh(
    solution: MeshSolution, corners: Corners, parts: Floats, room: int, carried: Floats
) -> tuple[TriangleMesh, Floats]:
    """Make each edge of `solution`'s mesh `parts` times finer, with no more than `room` nodes."""
    mesh, domain = solution.mesh, solution.equations.devices.domain
    metric = domain.soils.metric
    length = lengths(mesh, metric)
    finer, values = mesh, carried
    for power in (1.0, 0.85, 0.7, 0.55, 0.4, 0.25, 0.1):
        sizes = _sizes(mesh, length, parts**power, corners, domain.least_size)
        growth = np.maximum(length / midway(mesh, sizes), 1.0) ** 2
        if len(mesh.points) * np.minimum(growth, 30).mean() > 2 * room:
            continue
        trial = refined(mesh, metric, sizes, carried)
        if len(trial[0].points) <= room:
            finer, values = trial
            break
    return finer, values


def parts_for(power: Floats, gain: float) -> Floats:
    """Return how many times finer each edge must be to divide the sum of `power` by `gain`."""
    parts: Floats = (power / _even_share(power, min(max(gain, 1.4), _MOST_GAIN))) ** 0.25
    return parts


def _even_share(power: Floats, gain: float) -> float:
    """Return the error e of each new edge at which the total falls by `gain`.

    An edge with error E that is made n times shorter leaves n² edges with E / n⁴ each.
    """
    ranked = np.sort(power[power > 0])
    if not len(ranked):
        return 1.0
    total = np.cumsum(ranked) + np.sqrt(ranked) * (
        np.sqrt(ranked).sum() - np.cumsum(np.sqrt(ranked))
    )
    if total[0] > total[-1] / gain:
        return float(ranked[0] * (total[-1] / gain / total[0]) ** 2)
    return float(np.interp(total[-1] / gain, total, ranked))


def _sizes(
    mesh: TriangleMesh, length: Floats, parts: Floats, corners: Corners, least: float
) -> Floats:
    """Return a size at each node that varies gently, and grades steeply into corners."""
    i, j = mesh.edges.T
    sizes, wanted = np.zeros(len(mesh.points)), np.full(len(mesh.points), np.inf)
    marked = np.flatnonzero(parts > 1.1)
    steep = np.ones(len(mesh.points))
    steep[corners.nodes] = 2.5  # the error there falls as h, not h⁴
    for end in (i, j):
        np.maximum.at(sizes, end, length)
        cut = np.minimum(np.maximum(parts[marked], 1.4) ** steep[end[marked]], 64.0)
        np.minimum.at(wanted, end[marked], length[marked] / cut)
    for _ in range(3):
        np.minimum.at(wanted, i, wanted[j] + _GRADING * length)
        np.minimum.at(wanted, j, wanted[i] + _GRADING * length)
    graded: Floats = np.maximum(np.minimum(sizes, wanted), least)
    return graded
