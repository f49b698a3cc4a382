"""Write a shaft at one depth as ordinary parts: a hole, a floor, a lining, a probe and checks."""

from collections.abc import Sequence
from itertools import pairwise

from seepflow.arrays import Points
from seepflow.errors import InputError
from seepflow.model.case import Case
from seepflow.model.earthworks import Earthwork
from seepflow.model.parts.analyses import Check, ExitGradient, Force, Heave, Uplift
from seepflow.model.parts.devices import SeepageFace, Wall
from seepflow.model.parts.layout import Shaft


def ground_over(case: Case, radius: float) -> Points:
    """Return the ground from the axis to the lining, before digging."""
    lines = [(*region.points, region.points[0]) for region in case.regions]
    lines += [case.ground] if case.ground else []
    edges = [
        (min(a, b), max(a, b))
        for line in lines
        for a, b in pairwise(line)
        if max(a[0], b[0]) > 0 and min(a[0], b[0]) < radius and a[0] != b[0]
    ]
    slack = 1e-9 * radius
    stops = sorted({0.0, radius} | {x for e in edges for x, _ in e if slack < x < radius - slack})
    ground: list[tuple[float, float]] = []
    for left, right in pairwise(stops):
        spans = [
            [y0 + (y1 - y0) * (x - x0) / (x1 - x0) for x in (left, right)]
            for (x0, y0), (x1, y1) in edges
            if x0 < (left + right) / 2 < x1
        ]
        if not spans:
            raise InputError.at(
                "shaft.radius",
                f"there is no soil between x = {left:g} and {right:g} to dig the shaft in. Draw "
                "the ground from x = 0 to well beyond the radius.",
            )
        ground += zip((left, right), max(spans, key=sum), strict=True)
    return tuple(dict.fromkeys(ground))


def dug_to(case: Case, shaft: Shaft, ground: Points, depth: float) -> Case:
    """Return the case with the shaft's parts written in."""
    radius, top, rim = shaft.radius, ground[0][1], ground[-1][1]
    level = top - depth
    if depth and level >= min(y for _, y in ground):
        raise InputError.at(
            "shaft.depths",
            f"at a depth of {depth:g} the floor is not yet under the sloping ground. Start with a "
            "greater depth.",
        )
    floor = ((0.0, level), (radius, level)) if depth else ground
    if shaft.wall_depth is not None:
        foot = top - max(shaft.wall_depth, depth)
    else:
        foot = level - shaft.embedment if depth else rim
    wall = (
        Wall(along=((radius, rim), (radius, foot)), leakance=shaft.leakance) if foot < rim else None
    )
    lining = {"lining": wall} if wall else {}
    faces = {"floor": SeepageFace(along=floor)}
    if shaft.leakance and depth:
        faces["lining"] = SeepageFace(along=((radius, rim), (radius, level)))
    own: dict[str, Check] = {"exit_gradient": ExitGradient(), "uplift": Uplift(), "heave": Heave()}
    checks = {
        name: check.model_copy(update={"along": floor})
        if isinstance(check, ExitGradient | Uplift | Force) and not check.along
        else check
        for name, check in (own | case.checks).items()
        if not (isinstance(check, Heave) and check.wall == "lining")
        or (depth and (foot < level or check.required_factor))
    }
    parts = {
        "boundaries": faces | case.boundaries,
        "walls": lining | case.walls,
        "probes": case.probes | {"floor": (0.0, level)},
        "checks": checks,
    }
    return case.model_copy(update=parts)


def hole(shaft: Shaft, ground: Points, depth: float, earlier: Sequence[Earthwork]) -> Earthwork:
    """Return the hole at a depth. It passes through any fill placed earlier."""
    top = max(y for points in (ground, *(work.points for work in earlier)) for _, y in points)
    radius, level = shaft.radius, ground[0][1] - depth
    corners = ((0.0, level), (radius, level), (radius, top), (0.0, top))
    return Earthwork(corners, None, lined=True, path="shaft.depths")
