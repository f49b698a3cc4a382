"""The errors at one time of a transient stage, from its solutions on a mesh and on that halved."""

from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Flags, Floats, sums
from seepflow.seepage.solver.flows import Flows
from seepflow.seepage.solver.solution import MeshSolution
from seepflow.seepage.steady.estimate import Estimate, estimate, flow_gap, flows_of
from seepflow.seepage.steady.sizing import at_exits

_OF_ENERGY, _OF_CURVES = 0.5, 0.22  # the guard's weights, fitted to runs on much finer meshes
_OF_STORAGE = 0.5  # the most of the error that is laid to storage rather than to conduction
_EXITS = 2.0  # exit points are placed to this many tolerances


@dataclass(frozen=True, eq=False)
class Compared:
    """The flows on the two meshes, and the flow to which their error is relative.

    The arrays are by edge of the coarser mesh.
    """

    time: float
    coarse: Flows
    fine: Flows
    scale: float
    error: Estimate
    guard: float  # the least that the error of flows is taken to be
    sources: Floats  # each edge's share in that error
    at_exits: Floats  # how many times finer it must be to place the exit points
    at_surface: Flags  # whether it touches the water table

    @property
    def gap(self) -> float:
        return self.between(self.coarse, self.fine)

    @property
    def flow(self) -> float:
        return max(self.gap, self.guard)

    def between(self, one: Flows, other: Flows) -> float:
        return flow_gap(flows_of(one), flows_of(other), self.scale)


def compare(
    time: float, coarse: MeshSolution, fine: MeshSolution, scale: float, span: float
) -> Compared:
    """`scale` and `span` are the flow and the range of head to which errors are relative."""
    tolerance = fine.equations.devices.domain.state.case.mesh.tolerance
    error = estimate(coarse, fine, tolerance, scale, span)
    wet, edges = fine.field.pressure_head > 0, coarse.mesh.edges
    shore = np.zeros(len(coarse.mesh.points), dtype=bool)
    shore[edges[wet[edges[:, 0]] != wet[edges[:, 1]]]] = True
    guard, sources = _flow_sources(coarse, fine, error, scale, span)
    exits = at_exits(coarse, fine, _EXITS * tolerance)
    flows = coarse.flows.totals(), fine.flows.totals()
    at_surface = shore[edges[:, 0]] | shore[edges[:, 1]]
    return Compared(time, *flows, scale, error, guard, sources, exits, at_surface)


def _flow_sources(
    coarse: MeshSolution, fine: MeshSolution, error: Estimate, scale: float, span: float
) -> tuple[float, Floats]:
    """Return a guard on the error of flows, and each coarse edge's share in that error.

    Two meshes' flows can agree by luck. What cannot cancel is the energy of their difference, and
    the water that they store in different places, which counts by how far apart those are.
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
    # Storage is blamed as far as it takes part in the flow, and the energy does not explain it.
    whole = flow_gap(flows_of(coarse.flows), flows_of(flows), scale) + guard
    share = _OF_STORAGE * min(5 * np.abs(taken).sum() / scale, 1.0)
    share *= min(max(whole / max(_OF_ENERGY * error.energy, 1e-300) - 1, 0.0), 1.0)
    return guard, (1 - share) * _shares(error.in_flows) + share * _shares(stored)


def _shares(values: Floats) -> Floats:
    return values / max(float(values.sum()), 1e-300)


def around(compared: list[float], times: list[float], time: float) -> slice:
    """Return the five compared times nearest to a reported one, but none before the first."""
    first, place = max(min(compared.index(times[0]), len(compared) - 5), 0), compared.index(time)
    return slice(max(place - 2, first), place + 3)


def at_reported(errors: list[float], compared: list[float], times: list[float]) -> list[float]:
    """Two meshes can agree by luck at one time, but not at the times around it too."""
    return [
        max(errors[compared.index(time)], float(np.mean(errors[around(compared, times, time)])))
        for time in times
    ]
