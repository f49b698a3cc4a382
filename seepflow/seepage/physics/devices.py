"""Boundaries, walls, drains and wells, as bounds on heads, sources of water and extra links.

Nodes are numbered: the mesh's, then one inside each well, then one outside each leaky link.
"""

from dataclasses import dataclass, field

import numpy as np
import shapely

from seepflow.arrays import Flags, Floats, Ints, Points
from seepflow.errors import InputError
from seepflow.model import (
    Case,
    Drain,
    FixedHead,
    Flux,
    FreeDrainage,
    Leaky,
    Rain,
    SeepageFace,
    VaryingHead,
    WaterLevel,
    Well,
    Wicks,
)
from seepflow.seepage.physics import areas
from seepflow.seepage.physics.curves import SATURATED, SHARP
from seepflow.seepage.physics.domain import Domain, screen_x
from seepflow.seepage.physics.network import Network
from seepflow.seepage.physics.outlets import drain_level, mouths, overflow_level
from seepflow.seepage.physics.rows import clearance, extra_length, well_spacing

EITHER, OUT, SHORT = 0, -1, 1  # a hold takes water either way, out only, or makes up a shortfall
_OPEN = 1e3  # a screen with no resistance conducts this many times more than the soil beside it
_DEEP = 1e6  # free drainage is a link to water this many model sizes below


@dataclass(frozen=True, eq=False)
class Stretch:
    """A line's sides, with one row for each end of each side."""

    nodes: Ints
    area: Floats  # the node's share, for the full circle if axisymmetric
    normal: Floats  # outward from the side's triangle
    length: Floats
    material: Ints
    k: Floats

    def where(self, kept: Flags) -> "Stretch":
        return Stretch(*(column[kept] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Hold:
    """A device's claim to keep nodes at a head. Devices that meet share the flow by `weight`."""

    name: str
    nodes: Ints
    head: Floats
    weight: Floats
    way: int


@dataclass(eq=False)
class Conditions:
    """The devices at one time. `levels` are those of the extra links."""

    lower: Floats
    upper: Floats
    source: Floats
    levels: Floats
    holds: list[Hold] = field(default_factory=list)
    sources: dict[str, float] = field(default_factory=dict)


class Devices:
    def __init__(self, domain: Domain, network: Network) -> None:
        self.domain, self.network = domain, network
        case, mesh = domain.state.case, network.mesh
        self.wells = {
            name: len(mesh.points) + i
            for i, name in enumerate(n for n in case.wells if f"wells.{n}" in mesh.lines)
        }
        self.unknowns = self.count = len(mesh.points) + len(self.wells)
        self.faces: dict[str, Stretch] = {}  # boundaries and blankets that touch the soil directly
        self.open_sides = [mesh.marked[:0]]  # sides of the outline or of walls that water may cross
        self._links: list[tuple[Ints, Ints, Floats, Ints]] = []
        self._outside: list[tuple[str, Stretch, Ints, slice]] = []
        leakance = np.full(mesh.marks.size, np.inf)
        for name, wall in case.walls.items():
            leakance[mesh.sides_on(f"walls.{name}")] = wall.leakance or 0.0
        self._mouths = {name: mouths(domain, name) for name in case.drains}
        self._add_walls(leakance)
        for name in domain.section.boundaries:
            if name in domain.section.inner:
                self._add_inner_head(name, getattr(case.boundaries[name], "points", None))
            else:
                self._add_boundary(name, leakance)
        for name, wicks in case.wicks.items():
            self._add_wicks(name, wicks)
        for name, drain in case.drains.items():
            self._add_drain(name, drain)
        for name, node in self.wells.items():
            self._add_well(name, case.wells[name], node)
        empty = (mesh.marked[:0], mesh.marked[:0], np.zeros(0), mesh.marked[:0])
        inner, outer, self.weight, self.curve = map(
            np.concatenate, zip(empty, *self._links, strict=True)
        )
        self.ends = np.column_stack([inner, outer])
        self.y = np.zeros(self.count)
        self.y[: len(mesh.points)] = network.y
        self.y[outer] = network.y[inner]
        for node in self.wells.values():
            self.y[node] = network.y[inner[outer == node]].min()

    def at(self, case: Case) -> Conditions:
        """Return the bounds and sources for the case's levels and rates."""
        inf = np.full(self.count, np.inf)
        levels = np.repeat(self.y[self.ends[:, :1]], 2, axis=1)
        now = Conditions(-inf, inf, np.zeros(self.count), levels)
        flooded = {name: drain_level(case, each) for name, each in self._mouths.items()}
        for name, face in self.faces.items():
            self._set_face(now, name, case.boundaries.get(name), face, flooded.get(name, -np.inf))
        for name, face, outside, links in self._outside:
            part, y = case.wicks.get(name) or case.boundaries.get(name), self.y[face.nodes]
            head = np.maximum(self._head(part, face), flooded.get(name, -np.inf))
            if isinstance(part, FreeDrainage):
                head = y - _DEEP * self.domain.section.size
            elif isinstance(part, Wicks):
                head = np.where(self._holds_suction(face), head, np.maximum(head, y))
            elif not isinstance(part, Leaky):  # open air, where there is no water outside
                head = np.where(head > y, head, y)
            levels[links, 1] = np.minimum(head, y)
            now.holds.append(Hold(name, outside, head, np.ones(len(y)), EITHER))
        for name, node in self.wells.items():
            self._set_well(now, name, case, node)
        for hold in now.holds:
            if hold.way == OUT:
                now.upper[hold.nodes] = hold.head
        for hold in now.holds:  # a fixed head rules where it meets a face, and the later of two
            if hold.way == EITHER:
                now.lower[hold.nodes] = now.upper[hold.nodes] = hold.head
        return now

    def place(self, node: int) -> Floats:
        """Return where a node is; for one in a well or outside, where it meets the soil."""
        if node >= len(self.network.y):
            node = self.ends[self.ends[:, 1] == node, 0][0]
        point: Floats = self.network.mesh.points[node]
        return point

    def _stretch(self, sides: Ints) -> Stretch:
        network, mesh = self.network, self.network.mesh
        ends = mesh.ends(sides)
        run = np.repeat(mesh.runs(ends), 2, axis=0)
        length, radius = np.hypot(*run.T), mesh.points[:, 0][ends]
        area = length / 2
        if self.domain.axisymmetric:
            area = area * 2 * np.pi * ((2 * radius + radius[:, ::-1]) / 3).ravel()
        normal, triangle = run[:, ::-1] * (1, -1) / length[:, None], np.repeat(sides // 3, 2)
        material, k = mesh.material[triangle], network.k[triangle]
        return Stretch(ends.ravel(), area, normal, length, material, k)

    def _link_outside(self, name: str, face: Stretch, weight: Floats, curve: Ints) -> None:
        outside = self.count + np.arange(len(weight))
        first = sum(len(link[0]) for link in self._links)
        self.count += len(weight)
        self._links.append((face.nodes, outside, weight, curve))
        self._outside.append((name, face, outside, slice(first, first + len(weight))))

    def _holds_suction(self, face: Stretch) -> Flags:
        holds: Flags = self.network.soils.curve[face.material] != SHARP
        return holds

    def _add_walls(self, leakance: Floats) -> None:
        mesh = self.network.mesh
        sides = np.flatnonzero((leakance > 0) & np.isfinite(leakance))
        other = mesh.facing(sides)
        pairs = np.flatnonzero(other > np.arange(len(sides)))
        one, two = self._stretch(sides[pairs]), self._stretch(sides[other[pairs]])
        behind = two.nodes.reshape(-1, 2)[:, ::-1].ravel()
        curve = np.where(self._holds_suction(one) & self._holds_suction(two), SATURATED, SHARP)
        weight, apart = np.repeat(leakance[sides[pairs]], 2) * one.area, one.nodes != behind
        self._links.append((one.nodes[apart], behind[apart], weight[apart], curve[apart]))
        self.open_sides.append(sides[other >= 0])

    def _add_boundary(self, name: str, wall_leakance: Floats) -> None:
        part = self.domain.state.case.boundaries.get(name)
        sides = self.network.mesh.sides_on(f"boundaries.{name}")
        sides = sides[wall_leakance[sides] > 0]  # a tight wall on the outline seals it
        face, leakance = self._stretch(sides), np.repeat(wall_leakance[sides], 2)
        on_axis = face.area <= 1e-3 * self.domain.section.tolerance * face.length
        if on_axis.any() and part is not None:
            raise InputError.at(
                f"boundaries.{name}.along",
                "it runs along the axis, x = 0, which has no area for water to cross. Stop it at "
                "the axis, or use a well with a `diameter`.",
            )
        self.open_sides.append(sides[~on_axis[::2]])
        face, leakance = face.where(~on_axis), leakance[~on_axis]
        if isinstance(part, FreeDrainage):
            soils = self.network.soils
            shape = soils.shape[face.material]  # the flux is -kr K e_y
            out = -face.k * face.area * (shape[:, 1:] * face.normal).sum(axis=1)
            if len(out) and not (face.normal[:, 1] < -1e-6).any():
                raise InputError.at(
                    f"boundaries.{name}.along",
                    "free drainage is downward, and no part of this line is under the soil. Put "
                    "it along the base, or use a `seepage` boundary.",
                )
            face, out = face.where(out > 0), out[out > 0]
            weight = out / (_DEEP * self.domain.section.size)
            self._link_outside(name, face, weight, soils.curve[face.material])
            return
        if isinstance(part, Leaky):
            leakance = 1 / (1 / leakance + 1 / part.leakance)
        behind = np.isfinite(leakance) & (not isinstance(part, Flux | Rain))
        if behind.any():
            linear = self._holds_suction(face) & isinstance(part, Leaky)
            weight, curve = leakance * face.area, np.where(linear, SATURATED, SHARP)
            self._link_outside(name, face.where(behind), weight[behind], curve[behind])
        self.faces[name] = face.where(~behind)

    def _add_inner_head(self, name: str, polygon: Points | None) -> None:
        sides = self.network.mesh.sides_on(f"boundaries.{name}")
        self.open_sides.append(sides)
        if polygon is not None:
            sides = np.flatnonzero(np.repeat(areas.within(self.network, polygon), 3))
        face = self._stretch(sides)
        self.faces[name] = face.where(face.area > 0)

    def _add_wicks(self, name: str, wicks: Wicks) -> None:
        network = self.network
        cells, weight = areas.lumped(network, areas.wick_conductance(network, wicks))
        nodes, material = network.cell_node[cells], network.cell_material[cells]
        face = Stretch(nodes, weight, np.zeros((len(cells), 2)), weight, material, weight)
        # Under a vacuum the drains are at suction, which only a soil that holds one can follow.
        curve = np.where(self._holds_suction(face), SATURATED, SHARP)
        self._link_outside(name, face, weight, curve)

    def _add_drain(self, name: str, drain: Drain) -> None:
        mesh, soils = self.network.mesh, self.network.soils
        sides = mesh.sides_on(f"drains.{name}")
        face = self._stretch(sides)
        if (
            len(sides)
            and face.area.max() <= 1e-3 * self.domain.section.tolerance * face.length.max()
        ):
            raise InputError.at(
                f"drains.{name}.along",
                "it runs along the axis, x = 0, which has no area for water to cross. Use a well "
                "with a `diameter`.",
            )
        self.open_sides.append(sides)
        if drain.spacing is None or drain.diameter is None:
            self.faces[name] = face
            return
        # Out of the plane the soil is taken to have its horizontal k, so a pipe acts as an ellipse.
        across, out = soils.across(face.material, face.normal), soils.shape[face.material, 0]
        diameter = drain.diameter * (1 + np.sqrt(out / across)) / 2
        weight = self._row(sides, face, face.k * np.sqrt(across * out), drain.spacing, diameter)
        self._link_outside(name, face, weight, np.full(len(weight), SHARP))

    def _add_well(self, name: str, well: Well, node: int) -> None:
        sides = self.network.mesh.sides_on(f"wells.{name}")
        face = self._stretch(sides)
        spacing = well_spacing(well)
        k = face.k * self.network.soils.shape[face.material, 0]
        weight = self._row(sides, face, k, spacing, np.full(len(k), well.diameter or 1.0))
        self._links.append((face.nodes, np.full(len(k), node), weight, np.full(len(k), SHARP)))
        self.open_sides.append(sides)

    def _row(
        self, sides: Ints, face: Stretch, k: Floats, spacing: float, diameter: Floats
    ) -> Floats:
        """Return the conductance from each end of each side to a row of pipes or wells."""
        mesh, gap = self.network.mesh, np.full(len(sides), np.inf)
        if spacing and len(sides):
            gap = clearance(mesh, sides, self._tight_sides(), 3 * spacing)
        # Stretched so that the soil is isotropic, the gap is longer where k across it is less.
        across = self.network.soils.across(face.material, face.normal)
        out = self.network.soils.shape[face.material, 0]
        extra = extra_length(spacing, diameter, np.repeat(gap, 2) * np.sqrt(out / across))
        both = np.repeat(mesh.facing(sides) >= 0, 2)
        weight: Floats = k * face.area / np.maximum(extra, face.length / _OPEN) / (1 + both)
        return weight

    def _tight_sides(self) -> Ints:
        """Return the sides of walls and of the closed outline, less the axis."""
        mesh = self.network.mesh
        sides = mesh.marked[mesh.across[mesh.marked] < 0]
        for name in self.domain.section.boundaries:
            sides = np.setdiff1d(sides, mesh.sides_on(f"boundaries.{name}"))
        if self.domain.axisymmetric:
            sides = sides[mesh.points[mesh.ends(sides), 0].max(axis=1) > self.domain.least_size]
        return sides

    def _head(self, part: object, face: Stretch) -> Floats:
        """Return the head of the water outside each node; -inf where there is none."""
        if isinstance(part, VaryingHead):
            line = np.array(part.along)
            distance = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
            # A step in the line is read just inside each side, on the side's own part of it.
            ends = self.network.mesh.points[face.nodes].reshape(-1, 2, 2)
            spots = (ends + 1e-9 * (ends[:, ::-1] - ends)).reshape(-1, 2)
            along = shapely.line_locate_point(shapely.linestrings(line), shapely.points(spots))
            return np.asarray(np.interp(along, distance, part.heads))
        if isinstance(part, WaterLevel | Wicks):
            return np.full(len(face.nodes), part.outlet if isinstance(part, Wicks) else part.level)
        return np.full(
            len(face.nodes), part.head if isinstance(part, FixedHead | Leaky) else -np.inf
        )

    def _set_face(
        self, now: Conditions, name: str, part: object, face: Stretch, outlet: float
    ) -> None:
        y, weight = self.y[face.nodes], face.k * face.area
        if isinstance(part, Flux | Rain):
            facing_up = np.maximum(face.normal[:, 1], 0.0) if isinstance(part, Rain) else 1.0
            inflow = part.rate * face.area * facing_up
            now.source += np.bincount(face.nodes, inflow, self.count)
            now.sources[name] = float(inflow.sum())
            if part.rate < 0:
                now.holds.append(Hold(name, face.nodes, y, face.area, SHORT))
        head = self._head(part, face)
        held = head >= y - 1e-3 * self.domain.section.tolerance
        if isinstance(part, FixedHead | VaryingHead):
            held |= self._holds_suction(face)
        now.holds.append(Hold(name, face.nodes[held], head[held], weight[held], EITHER))
        if part is None or isinstance(part, WaterLevel | SeepageFace | Rain):
            now.holds.append(
                Hold(name, face.nodes[~held], np.maximum(y[~held], outlet), weight[~held], OUT)
            )

    def _set_well(self, now: Conditions, name: str, case: Case, node: int) -> None:
        well, nodes, one, bottom = case.wells[name], np.array([node]), np.ones(1), self.y[node]
        if well.rate is not None:
            total = well.rate / well.spacing if well.spacing else well.rate * (well.count or 1)
            now.source[node] = now.sources[name] = -total
            now.holds.append(Hold(name, nodes, bottom * one, one, SHORT))
        outlet = well.max_head if well.head is None else well.head
        if outlet is None:
            return
        if not isinstance(outlet, float | int):
            outlet = overflow_level(self.domain, case, screen_x(well, self.domain.state))
        now.holds.append(Hold(name, nodes, max(outlet, bottom) * one, one, OUT))
