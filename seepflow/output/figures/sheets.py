"""Lay drawings out at the width of a page, as the PNG files that a run writes."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image

from seepflow.analysis.results import Analysis, StageResult
from seepflow.geometry import Section
from seepflow.model import State
from seepflow.output.figures import charts, fields, lines, observations, slopes, style, supports
from seepflow.output.figures.cross_checks import draw_cross_checks, drawn_cross_checks
from seepflow.output.figures.model import draw_model
from seepflow.output.figures.scene import Scene, Window, frame
from seepflow.output.names import stem
from seepflow.output.tables.digits import time_text
from seepflow.output.tables.findings import Finding, findings, weakest_slope
from seepflow.output.tables.quantities import FACTOR
from seepflow.seepage.results import WallPressure
from seepflow.stability.bounds.results import BoundsResult
from seepflow.stability.results import SlopeResult

Draw: TypeAlias = Callable[[Axes, Scene, Window], None]

_WIDTH, _LEFT, _GAP, _TOP, _BELOW = 6.5, 0.85, 0.65, 0.45, 1.3  # inches
_RESPONSES = {None: "", "b-bar": ", undrained", "three-stage": ", once drained"}
_TALLEST, _BRIEF, _LOWEST_PAIR = 3.4, 1.7, 1.5  # two stages in brief fit a page
_SPARE = threading.local()  # figures are used again: making axes takes longer than drawing on them


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes
    width: int  # in CSS pixels, 96 to the inch


def model_picture(stages: Sequence[tuple[State, Section]], title: str) -> Picture:
    """Draw the model on one sheet."""
    return _picture("model", "The model", [r for rows in _model_rows(stages, title) for r in rows])


def model_pictures(stages: Sequence[tuple[State, Section]], title: str) -> list[Picture]:
    """Draw the model on a sheet for each stage shown, so that a page may break between them."""
    names = (("model", "The model"), ("model-last", "The model in the last stage"))
    drawn = _model_rows(stages, title)
    return [_picture(*name, rows) for name, rows in zip(names, drawn, strict=False)]


def _model_rows(stages: Sequence[tuple[State, Section]], title: str) -> Iterator[list[Image.Image]]:
    """Draw the first stage, and the last too if that looks different. A shaft's first is bare."""
    (first, before), (last, after) = stages[0], stages[-1]
    changed = first.earthworks != last.earthworks or any(
        getattr(first.case, kind) != getattr(last.case, kind)
        for kind in (
            "boundaries",
            "walls",
            "drains",
            "wells",
            "wicks",
            "loads",
            "supports",
            "stability",
        )
    )
    shown = [(first, before)] * (first.depth is None or not changed) + [(last, after)] * changed
    for state, section in shown:
        heading = f"Model in stage {state.index}: {state.name}" if changed else title or "Model"
        yield _rows(heading, Scene(state.case, section), draw_model)


def stage_pictures(stage: StageResult, first: StageResult, *, every: bool) -> Iterator[Picture]:
    """Yield the stage's heads and critical surface; with `every`, all its other pictures too."""
    scene, name, place = Scene.of(stage), stem(stage), stage_title(stage)
    tallest = _TALLEST if every else _BRIEF
    if stage.seepage is not None:
        drawings: list[tuple[str, str, Draw]] = [("head", "Total head", fields.draw_head)]
        if every:
            drawings.append(("pressure", "Pore pressure", fields.draw_pressure))
            if fields.is_flowing(scene) and stage.state.drawdown != "b-bar":
                drawings += [("flow-net", "Flow net", fields.draw_flow_net)] * (stage.time is None)
                drawings.append(("velocity", "Velocity", fields.draw_velocity))
            if _is_drawn_down(stage, first):
                drawings.append(
                    ("drawdown", "Drawdown", partial(fields.draw_drawdown, first=Scene.of(first)))
                )
            if fields.dry_share(stage.seepage) > 0.02:
                drawings.append(("saturation", "Saturation", fields.draw_saturation))
            drawings.append(("mesh", f"Mesh of {stage.seepage.nodes:,} nodes", fields.draw_mesh))
        for kind, title, draw in drawings:
            when = _RESPONSES[stage.state.drawdown] * (kind != "mesh")
            yield _sheet(f"{name}-{kind}", f"{title}{when}. {place}", scene, draw, tallest)
        yield from _wall_pictures(stage, stage.seepage.walls)
    if any(moment.seepage.phreatic for moment in stage.history):
        title = f"Phreatic line through time. Stage {stage.state.index}: {stage.name}"
        yield _sheet(f"{name}-phreatic-lines", title, scene, fields.draw_water_tables, tallest)
    if stage.stability:
        yield from _slope_pictures(stage, tallest, every=every)
    elif stage.seepage is None:
        yield _sheet(f"{name}-model", place, scene, draw_model, tallest)


def _is_drawn_down(stage: StageResult, first: StageResult) -> bool:
    """Drawdown is drawn where something is pumped."""
    if stage.seepage is None or first.seepage is None or stage is first:
        return False
    return bool(stage.pumped(stage.seepage.flows))


def _wall_pictures(stage: StageResult, walls: Mapping[str, WallPressure]) -> Iterator[Picture]:
    for number, names in enumerate(list(walls)[i : i + 2] for i in range(0, len(walls), 2)):
        figure, axes = _axes([2.8] * len(names), 1.7)
        for ax, name in zip(axes, names, strict=True):
            lines.draw_wall(ax, stage.state.case, walls[name])
            ax.set_title(style.plain(f"Water on {name}. {stage_title(stage)}", 48))
            style.add_legend(ax)
        name = f"{stem(stage)}-walls" + f"-{number + 1}" * bool(number)
        yield _picture(name, "Water pressure on walls", [style.to_image(figure)])


def _slope_pictures(stage: StageResult, tallest: float, *, every: bool) -> Iterator[Picture]:
    """A transient stage is drawn at the reported time of its least factor."""
    worst = weakest_slope(stage)
    scene, place = Scene.of(worst), stage_title(worst)
    if every and worst.time != stage.time:
        title = f"Pore pressure at the least factor. {place}"
        yield _sheet(f"{stem(stage)}-pressure-least", title, scene, fields.draw_pressure, tallest)
    by_slices = [each for each in worst.stability.values() if not isinstance(each, BoundsResult)]
    shown = {"slip-surface": (worst, slopes.least_of(by_slices))} if by_slices else {}
    for finding in findings(stage):
        if isinstance(finding.result, BoundsResult):
            shown["mechanism"] = finding.stage, finding.result
    for name, (then, slope) in shown.items():
        title = f"{slopes.slope_title(slope)}. {stage_title(then)}"
        draw = partial(slopes.draw_slip_surface, slope=slope)
        yield _sheet(
            f"{stem(stage)}-{name}",
            title,
            replace(Scene.of(then), focus=slope.extent),
            draw,
            tallest,
        )


def stage_title(stage: StageResult) -> str:
    unit = stage.state.case.unit_names.time
    when = "" if stage.time is None else f", at {time_text(stage.time, unit)}"
    return f"Stage {stage.state.index}: {stage.name}{when}"


def finding_picture(finding: Finding, name: str) -> Picture:
    """Draw what a check's or a method's numbers were taken on."""
    stage, result, scene = finding.stage, finding.result, Scene.of(finding.stage)
    if not isinstance(result, SlopeResult):
        title = f"Check {finding.name}. {stage_title(stage)}"
        spots = np.vstack([result.shape, result.at])
        if result.type == "uplift":  # from the layer's base up to the ground
            spots = np.vstack([spots, [result.at[0], scene.section.ground_at(result.at[0])]])
        window = scene.around(spots, least=0.3, scale=2)
        draw = partial(slopes.draw_check, name=finding.key)
        return _picture(name, title, [_views(title, scene, draw, [window], tallest=2.4)])
    title = f"{slopes.slope_title(result)}. {stage_title(stage)}"
    draw = partial(slopes.draw_slip_surface, slope=result, trials=False)
    rows = [row.ends for each in result.supports.values() for row in each]
    window = scene.around(np.vstack([result.extent, *rows]), least=0.02)
    images = [_views(title, scene, draw, [window], tallest=2.6, trim_left=False)]
    if isinstance(result, BoundsResult):
        return _picture(name, title, images)

    def stresses(ax: Axes) -> None:
        slopes.draw_stresses(ax, stage, result)
        ax.set_xlim(window[0], window[1])

    images.append(chart(stresses, 1.5, min(_WIDTH, 2.6 * scene.aspect(window))))  # x lines up above
    if result.supports:
        images.append(chart(lambda ax: supports.draw_support_forces(ax, scene.case, result), 1.5))
    if (sliding := result.sliding) is not None:
        ky = result.yield_coefficient or 0.0
        images.append(chart(lambda ax: supports.draw_record(ax, sliding, ky), 1.1))
        images.append(chart(lambda ax: supports.draw_sliding(ax, scene.case, sliding), 1.0))
    return _picture(name, title, images)


def cross_check_picture(stage: StageResult) -> Picture:
    """Draw what the general searches found in a stage, framed round the mechanisms."""
    scene, title = Scene.of(stage), f"General searches. Stage {stage.state.index}: {stage.name}"
    spots = np.vstack([found.shape for found in drawn_cross_checks(stage).values()])
    window = scene.around(spots, least=0.5)
    image = _views(title, scene, draw_cross_checks, [window], tallest=2.6)
    return _picture(f"{stem(stage)}-cross-checks", title, [image])


def chart(draw: Callable[[Axes], None], height: float, width: float = _WIDTH) -> Image.Image:
    figure, (ax,) = _axes([width], height)
    draw(ax)
    style.add_legend(ax, width=_WIDTH)
    return style.to_image(figure, trim_left=False)


def chart_pictures(analysis: Analysis) -> Iterator[Picture]:
    stages = analysis.stages
    if sum(stage.depth is not None for stage in stages) > 1:
        groups = [
            g for g in _grouped(charts.depth_curves(stages)) if "probes" not in g[0].quantity.path
        ]
        for name, part in (("against-depth", groups[:3]), ("against-depth-2", groups[3:6])):
            if part:
                caption = f"Against depth: {', '.join(g[0].quantity.kind for g in part).lower()}"
                yield _picture(name, caption, [_chart_row(stages, part)])
    for number, name in enumerate(analysis.case.profiles, start=1):
        responds = any(soil.b_bar for soil in analysis.case.materials.values())
        change = "excess" if responds and not any(s.pumped({}) == 0 for s in stages) else "drawdown"
        for of in ("head", change)[: len(stages)]:
            draw = partial(lines.draw_profile, stages=stages, name=name, of=of)
            caption = f"{lines.OF_PROFILES[of][0]} along {name}"
            yield _picture(f"profile-{number}-{of}", caption, [chart(draw, 1.8)])
    if any(stage.history for stage in stages):
        results, causes = (
            _grouped(charts.time_curves(stages)),
            _grouped(charts.series_curves(stages)),
        )
        for number, curves in enumerate([*results[:1], *causes[:2], *results[1:4]], start=1):
            draw = partial(charts.draw_against_time, stages=stages, curves=curves)
            name = "against-time" + f"-{number}" * (number > 1)
            caption = f"{curves[0].quantity.kind} against time"
            yield _picture(name, caption, [chart(draw, 1.7 if number == 1 else 1.2)])


def observation_pictures(analysis: Analysis) -> Iterator[Picture]:
    groups = observations.by_unit(analysis.case, analysis.observations)
    if sum(map(len, groups.values())) > 1:
        figure, axes = _axes([min(2.6, _WIDTH / len(groups) - 0.5)] * len(groups), 2.2, gap=0.9)
        for ax, (measure, compared) in zip(axes, groups.items(), strict=True):
            observations.draw_comparison(ax, analysis.case, measure, compared)
        yield _picture("observations", "Computed against observed", [style.to_image(figure)])


def _grouped(curves: list[charts.Curve]) -> list[list[charts.Curve]]:
    """Gather curves of one kind, factors first, leaving out those that repeat others."""
    kinds = list(
        dict.fromkeys(
            [
                FACTOR,
                "Settlement",
                "Degree of consolidation",
                "Excess pressure",
                *(curve.quantity.kind for curve in curves),
            ]
        )
    )
    kept = [c for c in curves if c.quantity.kind not in ("Inflow", "Outflow", "Pore pressure")]
    kept = [curve for curve in kept if np.nan_to_num(curve.values).any()]
    kept.sort(key=lambda curve: kinds.index(curve.quantity.kind))
    return [list(group) for _, group in groupby(kept, lambda curve: curve.quantity.kind)]


def _chart_row(stages: Sequence[StageResult], groups: list[list[charts.Curve]]) -> Image.Image:
    width = (_WIDTH - 2 * 0.3) / 3
    figure, axes = _axes([width] * len(groups), 2.7, gap=0.3)
    for ax, curves in zip(axes, groups, strict=True):
        charts.draw_against_depth(ax, stages, curves)
        style.add_legend(ax)
    for ax in axes[1:]:
        ax.set_ylabel("")
        ax.tick_params(labelleft=False)
    return style.to_image(figure)


def _sheet(name: str, title: str, scene: Scene, draw: Draw, tallest: float) -> Picture:
    return _picture(name, title, _rows(title, scene, draw, tallest))


def _rows(title: str, scene: Scene, draw: Draw, tallest: float = _TALLEST) -> list[Image.Image]:
    """Draw the whole model, and a close view if one is needed: beside it, or else under it."""
    whole, close = scene.whole(), scene.close()
    if close is None:
        return [_views(title, scene, draw, [whole], tallest=tallest)]
    if (_WIDTH - _GAP) / (scene.aspect(whole) + scene.aspect(close)) >= _LOWEST_PAIR:
        return [_views(title, scene, draw, [whole, close], close, tallest=min(tallest, 2.3))]
    close = close if scene.case.view else _widened(close, whole)
    above = _views(title, scene, draw, [whole], close, legend=False)
    return [above, _views("Close view", scene, draw, [close], tallest=min(tallest, 2.2))]


def _views(
    title: str,
    scene: Scene,
    draw: Draw,
    windows: list[Window],
    boxed: Window | None = None,
    *,
    tallest: float = _TALLEST,
    legend: bool = True,
    trim_left: bool = True,
) -> Image.Image:
    aspects = [scene.aspect(window) for window in windows]
    height = min(tallest, (_WIDTH - _GAP * (len(windows) - 1)) / sum(aspects))
    case = scene.case
    entries = len(case.materials) + len(case.boundaries) + len(case.walls) + len(case.drains)
    below = _BELOW + 0.16 * min(
        entries + len(case.wells) + len(case.loads) + len(case.checks) + 4, 48
    )
    spare = vars(_SPARE).pop(f"of {len(windows)}", None)
    figure, axes = _axes([height * aspect for aspect in aspects], height, below=below, figure=spare)
    for ax, window in zip(axes, windows, strict=True):
        draw(ax, scene, window)
        frame(ax, scene, window)
    axes[0].set_title(style.plain(title, 90 if len(axes) == 1 else 52))
    for ax in axes[1:]:
        ax.set_title("Close view", loc="right")
        ax.set_ylabel("")
        style.share_colour_bar(axes[0], ax)
    for ax in axes:
        style.pin_labels(ax)
    if boxed is not None:
        x0, x1, y0, y1 = boxed
        box = Rectangle((x0, y0), x1 - x0, y1 - y0, fill=False, ec=style.INK, lw=0.6, ls=":")
        axes[0].add_patch(box).set_zorder(7)
    if legend:
        style.add_legend(*axes, width=_WIDTH)
    vars(_SPARE)[f"of {len(windows)}"] = figure
    return style.to_image(figure, trim_left=trim_left)


def _widened(close: Window, whole: Window) -> Window:
    """A close view with a row to itself may be twice as wide as it is tall."""
    x0, x1, y0, y1 = close
    spare = max(2 * (y1 - y0) - (x1 - x0), 0.0)
    left = max(x0 - spare / 2, min(x0, whole[0] + 0.02 * (whole[1] - whole[0])))
    return left, min(left + x1 - x0 + spare, whole[1]), y0, y1


def _axes(
    widths: list[float],
    height: float,
    gap: float = _GAP,
    below: float = 2.6,
    figure: Figure | None = None,
) -> tuple[Figure, list[Axes]]:
    """Place axes by the inch, with spare room that is trimmed later, so with no layout pass."""
    across, up = _LEFT + _WIDTH + 0.6, below + height + _TOP
    figure = figure or style.new_figure(across, up)
    figure.set_size_inches(across, up)
    axes = figure.axes or [figure.add_axes((0, 0, 1, 1)) for _ in widths]
    left = _LEFT
    for ax, width in zip(axes, widths, strict=True):
        style.wipe(ax)
        ax.set_position((left / across, below / up, width / across, height / up))
        left += width + gap
    return figure, axes


def _picture(name: str, caption: str, rows: list[Image.Image]) -> Picture:
    size = max(row.width for row in rows), sum(row.height + 12 for row in rows) - 12
    sheet, top = Image.new("RGB", size, "white"), 0
    for row in rows:
        sheet.paste(row, (0, top))
        top += row.height + 12
    return Picture(name, caption, style.to_png(sheet), round(sheet.width * 96 / style.DPI))
