"""Tables of one stage: its flows, probes, checks and slip surfaces."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from seepflow.checks.results import VALUES
from seepflow.output.tables import digits
from seepflow.output.tables.findings import Finding
from seepflow.output.tables.lines import face_names
from seepflow.output.tables.overview import given
from seepflow.output.tables.quantities import (
    OVERDESIGN,
    Precision,
    factor_of,
    is_overdesign,
    method_name,
    position,
    pumped_in,
    rounded,
    unit_of,
    value_of,
)
from seepflow.output.tables.table import Cell, Number, Table
from seepflow.stability.bounds.results import BoundsResult

if TYPE_CHECKING:
    from seepflow.analysis.results import StageResult
    from seepflow.checks.results import CheckResult
    from seepflow.model import Case
    from seepflow.seepage.results import SeepageResult
    from seepflow.stability.results import SlopeResult

_MOST_MINIMA = 5
_WALL_COLUMNS = 9
_LIMITS = {
    "tensile": "the bar",
    "pullout": "pull-out behind the surface",
    "plate": "the head, and the bond within the mass",
    "shear": "the pile's shear",
    "soil": "the soil above the surface, or the socket under it",
}


def stage_tables(stage: StageResult) -> list[Table]:
    tables = [_checks(stage), _slopes(stage)]
    if stage.seepage is not None:
        tables = [_flows(stage, stage.seepage), _probes(stage, stage.seepage), *tables]
    tables += [
        _settlements(stage),
        *(_wall(stage, n) for n in (stage.seepage.walls if stage.seepage else ())),
    ]
    return [table for table in tables if table.rows]


def _flows(stage: StageResult, seepage: SeepageResult) -> Table:
    case, shown, rows = stage.state.case, Precision.of(seepage, stage.state.case), []
    units = case.unit_names
    for name, flow in seepage.flows.items():
        kinds = ("drain", "well", "wick", "section")
        point, level = seepage.exit_points.get(name), seepage.well_heads.get(name)
        row: dict[str, Cell] = {
            "Flow through": name,
            "Kind": next((kind for kind in kinds if name in getattr(case, f"{kind}s")), "boundary"),
            f"Flow [{units.flow}]": shown.of_flow(flow),
            f"Exit point [{units.length}]": point and position(point, stage.section.size),
            f"Level in well [{units.length}]": None if level is None else shown.of_head(level),
        }
        rows.append(row)
    undrained = stage.state.drawdown == "b-bar"
    note = "Flows and velocities are those once the soil has drained; pressures are undrained."
    pumped = [f"To be pumped: {q.number.text} {q.unit}." for q in pumped_in(stage, stage)]
    return Table.of("", rows, " ".join(pumped + [note] * undrained))


def _probes(stage: StageResult, seepage: SeepageResult) -> Table:
    case, shown, rows = stage.state.case, Precision.of(seepage, stage.state.case), []
    units = case.unit_names
    for name, probe in seepage.probes.items():
        still = math.hypot(*probe.gradient) < 1e-8
        row: dict[str, Cell] = {
            "Probe": name,
            f"At [{units.length}]": position(case.probes[name], stage.section.size),
            f"Head [{units.length}]": shown.of_head(probe.head),
            f"Pore pressure [{units.pressure}]": shown.of_pressure(probe.pressure),
            f"Drawdown [{units.length}]": shown.of_head(probe.drawdown) if probe.drawdown else None,
            f"Excess [{units.pressure}]": shown.of_pressure(probe.excess) if probe.excess else None,
        }
        headings = ("∂h/∂x", "∂h/∂y", f"vx [{units.velocity}]", f"vy [{units.velocity}]")
        parts = [*_components(probe.gradient, still), *_components(probe.velocity, still)]
        rows.append(row | dict(zip(headings, parts, strict=True)))
    return Table.of("", rows)


def _settlements(stage: StageResult) -> Table:
    case, rows = stage.state.case, []
    for name, settled in stage.settlements.items() if stage.state.index else ():
        degree = stage.consolidation.get(name)
        row: dict[str, Cell] = {
            "Settlement at": name,
            f"x [{case.unit_names.length}]": given(case.settlements[name]),
            f"Settlement [{case.unit_names.length}]": Number(settled, digits.decimals(settled, 3)),
            "Degree of consolidation": None if degree is None else Number(degree, f"{degree:.0%}"),
        }
        rows.append(row)
    return Table.of("", rows)


def _wall(stage: StageResult, name: str) -> Table:
    """A few of the wall's points, across the page. Its CSV file has them all."""
    assert stage.seepage is not None
    wall, units = stage.seepage.walls[name], stage.state.case.unit_names
    net, shown = wall.left - wall.right, Precision.of(stage.seepage, stage.state.case)
    even = np.linspace(0, len(net) - 1, _WALL_COLUMNS).round().astype(int)
    even[np.abs(even[1:-1] - np.abs(net).argmax()).argmin() + 1] = np.abs(net).argmax()
    picked, (left, right) = np.unique(even), face_names(wall, stage.state.case)
    rows: list[list[Cell]] = [
        [f"{label} [{units.pressure}]", *(shown.of_pressure(v) for v in values[picked].tolist())]
        for label, values in ((left, wall.left), (right, wall.right), ("Net", net))
    ]
    places = [digits.decimals(y, 1) for y in wall.points[picked, 1].tolist()]
    note = f"The net force is {digits.figures(wall.net_force)} {units.force}."
    return Table(
        f"Water pressure on “{name}”", [f"Elevation [{units.length}]", *places], rows, note
    )


def _components(vector: tuple[float, float], still: bool) -> list[Number]:
    """A gradient at a point is good to a percent or two of its length, and no better."""
    least = math.inf if still else 0.01 * math.hypot(*vector)
    return [Number(part, digits.figures(part if abs(part) > least else 0.0, 2)) for part in vector]


def _checks(stage: StageResult) -> Table:
    case, rows = stage.state.case, []
    units = case.unit_names
    for name, check in stage.checks.items():
        value, unit = value_of(check), unit_of(case, VALUES[check.type][0])
        row: dict[str, Cell] = {
            "Check": name,
            "Value": value._replace(text=f"{value.text} {unit}".strip()) if check.terms else None,
            f"At [{units.length}]": position(check.at, stage.section.size) if check.terms else None,
            f"Exit velocity [{units.velocity}]": _if_any(check.velocity),
            f"Plug needed [{units.length}]": _if_any(check.required_thickness)
            if check.terms
            else None,
            OVERDESIGN if check.overdesign else "F": factor_of(check),
            "Required": given(check.required),
            "Verdict": _verdict(stage, check),
        }
        rows.append(row)
    return Table.of("", rows, last=("Required", "Verdict"))


def _slopes(stage: StageResult) -> Table:
    length, size, rows = stage.state.case.unit_names.length, stage.section.size, []
    for method, slope in stage.stability.items():
        bounds = slope if isinstance(slope, BoundsResult) else None
        searched, drawdown = slope.surfaces_tried > 1, slope.drawdown_factors
        row: dict[str, Cell] = {
            "Method": method_name(method),
            OVERDESIGN if is_overdesign(slope, stage.state.case) else "F": factor_of(slope),
            "Upper bound": Number(bounds.upper, digits.factor(bounds.upper)) if bounds else None,
            "Required": given(slope.required),
            "Verdict": _verdict(stage, slope),
            "Moves": slope.direction if len(slope.surface) else None,
            f"Centre [{length}]": slope.center and position(slope.center, size),
            f"Radius [{length}]": _length(slope.radius, size),
            "λ": _if_any(slope.lambda_),
            "f0": _if_any(slope.correction),
            "F at each step of drawdown": drawdown and ", ".join(map(digits.factor, drawdown)),
            "Yield coefficient": _if_any(slope.yield_coefficient),
            f"Displacement [{length}]": _if_any(slope.displacement),
            "Elements": _count(bounds.elements) if bounds else None,
            "Surfaces tried": _count(slope.surfaces_tried) if searched else None,
            "Unsolved": _count(slope.surfaces_unsolved) if searched else None,
        }
        rows.append(row)
    return Table.of("", rows)


def supports_table(slope: SlopeResult, stage: StageResult) -> Table:
    """Return the force of each row of each support, and what limits it."""
    units, rows = stage.state.case.unit_names, []
    force = f"Force [{units.force.partition('/')[0]}/{units.length}]"
    for name, each in slope.supports.items():
        for i, found in enumerate(each):
            idle = "not crossed" if found.at is None else "gives nothing"
            row: dict[str, Cell] = {
                "Support": f"{name}, row {i + 1}" if found.repeated else name,
                f"Crossed at [{units.length}]": found.at and position(found.at, stage.section.size),
                force: rounded(found.force),
                "Limited by": _LIMITS.get(found.governs or "", idle),
                "Action": "passive: F divides it" if found.passive else "active",
            }
            rows.append(row)
    return Table.of("Supports", rows)


def minima_table(slope: SlopeResult, stage: StageResult) -> Table:
    """Return the other mechanisms that the search found: the next to govern if this is mended."""
    length, size = stage.state.case.unit_names.length, stage.section.size
    rows: list[dict[str, Cell]] = [
        {
            "F": Number(
                (factor := other.factor_of_safety),
                digits.factor(factor, slope.required),
                factor < max(1.0, slope.required or 0.0),
            ),
            f"Left end [{length}]": position(other.surface[0], size),
            f"Right end [{length}]": position(other.surface[-1], size),
            f"Centre [{length}]": other.center and position(other.center, size),
            f"Radius [{length}]": _length(other.radius, size),
        }
        for other in slope.minima[1 : _MOST_MINIMA + 1]
    ]
    return Table.of("Other local minima", rows)


def working_table(check: CheckResult, case: Case) -> Table:
    """Return the terms of a check's formula, with their meanings."""
    rows: list[list[Cell]] = [
        [term.symbol, term.meaning, rounded(term.value), unit_of(case, term.unit)]
        for term in check.terms
    ]
    return Table("", ["Symbol", "Meaning", "Value", "Unit"], rows)


def _verdict(stage: StageResult, outcome: CheckResult | SlopeResult) -> str | None:
    finding = Finding("", stage, outcome, outcome.factor_of_safety, stage.time, stage)
    return finding.verdict if finding.fails or outcome.required else None


def _if_any(value: float | None) -> Number | None:
    return None if value is None else rounded(value)


def _length(value: float | None, size: float) -> Number | None:
    return None if value is None else Number(value, digits.decimals(value, digits.places(size, 4)))


def _count(value: int) -> Number:
    return Number(value, f"{value:,}")
