"""Supports and line loads that act otherwise than the engineer may think, or not at all."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from seepflow.geometry import Section
from seepflow.geometry.resurfacing import TRIM
from seepflow.model import Case, State, Support
from seepflow.notices import Notice, doubt, note, warning
from seepflow.reading.units import Quantity
from seepflow.water.standing import line_load_points

_OUTSIDE = 0.1  # of a support's length: more than this outside the soil is worth a word


def of_supports(state: State, section: Section) -> Iterator[Notice]:
    case = state.case
    for name, support in case.supports.items():
        if case.stability is None:
            yield warning("unused-input", f"supports.{name}", "only [stability] takes a support.")
            continue
        for notice in (*_placing(support, case, section), *_capacities(support, case)):
            yield notice.under(f"supports.{name}")
    factors = case.stability.partial_factors if case.stability else None
    if factors is not None and any(factors.of_support(s.type) == 1 for s in case.supports.values()):
        yield warning(
            "supports-unfactored",
            "stability.partial_factors",
            "they leave the supports' capacities as given, so those must be design values. "
            "Otherwise give a table of factors, with `support`.",
        )


def _placing(support: Support, case: Case, section: Section) -> Iterator[Notice]:
    rows, unit = np.array(support.rows), case.unit_names.length
    share = np.linspace(0.01, 0.99, 50)[:, None, None]
    inside = section.contains(rows[:, 0] + share * (rows[:, 1] - rows[:, 0])).reshape(50, -1)
    outside = 1 - inside.mean(axis=0)
    row = f"row {int(outside.argmax()) + 1}" if support.repeat else "it"
    if outside.max() == 1:
        cause = f"{row} touches no soil, so it holds nothing. Check `along` and `repeat`."
        yield warning("touches-no-soil", "", cause, rows[outside.argmax(), 0])
    elif outside.max() > _OUTSIDE and support.type != "pile":
        cause = f"{outside.max():.0%} of {row} lies outside the soil, and has no bond there."
        yield warning("partly-outside-soil", "", cause, rows[outside.argmax(), 1])
    if support.type == "pile" or outside.min() == 1:
        return
    for ends in rows:
        parts = shapely.get_parts(shapely.line_merge(shapely.LineString(ends) & section.soil))
        if len(parts) > 1 and parts[0].distance(parts[1]) > section.reach:
            cause = (
                "it leaves the soil and enters it again, and is taken to be whole across the gap. "
                "If it is cut there, shorten it or switch it off."
            )
            yield doubt("cut-through", "along", cause, parts[0].coords[-1])
            break
    head, tip = np.median(
        shapely.distance(shapely.LineString(section.ground), shapely.points(rows)), axis=0
    )
    if tip <= TRIM[case.units] < head and (support.bond_length or support.plate is not None):
        yield doubt(
            "two-meanings",
            "along",
            f"it ends on the face and starts {head:.3g} {unit} from it, but the first point is "
            "the head, which has the plate, and the bond is at the other end. Turn it round.",
            rows[0, 0],
        )
    if support.bond_length and support.bond_length > 1.001 * math.dist(*rows[0]):
        cause = f"it is more than the length, {math.dist(*rows[0]):.3g} {unit}, which is used."
        yield warning("unused-input", "bond_length", cause)


def _capacities(support: Support, case: Case) -> Iterator[Notice]:
    grip, unit = support.interface, case.unit_names.length
    slips = support.bond == 0 or (grip is not None and not (grip.adhesion or grip.friction_angle))
    if 0 in (support.tensile, support.shear) or slips:
        cause = "it has no capacity, so it holds nothing. Check its strength and its bond."
        yield warning("no-capacity", "", cause)
        return
    if support.type != "geosynthetic" and "spacing" not in support.given():
        yield warning(
            "spacing-assumed",
            "spacing",
            f"it is not given, so there is one {support.type} in every {unit} along the slope. "
            "Give the spacing, or write spacing = 1 if its capacities are per unit width.",
        )
    if support.type == "geosynthetic" and support.spacing < 1:
        yield doubt(
            "two-meanings",
            "spacing",
            f"it is along the slope, so {support.spacing:g} gives {1 / support.spacing:.3g} times "
            "the capacities. For sheets, remove it, and give the height of a lift in `repeat`.",
        )
    metric = isinstance(support.tensile, Quantity) and "N" in support.tensile.text
    if (
        support.type == "geosynthetic"
        and metric
        and unit == "ft"
        and "spacing" not in support.given()
    ):
        cause = 'it is taken for each foot of the sheet. If it is per metre, add spacing = "1 m".'
        yield doubt("two-meanings", "tensile", cause)
    if support.type != "pile" and support.bond is None and grip is None:
        also = " So `plate` has no effect." * (
            support.plate is not None and not support.bond_length
        )
        yield warning(
            "pull-out-unlimited",
            "bond",
            "it is not given, so a surface meets the whole of `tensile` however near the tip it "
            f"crosses.{also} Give `bond` or `interface`, or check pull-out by hand.",
        )
    if grip is not None and support.type != "geosynthetic":
        yield doubt(
            "two-meanings",
            "interface",
            f"it is that of a sheet, with two faces 1 {unit} wide. For a {support.type}, give "
            "`bond`: the bond stress times the hole's circumference.",
        )


def of_line_loads(state: State, section: Section) -> Iterator[Notice]:
    case, (left, right) = state.case, section.ground[[0, -1], 0]
    for name, (x, y) in line_load_points(section, case).items():
        path, load = f"loads.{name}", case.line_loads[name]
        gap = float(shapely.distance(shapely.LineString(section.ground), shapely.Point(x, y)))
        types = {check.type for check in case.checks.values()}
        if "settlement" in types:
            cause = "a settlement takes no line load. Give it as a pressure `along` its real width."
            yield doubt("unused-input", path, cause)
        elif case.stability is None and "basal-heave" not in types:
            yield warning(
                "unused-input", path, "only [stability] and basal heave take a line load."
            )
        elif not left - section.reach <= x <= right + section.reach:
            cause = f"x = {x:g} is beyond the ground, so it loads nothing. Move it onto the ground."
            yield doubt("unused-input", f"{path}.at", cause, (x, y))
        elif gap > TRIM[case.units]:
            buried = y < section.ground_at(x)
            effect = "a slide that passes over it is not loaded" if buried else "it acts up there"
            yield (doubt if buried else warning)(
                "load-off-ground",
                f"{path}.at",
                f"it is {gap:.3g} {case.unit_names.length} {'under' if buried else 'above'} the "
                f"ground, and {effect}. On the ground, y = {float(section.ground_at(x)):.6g}.",
                (x, y),
            )
        if math.sin(math.radians(load.angle)) > -1e-9 and load.angle % 180:
            yield doubt(
                "two-meanings",
                f"{path}.angle",
                f"{load.angle:g} points upward, since it is anticlockwise from x. For a load that "
                "presses down, write -90, or leave it out.",
            )
        elif load.angle == 0:
            cause = "0 is level, to the right. For a load that presses down, leave it out."
            yield warning("level-load", f"{path}.angle", cause)
        if any(check.type == "uplift" for check in case.checks.values()):
            yield note("unused-input", path, "an uplift check takes no line load.")
