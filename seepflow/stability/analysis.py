"""Run each method of a case, and gather its result, evidence and notices."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from seepflow.compiling import cores
from seepflow.errors import InputError
from seepflow.model import Stability
from seepflow.notices import Notice
from seepflow.stability import kernel as k
from seepflow.stability.critical import Critical, Finder
from seepflow.stability.earthquake import with_newmark
from seepflow.stability.notices import of_search, of_solution, of_surface
from seepflow.stability.results import SlipSurface, SlopeResult, StabilityResults, Trials
from seepflow.stability.slices import evidence
from seepflow.stability.slices.mass import Solution, Task
from seepflow.stability.slices.slope import slope_of
from seepflow.stability.strength.materials import strengths_of
from seepflow.stability.supports.layout import actions_of, support_forces, with_design_loads
from seepflow.water import Water

_GRAVITY_OF = {"doubt": 0, "warning": 1, "note": 2}


def analyse_stability(
    water: Water, *, before: Water | None = None, threads: int | None = None
) -> StabilityResults:
    """Return the factor of safety of each method of slices in the case's `[stability]`.

    `before` is the earlier stage's water, which a "three-stage" drawdown needs. A search uses
    `threads` threads, by default one a core, and gives the same answer on any number.
    """
    state = water.state
    options = state.case.stability
    if options is None or not options.methods_of_slices:
        return StabilityResults({}, ())
    if state.drawdown == "three-stage" and before is None:
        raise InputError.at(f"{state.path}.drawdown", "it needs a stage before it. Add one.")
    task = task_of(water, before, options)
    threads = 1 if task.is_given else threads or cores()
    with ThreadPoolExecutor(threads - 1) if threads > 1 else nullcontext() as pool:
        find = Finder(threads, pool)
        methods: dict[str, SlopeResult] = {
            method: _result(task, method, find(task, method))
            for method in options.methods_of_slices
        }
        if options.newmark is not None:
            methods = {m: with_newmark(r, task, options.newmark, find) for m, r in methods.items()}
    return StabilityResults(methods, (*of_search.of_case(task), *_by_cause(methods.values())))


def task_of(water: Water, before: Water | None, options: Stability) -> Task:
    """Return a stage's slope, with design strengths and loads. Only three-stage reads `before`."""
    before = before if water.state.drawdown == "three-stage" else None
    factor = options.partial_factors.variable if options.partial_factors else 1.0
    slope = slope_of(with_design_loads(water, factor), before)
    strengths = strengths_of(water.state)
    return Task(slope, options, strengths, actions_of(slope, strengths))


def _by_cause(results: Iterable[SlopeResult]) -> list[Notice]:
    """Say once what several methods say, in the words of the gravest and then the lowest."""
    groups: dict[tuple[str, str], list[Notice]] = {}
    for result in sorted(results, key=lambda result: result.factor_of_safety or 0.0):
        for notice in result.notices:
            groups.setdefault((notice.code, notice.path), []).append(notice)
    merged = []
    for notices in groups.values():
        gravest = min(notices, key=lambda notice: _GRAVITY_OF[notice.severity])
        alike = [each for each in notices if each.severity == gravest.severity]
        methods = dict.fromkeys(method for each in alike for method in each.methods)
        merged.append(replace(gravest, methods=tuple(methods)))
    return merged


def _result(task: Task, method: str, critical: Critical) -> SlopeResult:
    options, search = task.options, critical.search
    if critical.minima:
        result = _of_solution(task, method, critical.minima[0])
        said = [*of_search.of_critical(task, critical), *result.notices]
    else:
        result = SlopeResult.blank(method, options.required_factor)
        result = replace(result, direction="left" if options.direction == "left" else "right")
        said = [of_search.nothing_drives(task)]
    notices = tuple(replace(notice, methods=(method,)) for notice in said)
    if search is None:
        return replace(result, surfaces_tried=1, notices=notices)
    result = replace(
        result, surfaces_tried=search.tried, surfaces_unsolved=search.unsolved, notices=notices
    )
    if not critical.minima:
        return result
    factors, lines, drawn = search.drawings()
    order = np.argsort(factors, kind="stable")
    order = order[np.isfinite(factors[order])]
    return replace(
        result,
        minima=tuple(_surface(solution) for solution in critical.minima),
        # The lattice puts the critical surface and its neighbours a hair to either side of exact.
        trials=Trials(np.maximum(factors[order], critical.factor), lines[order], drawn[order]),
    )


def _surface(solution: Solution) -> SlipSurface:
    circle, line = solution.mass.circle, evidence.outline(solution)
    return SlipSurface(solution.factor, line, circle and circle[:2], circle and circle[2])


def _of_solution(task: Task, method: str, solution: Solution) -> SlopeResult:
    water, required = task.slope.waters[0], task.options.required_factor
    table, surface, value = evidence.slice_table(solution), _surface(solution), solution.factor
    rigorous = k.is_rigorous(solution.rules.method) and solution.balanced
    heights = evidence.thrust_heights(solution, table) if rigorous else np.empty(0)
    thrust = solution.mass.edges[: len(heights), 2:4] + np.outer(heights, (0, 1))
    force, moment = evidence.residuals(solution, table)
    names, (first, second, third) = list(water.state.case.materials), solution.stages
    return replace(
        SlopeResult.blank(method, required),
        factor_of_safety=value,
        passed=False if value < task.limit else None if required is None else True,
        surface=surface.surface,
        direction="right" if solution.mass.direction > 0 else "left",
        center=surface.center,
        radius=surface.radius,
        lambda_=solution.lam if rigorous else None,
        correction=solution.correction if method == "janbu-corrected" else None,
        slices=table,
        slice_materials=tuple(names[i] for i in solution.mass.site.spots.material.tolist()),
        thrust_line=thrust[np.isfinite(heights)],
        force_residual=force,
        moment_residual=moment,
        minima=(surface,),
        drawdown_factors=(
            None if math.isnan(second) else (first, second, None if math.isnan(third) else third)
        ),
        supports=support_forces(water, task.actions, solution.bars),
        notices=(
            *of_surface.notices(task, solution, surface.surface),
            *of_solution.notices(task, solution, table, heights),
        ),
    )
