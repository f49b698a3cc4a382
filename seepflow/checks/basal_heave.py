"""Undrained basal heave of a walled pit, as a bearing failure at the level of the wall's toe.

With B the pit's full width, H its depth and D the wall's embedment:

    Terzaghi:          F = (5.7 su + a) / (p − S / B1)
    Bjerrum and Eide:  F = (Nc su + a) / p,   Nc = 5 (1 + 0.2 min((H + D) / B, 2.5)) (1 + 0.2 B / L)

p is the total vertical stress behind the wall less that in the pit, at the toe's level. B1 is the
depth of the failure zone under the toe: B / √2, or that of the base of any layer within it,
whichever gives the lowest factor. su is the mean strength of the clay in that zone.
S = ∫ su dy is the shear on the vertical at B1 behind the wall, from
the toe's level to the ground. a is the wall's adhesion on the plug, over the plug's area. B / L is
0 in a plane and 1 round an axis. Nc is Skempton's. The formulas are the textbooks' forms; the
papers of Terzaghi (1943) and of Bjerrum and Eide (1956) were not opened.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.checks.places import CLEAR, Misplaced
from seepflow.checks.results import CheckResult, Term
from seepflow.geometry import Section
from seepflow.model import BasalHeave, PartialFactors
from seepflow.notices import Notice, doubt, warning
from seepflow.water import Water
from seepflow.water.overburden import place as place_in

_FORMULA = "Terzaghi: F = (5.7 su + a) / (p − S / B1);  Bjerrum and Eide: F = (Nc su + a) / p"
_TERZAGHI_NC, _SKEMPTON_NC, _DEEPEST = 5.7, 5.0, 2.5
_THIN = 0.1  # of B / √2: the resistance of a thinner zone grows as it is squeezed
_POINTS = 200  # in each mean
_ACROSS = 1.25  # times the width: a wall within this that faces the pit is its other wall
_WIDTHS = 12  # over which the stress behind the wall is averaged
_NARROWER = 0.95  # of the width that is drawn


@dataclass(frozen=True, eq=False)
class Pit:
    """A wall's toe, with the `side` (−1 left, +1 right) on which the ground is lower.

    `ground` is the mean level within B / √2 behind the wall.
    """

    check: BasalHeave
    x: float
    toe: float
    floor: float
    ground: float
    side: int
    #: The walls on the other side of the pit, where the section shows it.
    opposite: tuple["Pit", ...] = ()
    mesh_points: Floats = field(default_factory=lambda: np.zeros((0, 3)))

    @property
    def width(self) -> float:
        return self.check.width or 2 * self.x


def place(section: Section, check: BasalHeave) -> Pit:
    pit, opposite = _beside_wall(section, check), []
    for name in section.walls if check.width is not None else ():
        with suppress(Misplaced):
            other = _beside_wall(section, check.model_copy(update={"wall": name}))
            if other.side != pit.side and 0 < pit.side * (other.x - pit.x) <= _ACROSS * pit.width:
                opposite.append(other)
    return replace(pit, opposite=tuple(opposite))


def _beside_wall(section: Section, check: BasalHeave) -> Pit:
    corners = np.concatenate([np.zeros((0, 2)), *section.walls.get(check.wall, ())])
    if not len(corners) or np.ptp(corners[:, 1]) <= section.tolerance:
        raise Misplaced("wall", f"'{check.wall}' is inactive, level or outside the soil")
    x, toe = corners[corners[:, 1].argmin()].tolist()
    beside = np.array([corners[:, 0].min(), corners[:, 0].max()])
    beside += 2 * section.reach * np.array([-1, 1])
    if beside[0] < section.ground[0, 0] or beside[1] > section.ground[-1, 0]:
        raise Misplaced("wall", f"'{check.wall}' has the model's side behind it, and no soil,")
    if check.width is not None:  # a berm may hide the floor from the wall
        offsets = np.linspace(0, check.width / 2, _POINTS)
        lowest = [float(section.ground_at(at).min()) for at in (x - offsets[1:], x + offsets[1:])]
        side = -1 if lowest[0] <= lowest[1] else 1
        floor = lowest[side > 0]
    else:
        side, floor = -1, float(section.ground_at(np.linspace(0, beside[0], _POINTS)).min())
    zone = (check.width or 2 * x) / math.sqrt(2)
    behind = float(beside[int(side < 0)]) - side * np.linspace(0, zone, _POINTS)
    ground = float(section.ground_at(behind.clip(*section.ground[[0, -1], 0])).mean())
    return Pit(check, x, min(toe, floor), floor, ground, side)


class _Zone(NamedTuple):
    """A failure zone under the toe, and whether the model's base ends it."""

    depth: float
    su: float
    is_cut_off: bool


def evaluate(water: Water, pit: Pit, path: str) -> CheckResult:
    """Return the lowest factor at either wall, on strengths and loads with no partial factors."""
    worst = _at_wall(water, pit, path)
    for other in pit.opposite:
        found = _at_wall(water, other, path)
        if (found.factor_of_safety or math.inf) < (worst.factor_of_safety or math.inf):
            worst = replace(
                found, note=f"The opposite wall, '{other.check.wall}', governs. {found.note}"
            )
    return worst


def _at_wall(water: Water, pit: Pit, path: str) -> CheckResult:
    section, check = water.section, pit.check
    at, shape = (pit.x, pit.toe), np.array([[pit.x, pit.toe], [pit.x, pit.floor]])
    empty = CheckResult("basal-heave", 0.0, None, check.required_factor, at, _FORMULA, (), shape)
    if pit.ground - pit.floor <= section.reach:
        return replace(empty, note="The ground is no lower on either side of the wall.")
    zones = _failure_zones(water, pit)
    if not zones:
        return _without_clay(water, pit, empty, path)
    results = [_of_zone(water, pit, zone, empty, path) for zone in zones]
    return min(results, key=lambda each: each.factor_of_safety or math.inf)


def _net_overburden(water: Water, pit: Pit, zone: float) -> float:
    """Return p. A variable load drives from behind the wall, and cannot be relied on in the pit.

    A load further back spreads into the zone. So the stress behind the wall is the greatest mean
    over any width from the zone's own to that plus the depth of the toe.
    """
    section, case = water.section, water.state.case
    share, sides = (np.arange(_POINTS) + 0.5) / _POINTS, section.ground[[0, -1], 0]
    inside = np.clip(pit.x + pit.side * share * pit.width / 2, *sides)
    holding = _stress(water, inside, pit.toe) - water.load(inside) + water.permanent_load(inside)
    driving = []
    for width in zone + np.linspace(0, pit.ground - pit.toe, _WIDTHS):
        line_loads = sum(
            max(-load.force * math.sin(math.radians(load.angle)), 0.0)
            for load in case.line_loads.values()
            if -section.reach <= pit.side * (pit.x - load.at[0]) <= width
        )
        behind = np.clip(pit.x - pit.side * share * width, *sides)
        driving.append(_stress(water, behind, pit.toe).mean() + line_loads / width)
    return float(max(driving) - holding.mean())


def _of_zone(water: Water, pit: Pit, zone: _Zone, empty: CheckResult, path: str) -> CheckResult:
    case, section, width, su = water.state.case, water.section, pit.width, zone.su
    is_round, net = case.analysis == "axisymmetric", _net_overburden(water, pit, zone.depth)
    if net <= 0:
        return replace(empty, note="The stress under the pit is no less than behind the wall.")
    back = float(np.clip(pit.x - pit.side * zone.depth, *section.ground[[0, -1], 0]))
    shear = _integral(water, back, pit.toe, float(section.ground_at(back))) / zone.depth
    face = pit.x + pit.side * 2 * section.reach
    adhesion = case.walls[pit.check.wall].roughness * _integral(water, face, pit.toe, pit.floor)
    adhesion *= (4 if is_round else 2) / width
    depth = pit.ground - pit.toe
    nc = _SKEMPTON_NC * (1 + 0.2 * min(depth / width, _DEEPEST)) * (1 + 0.2 * is_round)
    nc *= max(_THIN * width / math.sqrt(2) / zone.depth, 1.0)
    factors = {"Bjerrum and Eide's": (nc * su + adhesion) / net}
    if net > shear:
        factors["Terzaghi's"] = (_TERZAGHI_NC * su + adhesion) / (net - shear)
    governing = min(factors, key=factors.__getitem__)
    terms = [
        Term("B", "the pit's full width", width, "length"),
        Term("H", "the pit's depth", pit.ground - pit.floor, "length"),
        Term("D", "the wall's embedment", pit.floor - pit.toe, "length"),
        Term("B1", "depth of the failure zone under the toe", zone.depth, "length"),
        Term("su", "mean undrained strength in that zone", su, "pressure"),
        Term("p", "stress behind the wall less that in the pit, at the toe", net, "pressure"),
        Term("S / B1", "shear on the vertical behind the wall, over B1", shear, "pressure"),
        Term("a", "the wall's adhesion, over the plug's area", adhesion, "pressure"),
        Term("Nc", "Skempton's bearing capacity factor", nc, ""),
        *(Term(f"F{name[0]}", f"{name} factor", value, "") for name, value in factors.items()),
    ]
    return replace(
        empty,
        value=net,
        factor_of_safety=factors[governing],
        terms=tuple(terms),
        shape=_mechanism(section, pit, zone.depth),
        note=f"{governing} factor governs. The wall is taken as rigid and propped.",
        notices=_notices(section, pit, width, path, zone.is_cut_off),
    )


def _without_clay(water: Water, pit: Pit, empty: CheckResult, path: str) -> CheckResult:
    section = water.section
    behind = pit.x - pit.side * 2 * section.reach
    if not section.contains([(behind, pit.toe - 2 * section.reach)])[0]:
        reason = "The model has no soil under the wall's toe."
        fix = "Make the model deeper, with the firm stratum if there is one."
    elif _integral(water, behind, pit.toe, float(section.ground_at(behind))):
        return replace(empty, note="The wall reaches through the undrained soil into firm ground.")
    else:
        reason = "No soil beside or under the wall has an `undrained` strength in this stage."
        fix = "Give one to the clay, or switch the check off with `active`."
    notice = warning("check-left-out", path, f"{reason} {fix}")
    return replace(empty, value=np.nan, reason=reason, notices=(notice,))


def _strengths(water: Water, x: float, y: Floats) -> tuple[Floats, Flags]:
    """Return su down a vertical, which is 0 in drained soil, and which points are in the soil."""
    from seepflow.stability.strength.materials import strengths_of, stresses_at

    case, spots = water.state.case, place_in(water.section, np.full(len(y), x), y)
    chosen = case.stability.strength if case.stability else None
    soils = [soil.with_strength(chosen) for soil in case.materials.values()]
    is_clay = [
        not soil.impenetrable and (soil.undrained is not None or soil.friction_angle == 0)
        for soil in soils
    ]
    strengths = replace(strengths_of(water.state), factors=PartialFactors())
    stresses = stresses_at(water, spots)
    line = strengths.line(spots, stresses, stresses.effective, np.pi / 4)
    undrained = spots.inside & np.array(is_clay)[spots.material] & (line.tan == 0)
    return np.where(undrained, line.cohesion, 0.0), spots.inside


def _integral(water: Water, x: float, bottom: float, top: float) -> float:
    y = bottom + (top - bottom) * (np.arange(_POINTS) + 0.5) / _POINTS
    return float(_strengths(water, x, y)[0].mean() * max(top - bottom, 0.0))


def _stress(water: Water, x: Floats, y: float) -> Floats:
    return water.total_stress(np.column_stack([x, np.full(len(x), y)]))


def _failure_zones(water: Water, pit: Pit) -> list[_Zone]:
    """Return a zone down to the base of each layer of clay within B / √2 under the toe.

    Drained soil and rock above such a base have no part in its mean strength.
    """
    deepest = pit.width / math.sqrt(2)
    y = pit.toe - deepest * (np.arange(_POINTS) + 0.5) / _POINTS
    gap = CLEAR * water.section.tolerance
    (one, inside), (other, _) = (_strengths(water, pit.x + s * gap, y) for s in (-1, 1))
    su, material = (one + other) / 2, place_in(water.section, np.full(_POINTS, pit.x), y).material
    ends = np.diff(np.where(inside & (su > 0), material, -1), append=-1) != 0
    return [
        _Zone(
            deepest * count / _POINTS,
            float(su[:count][su[:count] > 0].mean()),
            count < _POINTS and not inside[count],
        )
        for count in (np.flatnonzero(ends & (su > 0)) + 1).tolist()
    ]


def _mechanism(section: Section, pit: Pit, zone: float) -> Floats:
    """Return Terzaghi's surface: down behind the wall, round the toe, and up to the floor."""
    turn = np.radians(np.linspace(0, 135, 28))
    arc = (pit.x, pit.toe) + zone * np.column_stack([-pit.side * np.cos(turn), -np.sin(turn)])
    reach = pit.x + pit.side * zone * math.sqrt(2)
    line = np.vstack([arc[:1], arc, [reach, pit.toe], [reach, pit.floor]])
    line[:, 0] = line[:, 0].clip(*section.ground[[0, -1], 0])
    line[0, 1] = section.ground_at(line[0, 0])
    return line


def _notices(
    section: Section, pit: Pit, width: float, path: str, is_cut_off: bool
) -> tuple[Notice, ...]:
    notices = []
    # The pit ends where the ground rises halfway again, or else is mirrored at the model's side.
    along = pit.side * (section.ground[:, 0] - pit.x)
    low = section.ground[:, 1] < (pit.floor + pit.ground) / 2
    far = float(along[low].max(initial=0.0))
    drawn = 2 * far if far >= along.max() - section.reach else far
    if width < _NARROWER * drawn:
        cause = (
            f"the width is {width:g}, but the section shows a pit {drawn:.4g} wide, and a wider "
            "pit has a lower factor. Give the full width, even in a half section."
        )
        notices.append(doubt("two-meanings", f"{path}.width", cause))
    if is_cut_off:
        cause = (
            "the failure zone reaches the model's base, which is taken as a firm stratum. Unless "
            "firm ground lies there, make the model deeper."
        )
        notices.append(warning("at-model-base", path, cause))
    return tuple(notices)
