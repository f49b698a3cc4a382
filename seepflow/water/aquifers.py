"""Where water is supplied to the soil during an undrained stage: aquifers and fixed heads."""

from collections.abc import Iterator

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.geometry import Section
from seepflow.geometry.lines import edges_of, near
from seepflow.geometry.verticals import rightward_runs
from seepflow.model import Case
from seepflow.model.likely_mistakes import in_metres_a_second
from seepflow.water.overburden import place
from seepflow.water.standing import OPEN_WATER

FREE_DRAINING = 1e-6  # m/s: a soil with at least this k swells within the time that digging takes
_AQUIFER_CONTRAST = 10.0  # in k, from which a layer is an aquifer to the one above it


def drains_freely(case: Case) -> Flags:
    """Say of each material whether it is too permeable to hold an undrained suction."""
    greatest = [max(material.k_principal) for material in case.materials.values()]
    k = np.array(greatest) * in_metres_a_second(case, 1.0)
    return np.asarray(k >= FREE_DRAINING * (1 - 1e-9))


def inner_heads(section: Section) -> Iterator[tuple[str, Floats]]:
    """Yield the name and edges of each run, from left to right, of a head held inside the soil."""
    for name, lines in section.inner.items():
        for line in lines:
            for edges in rightward_runs(line, section.tolerance):
                yield name, edges


def is_on_source(
    section: Section, case: Case, points: Floats, step: Floats, drained: Flags
) -> Flags:
    """Say which points are `confined`, or lie on top of another soil that supplies water.

    Such a soil is among the `drained` materials, drains freely, or has a piezometric line of its
    own. The soils are read at `step` above and below each point.
    """
    upper, lower = (place(section, *(points + each).T) for each in (step, -step))
    own_line = np.array([soil.piezometric_line is not None for soil in case.materials.values()])
    supplies = drained | drains_freely(case) | (own_line & (not case.has_seepage))
    on_top = supplies[lower.material] & (lower.material != upper.material) & lower.inside
    return np.asarray(on_top | confined(section, case, points, step))


def confined(section: Section, case: Case, points: Floats, step: Floats) -> Flags:
    """Say which points lie on a fixed head, or on top of a far more permeable soil."""
    soils = case.materials.values()
    upper, lower = (place(section, *(points + each).T) for each in (step, -step))
    along = np.array([max(soil.k_principal) for soil in soils])[lower.material]
    across = np.array([soil.k_vertical for soil in soils])[upper.material]
    aquifer = (along >= _AQUIFER_CONTRAST * across) & (along > 0)
    aquifer &= (lower.material != upper.material) & lower.inside
    heads = [
        line
        for name, part in case.boundaries.items()
        if isinstance(part, OPEN_WATER)
        for line in (*section.boundaries.get(name, ()), *section.inner.get(name, ()))
    ]
    return np.asarray(aquifer | near(edges_of(heads), points, step[1]))
