"""Place each check of a stage on its section, and work it out from the stage's water."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import inf, nan
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from seepflow.arrays import Floats
from seepflow.checks import basal_heave, exit_gradient, force, heave, settlement, uplift
from seepflow.checks.design import factored, load_cases
from seepflow.checks.places import Misplaced, lengths
from seepflow.checks.ravelling import ravelling
from seepflow.checks.results import CheckResult, CheckResults
from seepflow.checks.soils import soil_kinds
from seepflow.errors import InputError
from seepflow.geometry import Section, lines_of
from seepflow.geometry.lines import edges_of
from seepflow.model import BasalHeave, Case, ExitGradient, Heave, Settlement, State, Uplift
from seepflow.notices import Notice, fault, warning
from seepflow.water import Water
from seepflow.water.compression import Past

_OfWater: TypeAlias = exit_gradient.Rays | uplift.Bases | heave.Prisms | force.Face
Placed: TypeAlias = _OfWater | basal_heave.Pit | settlement.Footprint


# A transient stage or a study checks one section many times, and placing costs more than checking.
_PLACED: WeakKeyDictionary[Section, dict[str, tuple[object, Placed]]] = WeakKeyDictionary()


def run_checks(water: Water, past: Past | None = None) -> CheckResults:
    """Return every check of a stage. One with nothing to stand on says so.

    Settlement is measured through the `past`, which the first stage lacks.
    """
    results = {name: _result(water, name, past) for name in water.state.case.checks}
    return CheckResults(
        results, tuple(each for result in results.values() for each in result.notices)
    )


def _result(water: Water, name: str, past: Past | None) -> CheckResult:
    case, path = water.state.case, f"checks.{name}"
    check, required = case.checks[name], case.checks[name].required_factor
    nothing = CheckResult(check.type, nan, None, required, (nan, nan), "", (), np.zeros((0, 2)))
    try:
        placed = _place(water.section, case, name)
    except Misplaced as misplaced:
        if isinstance(check, Heave) and check.wall not in case.walls and _is_still(water):
            return replace(
                nothing, value=0.0, note="The wall does not stand, and the water is still."
            )
        if isinstance(check, BasalHeave) and check.wall not in case.walls and not _is_dug(water):
            return replace(nothing, value=0.0, note="The wall does not stand, and nothing is dug.")
        key, reason = f"{path}.{misplaced.key}", f"{misplaced.cause} in this stage"
    else:
        if isinstance(placed, settlement.Footprint):
            return settlement.evaluate(water, past, placed, path)
        if isinstance(placed, basal_heave.Pit):
            return basal_heave.evaluate(water, placed, path)
        if not (water.is_dry and required):
            found = [_evaluate(each, placed, path, required) for each in load_cases(water)]
            worst = min(
                found, key=lambda r: inf if r.factor_of_safety is None else r.factor_of_safety
            )
            if worst is not found[0]:
                worst = replace(worst, note=f"{worst.note} Variable loads help, and are left out.")
            return factored(worst, check, path)
        key, reason = (
            path,
            "the stage has no seepage and no piezometric line, and checks take no `ru`",
        )
    cause = f"{reason}, so the check is left out. If it does not apply here, set its `active`."
    said = warning("check-left-out", key, cause)
    return replace(nothing, notices=(said,), reason=f"{reason[0].upper()}{reason[1:]}.")


def _is_dug(water: Water) -> bool:
    return any(work.material is None for work in water.state.earthworks)


def _is_still(water: Water) -> bool:
    if water.field is None or water.undrained:
        return False
    heads = (water.field.pressure_head + water.field.points[:, 1])[water.field.pressure_head > 0]
    return not len(heads) or bool(np.ptp(heads) <= water.section.reach)


def ravelling_faces(water: Water, results: Mapping[str, CheckResult]) -> Iterator[Notice]:
    """Doubt each exit gradient that is met on a sloping face whose skin would slide."""
    for name, result in results.items():
        if result.type == "exit-gradient" and result.passed is not False and result.formula:
            placed = _place(water.section, water.state.case, name)
            if isinstance(placed, exit_gradient.Rays):
                yield from ravelling(water, placed, f"checks.{name}.along")


def check_points(section: Section, state: State) -> Floats:
    """Return (n, 3): x and y where the checks read heads, and the element size wanted there."""
    points = [np.zeros((0, 3))]
    for name in state.case.checks:
        try:
            points.append(_place(section, state.case, name).mesh_points)
        except Misplaced:
            continue
    return np.concatenate(points)


def check_placement(prepared: Iterable[tuple[State, Section]]) -> None:
    """Refuse a check that has nothing to stand on in any stage in which it is active."""
    reasons, placed = {}, set()
    for state, section in prepared:
        for name in state.case.checks:
            try:
                if f"walls.{getattr(state.case.checks[name], 'wall', None)}" in state.idle:
                    placed.add(name)  # it is not evaluated, and says so
                elif name not in placed:
                    _place(section, state.case, name)
                    placed.add(name)
            except Misplaced as reason:
                reasons[name] = reason
    faults = [
        fault(
            "check-misplaced",
            f"checks.{name}.{reason.key}",
            f"{reason.cause} in every stage in which the check is active. Redraw it, or "
            "switch it on in the right stage with `active`.",
        )
        for name, reason in reasons.items()
        if name not in placed
    ]
    if faults:
        raise InputError(*faults)


def _place(section: Section, case: Case, name: str) -> Placed:
    check, kinds = case.checks[name], soil_kinds(case)
    known = _PLACED.setdefault(section, {})
    key = (check, kinds, case.units)
    if (entry := known.get(name)) and entry[0] == key:
        return entry[1]
    placed: Placed
    if isinstance(check, Heave):
        placed = heave.place(section, check.wall, kinds)
    elif isinstance(check, BasalHeave):
        placed = basal_heave.place(section, check)
    elif isinstance(check, Settlement):
        placed = settlement.place(section, check)
    else:
        drawn = edges_of(lines_of(check.along, section.curves, f"checks.{name}.along"))
        drawn = drawn[lengths(drawn) > 0]
        if not len(drawn):
            raise Misplaced("along", "the line has no length")
        if isinstance(check, ExitGradient):
            depth = check.depth or exit_gradient.DEFAULT_DEPTH[case.units]
            placed = exit_gradient.place(section, drawn, depth, kinds, check.across)
        elif isinstance(check, Uplift):
            placed = uplift.place(section, drawn, kinds)
        else:
            walls = [
                line
                for wall in case.walls.values()
                for line in lines_of(wall.along, section.curves, "walls")
            ]
            placed = force.place(section, drawn, edges_of(walls))
    known[name] = (key, placed)
    return placed


def _evaluate(water: Water, placed: _OfWater, path: str, required: float | None) -> CheckResult:
    match placed:
        case exit_gradient.Rays():
            return exit_gradient.evaluate(water, placed, path, required)
        case uplift.Bases():
            return uplift.evaluate(water, placed, required)
        case heave.Prisms():
            return heave.evaluate(water, placed, path, required)
        case force.Face():
            return force.evaluate(water, placed, required)
