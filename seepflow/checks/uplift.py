"""Uplift: the weight of the soil above a base, against the pore pressure under it.

The bases are those of the layers, every fixed head, and the toe of a wall that bounds the stretch.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from seepflow.arrays import Flags, Floats
from seepflow.checks import places
from seepflow.checks.results import CheckResult, Term
from seepflow.checks.soils import Kinds
from seepflow.geometry import Section, Zone
from seepflow.geometry.lines import clipped, edges_of, near, overlap, x_spans
from seepflow.water import Water
from seepflow.water.aquifers import inner_heads
from seepflow.water.overburden import Spots, across, share_of
from seepflow.water.overburden import place as place_in

_FORMULA = "F = σv / u;  required thickness = u / γ"
_BOUNDING = 0.05  # of a stretch's width: a wall this near one of its ends bounds it


@dataclass(frozen=True, eq=False)
class Base:
    """One unbroken run of a base under the stretch, and its name in words.

    `tops` are above the stations: on the ground or, where `roofed`, on the floor of a cavity.
    """

    name: str
    stations: places.Stations
    line: Floats
    tops: Floats
    roofed: Flags


@dataclass(frozen=True, eq=False)
class Bases:
    stretch: Floats
    spans: list[tuple[float, float]]
    bases: tuple[Base, ...]
    mesh_points: Floats


def place(section: Section, drawn: Floats, kinds: Kinds) -> Bases:
    """Find every base under the drawn edges. One under a material with no weight is left out."""
    left, right = section.ground[[0, -1], 0]
    spans = [(max(low, left), min(high, right)) for low, high in x_spans(drawn)]
    if not (spans := [(low, high) for low, high in spans if high - low > section.tolerance]):
        raise places.Misplaced("along", "the line has no soil under it")
    line = drawn.reshape(-1, 2)[np.argsort(drawn[:, :, 0].ravel(), kind="stable")]
    bases, points = [], [np.zeros((0, 3))]
    for name, run in (*layer_bases(section, kinds), *_toes(section, spans)):
        edges = np.concatenate([clipped(run, low, high) for low, high in spans])
        x, y = edges.mean(axis=1).T
        tops = soil_tops(section, place_in(section, x, np.interp(x, *line.T)))[0]
        edges = places.cut_at_walls(section, edges[y < tops[:, 1] - section.tolerance])
        if not len(edges):
            continue
        along = places.stations(edges[np.argsort(edges[:, 0, 0])])
        x = along.points[:, 0]
        above = place_in(section, x, along.points[:, 1] + places.CLEAR * section.tolerance)
        if not np.array(kinds.weightless)[above.material].all():
            tops, roofed = soil_tops(section, place_in(section, x, np.interp(x, *line.T)))
            bases.append(Base(name, along, edges.reshape(-1, 2), tops, roofed))
            spots, depths = along.points[12::25], (tops - along.points)[12::25, 1]
            points.append(
                np.column_stack([spots, np.maximum(np.ptp(edges[:, :, 0]) / 8, depths / 12)])
            )
    return Bases(line, spans, tuple(bases), np.concatenate(points))


def soil_tops(section: Section, spots: Spots) -> tuple[Floats, Flags]:
    """Return the top of the soil at each spot, and whether that is the floor of a cavity."""
    columns, x = section.columns, spots.x
    band, last, share = (
        spots.band,
        columns.start[spots.strip + 1] - 1,
        share_of(columns, spots.strip, x),
    )
    while True:
        top = across(columns.top, band, share)
        rests = (band < last) & (
            across(columns.bottom, np.minimum(band + 1, last), share) - top <= section.reach
        )
        if not rests.any():
            return np.column_stack([x, top]), band < last
        band = band + rests


def layer_bases(section: Section, kinds: Kinds) -> Iterator[tuple[str, Floats]]:
    """Yield the name and edges of each layer's base, and of each head that is held in the soil."""
    for zone, edges in _undersides(section, kinds):
        yield f"The base of '{zone.material}'", edges
    for name, edges in inner_heads(section):
        yield f"The fixed head '{name}'", edges


def _toes(section: Section, spans: list[tuple[float, float]]) -> Iterator[tuple[str, Floats]]:
    """Yield the level of the toe of each wall that bounds a span, where that level is in soil."""
    for name, lines in section.walls.items():
        corners = np.concatenate([np.zeros((0, 2)), *lines])
        if not len(corners) or np.ptp(corners[:, 1]) <= section.reach:
            continue
        toe = corners[:, 1].min()
        for low, high in spans:
            slack = max(_BOUNDING * (high - low), section.reach)
            if np.abs(corners[:, :1] - (low, high)).min() <= slack:
                level = shapely.LineString([(low, toe), (high, toe)]) & section.soil
                parts = map(shapely.get_coordinates, shapely.get_parts(level))
                edges = np.sort(edges_of(parts), axis=1)
                yield f"The plug down to the toe of '{name}'", edges


def _undersides(section: Section, kinds: Kinds) -> Iterator[tuple[Zone, Floats]]:
    """Yield the unbroken runs of each zone's underside that lie on other soil or on a boundary."""
    wetted = edges_of(line for lines in section.boundaries.values() for line in lines)
    for zone, edges, unlike in places.interfaces(section, kinds):
        run_x = edges[:, 1, 0] - edges[:, 0, 0]
        under = run_x > section.tolerance  # the zone is on the left of its ring, so above these
        breaks = ~(under & unlike) & (np.abs(run_x) > section.tolerance)  # not a vertical step
        run = np.cumsum(breaks) % breaks.sum()
        for number in np.unique(run[under & unlike]):
            yield zone, edges[under & unlike & (run == number)]
        if len(open_base := overlap(edges[under & ~unlike], wetted, 2 * section.tolerance)):
            yield zone, open_base


def evaluate(water: Water, placed: Bases, required: float | None) -> CheckResult:
    """Return the least F = mean σv / mean u over the bases, with means by plan area."""
    lifted = [r for base in placed.bases if (r := _at_base(water, base, required)) is not None]
    if lifted:
        # In one column of soil several bases can tie: report the one with the most pressure.
        return min(lifted, key=lambda r: (round(r.factor_of_safety or 0.0, 9), -r.value))
    middle = float(placed.stretch[[0, -1], 0].mean())
    return CheckResult(
        type="uplift",
        value=0.0,
        factor_of_safety=None,
        required=required,
        at=(middle, float(np.interp(middle, *placed.stretch.T))),
        formula=_FORMULA,
        terms=(),
        shape=placed.stretch,
        note="There is no pore pressure under the layers that could lift."
        if placed.bases
        else "No layer's base or fixed head lies under this stretch, and no wall bounds it.",
        required_thickness=0.0,
    )


def _flooding(water: Water, floor: Floats) -> Floats:
    """Return the pressure of the water that stands on a cavity's floor."""
    section, clear = water.section, places.CLEAR * water.section.tolerance
    wetted = edges_of(line for lines in section.boundaries.values() for line in lines)
    pressure = np.maximum(water.pressure(floor - [0, clear]) - clear * water.state.case.gamma_w, 0)
    return np.where(near(wetted, floor, clear), pressure, 0.0)


def _at_base(water: Water, base: Base, required: float | None) -> CheckResult | None:
    case, section, points = water.state.case, water.section, base.stations.points
    area = base.stations.plan_areas(case.analysis == "axisymmetric")
    area = area / area.sum()
    lift = _lift(water, base.stations)
    pressure = float(area @ lift)
    if pressure <= places.STILL * section.size * case.gamma_w:
        return None
    soil, surcharge = (
        float(area @ each) for each in _holding(water, points, base.tops, base.roofed)
    )
    thickness = float(area @ (base.tops - points)[:, 1])
    stress, weight = soil + surcharge, soil / thickness
    middle = points[
        np.abs(points[:, 0] - base.line[:, 0].min() - np.ptp(base.line[:, 0]) / 2).argmin()
    ]
    return CheckResult(
        type="uplift",
        value=pressure,
        factor_of_safety=stress / pressure,
        required=required,
        at=(float(middle[0]), float(middle[1])),
        formula=_FORMULA,
        terms=(
            Term("L", "mean thickness of soil above the base", thickness, "length"),
            Term("γ", "its mean unit weight", weight, "unit_weight"),
            Term("q", "mean pressure of standing water and loads", surcharge, "pressure"),
            Term("σv", "mean total vertical stress, γ L + q", stress, "pressure"),
            Term("u", "mean pore pressure under the base", pressure, "pressure"),
        ),
        shape=base.line[np.argsort(base.line[:, 0], kind="stable")],
        note=f"{base.name} governs.",
        required_thickness=pressure / weight,
    )


def _lift(water: Water, along: places.Stations) -> Floats:
    """Return the greatest of the pressures on a base's two sides, and that of any source there."""
    step = places.CLEAR * water.section.tolerance * places.left_normals(along.steps)
    sides = [
        water.pressure(along.points + s) + water.state.case.gamma_w * s[:, 1] for s in (step, -step)
    ]
    if water.undrained:
        sides.append(water.source_pressure(along.points))
    return np.asarray(np.maximum(np.nan_to_num(np.fmax.reduce(sides)), 0.0))


def _holding(water: Water, points: Floats, tops: Floats, roofed: Flags) -> tuple[Floats, Floats]:
    """Return the weight of the soil from each point to its top, and the pressure on that top."""
    on_top = water.total_stress(tops)
    soil = water.total_stress(points) - on_top
    if roofed.any():
        on_top[roofed] = _flooding(water, tops[roofed])
    return soil, on_top
