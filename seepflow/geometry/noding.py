"""Turn overlapping polylines into a network whose edges meet only at their ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from seepflow.arrays import Floats, Ints
from seepflow.geometry.lines import cross, nearest_on

_PASSES = 20  # each split can bring an edge near another point; two or three passes settle it


@dataclass(frozen=True, eq=False)
class Network:
    """`pieces` are pairs of points, in order along the polyline `line`; shared ones repeat."""

    points: Floats
    pieces: Ints
    line: Ints

    @property
    def edges(self) -> Ints:
        """Each distinct piece once."""
        return np.unique(np.sort(self.pieces, axis=1), axis=0)

    def faces(self) -> list[shapely.Polygon]:
        """Return the smallest areas that the edges enclose."""
        lines = shapely.linestrings(self.points[self.edges])
        return list(shapely.get_parts(shapely.polygonize(np.asarray(lines))))


def node(lines: Sequence[Floats], tolerance: float) -> Network:
    """Split `lines` where they cross or touch, healing gaps under `tolerance`.

    Where two points merge, the one given first stays put. A line of one point only splits others.
    """
    points = np.concatenate(lines)
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    first = np.flatnonzero(owner[:-1] == owner[1:])
    pieces, line = np.column_stack([first, first + 1]), owner[first]
    for _ in range(_PASSES):
        kept, renumbered = np.unique(_merged(points, tolerance), return_inverse=True)
        points, pieces = points[kept], renumbered[pieces]
        real = pieces[:, 0] != pieces[:, 1]
        pieces, line = pieces[real], line[real]
        tree = shapely.STRtree(np.asarray(shapely.linestrings(points[pieces])))
        point, piece = tree.query(shapely.points(points), "dwithin", distance=tolerance)
        share = nearest_on(points[pieces[piece]], points[point])[0]
        inside = (share > 0) & (share < 1) & (pieces[piece] != point[:, None]).all(axis=1)
        if inside.any():
            pieces, parent = _split(pieces, piece[inside], share[inside], point[inside])
            line = line[parent]
            continue
        crossings = _crossings(points, pieces, tree)
        if not len(crossings):
            break
        points = np.concatenate([points, crossings])
    return Network(points, pieces, line)


def _merged(points: Floats, tolerance: float) -> Ints:
    """Return, for each point, the first of those that it cannot be told from."""
    spots = np.asarray(shapely.points(points))
    a, b = shapely.STRtree(spots).query(spots, "dwithin", distance=tolerance)
    label = np.arange(len(points))
    while (label[a] != label[b]).any():
        np.minimum.at(label, a, label[b])
    return label


def _split(pieces: Ints, piece: Ints, share: Floats, point: Ints) -> tuple[Ints, Ints]:
    every = np.arange(len(pieces))
    parent = np.concatenate([every, piece, every])
    order = np.lexsort((np.concatenate([0.0 * every, share, 0.0 * every + 1]), parent))
    stops, parent = np.concatenate([pieces[:, 0], point, pieces[:, 1]])[order], parent[order]
    first = np.flatnonzero(parent[:-1] == parent[1:])
    return np.column_stack([stops[first], stops[first + 1]]), parent[first]


def _crossings(points: Floats, pieces: Ints, tree: shapely.STRtree) -> Floats:
    a, b = tree.query(tree.geometries, "crosses")
    one, other = points[pieces[a[a < b]]], points[pieces[b[a < b]]]
    run, other_run = one[:, 1] - one[:, 0], other[:, 1] - other[:, 0]
    share = cross(other[:, 0] - one[:, 0], other_run) / cross(run, other_run)
    spots: Floats = one[:, 0] + share[:, None] * run
    # Keep the coordinate of a level or plumb line exact.
    return np.where(other_run == 0, other[:, 0], spots)
