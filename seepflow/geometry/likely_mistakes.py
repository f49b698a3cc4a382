"""What is drawn legally, but was probably not meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from seepflow.geometry.section import Section
from seepflow.model import FixedHead, State, WaterLevel
from seepflow.model.consistency import materials_used
from seepflow.notices import Notice, doubt, warning

_HARMLESS = ("idle-boundary", "short-line", "probe-outside")
_CONTRAST = 10.0  # in k, from which it matters on which side of a boundary a wall ends
_PRECISION = {"SI": 0.05, "US": 0.15}  # of a drawn elevation
_TALLEST = {"SI": 1000, "US": 3300}


def geometry_mistakes(states: Sequence[State], sections: Sequence[Section]) -> tuple[Notice, ...]:
    """Return a notice for each part that is idle in every stage, or is drawn ambiguously."""
    idle: dict[tuple[str, str], str | None] = {}
    tests = {
        "odd-value": _height,
        "idle-boundary": _hidden_boundaries,
        "wets-nothing": _dry_levels,
        "short-line": _short_lines,
        "probe-outside": _probes,
        "soil-absent": _materials,
    }
    toes: dict[str, str] = {}  # each of these matters if any stage has it
    for state, section in zip(states, sections, strict=True):
        toes |= dict(_wall_toes(state, section))
        for code, test in tests.items():
            for path, cause in test(state, section):
                idle[code, path] = idle.get((code, path), cause) if cause else None
    unmeant = [
        (warning if code in _HARMLESS else doubt)(code, path, cause)
        for (code, path), cause in idle.items()
        if cause
    ]
    return (*unmeant, *(warning("toe-at-boundary", path, cause) for path, cause in toes.items()))


def _height(state: State, section: Section) -> Iterator[tuple[str, str | None]]:
    case, (_, base, _, top) = state.case, section.soil.bounds
    tall = f"the model is {top - base:,.0f} {case.unit_names.length} high. Is it drawn in mm or cm?"
    place = "mesh.file" if case.mesh.file else "ground" if case.ground else "regions"
    yield place, tall if top - base > _TALLEST[case.units] else None


def _wall_toes(state: State, section: Section) -> Iterator[tuple[str, str]]:
    """Yield each wall whose toe is so near a boundary of soils that it may or may not seal it."""
    case, names = state.case, list(state.case.materials)
    step = max(_PRECISION[case.units], 2 * section.reach)
    for name, lines in section.walls.items() if case.has_seepage else ():
        corners = np.concatenate([np.zeros((0, 2)), *lines])
        if not len(corners) or np.ptp(corners[:, 1]) <= 10 * step:
            continue
        toe = corners[corners[:, 1].argmin()]
        above, below = section.material_at(toe + np.outer([step, -step], (0, 1)))
        if above < 0 or below < 0:
            continue
        low, high = sorted(max(case.materials[names[i]].k_principal) for i in (above, below))
        if high > 0 and high >= _CONTRAST * low:
            yield (
                "shaft.wall_depth" if case.shaft and name == "lining" else f"walls.{name}",
                f"the toe, at elevation {toe[1]:.5g}, is within {step:.2g} "
                f"{case.unit_names.length} of the boundary between '{names[above]}' and "
                f"'{names[below]}'. The flow and the pressures can change many times over as it "
                "crosses that boundary, and no wall is built so exactly. End it clearly in one "
                "soil, and try the other too.",
            )


def _hidden_boundaries(state: State, section: Section) -> Iterator[tuple[str, str | None]]:
    for name in (name for name in state.case.boundaries if name not in section.inner):
        hidden = "later boundaries cover all of it, so it has no effect."
        yield f"boundaries.{name}.along", None if section.boundaries[name] else hidden


def _dry_levels(state: State, section: Section) -> Iterator[tuple[str, str | None]]:
    case, base = state.case, section.soil.bounds[1]
    for name, boundary in case.boundaries.items():
        lines, place = section.boundaries[name], f"boundaries.{name}"
        if lines and isinstance(boundary, WaterLevel | FixedHead):
            key = "level" if isinstance(boundary, WaterLevel) else "head"
            series = state.series.get(f"{place}.{key}", ())
            highest = max([getattr(boundary, key), *(level for _, level in series)])
            lowest = np.concatenate(lines)[:, 1].min()
            soils = {zone.material for zone in section.zones}
            suction = key == "head" and any(case.materials[s].unsaturated for s in soils)
            cause = (
                f"the water at {highest:g} wets nothing, since the boundary's lowest point is at "
            )
            cause += f"{lowest:g}. It is an elevation, not a depth of water."
            yield (
                f"{place}.{key}",
                cause if highest < lowest - section.tolerance and not suction else None,
            )
    owners = {f"materials.{name}": material for name, material in case.materials.items()}
    for place, owner in (owners | {"stability": case.stability}).items():
        if owner is not None and owner.piezometric_line is not None:
            cause = f"it wets nothing, since the soil's lowest point is at {base:g}. Its y is an "
            dry = max(y for _, y in owner.piezometric_line) < base - section.tolerance
            yield f"{place}.piezometric_line", cause + "elevation, not a depth." if dry else None


def _short_lines(state: State, section: Section) -> Iterator[tuple[str, str | None]]:
    if state.case.stability and (line := state.case.stability.piezometric_line):
        (first, last), (left, base, right, _) = (line[0][0], line[-1][0]), section.soil.bounds
        cause = f"it runs from x = {first:g} to {last:g}, and the soil from {left:g} to {right:g}. "
        short = max(first - left, right - last) > section.reach and max(y for _, y in line) >= base
        yield (
            "stability.piezometric_line",
            cause + "It is taken as level beyond its ends." if short else None,
        )


def _probes(state: State, section: Section) -> Iterator[tuple[str, str | None]]:
    probes = state.case.probes
    inside = section.contains(list(probes.values()))
    for (name, (x, y)), found in zip(probes.items(), inside, strict=True):
        outside = f"({x:.7g}, {y:.7g}) is outside the soil in every stage, so it is left out."
        yield f"probes.{name}", None if found else outside


def _materials(state: State, section: Section) -> Iterator[tuple[str, str | None]]:
    present = {zone.material for zone in section.zones}
    for name, place in materials_used(state).items():
        hidden = (
            f"'{name}' is nowhere in the model. A layer is absent where its bottom (an elevation) "
            "lies above the one before it, and a later region covers an earlier one."
        )
        yield place, None if name in present else hidden
