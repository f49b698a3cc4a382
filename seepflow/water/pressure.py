"""The pore pressure and vertical stress of one stage."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seepflow.arrays import Flags, Floats
from seepflow.geometry import Section
from seepflow.geometry.verticals import band_bottoms, cell_sides, elevations
from seepflow.model import Material, State
from seepflow.model.parts.effects import (
    PRESSURE,
    WEIGHT,
)
from seepflow.water.aquifers import drains_freely, inner_heads, is_on_source
from seepflow.water.field import PressureField, as_points
from seepflow.water.measured import Readings, measured_pressure
from seepflow.water.overburden import Spots, ground_above, place, weigh
from seepflow.water.standing import Stretches, load_pressures, water_levels

_WET_STEPS = 24  # intervals down a band at which a seepage field is read for the water table
_FINEST_CELL = 0.002  # of the model's size: the width to which lifted ground is located


@dataclass(frozen=True, eq=False)
class Water:
    """Pressures are positive in compression, in the case's unit of pressure.

    A material takes its own piezometric line, else the pressure points or the line of
    `[stability]`, else the seepage field, else it is dry. With `prefer_field` a field, if there is
    one, comes first. `before` is the earlier stage of an undrained response, and `began_as` that
    of a transient one.
    """

    section: Section
    state: State
    field: PressureField | None
    prefer_field: bool = False
    before: Water | None = None
    began_as: Water | None = None

    @property
    def undrained(self) -> bool:
        return self.before is not None

    @property
    def last_drained(self) -> Water:
        """The water of the last stage that was neither undrained nor three-stage."""
        return self if self.before is None else self.before.last_drained

    @cached_property
    def drained(self) -> Water:
        """This stage's water once it has drained."""
        return self if self.before is None else replace(self, before=None)

    @cached_property
    def b_bar(self) -> Floats:
        """The B-bar of each material; NaN where it drains."""
        return np.array(
            [b_bar_of(self.state, m) for m in self.state.case.materials.values()], dtype=float
        )

    def inputs(self) -> list[object]:
        """Return all that weights, loads and pore pressures depend on, for comparing."""
        parts = (getattr(self, part.name) for part in fields(self))
        return [
            part.inputs()
            if isinstance(part, Water)
            else part.inputs(WEIGHT | PRESSURE)
            if isinstance(part, State)
            else part
            for part in parts
        ]

    def pressure(self, points: ArrayLike) -> Floats:
        """Return the pore pressure at each point, without `ru`; NaN outside the soil."""
        spots = place(self.section, *as_points(points).T)
        return np.where(spots.inside, self.pore_pressure(spots), np.nan)

    def total_stress(self, points: ArrayLike) -> Floats:
        """Return the vertical stress of the soil, standing water and loads above each point."""
        spots = place(self.section, *as_points(points).T)
        return self.overburden(spots)[0] + self.surcharge(spots)

    def source_pressure(self, points: Floats) -> Floats:
        """Return the pressure of the aquifer or fixed head at each point; NaN where there is none.

        The points lie on the bases of layers, or on fixed heads. Water is supplied there, so its
        pressure does not fall with the load as that of the undrained soil above it does.
        """
        step = np.array([0.0, 3 * self.section.tolerance])
        above, below = (self.drained.pressure(points + s) for s in (step, -step))
        offset = self.state.case.gamma_w * step[1]
        pressure = np.where(np.isnan(below), above + offset, below - offset)
        fed = is_on_source(self.section, self.state.case, points, step, np.isnan(self.b_bar))
        return np.where(fed, pressure, np.nan)

    def standing(self, x: ArrayLike) -> Floats:
        """Return the pressure of the water that stands on the ground at each x."""
        x = np.atleast_1d(np.asarray(x, dtype=float))
        return self._submergence(x, self.section.ground_at(x))

    def level(self, x: Floats) -> Floats:
        """Return the level of any water over the ground at each x; it may lie below the ground."""
        level = np.full(len(x), -np.inf)
        for body in self.levels:
            level = np.maximum(level, body.at(x, -np.inf))
        return level

    def load(self, x: Floats) -> Floats:
        """Return the pressure of the surface loads at each x."""
        return sum((load.at(x, 0.0) for load in self.loads), np.zeros(len(x)))

    @property
    def permanent_loads(self) -> list[Stretches]:
        given = self.state.case.strip_loads.values()
        return [each for each, load in zip(self.loads, given, strict=True) if not load.variable]

    def permanent_load(self, x: Floats) -> Floats:
        return sum((load.at(x, 0.0) for load in self.permanent_loads), np.zeros(len(x)))

    @property
    def readings(self) -> Readings | None:
        """The pressure points, where they are used."""
        stability = self.state.case.stability
        return None if stability is None or self.ignores_lines else stability.pressure_points

    @property
    def ignores_lines(self) -> bool:
        return self.prefer_field and self.field is not None

    @cached_property
    def levels(self) -> list[Stretches]:
        return water_levels(self.section, self.state, line=not self.ignores_lines)

    @cached_property
    def loads(self) -> list[Stretches]:
        return load_pressures(self.section, self.state)

    @cached_property
    def lines(self) -> list[Floats | None]:
        """The piezometric line that holds in each material, as x and y (2, n)."""
        case = self.state.case
        if self.ignores_lines:
            return [None] * len(case.materials)
        common = (
            None if case.stability is None or self.readings else case.stability.piezometric_line
        )
        lines = [material.piezometric_line or common for material in case.materials.values()]
        arrays = {id(line): np.array(line).T.copy() for line in lines if line is not None}
        return [arrays.get(id(line)) for line in lines]

    @property
    def is_dry(self) -> bool:
        """Whether there is no pore pressure but from `ru`."""
        sources = (self.field, self.before, self.readings, *self.lines)
        return all(source is None for source in sources)

    def overburden(self, spots: Spots) -> tuple[Floats, Floats]:
        """Return the weight of soil over a unit area at each spot, and its centroid's height."""
        weights = np.array([m.unit_weights for m in self.state.case.materials.values()])
        steps = _WET_STEPS if self.field is not None or self.undrained or self.readings else 1
        return weigh(self.section.columns, spots, weights, self._wetness, steps)

    def surcharge(self, spots: Spots) -> Floats:
        """Return the pressure of standing water and loads on the ground above each spot."""
        return self._standing_over(spots) + self.load(spots.x)

    def pore_pressure(self, spots: Spots, ru: bool = False, soil: Floats | None = None) -> Floats:
        """Return u; with `ru`, as stability takes it. `soil` is the overburden, if it is known.

        Undrained, u = u before + B-bar × the change in total vertical stress. Water enters a
        free-draining soil at once, so there u is at least the drained one. Stability takes the same
        of ground that has lifted, which the checks report.
        """
        case = self.state.case
        head = self._head(spots)
        pressure = case.gamma_w * head
        if ru and not np.isnan(ratio := self._each("ru")[spots.material]).all():
            soil = self.overburden(spots)[0] if soil is None else soil
            pressure = np.where(ratio >= 0, ratio * soil + self._standing_over(spots), pressure)
        if self.before is not None:
            b_bar = self.b_bar[spots.material]
            held = b_bar >= 0
            if held.any():
                there = spots.where(held)
                weight = self.overburden(there)[0] if soil is None else soil[held]
                was, stress = self.before.pressure_and_stress(there, ru)
                undrained = was + b_bar[held] * (weight + self.surcharge(there) - stress)
                is_open = drains_freely(case)[there.material] | (ru and self._has_lifted(there))
                pressure[held] = np.where(is_open, np.maximum(undrained, pressure[held]), undrained)
        return pressure

    def consolidation_stress(self, spots: Spots, soil: Floats, pore: Floats) -> Floats:
        """Return the σ′v on which undrained strength depends, from the overburden and u now.

        In an undrained stage it is that of the last drained one, except that soil which has lifted
        keeps no more than it has now. Suction counts only up to a material's `max_suction`, if it
        gives one. A surface load consolidates nothing, so it does not count; but neither does the
        pore pressure that it raises take from σ′v.
        """
        if self.before is not None:
            earlier = self.last_drained._consolidation_at(spots)
            now = np.maximum(soil + self.surcharge(spots) - pore, 0.0)
            return np.where(self._has_lifted(spots), np.minimum(earlier, now), earlier)
        suction = np.nan_to_num(self._each("max_suction"))[spots.material]
        stress = soil + self._standing_over(spots) - np.maximum(pore, -suction)
        if self.began_as is not None and (load := self.load(spots.x)).any():
            earlier = self.began_as.last_drained._consolidation_at(spots)
            stress = np.maximum(stress, np.minimum(stress + load, earlier))
        return stress

    def _consolidation_at(self, later: Spots) -> Floats:
        """Return that σ′v at a later stage's spots. Soil that is placed since then has none."""
        spots = place(self.section, later.x, later.y)
        soil = self.overburden(spots)[0]
        stress = self.consolidation_stress(spots, soil, self.pore_pressure(spots, True, soil))
        return np.where(spots.inside, stress, 0.0)

    def pressure_and_stress(self, later: Spots, ru: bool = False) -> tuple[Floats, Floats]:
        """Return u and σv at a later stage's spots. Where fill comes, there is water or air."""
        spots = place(self.section, later.x, later.y)
        soil = self.overburden(spots)[0]
        water = self._submergence(spots.x, spots.y)
        return (
            np.where(spots.inside, self.pore_pressure(spots, ru, soil), water),
            np.where(spots.inside, soil + self.surcharge(spots), water),
        )

    def _has_lifted(self, spots: Spots) -> Flags:
        sides, base = self._lifted_ground
        cell = np.clip(np.searchsorted(sides, spots.x) - 1, 0, len(base) - 1)
        return np.asarray(spots.y >= base[cell] - self.section.tolerance)

    @cached_property
    def _lifted_ground(self) -> tuple[Floats, Floats]:
        """The sides of cells, and in each the lowest level at which a source exceeds σv."""
        section = self.section
        sides = cell_sides(section, _FINEST_CELL * section.size)
        x = (sides[:-1] + sides[1:]) / 2
        cell, y = band_bottoms(section, x)
        for _, edges in inner_heads(section):
            crossed = np.flatnonzero(np.isfinite(level := elevations(edges, x)))
            cell, y = np.r_[cell, crossed], np.r_[y, level[crossed]]
        points = np.column_stack([x[cell], y])
        lifts = self.source_pressure(points) > self.total_stress(points)
        base = np.full(len(x), np.inf)
        np.minimum.at(base, cell[lifts], y[lifts])
        return sides, base

    def _head(self, spots: Spots, signed: bool = False) -> Floats:
        """Return the drained pressure head. If `signed`, it is negative above a line."""
        head, stability = np.zeros(len(spots.x)), self.state.case.stability
        unlined = np.array([line is None for line in self.lines])[spots.material]
        for line in {id(line): line for line in self.lines if line is not None}.values():
            own = np.array([line is other for other in self.lines])[spots.material]
            depth = np.interp(spots.x, *line) - spots.y
            if not signed and stability is not None and stability.piezometric_correction:
                depth *= _cos_squared(line, spots.x)
            head = np.where(own, depth if signed else np.maximum(depth, 0.0), head)
        if self.readings:
            measured = measured_pressure(self.readings, spots.points[unlined])
            head[unlined] = np.nan_to_num(measured) / self.state.case.gamma_w
        elif self.field is not None and unlined.any():
            head[unlined] = np.nan_to_num(self.field.at(spots.points[unlined]))
        return head

    def _wetness(self, spots: Spots) -> Floats:
        """Return a head that is positive in saturated soil. Undrained soil stays as it was."""
        head = self._head(spots, signed=True)
        if self.before is not None:
            held = np.flatnonzero(self.b_bar[spots.material] >= 0)
            if self.before.section is self.section:
                head[held] = self.before._wetness(spots)[held]
            else:
                was = place(self.before.section, spots.x[held], spots.y[held])
                head[held[was.inside]] = self.before._wetness(was)[was.inside]
        return head

    def _standing_over(self, spots: Spots) -> Floats:
        if not self.levels:
            return np.zeros(len(spots.x))
        return self._submergence(spots.x, ground_above(self.section.columns, spots))

    def _submergence(self, x: Floats, y: Floats) -> Floats:
        return self.state.case.gamma_w * np.maximum(self.level(x) - y, 0.0)

    def _each(self, key: str) -> Floats:
        """Return one key of every material; NaN where it is not given."""
        return np.array([getattr(m, key) for m in self.state.case.materials.values()], dtype=float)


def _cos_squared(line: Floats, x: Floats) -> Floats:
    """Return cos² of a line's slope at each x. Beyond its ends it is level."""
    run, rise = np.diff(line)
    share = np.r_[1.0, run**2 / (run**2 + rise**2), 1.0]
    return np.asarray(share[np.searchsorted(line[0], x, "right")])


def b_bar_of(state: State, material: Material) -> float | None:
    """Return a material's B-bar. In a three-stage drawdown, an envelope implies that it is 1."""
    enveloped = state.drawdown == "three-stage" and (material.r_envelope or material.kc1_envelope)
    return 1.0 if material.b_bar is None and enveloped else material.b_bar


def drains(state: State, name: str) -> bool:
    """Say whether a stage that has no duration takes a soil's strength to be drained."""
    material, stability = state.case.materials[name], state.case.stability
    if material.with_strength(stability.strength if stability else None).undrained is not None:
        return False
    if state.response == "three-stage":
        return not (material.r_envelope or material.kc1_envelope)
    return state.response == "drained" or material.b_bar is None


def steady_water(
    section: Section, state: State, field: PressureField | None, prefer_field: bool = False
) -> Water:
    """Return the water of a stage whose pressures are those of its lines or its seepage field."""
    return Water(section, state, field, prefer_field)


def undrained_water(before: Water, drained: Water) -> Water:
    """Return the water just after a change. A material with no `b_bar` takes `drained`."""
    return replace(drained, before=before)
