"""The verdict and the notices of a run, in words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from seepflow.analysis.results import RUN_STOPPED
from seepflow.output.tables.findings import findings

if TYPE_CHECKING:
    from seepflow.analysis.results import Analysis, StageResult

WORDS = {"passes": "passes", "fails": "FAILS", "incomplete": "INCOMPLETE", None: ""}
_SWITCHED_OFF = ("not-cross-checked", "stability.cross_check")


def headline(analysis: Analysis) -> str:
    """Return the verdict on the whole case, with its grounds."""
    found = [finding for stage in analysis.stages for finding in findings(stage)]
    failing = [finding for finding in found if finding.fails]
    free = _names(f.name for f in found if f.factor is not None and f.result.required is None)
    fails = ""
    if failing:
        which = f" The first stage that fails is '{failing[0].stage.name}'."
        fails = f"Fails: {_names(f.name for f in failing)}.{which * (len(analysis.stages) > 1)}"
    if any(notice.code == RUN_STOPPED for notice in analysis.notices):
        return f"Incomplete: the run stopped early. {fails}".strip()
    if analysis.verdict == "fails":
        return fails
    standing = _names(notice.code for notice in analysis.notices if notice.stands)
    if analysis.verdict == "incomplete":
        missed = [
            f for f in found if f.result.required and f.verdict in ("NOT EVALUATED", "undecided")
        ]
        grounds = [
            f"{name} is required, and is "
            f"{'undecided' if f.verdict == 'undecided' else 'not evaluated'} in stage "
            f"'{f.stage.name}'"
            for name, f in {f.name: f for f in reversed(missed)}.items()
        ]
        grounds += [f"doubts stand ({standing}); mend or accept each"] * bool(standing)
        return f"Incomplete: {'; '.join(grounds) or 'it has not been examined for doubts'}."
    if analysis.verdict == "passes":
        accepted = _names(notice.code for notice in analysis.notices if notice.accepted)
        words = "Passes: every required factor of safety is met."
        words += f" None was required of {free}." * bool(free)
        if any((notice.code, notice.path) == _SWITCHED_OFF for notice in analysis.notices):
            words += " The slope was not cross-checked for other mechanisms."
        return words + f" Doubts accepted: {accepted}." * bool(accepted)
    if free:
        return f"No verdict: nothing fails, but no required factor was given for {free}."
    return "No verdict: no factor of safety was computed."


def response_text(stage: StageResult) -> str:
    """Return how a stage's soils respond, and which of them drain."""
    if stage.response == "transient":
        return "Response: transient. Each soil drains at the rate that its k and storage give."
    held = [zone.material for zone in stage.section.zones if zone.material not in stage.drained]
    words = f"Response: {stage.response}."
    if held or stage.response != "drained":
        words += f" Drained: {_names(stage.drained) or 'no soil'}."
        words += f" Undrained: {_names(held) or 'no soil'}."
    return words


def _names(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))
