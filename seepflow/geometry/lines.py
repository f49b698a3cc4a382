"""Small operations on polylines and on edges, which are (n, 2, 2): start and end."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from seepflow.arrays import Flags, Floats, Ints


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """Return (i, j) for every j below counts[i]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def cross(a: Floats, b: Floats) -> Floats:
    """Return the z component of a × b: positive if b points to the left of a."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def edges_of(lines: Iterable[Floats]) -> Floats:
    parts = [np.stack([line[:-1], line[1:]], axis=1) for line in lines]
    return np.concatenate(parts) if parts else np.zeros((0, 2, 2))


def rings(area: BaseGeometry) -> list[Floats]:
    """Return the closed rings around an area, each with the area on its left."""
    parts = shapely.get_parts(shapely.orient_polygons(area))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def ring_edges(area: BaseGeometry) -> Floats:
    return edges_of(rings(area))


def joined(edges: Floats) -> tuple[Floats, ...]:
    """Join edges that run head to tail into polylines."""
    if not len(edges):
        return ()
    merged = shapely.line_merge(shapely.multilinestrings(edges), directed=True)
    return tuple(shapely.get_coordinates(line) for line in shapely.get_parts(merged))


def nearest_on(edges: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return, edge by edge, how far along (0 to 1) its nearest spot to a point is, and the gap."""
    run, offset = edges[:, 1] - edges[:, 0], points - edges[:, 0]
    share = np.clip((offset * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-300), 0, 1)
    return share, np.hypot(*(offset - share[:, None] * run).T)


def near(edges: Floats, points: Floats, reach: float) -> Flags:
    """Say which points lie within `reach` of any edge. shapely's own test tries every edge."""
    found = np.zeros(len(points), dtype=bool)
    if len(edges) and len(points):
        tree = shapely.STRtree(np.asarray(shapely.linestrings(edges)))
        found[tree.query(shapely.points(points), "dwithin", distance=reach)[0]] = True
    return found


def covered(area: BaseGeometry, points: Floats, reach: float) -> Flags:
    """Say which points lie in an area, or within `reach` of it."""
    found = np.asarray(shapely.intersects_xy(area, points[:, 0], points[:, 1]))
    if not found.all():
        found[~found] = near(ring_edges(area), points[~found], reach)
    return found
