"""The names of the files in a results folder. None is made from a name that a user chose."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from seepflow.analysis.results import StageResult

SAVED_RESULT = "results.seepflow"
PARTIAL = "partial"  # the folder for what a failed run reached


def stem(stage: StageResult) -> str:
    return f"stage-{stage.state.index:02d}"
