"""The section as vertical strips of trapezoids, for slicing and for overburden."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from seepflow.arrays import Floats, Ints
from seepflow.geometry.lines import ring_edges, spread


@dataclass(frozen=True, eq=False)
class Columns:
    """Strip `s` spans `x[s]` to `x[s + 1]` and holds bands `start[s]` to `start[s + 1]`, upwards.

    A band is a trapezoid of one material: `bottom` and `top` give its elevations at the strip's
    left and right. There may be air between bands, and a strip between two bodies has none.
    """

    x: Floats
    start: Ints
    bottom: Floats
    top: Floats
    material: Ints

    def top_line(self, tolerance: float) -> Floats:
        """Return the top of the highest bands as a polyline, less the points on straight runs."""
        filled = np.flatnonzero(np.diff(self.start))
        xs = np.column_stack([self.x[filled], self.x[filled + 1]])
        line = np.column_stack([xs.ravel(), self.top[self.start[filled + 1] - 1].ravel()])
        line = line[np.r_[True, np.hypot(*np.diff(line, axis=0).T) > 1e-3 * tolerance]]
        before, across = line[1:-1] - line[:-2], line[2:] - line[:-2]
        offset = np.abs(before[:, 0] * across[:, 1] - before[:, 1] * across[:, 0])
        return line[np.r_[True, offset > 1e-5 * tolerance * np.hypot(*across.T), True]]


def cut_columns(zones: Sequence[tuple[int, Polygon]]) -> Columns:
    """Cut zones, given with their material index, at the x of every vertex."""
    parts = [ring_edges(polygon) for _, polygon in zones]
    edges = np.concatenate(parts)
    zone = np.repeat(np.arange(len(zones)), [len(part) for part in parts])
    edges = np.where((edges[:, 0, 0] > edges[:, 1, 0])[:, None, None], edges[:, ::-1], edges)
    x = np.unique(edges[:, :, 0])
    first, last = np.searchsorted(x, edges[:, :, 0].T)
    edge, step = spread(last - first)
    strip = first[edge] + step
    left, right = edges[edge, 0], edges[edge, 1]
    share = (x[np.column_stack([strip, strip + 1])] - left[:, :1]) / (right - left)[:, :1]
    y = np.where(share == 1, right[:, 1:], left[:, 1:] + share * (right - left)[:, 1:])
    # Going up a strip, a zone's edges alternate between entering and leaving it.
    pairs = np.lexsort((y.sum(axis=1), zone[edge], strip)).reshape(-1, 2)
    pairs = pairs[np.lexsort((y[pairs].sum(axis=(1, 2)), strip[pairs[:, 0]]))]
    material = np.array([index for index, _ in zones], dtype=np.int64)[zone[edge[pairs[:, 0]]]]
    start = np.searchsorted(strip[pairs[:, 0]], np.arange(len(x)))
    return Columns(x, start.astype(np.int64), y[pairs[:, 0]], y[pairs[:, 1]], material)
