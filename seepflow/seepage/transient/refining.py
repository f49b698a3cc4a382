"""From the errors of a pass, time by time, to how much finer each edge of the next must be."""

from dataclasses import replace

import numpy as np

from seepflow.arrays import Floats
from seepflow.meshing import TriangleMesh
from seepflow.seepage.solver.solution import MeshSolution
from seepflow.seepage.steady.sizing import at_junctions, parts_for, parts_needed
from seepflow.seepage.transient.climbing import Climb
from seepflow.seepage.transient.comparing import Compared, around
from seepflow.seepage.transient.passes import Pass

_AIM = 0.75  # of the tolerance; a stage is too dear to refine much further than it needs
_HEAD_GAIN, _FLOW_GAIN = 3.0, 6.0  # the most that one pass can be expected to divide each error by
_REMEMBERED = 0.4  # the power of a later time's gain that an earlier time must make too
_BEHIND_FACE = 0.5  # while water climbs, the power of the gain that the soil behind the face makes
_MOST_ON_FACE, _MOST_AT_FRONT = 6.0, 3.0


def parts_to_refine(
    run: Pass, coarse: MeshSolution, climb: Climb | None, tolerance: float, *, flows: bool
) -> Floats:
    """Return how many times finer each edge must be: for heads, and if asked for `flows` too.

    While one error is several passes from the tolerance, the others wait for it, so that only the
    last pass is dear.
    """
    errors, gaps = _felt(run)
    if climb is not None:
        rising = [climb.flows_at(one.time) is not None for one in run.compared]
        inside = np.maximum(
            [one.guard for one in run.compared], tolerance * (errors / tolerance) ** _BEHIND_FACE
        )
        errors = np.where(rising, np.minimum(errors, inside), errors)
    aim = max(tolerance, run.head / _HEAD_GAIN, float(errors.max()) / _FLOW_GAIN)
    parts = [np.zeros(len(coarse.mesh.edges))]
    for one in run.compared:
        if (share := run.share_of(one)) and share * one.error.head > 0.8 * aim:
            parts.append(_for_heads(one, max(tolerance, 0.5 * aim) / share))
    if flows:
        parts += [
            one.at_exits for one in run.compared if one.time in run.times and aim == tolerance
        ]
        parts += _for_flows(run.compared, errors, aim)
        unexplained = errors[errors > [3 * one.guard for one in run.compared]].max(initial=0.0)
        if unexplained > aim:
            parts.append(at_junctions(coarse, unexplained / aim))
        if climb is not None:
            parts += [
                _on_face(coarse.mesh, climb, one.time, gap / tolerance)
                for one, gap in zip(run.compared, gaps, strict=True)
                if gap > 0.9 * tolerance
            ]
    return np.asarray(np.max(parts, axis=0))


def _felt(run: Pass) -> tuple[Floats, Floats]:
    """Return each time's error of flows, with the guard and without.

    Neither counts for more than the error at the reported times that it bears on.
    """
    compared, flows = [one.time for one in run.compared], [flow for flow, _ in run.errors]
    felt = np.zeros(len(compared))
    for time, flow in zip(run.times, flows, strict=True):
        near = around(compared, run.times, time)
        felt[near] = np.maximum(felt[near], flow)
    errors = np.minimum(felt, [one.flow for one in run.compared])
    gaps = np.minimum(felt, [1.5 * one.gap for one in run.compared])
    reported = np.searchsorted(compared, run.times)
    errors[reported] = gaps[reported] = flows
    return errors, gaps


def _for_flows(compared: list[Compared], errors: Floats, tolerance: float) -> list[Floats]:
    parts, later = [], 0.0
    for one, error in zip(compared[::-1], errors[::-1], strict=True):
        gain = error / (_AIM * tolerance) if error > 0.9 * tolerance else 0.0
        if (needed := max(gain, later**_REMEMBERED)) > 1.2:
            parts.append(parts_for(one.sources, needed))
        later = max(later, gain)
    return parts


def _on_face(mesh: TriangleMesh, climb: Climb, time: float, gain: float) -> Floats:
    """The face is only a line, so it is cheap to refine well."""
    near = np.isin(mesh.edge_side, mesh.marked)
    near &= np.isin(mesh.edges, climb.nodes_before(time)).any(axis=1)
    return np.where(near, min((2.5 * gain) ** 0.65, _MOST_ON_FACE), 0.0)


def _for_heads(one: Compared, tolerance: float) -> Floats:
    """Beside a moving water table the error falls only as the edges' length does."""
    error = replace(one.error, flow=0.0)
    near = one.at_surface & (error.off > 0.7 * tolerance)
    at_front = near * np.minimum(error.off / (0.6 * tolerance), _MOST_AT_FRONT)
    return np.maximum(at_front, parts_needed(error, tolerance))
