"""The shear strength of each material at any place: all of it that is known before solving."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seepflow.arrays import Flags, Floats
from seepflow.errors import InputError
from seepflow.model import Case, Material, PartialFactors, State, Variation
from seepflow.stability import kernel as k
from seepflow.stability.strength.laws import BED_WITHIN, CURVE, envelopes, laws_of
from seepflow.water import Water
from seepflow.water.overburden import Spots, place

#: The numbers that may vary from place to place: each one's path in a material, and its default.
KEYS = {
    "cohesion": 0.0,
    "friction_angle": 0.0,
    "suction_angle": 0.0,
    "max_suction": math.inf,
    "undrained.strength": 0.0,
    "undrained.gradient": 0.0,
    "undrained.datum": 0.0,
    "undrained.ratio": 0.0,
    "undrained.minimum": 0.0,
    "undrained.exponent": 0.0,
    "undrained.ocr": 1.0,
    "undrained.pop": 0.0,
    "above_water.cohesion": 0.0,
    "above_water.friction_angle": 0.0,
}
#: The rows of `Strengths.table`. Those after KEYS are 1 where the material has that part.
ROWS = (*KEYS, "undrained", "above_water", "bedding")
_ATMOSPHERE = {"SI": 101.325, "US": 2116.2}
_STEEPEST = 89.0  # degrees: a random angle of friction stops here
_NOT_FIELDS = (
    *("unit_weight", "ru", "b_bar", "curved_envelope", "r_envelope", "kc1_envelope"),
    *("hoek_brown", "strength_table", "bedding"),
)
_UNFACTORED = PartialFactors.model_construct()


class Stresses(NamedTuple):
    """At each of some spots: ∫ γ dy up to the ground, its centroid's height, u and σ′v.

    `effective` is the stress under which the soil consolidated. `seeping` is u where that is the
    pressure of ground water, and 0 where it comes from `ru`. `wet` is under the water table.
    """

    soil: Floats
    centroid: Floats
    pore: Floats
    effective: Floats
    seeping: Floats
    wet: Flags


class Line(NamedTuple):
    """τ = cohesion + (σ − pore) tan. In total stress `pore` is 0, and so is `tan`."""

    cohesion: Floats
    tan: Floats
    pore: Floats


@dataclass(frozen=True, eq=False)
class Strengths:
    """`table` has a row for each of ROWS and a column a material; `laws` is that of `laws.py`.

    `fields` are random fields, by their row and column in the table.
    """

    table: Floats
    laws: Floats
    fields: Mapping[tuple[int, int], Variation]
    factors: PartialFactors

    def at(self, spots: Spots) -> Floats:
        """Return the table's column for each spot, with any random field applied."""
        values = self.table.take(spots.material, axis=1)
        for (row, material), field in self.fields.items():
            own = spots.material == material
            values[row, own] *= field.at(spots.points[own])
        return values

    def line(
        self, spots: Spots, stresses: Stresses, normal: ArrayLike, angle: ArrayLike = 0.0
    ) -> Line:
        """Return the design strength at each spot, as its tangent at an effective normal stress.

        `angle` is the plane's, in radians anticlockwise from x. It matters only where `is_bedded`,
        and `normal` only where `is_curved`.
        """
        found = conditions(self.at(spots), spots.y, stresses, self.factors)
        rows = np.empty((len(found), 5))
        rows[:, :3] = found[:, np.subtract([k.COHESION, k.TAN_PHI, k.OWN], k.STRESS)]
        rows[:, 3], rows[:, 4] = normal, angle
        if self.is_curved.any() or self.is_bedded.any():
            envelopes(self.laws, np.ascontiguousarray(spots.material, dtype=np.int64), rows)
        return Line(rows[:, 0], rows[:, 1], found[:, k.PORE - k.STRESS])

    @property
    def is_curved(self) -> Flags:
        """For each material, whether its c and φ depend on the normal stress."""
        return np.asarray(self.laws[:, CURVE] != 0)

    @property
    def is_bedded(self) -> Flags:
        """For each material, whether its c and φ depend on the plane's direction."""
        return np.asarray(~np.isnan(self.laws[:, BED_WITHIN]))

    @property
    def changes_at_water(self) -> Flags:
        """For each material, whether it has another strength above the water table."""
        return np.asarray(self.table[ROWS.index("above_water")] > 0)

    @property
    def has_cohesion(self) -> bool:
        """Whether any material may have strength under no normal stress."""
        rows = ("cohesion", "suction_angle", "undrained", "above_water.cohesion")
        return bool(self.table[list(map(ROWS.index, rows))].any() or self.is_curved.any())

    @property
    def is_uniform(self) -> bool:
        """Whether c and φ are the same throughout each material, if it is dry."""
        varying = [ROWS.index("undrained.gradient"), ROWS.index("undrained.ratio")]
        return not self.fields and not self.table[varying].any()


def strengths_of(state: State) -> Strengths:
    case, options = state.case, state.case.stability
    name = None if options is None else options.strength
    factors = (options and options.partial_factors) or _UNFACTORED
    materials = [material.with_strength(name) for material in case.materials.values()]
    fields = {}
    for path, field in state.variations.items():
        if (cell := cell_of(case, path)) is not None:
            fields[cell] = field
        elif split_path(case, path)[1].startswith(_NOT_FIELDS):
            raise InputError.at(
                f'random."{path}".correlation_length',
                "stability takes random fields of cohesion, friction_angle, suction_angle, "
                "above_water and undrained strength only. Remove this key.",
            )
    table = np.array([_column(material) for material in materials]).T
    return Strengths(table, laws_of(materials, factors, _ATMOSPHERE[case.units]), fields, factors)


def stresses_at(water: Water, spots: Spots) -> Stresses:
    """Return the stresses as stability takes them, `ru` included."""
    materials = water.state.case.materials.values()
    soil, centroid = water.overburden(spots)
    pore = water.pore_pressure(spots, ru=True, soil=soil)
    seeping = pore * np.array([material.ru is None for material in materials])[spots.material]
    wet, earlier = pore > 0, water.before
    if earlier is not None and any(m.above_water or m.strengths for m in materials):
        # Soil that is unloaded without draining has a suction, but is still saturated.
        there = place(earlier.section, spots.x, spots.y)
        held = np.array([bool(m.b_bar is not None or m.undrained) for m in materials])
        wet |= held[spots.material] & there.inside & stresses_at(earlier, there).wet
    effective = water.consolidation_stress(spots, soil, pore)
    return Stresses(soil, centroid, pore, effective, seeping, wet)


def split_path(case: Case, path: str) -> tuple[str, str]:
    """Return the material that a dotted path names, and the rest of the path; or two blanks."""
    for name in sorted(case.materials, key=len, reverse=True):
        for prefix in (f"materials.{name}.", f'materials."{name}".'):
            if path.startswith(prefix):
                return name, path[len(prefix) :]
    return "", ""


def cell_of(case: Case, path: str) -> tuple[int, int] | None:
    """Return the row and column in `Strengths.table` that a dotted path sets, if it is in use."""
    name, key = split_path(case, path)
    if not key:
        return None
    chosen = None if case.stability is None else case.stability.strength
    named = case.materials[name].strengths.get(chosen or "")
    prefix = f"strengths.{chosen}."
    if key.startswith(prefix):
        key = key[len(prefix) :]
    elif named is not None and key.split(".")[0] in named.given():
        return None
    if key not in KEYS or (
        getattr(case.materials[name].with_strength(chosen), key.split(".")[0]) is None
    ):
        return None
    return ROWS.index(key), list(case.materials).index(name)


def _column(material: Material) -> list[float]:
    def given(path: str) -> Any:
        part, _, key = path.partition(".")
        return getattr(getattr(material, part), key, None) if key else getattr(material, part)

    numbers = [default if (value := given(key)) is None else value for key, default in KEYS.items()]
    return numbers + [float(given(part) is not None) for part in ROWS[len(KEYS) :]]


def conditions(values: Floats, y: Floats, stresses: Stresses, factors: PartialFactors) -> Floats:
    """Return the slices' columns STRESS to SEEPING, from `Strengths.at` and the stresses there.

    Suction s adds min(s, max_suction) tan φb to the cohesion and is not in u. In total stress,
    c = su and u = φ = 0. Arrays may have a leading axis of samples.
    """
    of = dict(zip(ROWS, values, strict=True))
    cohesion, friction = of["cohesion"], of["friction_angle"]
    total, pore, own = of["undrained"] > 0, np.maximum(stresses.pore, 0.0), np.ones(len(y))
    if of["above_water"].any():
        dry = (of["above_water"] > 0) & ~stresses.wet
        cohesion = np.where(dry, of["above_water.cohesion"], cohesion)
        friction = np.where(dry, of["above_water.friction_angle"], friction)
        total, own = total & ~dry, 1.0 - dry
    if of["suction_angle"].any():
        suction = np.minimum(np.maximum(-stresses.pore, 0.0), of["max_suction"])
        cohesion = cohesion + suction * _tan(of["suction_angle"])
    cohesion, tan = cohesion / factors.cohesion, _tan(friction) / factors.friction
    if total.any():
        su = _undrained(of, y, stresses.effective) / factors.undrained
        cohesion, tan = np.where(total, su, cohesion), np.where(total, 0.0, tan)
        pore = np.where(total & (of["bedding"] == 0), 0.0, pore)  # bedding is in effective stress
    found = np.empty((*of["cohesion"].shape, k.SAMPLED))
    columns = (stresses.soil, stresses.centroid, pore, cohesion, tan, own, stresses.seeping)
    for column, value in enumerate(columns):
        found[..., column] = value
    return found


def _tan(degrees: Floats) -> Floats:
    return np.tan(np.radians(np.minimum(degrees, _STEEPEST)))


def _undrained(of: Mapping[str, Floats], y: Floats, effective: Floats) -> Floats:
    """Return su: growing with depth, or ratio × σ′v × OCR^exponent."""
    if of["undrained.exponent"].any():
        effective, exponent = np.maximum(effective, 0.0), of["undrained.exponent"]
        greatest = of["undrained.ocr"] * effective + of["undrained.pop"]
        effective = effective ** (1 - exponent) * greatest**exponent
    depth = np.maximum(of["undrained.datum"] - y, 0.0)
    su = of["undrained.strength"] + of["undrained.gradient"] * depth
    return np.maximum(su + of["undrained.ratio"] * effective, of["undrained.minimum"])
