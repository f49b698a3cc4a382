"""Run the mechanical search at the times and within the limits that matter in a stage.

Each slide that it finds is given the key of [stability] that hid it from the case's own methods.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf

from seepflow.analysis.acceptance import with_acceptance
from seepflow.analysis.assessing import Assessment
from seepflow.analysis.in_time import thinned
from seepflow.model import Stability, State
from seepflow.notices import doubt
from seepflow.stability.general_search import general_search
from seepflow.stability.results import Slide

NO_LIMITS = {"direction": "both", "entry": None, "exit": None, "tangent": None}
#: Two factors differ by more than the error of a search if one is under this share of the other.
DISTINCT = 0.99
_RANKED_TIMES = 20  # of a transient stage


@dataclass(frozen=True, eq=False)
class Candidate:
    """A slide of some `kind`, and the `key` of [stability] that hid it."""

    kind: str
    key: str
    slide: Slide
    time: float | None
    #: False for a slide that is shallower than a `min_depth` which the case gives.
    binding: bool = True

    @property
    def factor(self) -> float:
        return self.slide.factor


def least_factor(found: Assessment) -> float:
    """Return the least factor of the case's own methods; infinity if they have none."""
    factors = [each.factor_of_safety for each in found.stability.values()]
    return min((factor for factor in factors if factor is not None), default=inf)


def is_accepted(key: str, state: State) -> bool:
    """Say whether a stage accepts the weaker mechanisms that a key of [stability] hides."""
    return not with_acceptance(
        doubt("weaker-mechanism", f"stability.{key}", ""), state.accept
    ).stands


def find_slides(
    found: Mapping[float | None, Assessment], options: Stability, threads: int
) -> list[Candidate]:
    """Search at the time of the least factor reported, and at each time at which a slide is lower.

    The other times are ranked on circles, on the infinite slope, and on the non-circular surface
    that the first search found.
    """
    first = min(found, key=lambda time: least_factor(found[time]))
    candidates = list(_search(found[first], first, options, threads))
    steps = {time: each for time, each in found.items() if time is not None}
    if first is None:
        return candidates
    polylines = [each for each in candidates if each.kind == "non-circular"]
    known = min(polylines, key=lambda each: each.factor).slide if polylines else None
    rough, free = {}, options.model_copy(update=NO_LIMITS)
    for time in dict.fromkeys([first, *thinned(steps, _RANKED_TIMES)]):
        waters = steps[time].waters
        with general_search(waters.slope, waters.before_drawdown, free, threads) as search:
            rough[time] = search.rough_factors(known)
    lowest = min(rough, key=lambda time: min(rough[time]))
    if min(rough[lowest]) < DISTINCT * min(rough[first]):
        candidates += _search(found[lowest], lowest, options, threads)
    return candidates


def _limits(options: Stability) -> list[str]:
    """Return the keys that keep the case's own methods of slices to some of the surfaces."""
    given = [key for key in ("circle", "polyline") if getattr(options, key) is not None]
    return given or [key for key, free in NO_LIMITS.items() if getattr(options, key) != free]


def _scopes(options: Stability, state: State) -> list[Stability]:
    """Return the options of each search: with all the limits, with those accepted, and with none.

    The second keeps a slide that is accepted from hiding one that lies outside another limit.
    """
    limits, free = _limits(options), options.model_copy(update=NO_LIMITS)
    if options.circle is not None or options.polyline is not None:
        return [free]
    lifted = {key: NO_LIMITS[key] for key in limits if not is_accepted(key, state)}
    between = [options.model_copy(update=lifted)] * (0 < len(lifted) < len(limits))
    return [options, *between, *[free] * bool(limits)]


def _search(
    found: Assessment, time: float | None, options: Stability, threads: int
) -> Iterator[Candidate]:
    waters = found.waters
    scopes = _scopes(options, waters.slope.state)
    for scope in scopes:
        with general_search(waters.slope, waters.before_drawdown, scope, threads) as search:
            slides = search.slides()
            if options.min_depth and scope is scopes[-1] and (shallow := search.at_any_depth()):
                kind = "circular" if shallow.is_circle else "non-circular"
                # A `min_depth` under the default one can make a search miss a deeper slide.
                kind = kind if shallow.depth >= options.min_depth else "shallow"
                slides[kind] = min(slides.get(kind, shallow), shallow, key=lambda s: s.factor)
        for kind, slide in slides.items():
            if slide.depth < DISTINCT * (options.min_depth or 0.0):
                yield Candidate(kind, "min_depth", slide, time, binding=False)
            elif kind != "shallow" and scope is options:
                yield Candidate(kind, _hiding_key(kind, slides, options), slide, time)
            elif kind != "shallow" and (key := limit_exceeded(slide, options, scope)):
                yield Candidate(kind, key, slide, time)


def _hiding_key(kind: str, slides: Mapping[str, Slide], options: Stability) -> str:
    """Return the key that hid a slide which lies within the limits of the case's search.

    A slide that is hardly lower than one of a simpler kind has the same cause as that one.
    """
    simpler = {"circular": [], "non-circular": ["circular"]}.get(kind, ["circular", "non-circular"])
    others = [other for other in simpler if other in slides]
    other = min(others, key=lambda other: slides[other].factor, default=None)
    if other is not None and slides[kind].factor >= DISTINCT * slides[other].factor:
        return _hiding_key(other, slides, options)
    if kind == "non-circular" and options.search == "circular" and not slides[kind].is_circle:
        return "search"
    if kind in ("circular", "non-circular"):
        return "effort" if slides[kind].method in options.methods else "methods"
    return "tension_crack" if kind == "tension-crack" else "min_depth"


def limit_exceeded(slide: Slide, options: Stability, scope: Stability) -> str | None:
    """Return the first limit of the case's search that a slide of a wider `scope` lies outside."""
    upper, lower = slide.surface[[0, -1] if slide.direction == "right" else [-1, 0], 0]
    outside = {
        "direction": slide.direction != options.direction,
        "entry": options.entry is not None and not options.entry[0] <= upper <= options.entry[1],
        "exit": options.exit is not None and not options.exit[0] <= lower <= options.exit[1],
        "tangent": scope.tangent is None,
    }
    return next((key for key in _limits(options) if outside.get(key, True)), None)
