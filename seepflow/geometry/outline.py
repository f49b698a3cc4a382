"""Lay boundaries on the outline, and cut walls and drains to the soil."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from seepflow.arrays import Floats, Ints
from seepflow.geometry.lines import (
    covered,
    cross,
    edges_of,
    joined,
    near,
    nearest_on,
    ring_edges,
    rings,
)
from seepflow.geometry.noding import node
from seepflow.geometry.section import Lines

REACH = 1e-4  # points typed to a few figures count as on the outline within this share of its size


def lay_on_outline(
    soil: BaseGeometry, wanted: Mapping[str, Lines], size: float
) -> dict[str, Lines]:
    """Return the part of the outline under each named set of lines; a later name wins."""
    outline = ring_edges(soil)
    tree = shapely.STRtree(np.asarray(shapely.linestrings(outline)))
    claims: dict[int, list[tuple[float, float, str]]] = defaultdict(list)
    for name, lines in wanted.items():
        if lines:
            edges, spans = _overlaps(outline, tree, edges_of(lines), REACH * size)
            for edge, (low, high) in zip(edges.tolist(), spans.tolist(), strict=True):
                claims[edge].append((low, high, name))
    pieces: dict[str, list[Floats]] = {name: [] for name in wanted}
    for edge, spans_here in sorted(claims.items()):
        start, end = outline[edge]
        for low, high in pairwise(sorted({t for span in spans_here for t in span[:2]})):
            names = [name for a, b, name in spans_here if a <= low and high <= b]
            if names:
                ends = [end if t == 1 else start + t * (end - start) for t in (low, high)]
                pieces[names[-1]].append(np.array(ends))
    return {name: joined(np.array(edges)) for name, edges in pieces.items()}


def _overlaps(
    outline: Floats, tree: shapely.STRtree, drawn: Floats, reach: float
) -> tuple[Ints, Floats]:
    """Return the outline's edges that drawn edges run along, and the spans (0 to 1) they cover."""
    which, edge = tree.query(shapely.linestrings(drawn), "dwithin", distance=reach)
    drawn, side = drawn[which], outline[edge]
    run, drawn_run = side[:, 1] - side[:, 0], drawn[:, 1] - drawn[:, 0]
    length = np.hypot(*run.T)
    span = np.sort(np.column_stack([nearest_on(side, drawn[:, i])[0] for i in (0, 1)]), axis=1)
    gaps = [nearest_on(drawn, side[:, 0] + span[:, i : i + 1] * run)[1] for i in (0, 1)]
    slack = np.minimum(reach, 0.01 * np.minimum(length, np.hypot(*drawn_run.T))) / length
    span[span < slack[:, None]] = 0.0
    span[span > 1 - slack[:, None]] = 1.0
    parallel = np.abs(cross(run, drawn_run)) < 0.2 * length * np.hypot(*drawn_run.T)
    along = (np.maximum(*gaps) <= reach) & parallel & (span[:, 1] - span[:, 0] > slack)
    # The short edges of a rough survey point any way, and count if they lie wholly within reach.
    (from_share, from_gap), (to_share, to_gap) = (nearest_on(drawn, side[:, i]) for i in (0, 1))
    middle = (from_share + to_share) / 2
    rough = ~parallel & (np.maximum(from_gap, to_gap) <= reach) & (middle > 0) & (middle < 1)
    span[rough] = (0.0, 1.0)
    return edge[along | rough], span[along | rough]


def cut_to_soil(soil: BaseGeometry, lines: Lines, tolerance: float) -> Lines:
    """Return the parts of `lines` that lie in the soil or on its outline."""
    outline = rings(soil)
    network = node([*outline, *lines], tolerance)
    edges = network.points[network.pieces[network.line >= len(outline)]]
    return joined(edges[covered(soil, edges.mean(axis=1), tolerance)])


def lay_drain(soil: BaseGeometry, lines: Lines, size: float, tolerance: float) -> Lines:
    """Cut a drain to the soil, unless it follows the outline and rounding would lose some of it."""
    cut = cut_to_soil(soil, lines, tolerance)
    laid = lay_on_outline(soil, {"drain": lines}, size)["drain"]
    inside = edges_of(cut).mean(axis=1)
    follows = near(ring_edges(soil), inside, REACH * size).all()
    return laid if follows and _length(laid) > _length(cut) + 10 * tolerance else cut


def _length(lines: Lines) -> float:
    return sum(float(np.hypot(*np.diff(line, axis=0).T).sum()) for line in lines)
