"""Build a stage's section from its state, and check what is drawn on it."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from seepflow.errors import InputError
from seepflow.geometry.lines import edges_of, rings
from seepflow.geometry.outline import REACH, cut_to_soil, lay_on_outline
from seepflow.geometry.section import Curves, Lines, Section, Shapes
from seepflow.geometry.zones import HEALED, paint
from seepflow.model import State


def lines_of(along: str | Sequence[Sequence[float]], curves: Curves | None, path: str) -> Lines:
    """Return an `along` as polylines, whether it lists points or names a mesh file's curve."""
    if not isinstance(along, str):
        return (np.array(along, dtype=float),)
    if curves is None or along not in curves:
        known = f"It has: {', '.join(curves)}" if curves else "List points, or give mesh.file"
        raise InputError(f"{path}: no physical curve of a mesh file is named '{along}'. {known}.")
    return curves[along]


def build_section(
    state: State, curves: Curves | None = None, regions: Shapes | None = None
) -> Section:
    """Return a stage's soil and the lines on it. `curves` and `regions` are a mesh file's."""
    case = state.case
    painting = paint(state, regions or ())
    tolerance = HEALED * painting.size
    soil = shapely.union_all([zone.polygon for zone in painting.zones])
    if not isinstance(soil, Polygon | MultiPolygon):
        raise InputError("regions: the shapes enclose no area. Give each at least three corners.")
    if case.analysis == "axisymmetric" and soil.bounds[0] < -tolerance:
        raise InputError(
            f"analysis: the soil reaches x = {soil.bounds[0]:g}, but in an axisymmetric case x is "
            "the radius. Move the ground and regions so that the axis is at x = 0 and no x < 0."
        )
    wanted = {} if painting.dug.is_empty else {"excavation": tuple(rings(painting.dug))}
    for name, boundary in case.boundaries.items():
        wanted[name] = lines_of(boundary.along, curves, f"boundaries.{name}.along")
    walls, drains = (
        {
            name: cut_to_soil(soil, lines_of(part.along, curves, f"{kind}.{name}.along"), tolerance)
            for name, part in parts.items()
        }
        for kind, parts in (("walls", case.walls), ("drains", case.drains))
    )
    boundaries = lay_on_outline(soil, wanted, painting.size)
    return Section(
        painting.zones, soil, painting.size, tolerance, boundaries, walls, drains, (), curves or {}
    )


def check_geometry(states: Sequence[State], sections: Sequence[Section]) -> None:
    """Refuse a boundary that is off the outline, or a device outside the soil, in every stage."""
    outlines = shapely.multilinestrings(
        [shapely.linestrings(ring) for section in sections for ring in rings(section.soil)]
    )
    shapely.prepare(outlines)
    reach = REACH * sections[0].size
    drawn = {(n, b.along): s for s in states for n, b in s.case.boundaries.items()}
    for (name, along), state in drawn.items():
        if isinstance(along, str):
            continue
        edges = edges_of([np.array(along, dtype=float)])
        inner = [edges[:, 0] + t * (edges[:, 1] - edges[:, 0]) for t in np.linspace(0.05, 0.95, 9)]
        spots = np.asarray(shapely.points(np.concatenate([np.array(along), *inner])))
        off = spots[~shapely.dwithin(outlines, spots, reach)]
        if len(off):
            line = shapely.shortest_line(off[0], outlines)
            (x, y), (near_x, near_y) = shapely.get_coordinates(line)
            raise InputError(
                f"boundaries.{name}.along: ({x:g}, {y:g}) is {line.length:.3g} "
                f"{state.case.unit_names.length} from the outline, so no water can pass there. "
                f"Follow the outline's corners; its nearest point is ({near_x:g}, {near_y:g})."
            )
    for kind in ("walls", "drains"):
        found = [getattr(section, kind) for section in sections]
        for name in {name: None for parts in found for name in parts}:
            if not any(parts.get(name) for parts in found):
                raise InputError(
                    f"{kind}.{name}.along: the line lies outside the soil in every stage in which "
                    "it is active. Move it into the soil or onto its outline."
                )
