"""What the soil can hold of a support, along its length."""

import math
from collections.abc import Sequence

import numpy as np

from seepflow.arrays import Floats
from seepflow.model import Support
from seepflow.stability.strength.materials import Strengths, stresses_at
from seepflow.water import Water
from seepflow.water.overburden import Spots, place

STATIONS = 257
_BROMS_CLAY, _BROMS_SAND = 9.0, 3.0
_ROCK = 1e30  # a force per unit length that never governs
_UNLIMITED = 1e7  # times the element's own capacity, over its length: a bond that never governs
_FRICTIONLESS = 1e-4  # tan φ under which Ito and Matsui's limit for φ = 0 is used


def resistance(
    support: Support, ends: Floats, waters: Sequence[Water], strengths: Strengths
) -> Floats:
    """Return one element's resistance, summed from the first of its `ends` to each station.

    That is its bond; or for a pile, the soil's pressure on it, up to what the socket beyond that
    station can hold. Only its length in the soil counts. σ′v is the least that the `waters` give.
    """
    length = math.dist(*ends)
    share = (np.arange(STATIONS - 1) + 0.5) / (STATIONS - 1)
    spots = place(waters[0].section, *(ends[0] + np.outer(share, ends[1] - ends[0])).T)
    grip = grip_at(support, spots, waters, strengths)
    grip[np.isinf(grip)] = _UNLIMITED * (support.tensile or support.shear or 0) / length
    summed = np.r_[0.0, np.cumsum(grip * spots.inside)] * length / len(share)
    if support.type != "pile":
        return np.asarray(summed)
    wall, alone = _lateral_bearing(support, spots, waters, strengths)
    above = np.r_[0.0, np.cumsum(wall)] * length / len(share)
    socket = np.r_[np.cumsum(np.minimum(wall, alone)[::-1])[::-1], 0.0] * length / len(share)
    return np.asarray(np.minimum(summed, np.minimum(above, socket)))


def grip_at(
    support: Support, spots: Spots, waters: Sequence[Water], strengths: Strengths
) -> Floats:
    """Return one element's resistance per unit length; infinite where none is given."""
    if support.interface is not None:
        stress = np.min([_vertical_stress(water, spots) for water in waters], axis=0)
        tan = math.tan(math.radians(support.interface.friction_angle))
        return np.asarray(2 * (support.interface.adhesion + stress * tan))
    if support.diameter is not None:
        stress = np.min([_vertical_stress(water, spots) for water in waters], axis=0)
        cohesion, tans, _ = strengths.line(spots, stresses_at(waters[0], spots), stress)
        return ito_matsui(cohesion, tans, stress, support.spacing, support.diameter)
    return np.full(len(spots.x), math.inf if support.bond is None else support.bond)


def _lateral_bearing(
    pile: Support, spots: Spots, waters: Sequence[Water], strengths: Strengths
) -> tuple[Floats, Floats]:
    """Return two limits on the force per unit length between one pile and the soil.

    As part of a wall, it takes Kp σ′v + 2 c √Kp, or a net 4 c, over its spacing. Alone, it ploughs
    through the soil at D (3 Kp σ′v + 9 c) where there is friction, and at 9 c D where there is none
    (Broms, 1964, read second-hand). Both leave out the pile's rotation, so the true limit is lower.
    Impenetrable rock has no limit, and the lowest soil continues under the model's base.
    """
    water = waters[0]
    stress = np.min([_vertical_stress(each, spots) for each in waters], axis=0)
    cohesion, tan, _ = strengths.line(spots, stresses_at(water, spots), stress)
    root = np.tan(np.pi / 4 + np.arctan(tan) / 2)
    wall = pile.spacing * np.maximum(root**2 * stress + 2 * cohesion * root, 4 * cohesion)
    alone = _BROMS_CLAY * cohesion + _BROMS_SAND * root**2 * stress * (tan > _FRICTIONLESS)
    alone = wall if pile.diameter is None else pile.diameter * alone
    rock = np.array([m.impenetrable for m in water.state.case.materials.values()])[spots.material]
    in_ground = spots.inside | (spots.y < water.section.soil.bounds[1])
    wall, alone = np.where(rock, _ROCK, [wall, alone]) * in_ground
    return wall, alone


def _vertical_stress(water: Water, spots: Spots) -> Floats:
    """Return σ′v under the soil, standing water and permanent loads. Suction adds nothing."""
    spots = place(water.section, spots.x, spots.y)
    found = stresses_at(water, spots)
    total = found.soil + water.standing(spots.x) + water.permanent_load(spots.x)
    return np.maximum(total - np.maximum(found.pore, 0.0), 0.0)


def ito_matsui(c: Floats, tan: Floats, stress: Floats, spacing: float, diameter: float) -> Floats:
    """Return the force on a unit length of one pile of a row, as soil squeezes between them.

    It is A c + B σ′v. With D1 the spacing, D2 the clear gap and N = tan²(45° + φ/2):

        G = √N tan φ + N − 1,   P = D1 (D1/D2)^G,   J = (2 tan φ + 2 √N + 1/√N) / G,
        E = exp((D1/D2 − 1) N tan φ tan(22.5° + φ/4)),   B = (P E − D2) / N,
        A = P ((E − 2 √N tan φ − 1) / (N tan φ) + J) − D1 J + 2 D2 / √N.

    Source: Ito and Matsui (1975), equations 13 and 23, read second-hand.
    """
    gap, frictional = spacing - diameter, tan > _FRICTIONLESS
    ratio, tan = spacing / gap, np.maximum(tan, _FRICTIONLESS)
    root = np.tan(np.pi / 4 + np.arctan(tan) / 2)
    n = root**2
    g = root * tan + n - 1
    with np.errstate(over="ignore"):  # piles that nearly touch hold whatever their shear allows
        p = np.minimum(spacing * ratio**g, 1e50)
        e = np.minimum(np.exp((ratio - 1) * n * tan * np.tan(np.pi / 8 + np.arctan(tan) / 4)), 1e50)
    j = (2 * tan + 2 * root + 1 / root) / g
    a = p * ((e - 2 * root * tan - 1) / (n * tan) + j) - spacing * j + 2 * gap / root
    in_clay = spacing * (3 * math.log(ratio) + (ratio - 1) * math.tan(math.pi / 8)) - 2 * diameter
    return np.where(frictional, a * c + (p * e - gap) / n * stress, in_clay * c + diameter * stress)
