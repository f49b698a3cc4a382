"""Flows through devices and across sections, from the same link flows that the solver balances."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from seepflow.arrays import Floats, Ints
from seepflow.geometry.lines import edges_of
from seepflow.meshing import following
from seepflow.seepage.physics.devices import EITHER, OUT, SHORT
from seepflow.seepage.solver.equations import Equations
from seepflow.seepage.solver.newton import Solution

_NONE = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Flows:
    """Positive into the soil. `scale` is the larger of all that enters and leaves, storage counted.

    `seeping` gives the nodes at which water leaves through each device, and `shortfall` the flow
    that a pump or a flux asks for and cannot get. `asked` is the whole of each such rate.
    """

    named: dict[str, float]
    inflow: float
    outflow: float
    scale: float
    balance_error: float
    node_inflow: Floats
    node_uptake: Floats  # into storage
    seeping: dict[str, Ints]
    shortfall: dict[str, float]
    side_flow: Floats  # what each triangle carries from each corner to the next
    asked: dict[str, float]

    def totals(self) -> "Flows":
        """Return these without the values at nodes and sides, which take much memory."""
        return replace(self, node_inflow=_NONE, node_uptake=_NONE, side_flow=_NONE)


def measure(equations: Equations, solution: Solution) -> Flows:
    devices, conditions, balance = equations.devices, equations.conditions, solution.balance
    network, case = equations.network, devices.domain.state.case
    reaction = np.where(solution.held, balance.residual, 0.0)
    weights, total = [], np.zeros(len(reaction))
    for hold in conditions.holds:
        here = np.abs(solution.head[hold.nodes] - hold.head) <= 1e-9 * equations.size
        pinned = conditions.lower[hold.nodes] == conditions.upper[hold.nodes]
        if hold.way == SHORT:
            here = ~pinned
        takes = (hold.way == EITHER) | (hold.way * reaction[hold.nodes] > 0)
        weights.append(hold.weight * (here & takes))
        np.add.at(total, hold.nodes, weights[-1])
    names = [*devices.domain.section.boundaries, *case.drains, *case.wells, *case.wicks]
    named = dict.fromkeys(names, 0.0) | conditions.sources
    # What no device claims was drawn from dry soil by a fall in load, and was never stored.
    uptake = balance.uptake - np.where(total > 0, 0.0, reaction)
    net = np.where(total > 0, reaction, 0.0) + conditions.source
    inflow, outflow = float(net[net > 0].sum()), float(np.abs(net[net < 0]).sum())
    scale = max(inflow - float(uptake[uptake < 0].sum()), outflow + float(uptake[uptake > 0].sum()))
    least = 1e-11 * float(network.k.min() * network.breadth.max()) * equations.size
    still = scale <= max(least, 10 * balance.noise)
    seeping: dict[str, Ints] = {}
    shortfall: dict[str, float] = {}
    for hold, weight in zip(conditions.holds, weights, strict=True):
        taken = reaction[hold.nodes] * weight / np.maximum(total[hold.nodes], 1e-300)
        named[hold.name] += float(taken.sum())
        if hold.way == SHORT and taken.sum() > 1e-6 * abs(conditions.sources[hold.name]):
            shortfall[hold.name] = float(taken.sum())
        elif hold.way in (OUT, EITHER) and not still:
            leaving = hold.nodes[taken < -1e-10 * scale]
            seeping[hold.name] = np.concatenate([seeping.get(hold.name, leaving[:0]), leaving])
    # The flow of a link that the solver dropped is nothing, whatever its sides would carry.
    drive = balance.drive[: equations.inner] * (
        equations.links.weight[: equations.inner] == network.weight
    )
    forward = network.ends[:, 0][network.side_link] == network.mesh.triangles.ravel()
    side_flow = network.side_weight * drive[network.side_link] * np.where(forward, 1.0, -1.0)
    into = net.copy()
    extra = devices.weight * balance.drive[equations.inner :]
    np.add.at(into, devices.ends[:, 0], -extra)
    np.add.at(into, devices.ends[:, 1], extra)
    into = into[: len(network.y)]
    asked = conditions.sources
    if still:
        named = dict.fromkeys([*named, *case.sections], 0.0)
        return Flows(
            named, 0.0, 0.0, 0.0, 0.0, 0 * into, 0 * into, {}, shortfall, 0 * side_flow, {}
        )
    named |= {name: _section_flow(equations, side_flow, name) for name in case.sections}
    error = abs(inflow - outflow - float(uptake.sum())) / scale
    return Flows(
        named,
        inflow,
        outflow,
        scale,
        error,
        into,
        uptake[: len(into)],
        seeping,
        shortfall,
        side_flow,
        asked,
    )


def velocities(equations: Equations, side_flow: Floats, triangles: Ints | slice) -> Floats:
    """Return the mean Darcy velocity in triangles: Σ flow × side over the volume."""
    network, mesh = equations.network, equations.network.mesh
    flow, corners = side_flow.reshape(-1, 3)[triangles].T, mesh.triangles[triangles].T
    volume = mesh.areas[triangles] * network.breadth[triangles]
    return np.column_stack(
        [
            sum(flow[s] * (axis[corners[(s + 1) % 3]] - axis[corners[s]]) for s in range(3))
            / volume
            for axis in mesh.points.T
        ]
    )


def _section_flow(equations: Equations, side_flow: Floats, name: str) -> float:
    """Return the flow to the right of a section, as the sum over the halves of its edges.

    Round each node, the flows across the half edges are those nearest to the triangles' velocities
    that balance every corner. So a section from side to side carries exactly what enters.
    """
    mesh, network = equations.network.mesh, equations.network
    sides = mesh.sides_on(f"sections.{name}")
    if not len(sides):
        return 0.0
    ends = mesh.ends(sides)
    corners = np.flatnonzero(np.isin(mesh.triangles.ravel(), ends))
    place = np.full(mesh.triangles.size + 1, -1)
    place[corners] = own = np.arange(len(corners))
    before = following(following(corners))
    sent = side_flow[corners] - side_flow[before]
    # Half edges: first the one that leaves each corner, then the one that arrives at it.
    half, corner = np.concatenate([corners, before]), np.concatenate([own, own])
    twin = mesh.across[half]
    beyond = np.where(twin < 0, -1, place[np.r_[following(twin[own]), twin[len(own) :]]])
    passable = (twin >= 0) | np.isin(half, np.concatenate(equations.devices.open_sides))
    k, other_k = network.k[half // 3], network.k[np.where(twin < 0, half, twin) // 3]
    run = mesh.runs(mesh.ends(half))
    velocity = velocities(equations, side_flow, half // 3)
    entering = (velocity[:, 1] * run[:, 0] - velocity[:, 0] * run[:, 1]) / 2
    if equations.devices.domain.axisymmetric:
        x = mesh.points[:, 0][mesh.triangles.ravel()[corners[corner]]]
        entering *= (
            2 * np.pi * (x + np.where(np.arange(len(half)) < len(own), 1, -1) * run[:, 0] / 3)
        )
    # Two triangles' guesses are merged, trusting the tighter soil's, whose error is the smaller.
    mate = np.where(np.arange(len(half)) < len(own), beyond + len(own), beyond)
    merged = (entering * other_k - entering[mate] * k) / (k + other_k)
    entering = np.where(beyond >= 0, merged, entering) * passable
    give = np.minimum(k, other_k) / k.max() * passable
    inner = beyond >= 0
    # A slight leak at every corner takes up what a drain, a well or storage removes at the node.
    matrix = diags_array(np.bincount(corner, give + 1e-9 * k / k.max())) - coo_array(
        (give[inner], (corner[inner], beyond[inner])), shape=(len(own),) * 2
    )
    lift = np.append(spsolve(matrix.tocsc(), sent - np.bincount(corner, entering)), 0.0)
    entering += give * (lift[corner] - lift[beyond])
    crossing = entering[place[sides]] + entering[len(own) + place[following(sides)]]
    drawn = edges_of([np.array(equations.devices.domain.state.case.sections[name])])
    nearest = shapely.STRtree(np.asarray(shapely.linestrings(drawn))).nearest(
        shapely.points(mesh.points[ends].mean(axis=1))
    )
    along = np.sign((mesh.runs(ends) * (drawn[nearest, 1] - drawn[nearest, 0])).sum(axis=1))
    return float((-along * crossing / (1 + (mesh.facing(sides) >= 0))).sum())
