"""Bound a stage's factor of safety: under the worst of its loads, and at the worst of its times."""

import math
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from seepflow.model import Stability
from seepflow.model.parts.analyses import LIMIT_ANALYSIS
from seepflow.notices import Notice, note, warning
from seepflow.stability.bounds import declining, notices
from seepflow.stability.bounds.bracketing import GREATEST, Bracket, Goal, bracket, estimate
from seepflow.stability.bounds.mechanism import mechanism_of
from seepflow.stability.bounds.results import BoundsResult
from seepflow.stability.bounds.site import Site, with_loads
from seepflow.stability.supports.layout import scaled
from seepflow.water import Water

_RIVAL = 1.15  # another dip in the rough factors through time is bounded too, if it is within this


def bound(
    waters: Mapping[float | None, Water], threads: int = 1, enough: float = GREATEST
) -> BoundsResult:
    """Return the bounds at the worst of some times, which are ranked on coarse meshes.

    A stage with no duration has the one time None. The bounds are the same on any `threads`.
    Refinement stops once the factor is proved to be at least `enough`.
    """
    times, first = list(waters), next(iter(waters.values()))
    options = first.state.case.stability or Stability()
    for refusal in declining.of_case(first, options):
        return _declined(options, *refusal)
    sites = [list(_sites(water, options)) for water in waters.values()]
    for refusal in (r for each in sites for site in each for r in declining.of_site(site)):
        return _declined(options, *refusal)
    required = options.required_factor and max(options.required_factor, 1.0)
    deadline = time.monotonic() + options.max_seconds
    goal = Goal(options.gap, options.max_elements, deadline, required, enough)
    with ThreadPoolExecutor(1) if threads > 1 else nullcontext() as pool:
        (row, column), *others = _ranked(sites, pool)
        found = bracket(sites[row][column], goal, pool)
        lower = found.lower
        for i, j in others:  # each of these need only be proved no worse
            rival = bracket(sites[i][j], replace(goal, enough=min(lower, enough)), pool)
            lower = min(lower, rival.lower)
            if rival.upper < found.upper:
                found, row, column = rival, i, j
    result = _result(sites[row][column], replace(found, lower=lower), required)
    return replace(result, time=times[row])


def _sites(water: Water, options: Stability) -> Iterator[Site]:
    """Yield each way in which variable loads and an earthquake may act.

    The loads that a soil can carry form a convex set, so the worst has each load off or in full.
    """
    loads, factors = water.state.case.loads, options.partial_factors
    variable = [name for name, load in loads.items() if load.variable]
    ways = {"left": (-1.0,), "right": (1.0,), "both": (-1.0, 1.0)}[options.direction]
    for shares in product((factors.variable if factors else 1.0, 0.0), repeat=len(variable)):
        varied = {name: scaled(loads[name], s) for name, s in zip(variable, shares, strict=True)}
        loaded = with_loads(water, {**loads, **varied}) if varied else water
        for way in ways if options.seismic else ways[:1]:
            yield Site(loaded, options, way)


def _ranked(sites: list[list[Site]], pool: Executor | None) -> list[tuple[int, int]]:
    """Return the times and loadings to bound, the worst first: all loadings, at each low dip."""
    if len(sites) == len(sites[0]) == 1:
        return [(0, 0)]
    rough = np.empty((len(sites), len(sites[0])))
    for i, j in np.ndindex(rough.shape):
        rough[i, j] = estimate(sites[i][j], pool, rough[i - 1, j] if i else None)
    least = np.r_[np.inf, rough.min(axis=1), np.inf]
    dips = (least[1:-1] < least[:-2]) & (least[1:-1] <= least[2:])
    dips = np.flatnonzero(dips & (least[1:-1] <= _RIVAL * least.min()))
    return sorted(product(dips.tolist(), range(rough.shape[1])), key=lambda at: rough[at])


def _result(site: Site, found: Bracket, required: float | None) -> BoundsResult:
    options, size = site.options, len(found.body.mesh.triangles)
    if found.lower >= GREATEST:
        reason = f"nothing drives a collapse: the soil stands at 1/{GREATEST:g} of its strength."
        return _blank(options, [note("nothing-drives", "stability", reason)], elements=size)
    if not found.lower and math.isinf(found.upper):
        cause = f"neither bound could be proved on {size:,} elements. Use a method of slices."
        return _declined(options, "stability.methods", cause)
    mechanism = mechanism_of(found.body, found.motion)
    said = [
        *notices.of_bracket(found, options, required),
        *notices.of_mechanism(site, found, mechanism),
        *notices.of_case(site),
    ]
    passed = None if required is None or found.lower < required else True
    return _blank(
        options,
        said,
        factor_of_safety=found.lower,
        passed=False if found.upper < (required or 1.0) else passed,
        direction="left" if mechanism.velocity[:, 0].sum() < 0 else "right",
        lower=found.lower,
        upper=None if math.isinf(found.upper) else found.upper,
        elements=size,
        mechanism=mechanism,
        equilibrium_error=found.imbalance,
        flow_error=found.violation,
    )


def _declined(options: Stability, path: str, cause: str) -> BoundsResult:
    said = [warning("bounds-declined", path, f"limit analysis gives no result here: {cause}")]
    return _blank(options, said, reason=f"{path}: {cause}")


def _blank(options: Stability, said: list[Notice], **known: Any) -> BoundsResult:
    return replace(BoundsResult.blank(LIMIT_ANALYSIS, options.required_factor, said), **known)
