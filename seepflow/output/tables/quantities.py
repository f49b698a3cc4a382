"""The single numbers of a stage, each with its path in the summary, its unit and its digits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from seepflow.checks.results import VALUES, CheckResult
from seepflow.model.likely_mistakes import in_metres_a_second
from seepflow.output.tables import digits
from seepflow.output.tables.table import Number
from seepflow.stability.bounds.results import BoundsResult

if TYPE_CHECKING:
    from seepflow.analysis.results import Moment, StageResult
    from seepflow.model import Case
    from seepflow.seepage.results import SeepageResult
    from seepflow.stability.results import SlopeResult

FACTOR, FLOW = "Factor of safety", "Flow into the soil"
OVERDESIGN = "Overdesign factor"
_GALLON = 3.785411784  # litres
_METHODS = {
    "janbu-corrected": "Corrected Janbu",
    "corps": "Corps of Engineers",
    "limit-analysis": "Limit analysis",
}
_VALUE_NAMES = {
    "exit-gradient": "Exit gradient",
    "uplift": "Uplift pressure",
    "heave": "Excess head",
    "force": "Water force",
    "basal-heave": "Net overburden",
    "settlement": "Greatest settlement",
}


@dataclass(frozen=True)
class Quantity:
    """`kind` says what is measured, and `name` where: a boundary, probe, check or method."""

    path: str
    kind: str
    name: str
    unit: str
    number: Number
    required: float | None = None
    #: Whether it is a factor that has partial factors in it.
    overdesign: bool = False

    @property
    def heading(self) -> str:
        kind = {FACTOR: OVERDESIGN if self.overdesign else "F", FLOW: "Flow"}.get(
            self.kind, self.kind
        )
        return with_unit(f"{kind}, {self.name}" if self.name else kind, self.unit)


@dataclass(frozen=True)
class Precision:
    """How many digits a seepage solution's errors leave its numbers.

    An estimate that happens to beat the tolerance earns no more, so that a column keeps its digits.
    """

    flow: float
    flow_figures: int
    head_places: int
    pressure_places: int

    @staticmethod
    def of(seepage: SeepageResult, case: Case) -> Precision:
        field = seepage.field
        held = (field.pressure_head >= 0) | field.suction.any()
        heads = (field.pressure_head + field.points[:, 1])[held]
        fall = float(np.ptp(heads)) if len(heads) else 0.0
        fall = max(fall, 0.01 * float(np.ptp(field.points[:, 1])))
        doubt = fall * max(case.mesh.tolerance, seepage.head_error)
        return Precision(
            max(seepage.inflow, seepage.outflow),
            digits.trusted(max(seepage.flow_error, case.mesh.tolerance)),
            digits.places(doubt, 1),
            digits.places(doubt * seepage.gamma_w, 1),
        )

    def of_flow(self, flow: float) -> Number:
        """The error is a share of the whole flow, so a small part of that has fewer figures."""
        count = self.flow_figures if abs(flow) >= 0.1 * self.flow else 2
        shown = flow if abs(flow) > 1e-6 * self.flow else 0.0
        return Number(flow, digits.figures(shown, count, zeros=2))

    def of_head(self, head: float) -> Number:
        return Number(head, digits.decimals(head, self.head_places))

    def of_pressure(self, pressure: float) -> Number:
        return Number(pressure, digits.decimals(pressure, self.pressure_places))


def method_name(method: str) -> str:
    return _METHODS.get(method, method.title())


def with_unit(text: str, unit: str) -> str:
    return f"{text} [{unit}]" if unit else text


def unit_of(case: Case, kind: str) -> str:
    """Return the name of a kind of unit, such as "pressure"; "" for a plain number."""
    return str(getattr(case.unit_names, kind)) if kind else ""


def rounded(value: float | None, count: int = 3) -> Number:
    return Number(value, digits.figures(value, count))


def factor_of(result: CheckResult | SlopeResult) -> Number:
    text = digits.factor(result.factor_of_safety, result.required)
    return Number(result.factor_of_safety, text, result.passed is False)


def is_overdesign(result: CheckResult | SlopeResult, case: Case) -> bool:
    """Say whether a factor has partial factors in it, as a global factor of safety does not."""
    if isinstance(result, CheckResult):
        # A result that an earlier release saved has the partial factors among its terms alone.
        return result.overdesign or any(term.symbol == "γstb" for term in result.terms)
    return case.stability is not None and case.stability.partial_factors is not None


def value_of(check: CheckResult) -> Number:
    """A check with no terms had nothing to measure, as uplift with no layer to lift."""
    return rounded(check.value if check.terms else None)


def position(point: Sequence[float], size: float) -> str:
    """Return a point to about a ten-thousandth of the model's size."""
    x, y = (digits.decimals(float(part), digits.places(size, 4)) for part in point)
    return f"({x}, {y})"


def pumping(flow: float, shown: Precision, case: Case) -> Quantity:
    """Return a flow in the unit by which pumps are sold: l/s, or US gallons a minute."""
    metre = 1.0 if case.units == "SI" else 0.3048
    litres = 1000 * metre**2 * in_metres_a_second(case, 1.0)
    unit, scale = ("l/s", litres) if case.units == "SI" else ("gpm", litres * 60 / _GALLON)
    unit += f" per {case.unit_names.length}" * (case.analysis == "plane")
    number = replace(shown, flow=shown.flow * scale).of_flow(flow * scale)
    return Quantity("seepage.pumped", "Pumped", "", unit, number)


def pumped_in(stage: StageResult, moment: StageResult | Moment) -> Iterator[Quantity]:
    if moment.seepage is not None and (flow := stage.pumped(moment.seepage.flows)) is not None:
        yield pumping(flow, Precision.of(moment.seepage, stage.state.case), stage.state.case)


def quantities(moment: StageResult | Moment, case: Case) -> Iterator[Quantity]:
    if moment.seepage is not None:
        yield from _of_seepage(moment.seepage, case)
    units = case.unit_names
    for name, settled in moment.settlements.items():
        shown = Number(settled, digits.decimals(settled, 3))
        yield Quantity(f"settlements.{name}", "Settlement", name, units.length, shown)
    for name, share in moment.consolidation.items():
        degree = Number(share, digits.decimals(share, 2))
        yield Quantity(f"consolidation.{name}", "Degree of consolidation", name, "", degree)
    for name, check in moment.checks.items():
        path, unit = f"checks.{name}", unit_of(case, VALUES[check.type][0])
        yield Quantity(f"{path}.value", _VALUE_NAMES[check.type], name, unit, value_of(check))
        if check.velocity is not None:
            speed = rounded(check.velocity)
            yield Quantity(f"{path}.velocity", "Exit velocity", name, units.velocity, speed)
        if check.required_thickness is not None and check.terms:
            plug = rounded(check.required_thickness)
            yield Quantity(f"{path}.required_thickness", "Plug needed", name, units.length, plug)
        if check.type != "force":
            factor = (factor_of(check), check.required, check.overdesign)
            yield Quantity(f"{path}.factor_of_safety", FACTOR, name, "", *factor)
    for method, slope in moment.stability.items():
        path = f"stability.{method}.factor_of_safety"
        factor = (factor_of(slope), slope.required, is_overdesign(slope, case))
        yield Quantity(path, FACTOR, method_name(method), "", *factor)
        yield from _of_slope(slope, case)


def _of_slope(slope: SlopeResult, case: Case) -> Iterator[Quantity]:
    path, name = f"stability.{slope.method}", method_name(slope.method)
    if isinstance(slope, BoundsResult):
        upper = Number(slope.upper, digits.factor(slope.upper, slope.required))
        yield Quantity(f"{path}.upper", "Upper bound", name, "", upper)
    if slope.yield_coefficient is not None or slope.displacement is not None:
        ky, moved = rounded(slope.yield_coefficient), rounded(slope.displacement)
        yield Quantity(f"{path}.yield_coefficient", "Yield coefficient", name, "", ky)
        yield Quantity(f"{path}.displacement", "Displacement", name, case.unit_names.length, moved)


def _of_seepage(seepage: SeepageResult, case: Case) -> Iterator[Quantity]:
    units, shown = case.unit_names, Precision.of(seepage, case)
    yield Quantity("seepage.inflow", "Inflow", "", units.flow, shown.of_flow(seepage.inflow))
    yield Quantity("seepage.outflow", "Outflow", "", units.flow, shown.of_flow(seepage.outflow))
    for name, flow in seepage.flows.items():
        kind = "Flow across" if name in case.sections else FLOW
        yield Quantity(f"seepage.flows.{name}", kind, name, units.flow, shown.of_flow(flow))
    for name, probe in seepage.probes.items():
        path, pressure = f"seepage.probes.{name}", shown.of_pressure(probe.pressure)
        yield Quantity(f"{path}.head", "Head", name, units.length, shown.of_head(probe.head))
        yield Quantity(f"{path}.pressure", "Pore pressure", name, units.pressure, pressure)
        if probe.drawdown is not None:
            fall = shown.of_head(probe.drawdown)
            yield Quantity(f"{path}.drawdown", "Drawdown", name, units.length, fall)
        if probe.excess is not None:
            excess = shown.of_pressure(probe.excess)
            yield Quantity(f"{path}.excess", "Excess pressure", name, units.pressure, excess)
    for name, wall in seepage.walls.items():
        path, force = f"seepage.walls.{name}.net_force", rounded(wall.net_force)
        yield Quantity(path, "Net water force", name, units.force, force)
    for name, head in seepage.well_heads.items():
        level = shown.of_head(head)
        yield Quantity(f"seepage.well_heads.{name}", "Level in well", name, units.length, level)
