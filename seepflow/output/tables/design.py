"""The design values that a stage's partial factors give its strengths, loads and supports."""

import math
from collections.abc import Iterator

import numpy as np

from seepflow.model import Case, LineLoad, Material, PartialFactors
from seepflow.output.tables.inputs import unit_of
from seepflow.output.tables.quantities import rounded
from seepflow.output.tables.table import Cell, Table

_Row = tuple[str, float, float]  # a dotted path, its value, and its design value
_OF_SUPPORTS = ("tensile", "plate", "bond", "shear")


def design_table(case: Case) -> Table:
    options = case.stability
    if options is None or (factors := options.partial_factors) is None:
        return Table("", [], [])
    found = [
        (f"materials.{name}.{key}", value, design)
        for name, material in case.materials.items()
        for key, value, design in _of_soil(material.with_strength(options.strength), factors)
    ]
    for name, load in case.loads.items():
        key = "force" if isinstance(load, LineLoad) else "pressure"
        value = float(np.abs(getattr(load, key)).max())
        found += [(f"loads.{name}.{key}", value, value * factors.variable)] * load.variable
    for name, support in case.supports.items():
        given = {key: getattr(support, key) for key in _OF_SUPPORTS}
        divisor = factors.of_support(support.type)
        found += [(f"supports.{name}.{k}", v, v / divisor) for k, v in given.items() if v]
    rows: list[list[Cell]] = [
        [path, rounded(value, 4), rounded(design, 4), unit_of(path, case)]
        for path, value, design in found
    ]
    listed = ", ".join(f"{key} {value:g}" for key, value in vars(factors).items() if value)
    note = (
        f"Partial factors: {listed}. A "
        "curved envelope is divided by the greater of those on friction and cohesion. A variable "
        "load acts only where it harms. F is the overdesign factor."
    )
    return Table("Design values", ["Value", "As given", "Design", "Unit"], rows, note)


def _of_soil(soil: Material, factors: PartialFactors) -> Iterator[_Row]:
    if soil.impenetrable:
        return
    if soil.undrained is not None:
        for key in ("strength", "gradient", "ratio", "minimum"):
            if value := getattr(soil.undrained, key):
                yield f"undrained.{key}", value, value / factors.undrained
    own = None if soil.undrained else soil
    for prefix, part in (("", own), ("above_water.", soil.above_water), ("bedding.", soil.bedding)):
        if part is not None and part.cohesion:
            yield f"{prefix}cohesion", part.cohesion, part.cohesion / factors.cohesion
        if part is not None and part.friction_angle:
            tan = math.tan(math.radians(part.friction_angle)) / factors.friction
            yield f"{prefix}friction_angle", part.friction_angle, math.degrees(math.atan(tan))
