"""What a report's numbers take for granted: only that which bears on the case in hand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from seepflow.checks.results import HYDRAULIC

if TYPE_CHECKING:
    from seepflow.analysis.results import Analysis, StageResult
    from seepflow.model import Case, Stability

#: What each method balances, and what it assumes of the forces between slices.
METHODS = {
    "ordinary": "Moments about the circle's centre balance. Side forces are left out: N is the "
    "component of a slice's weight and loads normal to its base.",
    "bishop": "Moments about the circle's centre balance, and so do vertical forces on each slice. "
    "Side forces are horizontal: X = 0.",
    "janbu": "Forces balance on each slice; moments need not. Side forces are horizontal: X = 0.",
    "janbu-corrected": "Forces balance on each slice with X = 0. The factor so found is then "
    "multiplied by Janbu's f0.",
    "spencer": "Forces and moments balance. Side forces are parallel: X = λ E.",
    "morgenstern-price": "Forces and moments balance, with X = λ f(x) E.",
    "corps": "Forces balance on each slice; moments need not. Side forces are parallel to the "
    "chord between the surface's ends.",
    "lowe-karafiath": "Forces balance on each slice; moments need not. Side forces have the mean "
    "of the ground's and the base's gradients.",
    "wedge": "Forces balance on each slice; moments need not. Side forces are inclined at "
    "interslice_angle.",
}


def assumptions(analysis: Analysis) -> list[str]:
    found = [text for stage in analysis.stages for text in (*_of_flow(stage), *_of_slopes(stage))]
    types = {check.type for stage in analysis.stages for check in stage.checks.values()}
    if types & set(HYDRAULIC):
        found.append(
            "Hydraulic checks weigh soil against water only: no credit is taken for shear on the "
            "sides of a plug or prism, and piping, filters and internal erosion are not assessed."
        )
    if "basal-heave" in types:
        found.append("Basal heave takes the wall as rigid and propped. Its bending is not checked.")
    if any(stage.state.case.settlement_spans for stage in analysis.stages):
        found.append(
            "Settlement is one-dimensional, with no creep, no undrained distortion and no movement "
            "of a wall. A load or a fill presses straight down, without spreading."
        )
    cases = [stage.state.case for stage in analysis.stages]
    parts = [part for case in cases for part in (case.stability, *case.checks.values())]
    factored = any(getattr(part, "partial_factors", None) for part in parts)
    found.append(
        (
            "Where partial factors are given, F is the overdesign factor. "
            if factored
            else "No design code is implied. Values are used as given, with no partial factors. "
        )
        + "A factor fails under 1 or under its required value, and passes only against one."
    )
    signs = "Elevation y is upward, head is total head, and pressure is positive in compression."
    return [signs, *dict.fromkeys(found)]


def _of_flow(stage: StageResult) -> Iterator[str]:
    case = stage.state.case
    if stage.seepage is None:
        return
    if case.analysis == "plane":
        yield "The section is plane: nothing varies along it, and flows are per unit width."
    else:
        yield "The section turns about x = 0, and flows are for the full circle."
    yield (
        "Water follows Darcy's law through soil that does not deform. The outline is impermeable "
        "except at the listed boundaries. Flows are positive into the soil; across a section, to "
        "the right of its direction."
    )
    if stage.time is not None:
        yield "In a stage with a duration flow is transient; times count from that stage's start."
    elif not stage.state.drawdown:
        yield "A stage with no duration has reached steady flow."
    if not stage.seepage.field.suction.all():
        yield (
            "A material with no unsaturated curve has a sharp free surface: above it pressure is "
            "zero, and water only falls."
        )
    if stage.depth is not None:
        lining = "leaks" if case.shaft and case.shaft.leakance else "is watertight"
        yield f"The shaft's lining {lining}, and water is pumped off its floor as it arrives."
    if case.wicks:
        yield "Among wicks, heads are the mean over Hansbo's unit cell. The wicks resist no flow."
    if any(w.spacing or w.count for w in case.wells.values()) or any(
        d.spacing for d in case.drains.values()
    ):
        yield "Beside a row or ring of wells or pipes, heads are the mean between them."


def _of_slopes(stage: StageResult) -> Iterator[str]:
    case, settings = stage.state.case, stage.state.case.stability
    if settings is None or not stage.stability:
        return
    yield from _of_methods(case, settings)
    if settings.pressure_points is not None:
        yield "Pore pressure is linear between the pressure points, and 0 outside them."
    elif settings.piezometric_line is not None and settings.piezometric_correction:
        yield "Under a piezometric line u = γw × the vertical depth × cos² of the line's slope."
    elif settings.piezometric_line is not None:
        yield "Under the piezometric line u = γw × the vertical depth below it, and above it u = 0."
    elif stage.seepage is not None:
        yield "Pore pressures on a slip surface come from the seepage solution."
    else:
        yield "Soil that has no ru or piezometric line of its own is dry."
    materials = case.materials.values()
    if any(material.ru is not None for material in materials):
        yield "In a material with ru, u = ru × the weight of the soil above."
    if not any(material.suction_angle for material in materials):
        yield "Suction adds no strength."
    if settings.seismic:
        yield "The seismic force is horizontal, on the soil's weight alone, at its centroid."
    if settings.seismic_vertical:
        yield "The vertical seismic force is upward if positive, on the soil's weight alone."
    if settings.newmark:
        yield "Newmark's block is rigid, keeps its strength, and slides downhill only."
    if stage.state.drawdown == "b-bar":
        yield (
            "In an undrained stage, a material with b_bar has u = u before + b_bar × the change in "
            "total vertical stress. Its flows and velocities are those once it has drained."
        )
    if stage.state.drawdown == "three-stage":
        yield (
            "A three-stage drawdown takes its consolidation stresses from the stage before, and "
            "reports the lower of its undrained and drained factors."
        )


def _of_methods(case: Case, settings: Stability) -> Iterator[str]:
    if settings.methods_of_slices:
        yield (
            "Slices are in plane limit equilibrium, with one factor on the strength of the whole "
            "surface. Side forces are total forces. Standing water loads the ground."
        )
        yield (
            "The general search covers circles and surfaces that are concave upward, with and "
            "without a tension crack."
            if settings.cross_check
            else "No general search was made. Another surface could have a lower factor."
        )
        if case.walls:
            yield "To slices, walls and linings stop water but add no strength."
    if case.supports:
        yield (
            "A support gives its full capacity, however little the soil has moved. Its facing, and "
            "a pile's bending, are not checked."
        )
    if settings.methods != settings.methods_of_slices:
        yield (
            "Limit analysis takes the soil as perfectly plastic, with associated flow unless a "
            "dilation angle is given. The model's base and sides are fixed and rough, and a "
            "held wall cannot move. Soil has the tensile strength of its envelope, or "
            "none with a tension crack."
        )
