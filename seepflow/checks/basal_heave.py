"""Undrained basal heave of a walled pit, as a bearing failure at the level of the wall's toe.

With B the pit's full width, H its depth and D the wall's embedment:

    Terzaghi:          F = (5.7 su + a) / (p − S / B1)
    Bjerrum and Eide:  F = (Nc su + a) / p,   Nc = 5 (1 + 0.2 min((H + D) / B, 2.5)) (1 + 0.2 B / L)

p is the total vertical stress behind the wall less that in the pit, at the toe's level. B1 is the
depth of the failure zone under the toe: B / √2, or less if a firm stratum lies within that. su is
the mean strength in that zone. S = ∫ su dy is the shear on the vertical at B1 behind the wall, from
the toe's level to the ground. a is the wall's adhesion on the plug, over the plug's area. B / L is
0 in a plane and 1 round an axis. Nc is Skempton's. The formulas are the textbooks' forms; the
papers of Terzaghi (1943) and of Bjerrum and Eide (1956) were not opened.
"""

import math
from dataclasses import dataclass, field, replace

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
_FIRM = 2.0  # times the mean su above it: a stronger stratum ends the failure zone
_POINTS = 200  # in each mean
_NARROWER = 0.95  # of the width that is drawn


@dataclass(frozen=True, eq=False)
class Pit:
    """A wall's toe, with the `side` (−1 left, +1 right) on which the ground is lower."""

    check: BasalHeave
    x: float
    toe: float
    floor: float
    ground: float
    side: int
    mesh_points: Floats = field(default_factory=lambda: np.zeros((0, 3)))


def place(section: Section, check: BasalHeave) -> Pit:
    corners = np.concatenate([np.zeros((0, 2)), *section.walls.get(check.wall, ())])
    if not len(corners) or np.ptp(corners[:, 1]) <= section.tolerance:
        raise Misplaced("wall", f"'{check.wall}' is inactive, level or outside the soil")
    x, toe = corners[corners[:, 1].argmin()].tolist()
    beside = np.array([corners[:, 0].min(), corners[:, 0].max()])
    beside += 2 * section.reach * np.array([-1, 1])
    left, right = section.ground_at(beside).tolist()
    if beside[0] < section.ground[0, 0] or beside[1] > section.ground[-1, 0]:
        raise Misplaced("wall", f"'{check.wall}' has the model's side behind it, and no soil,")
    if check.width is not None:  # a berm may hide the floor from the wall
        offsets = np.linspace(0, check.width / 2, _POINTS)
        lowest = [float(section.ground_at(at).min()) for at in (x - offsets[1:], x + offsets[1:])]
        side = -1 if lowest[0] <= lowest[1] else 1
        floor = lowest[side > 0]
    else:
        side, floor = -1, float(section.ground_at(np.linspace(0, beside[0], _POINTS)).min())
    return Pit(check, x, min(toe, floor), floor, right if side < 0 else left, side)


def evaluate(water: Water, pit: Pit, path: str) -> CheckResult:
    """Return the lower of the two factors, on strengths and loads with no partial factors."""
    case, section, check = water.state.case, water.section, pit.check
    width, round_ = check.width or 2 * pit.x, case.analysis == "axisymmetric"
    at, shape = (pit.x, pit.toe), np.array([[pit.x, pit.toe], [pit.x, pit.floor]])
    still = CheckResult("basal-heave", 0.0, None, check.required_factor, at, _FORMULA, (), shape)
    if pit.ground - pit.floor <= section.reach:
        return replace(still, note="The ground is no lower on either side of the wall.")
    su, zone, is_cut_off = _failure_zone(water, pit, width)
    if not zone:
        return _without_clay(water, pit, still, path)
    share = (np.arange(_POINTS) + 0.5) / _POINTS
    inside, behind = pit.x + pit.side * share * width / 2, pit.x - pit.side * share * zone
    left, right = section.ground[[0, -1], 0]
    inside, behind, back = (np.clip(x, left, right) for x in (inside, behind, behind[-1]))
    # A variable load drives the failure from behind the wall, and cannot be relied on in the pit.
    holding = _stress(water, inside, pit.toe) - water.load(inside) + water.permanent_load(inside)
    net = float(_stress(water, behind, pit.toe).mean() - holding.mean())
    if net <= 0:
        return replace(still, note="The stress under the pit is no less than behind the wall.")
    shear = _integral(water, float(back), pit.toe, float(section.ground_at(back)))
    face = pit.x + pit.side * 2 * section.reach
    adhesion = case.walls[check.wall].roughness * _integral(water, face, pit.toe, pit.floor)
    adhesion *= (4 if round_ else 2) / width
    depth = pit.ground - pit.toe
    nc = _SKEMPTON_NC * (1 + 0.2 * min(depth / width, _DEEPEST)) * (1 + 0.2 * round_)
    factors = {"Bjerrum and Eide's": (nc * su + adhesion) / net}
    if net > shear / zone:
        factors["Terzaghi's"] = (_TERZAGHI_NC * su + adhesion) / (net - shear / zone)
    governing = min(factors, key=factors.__getitem__)
    terms = [
        Term("B", "the pit's full width", width, "length"),
        Term("H", "the pit's depth", pit.ground - pit.floor, "length"),
        Term("D", "the wall's embedment", pit.floor - pit.toe, "length"),
        Term("B1", "depth of the failure zone under the toe", zone, "length"),
        Term("su", "mean undrained strength in that zone", su, "pressure"),
        Term("p", "stress behind the wall less that in the pit, at the toe", net, "pressure"),
        Term("S / B1", "shear on the vertical behind the wall, over B1", shear / zone, "pressure"),
        Term("a", "the wall's adhesion, over the plug's area", adhesion, "pressure"),
        Term("Nc", "Skempton's bearing capacity factor", nc, ""),
        *(Term(f"F{name[0]}", f"{name} factor", value, "") for name, value in factors.items()),
    ]
    return replace(
        still,
        value=net,
        factor_of_safety=factors[governing],
        terms=tuple(terms),
        shape=_mechanism(section, pit, zone),
        note=f"{governing} factor governs. The wall is taken as rigid and propped.",
        notices=_notices(section, pit, width, path, is_cut_off),
    )


def _without_clay(water: Water, pit: Pit, still: CheckResult, path: str) -> CheckResult:
    behind = pit.x - pit.side * 2 * water.section.reach
    if _integral(water, behind, pit.toe, pit.ground):
        return replace(still, note="The wall reaches through the undrained soil into firm ground.")
    reason = "No soil beside or under the wall has an `undrained` strength in this stage."
    cause = f"{reason} Give one to the clay, or switch the check off with `active`."
    said = warning("check-left-out", path, cause)
    return replace(still, value=np.nan, reason=reason, notices=(said,))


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


def _failure_zone(water: Water, pit: Pit, width: float) -> tuple[float, float, bool]:
    """Return the zone's mean su, its depth, and whether the model's base ends it.

    The zone ends on drained soil, rock or a far stronger clay only if no weaker clay lies deeper
    within B / √2. Any such stratum above weaker clay is given no part in the mean.
    """
    deepest = width / math.sqrt(2)
    y = pit.toe - deepest * (np.arange(_POINTS) + 0.5) / _POINTS
    gap = CLEAR * water.section.tolerance
    (one, inside), (other, _) = (_strengths(water, pit.x + s * gap, y) for s in (-1, 1))
    su = (one + other) / 2
    counted, total = np.zeros(_POINTS, dtype=bool), 0.0
    for i in np.flatnonzero(su > 0):
        if not total or su[i] <= _FIRM * total / counted.sum():
            counted[i], total = True, total + su[i]
    if not total:
        return 0.0, 0.0, False
    last = int(np.flatnonzero(counted)[-1]) + 1
    return total / counted.sum(), deepest * last / _POINTS, last < _POINTS and not inside[last]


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
    said = []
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
        said.append(doubt("two-meanings", f"{path}.width", cause))
    if is_cut_off:
        cause = (
            "the failure zone reaches the model's base, which is taken as a firm stratum. Unless "
            "firm ground lies there, make the model deeper."
        )
        said.append(warning("at-model-base", path, cause))
    return tuple(said)
