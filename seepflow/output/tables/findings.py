"""Find where each check and each method is at its worst, over all stages and times."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, TypeVar

from seepflow.checks.results import CheckResult
from seepflow.output.tables import digits
from seepflow.output.tables.quantities import OVERDESIGN, is_overdesign, method_name
from seepflow.output.tables.table import Number

if TYPE_CHECKING:
    from seepflow.analysis.results import Analysis, Moment, StageResult
    from seepflow.stability.results import SlopeResult

_Stage = TypeVar("_Stage", bound="StageResult")


@dataclass(frozen=True, eq=False)
class Finding:
    """A check or method at its worst in one stage.

    `stage` holds the results of that time, with no seepage field unless it is a reported one.
    `reported` holds those of the worst time that is.
    """

    key: str
    stage: StageResult
    result: CheckResult | SlopeResult
    factor: float | None
    time: float | None
    reported: StageResult

    @property
    def name(self) -> str:
        return self.key if isinstance(self.result, CheckResult) else method_name(self.key)

    @property
    def kind(self) -> str:
        result = self.result
        if not isinstance(result, CheckResult):
            return "slope"
        return "hydraulic heave" if result.type == "heave" else result.type.replace("-", " ")

    @property
    def is_overdesign(self) -> bool:
        return is_overdesign(self.result, self.stage.state.case)

    @property
    def symbol(self) -> str:
        """What heads its factor in a table."""
        return OVERDESIGN if self.is_overdesign else "F"

    @property
    def margin(self) -> float:
        """The factor over what it must reach; under 1 it fails."""
        limit = max(1.0, self.result.required or 0.0)
        return float("inf") if self.factor is None else self.factor / limit

    @property
    def fails(self) -> bool:
        return self.result.passed is False or (
            self.margin < 1 and self.factor != self.result.factor_of_safety
        )

    @property
    def number(self) -> Number:
        return Number(self.factor, digits.factor(self.factor, self.result.required), self.fails)

    @property
    def verdict(self) -> str:
        if self.factor is None or (self.result.required and self.result.passed is None):
            return {
                "evaluated": "undecided",
                "nothing-drives": "nothing drives",
                "not-evaluated": "NOT EVALUATED",
            }[self.result.status]
        if self.fails:
            return "FAILS"
        if self.result.required is None:
            return "no requirement"
        return "in doubt" if self.stage.doubted else "passes"


def at_moment(stage: _Stage, moment: Moment) -> _Stage:
    """Return a transient stage as it stood at one of its reported times."""
    results = {part.name: getattr(moment, part.name) for part in fields(moment)}
    results["section"] = moment.section or stage.section
    return replace(stage, **results, state=stage.state.at(moment.time), history=(), least={})


def findings(stage: StageResult) -> Iterator[Finding]:
    for block in ("checks", "stability"):
        for key in getattr(stage, block):
            moments = [m for m in stage.history if key in getattr(m, block)]  # bounds may have none
            worst = min(moments, key=lambda m: _severity(getattr(m, block)[key]), default=None)
            then = reported = stage if worst is None else at_moment(stage, worst)
            result = getattr(then, block)[key]
            factor, time = result.factor_of_safety, then.time
            least = (
                stage.least.get(key) if block == "stability" or key not in stage.stability else None
            )
            if least is not None and (
                factor is None or least.factor_of_safety < factor or not moments
            ):
                factor, time = least.factor_of_safety, least.time
                if key in getattr(least, block):
                    then = replace(
                        then,
                        time=time,
                        state=stage.state.at(time),
                        section=least.section or stage.section,
                        seepage=None,
                        checks=least.checks,
                        stability=least.stability,
                        settlements=least.settlements,
                        consolidation=least.consolidation,
                    )
                    result = getattr(then, block)[key]
            yield Finding(key, then, result, factor, time, reported)


def by_check(analysis: Analysis) -> list[list[Finding]]:
    """Return, for each check and then each method, its findings stage by stage.

    Stages that require different factors are different design situations, and are kept apart.
    """
    found: dict[tuple[bool, str, float | None], list[Finding]] = {}
    for stage in analysis.stages:
        for finding in findings(stage):
            situation = finding.kind == "slope", finding.key, finding.result.required
            found.setdefault(situation, []).append(finding)
    return [found[key] for key in sorted(found, key=lambda key: key[0])]


def governing(stages: list[Finding]) -> Finding:
    """Return the worst failure; else a finding not evaluated; else the nearest to failing."""
    return min(
        stages,
        key=lambda f: (
            not f.fails,
            not (f.result.required and f.verdict == "NOT EVALUATED"),
            f.margin,
            _severity(f.result),
        ),
    )


def weakest_slope(stage: StageResult) -> StageResult:
    """Return a transient stage at the reported time of its least factor; any other as it is."""
    slopes = [finding for finding in findings(stage) if finding.kind == "slope"]
    return governing(slopes).reported if slopes else stage


def _severity(result: CheckResult | SlopeResult) -> tuple[float, float]:
    """Order by factor; among results with none, such as forces, the largest value is the worst."""
    factor = float("inf") if result.factor_of_safety is None else result.factor_of_safety
    return factor, -abs(result.value) if isinstance(result, CheckResult) else 0.0
