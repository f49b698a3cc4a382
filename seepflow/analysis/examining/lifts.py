"""The depths that a floor passes between two stages, where it may fail though both pass."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from seepflow.analysis.assessing import waters_of
from seepflow.analysis.examining.inquiry import Inquiry
from seepflow.analysis.preparing import section_of, steady_to
from seepflow.analysis.results import StageResult
from seepflow.checks import run_checks
from seepflow.checks.results import HYDRAULIC
from seepflow.errors import InputError, SolverError
from seepflow.model import ExitGradient, State, Uplift, resolve_states
from seepflow.notices import Notice, doubt
from seepflow.water.overburden import place

_CONTRAST = 2.0  # in k, from which a layer holds down the water in the one below
_PLUG = {"SI": 0.5, "US": 1.5}  # what is left of a layer when it is tried
_TOLERANCE = 0.02
_ON_THE_FLOOR = 1e-4  # of the length of the outline of what is dug


def between_lifts(inquiry: Inquiry) -> Iterator[Notice]:
    """Try the floor just above the base of each tight layer that this stage digs through."""
    stage, last, unit = inquiry.stage, inquiry.last, inquiry.case.unit_names.length
    judged = [check for check in stage.checks.values() if check.type in HYDRAULIC]
    if (
        last is None
        or stage.seepage is None
        or not judged
        or any(check.passed is False for check in judged)
    ):
        return
    path = (
        "shaft.depths"
        if inquiry.case.shaft and stage.depth != last.depth
        else f"{stage.state.path}.excavate"
    )
    for x, level, state in _on_the_way(inquiry, last):
        section = section_of(state)
        try:
            field = steady_to(
                max(state.case.mesh.tolerance, _TOLERANCE), state, section
            ).result.field
        except (InputError, SolverError):
            yield doubt(
                "fails-between-lifts",
                path,
                f"no flow was found with the floor at {level:.5g}, which it passes on the way. "
                "Add a stage there.",
                (x, level),
            )
            return
        for name, check in run_checks(waters_of(section, state, field, None).checks).checks.items():
            if check.passed is False and check.type in HYDRAULIC:
                depth = "" if state.depth is None else f", a depth of {state.depth:.3g} {unit}"
                yield doubt(
                    "fails-between-lifts",
                    path,
                    f"on its way down the floor passes elevation {level:.5g}{depth}, where "
                    f"checks.{name} has a factor of only {check.factor_of_safety:.3g}. Add a "
                    "stage there, and relieve the pressure before it.",
                    (x, level),
                )
                return


def _on_the_way(inquiry: Inquiry, last: StageResult) -> Iterator[tuple[float, float, State]]:
    """Yield x and the elevation of the floor, and the state, at each depth worth trying."""
    case, stage = inquiry.case, inquiry.stage
    if (
        case.shaft
        and stage.depth is not None
        and last.depth is not None
        and stage.depth > last.depth
    ):
        x = case.shaft.radius / 2
        floor = float(stage.section.ground_at(x))
        depths = [stage.depth + floor - level for level in _over_bases(last, x, floor)]
        # What an entry sets applies from its depth on, so the floor gets there without it.
        late = [
            s.depth
            for s in case.stages
            if s.set and s.depth and last.depth < s.depth <= stage.depth
        ]
        depths += [depth - 2 * stage.section.reach for depth in late]
        for depth in sorted(d for d in depths if last.depth < d < stage.depth):
            lifts = case.with_values({"shaft.depths": sorted({*case.shaft.depths, depth})})
            state = next(each for each in resolve_states(lifts) if each.depth == depth)
            yield x, stage.depth + floor - depth, _drained(state)
        return
    new = stage.state.earthworks[len(last.state.earthworks) :]
    for work in new[:1] if new and new[0].material is None else ():
        dug = shapely.make_valid(shapely.Polygon(work.points)) & last.section.soil
        left, bottom, right, top = dug.bounds
        lowest = shapely.get_coordinates(dug)
        x = float(lowest[lowest[:, 1] <= bottom + stage.section.reach, 0].mean())
        for level in _over_bases(last, x, bottom):
            part = shapely.Polygon(work.points) & shapely.box(left, level, right, top + 1)
            if isinstance(part, shapely.Polygon):
                points = tuple((px, py) for px, py in part.exterior.coords[:-1])
                state = replace(
                    stage.state, earthworks=(*last.state.earthworks, replace(work, points=points))
                )
                yield x, level, _drained(_lifted_to(state, level, dug))


def _over_bases(last: StageResult, x: float, floor: float) -> Iterator[float]:
    """Yield a level just above the base of each tight layer between the last ground and `floor`."""
    columns, case = last.section.columns, last.state.case
    strip, soils = (
        int(place(last.section, np.array([x]), np.array([floor])).strip[0]),
        list(case.materials.values()),
    )
    share = (x - columns.x[strip]) / (columns.x[strip + 1] - columns.x[strip])
    for band in range(columns.start[strip + 1] - 1, columns.start[strip], -1):
        base, top = (
            float(side[band] @ (1 - share, share)) for side in (columns.bottom, columns.top)
        )
        upper, lower = soils[columns.material[band]], soils[columns.material[band - 1]]
        if (
            base >= floor - last.section.reach
            and max(lower.k_principal) > _CONTRAST * upper.k_vertical
        ):
            yield base + min(_PLUG[case.units], (top - base) / 2)


def _lifted_to(state: State, level: float, dug: BaseGeometry) -> State:
    """Return the state with what is drawn on the finished floor lifted onto the one at `level`."""
    checks, boundaries = dict(state.case.checks), dict(state.case.boundaries)
    for name, check in checks.items():
        if isinstance(check, ExitGradient | Uplift) and not isinstance(check.along, str):
            line = tuple((x, max(y, level)) for x, y in check.along)
            checks[name] = check.model_copy(update={"along": line})
    pit = dug.buffer(_ON_THE_FLOOR * dug.length)
    for name, boundary in boundaries.items():
        if boundary.along is not None and not isinstance(boundary.along, str):
            line = tuple(
                (x, max(y, level) if shapely.intersects_xy(pit, x, y) else y)
                for x, y in boundary.along
            )
            boundaries[name] = boundary.model_copy(update={"along": line})
    changed = {"checks": checks, "boundaries": boundaries}
    return replace(state, case=state.case.model_copy(update=changed))


def _drained(state: State) -> State:
    return replace(state, drawdown=None, duration=None, times=None, series={})
