"""One stage of a case, resolved into plain values."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from seepflow.arrays import Floats
from seepflow.model.case import Case
from seepflow.model.earthworks import Earthwork, Placing
from seepflow.model.parts.effects import (
    EVERYTHING,
    LABEL,
    PRESSURE,
    SECTION,
    STORAGE,
    Affects,
    effects_at,
    inputs,
)
from seepflow.model.parts.layout import Response, response_of
from seepflow.model.parts.values import Series
from seepflow.reading.dotted import split


@dataclass(frozen=True, eq=False)
class Variation:
    """A random field on a grid: `factors[i, j]` multiplies a value at (x0 + i dx, y0 + j dy)."""

    x0: float
    y0: float
    dx: float
    dy: float
    factors: Floats

    def at(self, points: ArrayLike) -> Floats:
        """Return the factor of the nearest grid point; interpolating would shrink the variance."""
        xy = np.asarray(points, dtype=float).reshape(-1, 2)
        cell = np.rint((xy - (self.x0, self.y0)) / (self.dx, self.dy))
        i, j = np.clip(cell, 0, np.array(self.factors.shape) - 1).astype(np.int64).T
        return np.asarray(self.factors[i, j])


@dataclass(frozen=True)
class State:
    """`case` has the stage's changes made, its inactive parts removed and a shaft's parts added.

    Its numbers are always plain: where one follows a series it is that at the stage's end.
    `series` holds those, by dotted path. `path` is the place of the stage in the case file.
    """

    index: int = field(metadata={"affects": LABEL})
    name: str = field(metadata={"affects": LABEL})
    case: Case = field(metadata={"affects": Affects(0)})  # its keys speak for themselves
    earthworks: tuple[Earthwork, ...] = ()
    drawdown: Literal["b-bar", "three-stage"] | None = field(
        default=None, metadata={"affects": STORAGE | PRESSURE}
    )
    duration: float | None = field(default=None, metadata={"affects": STORAGE})
    times: tuple[float, ...] | None = field(default=None, metadata={"affects": STORAGE})
    depth: float | None = None
    variations: Mapping[str, Variation] = field(
        default_factory=dict, metadata={"affects": Affects(0)}
    )
    series: Mapping[str, Series] = field(default_factory=dict, metadata={"affects": STORAGE})
    path: str = field(default="stages", metadata={"affects": LABEL})
    #: Whether the case itself says that the long term is meant.
    long_term: bool = field(default=False, metadata={"affects": LABEL})
    #: The paths of the parts that are switched off, and so are not in `case`.
    idle: tuple[str, ...] = field(default=(), metadata={"affects": LABEL})
    #: The place of each entry that sets a new value here, and the path that it sets.
    changed: tuple[tuple[str, str], ...] = field(default=(), metadata={"affects": LABEL})
    accept: Mapping[str, str] = field(default_factory=dict, metadata={"affects": LABEL})
    #: The observations that were read in this stage, and their times, which are reported too.
    observed: tuple[str, ...] = field(default=(), metadata={"affects": LABEL})
    observed_times: tuple[float, ...] = field(default=(), metadata={"affects": STORAGE})
    #: How the last earthwork rises, if it is placed at a rate.
    placing: Placing | None = field(default=None, metadata={"affects": STORAGE})

    @property
    def response(self) -> Response:
        return response_of(self.drawdown, self.duration)

    @property
    def follows_each_step(self) -> bool:
        """Whether a transient stage is assessed at every time step, or only at reported times.

        A check that is switched off counts, since a settlement remembers the greatest stress.
        """
        case = self.case
        weighed = any(any(soil.unit_weights) for soil in case.materials.values())
        later = any(path.startswith("checks.") for path in self.idle)
        return bool(case.checks or case.stability or case.settlements or weighed or later)

    def at(self, time: float) -> Self:
        """Return the state at a time from the stage's start. A series is level beyond its ends."""
        state = self
        if self.placing is not None:
            *earlier, fill = self.earthworks
            works = (*earlier, *self.placing.placed(fill, time))
            state = replace(state, earthworks=works, placing=None)
        if not self.series:
            return state
        now = {path: value_at(series, time) for path, series in self.series.items()}
        return replace(state, case=_with_numbers(self.case, now), series={})

    def inputs(self, effects: Affects) -> list[Any]:
        """Return all in this stage that has any of these effects, for comparing with another's."""
        own = [
            getattr(self, part.name)
            for part in fields(self)
            if part.metadata.get("affects", EVERYTHING) & effects
        ]
        own += [
            (path, id(each))
            for path, each in self.variations.items()
            if effects_at(Case, split(path)) & effects
        ]
        if SECTION in effects and any(not work.lined for work in self.earthworks):
            # Whether a fixed head follows the ground depends on whether it stands above it.
            own += [
                vars(part)
                for part in self.case.boundaries.values()
                if part.type != "water" and {"head", "heads"} & {*vars(part)}
            ]
        return [*inputs(self.case, effects), self.case.mesh_path, *own]

    def corners(self) -> tuple[float, ...]:
        """Return the times within the stage at which a series has a corner, or fill is complete."""
        times = {time for series in self.series.values() for time, _ in series}
        times |= {self.placing.time} if self.placing else set()
        return tuple(sorted(time for time in times if 0 < time < (self.duration or 0)))


def _with_numbers(case: Case, numbers: dict[str, float]) -> Case:
    """Set levels and rates without reading the case again, which would cost more than a step."""
    others = {}
    for path, number in numbers.items():
        kind, *steps = split(path)
        parts = getattr(case, kind) if kind in ("boundaries", "wells") and len(steps) == 2 else {}
        if isinstance(getattr(parts.get(steps[0]), steps[-1], None), float):
            part = parts[steps[0]].model_copy(update={steps[1]: float(number)})
            case = case.model_copy(update={kind: {**parts, steps[0]: part}})
        else:
            others[path] = number
    return case.with_values(others) if others else case


def value_at(series: Series, time: float) -> float:
    after = bisect_left(series, time, key=lambda row: row[0])
    if after == len(series) or after == 0 or series[after][0] == time:
        return series[min(after, len(series) - 1)][1]
    (t0, v0), (t1, v1) = series[after - 1], series[after]
    return v0 + (v1 - v0) * (time - t0) / (t1 - t0)
