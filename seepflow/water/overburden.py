"""Finding the band of soil that holds a point, and weighing the soil above it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Flags, Floats, Ints
from seepflow.geometry import Columns, Section
from seepflow.geometry.lines import spread

#: A point this far under an interface, over the model's size, is on it: in the material above.
ON_INTERFACE = 1e-9


@dataclass(frozen=True, eq=False)
class Spots:
    """Points placed in a section's columns. One outside the soil takes the nearest band."""

    x: Floats
    y: Floats
    strip: Ints
    band: Ints
    material: Ints
    inside: Flags

    @property
    def points(self) -> Floats:
        return np.column_stack([self.x, self.y])

    def where(self, chosen: Flags) -> "Spots":
        parts = (self.x, self.y, self.strip, self.band, self.material, self.inside)
        return Spots(*(part[chosen] for part in parts))  # type: ignore[arg-type]


def across(sides: Floats, band: Ints, share: Floats) -> Floats:
    """Return a value of each band, given at its strip's two sides, `share` of the way across."""
    left = sides[:, 0].take(band)
    return left + share * (sides[:, 1].take(band) - left)


def share_of(columns: Columns, strip: Ints, x: Floats) -> Floats:
    left = columns.x[strip]
    return np.minimum(np.maximum((x - left) / (columns.x[strip + 1] - left), 0.0), 1.0)


def place(section: Section, x: Floats, y: Floats) -> Spots:
    """Find each point's band. On a vertical face it is that of the side which has soil."""
    spots = _place(section, x, y, 0.0)
    for shift in (-section.tolerance, section.tolerance):
        lost = np.flatnonzero(~spots.inside)
        if len(lost):
            beside = _place(section, x[lost], y[lost], shift)
            for name in ("strip", "band", "material", "inside"):
                getattr(spots, name)[lost[beside.inside]] = getattr(beside, name)[beside.inside]
    return spots


def _place(section: Section, x: Floats, y: Floats, shift: float) -> Spots:
    columns, reach = section.columns, section.tolerance
    filled = np.flatnonzero(np.diff(columns.start))
    strip = filled[np.maximum(np.searchsorted(columns.x[filled], x + shift, "right") - 1, 0)]
    share = share_of(columns, strip, x)
    band, last = columns.start[strip], columns.start[strip + 1] - 1
    lifted = y + ON_INTERFACE * section.size
    while (band < last).any():
        middle = (band + last + 1) // 2
        above = across(columns.bottom, middle, share) <= lifted
        band, last = np.where(above, middle, band), np.where(above, last, middle - 1)
    inside = (
        (x >= columns.x[strip] - reach)
        & (x <= columns.x[strip + 1] + reach)
        & (y >= across(columns.bottom, band, share) - 2 * reach)
        & (y <= across(columns.top, band, share) + 2 * reach)
    )
    return Spots(x, y, strip, band, columns.material[band], inside)


def ground_above(columns: Columns, spots: Spots) -> Floats:
    top_band = columns.start[spots.strip + 1] - 1
    return across(columns.top, top_band, share_of(columns, spots.strip, spots.x))


def weigh(
    columns: Columns,
    spots: Spots,
    unit_weights: Floats,
    wetness: Callable[[Spots], Floats],
    steps: int,
) -> tuple[Floats, Floats]:
    """Return ∫ γ dy from each spot up to the ground, and the height of that weight's centroid.

    `unit_weights` is (materials, 2): moist and saturated. Soil is saturated where `wetness`, a
    pressure head, is positive. It is read at `steps` intervals down each band where that matters.
    """
    xs, first, vertical = np.unique(spots.x, return_index=True, return_inverse=True)
    strips = spots.strip[first]
    if (strips[vertical] != spots.strip).any():  # points on both sides of a vertical face
        xs, strips, vertical = spots.x, spots.strip, np.arange(len(spots.x))
    # A core is one band on one vertical; the cores of a vertical run from the top down.
    counts = columns.start[strips + 1] - columns.start[strips]
    owner, down = spread(counts)
    band = columns.start[strips + 1][owner] - 1 - down
    share = share_of(columns, strips, xs)[owner]
    top, bottom = across(columns.top, band, share), across(columns.bottom, band, share)
    moist, saturated = unit_weights[columns.material[band]].T
    pieces = np.where(moist != saturated, steps, 1)
    core, step = spread(pieces)
    length = ((top - bottom) / pieces)[core]
    high = top[core] - step * length
    wet = np.zeros((2, len(core)))
    asked = np.flatnonzero((moist != saturated)[core])
    if len(asked):
        at = np.tile(core[asked], 2)
        y = np.concatenate([high[asked], (high - length)[asked]])
        ends = Spots(
            xs[owner[at]], y, strips[owner[at]], band[at], columns.material[band[at]], y == y
        )
        wet[:, asked] = _wet_part(length[asked], *wetness(ends).reshape(2, -1))
    table = np.stack([high - columns.top.max(), moist[core], (saturated - moist)[core], *wet])
    whole = _weight_to(length, table)
    above = np.cumsum(whole, axis=1) - whole
    first_core, first_piece = np.cumsum(counts) - counts, np.cumsum(pieces) - pieces

    own = first_core[vertical] + columns.start[spots.strip + 1] - 1 - spots.band
    depth = np.minimum(np.maximum(top[own] - spots.y, 0.0), (top - bottom)[own])
    steps_down = (depth / np.maximum(length[first_piece[own]], 1e-300)).astype(np.int64)
    piece = first_piece[own] + np.minimum(steps_down, pieces[own] - 1)
    part = _weight_to(depth - (top[own] - high[piece]), table.take(piece, axis=1))
    summit = first_piece[first_core[vertical]]
    weight, moment = part + (above.take(piece, axis=1) - above.take(summit, axis=1))
    centroid = moment / np.maximum(weight, 1e-300) + columns.top.max()
    return weight, np.where(weight > 0, centroid - spots.y, 0.0)


def _wet_part(length: Floats, upper: Floats, lower: Floats) -> Floats:
    """Return the depths in a piece between which it is wet, from the heads at its two ends."""
    # Above a sharp free surface the head says nothing of how far down the water is.
    upper = np.where((upper <= 0) & (lower > 0), np.minimum(upper, lower - length), upper)
    crossing = length * upper / np.where(upper == lower, 1.0, upper - lower)
    start = np.where(upper > 0, 0.0, np.where(lower > 0, crossing, length))
    return np.stack([start, np.where((upper > 0) & (lower <= 0), crossing, length)])


def _weight_to(depth: Floats, table: Floats) -> Floats:
    """Return ∫ γ dy and ∫ γ y dy from the top of each piece down to `depth` in it."""
    top, moist, extra = table[:3]
    start, end = np.minimum(table[3], depth), np.minimum(table[4], depth)
    soil, water = moist * depth, extra * (end - start)
    return np.stack([soil + water, soil * (top - depth / 2) + water * (top - (start + end) / 2)])
