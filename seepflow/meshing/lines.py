"""Put the model's lines into a mesh: cut along them, mark their edges, and open the walls."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from seepflow.arrays import Flags, Floats
from seepflow.geometry.lines import cross, edges_of
from seepflow.geometry.section import Lines
from seepflow.meshing.refine import midway, split
from seepflow.meshing.triangles import FREE, TriangleMesh, following


def with_lines(mesh: TriangleMesh, lines: Mapping[str, Lines], tolerance: float) -> TriangleMesh:
    """Mark the outline, the interfaces and `lines`, and double the nodes along walls."""
    on = {name: _edges_on(mesh, group, tolerance) for name, group in lines.items()}
    sides, other = mesh.edge_side, mesh.across[mesh.edge_side]
    fixed = (other < 0) | (mesh.material[sides // 3] != mesh.material[other // 3])
    walled = np.zeros(len(sides), dtype=bool)
    for name, edges in on.items():
        fixed |= edges
        walled |= edges & name.startswith("walls.")
    marks = np.where(fixed, np.cumsum(fixed) - 1, FREE)[mesh.side_edge].reshape(-1, 3)
    mesh = replace(mesh, marks=marks, lines={name: edges[fixed] for name, edges in on.items()})
    if walled.any():
        # A wall one edge long, with both ends buried, would have no node to double.
        mesh = split(mesh, np.flatnonzero(walled), midway(mesh, mesh.points)[walled])
    return _opened(mesh)


def _edges_on(mesh: TriangleMesh, lines: Lines, tolerance: float) -> Flags:
    on = np.zeros(len(mesh.edges), dtype=bool)
    if lines:
        drawn = shapely.MultiLineString([line.tolist() for line in lines])
        shapely.prepare(drawn)
        reach, box = 1.5 * tolerance, np.reshape(shapely.bounds(drawn), (2, 2))
        near = ((mesh.points >= box[0] - reach) & (mesh.points <= box[1] + reach)).all(axis=1)
        near[near] = shapely.dwithin(drawn, shapely.points(mesh.points[near]), reach)
        on = near[mesh.edges].all(axis=1)
        middle = mesh.points[mesh.edges[on]].mean(axis=1)
        on[on] = shapely.dwithin(drawn, shapely.points(middle), reach)
    return on


def _opened(mesh: TriangleMesh) -> TriangleMesh:
    """Give a node to each fan of corners that water can pass round.

    That doubles the nodes along a wall, and parts two bodies that touch at a point.
    """
    joined = mesh.across >= 0
    for name in mesh.lines:
        if name.startswith("walls."):
            joined[mesh.sides_on(name)] = False
    sides = np.flatnonzero(joined)
    pairs = (sides, following(mesh.across[sides]))
    graph = coo_array((np.ones(len(sides), dtype=bool), pairs), shape=(len(joined),) * 2)
    count, fan = connected_components(graph, directed=False)
    if count == len(mesh.points):
        return mesh
    points = np.empty((count, 2))
    points[fan] = mesh.points[mesh.triangles.ravel()]
    return replace(mesh, points=points, triangles=fan.reshape(-1, 3).astype(np.int64))


def cut_along(mesh: TriangleMesh, lines: Lines, tolerance: float) -> TriangleMesh:
    """Split a given mesh so that edges follow `lines` and nodes lie at their corners."""
    if not lines:
        return mesh
    drawn = edges_of(lines)
    covered = shapely.multilinestrings(mesh.points[mesh.edges[_edges_on(mesh, lines, tolerance)]])
    thirds = [drawn[:, 0] + t * (drawn[:, 1] - drawn[:, 0]) for t in (1e-3, 0.37, 0.5, 1 - 1e-3)]
    shapely.prepare(covered)
    present = [shapely.dwithin(covered, shapely.points(p), 1.5 * tolerance) for p in thirds]
    ends = shapely.multipoints(shapely.get_coordinates(covered))
    shapely.prepare(ends)
    present += [shapely.dwithin(ends, shapely.points(drawn[:, i]), tolerance) for i in (0, 1)]
    for start, end in drawn[~np.all(present, axis=0)]:
        mesh = _cut(mesh, start, end, tolerance)
    return mesh


def _cut(mesh: TriangleMesh, start: Floats, end: Floats, tolerance: float) -> TriangleMesh:
    length = float(np.hypot(*(end - start)))
    unit = (end - start) / length

    def place(points: Floats) -> tuple[Floats, Floats]:
        off = cross(unit, points - start)
        return (points - start) @ unit, np.where(np.abs(off) <= tolerance, 0.0, off)

    along, off = (part[mesh.edges] for part in place(mesh.points))
    edges = np.flatnonzero(off[:, 0] * off[:, 1] < 0)
    share = off[edges, 0] / (off[edges, 0] - off[edges, 1])
    at = along[edges, 0] + share * (along[edges, 1] - along[edges, 0])
    # Cut on to the first edge or node beyond each end, so that the end lies on an edge.
    stops = np.concatenate([at, along[off == 0]])
    low = stops[stops <= tolerance].max(initial=-np.inf)
    high = stops[stops >= length - tolerance].min(initial=np.inf)
    crossed = (at >= low) & (at <= high)
    a, b = mesh.points[mesh.edges[edges[crossed]].T]
    mesh = split(mesh, edges[crossed], a + share[crossed, None] * (b - a))
    for spot, distance in ((start, 0.0), (end, length)):
        along, off = (part[mesh.edges] for part in place(mesh.points))
        holds = (along.min(axis=1) < distance - tolerance) & (
            along.max(axis=1) > distance + tolerance
        )
        edges = np.flatnonzero(holds & ~off.any(axis=1))[:1]
        mesh = split(mesh, edges, np.tile(spot, (len(edges), 1)))
    return mesh
