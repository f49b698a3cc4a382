"""Hydraulic heave: the weight of Terzaghi's prism beside a wall, against the head under it."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from seepflow.arrays import Floats
from seepflow.checks import places
from seepflow.checks.exit_gradient import tailwater
from seepflow.checks.results import CheckResult, Term
from seepflow.checks.soils import Kinds, saturated_weight
from seepflow.geometry import Section
from seepflow.geometry.lines import edges_of
from seepflow.notices import doubt, warning
from seepflow.water import Water

_FORMULA = "F = γ′ D / (γw ha)"


@dataclass(frozen=True, eq=False)
class Prism:
    """The prism on one side of a wall. `base` is None where the wall has no embedment."""

    side: str
    ground: Floats  # the point of the ground beside the wall
    face: Floats  # points against the wall, at the same elevations on both sides
    outline: Floats
    base: places.Stations | None
    shares: dict[str, Floats]
    filled: float  # the share of the prism that is soil
    #: Prisms of the same width that stop at the base of a layer within this one.
    shallower: tuple["Prism", ...] = ()


@dataclass(frozen=True, eq=False)
class Prisms:
    prisms: tuple[Prism, ...]
    mesh_points: Floats


def place(section: Section, wall: str, kinds: Kinds) -> Prisms:
    edges = edges_of(section.walls.get(wall, ()))
    if not len(edges) or np.ptp(edges[:, :, 1]) <= section.tolerance:
        raise places.Misplaced("wall", f"'{wall}' is inactive, level or outside the soil")
    along = places.stations(edges[np.abs(edges[:, 1, 1] - edges[:, 0, 1]) > section.tolerance])
    across = places.left_normals(along.steps) * places.CLEAR * section.tolerance
    across *= np.sign(across[:, :1])
    shared = section.contains(along.points + across) & section.contains(along.points - across)
    corners = edges.reshape(-1, 2)
    prisms = [
        prism
        for sign in (-1, 1)
        if (prism := _prism(section, corners, sign, (along.points + sign * across)[shared], kinds))
    ]
    if not prisms:
        raise places.Misplaced("wall", f"'{wall}' has no soil beside its foot")
    points = [np.zeros((0, 3))]
    for prism in prisms:
        if prism.base is not None:
            spots, width = prism.base.points[12::25], np.ptp(prism.outline[:, 0])
            points.append(np.column_stack([spots, np.full(len(spots), width / 8)]))
    return Prisms(tuple(prisms), np.concatenate(points))


def _prism(
    section: Section, corners: Floats, sign: int, face: Floats, kinds: Kinds
) -> Prism | None:
    """Return the prism on the left (`sign` −1) or the right (+1), if there is soil there."""
    clear = places.CLEAR * section.tolerance
    foot = corners[corners[:, 1] <= corners[:, 1].min() + section.tolerance]
    tip = foot[(sign * foot[:, 0]).argmax()]
    start = np.add(tip, [sign * clear, 0])
    # A raked wall overhangs one side, whose ground begins at the wall's head.
    x = sign * (sign * corners[:, 0]).max() + sign * clear
    ground = np.array([x, float(section.ground_at(x))])
    if not section.contains(ground)[0]:
        return None
    side, depth = "left" if sign < 0 else "right", ground[1] - tip[1]
    if depth <= 2 * clear:  # also where the ground has been dug to below the tip
        return Prism(side, ground, face, tip[None], None, {}, 0.0)
    if not section.contains(start)[0]:
        return None
    direction = np.array([sign, 0.0])
    width = clear + places.free_length(
        section, start[None] + [0, clear], direction[None], depth / 2
    )
    far = tip + min(float(width[0]), depth / 2) * direction
    # A sloping base is tried at its depth beside the wall, and at that under the prism's middle.
    feet = np.array([start, (tip + far) / 2])
    depths = places.crossings(section, kinds, np.column_stack([feet[:, 0], [ground[1]] * 2]), feet)[
        1
    ]
    lifts = np.unique(np.round((depth - depths) / clear)) * clear - clear
    shallower = (
        _standing_on(section, side, ground, face, tip + up, far + up)
        for up in np.outer(lifts, (0, 1))
    )
    return replace(_standing_on(section, side, ground, face, tip, far), shallower=tuple(shallower))


def _standing_on(
    section: Section, side: str, ground: Floats, face: Floats, tip: Floats, far: Floats
) -> Prism:
    outline = np.array([tip, far, (far[0], ground[1]), (tip[0], ground[1]), tip])
    block = shapely.Polygon(outline)
    filled = block.intersection(section.soil).area / block.area
    base = places.stations(outline[None, :2])
    return Prism(side, ground, face, outline, base, places.shares(section, [block]), filled)


def evaluate(water: Water, placed: Prisms, path: str, required: float | None) -> CheckResult:
    """Return the least factor of Terzaghi's prism, and of those on the layer bases within it."""
    prism = _low_side(water, placed.prisms)
    results = [_of_prism(water, each, path, required) for each in (prism, *prism.shallower)]
    worst = min(
        results, key=lambda each: np.inf if each.factor_of_safety is None else each.factor_of_safety
    )
    if worst is results[0]:
        return worst
    return replace(worst, note=f"{worst.note} The base of a layer above the wall's tip governs.")


def _of_prism(water: Water, prism: Prism, path: str, required: float | None) -> CheckResult:
    """Return F = γ′ D / (γw ha), where ha is the base's mean head above that of the ground."""
    case, section = water.state.case, water.section
    at = places.tidy(section, prism.outline[:2].mean(axis=0))
    if prism.base is None:
        note = f"The wall has no embedment on its {prism.side}, so there is no prism."
        said = warning("no-prism", path, f"{note} Heave is not checked; see the exit gradient.")
        return CheckResult(
            "heave",
            0.0,
            None,
            required,
            at,
            _FORMULA,
            (),
            prism.outline,
            note,
            notices=(said,),
            reason=note,
        )
    area = prism.base.areas(case.analysis == "axisymmetric")
    ground_head = float(tailwater(water, prism.ground[None])[0] / case.gamma_w + prism.ground[1])
    excess = float(area @ _heads(water, prism.base.points) / area.sum()) - ground_head
    excess = excess if abs(excess) > places.STILL * section.size else 0.0
    width, depth = np.ptp(prism.outline, axis=0).tolist()
    weight = sum(float(share[0]) * saturated_weight(case, n) for n, share in prism.shares.items())
    submerged, driven = weight - case.gamma_w, excess > 0
    notices = []
    if driven and prism.filled < 0.95:
        notices.append(
            doubt(
                "prism-not-full",
                path,
                f"the ground falls away beside the wall, and soil fills only {prism.filled:.0%} "
                "of the prism. The factor takes it as full, so it is too high. Check the stretch "
                "for uplift as well.",
                at,
            )
        )
    return CheckResult(
        type="heave",
        value=excess,
        factor_of_safety=submerged * depth / (case.gamma_w * excess) if driven else None,
        required=required,
        at=at,
        formula=_FORMULA,
        terms=(
            Term(
                "D", "the prism's depth: the embedment, or that of a layer's base", depth, "length"
            ),
            Term("B", "the prism's width", width, "length"),
            Term("γ′", "its mean submerged unit weight", submerged, "unit_weight"),
            Term("γw", "unit weight of water", case.gamma_w, "unit_weight"),
            Term("h0", "head at the ground beside the wall", ground_head, "length"),
            Term("ha", "mean head at the prism's base, above h0", excess, "length"),
        ),
        shape=prism.outline,
        note=f"The prism stands on the {prism.side} of the wall."
        + ("" if driven else " No excess head acts under it."),
        notices=tuple(notices),
    )


def _heads(water: Water, points: Floats) -> Floats:
    return water.pressure(points) / water.state.case.gamma_w + points[:, 1]


def _low_side(water: Water, prisms: tuple[Prism, ...]) -> Prism:
    """Compare the heads on the wall's two faces; where they are equal, take the lower ground."""
    if len(prisms) == 2 and len(prisms[0].face):
        rise = float(np.mean(_heads(water, prisms[1].face) - _heads(water, prisms[0].face)))
        if abs(rise) > 2 * places.CLEAR * water.section.tolerance:
            return prisms[0] if rise > 0 else prisms[1]
    return min(prisms, key=lambda prism: float(prism.ground[1]))
