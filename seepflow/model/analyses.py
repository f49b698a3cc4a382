"""What is asked of a case: checks, slope stability, the mesh's accuracy and random variables."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import Field, StrictStr, model_validator

from seepflow.model.devices import Switchable
from seepflow.model.part import Part, one_of
from seepflow.model.values import (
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
    is_list,
    keyword,
    number,
    several,
    whole,
)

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
]
_METHOD = keyword(*get_args(Method), also={"fellenius": "ordinary"})


class _Check(Switchable):
    required: Positive | None = None


class ExitGradient(_Check):
    """Head loss over `depth` into the soil, divided by `depth`: by default 1 m, or 3 ft."""

    type: Annotated[Literal["exit-gradient"], keyword("exit-gradient")] = "exit-gradient"
    along: Along = ()  # empty only for a shaft's own check, which follows its floor
    depth: Size | None = None


class Uplift(_Check):
    """Uplift of the layers under a stretch of ground."""

    type: Annotated[Literal["uplift"], keyword("uplift")] = "uplift"
    along: Along = ()


class Heave(_Check):
    """Heave of Terzaghi's prism beside a wall."""

    type: Annotated[Literal["heave"], keyword("heave")] = "heave"
    wall: StrictStr = "lining"


class Force(_Check):
    """The resultant of the pore pressure on a structure's base or face."""

    type: Annotated[Literal["force"], keyword("force")] = "force"
    along: Along


if TYPE_CHECKING:
    Check: TypeAlias = ExitGradient | Uplift | Heave | Force
else:
    Check = one_of("type", ExitGradient, Uplift, Heave, Force)


class Circle(Part):
    """A given circular slip surface."""

    center: Spot
    radius: Size


class TensionCrack(Part):
    """A crack at a surface's upper end; `water` is the fraction of its depth that is filled."""

    depth: Depth
    water: Fraction = 0.0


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


class Stability(Part):
    """Limit equilibrium on a given `circle` or `polyline`, or else on the worst of a `search`."""

    methods: Annotated[
        tuple[Method, ...], Reader(_read_methods, {"type": "array", "items": _METHOD.schema})
    ] = ("spencer",)
    interslice_function: Annotated[
        Literal["half-sine", "constant"], keyword("half-sine", "constant")
    ] = "half-sine"
    interslice_angle: Annotated[float, number("an angle", above=-90, below=90)] | None = None
    slices: Annotated[int, whole(2, "slices")] = 50
    circle: Circle | None = None
    polyline: Profile | None = None
    search: Annotated[Literal["circular", "noncircular"], keyword("circular", "noncircular")] = (
        "circular"
    )
    effort: Annotated[float, number("a ratio", above=0, most=10_000)] = 1.0
    direction: Annotated[Literal["both", "left", "right"], keyword("both", "left", "right")] = (
        "both"
    )
    entry: _Range | None = None
    exit: _Range | None = None
    tangent: Elevation | None = None
    min_depth: Depth | None = None
    piezometric_line: Profile | None = None
    tension_crack: TensionCrack | None = None
    seismic: Annotated[float, number("a ratio", least=0, most=2)] = 0.0
    strength: StrictStr | None = None
    required: Positive | None = None

    @model_validator(mode="after")
    def _one_surface(self) -> Self:
        if self.circle is not None and self.polyline is not None:
            raise ValueError("polyline: `circle` is given too. Keep one surface.")
        return self


class Mesh(Part):
    """By default the mesh refines itself until flows meet `tolerance`."""

    tolerance: Annotated[float, number("a ratio", above=0, below=1)] = 0.005
    size: Size | None = None
    file: StrictStr | None = None
    max_nodes: Annotated[int, whole(10, "nodes")] = 300_000


_LENGTHS = several(number("a length", above=0), exactly=2)


class RandomVariable(Part):
    """Scatter about the case's value; with `correlation_length`, a random field."""

    distribution: Annotated[
        Literal["normal", "lognormal", "uniform"], keyword("normal", "lognormal", "uniform")
    ]
    cov: Annotated[float, number("a ratio", least=0)] | None = None
    std: Annotated[float, number("a ratio", least=0)] | None = None  # in the case's units
    correlation_length: (
        Annotated[
            tuple[float, float],
            Reader(
                lambda value: _LENGTHS.read(value if is_list(value) else [value, value]),
                {"anyOf": [LENGTH.schema, _LENGTHS.schema]},
                "a length",
            ),
        ]
        | None
    ) = None
    correlation: dict[str, Annotated[float, number("a ratio", least=-1, most=1)]] = Field(
        default_factory=dict
    )

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if (self.cov is None) == (self.std is None):
            raise ValueError("cov: the spread is either `cov` or `std`. Give just one.")
        return self
