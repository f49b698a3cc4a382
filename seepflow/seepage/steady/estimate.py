"""The error of a solution, from its difference to the one on a mesh twice as coarse.

The difference is three times the finer solution's error where that falls as h², and equal to it
where it falls as h. Flows can agree by luck, so the energy of the difference is a second guard.
"""

from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Flags, Floats, Ints, sums
from seepflow.meshing import midway
from seepflow.seepage.physics.curves import FLOW, SHARP, STORE, slopes
from seepflow.seepage.solver.flows import Flows
from seepflow.seepage.solver.solution import MeshSolution

_OF_FLOWS = 2 / 3  # the share of each difference that is taken as the finer solution's error
_OF_HEADS = 0.5
_OF_ENERGY = 0.36
_OF_FRONTS = 0.1  # of the power spent in links that the free surface crosses
_OF_IDLE_SUCTION = 0.2
_FRONT = 2.0  # a front is this many times steeper than the range of head over the soil's extent


@dataclass(frozen=True, eq=False)
class Estimate:
    """Errors of the finer solution, and their sources by edge of the coarser mesh.

    `flow` is relative to the whole flow and `head` to the range of head. `in_flows` is the error
    of energy, and `power` is that weighted so that tight soils count. `drift` is the part of
    `head` that comes from afar; `bend` is the error of head that arises in each edge, and `off`
    all of it there.
    """

    flow: float
    head: float
    drift: float
    power: Floats
    in_flows: Floats
    bend: Floats
    off: Floats

    @property
    def energy(self) -> float:
        """The second guard on `flow`."""
        return float(self.in_flows.sum())


def of_coarser(flow: float, head: float) -> tuple[float, float]:
    """Return the coarser solution's errors: the finer's, plus their difference."""
    return 2.5 * flow, 3 * head


def estimate(
    coarse: MeshSolution,
    fine: MeshSolution,
    tolerance: float,
    least_flow: float = 0.0,
    least_range: float = 0.0,
) -> Estimate:
    """Compare two solutions; `fine` is on the halved mesh of `coarse`."""
    mesh, flow = coarse.mesh, max(fine.flows.scale, least_flow)
    span = max(fine.head_range, least_range, 1e-6 * fine.equations.size)
    if flow == 0 and not least_range:  # still water that has never moved
        return Estimate(0.0, 0.0, 0.0, *np.zeros((4, len(mesh.edges))))
    gap = flow_gap(flows_of(coarse.flows), flows_of(fine.flows), flow)
    in_flows, power = _energy(coarse, fine, span, flow) if flow else np.zeros((2, len(mesh.edges)))
    worst = max(gap, float(in_flows.sum()))
    head, drift, (bend, off) = _heads(coarse, fine, tolerance, span)
    return Estimate(worst, head / span, drift / span, power, in_flows, bend / span, off / span)


def flows_of(flows: Flows) -> Floats:
    """Return the flows that are reported: each named one, and all that enters and leaves."""
    return np.array([*flows.named.values(), flows.inflow, flows.outflow])


def flow_gap(coarse: Floats, fine: Floats, scale: float) -> float:
    return _OF_FLOWS * float(np.abs(coarse - fine).max()) / scale if scale else 0.0


def _link_edges(solution: MeshSolution) -> Ints:
    edge = np.empty(len(solution.network.weight), dtype=np.int64)
    edge[solution.network.side_link] = solution.mesh.side_edge
    return edge


def _foreseen(coarse: MeshSolution, head: Floats) -> Floats:
    """Return the head midway along each edge, with what the correction at corners accounts for."""
    mesh, middle = coarse.mesh, midway(coarse.mesh, head)
    exponent = coarse.network.corners.exponent_at(len(head))
    for tip, other in (mesh.edges.T, mesh.edges.T[::-1]):
        at = np.flatnonzero(exponent[tip] < 0.5)
        power = exponent[tip[at]]
        middle[at] += (1 - 2 * power) * (0.5**power - 0.5) * (head[other[at]] - head[tip[at]])
    return middle


def _energy(
    coarse: MeshSolution, fine: MeshSolution, span: float, flow: float
) -> tuple[Floats, Floats]:
    """Return each edge's relative error in the power that the flow spends: plain, and weighted."""
    network, mesh, soils = coarse.network, coarse.mesh, coarse.network.soils
    count, edge, (i, j) = len(network.y), _link_edges(coarse), network.ends.T
    head, curve = fine.soil_head, soils.curve[network.material]
    psi = head - fine.network.y + 1e-9 * fine.equations.size
    kr = np.array([slopes(soils.tables, curve, FLOW, psi[at]) for at in (i, j, count + edge)])
    surplus = (head[count:] - _foreseen(coarse, head[:count]))[edge] * np.sqrt(kr.min(axis=0))
    kr = np.where(_onto_open_soil(coarse), kr[0], kr)
    # The four halves of a triangle are similar to it, so they have its conductances.
    d, weight = surplus[network.side_link].reshape(-1, 3).T, network.side_weight.reshape(-1, 3).T
    energy = 2 * sum(weight[s] * (d[s] ** 2 + (d[s - 1] - d[s - 2]) ** 2) for s in range(3))
    share = d**2 * (np.abs(energy) / np.maximum((d**2).sum(axis=0), 1e-300))
    error = _OF_ENERGY * np.bincount(network.side_link, share.T.ravel(), len(edge))
    spent = network.weight * coarse.drive * (coarse.head[i] - coarse.head[j])
    fall = np.maximum(np.abs(coarse.drive) * np.ptp(kr, axis=0), _fall_under_shore(coarse))
    error += _OF_FRONTS * np.abs(network.weight) * fall**2
    kinds = len(soils.names)
    by_soil = np.abs(np.bincount(network.material, spent, kinds))
    total = max(float(by_soil.sum()), 0.01 * flow * span)
    conductance = np.bincount(mesh.material, network.k * network.breadth, kinds) / np.maximum(
        np.bincount(mesh.material, minlength=kinds), 1
    )
    # A soil that loses the share s of the head counts s times its own relative error.
    yardstick = span * np.sqrt(np.maximum(by_soil, 1e-4 * conductance * span**2) * conductance)
    weighted = error / np.clip(yardstick, 1e-300, total)[network.material]
    in_flows = np.asarray(error / total, dtype=float)
    return sums(edge, in_flows, len(mesh.edges)), sums(edge, weighted, len(mesh.edges))


def _onto_open_soil(solution: MeshSolution) -> Flags:
    """Flag the links down which a soil drains onto a more open one, as onto a drain.

    Their lower node is dry, but no free surface crosses them.
    """
    equations, network = solution.equations, solution.network
    k, lower = network.soils.mean_k, network.ends[:, 1]
    most = np.zeros(len(network.y))
    cells = equations.beside_tighter
    np.maximum.at(most, network.cell_node[cells], k[network.cell_material[cells]])
    flagged: Flags = equations.steep & (most[lower] > 2 * k[network.material])
    return flagged


def _fall_under_shore(solution: MeshSolution) -> Floats:
    """Return the fall in head across each link from dry soil down to water, and 0 for the rest.

    Such a link conducts wholly or not at all as a sharp surface passes, and errs either way.
    """
    network, equations, (i, j) = solution.network, solution.equations, solution.network.ends.T
    head, sharp = solution.head, network.soils.curve[network.material] == SHARP
    shore = np.flatnonzero(sharp & (head[i] < network.y[i]) & (head[j] > network.y[j]))
    cell, highest = equations.upper_cell[shore], np.full(len(network.cell_node), -np.inf)
    np.maximum.at(highest, cell, head[j[shore]])
    fall = np.zeros(len(i))
    fall[shore] = highest[cell] - head[j[shore]]
    return fall


def _heads(
    coarse: MeshSolution, fine: MeshSolution, tolerance: float, span: float
) -> tuple[float, float, Floats]:
    """Return the greatest error of pressure head, the greatest at a node, and its local sources."""
    network, mesh, soils = coarse.network, coarse.mesh, coarse.network.soils
    count, edge, (i, j) = len(network.y), _link_edges(coarse), network.ends.T
    curve = soils.curve[network.material]
    old, new = coarse.field.pressure_head, fine.field.pressure_head
    least = np.where(curve == SHARP, 0.0, -np.inf)
    middle = np.maximum(new[count + edge], least)
    extent = np.sqrt(np.bincount(mesh.material, mesh.areas, len(soils.names)))[network.material]
    length = np.hypot(*mesh.runs(network.ends).T)
    driest = np.minimum(np.minimum(new[i], new[j]), middle)
    felt = _bearing(
        coarse, driest, np.abs(fine.soil_head[i] - fine.soil_head[j]) / length, extent / span
    )
    # Head is unbounded in slope at corners, so edges far shorter than their soil count for less.
    weight = felt * np.minimum(length / (4 * tolerance * extent), 1.0)
    # Away from probes, so does suction that adds no strength.
    idle = np.array([not m.suction_angle for m in soils.materials])[network.material]
    weight[idle & (curve != SHARP) & (np.maximum(new[i], new[j]) < 0)] *= _OF_IDLE_SUCTION
    between = np.abs(middle - np.maximum((old[i] + old[j]) / 2, least)) * weight
    bend = np.abs(middle - np.maximum((new[i] + new[j]) / 2, least)) * weight
    at_nodes = [np.abs(np.maximum(new[n], least) - np.maximum(old[n], least)) for n in (i, j)]
    drift = float((np.minimum(*at_nodes) * weight).max())
    domain = coarse.equations.devices.domain
    spots = np.vstack([domain.watched[:, :2], *domain.probes.values()])
    if len(spots):
        inside = coarse.field.locate(spots)[0]
        spots, inside = spots[inside >= 0], inside[inside >= 0]
        spots += 1e-3 * (mesh.centroids[inside] - spots)  # to one side of any wall, on both meshes
        links = network.side_link.reshape(-1, 3)[inside]
        moved = np.nan_to_num(np.abs(fine.field.at(spots) - coarse.field.at(spots)))
        drift = max(drift, float((moved * felt[links].max(axis=1)).max(initial=0.0)))
    by_edge = np.zeros((2, len(mesh.edges)))
    np.maximum.at(by_edge[0], edge, _OF_HEADS * bend)
    np.maximum.at(by_edge[1], edge, _OF_HEADS * np.maximum(between, np.minimum(*at_nodes) * weight))
    return _OF_HEADS * max(float(between.max()), drift), _OF_HEADS * drift, by_edge


def _bearing(coarse: MeshSolution, psi: Floats, gradient: Floats, scale: Floats) -> Floats:
    """Return how much an error of head counts in each link: 1 but in suction.

    Suction bears on strength and storage the less, the drier the soil. And at a wetting front the
    least shift is a large error of head, so there it is the shift that counts.
    """
    network, soils = coarse.network, coarse.network.soils
    curve, steepest = soils.curve[network.material], np.zeros(len(network.y))
    if (curve == SHARP).all():
        return np.ones(len(curve))
    for end in network.ends.T:
        np.maximum.at(steepest, end, gradient)
    sharpness = np.maximum(steepest[network.ends].max(axis=1) * scale / _FRONT, 1.0)
    wetness = np.sqrt(slopes(soils.tables, curve, STORE, psi))
    return np.where((curve != SHARP) & (psi < 0), wetness / sharpness, 1.0)
