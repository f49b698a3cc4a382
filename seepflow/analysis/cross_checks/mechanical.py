"""Compare the slides of the mechanical search with the methods that the case asks for.

Each lower slide is reported at the key that kept the case's own search from finding it, so that
it can be accepted apart from the others. Where the methods of slices disagree on the verdict, or
pass it narrowly, a coarse limit analysis decides.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf

from seepflow.analysis.assessing import Assessment
from seepflow.analysis.cross_checks.comparison import (
    CLEARLY_LOWER,
    IRRELEVANT,
    at_time,
    factor_text,
)
from seepflow.analysis.cross_checks.proof import (
    Proof,
    needs_proof,
    prove,
    slices_are_conservative,
    slides_on_sheets,
)
from seepflow.analysis.cross_checks.slides import (
    DISTINCT,
    NO_LIMITS,
    Candidate,
    find_slides,
    is_accepted,
    least_factor,
    limit_exceeded,
)
from seepflow.analysis.results import CrossCheck
from seepflow.compiling import cores
from seepflow.model import Case, Stability
from seepflow.model.parts.analyses import LIMIT_ANALYSIS
from seepflow.notices import Notice, doubt, note, warning
from seepflow.stability.general_search import general_search
from seepflow.stability.results import Slide

_FIXES = {
    "search": 'Use search = "noncircular", with "spencer" or "morgenstern-price".',
    "effort": "Raise stability.effort, or stability.slices.",
    "methods": 'Add that method to stability.methods, or add "limit-analysis".',
    "tension_crack": "Soil cannot be relied on in tension. Give a stability.tension_crack.",
    "min_depth": "The slide is shallower than the minimum depth of the search. Protect the "
    "surface, or lower stability.min_depth.",
    "circle": "Remove the circle to search for the critical surface.",
    "polyline": "Remove the polyline to search for the critical surface.",
    **dict.fromkeys(NO_LIMITS, "The slide lies outside this limit. Widen or remove the limit."),
}


@dataclass(frozen=True, eq=False)
class _Comparison:
    """The least factor `reported` in a stage, its `limit`, and any `proof` at the given `time`."""

    assessment: Assessment
    time: float | None
    reported: float
    limit: float
    proof: Proof | None

    @property
    def case(self) -> Case:
        return self.assessment.waters.slope.state.case

    @property
    def contrast(self) -> str:
        own = "no factor" if self.reported == inf else f"{self.reported:.2f}"
        return f"while the case reports {own}."

    def blocks_a_pass(self, candidate: Candidate) -> bool:
        return candidate.binding and candidate.factor < self.limit <= self.reported

    def proof_for(self, candidate: Candidate) -> Proof | None:
        """Return the bounds, if they allow for a slide's time and mechanism."""
        applies = candidate.binding and candidate.time == self.time
        return self.proof if applies and self.proof and self.proof.covers(candidate.slide) else None

    def is_dismissed(self, candidate: Candidate) -> bool:
        """Say whether the lower bound shows that a slide's low factor is an error of slices."""
        proof = self.proof_for(candidate)
        return proof is not None and candidate.factor < self.limit <= proof.lower


def cross_check(
    found: Mapping[float | None, Assessment], threads: int | None
) -> tuple[dict[str, CrossCheck], list[Notice]]:
    """Return the lowest slide of each kind, and the notices."""
    case = next(iter(found.values())).waters.slope.state.case
    options, threads = case.stability or Stability(), threads or cores()
    if not options.cross_check:
        cause = (
            "the general search is switched off, so only the methods and surfaces asked for were "
            "tried. A non-circular surface, a tension crack or a shallow slide may be weaker."
        )
        return {}, [warning("not-cross-checked", "stability.cross_check", cause)]
    candidates = find_slides(found, options, threads)
    comparison, notices = _compare(found, candidates, options, threads)
    results: dict[str, CrossCheck] = {}
    for each in candidates:
        if each.kind not in results or each.factor < results[each.kind].value:
            limit = comparison.limit if each.binding else None
            words = _describe(each.slide, case)
            results[each.kind] = CrossCheck(
                each.factor, limit, words, each.slide.surface, each.time
            )
    notices += _slide_notices(candidates, comparison)
    if (proof := comparison.proof) is not None and proof.upper < inf and not proof.is_shallow:
        words = f"the upper bound of a coarse limit analysis{proof.condition}"
        results[LIMIT_ANALYSIS] = CrossCheck(
            proof.upper, comparison.limit, words, proof.outline, comparison.time
        )
        state = comparison.assessment.waters.slope.state
        blocking = [
            c for c in candidates if comparison.blocks_a_pass(c) and not is_accepted(c.key, state)
        ]
        if proof.upper < comparison.limit and not blocking:
            notices.append(_upper_bound_notice(proof, comparison))
    if options.newmark is not None:
        results, notices = _with_yield_coefficient(results, notices, found, threads)
    if options.partial_factors is not None:
        results = {kind: replace(each, overdesign=True) for kind, each in results.items()}
    return results, notices


def _compare(
    found: Mapping[float | None, Assessment],
    candidates: list[Candidate],
    options: Stability,
    threads: int,
) -> tuple[_Comparison, list[Notice]]:
    """Bound the factor where that could change the verdict. Say so if that cannot be done."""
    state = next(iter(found.values())).waters.slope.state
    limit = max(options.required_factor or 1.0, 1.0)
    time = min(found, key=lambda time: least_factor(found[time]))
    reported, binding = least_factor(found[time]), [each for each in candidates if each.binding]
    accepted = {
        each.key for each in binding if each.factor < limit and is_accepted(each.key, state)
    }
    lowest = min(
        (c for c in binding if c.key not in accepted), key=lambda c: c.factor, default=None
    )
    time = lowest.time if lowest else time
    proof, notices = None, []
    if (lowest or not binding) and needs_proof(
        found[time], reported, lowest.factor if lowest else None, limit
    ):
        if accepted <= {"tension_crack"}:
            proof = prove(found[time], limit, threads, tension=is_accepted("tension_crack", state))
        elif lowest is not None and lowest.factor >= limit:
            cause = (
                f"the slides that are not accepted pass narrowly, at {lowest.factor:.2f}. Limit "
                "analysis cannot confirm that, since it would find the accepted slide again. To "
                "bound the others, strengthen the ground of that slide in a copy of the case."
            )
            notices.append(warning("not-cross-checked", "stability", cause))
    if reported < inf and not binding and proof is None:
        cause = (
            "the general search found no solution, so a lower factor is not ruled out. Add "
            '"limit-analysis" to stability.methods.'
        )
        notices.append(
            (doubt if reported >= limit else warning)("not-cross-checked", "stability", cause)
        )
    return _Comparison(found[time], time, reported, limit, proof), notices


def _describe(slide: Slide, case: Case) -> str:
    unit, (left, right) = case.unit_names.length, slide.surface[[0, -1], 0]
    where = f"from x = {left:.4g} to {right:.4g}"
    if slide.method is None:
        return f"the surface of the ground {where}, as an infinite slope"
    shape = "a circle" if slide.is_circle else "a non-circular surface"
    crack = f" with a tension crack of {slide.crack:.2g} {unit}" * bool(slide.crack)
    method = slide.method.title()
    return f"{shape} {where}, {slide.depth:.2g} {unit} deep{crack}, by {method}'s method"


def _slide_notices(candidates: list[Candidate], comparison: _Comparison) -> Iterator[Notice]:
    """Yield a notice for the gravest slide at each key, if it is low enough to matter."""

    def rank(each: Candidate) -> tuple[bool, bool, float]:
        """Of two slides that are about as low, the one with no crack is the plainer to report."""
        blocks = comparison.blocks_a_pass(each)
        stands = blocks and not comparison.is_dismissed(each)
        return not stands, not blocks, each.factor / DISTINCT ** bool(each.slide.crack)

    gravest: dict[str, Candidate] = {}
    for each in sorted(candidates, key=rank):
        gravest.setdefault(each.key, each)
    yield from filter(None, (_slide_notice(each, comparison) for each in gravest.values()))


def _slide_notice(candidate: Candidate, comparison: _Comparison) -> Notice | None:
    slide, path, case = candidate.slide, f"stability.{candidate.key}", comparison.case
    limit, proof = comparison.limit, comparison.proof_for(candidate)
    cause = (
        f"{_describe(slide, case)}, has a factor of {factor_text(slide.factor, limit)}"
        f"{at_time(candidate.time, case)}, {comparison.contrast}"
    )
    if candidate.key == "methods" and _inclines_water(comparison.assessment, slide):
        cause += " Under standing water, a method that inclines the side forces is too high."
    at, fix = slide.surface[len(slide.surface) // 2], _FIXES[candidate.key]
    if proof is not None and comparison.is_dismissed(candidate):
        cause += f" Limit analysis proves a factor of at least {proof.lower:.2f}."
        return note("weaker-mechanism", path, cause, at)
    if comparison.blocks_a_pass(candidate):
        if proof is not None and proof.upper < limit and not proof.is_shallow:
            cause += (
                f" Limit analysis proves a factor of at most {factor_text(proof.upper, limit)}."
            )
        return doubt("weaker-mechanism", path, f"{cause} {fix}", at)
    if proof is not None and slide.factor < CLEARLY_LOWER * proof.lower:
        return None
    if slide.factor < CLEARLY_LOWER * comparison.reported and _is_comparable(candidate, comparison):
        return warning("weaker-mechanism", path, f"{cause} {fix}", at)
    return None


def _inclines_water(found: Assessment, slide: Slide) -> bool:
    inclined = {"corps", "lowe-karafiath", "wedge"} & set(found.stability)
    return bool(inclined and found.waters.slope.standing(slide.surface[:, 0]).any())


def _is_comparable(candidate: Candidate, comparison: _Comparison) -> bool:
    """Say whether a lower factor adds to the case's own. Bounds miss only cracks and sheets."""
    bounds = comparison.assessment.stability.get(LIMIT_ANALYSIS)
    if bounds is None or bounds.factor_of_safety is None:
        return comparison.reported < inf or candidate.factor < IRRELEVANT
    water = comparison.assessment.waters.slope
    is_missed = candidate.key == "tension_crack" or slides_on_sheets(water)
    return is_missed and not slices_are_conservative(water)


def _upper_bound_notice(proof: Proof, comparison: _Comparison) -> Notice:
    """Return the doubt of an upper bound that is under the limit, where all slices are over it."""
    left, right = proof.outline[:, 0].min(), proof.outline[:, 0].max()
    cause = (
        f"limit analysis proves that a mechanism from x = {left:.4g} to {right:.4g} has a factor "
        f"of at most {factor_text(proof.upper, comparison.limit)}"
        f"{at_time(comparison.time, comparison.case)}{proof.condition}, {comparison.contrast} To "
        'see it, add "limit-analysis" to stability.methods'
        f"{'' if proof.tension else ', and give a stability.tension_crack'}."
    )
    return doubt("weaker-mechanism", "stability.required", cause, proof.outline.mean(axis=0))


def _with_yield_coefficient(
    results: dict[str, CrossCheck],
    notices: list[Notice],
    found: Mapping[float | None, Assessment],
    threads: int,
) -> tuple[dict[str, CrossCheck], list[Notice]]:
    """Compare the least yield coefficient reported with that of a free non-circular search."""
    known = [
        (each.yield_coefficient, time)
        for time, then in found.items()
        for each in then.stability.values()
        if each.yield_coefficient is not None
    ]
    reported, time = min(known, key=lambda pair: pair[0], default=(inf, list(found)[-1]))
    waters = found[time].waters
    case = waters.slope.state.case
    options = case.stability or Stability()
    free = options.model_copy(update=NO_LIMITS)
    with general_search(waters.slope, waters.before_drawdown, free, threads) as search:
        lowest = search.yield_surface() if reported > 0 else None
    if lowest is None:
        return results, notices
    coefficient, slide = lowest
    result = CrossCheck(coefficient, None, _describe(slide, case), slide.surface, time)
    if coefficient < CLEARLY_LOWER * reported:
        own = "none" if reported == inf else f"{reported:.3g}"
        cause = (
            f"{result.description}, has a yield coefficient of {coefficient:.3g}"
            f"{at_time(time, case)}, while the case reports {own}. The displacement may be greater "
            f"than the one reported. {_FIXES[limit_exceeded(slide, options, free) or 'search']}"
        )
        at = slide.surface[len(slide.surface) // 2]
        notices = [*notices, warning("weaker-mechanism", "stability.newmark", cause, at)]
    return results | {"yield-coefficient": result}, notices
