"""Gather every fault of a case file: in its keys, between its parts and in its geometry."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seepflow.errors import InputError
from seepflow.geometry import Painter, Section, build_section, geometry_slips
from seepflow.geometry.faults import geometry_faults
from seepflow.model import Case, State, slips
from seepflow.model.loading import Reading, read

_SHAPES = ("ground", "layers", "regions", "mesh.file", "shaft", "analysis", "units", "stages")
_STAGE_VALUE = re.compile(r"stages\.\d+\.(name|duration|drawdown|times|set\.(materials|stability))")
_NAMING = re.compile("no material is named|key is not known")
_HEAD_FIXERS = ("boundaries", "drains", "wells")


def sound_case(file: Path, changes: Mapping[str, Any]) -> Case:
    """Return a case whose keys are sound. If they are not, list its geometry's faults too."""
    reading = read(file, changes)
    if reading.faults or reading.case is None:
        raise InputError("\n".join(dict.fromkeys(reading.faults + _in_geometry(reading))))
    return reading.case


def checked(
    file: Path, changes: Mapping[str, Any]
) -> tuple[Case, tuple[tuple[State, Section], ...], list[str]]:
    """Return a sound case with its stages and warnings, or refuse it with all its faults."""
    case = sound_case(file, changes)
    from seepflow.analysis import prepare

    stages = prepare(case)
    warnings = [*slips(case), *geometry_slips(*zip(*stages, strict=True))]
    warnings += [warning for _, section in stages for warning in section.warnings]
    return case, stages, list(dict.fromkeys(warnings))


def _in_geometry(reading: Reading) -> list[str]:
    """Return the geometry's faults, unless those found already put the soil's shape in doubt."""
    harmless = {fault.partition(": ")[0] for fault in reading.faults if _NAMING.search(fault)}
    places = {fault.partition(": ")[0] for fault in reading.faults}.union(reading.dropped)
    doubts = [p for p in places - harmless if p.startswith(_SHAPES) and not _STAGE_VALUE.match(p)]
    if doubts or not reading.states or reading.case is None or reading.case.mesh.file:
        return []
    try:
        painter = Painter()
        sections = [build_section(state, painter=painter) for state in reading.states]
        found = list(geometry_faults(reading.states, sections))
    except InputError as error:
        found = str(error).splitlines()
    if any(path.startswith(_HEAD_FIXERS) for path in reading.dropped):
        found = [fault for fault in found if "fixes the head" not in fault]
    return [fault for fault in found if not reading.follows_from_dropped(fault)]
