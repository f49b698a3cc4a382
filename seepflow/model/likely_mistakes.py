"""Input that is legal but probably not what was meant."""

from collections.abc import Iterator

from seepflow.model.case import Case
from seepflow.model.file_notices import file_notices
from seepflow.model.parts.devices import is_per_length
from seepflow.model.parts.materials import Material
from seepflow.model.staging import resolve
from seepflow.model.state import State, value_at
from seepflow.notices import Notice, doubt, warning

_SECONDS = {"s": 1, "min": 60, "h": 3600, "day": 86_400, "year": 31_557_600}
_FOOT = 0.3048
_LEAST_PEAK, _GREATEST_PEAK = 0.005, 1.3  # g
_ROCK = 2.2  # a material over this many times as heavy as water may be rock or concrete


def likely_mistakes(case: Case) -> tuple[Notice, ...]:
    """Return a warning for each likely mistake, in any stage."""
    states = resolve(case)[0]
    found = list(_case_mistakes(case, states))
    found += file_notices(case)
    seen: list[Material] = []
    for state in states:
        for name, material in state.case.materials.items():
            if not any(material is other for other in seen):
                found += [
                    each.under(f"materials.{name}") for each in _material_mistakes(case, material)
                ]
        seen = list(state.case.materials.values())
        found += [*_stage_mistakes(state), *_rates_with_two_meanings(state)]
    return tuple(dict.fromkeys(found))


def _case_mistakes(case: Case, states: tuple[State, ...]) -> Iterator[Notice]:
    usual = 9.81 if case.units == "SI" else 62.4
    if not 0.9 < case.gamma_w / usual < 1.3:
        yield doubt(
            "odd-value",
            "unit_weight_water",
            f"{case.gamma_w:g} {case.unit_names.unit_weight} is far from that of water, "
            f"{usual:g}. Check `units`.",
        )
    for name, check in case.checks.items():
        if check.type == "settlement" and check.limit >= 1:
            unit, meant = case.unit_names.length, "mm" if case.units == "SI" else "in"
            yield doubt(
                "odd-value",
                f"checks.{name}.limit",
                f"{check.limit:g} {unit} is more than a building can settle. Write the limit with "
                f'its unit, as in "{check.limit:g} {meant}".',
            )
    if case.mesh.file is not None and case.mesh.size is not None:
        yield warning(
            "unused-input", "mesh.size", "it is not used, since the elements come from mesh.file."
        )
    shaft = case.shaft
    if shaft and shaft.wall_depth is not None and shaft.wall_depth < shaft.depths[-1]:
        yield warning(
            "wall-above-floor",
            "shaft.wall_depth",
            f"the wall stops at {shaft.wall_depth:g}, above the last floor. Below it the shaft is "
            "taken as lined down to its floor, with no embedment.",
        )
    cases = [state.case for state in states]
    bears = any(check.type == "basal-heave" for each in cases for check in each.checks.values())
    if not (bears or any(c.has_seepage or c.stability or c.settlement_spans for c in cases)):
        yield warning(
            "nothing-to-analyse",
            "stability",
            "there is nothing to analyse. Add [stability], or a boundary for seepage.",
        )
    elif not case.has_seepage and not any(state.case.has_seepage for state in states):
        for kind in ("sections", "probes"):
            for name in getattr(case, kind):
                yield warning(
                    "unused-output",
                    f"{kind}.{name}",
                    "it is not used, since no boundary or drain starts seepage.",
                )
    named: set[str] = set()
    for state in states:
        if state.name in named:
            yield warning(
                "stage-name-repeated",
                f"{state.path}.name",
                f"an earlier stage is named '{state.name}' too. Rename one.",
            )
        named.add(state.name)
    for kind in ("boundaries", "walls", "drains", "wells", "wicks", "loads", "supports", "checks"):
        for name, part in getattr(case, kind).items():
            if not any(name in getattr(state.case, kind) for state in states):
                yield (doubt if kind == "checks" and part.required_factor else warning)(
                    "never-active",
                    f"{kind}.{name}",
                    "it is active in no stage, so it has no effect.",
                )


def in_metres_a_second(case: Case, velocity: float) -> float:
    return velocity * (1 if case.units == "SI" else _FOOT) / _SECONDS[case.time_unit]


def _material_mistakes(case: Case, material: Material) -> Iterator[Notice]:
    if material.friction_angle is not None and material.suction_angle > material.friction_angle:
        cause = (
            "it is above `friction_angle`, but suction adds no more than pressure does. Lower it."
        )
        yield doubt("odd-value", "suction_angle", cause)
    names = case.unit_names
    water = 9.81 if case.units == "SI" else 62.4
    for key in ("unit_weight", "unit_weight_saturated"):
        weight = getattr(material, key)
        if weight is not None and not 0.5 < weight / water < 3.6:
            other = "pcf or kg/m³" if weight > water else "other units"
            yield doubt(
                "odd-value",
                key,
                f"{weight:g} {names.unit_weight} is {weight / water:.2g} times the weight of "
                f"water, which is unlike any soil. Is it in {other}? Check `units`, or write the "
                'unit, as in "120 pcf".',
            )
    moist, saturated = material.unit_weights
    if saturated < moist:
        yield doubt(
            "odd-value",
            "unit_weight_saturated",
            f"{saturated:g} is less than `unit_weight`. Are they swapped?",
        )
    angles = {"friction_angle": material.friction_angle} | {
        f"strengths.{name}.friction_angle": strength.friction_angle
        for name, strength in material.strengths.items()
    }
    for key, angle in angles.items():
        if angle is not None and 0 < angle < 1.2:
            yield warning(
                "odd-friction-angle",
                key,
                f"{angle:g} is taken as degrees. If in radians, write {angle * 57.3:.1f}.",
            )
        elif angle is not None and angle > 60:
            yield doubt("odd-value", key, f"{angle:g} degrees is more than any soil has. Check it.")
    if (material.cohesion or 0) >= (5_000 if case.units == "SI" else 100_000):
        yield (warning if saturated > _ROCK * water else doubt)(
            "odd-value",
            "cohesion",
            f"{material.cohesion:g} {names.pressure} is the strength of rock or concrete. If this "
            "is a soil, check the unit.",
        )
    yield from _rock_mistakes(case, material)
    yield from _flow_mistakes(case, material)


def _rock_mistakes(case: Case, material: Material) -> Iterator[Notice]:
    if (rock := material.hoek_brown) is None:
        return
    kpa = rock.ucs * (1 if case.units == "SI" else 0.04788)
    if not 250 <= kpa <= 500_000:
        yield (warning if kpa < 250 else doubt)(
            "odd-value",
            "hoek_brown.ucs",
            f"{rock.ucs:g} {case.unit_names.pressure} is unlike any intact rock. Check the unit, "
            f"or "
            'write it, as in "30 MPa".',
        )
    if rock.gsi < 5:
        cause = f"{rock.gsi:g} is under the scale's range, which runs from 5 to 100. Check it."
        yield warning("odd-value", "hoek_brown.gsi", cause)


def _flow_mistakes(case: Case, material: Material) -> Iterator[Notice]:
    names, to_si = case.unit_names, in_metres_a_second(case, 1.0)
    low, high = sorted(material.k_principal)
    if high * to_si > 1.001:
        yield doubt(
            "odd-value",
            "k",
            f"{high:g} {names.velocity} is more permeable than any gravel. Is a minus sign "
            "missing from the exponent, or is `time_unit` wrong?",
        )
    elif 0 < low * to_si < 1e-16:
        yield doubt(
            "odd-value",
            "k",
            f"{low:g} {names.velocity} is tighter than any soil or rock. Check `time_unit`.",
        )
    if material.suction_angle and material.unsaturated is None:
        yield warning(
            "unused-input",
            "suction_angle",
            "it has no effect, since only `unsaturated` soil holds suction.",
        )
    if material.undrained and (material.cohesion or material.friction_angle):
        yield warning(
            "unused-input",
            "undrained",
            "it is the strength used; `cohesion` and `friction_angle` are not.",
        )


def _stage_mistakes(state: State) -> Iterator[Notice]:
    for path, series in state.series.items():
        if series[-1][0] > (state.duration or 0) * (1 + 1e-9):
            end = state.duration or 0.0
            reached = [value_at(series, end), *(value for time, value in series if time <= end)]
            ahead = [value for time, value in series if time > end]
            yield (warning if min(reached) <= min(ahead) and max(ahead) <= max(reached) else doubt)(
                "series-past-end",
                f"{state.path}.set.{path}",
                f"the series runs to {series[-1][0]:g}, past the stage's end. A later stage "
                f"starts at once from its last value, {series[-1][1]:g}.",
            )
    chosen = state.case.stability.strength if state.case.stability else None
    if state.drawdown == "b-bar" and all(
        m.b_bar is None and m.with_strength(chosen).undrained is None
        for m in state.case.materials.values()
    ):
        yield doubt(
            "tight-soil-drains",
            f"{state.path}.drawdown",
            "no material has a `b_bar`, so all drain and this is not a rapid change. Give `b_bar` "
            "to each soil that does not drain.",
        )
    stability = state.case.stability
    if stability and stability.newmark:
        peak = max(abs(a) for _, a in stability.newmark.record) * stability.newmark.scale
        if not _LEAST_PEAK <= peak <= _GREATEST_PEAK:
            unit = "Is it in m/s², or cm/s²?" if peak > 1 else "Is it scaled, or a velocity?"
            yield warning(
                "odd-record",
                "stability.newmark.record",
                f"it is taken in g, and its peak is then {peak:.3g} g. {unit} Give the unit in its "
                "heading, or a `scale`: 0.102 for m/s².",
            )
    if stability and (stability.circle or stability.polyline):
        for key in ("search", "entry", "exit", "tangent", "min_depth"):
            if key in stability.given():
                yield warning(
                    "unused-input",
                    f"stability.{key}",
                    "it is not used, since the slip surface is given.",
                )


def _rates_with_two_meanings(state: State) -> Iterator[Notice]:
    case = state.case
    shapes = (case.ground or (), *(region.points for region in case.regions))
    xs = [x for points in shapes for x, _ in points]
    for name, well in case.wells.items():
        if case.analysis != "plane" or not (well.rate or f"wells.{name}.rate" in state.series):
            continue
        unit = case.unit_names.length
        if well.spacing is None and not is_per_length(well.rate):
            yield doubt(
                "two-meanings",
                f"wells.{name}.rate",
                f"with no `spacing` the well is a slot, and this is its rate from each {unit} of "
                "its length, not that of one pump. Give `spacing` and `diameter`, or write the "
                f'rate per length, as in "0.1 l/s/{unit}".',
            )
        elif xs and well.x in (min(xs), max(xs)):
            yield doubt(
                "two-meanings",
                f"wells.{name}.x",
                "the well stands on the model's edge, and draws its whole `rate` from this side. "
                "On a line of symmetry give half the rate, and accept this.",
            )
