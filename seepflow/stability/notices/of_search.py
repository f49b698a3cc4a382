"""What was not tried: beyond a limit, under a line load, or where a method has no root."""

from collections.abc import Iterator

import numpy as np

from seepflow.notices import Notice, doubt, note, warning
from seepflow.reading.words import coordinate
from seepflow.stability import kernel as k
from seepflow.stability.critical import Critical, given_path
from seepflow.stability.search.rounds import Search
from seepflow.stability.slices.mass import Solution, Task

_PRESSING = 0.005  # an end this close to a limit, over the surface's span, presses against it
_ESCAPED = 0.97  # an unsolved surface matters if its likely factor is under this share of F
_SKIN = 1.02  # times the minimum depth: a surface no deeper than this is limited by it
_AMPLE = 1.5  # times the limit: a wider model would hardly take F down to it


def of_case(task: Task) -> Iterator[Notice]:
    ground = task.slope.ground
    if task.slope.waters[0].state.case.analysis == "axisymmetric":
        yield warning(
            "plane-on-ring",
            "stability",
            "this is a plane analysis on the axisymmetric section and its pore pressures. It "
            'takes no account of the ring\'s curvature, as "limit-analysis" does.',
        )
    if task.is_given:
        cause = "only this surface is examined, and another may be worse. Remove it to search."
        yield note("one-surface", given_path(task), cause)
        return
    strip = np.repeat(np.arange(len(ground.x) - 1), np.diff(ground.start))
    roofs = strip[(ground.kinds[:, 2] == 0) & (np.arange(len(strip)) > ground.start[strip])]
    if len(roofs):
        yield doubt(
            "cavity-not-searched",
            "stability",
            f"there is a cavity or an overhang between x = {coordinate(ground.x[roofs[0]])} and "
            f"{coordinate(ground.x[roofs[-1] + 1])}. No surface that passes through it is tried, "
            'and those may be the worst. Use "limit-analysis", or draw the face as vertical.',
        )


def nothing_drives(task: Task) -> Notice:
    """That is no pass where the ground slopes, and the case has ruled out the surfaces there."""
    options, section = task.options, task.slope.waters[0].section
    way = "" if options.direction == "both" else f" to the {options.direction}"
    cause = f"nothing drives a slide{way}, so there is no factor."
    keys = ("circle", "polyline", "direction", "entry", "exit", "tangent")
    limits = [f"`{key}`" for key in keys if getattr(options, key) not in (None, "both")]
    loaded = task.slope.waters[0].state.case.loads
    if limits and (loaded or np.ptp(section.ground[:, 1]) > section.reach):
        return doubt("nothing-drives", "stability", f"{cause} Check {', '.join(limits)}.")
    staged = bool(task.slope.waters[0].state.path != "stages")
    hint = " A vertical side of the model is not ground." * (not staged)
    return (note if staged else warning)("nothing-drives", "stability", cause + hint)


def of_critical(task: Task, critical: Critical) -> Iterator[Notice]:
    worst, search = critical.minima[0], critical.search
    if search is None:
        if len({round(float(s.mass.base[:, 0].mean()), 9) for s in critical.minima}) > 1:
            x = worst.mass.base[[0, -1], 0]
            yield warning(
                "several-masses",
                given_path(task),
                "more than one mass can slide on it. The factor is the least, that of the mass "
                f"from x = {coordinate(x[0])} to {coordinate(x[1])}.",
            )
        return
    yield from _at_limits(task, search, worst)
    if search.escaped < _ESCAPED * worst.factor:
        simpler = (
            "Bishop's method gives" if task.options.search == "circular" else "simpler methods give"
        )
        yield warning(
            "surfaces-unsolved",
            "stability",
            f"the method did not converge on {search.unsolved:,} of {search.tried:,} trial "
            f"surfaces, and {simpler} about {search.escaped:.3g} on one of those, so the minimum "
            "may be lower. Add a stability.tension_crack, or compare with 'bishop' or "
            "'limit-analysis'.",
        )
    yield from _under_line_loads(task, critical)


def _under_line_loads(task: Task, critical: Critical) -> Iterator[Notice]:
    case, bearing = task.slope.waters[0].state.case, critical.bearing
    if bearing is None:
        return
    middle, unit = bearing.mass.base[:, 0].mean(), case.unit_names.length
    name = min(case.line_loads, key=lambda name: abs(case.line_loads[name].at[0] - middle))
    kept = (
        "It is reported only for want of another"
        if bearing is critical.minima[0]
        else "It is set aside"
    )
    yield (doubt if bearing.factor < task.limit or bearing is critical.minima[0] else warning)(
        "bearing-unresolved",
        f"loads.{name}",
        f"a slip {np.ptp(bearing.mass.base[:, 0]):.3g} {unit} wide under this load has a factor "
        f"of {bearing.factor:.3g}, and a smaller one has less, since a line load has no width. "
        f"{kept}. To check its bearing, give the load as a pressure `along` its real width.",
        case.line_loads[name].at,
    )


def _at_limits(task: Task, search: Search, solution: Solution) -> Iterator[Notice]:
    """Say where a critical surface presses against a limit of the search or the model's edge."""
    base, ground, options = solution.mass.base, task.slope.ground, task.options
    near = _PRESSING * abs(base[-1, 0] - base[0, 0])
    is_skin = solution.thickness <= _SKIN * search.region.bounds.min_depth
    for key, x in (("entry", base[0, 0]), ("exit", base[-1, 0])):
        limits = getattr(options, key)
        if limits and limits[0] < limits[1] and np.abs(np.array(limits) - x).min() <= near:
            yield warning(
                "at-search-limit",
                f"stability.{key}",
                f"the critical surface presses against this limit, at x = {coordinate(x)}, so a "
                "lower factor may lie beyond it. Widen the range.",
            )
        elif not is_skin and _is_cut_off(task, x, near):
            yield (doubt if task.limit <= solution.factor < _AMPLE * task.limit else warning)(
                "at-model-edge",
                "stability",
                f"the critical surface ends at the model's edge, x = {coordinate(x)}, so a lower "
                "factor may lie beyond it. Make the model wider.",
            )
    if is_skin:
        is_sand = not solution.slices[:, k.COHESION].any() and options.min_depth is None
        yield (note if is_sand and solution.factor >= task.limit else warning)(
            "at-min-depth",
            "stability.min_depth",
            f"the critical surface presses against this limit: it is {solution.thickness:.3g} "
            "thick, and a thinner skin may have a lower factor. Raise min_depth to see the deeper "
            "surfaces.",
        )
    edges = solution.mass.edges
    strip, band = edges[:, k.STRIP :].T.astype(np.int64)
    floor = ground.bands[band, 0] + ground.bands[band, 1] * (edges[:, k.X_FRONT] - ground.x[strip])
    touches = (ground.kinds[band, 2] == 0) & (edges[:, k.Y_FRONT] - floor <= 0.2 * near)
    if options.tangent is None and touches[1:-1].any():
        yield warning(
            "at-model-base",
            "stability",
            "the critical surface touches the model's base, which is an edge it cannot cross. "
            "Unless firm ground lies there, make the model deeper.",
        )


def of_yielding(task: Task, critical: Critical) -> Iterator[Notice]:
    """Warn where the surface that gives the yield coefficient ends at the model's edge."""
    if critical.search is None or not critical.minima:
        return
    solution = critical.minima[0]
    ends = solution.mass.base[[0, -1], 0]
    if solution.thickness > _SKIN * critical.search.region.bounds.min_depth:
        for x in [x for x in ends if _is_cut_off(task, x, _PRESSING * np.ptp(ends))][:1]:
            yield warning(
                "at-model-edge",
                "stability.newmark",
                f"the surface that yields first ends at the model's edge, x = {coordinate(x)}, so "
                "the true yield coefficient may be lower, and the displacement greater. Make the "
                "model wider.",
            )


def _is_cut_off(task: Task, x: float, near: float) -> bool:
    """Say whether x is at a side of the model, and not at a toe where the soil runs out."""
    water, ground = task.slope.waters[0], task.slope.ground
    for side, strip in ((ground.x[0], 0), (ground.x[-1], len(ground.x) - 2)):
        is_axis = side == 0 and water.state.case.analysis == "axisymmetric"
        if abs(x - side) <= near and not is_axis:
            own, dx = slice(ground.start[strip], ground.start[strip + 1]), side - ground.x[strip]
            thickness = ground.bands[own] @ (-1, -dx, 1, dx)
            return bool(thickness @ (ground.kinds[own, 1] == 0) > 2 * water.section.reach)
    return False
