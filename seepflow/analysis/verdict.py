"""Gather a run's notices by cause, and give each stage and the whole run its verdict.

A verdict is "fails" if anything fails; else "incomplete" if anything required is not evaluated, or
a doubt stands; else "passes". With nothing required and nothing failing, there is none.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from seepflow.analysis.acceptance import acceptance_notices, with_acceptance
from seepflow.analysis.results import RUN_STOPPED, Analysis, Least, Moment, StageResult, Verdict
from seepflow.notices import Notice

if TYPE_CHECKING:
    from seepflow.checks.results import CheckResult
    from seepflow.stability.results import SlopeResult

    Outcome: TypeAlias = CheckResult | SlopeResult

_RANK = {"error": 0, "doubt": 1, "warning": 3, "note": 4}
_ACCEPTED_RANK = 2


def limit_of(result: Outcome) -> float:
    """Return the factor under which a check or a method fails."""
    return max(1.0, result.required or 0.0)


def margin_of(results: Iterable[Outcome]) -> float:
    """Return the least ratio of a factor to its limit; infinity if there is no factor."""
    ratios = [r.factor_of_safety / limit_of(r) for r in results if r.factor_of_safety is not None]
    return min(ratios, default=float("inf"))


def outcomes_of(stage: StageResult) -> Iterator[Outcome]:
    """Yield each check and method at every time of a stage that is kept."""
    moments: list[StageResult | Moment | Least] = [stage, *stage.history, *stage.least.values()]
    for moment in moments:
        yield from moment.checks.values()
        yield from moment.stability.values()


def judged(
    analysis: Analysis, said: Sequence[Sequence[Notice]], planned: int, examined: bool = True
) -> Analysis:
    """Return the analysis with its verdicts, and with the notices `said` in each stage.

    Its own notices concern every stage, of which `planned` were to be run. One that has not been
    `examined` for doubts cannot pass.
    """
    stages, each = [], []
    for stage, own in zip(analysis.stages, said, strict=True):
        each.append([with_acceptance(n, stage.state.accept) for n in (*analysis.notices, *own)])
        doubted = not examined or any(notice.stands for notice in each[-1])
        stages.append(replace(stage, verdict=_of_stage(stage, doubted), doubted=doubted))
    notices = _by_cause(stages, each, planned) if stages else list(analysis.notices)
    keys = list(dict.fromkeys(key for stage in stages for key in stage.state.accept))
    notices += list(acceptance_notices(keys, notices)) if examined else []
    notices.sort(key=lambda n: _RANK[n.severity] if n.accepted is None else _ACCEPTED_RANK)
    verdicts = {stage.verdict for stage in stages}
    asked = verdicts != {None} or any(
        check.required_factor for check in analysis.case.checks.values()
    )
    stopped = len(stages) < planned or any(notice.code == RUN_STOPPED for notice in notices)
    verdict: Verdict = "passes" if "passes" in verdicts else None
    if "fails" in verdicts:
        verdict = "fails"
    elif stopped or "incomplete" in verdicts or (asked and any(n.stands for n in notices)):
        verdict = "incomplete"
    return replace(analysis, stages=tuple(stages), notices=tuple(notices), verdict=verdict)


def _of_stage(stage: StageResult, doubted: bool) -> Verdict:
    outcomes, ends = list(outcomes_of(stage)), stage.checks | stage.stability
    if any(outcome.passed is False for outcome in outcomes) or any(
        least.factor_of_safety < limit_of(ends[name]) and not (least.checks or least.stability)
        for name, least in stage.least.items()  # an earlier format kept only the factor
    ):
        return "fails"
    required = [outcome for outcome in outcomes if outcome.required is not None]
    if not required:
        return None
    settled = all(each.passed or each.status == "nothing-drives" for each in required)
    return "passes" if settled and not doubted else "incomplete"


def _by_cause(
    stages: Sequence[StageResult], said: Sequence[Sequence[Notice]], planned: int
) -> list[Notice]:
    """Say once what several stages say, in the words of the stage that is nearest to failing."""
    groups: dict[tuple[object, ...], list[tuple[StageResult, Notice]]] = {}
    for stage, notices in zip(stages, said, strict=True):
        seen: Counter[tuple[object, ...]] = Counter()  # one stage may give a cause in two places
        for notice in dict.fromkeys(notices):
            kind = (notice.code, notice.path, notice.severity, notice.accepted)
            seen[kind] += 1
            groups.setdefault((*kind, seen[kind]), []).append((stage, notice))
    margins = {stage: margin_of(outcomes_of(stage)) for stage in stages}
    merged = []
    for members in groups.values():
        worst, notice = min(members, key=lambda member: margins[member[0]])
        if len({each.cause for _, each in members}) > 1:
            notice = replace(notice, cause=f"{notice.cause} The figures are for '{worst.name}'.")
        names = tuple(stage.name for stage, _ in members)
        methods = tuple(dict.fromkeys(method for _, each in members for method in each.methods))
        merged.append(
            replace(notice, stages=names, every_stage=len(names) == planned, methods=methods)
        )
    return merged
