"""Piping: the head lost over the last `depth` of soil, against the critical gradient."""

from dataclasses import dataclass

import numpy as np
import shapely

from seepflow.arrays import Floats
from seepflow.checks import places
from seepflow.checks.results import CheckResult, Term
from seepflow.checks.soils import Kinds, conductivity_along, saturated_weight
from seepflow.geometry import Section
from seepflow.geometry.lines import near, ring_edges, spread
from seepflow.geometry.resurfacing import followed
from seepflow.notices import doubt, warning
from seepflow.water import Water

#: The default depth. At a corner the gradient has no limit, so it must be a mean over some depth.
DEFAULT_DEPTH = {"SI": 1.0, "US": 3.0}
_MOST_RAYS = 2000
_LEFT_OUT = 0.01  # the share of the line that may be off the ground unremarked
_FORMULA = "i = Δh / d;  F = (γsat − γw) / (γw i)"


@dataclass(frozen=True, eq=False)
class Rays:
    """Lines along the inward normal, from `starts` on the outline to `ends` in the soil.

    The first `whole` go to the check's depth. The others stop at the base of a layer on the way.
    """

    starts: Floats
    ends: Floats
    length: Floats
    depth: float
    whole: int
    left_out: Floats  # points of the drawn line that are on no ground
    shares: dict[str, Floats]  # of each ray's length, by material
    mesh_points: Floats


def place(section: Section, drawn: Floats, depth: float, kinds: Kinds, across: str | None) -> Rays:
    """`across` is the material through which rays run, if they meet it, in place of `depth`."""
    moved = followed(drawn, section.changes, section.reach, lambda *_: True)
    lined = near(places.wall_edges(section), moved.mean(axis=1), section.reach)
    edges = places.on_outline(section, np.concatenate([drawn, moved[~lined]]))
    if not len(edges):
        raise places.Misplaced("along", "the line is not on the soil's outline")
    length, clear = places.lengths(edges), places.CLEAR * section.tolerance
    least = depth
    if across is not None:
        along = places.stations(edges, 20)
        depths = _through(section, across, along.points, places.left_normals(along.steps))
        if not depths.any():
            raise places.Misplaced("across", f"there is no '{across}' under the line")
        depth = float(np.median(depths[depths > 0]))
    spacing = max(min(depth / 8, length.sum() / 20), length.sum() / _MOST_RAYS)
    gaps = np.ceil(length / spacing).astype(np.int64)
    edge, step = spread(gaps + 1)
    run = (edges[edge, 1] - edges[edge, 0]) / length[edge, None]
    distance = clear + (length[edge] - 2 * clear) * step / gaps[edge]
    starts, inward = edges[edge, 0] + distance[:, None] * run, places.left_normals(run)
    # The largest gradient is nearly always at an end, a corner or a wall.
    corner = ((step == 0) | (step == gaps[edge])) & (length[edge] > depth / 2)
    inverts = _inverts(edges, section.tolerance) - (0, clear)
    starts, corner = np.vstack([starts, inverts]), np.r_[corner, np.ones(len(inverts), dtype=bool)]
    inward = np.vstack([inward, np.tile([0.0, -1.0], (len(inverts), 1))])
    reach = np.full(len(starts), depth)
    if across is not None:
        reach = _through(section, across, starts, inward)
        reach = np.where(reach > 0, reach + clear, least)
    free = places.free_length(section, starts, inward, reach.max() + clear) - clear
    free = np.minimum(free, reach)
    # Towards a sharp toe the rays shrink to nothing, and would read the point gradient.
    kept = free >= 0.25 * np.minimum(free.max(), reach)
    if free.max() <= clear:
        raise places.Misplaced("along", "there is no soil behind the line")
    starts, free, ends = starts[kept], free[kept], (starts + free[:, None] * inward)[kept]
    sizes = np.where(corner[kept], depth / 12, max(depth / 3, 3 * spacing))
    watched, whole = np.column_stack([ends, sizes]), len(starts)
    ray, distance = places.crossings(section, kinds, starts, ends)
    distance += clear
    ends = np.concatenate(
        [ends, starts[ray] + (ends - starts)[ray] * (distance / free[ray])[:, None]]
    )
    starts, free = np.concatenate([starts, starts[ray]]), np.concatenate([free, distance])
    ground = np.concatenate([ring_edges(section.soil), *(each.lost for each in section.changes)])
    spots = places.stations(drawn).points
    rays = shapely.linestrings(np.stack([starts, ends], axis=1))
    shares = places.shares(section, list(np.asarray(rays)))
    return Rays(
        starts,
        ends,
        free,
        depth if across is None else float(reach.min()),
        whole,
        spots[~near(ground, spots, section.reach)],
        shares,
        watched,
    )


def _inverts(edges: Floats, tolerance: float) -> Floats:
    """Return the bottom of each V, under which the soil is thinner than along either normal."""
    run_x, rise = (edges[:, 1] - edges[:, 0]).T  # the soil is on the left, so the ground runs left
    falling, rising = (edges[(run_x <= 0) & (sign * rise > tolerance)] for sign in (-1, 1))
    apart = np.linalg.norm(falling[:, None, 1] - rising[None, :, 0], axis=2)
    found: Floats = falling[(apart <= tolerance).any(axis=1), 1]
    return found


def _through(section: Section, material: str, starts: Floats, inward: Floats) -> Floats:
    """Return how far each ray runs until it first leaves a material; 0 if it never meets it."""
    soil = shapely.union_all([zone.polygon for zone in section.zones if zone.material == material])
    rays = shapely.linestrings(np.stack([starts, starts + section.size * inward], axis=1))
    pieces, ray = shapely.get_parts(shapely.intersection(rays, soil), return_index=True)
    long = shapely.length(pieces) > 2 * section.reach
    leaves = shapely.hausdorff_distance(shapely.points(starts[ray[long]]), pieces[long])
    found = np.full(len(starts), np.inf)
    np.minimum.at(found, ray[long], leaves)
    return np.where(np.isfinite(found), found, 0.0)


def evaluate(water: Water, rays: Rays, path: str, required: float | None) -> CheckResult:
    """Return the least factor, from i = (h inside − h on the outline) / d: positive outward."""
    case, unit = water.state.case, water.state.case.unit_names.length
    loss = head_lost(water, rays.starts, rays.ends)
    gradient = loss / rays.length
    weight = np.sum([share * saturated_weight(case, n) for n, share in rays.shares.items()], axis=0)
    driven = loss > 0
    factors = (weight / case.gamma_w - 1) / np.where(driven, gradient, np.nan)
    worst, notices = int(np.nanargmin(factors) if driven.any() else gradient.argmax()), []
    if driven[worst] and worst < rays.whole and rays.length[worst] < 0.99 * rays.depth:
        notices.append(
            warning(
                "shallow-soil",
                f"{path}.depth",
                f"the soil is only {rays.length[worst]:.3g} {unit} deep where the gradient is "
                f"largest, so it is taken over that and not over {rays.depth:g} {unit}.",
                rays.starts[worst],
            )
        )
    if len(rays.left_out) > _LEFT_OUT * places.STATIONS:
        x, y = rays.left_out[len(rays.left_out) // 2]
        notices.append(
            doubt(
                "check-off-ground",
                f"{path}.along",
                f"the line is not on the ground around ({x:.7g}, {y:.7g}), so that part of the "
                "stretch is not checked. Follow the outline's corners.",
                (x, y),
            )
        )
    conductivity = _conductivity(water, rays, worst)
    return CheckResult(
        type="exit-gradient",
        value=float(gradient.max()),
        factor_of_safety=float(factors[worst]) if driven[worst] else None,
        required=required,
        at=places.tidy(water.section, rays.starts[worst]),
        formula=_FORMULA,
        terms=(
            Term("Δh", "head lost along the inward normal", float(loss[worst]), "length"),
            Term("d", "depth over which it is lost", float(rays.length[worst]), "length"),
            Term("i", "exit gradient", float(gradient[worst]), ""),
            Term("γsat", "mean saturated unit weight over d", float(weight[worst]), "unit_weight"),
            Term("γw", "unit weight of water", case.gamma_w, "unit_weight"),
        ),
        shape=np.array([rays.starts[worst], rays.ends[worst]]),
        note="No water leaves the soil along this stretch."
        if not driven[worst]
        else "The base of a layer within the depth governs." * (worst >= rays.whole),
        velocity=None if conductivity is None else conductivity * float(gradient[worst]),
        notices=tuple(notices),
    )


def _conductivity(water: Water, rays: Rays, ray: int) -> float | None:
    """Return the k that gives the ray's flow: its materials in series, normal to the outline."""
    start, end = rays.starts[ray], rays.ends[ray]
    resistance = 0.0
    for name, share in rays.shares.items():
        if share[ray] < 1e-6:
            continue
        k = conductivity_along(water.state.case, name, (end - start) / rays.length[ray])
        if k is None:
            return None
        if variation := dict(water.state.variations).get(f"materials.{name}.k"):
            k /= float(np.mean(1 / variation.at(np.linspace(start, end, 9))))
        resistance += float(share[ray]) / k
    return 1 / resistance


def tailwater(water: Water, points: Floats) -> Floats:
    """Return the pressure against which water leaves the soil at points on its outline.

    Suction there, as in a freshly dug floor, draws no water out of the ground.
    """
    pressure = np.maximum(water.pressure(points), 0.0)
    return np.maximum(pressure, water.drained.pressure(points)) if water.undrained else pressure


def head_lost(water: Water, starts: Floats, ends: Floats) -> Floats:
    gamma_w, inner, outer = water.state.case.gamma_w, water.pressure(ends), tailwater(water, starts)
    loss: Floats = (inner - outer) / gamma_w + ends[:, 1] - starts[:, 1]
    loss[(inner <= 0) & (outer <= 1e-9 * gamma_w)] = 0.0  # no free water there to leave
    loss[np.abs(loss) <= places.STILL * water.section.size] = 0.0
    return loss
