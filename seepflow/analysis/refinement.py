"""Refine the mesh where a factor is within its error of what is required."""

from collections.abc import Iterator
from dataclasses import replace

from seepflow.analysis.assessing import Assessment, Assessor, Waters, waters_of, with_assessment
from seepflow.analysis.preparing import steady_to
from seepflow.analysis.results import StageResult
from seepflow.analysis.verdict import limit_of
from seepflow.checks import CheckResult
from seepflow.errors import SolverError
from seepflow.notices import Notice, doubt

#: How many times the mesh's relative error a factor's may be. A gradient is a small difference.
_MAGNIFIED = {"exit-gradient": 10.0, "heave": 5.0, "uplift": 2.0, "settlement": 2.0}
_LEAST_ERROR = 1e-5
_FINER = (4, 16)  # times the mesh's tolerance, in turn


def refine_near_required(
    stage: StageResult, times: list[Assessment], earlier: Waters | None, assess: Assessor
) -> tuple[StageResult, list[Assessment], list[Notice]]:
    """Return the stage and its assessments, on a finer mesh if need be, and the doubts left."""
    if stage.seepage is None:
        return stage, times, []
    solutions = [stage.seepage, *(moment.seepage for moment in stage.history)]
    if stage.history:  # its flows waver, but its factors follow the heads; and refining is slow
        error = max(each.head_error for each in solutions)
        # A mesh that has not been refined to the tolerance is coarsest where a check reads it.
        most = 3.0 if error <= stage.state.case.mesh.tolerance else 10.0
        close = {path: gap for each in reversed(times) for path, gap in _close(each, error, most)}
        return stage, times, list(_doubts(close, "Give a smaller mesh.tolerance, or a finer mesh."))
    found, mesh = times[0], stage.state.case.mesh
    close = dict(_close(found, max(stage.seepage.flow_error, stage.seepage.head_error)))
    is_fixed, finer, field = mesh.size is not None or mesh.file is not None, found, None
    for times_finer in _FINER if close else ():
        try:
            field = steady_to(
                mesh.tolerance / times_finer, stage.state, stage.section, times_finer**-0.5
            ).result
        except SolverError:
            break
        coarser, finer = finer, assess(waters_of(stage.section, stage.state, field.field, earlier))
        close = dict(_still_close(close, found if is_fixed else coarser, finer, is_fixed))
        if not close or is_fixed:
            break
    if is_fixed:
        return (
            stage,
            times,
            list(_doubts(close, "Let the mesh refine itself, or give a finer one.")),
        )
    if field is not None:
        stage, times = with_assessment(replace(stage, seepage=field), finer), [finer]
    return (
        stage,
        times,
        list(_doubts(close, "A finer mesh does not settle it. Give the design some margin.")),
    )


def _by_path(found: Assessment) -> dict[str, tuple[float, float, str]]:
    """Return the factor, limit and kind of all that is required, and that the seepage bears on."""
    seeping = any(line is None for line in found.waters.slope.lines)
    paths = [
        *(f"checks.{name}" for name in found.checks),
        *(f"stability {m}" for m in found.stability),
    ]
    return {
        path: (
            each.factor_of_safety,
            limit_of(each),
            each.type if isinstance(each, CheckResult) else "slope",
        )
        for path, each in zip(paths, found.outcomes, strict=True)
        if each.required
        and each.factor_of_safety is not None
        and (seeping or isinstance(each, CheckResult))
    }


def _close(
    found: Assessment, error: float, most: float = 10.0
) -> Iterator[tuple[str, tuple[float, float]]]:
    for path, (factor, limit, kind) in _by_path(found).items():
        gap = factor * max(min(_MAGNIFIED.get(kind, 1.0), most) * error, _LEAST_ERROR)
        if abs(factor - limit) <= gap:
            yield path, (factor, gap)


def _still_close(
    close: dict[str, tuple[float, float]], coarser: Assessment, finer: Assessment, is_fixed: bool
) -> Iterator[tuple[str, tuple[float, float]]]:
    """The finer factor's error is no more than its change. A fixed mesh keeps its own factor."""
    before = _by_path(coarser)
    for path, (factor, limit, _) in _by_path(finer).items():
        if path in close and path in before:
            gap = max(abs(factor - before[path][0]), _LEAST_ERROR * factor)
            kept = before[path][0] if is_fixed else factor
            if abs(kept - limit) <= gap * (1.25 if is_fixed else 1.0):
                yield path, (kept, gap)


def _doubts(close: dict[str, tuple[float, float]], mend: str) -> Iterator[Notice]:
    for key, (factor, gap) in close.items():
        path, method = key.split(" ") if key.startswith("stability ") else (key, "")
        cause = (
            f"its factor, {factor:.4f}, is within the mesh's error, ±{gap:.2g}, of what is "
            f"required. {mend}"
        )
        yield replace(doubt("within-error", path, cause), methods=(method,) * bool(method))
