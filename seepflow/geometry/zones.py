"""Paint layers, regions and earthworks, in that order, into zones of one material each."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from seepflow.arrays import Floats, Ints
from seepflow.errors import InputError
from seepflow.geometry.lines import rings
from seepflow.geometry.noding import node
from seepflow.geometry.section import Shapes, Zone
from seepflow.model import Case, Points, State
from seepflow.model.consistency import materials_used

HEALED = 1e-6  # gaps and overlaps under this share of the model's size are closed
_AIR, _DUG = -1, -2
_NO_SOIL = (
    "{place}: no soil is left in stage '{stage}'. A layer's `bottom` is an elevation, not a depth: "
    "keep the last one below the ground and below all digging."
)


@dataclass(frozen=True, eq=False)
class Painting:
    zones: tuple[Zone, ...]
    dug: BaseGeometry  # soil removed by open excavation, whose faces can seep
    size: float


def paint(state: State, surfaces: Shapes) -> Painting:
    """Return the zones of a stage; a later shape covers an earlier one."""
    case = state.case
    # `seepflow check` goes on past a material that is named but not given.
    index = {name: i for i, name in enumerate(case.materials | materials_used(state))}
    layers = _layer_lines(case)
    regions = [_ring(region.points) for region in case.regions]
    works = [_ring(work.points) for work in state.earthworks]
    meshed = [ring for _, polygon in surfaces for ring in rings(polygon)]
    size = float(np.hypot(*np.ptp(np.concatenate(meshed + layers + regions), axis=0)))
    faces = np.array(node(meshed + layers + regions + works, HEALED * size).faces(), dtype=object)
    if not len(faces):
        raise InputError(_NO_SOIL.format(place="layers" if layers else "regions", stage=state.name))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T
    label = _layer_at([index[layer.material] for layer in case.layers], layers, x, y)
    for name, polygon in surfaces:
        label[shapely.contains_xy(polygon, x, y)] = index[name]
    for region, ring in zip(case.regions, regions, strict=True):
        label[shapely.contains_xy(Polygon(ring), x, y)] = index[region.material]
    for work, ring in zip(state.earthworks, works, strict=True):
        inside = shapely.contains_xy(Polygon(ring), x, y)
        if work.material is not None:
            label[inside] = index[work.material]
        elif (inside & (label >= 0)).any():
            label[inside & (label >= 0)] = _AIR if work.lined else _DUG
        else:
            raise InputError(f"{work.path}: this removes no soil. Draw it over the soil to be dug.")
    if (label < 0).all():
        place = state.earthworks[-1].path if works else "layers"
        raise InputError(_NO_SOIL.format(place=place, stage=state.name))
    pieces = [
        (name, i, piece)
        for name, i in index.items()
        for piece in shapely.get_parts(shapely.union_all(faces[label == i]))
    ]
    # Covered lines leave vertices on straight edges, which would only crowd the mesh.
    tidy = np.asarray(shapely.coverage_simplify([p for _, _, p in pieces], HEALED * size))
    zones = tuple(Zone(name, i, shape) for (name, i, _), shape in zip(pieces, tidy, strict=True))
    return Painting(zones, shapely.union_all(faces[label == _DUG]), size)


def _ring(points: Points) -> Floats:
    return np.array([*points, points[0]], dtype=float)


def _layer_lines(case: Case) -> list[Floats]:
    """Return the ground, each layer's bottom across the same width, and the two sides."""
    if not case.layers or case.ground is None:
        return []
    lines = [np.array(case.ground, dtype=float)]
    left, right = lines[0][[0, -1], 0]
    for layer in case.layers:
        if isinstance(layer.bottom, int | float):
            lines.append(np.array([[left, layer.bottom], [right, layer.bottom]]))
            continue
        line = np.array(layer.bottom, dtype=float)
        ends = np.column_stack([[left, right], np.interp([left, right], *line.T)])
        lines.append(
            np.vstack([ends[0], line[(line[:, 0] > left) & (line[:, 0] < right)], ends[1]])
        )
    low, high = min(line[:, 1].min() for line in lines), max(line[:, 1].max() for line in lines)
    return lines + [np.array([[x, low], [x, high]]) for x in (left, right)]


def _layer_at(materials: list[int], lines: list[Floats], x: Floats, y: Floats) -> Ints:
    """A point under the ground belongs to the first layer whose bottom is below it."""
    label = np.full(len(x), _AIR, dtype=np.int64)
    if lines:
        under = (x > lines[0][0, 0]) & (x < lines[0][-1, 0]) & (y < np.interp(x, *lines[0].T))
        for material, bottom in reversed(list(zip(materials, lines[1:], strict=False))):
            label[under & (y > np.interp(x, *bottom.T))] = material
    return label
