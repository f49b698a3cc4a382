"""The summary of a run (`results.json`): plain lists, dicts, text and finite numbers."""

from __future__ import annotations

import json
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from seepflow.output.tables.quantities import is_overdesign
from seepflow.stability.bounds.results import BoundsResult

if TYPE_CHECKING:
    from seepflow.analysis.results import Analysis, Comparison, Moment, StageResult
    from seepflow.checks.results import CheckResult
    from seepflow.notices import Notice
    from seepflow.seepage.results import SeepageResult
    from seepflow.stability.results import SlopeResult, SupportForce

FORMAT = 1


def summarise(analysis: Analysis) -> dict[str, Any]:
    """Return the summary. A block is absent where its analysis did not run."""
    case = analysis.case
    return {
        "format": FORMAT,
        "title": case.title,
        "units": case.units,
        "time_unit": case.time_unit,
        "analysis": case.analysis,
        "verdict": analysis.verdict,
        "notices": [notice_block(notice) for notice in analysis.notices],
        "warnings": list(analysis.warnings),
        "stages": [_stage(stage) for stage in analysis.stages],
        **({"observations": observation_block(analysis.observations)} if case.observations else {}),
        "timings": {name: round(float(t), 4) for name, t in analysis.timings.items()},
    }


def observation_block(compared: dict[str, Comparison]) -> dict[str, Any]:
    return {name: _given(observed=c.observed, computed=c.computed) for name, c in compared.items()}


def notice_block(notice: Notice) -> dict[str, Any]:
    block = {key: getattr(notice, key) for key in ("code", "severity", "path", "text")}
    block |= {"stages": list(notice.stages)} | _given(at=notice.at)
    return block | ({} if notice.accepted is None else {"accepted": notice.accepted})


def to_json(summary: dict[str, Any]) -> str:
    """Return strict JSON, in ASCII so that no console's code page can spoil it."""
    return _indented(summary, "") + "\n"


def _indented(value: Any, margin: str) -> str:
    """Indent as `json.dumps` does, but keep a point or a line of points on one line."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        rows = [f"{inner}{json.dumps(str(k))}: {_indented(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{margin}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return "[\n" + ",\n".join(inner + _indented(v, inner) for v in value) + f"\n{margin}]"
    return json.dumps(value, allow_nan=False)


def _stage(stage: StageResult) -> dict[str, Any]:
    block = {"name": stage.name} | _given(time=stage.time, depth=stage.depth)
    block |= {"verdict": stage.verdict, "response": stage.response, "drained": list(stage.drained)}
    block |= _results(stage, stage)
    if stage.history:
        block["history"] = [{"time": _plain(m.time)} | _results(stage, m) for m in stage.history]
    if stage.least:
        block["least"] = {
            name: {"factor_of_safety": _plain(least.factor_of_safety), "time": _plain(least.time)}
            for name, least in stage.least.items()
        }
    if stage.cross_checks:
        block["cross_checks"] = {
            kind: {"description": each.description}
            | _given(value=each.value, limit=each.limit, time=each.time, shape=each.shape)
            | ({"overdesign": True} if each.overdesign else {})
            for kind, each in stage.cross_checks.items()
        }
    return block


def _results(stage: StageResult, moment: StageResult | Moment) -> dict[str, Any]:
    block: dict[str, Any] = {}
    if moment.seepage is not None:
        block["seepage"] = _seepage(moment.seepage)
        block["seepage"] |= _given(pumped=stage.pumped(moment.seepage.flows))
    if moment.profiles:
        block["profiles"] = {name: _given(**vars(each)) for name, each in moment.profiles.items()}
    for key in ("settlements", "consolidation"):
        block |= {key: _given(**getattr(moment, key))} if getattr(moment, key) else {}
    if moment.checks:
        block["checks"] = {
            name: _status(check) | _check(check) | _overdesign(check, stage)
            for name, check in moment.checks.items()
        }
    if moment.stability:
        block["stability"] = {
            name: _status(slope) | _slope(slope) | _overdesign(slope, stage)
            for name, slope in moment.stability.items()
        }
    return block


def _seepage(seepage: SeepageResult) -> dict[str, Any]:
    figures = ("inflow", "outflow", "balance_error", "flow_error", "head_error")
    block: dict[str, Any] = {"nodes": seepage.nodes, "iterations": int(seepage.iterations)}
    block |= {name: _plain(getattr(seepage, name)) for name in figures}
    block["flows"] = {name: _plain(flow) for name, flow in seepage.flows.items()}
    block["exit_points"] = {name: _plain(point) for name, point in seepage.exit_points.items()}
    block["probes"] = {
        name: {
            key: _plain(value)
            for key, value in vars(reading).items()
            if key != "excess" or value is not None
        }
        for name, reading in seepage.probes.items()
    }
    if seepage.walls:
        block["walls"] = {name: _given(**vars(wall)) for name, wall in seepage.walls.items()}
    if seepage.well_heads:
        block["well_heads"] = {name: _plain(head) for name, head in seepage.well_heads.items()}
    block["phreatic"] = [_plain(line) for line in seepage.phreatic]
    return block


def _status(outcome: CheckResult | SlopeResult) -> dict[str, Any]:
    reason = outcome.reason
    return {"status": outcome.status} | ({} if reason is None else {"reason": reason})


def _overdesign(outcome: CheckResult | SlopeResult, stage: StageResult) -> dict[str, bool]:
    return {"overdesign": True} if is_overdesign(outcome, stage.state.case) else {}


def _check(check: CheckResult) -> dict[str, Any]:
    return {
        "value": _plain(check.value),
        "factor_of_safety": _plain(check.factor_of_safety),
        "passed": _verdict(check.passed),
        "at": _plain(check.at),
    } | _given(velocity=check.velocity, required_thickness=check.required_thickness)


def _bounds(bounds: BoundsResult) -> dict[str, Any]:
    block = {key: _plain(getattr(bounds, key)) for key in ("lower", "upper", "factor_of_safety")}
    block |= {"passed": _verdict(bounds.passed), "elements": bounds.elements}
    return block | _given(time=bounds.time)


def _slope(slope: SlopeResult) -> dict[str, Any]:
    if isinstance(slope, BoundsResult):
        return _bounds(slope)
    block = {
        "factor_of_safety": _plain(slope.factor_of_safety),
        "passed": _verdict(slope.passed),
        "surface": _plain(slope.surface),
        "direction": slope.direction,
    }
    block |= _given(center=slope.center, radius=slope.radius, **{"lambda": slope.lambda_})
    block |= _given(correction=slope.correction)
    if slope.drawdown_factors is not None:
        block["drawdown_factors"] = [_plain(factor) for factor in slope.drawdown_factors]
    block["surfaces_tried"] = int(slope.surfaces_tried)
    block["surfaces_unsolved"] = int(slope.surfaces_unsolved)
    if slope.supports:
        block["supports"] = {name: _support(rows) for name, rows in slope.supports.items()}
    if slope.yield_coefficient is not None or slope.displacement is not None:
        block["yield_coefficient"] = _plain(slope.yield_coefficient)
        block["displacement"] = _plain(slope.displacement)
    return block


def _support(rows: tuple[SupportForce, ...]) -> object:
    blocks = [{"force": _plain(r.force), "governs": r.governs, "at": _plain(r.at)} for r in rows]
    return blocks if rows[0].repeated else blocks[0]


def _given(**values: Any) -> dict[str, Any]:
    return {name: _plain(value) for name, value in values.items() if value is not None}


def _verdict(passed: bool | None) -> bool | None:
    return None if passed is None else bool(passed)


def _plain(value: Any) -> Any:
    """Return a number or an array of them as Python's own, with None for what is not finite."""
    if value is None:
        return None
    if isinstance(value, int | float):
        return float(value) + 0.0 if math.isfinite(value) else None  # + 0.0 turns -0.0 into 0.0
    array = np.asarray(value, dtype=float) + 0.0
    if np.isfinite(array).all():
        return array.tolist()
    return [_plain(part) for part in array] if array.ndim else None
