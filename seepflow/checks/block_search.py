"""The hydraulic search: every block of soil under the ground, tried for uplift and for heave.

A block runs from the top of the soil down to a base: any depth, a layer's base, a fixed head or
the level of a wall's toe. It is at least as wide as it is thick, or else fills the width between
two walls. A narrower block would be held by the shear on its sides. With the means over its plan
area of the weight W, the pore pressure U under it and its thickness D:

    uplift:  F = W / U          exit gradient:  F = (W − γw D) / (U − γw D)

Both W and U leave out the standing water, and the excess pressure that a new load has raised in
undrained soil. Each of those adds the same to both, and so would only bring F closer to 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seepflow.arrays import Flags, Floats, Ints
from seepflow.checks.exit_gradient import DEFAULT_DEPTH
from seepflow.checks.places import CLEAR, STILL
from seepflow.checks.soils import soil_kinds
from seepflow.checks.uplift import layer_bases, soil_tops
from seepflow.geometry import Section
from seepflow.geometry.lines import edges_of, near
from seepflow.geometry.verticals import band_bottoms, cell_sides, elevations
from seepflow.model import ExitGradient
from seepflow.water import Water
from seepflow.water.aquifers import confined
from seepflow.water.overburden import Spots, place, weigh

_DEPTH_RATIO = 1.2  # between one depth that is tried and the next
_FINEST_CELL = 0.125  # of the least depth
_NOMINAL_WEIGHT = 1.6  # times that of water, for a soil that is given none
_WIDTH_ITERATIONS = 3  # in which a block's width is matched to its mean thickness
_WIDE_ENOUGH = 0.98  # of the mean thickness
_EXCESS = 1e-3  # of the thickness: a smaller excess head is within the error of the seepage


@dataclass(frozen=True, eq=False)
class Blocks:
    """Blocks from x = `left` to `right`, with the means of W, U and D over each."""

    left: Floats
    right: Floats
    weight: Floats
    pressure: Floats
    thickness: Floats
    #: Infinite where there is no pressure.
    uplift: Floats
    #: Infinite where the head under the block is no higher than that on top of it.
    gradient: Floats
    #: The middles of the cells, and (rows, cells) the elevations of the bases and their tops.
    x: Floats
    bases: Floats
    tops: Floats
    row: Ints

    def outline(self, index: int) -> Floats:
        """Return a block's closed outline, which starts with its base from left to right."""
        row, left, right = self.row[index], self.left[index], self.right[index]
        within = (self.x > left) & (self.x < right) & np.isfinite(self.bases[row])
        cells = np.flatnonzero(within)
        if not len(cells):
            gaps = np.abs(self.x - (left + right) / 2)
            cells = np.array([np.where(np.isfinite(self.bases[row]), gaps, np.inf).argmin()])
        x, cells = np.r_[left, self.x[cells], right], np.r_[cells[0], cells, cells[-1]]
        base, top = (np.column_stack([x, level[row, cells]]) for level in (self.bases, self.tops))
        return np.vstack([base, top[::-1], base[:1]])


class _Columns(NamedTuple):
    """W, U and the top of the soil, at each of some points."""

    weight: Floats
    pressure: Floats
    top: Floats


def search_blocks(water: Water, consolidated: Water | None = None) -> Blocks:
    """Return every block. `consolidated` is the water of the last drained stage, if it is past."""
    section, case = water.section, water.state.case
    given = [c.depth for c in case.checks.values() if isinstance(c, ExitGradient) and c.depth]
    least = min([DEFAULT_DEPTH[case.units], *given])
    marks = [well.x for well in case.wells.values()]
    marks += [x for load in water.loads if len(load.x) for x in (load.x.min(), load.x.max())]
    sides = cell_sides(section, _FINEST_CELL * min(least, section.size / 20), np.array(marks))
    x = (sides[:-1] + sides[1:]) / 2
    bases, shifts = (np.array(part) for part in zip(*_rows(water, x, least), strict=True))
    row, cell = np.nonzero(np.isfinite(bases))
    spots = place(section, x[cell], bases[row, cell] + shifts[row])
    row, cell, spots = row[spots.inside], cell[spots.inside], spots.where(spots.inside)
    weight, pressure, tops = np.full((3, *bases.shape), np.nan)
    found = _columns(water, consolidated, spots, shifts[row])
    weight[row, cell], pressure[row, cell], tops[row, cell] = found
    bases = np.where(tops > bases, bases, np.nan)
    area = np.diff(sides) * (x if case.analysis == "axisymmetric" else 1.0)
    means = _Means(sides, area, np.stack([weight, pressure, tops - bases]))
    row, left, right = (
        np.concatenate(parts)
        for parts in zip(
            means.squares(min(least, np.ptp(sides))), _plugs(section, sides, bases), strict=True
        )
    )
    weight, pressure, thickness = means.over(row, left, right)
    kept = np.isfinite(thickness)
    weight, pressure, thickness = weight[kept], pressure[kept], thickness[kept]
    hydrostatic, still = case.gamma_w * thickness, case.gamma_w * STILL * section.size
    excess = pressure - hydrostatic
    return Blocks(
        left[kept],
        right[kept],
        weight,
        pressure,
        thickness,
        _ratio(weight, pressure, pressure > still),
        _ratio(weight - hydrostatic, excess, excess > _EXCESS * hydrostatic + still),
        x,
        bases,
        tops,
        row[kept],
    )


def _ratio(resisting: Floats, driving: Floats, driven: Flags) -> Floats:
    return np.where(driven, np.maximum(resisting, 0.0) / np.where(driven, driving, 1.0), np.inf)


def _rows(water: Water, x: Floats, least: float) -> Iterator[tuple[Floats, float]]:
    """Yield the elevation of a base at each x, and how far above it the pressure is read.

    A layer's base is read on both of its sides, since each soil may have its own pressure.
    """
    section = water.section
    clear, lowest = CLEAR * section.tolerance, section.soil.bounds[1] + section.reach
    for top in (section.ground_at(x), *_cavity_floors(section, x)):
        deepest = float(np.nanmax(top)) - lowest
        count = int(np.log(max(deepest / least, 1.0)) / np.log(_DEPTH_RATIO))
        for depth in least * _DEPTH_RATIO ** np.arange(count + 1):
            yield top - depth, 0.0
    for _, edges in layer_bases(section, soil_kinds(water.state.case)):
        yield from ((elevations(edges, x), shift) for shift in (clear, -clear))
    for line in (line for lines in section.walls.values() for line in lines):
        if np.ptp(line[:, 1]) > section.reach:
            yield np.full(len(x), line[:, 1].min()), clear


def _cavity_floors(section: Section, x: Floats) -> Iterator[Floats]:
    """Yield the highest and the lowest floor of a cavity at each x, if the section has any."""
    cell, y = band_bottoms(section, x)
    tops, roofed = soil_tops(section, place(section, x[cell], y + section.tolerance))
    for choose in (np.fmax, np.fmin) if roofed.any() else ():
        floor = np.full(len(x), np.nan)
        choose.at(floor, cell[roofed], tops[roofed, 1])
        yield floor


def _columns(water: Water, consolidated: Water | None, spots: Spots, shift: Floats) -> _Columns:
    """Return W and U at bases that lie `shift` under the spots."""
    section, gamma_w = water.section, water.state.case.gamma_w
    tops, roofed = soil_tops(section, spots)
    soil = water.overburden(spots)[0]
    pore = water.pore_pressure(spots, soil=soil)
    standing, load = (np.where(roofed, 0.0, each(spots.x)) for each in (water.standing, water.load))
    weight = soil + load + _nominal_weight(water, spots)
    if roofed.any():
        floors = place(section, *tops[roofed].T)
        weight[roofed] -= water.overburden(floors)[0] + _nominal_weight(water, floors)
    held = _held_by_seal(water, tops, roofed)
    pressure = pore + gamma_w * shift - np.where(roofed, held, standing)
    # A structure that the model leaves out, such as a weir, is taken to hold sealed ground down.
    # A blanket on an aquifer is often left with no boundary too, and nothing holds that.
    on_base = np.flatnonzero(shift)
    bases = spots.points[on_base] - np.outer(shift[on_base], (0, 1))
    covered = ~roofed & (held > standing + gamma_w * section.reach)
    if covered.any():
        step = np.array([0.0, CLEAR * section.tolerance])
        covered[on_base] &= ~confined(section, water.state.case, bases, step)
        hydrostatic = gamma_w * (tops[:, 1] - spots.y + shift)
        pressure = np.where(covered, np.minimum(pressure, hydrostatic), pressure)
    excess = np.zeros(len(shift))
    if consolidated is not None and np.nan_to_num(water.b_bar).any():
        pore_was, stress_was = consolidated.pressure_and_stress(spots)
        standing_was = np.minimum(consolidated.standing(spots.x), stress_was)
        loaded = np.maximum(soil + load - (stress_was - standing_was), 0.0)
        risen = np.maximum(pore - standing - (pore_was - standing_was), 0.0)
        b_bar = np.nan_to_num(water.b_bar)[spots.material]
        excess = np.minimum(b_bar * loaded, risen)
        if water.state.response == "transient":  # the excess has spread beyond the load's edge
            pressure -= np.minimum(b_bar * loaded.max(initial=0.0), risen) - excess
    if water.undrained:
        supplied = water.source_pressure(bases) - standing[on_base]
        governs = supplied > (pressure - excess)[on_base]
        pressure[on_base[governs]], excess[on_base[governs]] = supplied[governs], 0.0
    variable = np.where(roofed, 0.0, load - water.permanent_load(spots.x))
    weight -= np.maximum(excess, variable)
    return _Columns(weight, np.maximum(pressure - excess, 0.0), tops[:, 1])


def _nominal_weight(water: Water, spots: Spots) -> Floats:
    """Return the weight over each spot of the soils that are given none, at a nominal value."""
    case = water.state.case
    missing = [[not any(soil.unit_weights)] * 2 for soil in case.materials.values()]
    if not np.any(missing):
        return np.zeros(len(spots.x))
    weights = _NOMINAL_WEIGHT * case.gamma_w * np.array(missing)
    return weigh(water.section.columns, spots, weights, lambda at: at.x, 1)[0]


def _held_by_seal(water: Water, tops: Floats, roofed: Flags) -> Floats:
    """Return the pressure under a cavity's floor, or under ground that has no boundary."""
    section = water.section
    distinct, first, each = np.unique(
        tops[:, 0] + 1j * tops[:, 1], return_index=True, return_inverse=True
    )
    points, sealed = np.column_stack([distinct.real, distinct.imag]), roofed[first]
    if water.field is not None:
        parts = (section.boundaries, section.drains, section.walls)
        covered = edges_of(line for part in parts for lines in part.values() for line in lines)
        sealed = sealed | ~near(covered, points, section.reach)
    pressure = np.zeros(len(points))
    pressure[sealed] = water.drained.pressure(points[sealed] - (0, CLEAR * section.tolerance))
    return np.asarray(np.nan_to_num(pressure)[each])


class _Means:
    """Means by plan area of values that are given for each row and cell, over any range of x."""

    def __init__(self, sides: Floats, area: Floats, values: Floats) -> None:
        """`values` is (3, rows, cells). The last is the thickness, which is NaN in no block."""
        self.sides, self.present = sides, np.isfinite(values[-1])
        terms = [*np.where(self.present, values, 0.0), self.present, ~self.present]
        self.sums = np.pad(np.cumsum(np.array(terms) * area, axis=2), ((0, 0), (0, 0), (1, 0)))

    def over(self, row: Ints, left: Floats, right: Floats, first: int = 0) -> Floats:
        """Return the means of the values from the `first` on; NaN where a cell has none."""
        *totals, area, absent = self._up_to(row, right, first) - self._up_to(row, left, first)
        whole = (absent <= 1e-9 * area) & (area > 0)
        return np.where(whole, np.array(totals) / np.where(whole, area, 1.0), np.nan)

    def _up_to(self, row: Ints, x: Floats, first: int) -> Floats:
        sides, sums = self.sides, self.sums[first:].reshape(len(self.sums) - first, -1)
        cell = np.clip(np.searchsorted(sides, x) - 1, 0, len(sides) - 2)
        share = (x - sides[cell]) / (sides[cell + 1] - sides[cell])
        before, after = (sums.take(row * len(sides) + cell + i, axis=1) for i in (0, 1))
        return np.asarray(before + share * (after - before))

    def squares(self, least: float) -> tuple[Ints, Floats, Floats]:
        """Return the row and range of the blocks that run each way from each side of a cell.

        Each is as wide as it is thick, and at least `least` wide. The ground goes on beyond a side
        of the model, or is mirrored there, so a block that starts at one needs half that width.
        """
        sides = self.sides
        row, cell = (np.tile(part, 2) for part in np.nonzero(self.present))
        leftward = np.arange(len(row)) >= len(row) // 2
        start, sense = sides[cell + leftward], np.where(leftward, -1.0, 1.0)
        share = np.where((start == sides[0]) | (start == sides[-1]), 0.5, 1.0)
        thickness = np.full(len(row), least)
        for _ in range(_WIDTH_ITERATIONS):
            end = np.clip(start + sense * share * np.fmax(thickness, least), sides[0], sides[-1])
            left, right = np.minimum(start, end), np.maximum(start, end)
            thickness = self.over(row, left, right, first=2)[0]
        wide = right - left >= _WIDE_ENOUGH * share * np.maximum(thickness, least)
        wide |= right - left >= np.ptp(sides)
        return row[wide], left[wide], right[wide]


def _plugs(section: Section, sides: Floats, bases: Floats) -> tuple[Ints, Floats, Floats]:
    """Return the row and range of each block between two walls, or a wall and a side."""
    lines = [line for lines in section.walls.values() for line in lines]
    toes = [line[line[:, 1].argmin()] for line in lines if np.ptp(line[:, 1]) > section.reach]
    ends = sorted([(sides[0], -np.inf), *map(tuple, toes), (sides[-1], -np.inf)]) if toes else []
    found = [(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))]
    for (left, left_toe), (right, right_toe) in pairwise(ends):
        cells = (sides[:-1] >= left - section.reach) & (sides[1:] <= right + section.reach)
        if right - left > section.reach and cells.any():
            enclosed = bases[:, cells].min(axis=1) >= max(left_toe, right_toe) - section.reach
            rows = np.flatnonzero(enclosed)
            found.append((rows, np.full(len(rows), left), np.full(len(rows), right)))
    row, lefts, rights = (np.concatenate(part) for part in zip(*found, strict=True))
    return row, lefts, rights
