"""Where the soil is, and how stages and a shaft change it."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import Field, StrictStr, field_validator, model_validator

from seepflow.errors import InputError
from seepflow.model.earthworks import Placing
from seepflow.model.parts.part import KIND_KEYS, Part, as_data
from seepflow.model.parts.values import (
    TIME,
    Bottom,
    Corners,
    Depth,
    Reader,
    Size,
    keyword,
    number,
    read_curve,
    read_rows,
    several,
)
from seepflow.model.records import read_moment
from seepflow.reading.dotted import flattened, split
from seepflow.reading.limits import limit
from seepflow.reading.words import is_list, shown

TIMED_KEYS = ("level", "head", "rate")  # those that may follow a series

Response: TypeAlias = Literal["drained", "undrained", "three-stage", "transient"]
#: The `drawdown` that each rapid response stands for.
DRAWDOWNS: dict[str | None, Literal["b-bar", "three-stage"]] = {
    "undrained": "b-bar",
    "three-stage": "three-stage",
}


def response_of(drawdown: str | None, duration: float | None) -> Response:
    if drawdown is not None:
        return "undrained" if drawdown == "b-bar" else "three-stage"
    return "drained" if duration is None else "transient"


def _read_accepted(value: Any) -> dict[str, str]:
    example = '{ pit-is-flooded = "Dug under water" }'
    if not isinstance(value, Mapping):
        raise ValueError(
            f"{shown(value)} will not do. Give each doubt's code and your reason, as in {example}."
        )
    for code, reason in value.items():
        if not isinstance(reason, str) or not reason.strip():
            raise ValueError(f"'{code}' has no reason. Give one for the report, as in {example}.")
    return {str(code): reason for code, reason in value.items()}


#: The doubts that the engineer accepts, by CODE or CODE:PATH, each with its reason.
Accepted: TypeAlias = Annotated[
    dict[str, str],
    Reader(
        _read_accepted,
        {"type": "object", "additionalProperties": {"type": "string", "minLength": 1}},
    ),
]


class Layer(Part):
    """A stratum under the ground, down to `bottom`: an elevation or a polyline."""

    material: StrictStr
    bottom: Bottom


class Region(Part):
    """A polygon of one material. It covers the layers and the regions before it."""

    material: StrictStr
    points: Corners


class Stage(Part):
    """A change to the stage before. With no `response`, `drawdown` or `duration` it is drained."""

    name: StrictStr | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    excavate: Corners | None = None
    fill: Region | None = None
    fill_rate: Annotated[float, number("a velocity", above=0)] | None = None
    drawdown: Annotated[Literal["b-bar", "three-stage"], keyword("b-bar", "three-stage")] | None = (
        None
    )
    duration: Annotated[float, number("a time", above=0)] | None = None
    times: Annotated[tuple[float, ...], several(TIME, rising=True)] | None = None
    start: Annotated[str, Reader(read_moment, {"type": "string"})] | None = None
    depth: Depth | None = None
    response: Annotated[Response, keyword(*get_args(Response))] | None = None
    accept: Accepted = Field(default_factory=dict)

    @field_validator("set", mode="before")
    @classmethod
    def _by_dotted_path(cls, changes: Any) -> Any:
        """Read the files that the changes name now, so that a case needs its folder no longer."""
        if not isinstance(changes, Mapping):
            return changes
        found = flattened(as_data(changes), whole=lambda table: any(k in table for k in KIND_KEYS))
        for path, value in found.items():
            try:
                found[path] = _with_files_read(split(path)[-1], value)
            except InputError as error:
                raise InputError(f"for {path}, {error}") from None
        return found

    @model_validator(mode="after")
    def _one_response(self) -> Self:
        if self.drawdown is not None and self.duration is not None:
            raise InputError.at(
                "duration",
                "`drawdown` is given too, but that is instant. Put the duration in a stage of its "
                "own after this one.",
            )
        implied = response_of(self.drawdown, self.duration)
        if self.response == "transient" and self.duration is None:
            raise InputError.at("duration", "a transient stage needs one. Add `duration = ...`.")
        if self.response not in (None, implied) and implied != "drained":
            other = "duration" if self.drawdown is None else "drawdown"
            raise InputError.at(
                "response",
                f"it is '{self.response}', but `{other}` makes the stage {implied}. Keep one of "
                "the two.",
            )
        if self.times is not None and self.duration is None:
            raise InputError.at("times", "the stage has no `duration`. Add one, or remove `times`.")
        if self.times and self.duration and self.times[-1] > self.duration * (1 + 1e-9):
            raise InputError.at(
                "times",
                f"{self.times[-1]:g} is after the stage's end, {self.duration:g}. Count times "
                "from the stage's start.",
            )
        return self

    @model_validator(mode="after")
    def _fill_is_finished(self) -> Self:
        if self.fill_rate is None:
            return self
        if self.fill is None:
            raise InputError.at("fill_rate", "the stage has no `fill`. Add one, or remove this.")
        needed = Placing.of(self.fill.points, self.fill_rate).time
        if needed > (self.duration or 0.0) * (1 + 1e-6):
            raise InputError.at(
                "fill_rate",
                f"at this rate the fill takes a time of {needed:.6g} to reach its top. Give the "
                "stage a `duration` of at least that, or draw less fill.",
            )
        return self


def _with_files_read(key: str, value: Any, depth: int = 0) -> Any:
    if depth > limit("nesting"):
        raise ValueError("the value is nested too deeply. Give a number, a list or a table.")
    if key == "unsaturated":
        value = read_curve(value)
    if isinstance(value, Mapping):
        return {name: _with_files_read(name, each, depth + 1) for name, each in value.items()}
    if key not in ("title", "name", "material"):
        value = read_rows(value, key if key in TIMED_KEYS else None)
    if is_list(value):
        return tuple(_with_files_read("name", each, depth + 1) for each in value)
    if isinstance(value, date):
        return value.isoformat()
    return value.item() if hasattr(value, "item") else value


class Shaft(Part):
    """A lined shaft at x = 0 (in a plane case, half a trench), dug to each of `depths` in turn."""

    radius: Size
    depths: Annotated[tuple[float, ...], several(number("a length", above=0), rising=True)]
    embedment: Depth = 0.0
    wall_depth: Size | None = None
    leakance: Annotated[float, number("an inverse time", least=0)] | None = None

    @model_validator(mode="after")
    def _one_lining(self) -> Self:
        if self.embedment and self.wall_depth is not None:
            raise InputError.at("wall_depth", "`embedment` is given too. Keep one of the two.")
        return self
