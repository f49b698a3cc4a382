"""Find a method's critical surface: the worst mass on a given one, or the worst of a search."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Floats
from seepflow.errors import InputError, SolverError
from seepflow.stability import kernel as k
from seepflow.stability.search.descent import Problem
from seepflow.stability.search.region import Region, region_of
from seepflow.stability.search.rounds import Search
from seepflow.stability.search.seeping_toes import toe_tasks
from seepflow.stability.search.starting_surfaces import Batch
from seepflow.stability.slices.given import given_masses
from seepflow.stability.slices.mass import Solution, Task, cut_mass, solve_mass

_LATTICE_ERROR = 0.003  # beyond this share of F, a search is finished on a finer lattice
_SAME_ROOT = 0.05
_MOST_MINIMA = 8
_PRESSING = 0.9  # of the most that a mass may carry of line loads
_HEAVIER = (0.4, 0.15)  # the masses tried next carry these shares of that


@dataclass(frozen=True, eq=False)
class Critical:
    """`minima` has the lowest first, and is empty if nothing drives a slide.

    `bearing` is a lower solution that was set aside: it shrinks under a line load without limit.
    """

    minima: list[Solution]
    search: Search | None = None
    bearing: Solution | None = None

    @property
    def factor(self) -> float:
        return self.minima[0].factor if self.minima else math.inf


@dataclass(frozen=True)
class Finder:
    """`pool` has one thread fewer than `threads`, or is None."""

    threads: int
    pool: ThreadPoolExecutor | None

    def __call__(self, task: Task, method: str) -> Critical:
        if task.is_given:
            return _on_given_surface(task, method)
        region = region_of(task)
        found = self._of_region(task, method, region)
        for toe in toe_tasks(task, region.bounds.min_depth):
            with suppress(InputError, SolverError):  # the face may have no surface that can slide
                local = self._of_region(toe, method, region_of(toe))
                if local.factor < found.factor:
                    minima = _distinct([*local.minima[:1], *found.minima])
                    found = Critical(minima, local.search, found.bearing)
        return found

    def _of_region(self, task: Task, method: str, region: Region) -> Critical:
        first, most = self._search(task, method, region, 1.0), region.bounds.most_carried
        if not first.minima or first.minima[0].carried < _PRESSING * most:
            return first
        for share in _HEAVIER:
            found = self._search(task, method, region, share)
            if found.minima and found.minima[0].carried < _PRESSING * share * most:
                return Critical(found.minima, found.search, first.minima[0])
        return Critical(first.minima, first.search, first.minima[0])

    def _search(self, task: Task, method: str, region: Region, share: float) -> Critical:
        slope, options, strengths = task.slope, task.options, task.strengths
        lattice = slope.lattice(strengths, options.seismic > 0, 1)
        bounds = region.bounds._replace(most_carried=share * region.bounds.most_carried)
        coarse = Problem(
            slope.ground, lattice, strengths.laws, task.rules(method), bounds, task.actions
        )
        search = Search(
            slope, region, coarse, options.slices, options.effort, self.threads, self.pool
        )
        circles = search.circles()
        solutions = _finish(task, search, circles)
        if options.search == "noncircular":
            search.problem = coarse
            solutions += _finish(task, search, search.polylines(circles))
        if not solutions:
            _require_some(task, method, search)
        return Critical(_distinct([each for each in solutions if each.is_driven]), search)


def _on_given_surface(task: Task, method: str) -> Critical:
    rules = task.rules(method)
    solutions = [solve_mass(task, mass, rules) for mass in given_masses(task.slope, task.options)]
    driven = [solution for solution in solutions if solution.is_driven]
    if any(math.isnan(solution.factor) for solution in driven):
        if k.is_rigorous(rules.method):
            tried = "Newton's method, and a scan of side forces inclined from -80° to 80°, found"
            tried += " no factor that balances both forces and moments"
        else:
            tried = "a bracketed search found no factor that balances the slices"
        raise SolverError(
            f"{given_path(task)}: '{method}' has no solution on this surface: {tried} with m-alpha "
            "above 0. Add a stability.tension_crack, flatten the surface's ends, or use another "
            "method."
        )
    return Critical(sorted(driven, key=lambda solution: solution.factor))


def given_path(task: Task) -> str:
    return "stability.polyline" if task.options.circle is None else "stability.circle"


def _finish(task: Task, search: Search, batch: Batch) -> list[Solution]:
    """Solve a search's last shapes on exact stresses, on a finer lattice if it was too coarse."""
    solutions, error = _exact(task, search, batch)
    if error > _LATTICE_ERROR:
        fine = task.slope.lattice(task.strengths, task.options.seismic > 0, 3)
        search.problem = search.problem._replace(lattice=fine)
        solutions += _exact(task, search, search.polish(batch, 0.03))[0]
    return solutions


def _exact(task: Task, search: Search, batch: Batch) -> tuple[list[Solution], float]:
    """Return the solutions, and the greatest relative error of the lattice among the lowest."""
    solutions, error = [], 0.0
    for row in range(min(len(batch), 4 * _MOST_MINIMA)):
        path, direction, circle = search.path(batch, row, search.slices)
        mass = cut_mass(task.slope, path, direction, circle)[0]
        if mass is None:
            continue
        solution = solve_mass(task, mass, search.problem.rules)
        gap = abs(solution.factor - batch.factors[row]) / max(batch.factors[row], 0.01)
        if batch.factors[row] <= 1.02 * batch.factors[0]:
            error = max(error, 1.0 if math.isnan(gap) else gap)
        # One that was sound on the lattice may lie a hair outside that test on exact stresses.
        if gap < _SAME_ROOT or solution.is_sound or not solution.is_driven:
            solutions.append(solution)
    return solutions, error


def _distinct(solutions: list[Solution]) -> list[Solution]:
    """Return the lowest solutions, less any that lies close to a lower one."""
    kept: list[tuple[Solution, Floats]] = []
    for solution in sorted(solutions, key=lambda solution: solution.factor):
        base = solution.mass.base
        marks = np.array([base[0, 0], base[-1, 0], 2 * solution.thickness])
        span = abs(marks[1] - marks[0])
        if all(np.abs(marks - other).max() > 0.1 * span for _, other in kept):
            kept.append((solution, marks))
    return [solution for solution, _ in kept[:_MOST_MINIMA]]


def _require_some(task: Task, method: str, search: Search) -> None:
    """Raise why a search has no solution, unless it is that nothing drives a slide."""
    keys = ("direction", "entry", "exit", "tangent", "min_depth", "tension_crack")
    limits = [f"stability.{key}" for key in keys if key in task.options.given()]
    if search.tried == 0:
        raise InputError.at(
            f"{limits[-1] if limits else 'stability'}",
            "no surface through the soil meets the search's limits "
            f"({', '.join(limits) or 'the ground and the base'}). Widen them; entry is the upper "
            "end of a surface and exit the lower.",
        )
    # Coarse slices can leave a balanced mass a trace of drive, and so a huge factor or none.
    if search.unsolved and not 100 < min(search.least, search.escaped) < math.inf:
        raise SolverError(
            f"stability: '{method}' solved none of the {search.tried} surfaces tried that can "
            "slide. Add a stability.tension_crack, widen the limits, or use another method."
        )
