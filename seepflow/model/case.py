"""The case: everything that the user says about one problem."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    StrictStr,
    ValidationError,
    field_validator,
    model_validator,
)

from seepflow import views
from seepflow.model import files, paths, saving
from seepflow.model.parts.analyses import Check, Mesh, RandomVariable, Stability, View
from seepflow.model.parts.consolidation import Wicks
from seepflow.model.parts.devices import AnyLoad, Boundary, Drain, LineLoad, Load, Wall, Well
from seepflow.model.parts.effects import (
    FLOW,
    LABEL,
    MESH,
    PLACE,
    PRESSURE,
    STRENGTH,
    WEIGHT,
)
from seepflow.model.parts.layout import Accepted, Layer, Region, Shaft, Stage
from seepflow.model.parts.materials import Material
from seepflow.model.parts.observations import Observation
from seepflow.model.parts.part import Part, as_data, refusal
from seepflow.model.parts.supports import Support
from seepflow.model.parts.values import (
    Elevation,
    Polyline,
    Profile,
    Reader,
    Spot,
    UnitWeight,
    keyword,
)
from seepflow.model.paths import SHAFT_CHECKS
from seepflow.reading.dotted import flattened, split
from seepflow.reading.drawings import is_drawing, read_polygons
from seepflow.reading.drawings.scale import require_likely_scale
from seepflow.reading.limits import limit, past_limit
from seepflow.reading.setting import SETTING, Setting
from seepflow.reading.sources import Source, recording
from seepflow.reading.units import UnitNames
from seepflow.reading.words import is_list, shown

FORMAT = 1
_UNITS = keyword("SI", "US", also={"metric": "SI", "imperial": "US"})
_TIME_UNIT = keyword(
    *("s", "min", "h", "day", "year"),
    also=dict.fromkeys(("sec", "second", "seconds"), "s")
    | dict.fromkeys(("minute", "minutes"), "min")
    | dict.fromkeys(("hr", "hour", "hours"), "h")
    | dict.fromkeys(("d", "days"), "day")
    | dict.fromkeys(("yr", "years"), "year"),
)
_DRAWING_UNIT = keyword(
    *("mm", "cm", "m", "km", "in", "ft", "yd"),
    also=dict.fromkeys(("millimetres", "millimeters"), "mm")
    | dict.fromkeys(("metre", "meter", "metres", "meters"), "m")
    | dict.fromkeys(("inch", "inches"), "in")
    | dict.fromkeys(("foot", "feet"), "ft"),
)
_DATE_ORDER = keyword(
    *("day-first", "month-first", "year-first"),
    also={"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"},
)
#: The keys that say how all the others are read.
_SETTING = {
    "units": _UNITS,
    "time_unit": _TIME_UNIT,
    "drawing_unit": _DRAWING_UNIT,
    "date_order": _DATE_ORDER,
}
# What a case has read before a change: a drawing's size is that of all the layers used.
_EARLIER: ContextVar[tuple[Source, ...]] = ContextVar("earlier", default=())


def _read_format(value: Any) -> int:
    if isinstance(value, bool) or value not in (FORMAT, str(FORMAT)):
        raise ValueError(
            f"{shown(value)} is not a format that this release reads. Write `format = {FORMAT}`, "
            "or upgrade seepflow if a later release wrote the file."
        )
    return FORMAT


class Case(Part):
    """A seepage, stability or shaft problem. Its fields are the keys of the case file."""

    format: Annotated[int, Reader(_read_format, {"const": FORMAT})] = FORMAT
    title: Annotated[StrictStr, LABEL] = ""
    analysis: Annotated[Literal["plane", "axisymmetric"], keyword("plane", "axisymmetric")] = (
        "plane"
    )
    units: Annotated[Literal["SI", "US"], _UNITS] = "SI"
    time_unit: Annotated[Literal["s", "min", "h", "day", "year"], _TIME_UNIT] = "s"
    drawing_unit: Annotated[Annotated[str, _DRAWING_UNIT] | None, LABEL] = None
    date_order: Annotated[Annotated[str, _DATE_ORDER] | None, LABEL] = None
    unit_weight_water: Annotated[UnitWeight | None, FLOW | PRESSURE | WEIGHT] = None
    ground: Profile | None = None
    materials: dict[str, Material] = Field(default_factory=dict)
    layers: tuple[Layer, ...] = ()
    regions: tuple[Region, ...] = ()
    mesh: Mesh = Field(default_factory=Mesh)
    boundaries: dict[str, Boundary] = Field(default_factory=dict)
    walls: dict[str, Wall] = Field(default_factory=dict)
    drains: dict[str, Drain] = Field(default_factory=dict)
    wells: Annotated[dict[str, Well], MESH | PLACE] = Field(default_factory=dict)
    loads: Annotated[dict[str, AnyLoad], WEIGHT | PLACE] = Field(default_factory=dict)
    supports: Annotated[dict[str, Support], STRENGTH] = Field(default_factory=dict)
    wicks: Annotated[dict[str, Wicks], MESH | PLACE] = Field(default_factory=dict)
    profiles: Annotated[dict[str, Polyline], PLACE] = Field(default_factory=dict)
    settlements: Annotated[dict[str, Elevation], PLACE] = Field(default_factory=dict)
    probes: Annotated[dict[str, Spot], FLOW | PLACE] = Field(default_factory=dict)
    sections: Annotated[dict[str, Polyline], MESH | PLACE] = Field(default_factory=dict)
    checks: Annotated[dict[str, Check], FLOW | PLACE] = Field(default_factory=dict)
    stability: Annotated[Stability | None, FLOW] = None
    stages: tuple[Stage, ...] = ()
    shaft: Shaft | None = None
    observations: Annotated[dict[str, Observation], LABEL] = Field(default_factory=dict)
    view: Annotated[View | None, LABEL] = None
    random: Annotated[dict[str, RandomVariable], LABEL] = Field(default_factory=dict)

    doubts: Annotated[dict[str, StrictStr], LABEL] = Field(default_factory=dict)
    accept: Annotated[Accepted, LABEL] = Field(default_factory=dict)

    _folder: Path = PrivateAttr(default=Path())
    _sources: tuple[Source, ...] = PrivateAttr(default=())

    if not TYPE_CHECKING:

        def __init__(self, /, **keys):
            # Parts made on their own did not know the case's units, so they are read again.
            super().__init__(**{k: as_data(v) for k, v in keys.items() if v is not None})

        __init__.__pydantic_base_init__ = True

    @model_validator(mode="wrap")
    @classmethod
    def _in_own_units(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        own = {}
        for key, reader in _SETTING.items():
            with suppress(ValueError, KeyError, TypeError):  # the field itself reports the fault
                own[key] = reader.read(data[key])
        setting = Setting(**own, folder=SETTING.get().folder)
        with _reading(setting), recording() as taken:
            case = handler(data)
        if taken:
            case._sources = files.placed(taken, data)
            require_likely_scale([*_EARLIER.get(), *taken], setting.length)
        return case

    @field_validator("checks", mode="before")
    @classmethod
    def _shaft_checks_need_no_type(cls, checks: Any) -> Any:
        if not isinstance(checks, Mapping):
            return checks
        return {
            name: {"type": SHAFT_CHECKS[name]} | check
            if name in SHAFT_CHECKS and isinstance(check, dict)
            else check
            for name, check in checks.items()
        }

    @field_validator("random", mode="before")
    @classmethod
    def _by_dotted_path(cls, variables: Any) -> Any:
        if not isinstance(variables, Mapping):
            return variables
        return flattened(
            variables, whole=lambda table: not all(isinstance(v, Mapping) for v in table.values())
        )

    @field_validator("regions", mode="before")
    @classmethod
    def _one_for_each_polyline(cls, regions: Any) -> Any:
        """A region drawn in a DXF file stands for every closed polyline on its layer."""
        if not is_list(regions):
            return regions
        return [each for i, region in enumerate(regions) for each in _drawn(region, f"regions.{i}")]

    @field_validator("stages", mode="before")
    @classmethod
    def _few_enough(cls, stages: Any) -> Any:
        if is_list(stages) and len(stages) > limit("stages"):
            raise ValueError(f"there are {len(stages):,} stages, {past_limit('stages')}")
        return stages

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], folder: str | os.PathLike[str] = ".") -> Self:
        """Return the case that a file's tables describe; files that it names are in `folder`."""
        try:
            with _reading(Setting(folder=Path(folder))):
                case = cls.model_validate(data)
        except ValidationError as error:
            raise refusal(error, cls) from None
        case._folder = Path(folder)
        return case

    def to_dict(self) -> dict[str, Any]:
        """Return the tables of the case's file. Points read from other files are written out."""
        return {"format": FORMAT, **as_data(self)}

    def to_toml(self) -> str:
        """Return the text of the case's file."""
        return saving.as_toml(self.to_dict())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a case file that `load` reads back equal."""
        saving.save(self.to_dict(), self.mesh_path, Path(path))

    def value(self, path: str) -> Any:
        """Return the value at a dotted path, in the case's units."""
        return paths.get(self, path)

    def with_values(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy with new values at dotted paths. None removes a key."""
        touched = {split(path)[0] for path in changes}
        kept = files.still_used(self._sources, changes, vars(self)) if self._sources else ()
        if touched & {"units", "time_unit"}:
            read = self._read_beside(as_data(paths.changed(self.given(), changes)), kept)
            return read.with_sources((*kept, *read._sources))
        tables = {key: getattr(self, key) for key in touched & self.__dict__.keys()}
        changes = {path: as_data(value) for path, value in changes.items()}
        tables = paths.changed({k: v for k, v in tables.items() if v is not None}, changes)
        setting = {key: getattr(self, key) for key in _SETTING.keys() - touched}
        read = self._read_beside(tables | setting, kept)
        case = self.model_copy(update={k: getattr(read, k) for k in touched & read.__dict__.keys()})
        case._sources = (*kept, *read._sources)
        return case

    def _read_beside(self, tables: Mapping[str, Any], earlier: tuple[Source, ...]) -> Self:
        token = _EARLIER.set(earlier)
        try:
            return self.from_dict(tables, self._folder)
        finally:
            _EARLIER.reset(token)

    @property
    def sources(self) -> tuple[Source, ...]:
        """What was taken from each file that the case names, and in which unit."""
        return self._sources

    def with_sources(self, sources: tuple[Source, ...]) -> Self:
        case = self.model_copy()
        case._sources = sources
        return case

    @property
    def gamma_w(self) -> float:
        """The unit weight of water."""
        return self.unit_weight_water or (9.81 if self.units == "SI" else 62.4)

    @property
    def has_seepage(self) -> bool:
        return bool(self.boundaries or self.drains or self.wells or self.wicks or self.shaft)

    @property
    def strip_loads(self) -> dict[str, Load]:
        return {name: load for name, load in self.loads.items() if isinstance(load, Load)}

    @property
    def line_loads(self) -> dict[str, LineLoad]:
        return {name: load for name, load in self.loads.items() if isinstance(load, LineLoad)}

    @property
    def settlement_spans(self) -> dict[str, tuple[float, float]]:
        """The least and greatest x of each place at which settlement is read, by dotted path."""
        checks = {f"checks.{n}": c.span for n, c in self.checks.items() if c.type == "settlement"}
        return {f"settlements.{name}": (x, x) for name, x in self.settlements.items()} | checks

    @property
    def mesh_path(self) -> Path | None:
        return self._folder / self.mesh.file.replace("\\", "/") if self.mesh.file else None

    @property
    def unit_names(self) -> UnitNames:
        return UnitNames.of(self.units, self.time_unit, plane=self.analysis == "plane")

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Within this block, values are read in the case's units."""
        with _reading(
            Setting(**{key: getattr(self, key) for key in _SETTING}, folder=self._folder)
        ):
            yield

    def _repr_html_(self) -> str:
        return views.html_of("case", self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self._compared() == other._compared()

    def __hash__(self) -> int:
        return hash((self.title, self.ground, self.layers, self.regions))

    def _compared(self) -> dict[str, Any]:
        """A mesh file is the same file from whichever folder the case names it."""
        if self.mesh_path is None:
            return self.__dict__
        file = os.path.abspath(self.mesh_path)
        return self.__dict__ | {"mesh": self.mesh.model_copy(update={"file": file})}


def _drawn(region: Any, path: str) -> list[Any]:
    points = region.get("points") if isinstance(region, Mapping) else None
    if not isinstance(points, str | Path) or not is_drawing(points):
        return [region]
    polygons = read_polygons(str(points), str(region.get("material")), path)
    return [{**region, "points": polygon} for polygon in polygons]


@contextmanager
def _reading(setting: Setting) -> Iterator[None]:
    token = SETTING.set(setting)
    try:
        yield
    finally:
        SETTING.reset(token)
