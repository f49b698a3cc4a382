"""The vertical stress that new loads and fills add, with or without spreading through the ground.

In an elastic half-space, a strip from x = a to b under the pressure q adds, at a depth z under x:

    Δσv = q / π [θ + sin θ cos θ] from θa to θb,   tan θ = (a − x) / z or (b − x) / z

Round an axis, a ring adds the sum of Boussinesq's point loads, 3 Q z³ / (2π R⁵). The ground beyond
each side of a plane model is taken as the mirror image of that within it.
"""

import numpy as np

from seepflow.arrays import Floats
from seepflow.geometry.verticals import cell_sides
from seepflow.water.overburden import Spots, place
from seepflow.water.pressure import Water

_FINEST_CELL = 0.002  # of the model's size
_IMAGES = 2  # pairs of mirror images on each side
_RAYS = 48  # round half a ring


def added_stress(first: Water, now: Water, spots: Spots, *, spreads: bool) -> Floats:
    """Return the σ′v that is added at spots in the `first` stage's soil, by loads and fills."""
    if not spreads:
        return _surcharge(first, now, spots.x)
    marks = [load.x.ravel() for water in (first, now) for load in water.loads]
    sides = cell_sides(now.section, _FINEST_CELL * now.section.size, np.concatenate([[], *marks]))
    pressure = _surcharge(first, now, (sides[:-1] + sides[1:]) / 2)
    # The pressure is a sum of steps, each of which runs from one side of a cell to the left.
    steps = -np.diff(pressure, append=0.0)
    edges, steps = sides[1:][steps != 0], steps[steps != 0]
    x, depth = spots.x[:, None], (first.section.ground_at(spots.x) - spots.y)[:, None]
    depth = np.maximum(depth, now.section.tolerance)
    left, right = sides[0], sides[-1]
    if now.state.case.analysis == "axisymmetric":
        # What reaches the outer side goes on without end.
        outermost = edges == right
        discs = np.where(outermost, 1.0, _disc(edges, x, depth))
        return np.asarray(discs @ steps)
    period = 2 * (right - left)
    share = sum(
        _strip(edges + shift, x, depth) - _strip(2 * left - edges + shift, x, depth)
        for shift in period * np.arange(-_IMAGES, _IMAGES + 1)
    )
    # The images that are further away act as their mean pressure would.
    reach = period * (_IMAGES + 0.5)
    beyond = 1 - _strip(left + reach, x, depth) + _strip(left - reach, x, depth)
    return np.asarray((share + beyond * (edges - left) / (right - left)) @ steps)


def _surcharge(first: Water, now: Water, x: Floats) -> Floats:
    """Return the new load and the effective weight of new fill, on the first stage's ground."""
    level = np.minimum(first.section.ground_at(x), now.section.ground_at(x))
    spots = place(now.section, x, level)
    fill = (
        now.overburden(spots)[0]
        + now.standing(x)
        - np.maximum(now.drained.pore_pressure(spots), 0.0)
    )
    is_filled = now.section.ground_at(x) > level + now.section.tolerance
    return np.asarray(np.where(is_filled, np.maximum(fill, 0.0), 0.0) + now.load(x) - first.load(x))


def _strip(edge: Floats, x: Floats, depth: Floats) -> Floats:
    """Return Δσv / q under a pressure on all the ground to the left of an edge."""
    angle = np.arctan2(edge - x, depth)
    return np.asarray(0.5 + (angle + np.sin(angle) * np.cos(angle)) / np.pi)


def _disc(radius: Floats, x: Floats, depth: Floats) -> Floats:
    """Return Δσv / q under a disc about the axis, by summing sectors round the point.

    A sector of the angle dψ from the distance 0 to r adds dψ / 2π (1 − (1 + r² / z²)^−1.5).
    """
    total = np.zeros((len(x), len(radius)))
    for angle in np.pi * (np.arange(_RAYS) + 0.5) / _RAYS:
        half_chord = np.sqrt(np.maximum(radius**2 - (x * np.sin(angle)) ** 2, 0.0))
        near, far = (np.maximum(x * np.cos(angle) + s * half_chord, 0.0) for s in (-1, 1))
        total += (1 + (near / depth) ** 2) ** -1.5 - (1 + (far / depth) ** 2) ** -1.5
    return total / _RAYS
