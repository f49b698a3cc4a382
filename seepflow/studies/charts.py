"""Two classic sets of stability charts for a uniform slope, computed instead of read off.

`slope` is the run for a unit rise: 3 for a 3:1 face. Any consistent units will do. The factors are
those of Bishop's method on the critical circle, as in the originals.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seepflow.analysis import analyse
from seepflow.arrays import Floats
from seepflow.errors import InputError
from seepflow.model import Case
from seepflow.stability.results import SlopeResult

_FITTED_RU = np.linspace(0.0, 0.7, 8)


def drawdown_factor(
    *,
    slope: float,
    height: float,
    unit_weight: float,
    cohesion: float,
    friction_angle: float,
    drawdown: float | None = None,
    b_bar: float = 1.0,
    tangent: float | None = None,
    unit_weight_water: float = 9.81,
) -> float:
    """Return the factor of safety just after the water falls by `drawdown`: by default, fully.

    As in Morgenstern (1963), the slope stands on a rigid base, the water starts at its crest, and
    nothing drains: u = γw (hf + hw (1 − B̄)). Circles touch the level `tangent` above the base;
    by default the worst level is found.
    """
    _positive(height=height, unit_weight=unit_weight, unit_weight_water=unit_weight_water)
    drawdown = height if drawdown is None else drawdown
    _within(0, math.inf, cohesion=cohesion)
    _within(0, height, drawdown=drawdown)
    _within(0, 0.95 * height, tangent=tangent or 0.0)
    if unit_weight <= unit_weight_water:
        raise InputError.at(
            "unit_weight",
            f"{unit_weight:g} is no more than water's {unit_weight_water:g}, so the soil would "
            "float. Give the saturated unit weight, and both in the same units.",
        )
    (factor,) = drawdown_chart(
        slope=slope,
        cohesion_ratio=cohesion / (unit_weight * height),
        friction_angle=friction_angle,
        drawdown_ratios=[drawdown / height],
        b_bar=b_bar,
        tangent_ratio=None if tangent is None else tangent / height,
        weight_ratio=unit_weight / unit_weight_water,
    )
    return float(factor)


def drawdown_chart(
    *,
    slope: float,
    cohesion_ratio: float,
    friction_angle: float,
    drawdown_ratios: Sequence[float] | Floats = (0.0, 0.25, 0.5, 0.75, 1.0),
    b_bar: float = 1.0,
    tangent_ratio: float | None = 0.0,
    weight_ratio: float = 2.0,
) -> Floats:
    """Return one curve of Morgenstern's (1963) charts: the factor at each drawdown ratio L/H.

    `cohesion_ratio` is c′/γH and `weight_ratio` γ/γw. Circles touch the level `tangent_ratio` × H
    above the base; None finds the worst level. The defaults are those of the charts, which
    overstate the factor of a partial drawdown because their circles all touch the base.
    """
    _positive(slope=slope)
    _within(0, math.inf, cohesion_ratio=cohesion_ratio)
    _within(0, 89, friction_angle=friction_angle)
    _within(0, 2, b_bar=b_bar)
    _within(0, 0.95, tangent_ratio=tangent_ratio or 0.0)
    _within(1.01, 10, weight_ratio=weight_ratio)
    for ratio in drawdown_ratios:
        _within(0, 1, drawdown_ratios=ratio)
    height, edge = 10.0, 10.0 * (3 * slope + 3)
    soil = _soil(9.81 * weight_ratio, height, cohesion_ratio, friction_angle) | {"b_bar": b_bar}

    def water(ratio: float) -> list[list[float]]:
        return [[x, height * (1 - float(ratio))] for x in (0.0, edge)]

    # The response is linear in the load, so each stage may start from the one before.
    stages = [
        {"name": str(i), "drawdown": "b-bar", "set": {"stability.piezometric_line": water(ratio)}}
        for i, ratio in enumerate(drawdown_ratios)
        if ratio > 0
    ]
    options: dict[str, Any] = {"piezometric_line": water(0)}
    if tangent_ratio is not None:
        options["tangent"] = tangent_ratio * height
    outline = [[0.0, 0.0], [edge, 0.0], [edge, height], [slope * height, height]]
    full, *lowered = _solve(outline, soil, options, stages)
    slides = [lowered.pop(0) if ratio > 0 else full for ratio in drawdown_ratios]
    return np.array([slide.factor_of_safety for slide in slides], dtype=float)


@dataclass(frozen=True)
class StabilityCoefficients:
    """Bishop and Morgenstern's line F = m − n ru for one slope.

    `misfit` is the most by which it misses a computed factor. `depth` is the mean depth of the
    critical circles below the ground, and `weight_ratio` is γ/γw.
    """

    m: float
    n: float
    misfit: float
    depth: float
    weight_ratio: float

    def factor(self, ru: float) -> float:
        """Return the factor of safety at a pore-pressure ratio."""
        _within(0, 1, ru=ru)
        return self.m - self.n * ru

    def ru_for(self, target: float) -> float:
        """Return ru = (m − F) / n. It is negative if even a dry slope falls short of `target`."""
        _positive(target=target)
        return (self.m - target) / self.n

    def lowering_for(self, target: float, *, ru: float, depth: float | None = None) -> float:
        """Return how far the water table must fall to raise the factor from that at `ru`.

        Δz = Δru γ h / γw, with h the slip surface's mean `depth` (Isenhower's equation 4). For a
        slope that has failed, `ru` is `ru_for(1)`.
        """
        depth = self.depth if depth is None else depth
        _within(0, 1, ru=ru)
        _positive(depth=depth)
        if self.ru_for(target) < 0:
            raise InputError.at(
                "target",
                f"drainage alone cannot give {target:g}, since the dry slope has only "
                f"{self.m:.2f}. Flatten the slope as well.",
            )
        return max(ru - self.ru_for(target), 0.0) * self.weight_ratio * depth


def stability_coefficients(
    *,
    slope: float,
    height: float,
    unit_weight: float,
    cohesion: float,
    friction_angle: float,
    depth_factor: float = 1.5,
    touch_base: bool = False,
    unit_weight_water: float = 9.81,
) -> StabilityCoefficients:
    """Return m and n of F = m − n ru, fitted to searches at ru from 0 to 0.7.

    Firm ground lies `depth_factor` × `height` below the crest. The worst circle above it is found;
    with `touch_base`, only those that touch it, as in Bishop and Morgenstern's tables.
    """
    _positive(slope=slope, height=height, unit_weight=unit_weight)
    _positive(unit_weight_water=unit_weight_water)
    _within(0, math.inf, cohesion=cohesion)
    _within(1, 89, friction_angle=friction_angle)
    _within(1, 10, depth_factor=depth_factor)
    unit, base = 10.0, 10.0 * (1 - depth_factor)  # only ratios matter, so the model is 10 high
    toe, crest, margin = 0.0, slope * unit, unit * (slope + 2 * depth_factor)
    outline = [[crest + margin, base], [crest + margin, unit], [crest, unit], [toe, 0.0]]
    outline += [[-margin, 0.0], [-margin, base]] if base < -1e-3 else []
    soil = _soil(20.0, unit, cohesion / (unit_weight * height), friction_angle) | {"ru": 0.0}
    stages = [{"name": f"{ru:.1f}", "set": {"materials.soil.ru": ru}} for ru in _FITTED_RU[1:]]
    slides = _solve(outline, soil, {"tangent": base} if touch_base else {}, stages)
    factors = np.array([slide.factor_of_safety for slide in slides], dtype=float)
    # Where pore pressure leaves next to no strength, the factor no longer falls in a line.
    held = np.flatnonzero(factors > 0.1 * factors[0])
    if len(held) < 2:
        raise InputError.at(
            "slope",
            f"at {slope:g}:1 this soil has no strength left by ru = 0.1, so there is no line to "
            "fit. Give a flatter slope, or some cohesion.",
        )
    rate, m = np.polyfit(_FITTED_RU[held], factors[held], 1)
    tables = [slides[i].slices for i in held]
    depths = [np.average(t["y_ground"] - t["y_base"], weights=t["width"]) for t in tables]
    return StabilityCoefficients(
        m=float(m),
        n=float(-rate),
        misfit=float(np.abs(m + rate * _FITTED_RU - factors)[held].max()),
        depth=float(np.mean(depths)) * height / unit,
        weight_ratio=unit_weight / unit_weight_water,
    )


def _soil(weight: float, height: float, cohesion_ratio: float, angle: float) -> dict[str, float]:
    cohesion = float(cohesion_ratio * weight * height)
    return {"unit_weight": float(weight), "cohesion": cohesion, "friction_angle": float(angle)}


def _solve(
    outline: list[list[float]],
    soil: dict[str, float],
    options: dict[str, Any],
    later_stages: Sequence[object],
) -> list[SlopeResult]:
    """Return Bishop's critical circle in a first stage, and in each later one."""
    tables = {
        "materials": {"soil": soil},
        "regions": [{"material": "soil", "points": outline}],
        "stability": {"methods": ["bishop"], "direction": "left", **options},
        "stages": [{"name": "first"}, *later_stages],
    }
    stages = analyse(Case.from_dict(tables), examine=False).stages
    return [stage.stability["bishop"] for stage in stages]


def _within(low: float, high: float, **values: float) -> None:
    for name, value in values.items():
        if not (low <= value <= high and math.isfinite(value)):
            wanted = f"from {low:g} to {high:g}" if high < math.inf else f"of {low:g} or more"
            raise InputError.at(name, f"{value:g} is out of range. Give a value {wanted}.")


def _positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError.at(name, f"{value:g} is out of range. Give a finite value above 0.")
