"""Supports as bars in tension, with the limits that they have on slices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Floats
from seepflow.geometry.outline import cut_to_soil
from seepflow.meshing import TriangleMesh
from seepflow.model import Support
from seepflow.stability.bounds.body import Bar
from seepflow.stability.bounds.drawing import on_outline
from seepflow.stability.bounds.outline import Outline
from seepflow.stability.bounds.patches import Patch, bearing_of, patch_for
from seepflow.stability.strength.materials import Strengths
from seepflow.stability.supports.capacity import grip_at
from seepflow.water import Water
from seepflow.water.overburden import place

_INSET = 1e-3  # of a side: its bond is read just inside it


@dataclass(frozen=True, eq=False)
class Row:
    """One row of a support. `line` is its length in the soil, from the head's end."""

    name: str
    support: Support
    #: Its capacities for a unit width are those of one element times this.
    share: float
    line: Floats
    #: How far along `line` its bond begins.
    free: float
    #: Where its head bears on the face; None if the head is buried, or holds nothing.
    patch: Patch | None

    @property
    def way(self) -> Floats:
        return np.asarray((self.line[1] - self.line[0]) / math.dist(*self.line))

    @property
    def plate(self) -> float:
        tensile, plate = self.support.tensile or 0.0, self.support.plate
        return self.share * (tensile if plate is None else min(plate, tensile))


def rows_of(water: Water, strengths: Strengths) -> Iterator[Row]:
    """Yield each row that has a capacity. One that leaves the soil ends where it first does."""
    section = water.section
    for name, support in water.state.case.supports.items():
        share = 1 / (support.spacing * strengths.factors.of_support(support.type))
        for ends in map(np.array, support.rows if support.tensile else ()):
            pieces = cut_to_soil(section.soil, (ends,), section.tolerance)
            lines = [sorted(p[[0, -1]], key=lambda at: math.dist(at, ends[0])) for p in pieces]
            if not lines:
                continue
            line = np.array(min(lines, key=lambda line: math.dist(line[0], ends[0])))
            free = math.dist(line[0], ends[1]) - (support.bond_length or math.inf)
            row = Row(name, support, share, line, max(free, 0.0), None)
            if row.plate and len(face := on_outline(section, line[0])):
                line[0] = face[0]
                patch = patch_for(water, strengths, face[0], row.plate)
                row = Row(name, support, share, line, row.free, patch)
            yield row


def bar_of(
    row: Row, index: int, water: Water, strengths: Strengths, mesh: TriangleMesh, outline: Outline
) -> Bar | None:
    """Return a row on a mesh; None if it runs along the outline with no soil on its left."""
    sides = mesh.sides_on(f"bar {index}")
    sides = sides[mesh.runs(mesh.ends(sides)) @ row.way > 0]
    stations = (mesh.points[mesh.ends(sides)] - row.line[0]) @ row.way
    order = np.argsort(stations[:, 0])
    sides, stations = sides[order], stations[order]
    if not len(sides) or (stations[1:, 0] - stations[:-1, 1] > water.section.reach).any():
        return None
    within = stations + _INSET * (stations[:, ::-1] - stations)
    spots = place(water.section, *(row.line[0] + np.outer(within, row.way)).T)
    bond = grip_at(row.support, spots, [water], strengths).reshape(-1, 2) * row.share
    bond[stations.mean(axis=1) < row.free] = 0.0
    bearing, spread = sides[:0], np.zeros((0, 2))
    if row.patch is not None:
        bearing, spread = bearing_of(row.patch, mesh, outline, row.way)
    tensile, plate = row.share * (row.support.tensile or 0.0), row.plate * bool(len(bearing))
    return Bar(sides, tensile, plate, bearing, spread, bond, row.support.is_passive)
