"""The yield coefficient of a slope, and Newmark's displacement of a rigid block."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from seepflow.arrays import Floats
from seepflow.errors import SolverError
from seepflow.model import Newmark
from seepflow.notices import Notice, warning
from seepflow.stability.critical import Critical
from seepflow.stability.notices.of_search import of_yielding
from seepflow.stability.results import Sliding, SlopeResult
from seepflow.stability.slices.mass import Mass, Task, solve_mass

GRAVITY = {"SI": 9.80665, "US": 32.174}
_STRONGEST = 2.0  # g: no yield coefficient is sought beyond this
_FIRST_TRY = 0.3  # g, where nothing drives a slide at rest
_SETTLED = 2e-4  # in F
_MOST_SEARCHES = 10


def with_newmark(
    result: SlopeResult, task: Task, newmark: Newmark, find: Callable[[Task, str], Critical]
) -> SlopeResult:
    """Return a method's result with its yield coefficient and displacement."""
    ky, critical = yield_coefficient(task, result.method, find)
    if ky is None:
        return replace(result, displacement=0.0)
    if ky == 0:
        notices = (*result.notices, *_fails_at_rest(result.method))
        return replace(result, yield_coefficient=0.0, notices=notices)
    times, record = np.array(newmark.record).T
    gravity = GRAVITY[task.slope.waters[0].state.case.units]
    both = [slide(times, sense * newmark.scale * record, ky, gravity) for sense in (1, -1)]
    worse = max(both, key=lambda each: float(each.displacements[-1]))
    moved = float(worse.displacements[-1])
    at_edge = [replace(each, methods=(result.method,)) for each in of_yielding(task, critical)]
    notices = (*result.notices, *at_edge)
    return replace(result, yield_coefficient=ky, displacement=moved, sliding=worse, notices=notices)


def _fails_at_rest(method: str) -> Iterator[Notice]:
    cause = "the factor is under 1 with no earthquake, so the displacement has no limit."
    yield replace(warning("fails-at-rest", "stability.newmark", cause), methods=(method,))


def yield_coefficient(
    task: Task, method: str, find: Callable[[Task, str], Critical]
) -> tuple[float | None, Critical]:
    """Return the least `seismic` at which F = 1, or None if over 2 g; and the search made there.

    Each search's critical mass has its own coefficient, at which the next search is made. These
    fall towards the least.
    """

    def shaken(seismic: float) -> Critical:
        options = task.options.model_copy(update={"seismic": seismic})
        return find(replace(task, options=options), method)

    found, seismic = shaken(0.0), 0.0
    if found.factor <= 1:
        return 0.0, found
    for _ in range(_MOST_SEARCHES):
        own = _own_coefficient(task, method, found.minima[0].mass) if found.minima else None
        if own is None and found.factor < 1:
            own = found.factor * seismic
        if own is None and seismic == _STRONGEST:
            return None, found
        seismic = min(max(2 * seismic, _FIRST_TRY), _STRONGEST) if own is None else own
        found = shaken(seismic)
        if own is not None and found.factor > 1 - _SETTLED:
            return seismic, found
    raise SolverError(
        f"stability.newmark: the yield coefficient of '{method}' did not settle; at "
        f"{seismic:.4g} the factor is {found.factor:.4g}. Give the surface, or use another method."
    )


def _own_coefficient(task: Task, method: str, mass: Mass) -> float | None:
    from scipy.optimize import brentq

    rules, found = task.rules(method), mass.site.conditions(task.strengths)

    def excess(seismic: float) -> float:
        factor = solve_mass(task, mass, rules._replace(seismic=seismic), found).factor
        return 1 / max(factor, 1e-3) - 1

    low = 0.0
    for high in (0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.4, _STRONGEST):
        if excess(high) > 0:
            try:
                return float(brentq(excess, low, high, xtol=1e-7))
            except ValueError:  # the method has no root somewhere between
                return None
        low = high
    return None


def slide(times: Floats, accelerations: Floats, ky: float, gravity: float) -> Sliding:
    """Integrate v′ = (a − ky) g with v ≥ 0, exactly, for `a` that is linear between rows.

    After the record's end the ground is still, and the block slides on until it stops.
    """
    rows = list(zip(times.tolist(), ((accelerations - ky) * gravity).tolist(), strict=True))
    speed, moved = 0.0, [0.0]
    for (t0, a0), (t1, a1) in pairwise(rows):
        further = 0.0
        if speed > 0 or max(a0, a1) > 0:
            turn = (t1 - t0) * a0 / (a0 - a1) if a0 * a1 < 0 else 0.0
            for start, end, span in ((a0, 0.0, turn), (0.0 if turn else a0, a1, t1 - t0 - turn)):
                speed, step = _advance(speed, start, end, span)
                further += step
        moved.append(moved[-1] + further)
    if speed > 0:
        stopping = speed / (ky * gravity)
        times, accelerations = np.r_[times, times[-1] + stopping], np.r_[accelerations, 0.0]
        moved.append(moved[-1] + speed * stopping / 2)
    return Sliding(times, accelerations, np.array(moved))


def _advance(speed: float, start: float, end: float, span: float) -> tuple[float, float]:
    """Return the speed and the distance after a time in which the acceleration keeps its sign."""
    if span <= 0:
        return speed, 0.0
    jerk, after = (end - start) / span, speed + (start + end) * span / 2
    if after < 0:
        if speed == 0:
            return 0.0, 0.0
        span, after = 2 * speed / (math.sqrt(max(start**2 - 2 * jerk * speed, 0.0)) - start), 0.0
    return after, speed * span + start * span**2 / 2 + jerk * span**3 / 6
