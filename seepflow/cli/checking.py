"""Gather every fault of a case file: in its keys, between its parts and in its geometry."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seepflow.errors import InputError
from seepflow.geometry import Section, build_section, geometry_slips
from seepflow.geometry.faults import geometry_faults
from seepflow.model import Case, State, slips
from seepflow.model.loading import Reading, read

_SHAPES = ("ground", "layers", "regions", "mesh", "shaft", "analysis", "units", "stages")
_HEAD_FIXERS = ("boundaries", "drains", "wells")


def checked(
    file: Path, changes: Mapping[str, Any]
) -> tuple[Case, tuple[tuple[State, Section], ...], list[str]]:
    """Return a sound case with its stages and warnings, or refuse it with all its faults."""
    reading = read(file, changes)
    if reading.faults or reading.case is None:
        raise InputError("\n".join(dict.fromkeys(reading.faults + _in_geometry(reading))))
    from seepflow.analysis import prepare

    stages = prepare(reading.case)
    warnings = [*slips(reading.case), *geometry_slips(*zip(*stages, strict=True))]
    warnings += [warning for _, section in stages for warning in section.warnings]
    return reading.case, stages, list(dict.fromkeys(warnings))


def _in_geometry(reading: Reading) -> list[str]:
    """Return the geometry's faults, unless those found already put the soil's shape in doubt."""
    doubts = [
        fault
        for fault in reading.faults
        if fault.startswith(_SHAPES)
        and not any(word in fault for word in ("no material is named", "key is not known"))
    ]
    if doubts or not reading.states or reading.case is None or reading.case.mesh.file:
        return []
    try:
        found = list(geometry_faults(reading.states, [build_section(s) for s in reading.states]))
    except InputError as error:
        found = str(error).splitlines()
    if any(path.startswith(_HEAD_FIXERS) for path in reading.dropped):
        found = [fault for fault in found if "fixes the head" not in fault]
    return [fault for fault in found if not reading.follows_from_dropped(fault)]
