"""Strength laws other than a straight line, and the partial factors that divide them all."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, model_validator

from seepflow.errors import InputError
from seepflow.model.parts.effects import STRENGTH
from seepflow.model.parts.part import Part
from seepflow.model.parts.values import Fraction, Friction, Stress, keyword, number, several

_STRESS = number("a pressure", least=0)
_Deviation: TypeAlias = Annotated[float, number("an angle", least=0, most=90)]


class HoekBrown(Part):
    """σ′1 = σ′3 + ucs (mb σ′3 / ucs + s)^a, with mb, s and a as in the 2002 edition."""

    ucs: Annotated[float, number("a pressure", above=0), STRENGTH]
    gsi: Annotated[float, number("a ratio", above=0, most=100), STRENGTH]
    mi: Annotated[float, number("a ratio", above=0, most=100), STRENGTH]
    disturbance: Annotated[Fraction, STRENGTH] = 0.0


class StrengthTable(Part):
    """Shear strength against effective normal stress: linear between rows, level after the last."""

    normal_stress: Annotated[tuple[float, ...], several(_STRESS, rising=True), STRENGTH]
    shear_strength: Annotated[tuple[float, ...], several(_STRESS), STRENGTH]

    @model_validator(mode="after")
    def _columns_agree(self) -> Self:
        rows, values = len(self.normal_stress), len(self.shear_strength)
        if rows < 2:
            raise InputError.at("normal_stress", "a table needs two rows or more. Add one.")
        if values != rows:
            raise InputError.at(
                "shear_strength",
                f"it has {values} values and normal_stress has {rows}. Give one for each stress.",
            )
        if any(after < before for before, after in pairwise(self.shear_strength)):
            raise InputError.at(
                "shear_strength", "it falls as the normal stress rises. Check the rows' order."
            )
        return self


class Bedding(Part):
    """A weak strength within `within` of `angle`, which passes to the material's by `blend`."""

    angle: Annotated[float, number("an angle", least=-360, most=360), STRENGTH]
    within: Annotated[_Deviation, STRENGTH] = 5.0
    blend: Annotated[_Deviation | None, STRENGTH] = None
    cohesion: Annotated[Stress, STRENGTH]
    friction_angle: Annotated[Friction, STRENGTH]

    @model_validator(mode="after")
    def _blend_is_wider(self) -> Self:
        if self.blend is not None and self.blend < self.within:
            raise InputError.at(
                "blend",
                f"it is measured from the bedding, so it cannot be less than `within`, "
                f"{self.within:g}. Give the angle at which the material's own strength is reached.",
            )
        return self


_Factor: TypeAlias = Annotated[float, number("a ratio", least=1, most=10), STRENGTH]


class PartialFactors(Part):
    """Divisors of tan φ′, c′, su and supports' capacities, and a multiplier of variable loads."""

    friction: _Factor = 1.0
    cohesion: _Factor = 1.0
    undrained: _Factor = 1.0
    variable: _Factor = 1.0
    support: _Factor = 1.0
    anchor: Annotated[Annotated[float, number("a ratio", least=1, most=10)] | None, STRENGTH] = None

    def of_support(self, kind: str) -> float:
        """Return the divisor for a type of support. `anchor`, if given, replaces `support`."""
        return self.anchor if kind == "anchor" and self.anchor is not None else self.support


#: The recommended values of EN 1997-1:2004, annex A, read second-hand. The two sets differ only in
#: the factor on prestressed anchors (table A.12).
_M2 = {"friction": 1.25, "cohesion": 1.25, "undrained": 1.4, "variable": 1.3, "support": 1.0}
EC7_SLOPES = {"EC7-DA1-C2": _M2 | {"anchor": 1.1}, "EC7-DA3": _M2}
_SETS = keyword(*EC7_SLOPES)


def _by_name(value: Any) -> Any:
    return EC7_SLOPES[_SETS.read(value)] if isinstance(value, str) else value


#: Annotates a key of `PartialFactors` that also takes the name of a set.
NAMED_FACTORS = BeforeValidator(
    _by_name, json_schema_input_type=Literal["EC7-DA1-C2", "EC7-DA3"] | PartialFactors
)
