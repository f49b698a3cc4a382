"""Where a pass's errors arise, and so where the next mesh must be finer."""

from dataclasses import replace

import numpy as np

from seepflow.arrays import Floats, sums
from seepflow.meshing import TriangleMesh
from seepflow.seepage.solver.solution import MeshSolution
from seepflow.seepage.steady.estimate import Estimate, flow_gap, flows_of
from seepflow.seepage.steady.sizing import parts_for, parts_needed
from seepflow.seepage.transient.climbing import Climb

_OF_ENERGY, _OF_CURVES = 0.5, 0.22  # the guard's weights, fitted to runs on much finer meshes
_OF_STORAGE = 0.5  # the most of the error that is laid to storage rather than to conduction
_REMEMBERED = 0.4  # the power of a later time's gain that an earlier time must make too
_MOST_ON_FACE, _MOST_AT_FRONT = 6.0, 3.0
_AIM = 0.75  # of the tolerance; a stage is too dear to refine much further than it needs


def flow_sources(
    coarse: MeshSolution, fine: MeshSolution, error: Estimate, scale: float, span: float
) -> tuple[float, Floats]:
    """Return a guard on the error of flows at one time, and each coarse edge's share in that error.

    Two meshes' flows can agree by luck. What cannot cancel is the energy of their difference, and
    the water that they store in different places, which counts by how far apart those are.
    `scale` and `span` are the flow and the range of head to which errors are relative.
    """
    mesh, flows, taken = coarse.mesh, fine.flows, fine.flows.node_uptake
    if not scale:
        return 0.0, np.zeros(len(mesh.edges))
    count, ends = len(mesh.points), mesh.edges.ravel()
    gathered = taken[:count] + sums(ends, np.repeat(taken[count:] / 2, 2), count)
    apart = np.abs(gathered - coarse.flows.node_uptake) / scale
    on_curves = (apart * coarse.network.reach(0)[:count])[coarse.equations.curved[:count]].sum()
    guard = _OF_ENERGY * error.energy + _OF_CURVES * float(on_curves) / span
    # A flow that is prescribed has no error, and the others' is no more than they are.
    free = max((abs(q - flows.asked.get(name, 0.0)) for name, q in flows.named.items()), default=0)
    guard *= min(3 * free / scale, 1.0)
    stored = apart[mesh.edges].sum(axis=1) * np.hypot(*mesh.runs(mesh.edges).T)
    gap = flow_gap(flows_of(coarse.flows), flows_of(flows), scale) + guard
    share = _OF_STORAGE * min(5 * np.abs(taken).sum() / scale, 1.0)
    share *= min(max(gap / max(_OF_ENERGY * error.energy, 1e-300) - 1, 0.0), 1.0)
    return guard, (1 - share) * _shares(error.in_flows) + share * _shares(stored)


def _shares(values: Floats) -> Floats:
    return values / max(float(values.sum()), 1e-300)


def parts_for_flows(sources: list[Floats], errors: list[float], tolerance: float) -> Floats:
    """Return how many times finer each edge must be, given each time's `sources` and error."""
    parts, later = np.zeros(len(sources[0])), 0.0
    for source, error in zip(sources[::-1], errors[::-1], strict=True):
        gain = error / (_AIM * tolerance) if error > 0.9 * tolerance else 0.0
        if (needed := max(gain, later**_REMEMBERED)) > 1.2:
            parts = np.maximum(parts, parts_for(source, needed))
        later = max(later, gain)
    return parts


def parts_on_faces(
    mesh: TriangleMesh, climb: Climb, errors: dict[float, float], tolerance: float
) -> Floats:
    """Likewise for the edges that water is climbing at the times of `errors`."""
    parts, on_line = np.zeros(len(mesh.edges)), np.isin(mesh.edge_side, mesh.marked)
    for time, error in errors.items():
        if error > 0.9 * tolerance:
            near = on_line & np.isin(mesh.edges, climb.nodes_before(time)).any(axis=1)
            parts = np.maximum(parts, near * min((2.5 * error / tolerance) ** 0.65, _MOST_ON_FACE))
    return parts


def parts_for_heads(
    mesh: TriangleMesh, fine: MeshSolution, error: Estimate, tolerance: float
) -> Floats:
    """Likewise for heads. Beside a moving water table their error falls only as edges shorten."""
    if error.head <= 0.8 * tolerance:
        return np.zeros(len(mesh.edges))
    wet, edges = fine.field.pressure_head > 0, mesh.edges
    shore = np.zeros(len(mesh.points), dtype=bool)
    shore[edges[wet[edges[:, 0]] != wet[edges[:, 1]]]] = True
    near = shore[edges].any(axis=1) & (error.off > 0.7 * tolerance)
    at_front = near * np.minimum(error.off / (0.6 * tolerance), _MOST_AT_FRONT)
    return np.maximum(at_front, parts_needed(replace(error, flow=0.0), tolerance))
