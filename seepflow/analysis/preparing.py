"""Everything that can be checked before a solve: each stage's state and section."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from seepflow.checks import check_placement
from seepflow.geometry import Painter, Section, build_section, check_geometry
from seepflow.model import Case, State, resolve_states

if TYPE_CHECKING:
    from seepflow.analysis.results import StageResult
    from seepflow.meshing.files import MeshFile


def prepare(case: Case, base: Sequence[StageResult] = ()) -> tuple[tuple[State, Section], ...]:
    """Return each stage's state and section, or refuse the case with what is wrong in it.

    A section is shared with the stage before, or with `base`, where nothing in it has changed.
    """
    states, file = resolve_states(case), mesh_file(case)
    sections: list[Section] = []
    checked, painter = len(base) == len(states), Painter()
    for i, state in enumerate(states):
        if i < len(base) and _drawing(base[i].state) == _drawing(state):
            sections.append(base[i].section)
            checked = checked and _placed(base[i].state) == _placed(state)
            continue
        checked = False
        if i and _drawing(states[i - 1]) == _drawing(state):
            sections.append(sections[-1])
        elif file is None:
            sections.append(build_section(state, painter=painter))
        else:
            sections.append(build_section(state, file.curves, file.regions(), painter=painter))
    prepared = tuple(zip(states, sections, strict=True))
    if not checked:
        check_geometry(states, sections)
        check_placement(prepared)
    return prepared


def mesh_file(case: Case) -> MeshFile | None:
    if case.mesh_path is None:
        return None
    from seepflow.meshing.files import read_mesh

    return read_mesh(case.mesh_path)


def _drawing(state: State) -> tuple[Any, ...]:
    """Return all that a section is built from."""
    case = state.case
    lines = [
        [(name, part.along) for name, part in parts.items()]
        for parts in (case.boundaries, case.walls, case.drains)
    ]
    shapes = (case.ground, case.layers, case.regions, state.earthworks, case.mesh_path)
    return (case.analysis, tuple(case.materials), case.mesh.size, *shapes, *lines)


def _placed(state: State) -> tuple[Any, ...]:
    """Return the other parts whose place in the soil is checked."""
    case = state.case
    parts = (case.boundaries, case.walls, case.wells, case.loads, case.probes, case.sections)
    curves = [material.unsaturated for material in case.materials.values()]
    return (*parts, case.checks, case.stability, curves)


def same_layout(one: State, other: State) -> bool:
    """Say whether the mesh of one state follows all the lines of the other."""
    screens = [
        [(name, well.x, well.screen, well.diameter) for name, well in state.case.wells.items()]
        for state in (one, other)
    ]
    return (
        _drawing(one) == _drawing(other)
        and screens[0] == screens[1]
        and one.case.sections == other.case.sections
    )


def same_seepage(one: State, other: State) -> bool:
    """Say whether two states pose the same seepage problem, given the same stage before."""
    return same_layout(one, other) and _flow(one) == _flow(other)


def _flow(state: State) -> tuple[Any, ...]:
    case = state.case
    keys = ["k", "k_angle", "unsaturated", "water_content"]
    loaded = state.duration is not None and any(m.b_bar for m in case.materials.values())
    keys += ["specific_yield", "specific_storage", "b_bar"] if state.duration is not None else []
    keys += ["unit_weight", "unit_weight_saturated"] if loaded else []
    soils = [[getattr(material, key) for key in keys] for material in case.materials.values()]
    fields = {path: id(field) for path, field in state.variations.items() if path.endswith(".k")}
    devices = (case.boundaries, case.walls, case.drains, case.wells, case.loads if loaded else None)
    timing = (state.duration, state.times, state.series)
    return (soils, fields, case.mesh, case.gamma_w, case.probes, case.checks, *devices, *timing)
