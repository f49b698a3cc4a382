"""Compare the slides of the mechanical search with the methods that the case asks for.

Each lower slide is reported at the key that kept the case's own search from finding it, so that
it can be accepted apart from the others. Where the methods of slices disagree on the verdict, or
pass it narrowly, a coarse limit analysis of soil with no tensile strength decides.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf

import numpy as np

from seepflow.analysis.assessing import Assessment
from seepflow.analysis.cross_checks.comparison import CLEARLY_LOWER, at_time, under
from seepflow.analysis.cross_checks.proof import (
    Proof,
    needs_proof,
    prove,
    slices_are_conservative,
    slides_on_sheets,
)
from seepflow.analysis.in_time import thinned
from seepflow.analysis.results import CrossCheck
from seepflow.compiling import cores
from seepflow.model import Case, Stability
from seepflow.model.parts.analyses import LIMIT_ANALYSIS
from seepflow.notices import Notice, doubt, note, warning
from seepflow.stability.general_search import general_search
from seepflow.stability.results import Slide

_NO_LIMITS = {"direction": "both", "entry": None, "exit": None, "tangent": None}
_TIMES = 12  # of a transient stage, which are ranked if the case limits its own search
_DISTINCT = 0.99  # a slide is another cause only if it has under this share of a simpler one's F
_REMOTE = 10.0  # where the case reports no factor, one above this is not worth a warning
_FIXES = {
    "search": 'Use search = "noncircular", with "spencer" or "morgenstern-price".',
    "effort": "Raise stability.effort, or stability.slices.",
    "methods": 'Add that method to stability.methods, or add "limit-analysis".',
    "tension_crack": "Soil cannot be relied on in tension. Give a stability.tension_crack.",
    "min_depth": "It is shallower than the minimum depth of the search. Protect the surface, or "
    "lower stability.min_depth.",
    "circle": "Remove the circle to search for the critical surface.",
    "polyline": "Remove the polyline to search for the critical surface.",
    **dict.fromkeys(
        _NO_LIMITS, "It lies outside this limit of the search. Widen or remove the limit."
    ),
}


@dataclass(frozen=True, eq=False)
class _Found:
    """A slide of some `kind`, and the `key` of [stability] that hid it."""

    kind: str
    key: str
    slide: Slide
    time: float | None
    #: False for a slide that is shallower than a `min_depth` which the case gives.
    binding: bool = True


def cross_check(
    found: Mapping[float | None, Assessment], threads: int | None
) -> tuple[dict[str, CrossCheck], list[Notice]]:
    """Return the lowest slide of each kind, and the notices."""
    case = next(iter(found.values())).waters.slope.state.case
    options, threads = case.stability or Stability(), threads or cores()
    if not options.cross_check:
        cause = (
            "it is false, so only the methods and surfaces asked for were tried. A non-circular "
            "surface, a tension crack or a shallow slide may have a lower factor."
        )
        return {}, [warning("not-cross-checked", "stability.cross_check", cause)]
    limit, times = max(options.required_factor or 1.0, 1.0), _times(found, options, threads)
    every = [each for time in times for each in _search(found[time], time, options, threads)]
    reported = min(map(_least_factor, found.values()))
    lowest = min((each for each in every if each.binding), key=_factor, default=None)
    time = lowest.time if lowest else times[0]
    proof = None
    if needs_proof(found[time], reported, lowest.slide if lowest else None, limit):
        proof = prove(found[time], limit, threads)
    results = {
        each.kind: CrossCheck(
            each.slide.factor,
            limit if each.binding else None,
            _describe(each.slide, case),
            each.slide.surface,
            each.time,
        )
        for each in sorted(every, key=_factor, reverse=True)
    }
    results = {kind: results[kind] for kind in dict.fromkeys(each.kind for each in every)}
    notices = list(_notices(every, reported, limit, proof, found[time]))
    if proof is not None and proof.upper < inf:
        words = "the upper bound of a coarse limit analysis, with no tension in the soil"
        results[LIMIT_ANALYSIS] = CrossCheck(proof.upper, limit, words, proof.outline, time)
        if proof.upper < limit and not any(notice.stands for notice in notices):
            notices.append(_disproved(proof, every, reported, limit, at_time(time, case), options))
    if reported < inf and lowest is None and proof is None:
        cause = (
            "the general search found no solution, so a lower factor is not ruled out. Add "
            '"limit-analysis" to stability.methods.'
        )
        notices.append(
            (doubt if reported >= limit else warning)("not-cross-checked", "stability", cause)
        )
    if options.newmark is not None:
        yielding, said = _yielding(found, options, threads)
        results, notices = results | yielding, notices + said
    return results, notices


def _factor(each: _Found) -> float:
    return each.slide.factor


def _least_factor(found: Assessment) -> float:
    factors = [each.factor_of_safety for each in found.stability.values()]
    return min((factor for factor in factors if factor is not None), default=inf)


def _limits(options: Stability) -> list[str]:
    """Return the keys that keep the case's own methods of slices to some of the surfaces."""
    given = [key for key in ("circle", "polyline") if getattr(options, key) is not None]
    return given or [key for key, free in _NO_LIMITS.items() if getattr(options, key) != free]


def _times(
    found: Mapping[float | None, Assessment], options: Stability, threads: int
) -> list[float | None]:
    """Return the time of the least factor reported, and that of the least factor of any circle."""
    steps = {time: each for time, each in found.items() if time is not None}
    if not steps:
        return [None]
    least = min(steps, key=lambda time: _least_factor(steps[time]))
    rough = {}
    for time in thinned(steps, _TIMES) if _limits(options) or not options.methods_of_slices else ():
        waters, free = steps[time].waters, options.model_copy(update=_NO_LIMITS)
        with general_search(waters.slope, waters.before_drawdown, free, threads) as search:
            rough[time] = search.rough_factor()
    return list(dict.fromkeys([least, min(rough, key=rough.__getitem__, default=least)]))


def _search(
    found: Assessment, time: float | None, options: Stability, threads: int
) -> Iterator[_Found]:
    """Yield the slides within the case's limits, then those of all the ground."""
    waters, limits = found.waters, _limits(options)
    is_given = options.circle is not None or options.polyline is not None
    scopes = [] if is_given else [options]
    scopes += [options.model_copy(update=_NO_LIMITS)] * bool(limits)
    for scope in scopes:
        with general_search(waters.slope, waters.before_drawdown, scope, threads) as search:
            slides = search.slides()
            if (
                options.min_depth
                and scope is scopes[-1]
                and (thin := search.circles(min_depth=None))
            ):
                slides["shallow"] = thin
        for kind, slide in slides.items():
            is_thin = slide.depth < _DISTINCT * (options.min_depth or 0.0)
            if is_thin:
                yield _Found(kind, "min_depth", slide, time, binding=False)
            elif kind != "shallow" and scope is options:
                yield _Found(kind, _cause(kind, slides, options), slide, time)
            elif kind != "shallow" and (key := _limit_passed(slide, options)):
                yield _Found(kind, key, slide, time)


def _cause(kind: str, slides: Mapping[str, Slide], options: Stability) -> str:
    """Return the key that hid a slide which lies within the limits of the case's search."""
    simpler = {"non-circular": ["circular"], "tension-crack": ["circular", "non-circular"]}
    simpler["infinite-slope"] = simpler["tension-crack"]
    others = [other for other in simpler.get(kind, []) if other in slides]
    other = min(others, key=lambda other: slides[other].factor, default=None)
    if other is not None and slides[kind].factor >= _DISTINCT * slides[other].factor:
        return _cause(other, slides, options)
    if kind == "non-circular" and options.search == "circular":
        return "search"
    if kind in ("circular", "non-circular"):
        return "effort" if slides[kind].method in options.methods else "methods"
    return "tension_crack" if kind == "tension-crack" else "min_depth"


def _limit_passed(slide: Slide, options: Stability) -> str | None:
    """Return the first limit of the case's search that a slide lies outside, if there is one."""
    upper, lower = slide.surface[[0, -1] if slide.direction == "right" else [-1, 0], 0]
    outside = {
        "direction": slide.direction != options.direction,
        "entry": options.entry is not None and not options.entry[0] <= upper <= options.entry[1],
        "exit": options.exit is not None and not options.exit[0] <= lower <= options.exit[1],
    }
    return next((key for key in _limits(options) if outside.get(key, True)), None)


def _describe(slide: Slide, case: Case) -> str:
    unit, (left, right) = case.unit_names.length, slide.surface[[0, -1], 0]
    where = f"from x = {left:.4g} to {right:.4g}"
    if slide.method is None:
        return f"the surface of the ground {where}, as an infinite slope"
    shape = "a circle" if slide.is_circle else "a non-circular surface"
    crack = f" with a tension crack of {slide.crack:.2g} {unit}" * bool(slide.crack)
    return (
        f"{shape} {where}, {slide.depth:.2g} {unit} deep{crack}, by {slide.method.title()}'s method"
    )


def _notices(
    every: list[_Found], reported: float, limit: float, proof: Proof | None, found: Assessment
) -> Iterator[Notice]:
    """Yield a notice for the lowest slide at each key, if it is low enough to matter."""
    case = found.waters.slope.state.case

    def rank(each: _Found) -> tuple[bool, float]:
        """Of two slides that are about as low, the one with no crack is the plainer to report."""
        factor = each.slide.factor
        return not each.binding or factor >= limit, factor / _DISTINCT ** bool(each.slide.crack)

    lowest = {each.key: each for each in sorted(every, key=rank, reverse=True)}
    for key, each in reversed(lowest.items()):
        slide, path = each.slide, f"stability.{key}"
        own = "no factor" if reported == inf else f"{reported:.2f}"
        cause = (
            f"{_describe(slide, case)}, has a factor of {under(slide.factor, limit)}"
            f"{at_time(each.time, case)}, while the case reports {own}."
        )
        if key == "methods" and _inclines_water(found, slide):
            cause += " Under standing water, a method that inclines the side forces is too high."
        at = slide.surface[len(slide.surface) // 2]
        blocks = each.binding and slide.factor < limit <= reported
        if proof is not None and proof.covers(slide) and each.binding:
            if proof.lower >= limit and (blocks or slide.factor < CLEARLY_LOWER * proof.lower):
                settled = f"Limit analysis proves a factor of at least {proof.lower:.2f}."
                yield from [note("weaker-mechanism", path, f"{cause} {settled}", at)] * blocks
                continue
            if blocks and proof.upper < limit:
                cause += f" Limit analysis proves a factor of at most {under(proof.upper, limit)}."
        if blocks:
            yield doubt("weaker-mechanism", path, f"{cause} {_FIXES[key]}", at)
        elif slide.factor < CLEARLY_LOWER * reported and _is_comparable(each, found, reported):
            yield warning("weaker-mechanism", path, f"{cause} {_FIXES[key]}", at)


def _inclines_water(found: Assessment, slide: Slide) -> bool:
    inclined = {"corps", "lowe-karafiath", "wedge"} & set(found.stability)
    return bool(inclined and found.waters.slope.standing(slide.surface[:, 0]).any())


def _is_comparable(each: _Found, found: Assessment, reported: float) -> bool:
    """Say whether a lower factor is news: bounds already allow for all but a crack or a sheet."""
    bounds = found.stability.get(LIMIT_ANALYSIS)
    if bounds is None or bounds.factor_of_safety is None:
        return reported < inf or each.slide.factor < _REMOTE
    water = found.waters.slope
    return not slices_are_conservative(water) and (
        each.key == "tension_crack" or slides_on_sheets(water)
    )


def _disproved(
    proof: Proof, every: list[_Found], reported: float, limit: float, when: str, options: Stability
) -> Notice:
    """Return the notice of an upper bound that is under the limit, where all slices are over it."""
    left, right = proof.outline[:, 0].min(), proof.outline[:, 0].max()
    cause = (
        f"limit analysis proves that a mechanism from x = {left:.4g} to {right:.4g} has a factor "
        f"of at most {under(proof.upper, limit)}{when}, in soil with no tensile strength, while "
        f"the case reports {reported:.2f}."
    )
    at = proof.outline.mean(axis=0)
    if proof.depth < (options.min_depth or 0.0):
        return warning(
            "weaker-mechanism", "stability.min_depth", f"{cause} {_FIXES['min_depth']}", at
        )
    key = "tension_crack" if any(each.key == "tension_crack" for each in every) else "methods"
    fix = (
        'To see it, add "limit-analysis" to stability.methods, and give a stability.tension_crack.'
    )
    return doubt("weaker-mechanism", f"stability.{key}", f"{cause} {fix}", at)


def _yielding(
    found: Mapping[float | None, Assessment], options: Stability, threads: int
) -> tuple[dict[str, CrossCheck], list[Notice]]:
    """Compare the least yield coefficient reported with that of a free non-circular search."""
    known = [
        (each.yield_coefficient, time)
        for time, then in found.items()
        for each in then.stability.values()
        if each.yield_coefficient is not None
    ]
    reported, time = min(known, key=lambda pair: pair[0], default=(inf, list(found)[-1]))
    waters, free = found[time].waters, options.model_copy(update=_NO_LIMITS)
    with general_search(waters.slope, waters.before_drawdown, free, threads) as search:
        yielding = search.yielding() if reported > 0 else None
    if yielding is None:
        return {}, []
    (coefficient, slide), case = yielding, waters.slope.state.case
    result = CrossCheck(coefficient, None, _describe(slide, case), slide.surface, time)
    if coefficient >= CLEARLY_LOWER * reported:
        return {"yield-coefficient": result}, []
    own = "none" if reported == inf else f"{reported:.3g}"
    fix = _FIXES[_limit_passed(slide, options) or "search"]
    cause = (
        f"{result.description}, has a yield coefficient of {coefficient:.3g}"
        f"{at_time(time, case)}, while the case reports {own}. The displacement is then greater "
        f"than the one reported. {fix}"
    )
    at = np.asarray(slide.surface[len(slide.surface) // 2])
    return {"yield-coefficient": result}, [
        warning("weaker-mechanism", "stability.newmark", cause, at)
    ]
