"""Assess a transient stage: at its first instant, its reported times and the steps between."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from seepflow.analysis.assessing import Assessment, Assessor, Waters, waters_of, with_bounds
from seepflow.analysis.preparing import section_of
from seepflow.analysis.results import Least, Moment, StageResult
from seepflow.analysis.verdict import margin_of
from seepflow.errors import SolverError
from seepflow.model import State
from seepflow.model.parts.effects import PRESSURE, SECTION, WEIGHT
from seepflow.notices import Notice, doubt

if TYPE_CHECKING:
    from seepflow.geometry import Section
    from seepflow.seepage.results import Solved
    from seepflow.water import PressureField

_MOST_RANKED = 40


def through_time(
    stage: StageResult,
    solved: Solved,
    earlier: Waters,
    assess: Assessor,
    tell: Callable[[float, float], None],
) -> tuple[StageResult, dict[float, Assessment]]:
    """Return the stage, and its assessment at each time. `tell` takes the share done and time."""
    state, section, reported = stage.state, stage.section, dict(solved.history)
    steps = {time: (result.field, result.flows) for time, result in solved.history}
    steps |= {time: (field, flows) for time, field, flows in solved.between}
    if state.follows_each_step and is_sudden(state, earlier):
        steps[0.0] = (steps[min(steps)][0], {})
    past = earlier.history
    found: dict[float, Assessment] = {}
    partly: dict[float, Section] = {}  # while fill is being placed
    unsolved: list[Notice] = []
    for done, time in enumerate(sorted(steps)):
        tell(done / len(steps), time)
        if (then := state.at(time)).earthworks != state.earthworks:
            partly[time] = section_of(then)
        if time:
            waters = waters_of(partly.get(time, section), then, steps[time][0], earlier)
        else:
            waters = first_instant(partly.get(time, section), state, steps[time][0], earlier)
        waters = replace(waters, past=past)
        try:
            found[time] = assess.by_slices(waters)
        except SolverError:
            if time in reported:
                raise
            unsolved.append(_unsolved(state, time))
        if state.case.settlements:  # read now, while the fields still have their search trees
            past.settlements(state.case.settlements.values(), waters.checks)
        for water in (past.water, waters.checks):
            if water.field is not None and water is not earlier.checks:
                water.field.forget_tree()
        past = waters.history
    bounds = assess.bounds(
        {time: found[time].waters.slope for time in thinned(found, _MOST_RANKED)}
    )
    if bounds is not None:
        at = max(found) if bounds.time is None else bounds.time
        found[at] = with_bounds(found[at], bounds)
    least = dict[str, Least]()
    for time, each in found.items():
        for name, result in zip([*each.checks, *each.stability], each.outcomes, strict=True):
            factor = result.factor_of_safety
            if factor is not None and (name not in least or factor < least[name].factor_of_safety):
                then_known = each.checks, each.stability, steps[time][1], partly.get(time)
                least[name] = Least(factor, time, *then_known)
    moments = [
        Moment(t, reported[t], found[t].checks, found[t].stability, section=partly.get(t))
        for t in sorted(reported)
    ]
    end = found[moments[-1].time]
    found[moments[-1].time] = end = replace(end, notices=(*end.notices, *unsolved[:1]))
    stage = replace(
        stage,
        time=moments[-1].time,
        checks=end.checks,
        stability=with_bounds(end, bounds).stability,
        history=tuple(moments),
        least=least,
        water=end.waters.slope,
    )
    return stage, found


def critical_times(stage: StageResult, found: Mapping[float, Assessment]) -> list[Assessment]:
    """Return the assessments at which a factor is least, the nearest to failing first; then the
    last one.
    """
    worst = [found[each.time] for each in stage.least.values()]
    worst.sort(key=lambda each: margin_of(each.outcomes))
    return list(dict.fromkeys([*worst, found[stage.history[-1].time]]))


def _unsolved(state: State, time: float) -> Notice:
    return doubt(
        "least-may-be-missed",
        state.path,
        f"the slices have no solution at time {time:.3g}, where the factor may be least. That "
        "happens where water falls at once from a soil with no `b_bar`, whose pressure then "
        "stays. Give the soil one, or use 'bishop'.",
    )


def thinned(found: Mapping[float, Assessment], count: int) -> list[float]:
    """Return about `count` of the times, evenly spread, and those at which a factor has a dip."""
    times = list(found)
    margins = [math.inf, *(margin_of(each.outcomes) for each in found.values()), math.inf]
    dips = [t for i, t in enumerate(times) if margins[i] > margins[i + 1] <= margins[i + 2]]
    return sorted({*times[:: math.ceil(len(times) / count)], times[-1], *dips})


def is_sudden(state: State, earlier: Waters) -> bool:
    """Say whether a transient stage begins with a step in the load on the soil."""
    loading = SECTION | WEIGHT | PRESSURE
    return state.at(0.0).inputs(loading) != replace(earlier.slope.state, drawdown=None).inputs(
        loading
    )


def first_instant(
    section: Section, state: State, field: PressureField | None, earlier: Waters
) -> Waters:
    """Return the water just after that step: undrained, but for `field` in soil with no B-bar."""
    return waters_of(
        section, replace(state.at(0.0), duration=None, drawdown="b-bar"), field, earlier
    )
