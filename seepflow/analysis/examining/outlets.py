"""Wells and fluxes that do what no real one could."""

from collections.abc import Iterator

import numpy as np
import shapely

from seepflow.analysis.examining.inquiry import Inquiry
from seepflow.analysis.verdict import limit_of
from seepflow.checks import CheckResult
from seepflow.model import Flux, Saturated, Well
from seepflow.notices import Notice, doubt, warning

_ATMOSPHERE = {"SI": 101.325, "US": 2116.2}
_FEEDS = 0.05  # of the whole flow
_LIFTS = 2.0  # a pressure head of this many times its depth is about the weight of the ground


def forced_heads(inquiry: Inquiry) -> Iterator[Notice]:
    """Warn where water is forced in at a pressure that would lift the ground."""
    stage, section = inquiry.stage, inquiry.stage.section
    if stage.seepage is None:
        return
    case, forced = stage.state.case, {}
    for name, head in stage.seepage.well_heads.items():
        if ((well := case.wells[name]).rate or 0.0) < 0:
            forced[f"wells.{name}.rate"] = (
                well.x,
                min(max(well.screen), float(section.ground_at(well.x))),
                head,
            )
    for name, part in case.boundaries.items():
        if isinstance(part, Flux) and part.rate > 0 and section.boundaries[name]:
            points = np.concatenate(section.boundaries[name])
            heads = np.nan_to_num(stage.seepage.head(points), nan=-np.inf)
            forced[f"boundaries.{name}.rate"] = (*points[heads.argmax()], heads.max())
    for path, (x, y, head) in forced.items():
        ground = float(section.ground_at(x))
        if head - y > _LIFTS * (ground - y) + inquiry.slight:
            yield warning(
                "head-beyond-reason",
                path,
                f"this needs a head {head - ground:.3g} {case.unit_names.length} above the "
                "ground, which would lift it or crack it. Check the rate, its sign and its unit.",
                (x, y),
            )


def wicks_at_their_top(inquiry: Inquiry) -> Iterator[Notice]:
    """By default wicks hold the head at their top, which may not be where the water table is."""
    stage, earlier = inquiry.stage, inquiry.earlier
    for name, wicks in stage.state.case.wicks.items() if stage.seepage else ():
        if wicks.head is not None or stage.seepage is None:
            continue
        top = np.array([[np.mean([x for x, _ in wicks.points]), wicks.outlet]])
        flow, whole = stage.seepage.flows[name], max(stage.seepage.inflow, stage.seepage.outflow)
        steady = stage.response == "drained" and abs(flow) > _FEEDS * whole
        drowned = inquiry.found.waters.checks.level(top[:, 0])[0] > wicks.outlet + inquiry.slight
        if earlier is not None and name not in earlier.checks.state.case.wicks:
            pressure = earlier.checks.last_drained.pressure(top)[0]
            drowned |= pressure > inquiry.slight * inquiry.case.gamma_w
        cause = f"it is not given, so the wicks hold the head at their top, {wicks.outlet:g}"
        mend = "Give the level at which they discharge."
        if drowned or (steady and flow < 0):
            cause += f", and go on draining the ground to that level, as if pumped. {mend}"
            yield doubt("outlet-under-water", f"wicks.{name}.head", cause, top[0])
        elif steady:
            cause += f". That is above the water table, so they feed it. {mend}"
            yield warning("wicks-feed", f"wicks.{name}.head", cause, top[0])


def impossible_vacuum(inquiry: Inquiry) -> Iterator[Notice]:
    """A soil with no `unsaturated` model holds no vacuum, and none can exceed one atmosphere."""
    stage, first = inquiry.stage, inquiry.first
    for name, wicks in stage.state.case.wicks.items() if stage.seepage else ():
        series = [head for _, head in stage.state.series.get(f"wicks.{name}.head", ())]
        head, area = min([wicks.outlet, *series]), shapely.make_valid(shapely.Polygon(wicks.points))
        x, bottom = area.centroid.x, area.bounds[1]
        was_wet = first is not None and first.checks.pressure([(x, head + inquiry.slight)])[0] > 0
        for zone in stage.section.zones if was_wet or head < bottom else ():
            part = zone.polygon & area
            above = part.area > 0 and part.bounds[3] > head + inquiry.slight
            soil = stage.state.case.materials[zone.material]
            if above and soil.compressibility and soil.unsaturated is None:
                yield warning(
                    "vacuum-not-held",
                    f"wicks.{name}.head",
                    f"the head is {head:g}, and '{zone.material}' holds no suction, so above "
                    "that level its pore pressure falls only to 0, as if the wicks were pumped. "
                    'For a vacuum, give that soil unsaturated = { model = "saturated" }.',
                )
                break
            suction = (part.bounds[3] - head) * inquiry.case.gamma_w if above else 0.0
            if (
                isinstance(soil.unsaturated, Saturated)
                and suction > _ATMOSPHERE[inquiry.case.units]
            ):
                yield doubt(
                    "odd-value",
                    f"wicks.{name}.head",
                    f"a head of {head:g} is a suction of {suction:.3g} "
                    f"{inquiry.case.unit_names.pressure} at the top of '{zone.material}', which is "
                    "more than a vacuum. The head is an elevation, not a pressure.",
                )
                break


def outlets_under_water(inquiry: Inquiry) -> Iterator[Notice]:
    """A relief well cannot discharge below the water that stands on it, unless it is piped away."""
    water = inquiry.found.waters.checks
    for name, well in water.state.case.wells.items():
        ground, level = (
            float(water.section.ground_at(well.x)),
            float(water.level(np.array([well.x]))[0]),
        )
        if (
            isinstance(well.head, int | float)
            and level > max(well.head, ground) + water.section.reach
        ):
            yield doubt(
                "outlet-under-water",
                f"wells.{name}.head",
                f"it discharges at {well.head:g}, though water stands on it up to {level:g}. "
                'Unless it is piped to a pump, write head = "ground", which discharges at that '
                "level.",
                (well.x, ground),
            )


def between_wells(inquiry: Inquiry) -> Iterator[Notice]:
    """The section has the mean head along a row of wells, and it is higher midway between them."""
    case, unit = inquiry.stage.state.case, inquiry.case.unit_names.length
    for name, check in inquiry.found.checks.items() if inquiry.stage.seepage else ():
        terms, factor = {term.symbol: term.value for term in check.terms}, check.factor_of_safety
        driving = terms["u"] / case.gamma_w if "u" in terms else terms.get("ha", terms.get("Δh"))
        if factor is None or not driving or check.passed is False:
            continue
        rise = sum(_midway(inquiry, own, well, check) for own, well in case.wells.items())
        rise += sum(_between_pipes(inquiry, own, check) for own in case.drains)
        if (lower := factor * driving / (driving + rise)) < limit_of(check):
            yield doubt(
                "between-wells",
                f"checks.{name}",
                f"it has the mean head along the row of wells or pipes. Midway between them it may "
                f"be {rise:.2g} {unit} higher, and the factor {lower:.3g}. Set them closer.",
                check.at,
            )


def _midway(inquiry: Inquiry, name: str, well: Well, check: CheckResult) -> float:
    """Return Q / (2π T) Σ ln(1 + exp(−2π d / a)), over the row and its image in the nearer edge.

    Q is one well's flow, a their spacing, T the transmissivity of the screened soil, and d the
    distance to the check.
    """
    shape = check.shape
    section, seepage, case = inquiry.stage.section, inquiry.stage.seepage, inquiry.stage.state.case
    if seepage is None or not (well.spacing or (well.count and well.x)) or not len(shape):
        return 0.0
    spacing = well.spacing or 2 * np.pi * well.x / (well.count or 1)
    flow = -seepage.flows.get(name, 0.0) * (well.spacing or 1 / (well.count or 1))
    heights, soils = np.linspace(*well.screen, 41)[1::2], list(case.materials.values())
    found = section.material_at(np.column_stack([np.full(20, well.x), heights]))
    k = np.array([max(soils[i].k_principal) if i >= 0 else 0.0 for i in found])
    if flow <= 0 or not k.any():
        return 0.0
    top = heights[k > 0.1 * k.max()].max() + abs(well.screen[1] - well.screen[0]) / 20
    x = float(np.clip(well.x, shape[:, 0].min(), shape[:, 0].max()))
    edge = min(section.ground[[0, -1], 0], key=lambda end: abs(end - well.x))
    rows = np.array([well.x, 2 * edge - well.x] if well.spacing else [well.x])
    transmissivity = k.mean() * abs(well.screen[1] - well.screen[0])
    near = np.log1p(np.exp(-2 * np.pi * np.abs(rows - x) / spacing)).sum()
    return float(flow * near / (2 * np.pi * transmissivity)) * _share_felt(inquiry, check, top)


def _between_pipes(inquiry: Inquiry, name: str, check: CheckResult) -> float:
    """Return q a² / (8 k b): the mound between pipes, a apart, in a layer as thin as b.

    q is their flow per unit area. The check must lie over them.
    """
    shape = check.shape
    section, seepage, case = inquiry.stage.section, inquiry.stage.seepage, inquiry.stage.state.case
    spacing, lines = case.drains[name].spacing, section.drains.get(name)
    if seepage is None or not spacing or not lines or not len(shape):
        return 0.0
    row = shapely.MultiLineString([line.tolist() for line in lines])
    middle, (left, _, right, _) = row.interpolate(0.5, normalized=True), row.bounds
    zones = [zone for zone in section.zones if zone.polygon.distance(middle) <= section.reach]
    zone = max(zones, key=lambda each: max(case.materials[each.material].k_principal), default=None)
    if (
        zone is None
        or shape[:, 0].max() < left - spacing / 2
        or shape[:, 0].min() > right + spacing / 2
    ):
        return 0.0
    plumb = shapely.LineString([(middle.x, middle.y + side * section.size) for side in (-1, 1)])
    layer = plumb & zone.polygon
    if not 0 < layer.length < spacing / 2:
        return 0.0
    area = row.length * (2 * np.pi * middle.x if case.analysis == "axisymmetric" else 1.0)
    k = max(case.materials[zone.material].k_principal)
    mound = float(max(-seepage.flows[name], 0.0) / area * spacing**2 / (8 * k * layer.length))
    return mound * _share_felt(inquiry, check, layer.bounds[3])


def _share_felt(inquiry: Inquiry, check: CheckResult, top: float) -> float:
    """Return the share that a check feels of a rise in the head of the soil under `top`.

    A plug that ends above that soil feels it in proportion to its depth.
    """
    base, ground = check.shape[:, 1].min(), float(inquiry.stage.section.ground_at(check.at[0]))
    if base <= top + 2 * inquiry.slight:
        return 1.0
    return (
        float((ground - base) / (ground - top)) if check.type == "uplift" and ground > base else 0.0
    )
