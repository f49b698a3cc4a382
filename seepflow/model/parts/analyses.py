"""What is asked of a case: checks, slope stability, the mesh's accuracy and random variables."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import BeforeValidator, Field, StrictBool, StrictStr, model_validator

from seepflow.errors import InputError
from seepflow.model.parts.devices import Switchable
from seepflow.model.parts.effects import (
    FLOW,
    LABEL,
    PLACE,
    PRESSURE,
    STRENGTH,
    SURFACE,
)
from seepflow.model.parts.laws import NAMED_FACTORS, PartialFactors
from seepflow.model.parts.measured import Newmark, PressurePoints
from seepflow.model.parts.part import Part, one_of
from seepflow.model.parts.values import (
    LENGTH,
    Along,
    Depth,
    Elevation,
    Fraction,
    Positive,
    Profile,
    Reader,
    Size,
    Spot,
    keyword,
    number,
    several,
    whole,
)
from seepflow.reading.words import is_list

Method: TypeAlias = Literal[
    "ordinary",
    "bishop",
    "janbu",
    "janbu-corrected",
    "spencer",
    "morgenstern-price",
    "corps",
    "lowe-karafiath",
    "wedge",
    "limit-analysis",
]
LIMIT_ANALYSIS = "limit-analysis"
_METHOD = keyword(*get_args(Method), also={"fellenius": "ordinary"})


class _Check(Switchable):
    required: Annotated[Positive | None, LABEL] = None

    @property
    def required_factor(self) -> float | None:
        return self.required


class CheckFactors(Part):
    """Multipliers of the weight that holds the ground down, and of the water that lifts it."""

    stabilising: Annotated[float, number("a ratio", above=0, most=1), LABEL] = 1.0
    destabilising: Annotated[float, number("a ratio", least=1, most=10), LABEL] = 1.0


#: The recommended values of EN 1997-1:2004, annex A.
EC7_CHECKS = {
    "EC7-UPL": {"stabilising": 0.9, "destabilising": 1.0},
    "EC7-HYD": {"stabilising": 0.9, "destabilising": 1.35},
}
_CHECK_SETS = keyword(*EC7_CHECKS)
_NAMED_CHECK_FACTORS = BeforeValidator(
    lambda value: EC7_CHECKS[_CHECK_SETS.read(value)] if isinstance(value, str) else value,
    json_schema_input_type=Literal["EC7-UPL", "EC7-HYD"] | CheckFactors,
)


class Factored(_Check):
    """A check that has a factor of safety."""

    partial_factors: Annotated[Annotated[CheckFactors, _NAMED_CHECK_FACTORS] | None, LABEL] = None

    @property
    def required_factor(self) -> float | None:
        """`required`; with partial factors, it is 1 by default."""
        return self.required or (None if self.partial_factors is None else 1.0)


class ExitGradient(Factored):
    """Head loss over `depth` into the soil, divided by `depth`: by default 1 m, or 3 ft.

    With `across`, the depth at each point is that to the base of the material named.
    """

    type: Annotated[Literal["exit-gradient"], keyword("exit-gradient"), FLOW | PLACE] = (
        "exit-gradient"
    )
    # It is empty only for a shaft's own check, which follows its floor.
    along: Annotated[Along, FLOW | PLACE] = ()
    depth: Annotated[Size | None, FLOW | PLACE] = None
    across: Annotated[StrictStr | None, FLOW | PLACE] = None

    @model_validator(mode="after")
    def _one_depth(self) -> Self:
        if self.depth is not None and self.across is not None:
            raise InputError.at("across", "`depth` is given too. Keep one of the two.")
        return self


class Uplift(Factored):
    """Uplift of the layers under a stretch of ground."""

    type: Annotated[Literal["uplift"], keyword("uplift"), FLOW | PLACE] = "uplift"
    along: Annotated[Along, FLOW | PLACE] = ()


class Heave(Factored):
    """Hydraulic heave of Terzaghi's prism beside a wall."""

    type: Annotated[Literal["heave"], keyword("heave"), FLOW | PLACE] = "heave"
    wall: Annotated[StrictStr, FLOW | PLACE] = "lining"


class Force(_Check):
    """The resultant of the pore pressure on a structure's base or face."""

    type: Annotated[Literal["force"], keyword("force"), FLOW | PLACE] = "force"
    along: Annotated[Along, FLOW | PLACE]


class BasalHeave(_Check):
    """Undrained bearing failure under a pit's floor, by Terzaghi and by Bjerrum and Eide.

    `width` is the pit's full width, even in a half section. Round an axis it is by default the
    diameter of the wall.
    """

    type: Annotated[Literal["basal-heave"], keyword("basal-heave"), FLOW | PLACE] = "basal-heave"
    wall: Annotated[StrictStr, FLOW | PLACE] = "lining"
    width: Annotated[Size | None, PLACE] = None


class Settlement(_Check):
    """A limit on the settlement at one `x`, or between two. The factor is `limit` over the value.

    `max_slope` limits the difference in settlement between any two points, over their distance.
    """

    type: Annotated[Literal["settlement"], keyword("settlement"), FLOW | PLACE] = "settlement"
    x: Annotated[float | tuple[float, float], several(LENGTH, exactly=2, or_one=True), PLACE]
    limit: Annotated[Size, LABEL]
    max_slope: Annotated[Annotated[float, number("a ratio", above=0, below=1)] | None, LABEL] = None

    @model_validator(mode="after")
    def _has_a_slope(self) -> Self:
        if self.max_slope is not None and self.span[0] == self.span[1]:
            raise InputError.at(
                "max_slope", "one point has no slope. Give the building's extent, as x = [a, b]."
            )
        return self

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest x."""
        ends = self.x if isinstance(self.x, tuple) else (self.x,)
        return min(ends), max(ends)

    @property
    def required_factor(self) -> float | None:
        """`required`, which is 1 by default."""
        return self.required or 1.0


if TYPE_CHECKING:
    Check: TypeAlias = ExitGradient | Uplift | Heave | Force | BasalHeave | Settlement
else:
    Check = one_of("type", ExitGradient, Uplift, Heave, Force, BasalHeave, Settlement)


class Circle(Part):
    """A given circular slip surface."""

    center: Annotated[Spot, SURFACE | PLACE]
    radius: Annotated[Size, SURFACE | PLACE]


class TensionCrack(Part):
    """A crack at a surface's upper end; `water` is the fraction of its depth that is filled."""

    depth: Annotated[Depth, SURFACE]
    water: Annotated[Fraction, SURFACE] = 0.0


def _read_methods(value: Any) -> tuple[str, ...]:
    methods = tuple(dict.fromkeys(map(_METHOD.read, value if is_list(value) else [value])))
    if not methods:
        raise ValueError('the list is empty. Name a method, as in ["spencer"].')
    return methods


_PAIR = several(LENGTH, exactly=2)
_Range: TypeAlias = Annotated[
    tuple[float, float],
    Reader(lambda value: tuple(sorted(_PAIR.read(value))), _PAIR.schema, "a length"),
]


class View(Part):
    """The window of the figures' close view. What is left out is chosen to frame the works."""

    x: Annotated[_Range | None, LABEL] = None
    y: Annotated[_Range | None, LABEL] = None
    exaggeration: Annotated[
        Annotated[float, number("a ratio", least=1, most=1000)] | None, LABEL
    ] = None

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        for key, span in (("x", self.x), ("y", self.y)):
            if span is not None and span[0] == span[1]:
                raise InputError.at(key, f"both ends are {span[0]:g}. Give two different values.")
        return self


class Stability(Part):
    """Slices on a given `circle` or `polyline`, or on the worst of a `search`; or proven bounds."""

    methods: Annotated[
        tuple[Method, ...],
        Reader(_read_methods, {"type": "array", "items": _METHOD.schema}),
        STRENGTH,
    ] = ("spencer",)
    interslice_function: Annotated[
        Literal["half-sine", "constant"], keyword("half-sine", "constant"), STRENGTH
    ] = "half-sine"
    interslice_angle: Annotated[
        Annotated[float, number("an angle", above=-90, below=90)] | None, STRENGTH
    ] = None
    slices: Annotated[int, whole(2, "slices"), SURFACE] = 50
    circle: Annotated[Circle | None, SURFACE | PLACE] = None
    polyline: Annotated[Profile | None, SURFACE] = None
    search: Annotated[
        Literal["circular", "noncircular"], keyword("circular", "noncircular"), STRENGTH
    ] = "circular"
    effort: Annotated[float, number("a ratio", above=0, most=10_000), STRENGTH] = 1.0
    direction: Annotated[
        Literal["both", "left", "right"], keyword("both", "left", "right"), SURFACE
    ] = "both"
    entry: Annotated[_Range | None, STRENGTH] = None
    exit: Annotated[_Range | None, STRENGTH] = None
    tangent: Annotated[Elevation | None, STRENGTH] = None
    min_depth: Annotated[Depth | None, STRENGTH] = None
    piezometric_line: Annotated[Profile | None, PRESSURE] = None
    piezometric_correction: Annotated[StrictBool, PRESSURE] = False
    pressure_points: Annotated[PressurePoints | None, PRESSURE] = None
    tension_crack: Annotated[TensionCrack | None, SURFACE] = None
    seismic: Annotated[float, number("a ratio", least=0, most=2), STRENGTH] = 0.0
    seismic_vertical: Annotated[float, number("a ratio", above=-1, below=1), STRENGTH] = 0.0
    newmark: Annotated[Newmark | None, STRENGTH] = None
    strength: Annotated[StrictStr | None, STRENGTH] = None
    partial_factors: Annotated[Annotated[PartialFactors, NAMED_FACTORS] | None, STRENGTH] = None
    gap: Annotated[float, number("a ratio", least=0.0005, below=1), STRENGTH] = 0.01
    max_elements: Annotated[int, whole(50, "nodes"), STRENGTH] = 6000
    max_seconds: Annotated[Positive, STRENGTH] = 300.0
    cross_check: Annotated[StrictBool, LABEL] = True
    required: Annotated[Positive | None, LABEL] = None

    @model_validator(mode="after")
    def _one_surface(self) -> Self:
        if self.circle is not None and self.polyline is not None:
            raise InputError.at("polyline", "`circle` is given too. Keep one surface.")
        return self

    @property
    def required_factor(self) -> float | None:
        """`required`; with partial factors, it is 1 by default."""
        return self.required or (None if self.partial_factors is None else 1.0)

    @property
    def methods_of_slices(self) -> tuple[str, ...]:
        return tuple(method for method in self.methods if method != LIMIT_ANALYSIS)


class Mesh(Part):
    """By default the mesh refines itself until flows meet `tolerance`."""

    tolerance: Annotated[float, number("a ratio", above=0, below=1), FLOW] = 0.005
    size: Size | None = None
    file: StrictStr | None = None
    max_nodes: Annotated[int, whole(10, "nodes"), FLOW] = 300_000


_LENGTHS = several(number("a length", above=0), exactly=2)


class RandomVariable(Part):
    """Scatter about the case's value; with `correlation_length`, a random field."""

    distribution: Annotated[
        Literal["normal", "lognormal", "uniform"], keyword("normal", "lognormal", "uniform"), LABEL
    ]
    cov: Annotated[Annotated[float, number("a ratio", least=0)] | None, LABEL] = None
    std: Annotated[Annotated[float, number("a ratio", least=0)] | None, LABEL] = (
        None  # in the case's units
    )
    correlation_length: Annotated[
        Annotated[
            tuple[float, float],
            Reader(
                lambda value: _LENGTHS.read(value if is_list(value) else [value, value]),
                {"anyOf": [LENGTH.schema, _LENGTHS.schema]},
                "a length",
            ),
        ]
        | None,
        LABEL,
    ] = None
    correlation: Annotated[
        dict[str, Annotated[float, number("a ratio", least=-1, most=1)]], LABEL
    ] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if (self.cov is None) == (self.std is None):
            raise InputError.at("cov", "the spread is either `cov` or `std`. Give just one.")
        return self
