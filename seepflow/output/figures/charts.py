"""Draw results against depth or time."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from seepflow.analysis.results import Moment, StageResult
from seepflow.errors import InputError
from seepflow.model.parts.effects import FLOW, PRESSURE, SECTION, WEIGHT
from seepflow.model.state import State, value_at
from seepflow.output.figures import style
from seepflow.output.tables.inputs import unit_of
from seepflow.output.tables.quantities import FACTOR, Quantity, quantities, with_unit
from seepflow.output.tables.table import Number


@dataclass
class Curve:
    """One quantity at each depth or time; NaN where it has no value."""

    quantity: Quantity
    places: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    #: The required factor at each place where the quantity is known; NaN where there is none.
    required: list[tuple[float, float]] = field(default_factory=list)
    given: bool = False  # an input, which is drawn with no markers


def depth_curves(stages: Sequence[StageResult]) -> list[Curve]:
    steps = [(stage.depth, stage, stage) for stage in stages if stage.depth is not None]
    if not steps:
        raise InputError.at("shaft", "no stage has a depth. Only the stages of a [shaft] have one.")
    return _curves(steps)


def time_curves(stages: Sequence[StageResult]) -> list[Curve]:
    """Times run on from one transient stage to the next."""
    timed = [i for i, stage in enumerate(stages) if stage.history]
    if not timed:
        raise InputError.at("stages", "none has a history to draw. Give a stage a `duration`.")
    steps: list[tuple[float, StageResult, StageResult | Moment]] = []
    jumps = []
    for i, (start, stage) in enumerate(_starts(stages)):
        if stage.history:
            steps += [(start + moment.time, stage, moment) for moment in stage.history]
            jumps += [start] if i and _jumps(stages[i - 1].state, stage.state) else []
        elif timed[0] - 1 <= i < timed[-1] or (i > timed[-1] and stage.response != "drained"):
            steps.append((start, stage, stage))  # it takes no time
    curves = _curves(steps, timed=True)
    _add_least(stages, curves)
    for curve, time in product(curves, jumps):
        place = bisect_right(curve.places, time)
        if place and (
            place < 2 or curve.places[place - 2] != time
        ):  # its first instant is not known
            curve.places.insert(place, time)
            curve.values.insert(place, np.nan)
    return [curve for curve in curves if curve.places]


def _jumps(before: State, state: State) -> bool:
    """Say whether a transient stage begins with a step in its conditions or its load."""
    causes = SECTION | FLOW | WEIGHT | PRESSURE
    was = replace(before.at(before.duration or 0.0), drawdown=None)
    return was.inputs(causes) != state.at(0.0).inputs(causes)


def _add_least(stages: Sequence[StageResult], curves: list[Curve]) -> None:
    """Take each curve of factors through its least values, which may lie between reported times."""
    by_path = {curve.quantity.path: curve for curve in curves}
    for start, stage in _starts(stages):
        for name, least in stage.least.items():
            block = "stability" if name in stage.stability else "checks"
            curve, time = by_path.get(f"{block}.{name}.factor_of_safety"), start + least.time
            if curve is not None and all(moment.time != least.time for moment in stage.history):
                place = bisect_right(curve.places, time)
                curve.places.insert(place, time)
                curve.values.insert(place, least.factor_of_safety)


def series_curves(stages: Sequence[StageResult]) -> list[Curve]:
    """Return the levels and rates that follow a series, through all the transient stages."""
    curves = []
    for path in dict.fromkeys(path for stage in stages for path in stage.state.series):
        table, *name, key = path.split(".")
        kind = "Level" if key != "rate" else "Pumping rate" if table == "wells" else "Rate"
        unit = unit_of(path, stages[0].state.case)
        curve = Curve(Quantity(path, kind, ".".join(name), unit, Number(None, "")), given=True)
        for start, stage in _starts(stages):
            if stage.history:
                times = [0.0, *stage.state.corners(), stage.state.duration or 0.0]
                curve.places += [start + time for time in times]
                curve.values += [_input_at(stage.state, path, time) for time in times]
        curves.append(curve)
    return curves


def _input_at(state: State, path: str, time: float) -> float:
    if path in state.series:
        return value_at(state.series[path], time)
    try:
        return float(state.case.value(path))
    except (TypeError, ValueError):  # the part is switched off, or its head is "ground"
        return np.nan


def _starts(stages: Sequence[StageResult]) -> Iterator[tuple[float, StageResult]]:
    start = 0.0
    for stage in stages:
        yield start, stage
        start += stage.time or 0.0


def _curves(
    steps: Sequence[tuple[float, StageResult, StageResult | Moment]], timed: bool = False
) -> list[Curve]:
    """Against time, a stage that takes none has no flows: they may jump."""
    curves: dict[str, Curve] = {}
    for place, stage, moment in steps:
        for quantity in quantities(moment, stage.state.case):
            if timed and moment is stage and "flow" in quantity.kind.lower():
                continue
            curve = curves.setdefault(quantity.path, Curve(quantity))
            curve.places.append(place)
            curve.required.append((place, quantity.required or np.nan))
            curve.values.append(np.nan if quantity.number.value is None else quantity.number.value)
    return list(curves.values())


def chosen(curves: list[Curve], path: str | None) -> list[Curve]:
    """Return the curve at a summary path; by default all factors of safety, or else all flows."""
    if path is None:
        factors = [curve for curve in curves if curve.quantity.kind == FACTOR]
        return factors or [c for c in curves if c.quantity.path.startswith("seepage.flows.")]
    found = [curve for curve in curves if curve.quantity.path == path]
    if not found:
        known = ", ".join(curve.quantity.path for curve in curves)
        raise InputError.at(path, f"the stages have no such result. Choose from {known}.")
    return found


def draw_against_depth(ax: Axes, stages: Sequence[StageResult], curves: list[Curve]) -> None:
    _draw(ax, curves, downward=True)
    ax.set_ylabel(f"Depth of the floor [{stages[0].state.case.unit_names.length}]")
    ax.set_ylim(1.03 * max(stage.depth or 0.0 for stage in stages) or 1.0, 0)


def draw_against_time(ax: Axes, stages: Sequence[StageResult], curves: list[Curve]) -> None:
    _draw(ax, curves, downward=False)
    ax.set_xlabel(f"Time [{stages[0].state.case.unit_names.time}]")
    times = np.array([start + m.time for start, stage in _starts(stages) for m in stage.history])
    if times[0] > 0 and np.median(times) < 0.05 * times[-1]:  # as in a pumping test
        ax.set_xscale("log", nonpositive="mask")
        ax.set_xlim(times[0] / 1.5, times[-1] * 1.5)
    else:
        ax.set_xlim(-0.015 * times[-1], 1.015 * times[-1] or 1.0)
    paths = {curve.quantity.path for curve in curves}
    for start, stage in _starts(stages):
        if start and stage.history:
            ax.axvline(start, c=style.GREY, lw=0.6, ls=":", label="start of a stage")
        for name, least in stage.least.items():
            if paths & {f"{block}.{name}.factor_of_safety" for block in ("checks", "stability")}:
                spot = start + least.time, least.factor_of_safety
                ax.plot(*spot, "o", ms=8, mfc="none", mec=style.INK, label="least in a stage")


def _draw(ax: Axes, curves: list[Curve], downward: bool) -> None:
    first = curves[0].quantity
    axis, rule = (ax.xaxis, ax.axvline) if downward else (ax.yaxis, ax.axhline)
    for curve, colour, marker in zip(curves, cycle(style.COLOURS), cycle(style.MARKERS)):
        x, y = (curve.values, curve.places) if downward else (curve.places, curve.values)
        label = style.plain(curve.quantity.name or curve.quantity.kind)
        label += " (overdesign)" * curve.quantity.overdesign
        ax.plot(x, y, c=colour, marker="" if curve.given else marker, ms=3, lw=1.1, label=label)
    label = with_unit(first.kind, first.unit)
    axis.set_label_text(label if downward or len(label) < 20 else label.replace(" [", "\n["))
    ax.grid(lw=0.3, alpha=0.6)
    if first.kind in ("Settlement", "Drawdown") and not downward:
        axis.set_inverted(True)
    if first.kind != FACTOR:
        ax.ticklabel_format(axis="x" if downward else "y", scilimits=(-3, 6), useOffset=False)
        return
    values = np.array([value for curve in curves for value in curve.values if value > 0] or [1.0])
    if values.min() < 1.3:
        rule(1.0, c=style.INK, lw=0.8, label="F = 1")
    for number, (curve, colour) in enumerate(zip(curves, cycle(style.COLOURS))):
        _draw_required(ax, curve, colour, number, downward)
    if values.max() > 12 * values.min():
        (ax.set_xscale if downward else ax.set_yscale)("log")
        top = min(values.max(), 20 * max(values.min(), 1.0))  # a huge factor would flatten the rest
        (ax.set_xlim if downward else ax.set_ylim)(min(values.min(), 1.0) / 1.3, 1.3 * top)
        axis.set_major_locator(LogLocator(subs=(1, 3) if top < 300 * values.min() else (1,)))
        axis.set_major_formatter(FormatStrFormatter("%g"))
        axis.set_minor_formatter(NullFormatter())


def _draw_required(ax: Axes, curve: Curve, colour: str, number: int, downward: bool) -> None:
    """Draw a curve's required factor in its colour. Dashes are staggered, so that all show."""
    places, required = np.reshape(curve.required, (-1, 2)).T
    levels = list(dict.fromkeys(required[np.isfinite(required)].tolist()))
    if not levels:
        return
    label = f"{style.plain(curve.quantity.name)}, required: {', '.join(f'{v:g}' for v in levels)}"
    line: dict[str, Any] = {"c": colour, "lw": 0.9, "ls": (3 * number, (4, 5)), "label": label}
    if len(levels) == 1:
        (ax.axvline if downward else ax.axhline)(levels[0], **line)
    elif downward:  # a stage's requirement holds from the place before it to its own
        ax.plot(required, places, drawstyle="steps-post", **line)
    else:
        ax.plot(places, required, drawstyle="steps-pre", **line)
