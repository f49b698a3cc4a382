"""Draw a slip surface among the others tried, the stresses along it, and a check's geometry."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from seepflow.analysis.results import StageResult
from seepflow.errors import InputError
from seepflow.output.figures import style
from seepflow.output.figures.fields import draw_phreatic
from seepflow.output.figures.mechanisms import draw_mechanism
from seepflow.output.figures.model import (
    draw_devices,
    draw_lines,
    draw_loads,
    draw_outline,
    draw_piezometric_lines,
    draw_search_limits,
    draw_soil,
)
from seepflow.output.figures.scene import Scene, Window
from seepflow.output.tables import digits
from seepflow.output.tables.quantities import method_name
from seepflow.stability.bounds.results import BoundsResult
from seepflow.stability.results import SlopeResult, Trials

_MOST_TRIALS = 300
_SHADES = np.array([0, 0.1, 0.2, 0.3, 0.68, 0.77, 0.86, 0.95])  # red to blue, with no pale middle


def slope_of(stage: StageResult, method: str | None) -> SlopeResult:
    """Return one method's result; by default, that with the least factor."""
    if not stage.stability:
        raise InputError.at(
            "stability", f"stage '{stage.name}' has no slip surface. Add [stability]."
        )
    if method is None:
        return least_of(stage.stability.values())
    if method.lower() not in stage.stability:
        known = ", ".join(stage.stability)
        raise InputError.at("stability.methods", f"'{method}' was not run. Choose from {known}.")
    return stage.stability[method.lower()]


def least_of(slopes: Iterable[SlopeResult]) -> SlopeResult:
    return min(slopes, key=lambda s: np.inf if s.factor_of_safety is None else s.factor_of_safety)


def slope_title(slope: SlopeResult) -> str:
    if slope.factor_of_safety is None:
        why = "not evaluated" if slope.reason else "nothing drives a slide"
        return f"{method_name(slope.method)}: {why}"
    factor = digits.factor(slope.factor_of_safety, slope.required)
    if isinstance(slope, BoundsResult):
        factor += " or more" if slope.upper is None else f" to {digits.factor(slope.upper)}"
    return f"{method_name(slope.method)}: F = {factor}"


def draw_slip_surface(
    ax: Axes, scene: Scene, window: Window, slope: SlopeResult, trials: bool = True
) -> None:
    """With `trials`, show the search; without, the slices and the line of thrust."""
    searched = trials and len(slope.trials.factors) > 1
    draw_soil(ax, scene, window, alpha=0.45 if searched or not len(slope.surface) else 0.9)
    draw_outline(ax, scene, window)
    draw_devices(ax, scene)
    draw_loads(ax, scene, window)
    draw_piezometric_lines(ax, scene)
    stage, stability = scene.stage, scene.case.stability
    if stage and stage.seepage and stability and stability.piezometric_line is None:
        drained = ", once drained" * (stage.state.drawdown == "three-stage")
        draw_phreatic(ax, stage.seepage, f"phreatic line{drained}")
    if slope.factor_of_safety is None:
        return
    edge = [withStroke(linewidth=3.4, foreground="white")]
    if isinstance(slope, BoundsResult) and slope.mechanism is not None:
        draw_mechanism(ax, window, slope.mechanism)
        others = [each for each in stage.stability.values() if len(each.surface)] if stage else []
        for other, dashes in zip(others, cycle(("--", ":", "-."))):
            line: dict[str, Any] = {"c": style.INK, "lw": 1, "ls": dashes, "zorder": 5}
            draw_lines(ax, [other.surface], label=slope_title(other), **line)
        return
    draw_search_limits(ax, scene)
    if searched:
        _draw_trials(ax, slope.trials)
        minima = [minimum.surface for minimum in slope.minima[1:4]]
        factors = ", ".join(digits.factor(m.factor_of_safety) for m in slope.minima[1:4])
        draw_lines(ax, minima, c=style.INK, lw=0.9, ls="--", label=f"other minima: F = {factors}")
    else:
        _draw_slices(ax, scene, slope)
    label = "critical surface" if slope.surfaces_tried > 1 else "given surface"
    draw_lines(ax, [slope.surface], c=style.INK, lw=2, path_effects=edge, zorder=5, label=label)


def _draw_trials(ax: Axes, trials: Trials) -> None:
    """Colour up to 1.5 times the least factor; the lowest are drawn last, and so on top."""
    picked = np.unique(np.linspace(0, len(trials.factors) - 1, _MOST_TRIALS).astype(int))[::-1]
    least = trials.factors[0]
    top = max(min(trials.factors.max(), 1.5 * least), least + 0.05)
    levels = np.asarray(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(least, top))
    shades = colormaps["RdYlBu"](_SHADES[np.linspace(0, 7, len(levels) - 1).round().astype(int)])
    band = np.clip(np.searchsorted(levels, trials.factors[picked]) - 1, 0, len(shades))
    colours = np.vstack([shades, [0.6, 0.6, 0.6, 0.4]])[band]
    lines = LineCollection(list(trials.surfaces[picked]), colors=colours, lw=0.5, zorder=2)
    ax.add_collection(lines, autolim=False)
    style.add_colour_bar(ax, levels, shades, "Factor of safety of surfaces tried; grey if higher")


def _draw_slices(ax: Axes, scene: Scene, slope: SlopeResult) -> None:
    x = slope.slices["x_front"][:-1]
    base, top = np.interp(x, *slope.surface.T), scene.section.ground_at(x)
    sides = np.stack([np.column_stack([x, base]), np.column_stack([x, top])], axis=1)
    draw_lines(ax, sides, c="#555555", lw=0.35, zorder=2, label="slices")
    draw_lines(ax, [slope.thrust_line], c=style.RED, lw=1, ls=(0, (3, 1.5)), label="line of thrust")


def draw_stresses(ax: Axes, stage: StageResult, slope: SlopeResult) -> None:
    if slope.factor_of_safety is None:
        raise InputError.at("stability", f"nothing drives a slide in stage '{stage.name}'.")
    if isinstance(slope, BoundsResult):
        raise InputError.at("method", "limit analysis has no slices. Name a method that has.")
    column, units = slope.slices, stage.state.case.unit_names
    length = column["base_length"]
    for values, label, colour, dashes in (
        (column["effective_normal_force"] / length, "effective normal stress", style.INK, "-"),
        (column["pore_pressure"], "pore pressure", style.BLUE, "-."),
        (column["shear_strength"] / length, "shear strength", style.GREEN, "--"),
        (column["shear_force"] / length, "mobilised shear", style.RED, "-"),
    ):
        ax.plot(column["x"], values, c=colour, ls=dashes, lw=1.2, label=label)
    ax.axhline(0, c=style.GREY, lw=0.5)
    ax.set_xlabel(f"x [{units.length}]")
    ax.set_ylabel(f"Stress on the base [{units.pressure}]")
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.grid(lw=0.3, alpha=0.6)


def draw_check(ax: Axes, scene: Scene, window: Window, name: str) -> None:
    """Show the line, layer or prism on which a check's numbers were taken."""
    assert scene.stage is not None
    check = scene.stage.checks[name]
    draw_soil(ax, scene, window, alpha=0.9)
    draw_outline(ax, scene, window)
    draw_devices(ax, scene)
    if scene.stage.seepage is not None:
        draw_phreatic(ax, scene.stage.seepage)
    label = {
        "exit-gradient": "length over which head is lost",
        "uplift": "governing base",
        "heave": "Terzaghi's prism",
        "force": "loaded face",
        "basal-heave": "Terzaghi's failure surface",
        "settlement": "ground on which settlement is limited",
    }[check.type]
    if check.type == "uplift" and check.terms:
        x = np.linspace(check.shape[:, 0].min(), check.shape[:, 0].max(), 201)[1:-1]
        base = np.interp(x, *check.shape[np.argsort(check.shape[:, 0])].T)
        plug: dict[str, Any] = {"fc": "none", "ec": style.RED, "lw": 0, "hatch": "///", "zorder": 2}
        ax.fill_between(x, base, scene.section.ground_at(x), label="soil that resists", **plug)
    draw_lines(ax, [check.shape], c=style.RED, lw=2.2, zorder=5, label=label)
    ax.plot(*check.at, "o", ms=4, mfc="white", mec=style.RED, zorder=6, label="point reported")
