"""A solved stage, and a way to ask what its factors would be if the user meant something else."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from seepflow.analysis.assessing import Assessment, Assessor, Waters
from seepflow.analysis.results import StageResult
from seepflow.analysis.verdict import limit_of, margin_of
from seepflow.arrays import Point
from seepflow.errors import InputError, SolverError
from seepflow.geometry.resurfacing import TRIM
from seepflow.model import Case, Material
from seepflow.notices import Notice, Severity
from seepflow.water import Water

_LOWER = 0.995  # a factor under this share of another is lower by more than a search's error
_WORTH_A_WARNING = 0.98


@dataclass(frozen=True, eq=False)
class Inquiry:
    """`times` are the stage's assessments that are worth a look, the nearest to failing first."""

    case: Case
    stage: StageResult
    times: tuple[Assessment, ...]
    last: StageResult | None
    earlier: Waters | None
    assess: Assessor
    is_last: bool
    #: The water at the end of the first stage, and its results, if this is a later one.
    first: Waters | None = None
    first_stage: StageResult | None = None

    @property
    def found(self) -> Assessment:
        return self.times[0]

    @property
    def soils(self) -> dict[str, Material]:
        """The materials that are in the section."""
        present = {zone.material for zone in self.stage.section.zones}
        return {n: m for n, m in self.stage.state.case.materials.items() if n in present}

    @property
    def slight(self) -> float:
        """A depth of soil or water that is too small to speak of."""
        return TRIM[self.case.units]

    @property
    def slides(self) -> list[tuple[float, float]]:
        """The range of x of each method's critical surface; all of it for a method with none."""
        left, right = self.stage.section.ground[[0, -1], 0]
        solved = [
            each for each in self.found.stability.values() if each.factor_of_safety is not None
        ]
        surfaces = [each.extent for each in solved]
        return [(s[0, 0], s[-1, 0]) if len(s) else (left, right) for s in surfaces]

    def supposing(self, change: Callable[[Case], Case]) -> Waters:
        """Return the stage's water with its case changed, in the stages that it recalls too."""
        return remade(self.found.waters, change)

    def weigh(
        self,
        code: str,
        path: str,
        words: tuple[str, str, str],
        other: Waters,
        at: Point | None = None,
        least: Severity | None = "note",
    ) -> Iterator[Notice]:
        """Yield a notice that is as grave as its cause proves to be, with the `other` water.

        `words` are the cause, the other reading and the mend. It is a doubt if a factor would be
        lower and fail, a warning if one would be clearly lower, and otherwise the `least` grave.
        """
        cause, reading, mend = words
        try:
            name, was, factor, fails = self._most_lowered(other)
        except (InputError, SolverError):
            yield Notice(code, "doubt", path, f"{cause} {reading}, no factor was found. {mend}", at)
            return
        if fails or factor < _WORTH_A_WARNING * was:
            given = f", not {was:.3g}" * (was < inf)
            cause = f"{cause} {reading}, the factor of {name} would be {factor:.3g}{given}. {mend}"
            yield Notice(code, "doubt" if fails else "warning", path, cause, at)
        elif least is not None:
            same = f" {reading}, no factor would be clearly lower." * bool(self.found.outcomes)
            yield Notice(code, least, path, cause + same, at)

    def _most_lowered(self, other: Waters) -> tuple[str, float, float, bool]:
        """Return the name, the two factors and whether it fails, of what is lower and worst."""
        found = self.found
        if found.stability:  # the method that is nearest to failing speaks for the others
            quick = [m for m in found.stability if m != "limit-analysis"] or list(found.stability)
            method = min(quick, key=lambda m: margin_of([found.stability[m]]))
            other = replace(other, slope=_only(method, other.slope))
        supposed = self.assess(other)
        lowered = [(True, inf, "", inf, inf)]
        pairs: list[tuple[str, Any, Any]] = [
            (f"checks.{n}", r, found.checks[n]) for n, r in supposed.checks.items()
        ]
        pairs += [(f"'{m}'", r, found.stability[m]) for m, r in supposed.stability.items()]
        for name, new, old in pairs:
            factor, was = new.factor_of_safety, old.factor_of_safety
            if factor is not None and factor < _LOWER * (was := inf if was is None else was):
                lowered.append((factor >= limit_of(new), factor / was, name, was, factor))
        holds, _, name, was, factor = min(lowered)
        return name, was, factor, not holds


def _only(method: str, water: Water) -> Water:
    case = with_stability(water.state.case, methods=(method,), newmark=None)
    return replace(water, state=replace(water.state, case=case))


def remade(waters: Waters, change: Callable[[Case], Case]) -> Waters:
    def again(water: Water) -> Water:
        return replace(
            water,
            state=replace(water.state, case=change(water.state.case)),
            before=water.before and again(water.before),
            began_as=water.began_as and again(water.began_as),
        )

    held = waters.held and again(waters.held)
    return Waters(again(waters.slope), again(waters.checks), held, waters.past)


def with_stability(case: Case, **keys: Any) -> Case:
    stability = case.stability and case.stability.model_copy(update=keys)
    return case.model_copy(update={"stability": stability})


def with_materials(case: Case, keys: Mapping[str, Mapping[str, Any]]) -> Case:
    """Return a case with new values of the `keys` of some materials, by name."""
    materials = {
        n: m.model_copy(update=keys[n]) if n in keys else m for n, m in case.materials.items()
    }
    return case.model_copy(update={"materials": materials})


def with_support(case: Case, name: str, **keys: Any) -> Case:
    """Return a case with new values of one support's `keys`, if it has that support."""
    supports = {n: s.model_copy(update=keys) if n == name else s for n, s in case.supports.items()}
    return case.model_copy(update={"supports": supports})
