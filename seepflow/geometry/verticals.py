"""Verticals through a section, closer together near its corners, and the lines that they cross."""

import numpy as np
import shapely

from seepflow.arrays import Floats, Ints
from seepflow.geometry.lines import edges_of, spread
from seepflow.geometry.section import Section

_EVEN_CELLS = 120  # across the model, before those near corners are added
_GROWTH = 1.5  # of the distance from a corner to each cell's side
_MOST_CORNERS = 80


def cell_sides(section: Section, finest: float, marks: Floats | None = None) -> Floats:
    """Return the sides of cells across the model, in order of x.

    Cells are about `finest` wide at each of the `marks`, at each corner of the soils, and at the
    ends of each boundary and wall. They widen with the distance from those.
    """
    left, right = section.ground[[0, -1], 0]
    corners = np.r_[_corners(section), [] if marks is None else marks]
    widest = (right - left) / _EVEN_CELLS
    count = max(int(np.log(3 * widest / finest) / np.log(_GROWTH)) + 1, 0)
    offsets = finest * _GROWTH ** np.arange(count)
    graded = (corners[:, None] + np.r_[-offsets, offsets]).ravel()
    # Cells round neighbouring corners overlap, so their sides are rounded to one grid.
    middle = (left + right) / 2
    graded = middle + np.round((graded - middle) / finest) * finest
    even = np.linspace(left, right, _EVEN_CELLS + 1)
    x = np.unique(np.clip(np.concatenate([corners, graded, even]), left, right))
    return np.asarray(x[np.r_[True, np.diff(x) > 10 * section.tolerance]])


def _corners(section: Section) -> Floats:
    """Return the x of the sharpest corners of the zones, and of the ends of drawn lines."""
    zones, slack = [zone.polygon for zone in section.zones], section.tolerance
    while True:
        x = np.unique(shapely.get_coordinates(shapely.simplify(zones, slack))[:, 0])
        if len(x) <= _MOST_CORNERS or slack > section.size:
            break
        slack = max(3 * slack, section.reach)
    parts = (section.boundaries, section.walls, section.drains, section.inner)
    ends = [line[[0, -1], 0] for part in parts for lines in part.values() for line in lines]
    drawn = np.unique(np.concatenate([np.zeros(0), *ends]))
    return np.concatenate([x, drawn[:: len(drawn) // _MOST_CORNERS + 1]])


def band_bottoms(section: Section, x: Floats) -> tuple[Ints, Floats]:
    """Return the bottom of every band of soil at each x: the index in `x`, and the elevation."""
    columns = section.columns
    strip = np.clip(np.searchsorted(columns.x, x, "right") - 1, 0, len(columns.x) - 2)
    owner, step = spread(np.diff(columns.start)[strip])
    share = ((x - columns.x[strip]) / np.diff(columns.x)[strip])[owner]
    left, right = columns.bottom[columns.start[strip][owner] + step].T
    return owner, left + share * (right - left)


def elevations(edges: Floats, x: Floats) -> Floats:
    """Return the elevation at each x of edges that run to the right and do not overlap in x.

    It is NaN where no edge lies.
    """
    edges = edges[np.argsort(edges[:, 0, 0])]
    (x0, y0), (x1, y1) = edges[np.maximum(np.searchsorted(edges[:, 0, 0], x) - 1, 0)].transpose(
        1, 2, 0
    )
    return np.where((x >= x0) & (x <= x1), y0 + (y1 - y0) * (x - x0) / (x1 - x0), np.nan)


def rightward_runs(line: Floats, tolerance: float) -> list[Floats]:
    """Split a polyline where it turns back in x. Return each run's edges, turned to run right."""
    edges = edges_of([line])
    run = edges[:, 1, 0] - edges[:, 0, 0]
    edges, forward = edges[np.abs(run) > tolerance], run[np.abs(run) > tolerance] > 0
    edges = np.where(forward[:, None, None], edges, edges[:, ::-1])
    return [part for part in np.split(edges, np.flatnonzero(np.diff(forward)) + 1) if len(part)]
