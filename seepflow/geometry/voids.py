"""Find cracks too wide to heal and too thin to see. To water, each is a wall."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from seepflow.geometry.lines import edges_of, nearest_on, ring_edges
from seepflow.geometry.section import Lines

THIN = 1e-3  # a void is thin under this share of the model's size,
_SLENDER = 0.02  # or under this share of the length of its side
_REPORTED = 3


def thin_voids(
    soil: BaseGeometry, boundaries: Mapping[str, Lines], size: float, unit: str
) -> Iterator[str]:
    """Warn where two sides of the outline face each other across a narrow gap."""
    edges = ring_edges(soil)
    run, middle = edges[:, 1] - edges[:, 0], edges.mean(axis=1)
    length = np.hypot(*run.T)
    outward = np.column_stack([run[:, 1], -run[:, 0]]) / length[:, None]
    reach = np.maximum(THIN * size, _SLENDER * length)
    rays = np.stack([middle, middle + reach[:, None] * outward], axis=1)
    tree = shapely.STRtree(np.asarray(shapely.linestrings(edges)))
    side, facing = tree.query(shapely.linestrings(rays), "intersects")
    opposed = (outward[side] * outward[facing]).sum(axis=1) < -0.98
    side, facing = side[opposed], facing[opposed]
    gap = nearest_on(edges[facing], middle[side])[1]
    wet = edges_of(line for lines in boundaries.values() for line in lines)
    meant = np.zeros(len(side), dtype=bool)  # a slot that has a boundary on it
    if len(wet) and len(side):
        spots = shapely.points(middle[side])
        meant = np.asarray(shapely.dwithin(shapely.multilinestrings(wet), spots, 1e-6 * size))
    # The notches of a rough survey are narrow too, but no longer than they are wide.
    if length[side[~meant]].sum() < 10 * THIN * size:
        return
    told = np.zeros((0, 2))
    for i in np.argsort(-length[side], kind="stable"):
        spot = middle[side[i]]
        apart = (np.hypot(*(told - spot).T) > 0.1 * size).all()
        if not meant[i] and apart and len(told) < _REPORTED:
            told = np.vstack([told, spot])
            yield (
                f"regions: a thin void, a gap {gap[i]:.2g} {unit} wide, runs through "
                f"({spot[0]:.7g}, {spot[1]:.7g}). It acts as a wall: no water crosses it. Give "
                "the shapes on its two sides the same points, or let the later one overlap."
            )
