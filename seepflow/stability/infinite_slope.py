"""The surface of the ground as an infinite slope, and the faces from which water seeps.

A slab of vertical thickness z lies on ground at the angle β. With w the weight of soil over a unit
area of its base in plan, kh and kv the seismic coefficients, and u the pore pressure at its base:

    σ′ = w cos β ((1 − kv) cos β − kh sin β) + p − u
    τ  = w cos β ((1 − kv) sin β + kh cos β) − γw z sin β cos β,   the last term under water only

p is the pressure of loads and standing water on the ground, at the foot of the normal from the
base. F = Σ (c + σ′ tan φ) / Σ τ, over a stretch of ground that is 20 times as long as the slab is
thick, so that the forces at its ends are small.
"""

from typing import NamedTuple

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.geometry import Section
from seepflow.geometry.lines import edges_of, near, spread
from seepflow.stability.results import Slide
from seepflow.stability.slices.mass import Task
from seepflow.water import Water
from seepflow.water.overburden import place

_STATIONS = 3000  # along all the sloping ground
_STRETCH = {"SI": 1.0, "US": 3.0}  # the length over which the slab's forces are summed
_SHORT_STRETCH = 0.2  # of the slope's height, if that is less
_SLENDERNESS = 20.0
_LEVEL, _SHEER = np.radians([1.0, 80.0])
_PROBE = 1e-3  # of the slope's height: the depth at which a face is tested for seepage
_SHORE = 3.0  # times that depth: a lower wet face is only the shore of standing water
_LOWEST_FACE = {"SI": 0.15, "US": 0.5}  # a seepage mesh does not resolve a lower one


class _Stations(NamedTuple):
    """Points along the sloping ground from left to right, each the middle of a step."""

    points: Floats
    steps: Floats
    #: Whether the slope breaks off, or turns the other way, just before each point.
    breaks: Flags


def _stations(section: Section) -> _Stations:
    edges = edges_of([section.ground])
    run, rise = (edges[:, 1] - edges[:, 0]).T
    angle = np.arctan2(np.abs(rise), run)
    index = np.flatnonzero((angle > _LEVEL) & (angle < _SHEER))
    length = np.hypot(run, rise)[index]
    counts = np.ceil(_STATIONS * length / length.sum()).astype(np.int64)
    owner, step = spread(counts)
    edge = index[owner]
    steps = (edges[edge, 1] - edges[edge, 0]) / counts[owner, None]
    breaks = (np.diff(edge, prepend=-2) > 1) | (np.diff(np.sign(steps[:, 1]), prepend=0) != 0)
    return _Stations(edges[edge, 0] + (step[:, None] + 0.5) * steps, steps, breaks)


def seeping_faces(water: Water, height: float) -> list[Floats]:
    """Return the two ends of each stretch of sloping ground that is wet, and not under water."""
    if water.is_dry or not len((along := _stations(water.section)).points):
        return []
    wet = water.pressure(along.points - (0, _PROBE * height)) > 0
    wet &= ~_is_submerged(water, along.points[:, 0])
    starts = wet & (along.breaks | ~np.roll(wet, 1))
    ends = wet & (np.roll(along.breaks, -1) | ~np.roll(wet, -1))
    left, right = (along.points - along.steps / 2)[starts], (along.points + along.steps / 2)[ends]
    faces = np.stack([left, right], axis=1)
    lowest = max(_SHORE * _PROBE * height, _LOWEST_FACE[water.state.case.units])
    return list(faces[np.ptp(faces[:, :, 1], axis=1) > lowest])


def _is_submerged(water: Water, x: Floats) -> Flags:
    return np.asarray(water.standing(x) > water.state.case.gamma_w * water.section.tolerance)


def infinite_slope(task: Task) -> Slide | None:
    """Return the weakest stretch of the surface within the search's limits, if any can slide."""
    water, options = task.slope.waters[0], task.options
    section, case = water.section, water.state.case
    along = _stations(section)
    if not len(along.points) or options.tangent is not None:
        return None
    stretch = min(_STRETCH[case.units], _SHORT_STRETCH * task.slope.height)
    length = np.hypot(*along.steps.T)
    depth = stretch / _SLENDERNESS * length / along.steps[:, 0]
    strength, shear, is_soil = _stresses(task, along, depth)
    allowed = is_soil & _within_limits(task, along)
    supports = np.reshape([ends for s in case.supports.values() for ends in s.rows], (-1, 2, 2))
    allowed &= ~near(supports, along.points, max(2 * stretch / _SLENDERNESS, length.max()))
    terms = [length, strength * length, shear * length, ~allowed, along.breaks]
    distance, resisting, driving, barred, broken = np.pad(
        np.cumsum(np.nan_to_num(terms), axis=1), ((0, 0), (1, 0))
    )
    last = np.searchsorted(distance, distance[:-1] + stretch)
    first = np.flatnonzero(last < len(distance))
    last = last[first]
    drive = driving[last] - driving[first]
    whole = (barred[last] == barred[first]) & (broken[last] == broken[first + 1]) & (drive > 0)
    if not whole.any():
        return None
    first, last, drive = first[whole], last[whole], drive[whole]
    factors = np.maximum(resisting[last] - resisting[first], 0.0) / drive
    # On a uniform face every stretch has the same factor, and all of them are drawn.
    worst = int(factors.argmin())
    alike = (factors <= 1.001 * factors[worst]) & (broken[last] == broken[last[worst]])
    own = np.unique(np.linspace(first[alike].min(), last[alike].max() - 1, 20).astype(int))
    top, base = along.points[own], along.points[own] - np.outer(depth[own], (0, 1))
    return Slide(
        factor=float(factors[worst]),
        surface=np.vstack([top[:1], base, top[-1:]]),
        direction="left" if along.steps[own[0], 1] > 0 else "right",
        depth=float(depth[own].max()),
    )


def _stresses(task: Task, along: _Stations, depth: Floats) -> tuple[Floats, Floats, Flags]:
    """Return the strength and the shear stress on the slab's base, and where that is in soil."""
    water, options = task.slope.waters[0], task.options
    x, y = along.points.T
    spots = place(water.section, x, y - depth)
    found = task.slope.site_at(spots).stresses[0]
    angle = np.arctan2(along.steps[:, 1], along.steps[:, 0])
    sin, cos = np.abs(np.sin(angle)), np.cos(angle)
    down, outward = (
        found.soil * cos * (1 - options.seismic_vertical),
        found.soil * cos * options.seismic,
    )
    standing = water.standing(x)
    buoyancy = water.state.case.gamma_w * depth * _is_submerged(water, x)
    normal = down * cos - outward * sin + standing + buoyancy * sin**2 + water.permanent_load(x)
    line = task.strengths.line(spots, found, np.maximum(normal - found.pore, 0.0), angle)
    strength = np.maximum(line.cohesion + (normal - line.pore) * line.tan, 0.0)
    rock = np.array([soil.impenetrable for soil in water.state.case.materials.values()])
    shear = down * sin + outward * cos - buoyancy * sin * cos
    return strength, shear, spots.inside & ~rock[spots.material]


def _within_limits(task: Task, along: _Stations) -> Flags:
    options, x, falls_left = task.options, along.points[:, 0], along.steps[:, 1] > 0
    allowed = (falls_left == (options.direction == "left")) | (options.direction == "both")
    for low, high in filter(None, (options.entry, options.exit)):
        allowed &= (x >= low) & (x <= high)
    return np.asarray(allowed)
