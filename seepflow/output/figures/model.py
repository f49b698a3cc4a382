"""Draw the model: soil, standing water, boundaries, devices, loads and what is measured."""

from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from shapely.geometry.base import BaseGeometry

from seepflow.arrays import Floats
from seepflow.geometry.lines import edges_of, rings
from seepflow.geometry.resurfacing import followed
from seepflow.model import Settlement
from seepflow.output.figures import style
from seepflow.output.figures.labels import add_names
from seepflow.output.figures.scene import Scene, Window
from seepflow.output.figures.style import plain
from seepflow.output.figures.supports import draw_line_loads, draw_supports
from seepflow.output.tables.digits import as_given

#: For each type of boundary: its colour, its dashes, and the key and unit of its value.
_BOUNDARIES: dict[str, tuple[str, Any, str, str]] = {
    "water": (style.BLUE, "-", "level", "length"),
    "head": (style.SKY, "-", "head", "length"),
    "varying-head": (style.SKY, (0, (3, 1)), "", ""),
    "leaky": (style.PURPLE, (0, (1, 1)), "head", "length"),
    "seepage": (style.RED, (0, (2, 1)), "", ""),
    "flux": (style.PURPLE, "-", "rate", "velocity"),
    "rain": (style.GREEN, (0, (1, 1)), "rate", "velocity"),
    "free-drainage": (style.ORANGE, (0, (2, 1)), "", ""),
}


def draw_model(ax: Axes, scene: Scene, window: Window) -> None:
    draw_soil(ax, scene, window)
    draw_outline(ax, scene, window)
    names = _draw_boundaries(ax, scene)
    draw_devices(ax, scene)
    draw_loads(ax, scene, window)
    draw_piezometric_lines(ax, scene)
    add_names(ax, [*_draw_measurements(ax, scene), *names], window)
    draw_search_limits(ax, scene)
    stability = scene.case.stability
    if stability is not None and stability.polyline is not None:
        ax.plot(*np.array(stability.polyline).T, c=style.INK, lw=1.4, label="given surface")
    if stability is not None and stability.circle is not None:
        ring = shapely.Point(stability.circle.center).buffer(stability.circle.radius, 180).exterior
        arcs = shapely.get_parts(ring.intersection(scene.section.soil))
        lines = [shapely.get_coordinates(arc) for arc in arcs]
        draw_lines(ax, lines, c=style.INK, lw=1.4, label="given circle")


def draw_lines(ax: Axes, lines: Iterable[Floats], **options: Any) -> None:
    """Draw polylines as one artist, with one entry in the legend."""
    parts = [part for line in lines if len(line) for part in (line, [[np.nan, np.nan]])]
    if parts:
        options.setdefault("zorder", 4)
        ax.plot(*np.concatenate(parts).T, **options)


def area_path(area: BaseGeometry) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(area)))


def draw_soil(ax: Axes, scene: Scene, window: Window, alpha: float = 1.0) -> None:
    seen = shapely.box(window[0], window[2], window[1], window[3])
    for zone in sorted(scene.section.zones, key=lambda zone: zone.index):
        turn, shade = divmod(zone.index, len(style.SOILS))
        hard = scene.case.materials[zone.material].impenetrable
        patch = PathPatch(area_path(zone.polygon), fc=style.SOILS[shade], ec=style.GREY, lw=0)
        patch.set(alpha=alpha, zorder=1, label=plain(zone.material) * zone.polygon.intersects(seen))
        patch.set_hatch("xx" if hard else ("", "..", "//", "\\\\")[turn % 4])
        ax.add_artist(patch)


def draw_outline(ax: Axes, scene: Scene, window: Window) -> None:
    """Draw the interfaces, the outline, and the water that stands on it."""
    interfaces = [ring for zone in scene.section.zones for ring in rings(zone.polygon)]
    draw_lines(ax, interfaces, c="#555555", lw=0.4, zorder=3)
    draw_lines(ax, rings(scene.section.soil), c=style.INK, lw=0.8, zorder=3)
    for line, level in scene.standing_water():
        _draw_pool(ax, scene, edges_of([line]), level, window)
    if scene.case.analysis == "axisymmetric" and window[0] <= 0:
        ax.axvline(0, c=style.INK, lw=0.5, ls=(0, (12, 3, 2, 3)), zorder=3)


def _draw_pool(ax: Axes, scene: Scene, edges: Floats, level: float, window: Window) -> None:
    """Fill from the ground up to `level`; with the soil on its left, ground runs leftward."""
    tolerance = scene.section.tolerance
    x, y = edges[:, :, 0].copy(), edges[:, :, 1].copy()
    wet = y.min(axis=1) < level - tolerance
    on_ground = y.mean(axis=1) > scene.section.ground_at(x.mean(axis=1)) - 100 * tolerance
    pooled = wet & (x[:, 1] < x[:, 0] - tolerance) & on_ground
    x, y = x[pooled], y[pooled]
    if not len(x):
        sides = edges[wet & (np.abs(edges[:, 0, 0] - edges[:, 1, 0]) <= tolerance)]
        if len(sides):  # water against a vertical side stands beyond it
            outward = np.sign(sides[0, 1, 1] - sides[0, 0, 1])
            reach = 0.03 * max(window[1] - window[0], window[3] - window[2])
            _mark_level(ax, sides[0, 0, 0] + outward * np.array([0, reach]), level)
        return
    for end in (0, 1):
        dry = y[:, end] > level
        share = (y[dry, end] - level) / (y[dry, end] - y[dry, 1 - end])
        x[dry, end] += share * (x[dry, 1 - end] - x[dry, end])
        y[dry, end] = level
    top = np.full_like(y, level)
    quads = np.stack([np.hstack([x, x[:, ::-1]]), np.hstack([y, top])], axis=2)
    ax.add_collection(
        PolyCollection(list(quads), fc=style.WATER, lw=0, aa=False, zorder=0.5), False
    )
    draw_lines(ax, np.stack([x, top], axis=2), c=style.BLUE, lw=0.7, zorder=0.7)
    _mark_level(ax, x[np.argmax((x[:, 0] - x[:, 1]) * (level - y.mean(axis=1)))], level)


def _mark_level(ax: Axes, span: Floats, level: float) -> None:
    ax.plot(span, [level, level], c=style.BLUE, lw=0.7, zorder=0.7)
    ax.plot(
        span.mean(), level, marker=[(0, 0), (-0.6, 1), (0.6, 1), (0, 0)], ms=9, c=style.BLUE, mew=0
    )


def _draw_boundaries(ax: Axes, scene: Scene) -> list[tuple[str, Any]]:
    """Colour tells the type. Where two share one, return their names and places."""
    types, names = [boundary.type for boundary in scene.case.boundaries.values()], []
    for name, lines in (scene.section.boundaries | scene.section.inner).items():
        boundary = scene.case.boundaries.get(name)
        kind = "seepage" if boundary is None else boundary.type
        colour, dashes, key, unit = _BOUNDARIES[kind]
        words = {"seepage": "possible seepage face", "water": "water level"}.get(kind, kind)
        if key:
            words += f" {getattr(boundary, key):.6g} {getattr(scene.case.unit_names, unit)}"
        label = f"{plain(name)}: {words}"
        draw_lines(ax, lines, c=colour, ls=dashes, lw=2.4, solid_capstyle="butt", label=label)
        if lines and types.count(kind) > 1:
            names.append((name, _middle(lines[0])))
    return names


def _middle(line: Any) -> Floats:
    point = shapely.line_interpolate_point(shapely.LineString(line), 0.5, normalized=True)
    return np.array(point.coords[0])


def draw_devices(ax: Axes, scene: Scene) -> None:
    case, section = scene.case, scene.section
    for name, lines in section.walls.items():
        leaky = bool(case.walls[name].leakance)
        label = f"{plain(name)}: {'leaky wall' if leaky else 'wall'}"
        dashes = (0, (2, 0.6)) if leaky else "-"
        draw_lines(ax, lines, c=style.INK, lw=2.2, ls=dashes, solid_capstyle="butt", label=label)
        if not isinstance(along := case.walls[name].along, str):  # what stands above the ground
            draw_lines(ax, [np.array(along)], c=style.INK, lw=1.4, ls=dashes, solid_capstyle="butt")
    for name, wicks in case.wicks.items():
        hatch: dict[str, Any] = {
            "fc": "none",
            "ec": style.ORANGE,
            "lw": 0.6,
            "hatch": "||",
            "zorder": 3.4,
        }
        ax.fill(*np.array(wicks.points).T, label=f"{plain(name)}: wick drains", **hatch)
    for name, lines in section.drains.items():
        label = f"{plain(name)}: {'drain pipes' if case.drains[name].spacing else 'drain'}"
        draw_lines(ax, lines, c=style.ORANGE, lw=2, path_effects=_edged(2), label=label)
    for name, well in case.wells.items():
        top = max(float(section.ground_at(well.x)), *well.screen)
        ax.plot([well.x] * 2, [top, min(well.screen)], c=style.INK, lw=0.7, zorder=4)
        kind = "relief" if well.rate is None else "recharge" if well.rate < 0 else "pumped"
        label = f"{plain(name)}: {kind} well"
        screen = np.array([[well.x, y] for y in well.screen])
        draw_lines(ax, [screen], c=style.PURPLE, lw=2.6, path_effects=_edged(2.6), label=label)


def _edged(width: float) -> list[withStroke]:
    return [withStroke(linewidth=width + 1.2, foreground=style.INK)]


def draw_loads(ax: Axes, scene: Scene, window: Window) -> None:
    """Draw the loads, and the supports that resist them."""
    draw_supports(ax, scene)
    draw_line_loads(ax, scene)
    loads = scene.case.strip_loads
    heaviest = max((np.abs(load.pressure).max() for load in loads.values()), default=0) or 1.0
    tallest = min(0.055 * (window[1] - window[0]), 0.14 * (window[3] - window[2]))
    for name, load in loads.items():
        line = np.array(load.along)
        pressure = np.broadcast_to(load.pressure, len(line))
        if line[0, 0] > line[-1, 0]:
            line, pressure = line[::-1], pressure[::-1]
        run = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
        spots = np.linspace(0, run[-1], int(np.clip(run[-1] / (0.45 * tallest), 2, 60)) + 1)
        feet = np.column_stack([np.interp(spots, run, part) for part in line.T])
        if scene.section.changes and np.diff(line[:, 0]).all():  # it follows the ground
            feet[:, 1] = scene.section.ground_at(feet[:, 0] + 1e-6 * (feet[::-1, 0] - feet[:, 0]))
        along = np.gradient(feet, axis=0)
        normal = along[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*along.T), 1e-300)[:, None]
        tails = feet + normal * (tallest * np.interp(spots, run, pressure) / heaviest)[:, None]
        ax.quiver(
            *tails.T, *(feet - tails).T, angles="xy", scale_units="xy", scale=1, units="inches",
            width=0.008, headwidth=4.5, color=style.INK, zorder=4,
        )  # fmt: skip
        values = " to ".join(map(as_given, sorted({pressure.min(), pressure.max()})))
        label = f"{plain(name)}: load {values} {scene.case.unit_names.pressure}"
        draw_lines(ax, [tails], c=style.INK, lw=0.7, label=label)


def draw_piezometric_lines(ax: Axes, scene: Scene) -> None:
    stability = scene.case.stability
    if stability is not None and stability.piezometric_line is not None:
        line = np.array(stability.piezometric_line)
        line = line[::-1] if line[0, 0] > line[-1, 0] else line
        x = np.sort(np.r_[scene.section.ground[:, 0], line[:, 0]])
        x = x[(x >= scene.section.ground[0, 0]) & (x <= scene.section.ground[-1, 0])]
        level, ground = np.interp(x, *line.T), scene.section.ground_at(x)
        pool: dict[str, Any] = {"fc": style.WATER, "lw": 0, "zorder": 0.5, "interpolate": True}
        ax.fill_between(x, ground, level, where=list(level > ground), **pool)
        ax.plot(x, level, c=style.BLUE, lw=1.2, ls="--", zorder=4, label="piezometric line")
    if stability is not None and stability.pressure_points is not None:
        x, y, _ = np.array(stability.pressure_points).T
        ax.plot(x, y, "+", c=style.BLUE, ms=4, mew=0.8, zorder=4, label="pressure points")
    colours = cycle((style.SKY, style.PURPLE, style.GREEN))
    for name, material in scene.case.materials.items():
        if material.piezometric_line is not None:
            own, label = np.array(material.piezometric_line), f"piezometric line of {plain(name)}"
            draw_lines(ax, [own], c=next(colours), lw=1.2, ls="-.", label=label)


def draw_search_limits(ax: Axes, scene: Scene) -> None:
    """Mark where a searched surface was allowed to start, end and bottom out."""
    stability, ground = scene.case.stability, scene.section.ground
    if stability is None or stability.circle is not None or stability.polyline is not None:
        return
    for span, colour, label in (
        (stability.entry, style.GREEN, "entry range"),
        (stability.exit, style.PURPLE, "exit range"),
    ):
        if span is not None:
            x = np.unique(np.clip(np.r_[span, ground[:, 0].clip(*span)], *ground[[0, -1], 0]))
            y = scene.section.ground_at(x)
            ax.plot(x, y, c=colour, lw=2.5, marker="|", markevery=[0, -1], zorder=4, label=label)
    if stability.tangent is not None:
        level = [stability.tangent] * 2
        ax.plot(ground[[0, -1], 0], level, c=style.INK, lw=0.7, ls=":", label="tangent", zorder=4)


def _draw_measurements(ax: Axes, scene: Scene) -> Iterator[tuple[str, Any]]:
    """Draw what is measured or checked, and yield each one's name and place."""
    case, section = scene.case, scene.section
    readings = {name: each.at for name, each in case.observations.items() if each.at}
    tops = {name: (x, float(section.ground_at(x))) for name, x in case.settlements.items()}
    for label, marker, points in (
        ("probe", "o", case.probes), ("observation", "D", readings), ("settlement", "v", tops),
    ):  # fmt: skip
        for name, point in points.items():
            if section.contains(point)[0]:
                ax.plot(*point, marker, ms=4, mfc="white", mec=style.INK, zorder=5, label=label)
                yield name, point
    for label, dashes, lines in (
        ("flow section", "-.", case.sections),
        ("profile", ":", case.profiles),
    ):
        for name, line in lines.items():
            draw_lines(ax, [np.array(line)], c=style.INK, lw=0.9, ls=dashes, label=label)
            yield name, _middle(line)
    for name, check in case.checks.items():
        if isinstance(check, Settlement):
            x = np.linspace(*check.span, 50).clip(*section.ground[[0, -1], 0])
            ground = np.column_stack([x, section.ground_at(x)])
            draw_lines(ax, [ground], c=style.GREEN, lw=6, alpha=0.35, zorder=3.5,
                       label=f"{plain(name)}: settlement check")  # fmt: skip
            yield name, ground[len(ground) // 2]
        along = getattr(check, "along", None)
        if along and not isinstance(along, str):
            edges = edges_of([np.array(along)])
            if check.type != "force":
                moved = followed(edges, section.changes, section.reach, lambda *_: True)
                kept = edges[
                    shapely.dwithin(
                        section.soil.boundary, shapely.points(edges.mean(axis=1)), section.reach
                    )
                ]
                edges = np.concatenate([kept, moved]) if len(moved) else edges
            label = f"{plain(name)}: {check.type} check"
            draw_lines(ax, edges, c=style.GREEN, lw=6, alpha=0.35, zorder=3.5,
                       solid_capstyle="butt", label=label)  # fmt: skip
            yield name, edges[len(edges) // 2].mean(axis=0)
