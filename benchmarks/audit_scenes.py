"""The audit's own reading of a design's stages: the soil, its weight and the water standing on it.

It knows the keys that `audit_designs` writes, and uses none of seepflow's geometry.
"""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from audit_designs import GAMMA_W, Tables, box
from numpy.typing import NDArray
from shapely import Polygon

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Zones = list[tuple[str, Polygon]]

#: Pressures are read this far inside a soil, so that they are its own and not a neighbour's.
INSET = 1e-3


def polygons_of(shape: shapely.Geometry) -> list[Polygon]:
    parts = shapely.get_parts(shape)
    return [part for part in parts if isinstance(part, Polygon) and part.area > 1e-6]


def _without(zones: Zones, hole: Polygon) -> Zones:
    return [(name, part) for name, zone in zones for part in polygons_of(zone - hole)]


def _covered(zones: Zones, region: Tables) -> Zones:
    shape = Polygon(region["points"])
    return [*_without(zones, shape), (region["material"], shape)]


def first_zones(tables: Tables) -> Zones:
    """Return the soils before any digging or filling. Layers have level bottoms."""
    ground, base = tables["ground"], tables["layers"][-1]["bottom"]
    left, right, top = ground[0][0], ground[-1][0], max(y for _, y in ground)
    soil, zones = Polygon([*ground, (right, base), (left, base)]), []
    for layer in tables["layers"]:
        band = shapely.box(left, layer["bottom"], right, top)
        zones += [(layer["material"], part) for part in polygons_of(soil & band)]
        top = layer["bottom"]
    for region in tables.get("regions", []):
        zones = _covered(zones, region)
    return zones


@dataclass(frozen=True)
class Scene:
    """One stage. `tables` has its changes, and a shaft's wall and checks, written in."""

    name: str
    tables: Tables
    zones: Zones
    undrained: bool
    #: Its place in `[[stages]]`. A shaft's first stage has none.
    entry: int | None

    def active(self, kind: str) -> list[Tables]:
        return [part for part in self.tables.get(kind, {}).values() if part.get("active", True)]

    def checks(self, kind: str) -> list[Tables]:
        return [check for check in self.active("checks") if check["type"] == kind]

    @property
    def stability(self) -> Tables:
        return dict(self.tables.get("stability", {}))

    @property
    def mirrored(self) -> bool:
        """Whether x = 0 is a centre line, as it is in the shafts and pits."""
        return bool(self.tables["ground"][0][0] == 0)

    @cached_property
    def _edges(self) -> Floats:
        """Rows of x0, y0, x1, y1 and the unit weight, which is negative on a soil's underside."""
        rows = []
        for name, zone in self.zones:
            weight = self.tables["materials"][name]["unit_weight"]
            for a, b in pairwise(shapely.orient_polygons(zone).exterior.coords):
                if abs(a[0] - b[0]) > 1e-9:
                    rows.append([*b, *a, weight] if b[0] < a[0] else [*a, *b, -weight])
        return np.array(rows)

    @cached_property
    def corners(self) -> Floats:
        """The x of every corner of a soil."""
        return np.unique(self._edges[:, [0, 2]].round(6))

    def _crossings(self, x: Floats) -> Floats:
        """Return the elevation of each edge at each x; -inf where it does not reach."""
        x0, y0, x1, y1, _ = self._edges.T
        at = x[..., None]
        return np.where((x0 <= at) & (at < x1), y0 + (y1 - y0) * (at - x0) / (x1 - x0), -np.inf)

    def ground(self, x: Floats) -> Floats:
        return np.asarray(self._crossings(x).max(axis=-1))

    def weight(self, x: Floats, y: Floats) -> Floats:
        """Return the weight of the soil above each point, on unit area."""
        above = np.maximum(self._crossings(x) - y[..., None], 0.0)
        return np.asarray(above @ self._edges[:, 4])

    @cached_property
    def faces(self) -> list[Floats]:
        """The straight stretches of ground that are not vertical, each as [[x0, y0], [x1, y1]]."""
        soil = shapely.union_all([zone for _, zone in self.zones], grid_size=1e-6).simplify(1e-4)
        outline = shapely.orient_polygons(max(polygons_of(soil), key=lambda part: part.area))
        pairs = pairwise(outline.exterior.coords)
        return sorted((np.array([b, a]) for a, b in pairs if b[0] < a[0]), key=lambda f: f[0, 0])

    @property
    def slopes(self) -> list[Floats]:
        return [face for face in self.faces if abs(face[1, 1] - face[0, 1]) > 1e-4]

    @property
    def min_depth(self) -> float:
        relief = float(np.ptp(np.array(self.faces)[..., 1]))
        return float(self.stability.get("min_depth", 0.01 * relief))

    def soils(self, x: Floats, y: Floats) -> Iterator[tuple[Tables, Flags]]:
        """Yield each zone's material, and which of the points lie in it."""
        for name, zone in self.zones:
            yield self.tables["materials"][name], shapely.intersects_xy(zone, x, y)

    def drains(self, x: Floats, y: Floats) -> Flags:
        """Say which points are in soil that has its long-term pressure in this stage."""
        found = np.zeros(x.shape, dtype=bool)
        for material, inside in self.soils(x, y):
            found |= inside & (not self.undrained or "b_bar" not in material)
        return found

    def standing(self, x: Floats) -> Floats:
        """Return the pressure of the water that stands on the ground."""
        depth, ground = np.zeros(x.shape), self.ground(x)
        for boundary in self.active("boundaries"):
            if boundary["type"] == "water":
                over = within(x, boundary["along"])
                depth = np.maximum(depth, np.where(over, boundary["level"] - ground, 0.0))
        return GAMMA_W * depth

    def load(self, x: Floats, variable: bool = False) -> Floats:
        """Return the pressure of the permanent loads, and of the `variable` ones if asked."""
        total = np.zeros(x.shape)
        for load in self.active("loads"):
            if variable or not load.get("variable"):
                total += load["pressure"] * within(x, load["along"])
        return total


def within(x: Floats, line: list[list[float]]) -> Flags:
    """Say which x lie under or over a line."""
    reach = [point[0] for point in line]
    return (min(reach) <= x) & (x <= max(reach))


def _with_shaft(tables: Tables, depth: float) -> Tables:
    shaft = tables["shaft"]
    radius, toe = shaft["radius"], shaft.get("wall_depth") or depth + shaft.get("embedment", 0)
    floor = {"along": [[0, -depth], [radius, -depth]]}
    checks = {
        name: check | {"type": name.replace("_", "-"), "wall": "lining"} | floor
        for name, check in tables.get("checks", {}).items()
    }
    walls = {"lining": {"along": [[radius, 0], [radius, -toe]]}} if depth else {}
    return tables | {"checks": checks, "walls": walls}


def scenes_of(tables: Tables) -> list[Scene]:
    """Return every stage. A shaft is dug from y = 0, and has an entry for each depth."""
    zones, shaft, depth = first_zones(tables), tables.get("shaft"), 0.0
    scenes = [Scene("initial", _with_shaft(tables, 0), zones, False, None)] if shaft else []
    for entry, stage in enumerate(tables["stages"]):
        tables = copy.deepcopy(tables)
        for path, value in stage.get("set", {}).items():
            *steps, key = path.split(".")
            table = tables
            for step in steps:
                table = table[step]
            table[key] = copy.deepcopy(value)
        if shaft:
            depth = stage.get("depth", depth)
            zones = _without(zones, Polygon(box(0, shaft["radius"], -depth, 0)))
        if "excavate" in stage:
            zones = _without(zones, Polygon(stage["excavate"]))
        if "fill" in stage:
            zones = _covered(zones, stage["fill"])
        now = _with_shaft(tables, depth) if shaft else tables
        scenes.append(Scene(stage["name"], now, zones, stage["response"] == "undrained", entry))
    return scenes
