"""The general searches that run in every stage, beside the checks and methods that were asked for.

A factor that they find is a doubt if it is under what is required, and a warning if it is more
than 5% under the factor that is reported.
"""

from collections.abc import Mapping
from dataclasses import replace

from seepflow.analysis.assessing import Assessment, Assessor
from seepflow.analysis.cross_checks import hydraulic
from seepflow.analysis.results import StageResult
from seepflow.notices import Notice

__all__ = ["run_cross_checks"]


def run_cross_checks(
    stage: StageResult, found: Mapping[float | None, Assessment], assess: Assessor
) -> tuple[StageResult, list[Notice]]:
    """Return the stage with its cross-checks, and their notices.

    `found` has the assessment at each time of a transient stage, or else at the one time None.
    """
    results, notices = hydraulic.cross_check(found)
    if stage.state.case.stability is not None:
        from seepflow.analysis.cross_checks import mechanical  # which loads the compiled kernels

        with assess.clock.running():
            slides, more = mechanical.cross_check(found, assess.threads)
        results, notices = results | slides, notices + more
    return replace(stage, cross_checks=results), notices
