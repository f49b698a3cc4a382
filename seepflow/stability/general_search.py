"""The mechanical search: the lowest factor of any mechanism, whichever method was asked for.

It tries circles by Bishop's method, non-circular surfaces by Spencer's (along every seam and sheet
too), both with a tension crack of the worst depth, and the ground as an infinite slope.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seepflow.errors import InputError, SolverError
from seepflow.model import Stability, TensionCrack
from seepflow.stability.analysis import task_of
from seepflow.stability.critical import Critical, Finder
from seepflow.stability.earthquake import yield_coefficient
from seepflow.stability.infinite_slope import infinite_slope
from seepflow.stability.results import Slide
from seepflow.stability.slices.evidence import outline
from seepflow.stability.slices.mass import Task
from seepflow.stability.supports.layout import for_general_search
from seepflow.water import Water

_SLICES = 40
_CRACK_DEPTHS = np.array([0.03, 0.08, 0.16, 0.3, 0.5, 0.75])  # of the slope's height
_QUICK = {"effort": 0.3, "slices": 20}  # a search that only ranks depths of crack, or times
_COHESIVE = 10.0  # an infinite slope with a higher factor is held by cohesion, and is left out
_LOWER = 0.998  # a crack matters if it leaves less than this share of the factor


@dataclass(frozen=True)
class GeneralSearch:
    """The searches of one slope. They keep to the limits in the task's options."""

    task: Task
    find: Finder

    def slides(self) -> dict[str, Slide]:
        """Return the weakest slide of each kind that there is."""
        found = {
            "circular": self.circles(),
            "non-circular": self._slide("spencer", search="noncircular"),
            "tension-crack": self._cracked(),
            "infinite-slope": infinite_slope(self.task),
        }
        skin = found["infinite-slope"]
        if skin is not None and skin.factor > _COHESIVE:
            del found["infinite-slope"]
        return {kind: slide for kind, slide in found.items() if slide is not None}

    def circles(self, **keys: Any) -> Slide | None:
        return self._slide("bishop", **keys)

    def at_any_depth(self) -> Slide | None:
        """Return the weakest slide of a search that has the default `min_depth`."""
        slides = [
            self.circles(min_depth=None),
            self._slide("spencer", search="noncircular", min_depth=None),
        ]
        return min(filter(None, slides), key=lambda slide: slide.factor, default=None)

    def rough_factors(self, known: Slide | None) -> list[float]:
        """Return factors by which to rank times: of circles, the surface, and a `known` slide."""
        slides = [self.circles(**_QUICK)]
        if not self.task.options.min_depth:
            slides.append(infinite_slope(self.task))
        if known is not None:
            slides.append(
                self._slide("spencer", polyline=tuple(map(tuple, known.surface.tolist())))
            )
        return [np.inf if slide is None else slide.factor for slide in slides]

    def yield_surface(self) -> tuple[float, Slide] | None:
        """Return the yield coefficient of non-circular surfaces, and the surface that yields."""
        with suppress(InputError, SolverError):
            task = self._with(search="noncircular")
            coefficient, critical = yield_coefficient(task, "spencer", self.find)
            if coefficient is not None and (slide := _slide_of(critical, "spencer")):
                return coefficient, slide
        return None

    def _with(self, **keys: Any) -> Task:
        return replace(self.task, options=self.task.options.model_copy(update=keys))

    def _slide(self, method: str, **keys: Any) -> Slide | None:
        """Return None where nothing drives a slide, or the method has no solution."""
        try:
            return _slide_of(self.find(self._with(**keys), method), method)
        except (InputError, SolverError):
            return None

    def _cracked(self) -> Slide | None:
        """Rank some depths of crack on circles, and search thoroughly at the worst.

        A crack holds the ground water. One that is no deeper than the case's own is filled as that
        one is.
        """
        if not self.task.strengths.has_cohesion:  # such soil carries no tension to begin with
            return None
        given = self.task.options.tension_crack or TensionCrack.model_construct(depth=0.0)
        depths = (_CRACK_DEPTHS * self.task.slope.height).tolist()
        cracks = [
            given.model_copy(update={"depth": depth, "water": given.water * (depth <= given.depth)})
            for depth in (0.0, *depths, *[given.depth / 2] * (given.depth > 0))
        ]
        rough = [self.circles(**self._keys_of(crack), **_QUICK) for crack in cracks]
        plain, *factors = (np.inf if slide is None else slide.factor for slide in rough)
        # A shallow slip that no crack reaches may govern circles, while a deep one is cracked.
        factors = [f if s and s.crack else np.inf for f, s in zip(factors, rough[1:], strict=True)]
        if min(factors) >= _LOWER * plain and not self._has_layers:
            return None
        worst = 1 + int(np.argmin(factors)) if min(factors) < np.inf else len(cracks) // 2
        slides = [
            self.circles(**self._keys_of(cracks[worst])),
            self._slide("spencer", search="noncircular", **self._keys_of(cracks[worst])),
        ]
        cracked = [slide for slide in slides if slide is not None and slide.crack]
        return min(cracked, key=lambda slide: slide.factor, default=None)

    def _keys_of(self, crack: TensionCrack) -> dict[str, Any]:
        """A `min_depth` counts from the foot of the crack, or a sliver behind a face would do."""
        least = self.task.options.min_depth
        return {"tension_crack": crack, "min_depth": least and least + crack.depth}

    @property
    def _has_layers(self) -> bool:
        return len({zone.material for zone in self.task.slope.waters[0].section.zones}) > 1


@contextmanager
def general_search(
    water: Water, before: Water | None, options: Stability, threads: int
) -> Iterator[GeneralSearch]:
    """Open the searches of a slope.

    The case's own methods give a bar no force across a crack, or on a base that is steeper than the
    bar's normal. A free search would seek out both, and find factors that no mechanism has. So
    these searches try no crack that a bar crosses, and let the soil's dilation stretch a bar.
    """
    keys = {
        "circle": None,
        "polyline": None,
        "search": "circular",
        "effort": 1.0,
        "slices": _SLICES,
    }
    task = task_of(water, before, options.model_copy(update=keys))
    task = replace(task, actions=for_general_search(task.actions))
    with ThreadPoolExecutor(threads - 1) if threads > 1 else nullcontext() as pool:
        yield GeneralSearch(task, Finder(threads, pool))


def _slide_of(critical: Critical, method: str) -> Slide | None:
    if not critical.minima:
        return None
    worst = critical.minima[0]
    return Slide(
        factor=worst.factor,
        surface=outline(worst),
        direction="right" if worst.mass.direction > 0 else "left",
        depth=worst.thickness,
        method=method,
        is_circle=worst.mass.circle is not None,
        crack=worst.crack,
    )
