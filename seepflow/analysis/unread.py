"""What a case gives and no analysis reads, in whole or in part. Only a plain spare is no doubt."""

from collections.abc import Iterator, Sequence

import numpy as np

from seepflow.analysis.unread_supports import of_line_loads, of_supports
from seepflow.geometry import Section
from seepflow.geometry.lines import edges_of, near
from seepflow.geometry.overlaps import covered_boundaries, loads_off_the_ground
from seepflow.model import BasalHeave, Material, State, Uplift
from seepflow.model.parts.effects import FLOW, STORAGE, STRENGTH, effects_at
from seepflow.model.paths import NAMED
from seepflow.notices import Notice, doubt, warning
from seepflow.reading.dotted import split
from seepflow.reading.words import closest

Stages = Sequence[tuple[State, Section]]


def unread_inputs(stages: Stages) -> list[list[Notice]]:
    """Return, for each stage, the notices of what it is given and does not use."""
    found = [
        [
            *covered_boundaries(*stage),
            *loads_off_the_ground(*stage),
            *_weightless(*stage),
            *_alternatives(*stage, stages),
            *_probes_on_walls(*stage),
            *of_supports(*stage),
            *of_line_loads(*stage),
            *_for_bounds_alone(*stage),
        ]
        for stage in stages
    ]
    for first, (state, _) in enumerate(stages):
        for place, path in state.changed:
            end = next(
                (
                    i
                    for i in range(first + 1, len(stages))
                    if any(path == later for _, later in stages[i][0].changed)
                ),
                len(stages),
            )
            both = path.endswith(".unit_weight") and (place, f"{path}_saturated") in state.changed
            if not both and (reason := why_unread(path, stages[first:end])):
                for notices in found[first:end]:
                    notices.append(
                        doubt("unused-input", f"{place}.set.{path}", f"it has no effect, {reason}")
                    )
    return found


def why_unread(path: str, stages: Stages) -> str | None:
    """Return why none of these stages reads all of a path, with the mend; None if one does."""
    reasons = [_unread_in(split(path), state, section) for state, section in stages]
    return reasons[0] if reasons and all(reasons) else None


def _unread_in(steps: Sequence[str], state: State, section: Section) -> str | None:
    case, kind = state.case, steps[0]
    if kind == "stability" and case.stability and len(steps) > 1:
        soils = [case.materials[zone.material] for zone in section.zones]
        if (
            steps[1] == "strength"
            and case.stability.strength
            and not any(case.stability.strength in soil.strengths for soil in soils)
        ):
            return (
                f"since no soil in the model has strengths.{case.stability.strength}. Give it to "
                "one."
            )
        if steps[1] == "piezometric_line" and all(
            soil.impenetrable or soil.piezometric_line or soil.ru is not None for soil in soils
        ):
            return "since every soil has its own `ru` or line. Change those, or remove them."
    if kind not in NAMED or len(steps) < 3:
        return None
    count = next(
        (
            n
            for n in range(len(steps) - 1, 1, -1)
            if ".".join(steps[1:n]) in getattr(case, kind) or ".".join(steps[:n]) in state.idle
        ),
        0,
    )
    name, keys = ".".join(steps[1:count]), steps[count:]
    if not count or keys[0] == "active":
        return None
    if f"{kind}.{name}" in state.idle:
        return f"since {kind}.{name} is switched off. Set its `active` too."
    if kind == "loads" and not (
        case.stability
        or state.response != "drained"
        or case.settlement_spans
        or any(isinstance(c, Uplift | BasalHeave) for c in case.checks.values())
    ):
        return (
            "since only stability, uplift, basal heave, settlement and an undrained response take "
            "a load."
        )
    if kind == "materials" and name not in {zone.material for zone in section.zones}:
        return f"since '{name}' is nowhere in the model. Check the material's name."
    return _unread_of_soil(case.materials[name], keys, state) if kind == "materials" else None


def _unread_of_soil(soil: Material, keys: Sequence[str], state: State) -> str | None:
    case, key, effects = state.case, keys[0], effects_at(Material, keys)
    if key == "compressibility":
        stores = state.duration and soil.specific_storage is None
        return None if stores or case.settlement_spans else "since no settlement is asked for."
    if effects == FLOW:
        return None if case.has_seepage else "since there is no seepage. Add a boundary."
    if effects == STORAGE:
        return None if state.duration else "since no stage that follows has a `duration`."
    if key == "b_bar":
        return (
            'in a drained stage. Write response = "undrained".'
            if state.response == "drained"
            else None
        )
    if key in ("r_envelope", "kc1_envelope") and state.response != "three-stage":
        return 'but in a stage with response = "three-stage".'
    if key == "unit_weight" and soil.unit_weight_saturated and _has_water(state):
        return "under the water table, where `unit_weight_saturated` holds. Change that too."
    if effects != STRENGTH and key != "ru":
        return None
    if case.stability is None:
        heaves = key != "ru" and any(isinstance(c, BasalHeave) for c in case.checks.values())
        return None if heaves else "since only [stability] and basal heave read it."
    if soil.impenetrable:
        return "since the material is `impenetrable`."
    chosen = case.stability.strength
    used = soil.with_strength(chosen)
    if key == "strengths":
        return (
            None
            if len(keys) < 2 or keys[1] == chosen
            else f'unless stability.strength is "{keys[1]}".'
        )
    if (
        used is not soil
        and chosen
        and (
            key in soil.strengths[chosen].given()
            or (getattr(used, key) is None and getattr(soil, key) is not None)
        )
    ):
        return (
            f'since stability.strength chooses "{chosen}", which has a strength of its own. '
            f"Change strengths.{chosen} instead."
        )
    if key in ("cohesion", "friction_angle", "suction_angle") and used.undrained is not None:
        return "since `undrained` is the strength used. Choose the drained one through `strengths`."
    return None


def _has_water(state: State) -> bool:
    case = state.case
    lines = [part.piezometric_line for part in (*case.materials.values(), case.stability) if part]
    return case.has_seepage or any(lines) or bool(case.stability and case.stability.pressure_points)


def _weightless(state: State, section: Section) -> Iterator[Notice]:
    """A material with no weight is a spare only if it lies under all that is weighed."""
    case, columns = state.case, section.columns
    if not (
        case.stability
        or any(check.type not in ("force", "settlement") for check in case.checks.values())
    ):
        return
    weighed = np.array([any(soil.unit_weights) for soil in case.materials.values()])[
        columns.material
    ]
    strip = np.repeat(np.arange(len(columns.x) - 1), np.diff(columns.start))
    under = np.cumsum(weighed) - np.cumsum(np.r_[0, weighed])[columns.start[strip]]
    only_cap = (
        not case.stability
        and not weighed.any()
        and any(isinstance(c, Uplift) for c in case.checks.values())
    )
    for index in np.unique(columns.material[~weighed & ((under > 0) | only_cap)]):
        yield doubt(
            "no-weight",
            f"materials.{list(case.materials)[index]}.unit_weight",
            "it is not given, so this material weighs nothing on the soil under it. Give it one.",
        )


def _alternatives(state: State, section: Section, stages: Stages) -> Iterator[Notice]:
    stability = state.case.stability
    if stability is None:
        return
    ever = {each.case.stability.strength for each, _ in stages if each.case.stability} - {None}
    chosen, spares = stability.strength, []
    if chosen and (reason := why_unread("stability.strength", stages)):
        yield doubt("unused-input", "stability.strength", f"it has no effect, {reason}")
    for name in dict.fromkeys(zone.material for zone in section.zones):
        soil = state.case.materials[name]
        unchosen = [other for other in soil.strengths if other not in ever]
        if chosen and chosen not in soil.strengths and unchosen:
            other = closest(chosen, unchosen) or unchosen[0]
            yield doubt(
                "unused-input",
                f"materials.{name}.strengths.{other}",
                f'no stage chooses it. stability.strength chooses "{chosen}", which this soil '
                f"lacks, so it keeps its own strength. Give it strengths.{chosen}.",
            )
        elif (
            chosen
            and (given := soil.strengths.get(chosen))
            and given.friction_angle is not None
            and given.cohesion is None
            and soil.with_strength(chosen).cohesion
        ):
            yield doubt(
                "two-meanings",
                f"materials.{name}.strengths.{chosen}.cohesion",
                f"it is left out, so the material's own, {soil.cohesion:g}, stays beside the new "
                "friction angle. Give it, even if it is 0.",
            )
        spares += [f"materials.{name}.strengths.{other}" for other in unchosen] * (not ever)
    if spares:
        yield warning(
            "unused-input",
            spares[0],
            "it is not used, since no stage chooses it with stability.strength."
            + f" Nor is {', '.join(spares[1:])}." * (len(spares) > 1),
        )


def _for_bounds_alone(state: State, section: Section) -> Iterator[Notice]:
    case, stability = state.case, state.case.stability
    if stability is None or not stability.methods_of_slices:
        return
    for name in dict.fromkeys(zone.material for zone in section.zones):
        if case.materials[name].dilation_angle is not None:
            cause = 'only "limit-analysis" takes it. Slices use c and φ as they are given.'
            yield warning("unused-input", f"materials.{name}.dilation_angle", cause)


def _probes_on_walls(state: State, section: Section) -> Iterator[Notice]:
    probes = {n: at for n, at in state.case.probes.items() if state.case.has_seepage}
    for wall, lines in section.walls.items():
        for name, (x, y) in probes.items():
            step = 2 * section.reach
            around = [(x + step, y), (x - step, y), (x, y - step), (x, y + step)]
            if (
                near(edges_of(lines), np.array([[x, y]]), section.tolerance).any()
                and section.contains(around).sum() > 2
                and section.contains(around[:2]).all()
            ):
                yield warning(
                    "probe-on-a-wall",
                    f"probes.{name}",
                    f"it lies on walls.{wall}, whose two faces have different heads, and reads "
                    "only one. Move it a little to the side that is meant.",
                    (x, y),
                )
