"""Tables that run over all the stages of a result, or over the times of a transient stage."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from seepflow.checks.results import CheckResult
from seepflow.model.state import value_at
from seepflow.output.tables import digits
from seepflow.output.tables.findings import Finding, by_check, findings, governing
from seepflow.output.tables.inputs import unit_of as input_unit
from seepflow.output.tables.quantities import (
    FACTOR,
    OVERDESIGN,
    Precision,
    factor_of,
    position,
    pumped_in,
    pumping,
    quantities,
    rounded,
    unit_of,
    with_unit,
)
from seepflow.output.tables.table import Cell, Number, Table
from seepflow.output.tables.verdicts import WORDS

if TYPE_CHECKING:
    from seepflow.analysis.results import Analysis, Moment, StageResult

_MOST_FACTORS = 4  # side by side in a terminal


def given(value: float | None) -> Number | None:
    return None if value is None else Number(value, digits.as_given(value))


def when(time: float | None) -> Number | None:
    return None if time is None else Number(time, f"{time:.4g}" if time < 1e4 else f"{time:.0f}")


def error(value: float) -> Number:
    return Number(value, digits.percent(value))


def overview(analysis: Analysis) -> Table:
    """Return the short table: each stage's flow and factors, and its verdict.

    A transient stage has a row for each time at which a factor is least, and one for its end.
    """
    stages, units = analysis.stages, analysis.case.unit_names
    if (
        len(stages) == 1
        or len({k for s in stages for k in (*s.checks, *s.stability)}) > _MOST_FACTORS
    ):
        return _overview_by_result(analysis)
    pumps, rows = any(s.seepage and s.pumped({}) is not None for s in stages), []
    rapid = any(stage.response != "drained" for stage in stages)
    for stage in stages:
        for first, (then, flows) in enumerate(_telling_times(stage)):
            row: dict[str, Cell] = {"Stage": stage.name, "Response": stage.response * rapid}
            row[f"Time [{units.time}]"] = when(then.time)
            if stage.seepage is not None:
                shown = Precision.of(then.seepage or stage.seepage, stage.state.case)
                if flows and pumps:
                    pumped = pumping(then.pumped(flows) or 0.0, shown, stage.state.case)
                    row[pumped.heading] = pumped.number
                elif flows:
                    row[f"Flow [{units.flow}]"] = shown.of_flow(_main_flow(then, flows))
                row["Error"] = error(then.seepage.flow_error) if then.seepage else None
            row |= {f"{f.symbol} {f.name}": f.number for f in findings(then) if f.kind != "force"}
            row |= {
                q.heading: q.number
                for q in quantities(then, stage.state.case)
                if q.kind in ("Upper bound", "Displacement", "Settlement")
            }
            rows.append(row | {"Verdict": "" if first else WORDS[stage.verdict]})
    note = "A transient stage has a row for each time at which a factor is least, and for its end."
    last = [key for row in rows for key in row if key.startswith(("Settlement", "Verdict"))]
    return Table.of("", rows, note * any(stage.least for stage in stages), last=last)


def _telling_times(stage: StageResult) -> list[tuple[StageResult, dict[str, float]]]:
    """Return a stage and its flows at the time of each least factor, and at its end."""
    times = {stage.time or 0.0: replace(stage, history=(), least={})}
    if stage.least:
        times |= {f.stage.time or 0.0: f.stage for f in findings(stage) if f.factor is not None}
    between = {least.time: least.flows for least in stage.least.values()}
    return [
        (then, then.seepage.flows if then.seepage else between.get(time, {}))
        for time, then in sorted(times.items())
    ]


def _main_flow(stage: StageResult, flows: dict[str, float]) -> float:
    if stage.seepage is not None:
        return max(stage.seepage.inflow, stage.seepage.outflow)
    own = [flow for name, flow in flows.items() if name not in stage.state.case.sections]
    return max(sum(max(sign * flow, 0.0) for flow in own) for sign in (1, -1))


def _overview_by_result(analysis: Analysis) -> Table:
    rows: list[dict[str, Cell]] = []
    for stage in analysis.stages:
        lines: list[tuple[str, Cell, str, float | None]] = [
            (quantity.heading, quantity.number, "", stage.time)
            for quantity in quantities(stage, analysis.case)
            if quantity.path.startswith(("seepage.", "settlements.", "consolidation."))
            and not quantity.path.endswith(("inflow", "outflow", ".pressure"))
            and (quantity.kind != "Drawdown" or stage.state.index)
        ]
        if stage.seepage is not None:
            lines += [(q.heading, q.number, "", stage.time) for q in pumped_in(stage, stage)]
            lines.append(
                ("Estimated error of flows", error(stage.seepage.flow_error), "", stage.time)
            )
        for f in findings(stage):  # each with the values of the time at which it is worst
            own = f"{'stability' if f.kind == 'slope' else 'checks'}.{f.key}"
            lines += [
                (quantity.heading, quantity.number, "", f.stage.time)
                for quantity in quantities(f.stage, analysis.case)
                if quantity.path.rpartition(".")[0] == own and quantity.kind != FACTOR
            ]
            if f.kind != "force" or f.result.required:
                heading = f"{f.symbol}, {f.name}" + " (least)" * bool(stage.least)
                lines.append((heading, f.number, _verdict(f), f.time))
        if len(analysis.stages) > 1:
            lines += [("Verdict", "", WORDS[stage.verdict], None)] * (stage.verdict is not None)
        name, unit = stage.name if len(analysis.stages) > 1 else None, analysis.case.unit_names.time
        rows += [
            {
                "Stage": name,
                f"Time [{unit}]": when(time) or "",
                "Result": result,
                "Value": value,
                "Verdict": word,
            }
            for result, value, word, time in lines
        ]
    return Table.of("", rows)


def _verdict(finding: Finding) -> str:
    return finding.verdict if finding.fails or finding.result.required else ""


def verdict_table(analysis: Analysis) -> Table:
    rows: list[dict[str, Cell]] = []
    for stages in by_check(analysis):
        worst = governing(stages)
        if worst.kind != "force" or worst.result.required:
            rows.append(
                {
                    "Check": worst.name,
                    "Kind": worst.kind,
                    _heading(worst): worst.number,
                    "Required": given(worst.result.required) or Number(None, digits.NONE),
                    "Verdict": worst.verdict,
                    "Stage": worst.stage.name,
                    f"Time [{analysis.case.unit_names.time}]": when(worst.time),
                }
            )
    return Table.of(
        "", rows, last=("Required", "Verdict", "Stage", f"Time [{analysis.case.unit_names.time}]")
    )


def _heading(finding: Finding) -> str:
    return OVERDESIGN if finding.is_overdesign else FACTOR


def governing_table(analysis: Analysis) -> Table:
    units, rows = analysis.case.unit_names, []
    for stages in by_check(analysis):
        worst, failing = governing(stages), [f for f in stages if f.fails]
        row: dict[str, Cell] = {
            "Check": worst.name,
            "Governing stage": worst.stage.name,
            f"Time [{units.time}]": when(worst.time),
            _heading(worst): worst.number,
            f"Where [{units.length}]": _where(worst),
            "First stage that fails": failing[0].stage.name if failing else None,
            "Stages that fail": f"{len(failing)} of {len(stages)}",
        }
        rows.append(row)
    return Table.of(
        "", rows, last=(f"Where [{units.length}]", "First stage that fails", "Stages that fail")
    )


def _where(finding: Finding) -> str | None:
    result, size = finding.result, finding.stage.section.size
    if isinstance(result, CheckResult):
        return position(result.at, size) if result.terms else None
    if not len(ends := result.extent):
        return None
    return f"{position(ends[0], size)} to {position(ends[-1], size)}"


def stages_table(analysis: Analysis) -> Table:
    """Return every single number of every stage, a row a stage."""
    units, rows = analysis.case.unit_names, []
    for stage in analysis.stages:
        row = _place(stage) | {f"Time [{units.time}]": when(stage.time)} | _numbers(stage, stage)
        for finding in findings(stage) if stage.least else ():
            if finding.kind != "force":
                row[f"Least F, {finding.name}"] = finding.number
                row[f"Time of least F, {finding.name} [{units.time}]"] = when(finding.time)
        rows.append(row | {"Response": stage.response, "Verdict": stage.verdict})
    return Table.of("Results at the end of each stage", rows, last=("Response", "Verdict"))


def history_table(stages: Iterable[StageResult], *, named: bool = True) -> Table:
    """Return every single number at every reported time, a row a time."""
    rows, start = [], 0.0
    for stage in stages:
        unit = stage.state.case.unit_names.time
        for moment in stage.history:
            row: dict[str, Cell] = {"Stage": stage.name} if named else {}
            row[f"Time [{unit}]"] = when(moment.time)
            row[f"Time since the first stage [{unit}]"] = (
                when(start + moment.time) if named else None
            )
            for path, series in stage.state.series.items():
                level = value_at(series, moment.time)
                row[with_unit(path, input_unit(path, stage.state.case))] = Number(
                    level, f"{level:.6g}"
                )
            rows.append(row | _numbers(stage, moment))
        start += stage.time or 0.0
    return Table.of("Results at each reported time", rows)


def _place(stage: StageResult) -> dict[str, Cell]:
    return {
        "Stage": stage.name,
        f"Depth [{stage.state.case.unit_names.length}]": given(stage.depth),
    }


def _numbers(stage: StageResult, moment: StageResult | Moment) -> dict[str, Cell]:
    every = (*quantities(moment, stage.state.case), *pumped_in(stage, moment))
    return {q.heading: q.number for q in every}


def accuracy_table(analysis: Analysis) -> Table:
    rows: list[dict[str, Cell]] = []
    for stage in analysis.stages:
        if stage.seepage is None:
            continue
        solutions = [stage.seepage, *(moment.seepage for moment in stage.history)]
        rows.append(
            {
                "Stage": stage.name,
                "Nodes": Number(stage.seepage.nodes, f"{stage.seepage.nodes:,}"),
                "Iterations": Number(stage.seepage.iterations, str(stage.seepage.iterations)),
                "Error of flows": error(max(each.flow_error for each in solutions)),
                "Error of heads": error(max(each.head_error for each in solutions)),
                "Water balance": rounded(max(each.balance_error for each in solutions), 1),
            }
        )
    note = "A transient stage shows the largest errors of its reported times."
    return Table.of("", rows, note * any(stage.history for stage in analysis.stages))


def terms_table(stages: list[Finding]) -> Table:
    """Return the numbers in one check's formula, a row a stage."""
    rows = []
    for finding in stages:
        case, check = finding.stage.state.case, finding.result
        if not isinstance(check, CheckResult) or not check.terms:
            continue
        row: dict[str, Cell] = {"Stage": finding.stage.name}
        row[f"Time [{case.unit_names.time}]"] = when(finding.stage.time)
        row[f"At [{case.unit_names.length}]"] = position(check.at, finding.stage.section.size)
        for term in check.terms:
            row[with_unit(term.symbol, unit_of(case, term.unit))] = rounded(term.value)
        if finding.kind != "force":
            row |= {finding.symbol: factor_of(check), "Verdict": _verdict(finding)}
        rows.append(row)
    return Table.of("In every stage where it applies", rows, last=("F", OVERDESIGN, "Verdict"))
