"""Where a search may look: the ground, the limits, and the interfaces that a surface may follow."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from seepflow.arrays import Floats
from seepflow.errors import InputError
from seepflow.geometry import Section
from seepflow.geometry.lines import rings
from seepflow.model import Stability
from seepflow.stability import kernel as k
from seepflow.stability.search.shapes import Bounds
from seepflow.stability.slices.given import DIRECTIONS
from seepflow.stability.slices.mass import Task
from seepflow.stability.slices.slope import Slope
from seepflow.stability.strength.materials import Strengths
from seepflow.stability.supports.layout import interface_strength
from seepflow.water.overburden import place
from seepflow.water.standing import Stretches

DEFAULT_MIN_DEPTH = 0.01  # of the ground's relief
_VENEER = 0.4  # of the soil over a stronger layer on a face, if that is less
MOST_CARRIED = 1.0  # a mass must weigh as much as the line loads that drive it
_FACE = 0.1  # the least gradient of a face
_MOST_FLOORS, _MOST_SHEETS = 10, 6
_PROBES = 9  # places along an interface at which the strengths on its two sides are compared


@dataclass(frozen=True, eq=False)
class Region:
    """Distances are along the ground, from its left end.

    `features` is (n, 4): the start and end of a stretch that may drive a slide, the way the slide
    would move and its share of the trials. `stations` are the corners of the ground, the ends of
    loads and the outcrops of interfaces, where critical surfaces often end.
    """

    bounds: Bounds
    height: float
    features: Floats
    stations: Floats
    directions: tuple[int, ...]

    @property
    def floors(self) -> list[Floats]:
        return np.split(self.bounds.floors, self.bounds.floor_start[1:-1], axis=1)

    def distance_at(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, self.bounds.track[1], self.bounds.track[0]))

    def station_at(self, point: Floats) -> float | None:
        """Return the station that lies at a point, if one does."""
        x, y = self.point_at(self.stations)
        gaps = np.hypot(x - point[0], y - point[1])
        return float(self.stations[gaps.argmin()]) if gaps.min() < 1e-4 * self.height else None

    def point_at(self, distance: Floats) -> tuple[Floats, Floats]:
        along, x, y = self.bounds.track
        return np.interp(distance, along, x), np.interp(distance, along, y)


def region_of(task: Task) -> Region:
    slope, options, strengths = task.slope, task.options, task.strengths
    section = slope.waters[0].section
    ground = section.ground
    track = np.vstack([np.r_[0, np.cumsum(np.hypot(*np.diff(ground, axis=0).T))], ground.T])
    floors = _floors(slope, strengths, math.ceil(_MOST_FLOORS * math.sqrt(options.effort)))
    if options.tangent is not None and options.tangent > ground[:, 1].max():
        raise InputError.at(
            "stability.tangent",
            f"{options.tangent:g} is above all the ground, so no circle that touches it cuts the "
            f"soil. Lower it below {ground[:, 1].max():g}.",
        )
    least = options.min_depth
    if least is None:
        veneers = [_VENEER * _cover(section, floor) for floor in floors]
        least = min(DEFAULT_MIN_DEPTH * slope.height, *veneers, math.inf)
    if options.search == "noncircular":
        floors += _sheets(slope, strengths)
    bounds = Bounds(
        track=np.ascontiguousarray(track),
        ends=np.array([_limits(section, track, key, options) for key in ("entry", "exit")]),
        floors=np.ascontiguousarray(np.concatenate([np.empty((0, 2)), *floors]).T),
        floor_start=np.cumsum([0, *map(len, floors)]).astype(np.int64),
        tangent=math.nan if options.tangent is None else float(options.tangent),
        min_depth=max(float(least), 100 * section.tolerance),
        crack_depth=float(options.tension_crack.depth) if options.tension_crack else 0.0,
        most_carried=MOST_CARRIED,
    )
    line = shapely.LineString(ground)
    corners = shapely.get_coordinates(shapely.simplify(line, 0.005 * slope.height))
    along = np.asarray(shapely.line_locate_point(line, shapely.points(corners)))
    outcrops = _outcrops(section, line, floors)
    features = _features(slope, track, corners, along, outcrops)
    features = features[np.isin(features[:, 2], DIRECTIONS[options.direction])]
    loads = [np.interp(load.x[[0, -1], [0, 1]], track[1], track[0]) for load in _loads(slope)]
    contacts = _outcrops(section, line, slope.kept["undersides"][0])
    supports = slope.waters[0].state.case.supports.values()
    heads = _outcrops(section, line, [np.array(ends) for each in supports for ends in each.rows])
    pushes = np.interp(_pushes(slope), track[1], track[0])
    stations = np.sort(np.concatenate([along, contacts, *loads, heads, pushes]))
    stations = stations[np.r_[True, np.diff(stations) > 10 * section.tolerance]]
    return Region(bounds, slope.height, features, stations, DIRECTIONS[options.direction])


def _cover(section: Section, floor: Floats) -> float:
    """Return the depth of soil over a floor where the ground slopes: the lower quartile."""
    x = np.linspace(floor[0, 0], floor[-1, 0], 201)
    steep = np.abs(np.diff(section.ground_at(x))) > _FACE * np.diff(x)
    middle = (x[:-1] + x[1:])[steep] / 2
    depth = section.ground_at(middle) - np.interp(middle, *floor.T)
    return float(np.quantile(depth, 0.25)) if len(depth) else math.inf


def _sheets(slope: Slope, strengths: Strengths) -> list[Floats]:
    """Return the sheets on which a block may slide: of each support, the lowest and a few more."""
    lines = []
    for support in slope.waters[0].state.case.supports.values():
        if not math.isnan(interface_strength(support, strengths)[1]):
            rows = sorted(map(np.array, support.rows), key=lambda ends: ends[:, 1].mean())
            chosen = np.unique(np.geomspace(1, len(rows), _MOST_SHEETS).astype(int)) - 1
            lines += [rows[i][rows[i][:, 0].argsort()] for i in chosen]
    return [ends for ends in lines if np.ptp(ends[:, 0]) > slope.waters[0].section.reach]


def _pushes(slope: Slope) -> Floats:
    """Return the x of each line load, and of each wall that holds back free water."""
    case, ground = slope.waters[0].state.case, slope.ground
    walls = ground.x[ground.faces[k.NOW, :, k.WALL_THRUST] != 0]
    return np.array([*(load.at[0] for load in case.line_loads.values()), *walls])


def _loads(slope: Slope) -> list[Stretches]:
    return [load for load in slope.waters[0].loads if len(load.x)]


def _outcrops(section: Section, ground: shapely.LineString, lines: list[Floats]) -> Floats:
    """Return the distances along the ground at which any of the lines ends on it."""
    tips = shapely.points(np.concatenate([np.empty((0, 2)), *(line[[0, -1]] for line in lines)]))
    tips = np.asarray(tips)[shapely.dwithin(ground, tips, section.reach)]
    return np.asarray(shapely.line_locate_point(ground, tips))


def _limits(section: Section, track: Floats, key: str, options: Stability) -> list[float]:
    """Return the least and greatest distance, and then x, at which an end may lie."""
    along, x, _ = track
    low, high = getattr(options, key) or (x[0], x[-1])
    if high < x[0] or low > x[-1]:
        raise InputError.at(
            f"stability.{key}",
            f"x from {low:g} to {high:g} is off the ground. Give a range between {x[0]:g} and "
            f"{x[-1]:g}.",
        )
    slack = 10 * section.tolerance  # which also takes in a vertical face at either limit
    reach = np.interp([low - 1e-3 * slack, high + 1e-3 * slack], x, along)
    return [*reach, low - slack, high + slack]


def _features(
    slope: Slope, track: Floats, corners: Floats, along: Floats, outcrops: Floats
) -> Floats:
    height, rise = slope.height, np.diff(corners[:, 1])
    steepness = np.abs(rise) / np.maximum(np.diff(along), 1e-300)
    weight = np.sqrt(np.abs(rise) / height) * (0.5 + steepness)
    downhill = np.where(rise > 0, -1.0, 1.0)
    rows = [np.column_stack([along[:-1], along[1:], downhill, weight])]
    face = np.clip(np.searchsorted(along, outcrops) - 1, 0, len(rise) - 1)
    near = 0.05 * height
    rows.append(
        np.column_stack([outcrops - near, outcrops + near, downhill[face], weight[face] / 4])
    )
    # Loads, and on any ground water and earthquakes, can drive a slide either way.
    either = [(0.0, along[-1], 0.02)]
    for load in _loads(slope):
        first, last = np.interp([load.x.min(), load.x.max()], track[1], track[0])
        spill = 0.1 * min(last - first, height)
        either += [(at - spill, at + spill, 0.15) for at in (first, last)]
        either.append((first, last, 0.1))
    either += [(at, at, 0.2) for at in np.interp(_pushes(slope), track[1], track[0])]
    rows.append(np.array([(a, b, way, share) for a, b, share in either for way in (1.0, -1.0)]))
    return np.concatenate(rows)


def _floors(slope: Slope, strengths: Strengths, most: int) -> list[Floats]:
    """Return the undersides of the zones that lie on something stronger, the sharpest first."""
    if "undersides" not in slope.kept:
        slope.kept["undersides"] = _undersides(slope)
    lines, sides, on_soil = slope.kept["undersides"]
    if not lines:
        return []
    stresses = sides.stresses[-1]
    stress = np.maximum(stresses.effective, 0.0)
    cohesion, tan, _ = strengths.line(sides.spots, stresses, stress)
    above, below = (cohesion + stress * tan).reshape(2, len(lines), _PROBES)
    contrast = np.where(on_soil, below / np.maximum(above, 1e-300), np.inf).max(axis=1)
    order = np.argsort(-contrast, kind="stable")
    return [lines[i] for i in order[contrast[order] > 1.001][:most]]


def _undersides(slope: Slope) -> tuple[list[Floats], object, object]:
    """Return each zone's undersides, sites just above and below them, and which are on soil."""
    section = slope.waters[0].section
    rock = np.array([m.impenetrable for m in slope.waters[0].state.case.materials.values()])
    lines = []
    for ring in (ring for z in section.zones if not rock[z.index] for ring in rings(z.polygon)):
        first = int(ring[:-1, 0].argmin())
        ring = np.concatenate([ring[first:-1], ring[: first + 1]])
        under = np.r_[False, np.diff(ring[:, 0]) > section.tolerance, False]  # soil on the left
        lines += [ring[a : b + 1] for a, b in np.flatnonzero(np.diff(under)).reshape(-1, 2)]
    if not lines:
        return [], None, None
    x = np.array([np.linspace(line[0, 0], line[-1, 0], _PROBES + 2)[1:-1] for line in lines])
    y = np.array([np.interp(row, *line.T) for row, line in zip(x, lines, strict=True)]).ravel()
    shift = 4 * section.tolerance
    spots = place(section, np.tile(x.ravel(), 2), np.r_[y + shift, y - shift])
    on_soil = (spots.inside & ~rock[spots.material])[len(y) :].reshape(x.shape)
    return lines, slope.site_at(spots), on_soil
