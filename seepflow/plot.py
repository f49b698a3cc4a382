"""Pictures of a case and its results, true to scale, on a matplotlib axis.

Each function draws on `ax`, or on a new pyplot figure, and returns the axis. Legends and colour
bars hang under the axis, which gives up room for them.
`view` is "whole", "close" (the shaft's floor, the slide or the devices) or (x0, x1, y0, y1).
"""

from dataclasses import replace
from functools import partial

from matplotlib.axes import Axes

from seepflow.analysis.results import Analysis, StageResult
from seepflow.errors import InputError
from seepflow.model import Case
from seepflow.output.figures import charts, fields, lines, slopes, style, supports
from seepflow.output.figures.cross_checks import draw_cross_checks
from seepflow.output.figures.model import draw_model
from seepflow.output.figures.scene import Scene, View, frame
from seepflow.output.figures.sheets import Draw
from seepflow.reading.words import nearest

__all__ = [
    "against_depth",
    "against_time",
    "cross_checks",
    "drawdown",
    "flow_net",
    "head",
    "mesh",
    "model",
    "pressure",
    "profile",
    "saturation",
    "sliding",
    "slip_surface",
    "stresses",
    "support_forces",
    "velocity",
    "wall_pressure",
]


def model(stage: StageResult | Case, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw the soil, boundaries, devices and loads of a stage, or of an unsolved case's last."""
    if not isinstance(stage, Case):
        return _drawn(draw_model, _scene(stage), ax, view)
    from seepflow.analysis import prepare

    state, section = prepare(stage)[-1]
    return _drawn(draw_model, Scene(state.case, section, stretches=False), ax, view)


def mesh(stage: StageResult, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw the mesh on which the stage's seepage was solved."""
    return _drawn(fields.draw_mesh, _scene(stage), ax, view)


def head(stage: StageResult, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw total head, with the phreatic line."""
    return _drawn(fields.draw_head, _scene(stage), ax, view)


def pressure(stage: StageResult, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw pore pressure in blue and suction in orange, with the phreatic line."""
    return _drawn(fields.draw_pressure, _scene(stage), ax, view)


def drawdown(
    stage: StageResult, first: StageResult, ax: Axes | None = None, *, view: View = "whole"
) -> Axes:
    """Draw how far the head has fallen since the stage `first`."""
    return _drawn(partial(fields.draw_drawdown, first=_scene(first)), _scene(stage), ax, view)


def wall_pressure(stage: StageResult, wall: str, ax: Axes | None = None) -> Axes:
    """Draw the water pressure on both faces of a wall, and the net."""
    case, walls = _scene(stage).case, stage.seepage.walls if stage.seepage else {}
    if wall not in walls:
        raise InputError.at("wall", f"'{wall}' has no pressures here. {nearest(wall, walls)}")
    lines.draw_wall(ax := ax or _new_axis(0.7), case, walls[wall])
    return _finished(ax)


def profile(result: Analysis, name: str, ax: Axes | None = None, *, of: str = "drawdown") -> Axes:
    """Draw "head", "pressure", "drawdown" or "excess" along a profile, stage by stage."""
    if name not in result.case.profiles or of not in lines.OF_PROFILES:
        known = f"{', '.join(result.case.profiles)}; and {', '.join(lines.OF_PROFILES)}"
        raise InputError.at("profiles", f"there is no '{of}' of '{name}'. Choose from {known}.")
    lines.draw_profile(ax := ax or _new_axis(0.45), result.stages, name, of)
    return _finished(ax)


def saturation(stage: StageResult, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw the degree of saturation, with the phreatic line."""
    return _drawn(fields.draw_saturation, _scene(stage), ax, view)


def flow_net(stage: StageResult, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw equipotentials, and flow lines from the stream function, of a steady stage."""
    return _drawn(fields.draw_flow_net, _scene(stage), ax, view)


def velocity(stage: StageResult, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw the direction of flow as arrows, coloured by the Darcy velocity."""
    return _drawn(fields.draw_velocity, _scene(stage), ax, view)


def slip_surface(
    stage: StageResult,
    ax: Axes | None = None,
    *,
    method: str | None = None,
    trials: bool = True,
    view: View = "whole",
) -> Axes:
    """Draw the critical surface of `method`; by default, of the method with the least factor.

    It lies over the other surfaces tried, coloured by factor. Without `trials`, or for a given
    surface, the slices and the line of thrust are drawn instead. For "limit-analysis" it is the
    mechanism, under the other methods' surfaces.
    """
    scene, slope = _scene(stage), slopes.slope_of(stage, method)
    ax = _drawn(partial(slopes.draw_slip_surface, slope=slope, trials=trials), scene, ax, view)
    ax.set_title(slopes.slope_title(slope))
    return ax


def cross_checks(stage: StageResult, ax: Axes | None = None, *, view: View = "whole") -> Axes:
    """Draw the blocks and slides that the general searches found, with their factors."""
    return _drawn(draw_cross_checks, _scene(stage), ax, view)


def stresses(stage: StageResult, ax: Axes | None = None, *, method: str | None = None) -> Axes:
    """Draw effective normal stress, pore pressure, strength and shear along the surface."""
    _scene(stage)
    slope, ax = slopes.slope_of(stage, method), ax or _new_axis(0.4)
    slopes.draw_stresses(ax, stage, slope)
    ax.set_title(slopes.slope_title(slope))
    return _finished(ax)


def support_forces(
    stage: StageResult, ax: Axes | None = None, *, method: str | None = None
) -> Axes:
    """Draw the force that each support could give along its length, and that which it does."""
    case, slope = _scene(stage).case, slopes.slope_of(stage, method)
    if not slope.supports:
        raise InputError.at("supports", f"'{slope.method}' has no forces of supports to draw.")
    ax = ax or _new_axis(0.4)
    supports.draw_support_forces(ax, case, slope)
    return _finished(ax)


def sliding(stage: StageResult, ax: Axes | None = None, *, method: str | None = None) -> Axes:
    """Draw the displacement of Newmark's block against time."""
    case, slope = _scene(stage).case, slopes.slope_of(stage, method)
    if slope.sliding is None:
        raise InputError.at("stability.newmark", f"'{slope.method}' has no sliding block to draw.")
    ax = ax or _new_axis(0.4)
    supports.draw_sliding(ax, case, slope.sliding)
    return _finished(ax)


def against_depth(result: Analysis, ax: Axes | None = None, *, path: str | None = None) -> Axes:
    """Draw a shaft's results against its depth.

    `path` is a place in a stage's summary, such as "seepage.flows.floor". By default all factors
    of safety are drawn.
    """
    curves, ax = charts.chosen(charts.depth_curves(result.stages), path), ax or _new_axis(0.7)
    charts.draw_against_depth(ax, result.stages, curves)
    return _finished(ax)


def against_time(
    result: Analysis | StageResult, ax: Axes | None = None, *, path: str | None = None
) -> Axes:
    """Draw the history of one transient stage, or of all. `path` is as for `against_depth`."""
    stages = result.stages if isinstance(result, Analysis) else (result,)
    curves, ax = charts.chosen(charts.time_curves(stages), path), ax or _new_axis(0.45)
    charts.draw_against_time(ax, stages, curves)
    return _finished(ax)


def _scene(stage: object) -> Scene:
    if not isinstance(stage, StageResult):
        raise InputError.at(
            "stage",
            f"a {type(stage).__name__} was given, but this draws one solved stage. Pass one such "
            "as seepflow.run(case).stages[-1].",
        )
    return replace(Scene.of(stage), stretches=False)


def _drawn(draw: Draw, scene: Scene, ax: Axes | None, view: View) -> Axes:
    window = scene.window(view)
    ax = ax or _new_axis(1 / scene.aspect(window))
    draw(ax, scene, window)
    frame(ax, scene, window)
    return _finished(ax)


def _finished(ax: Axes) -> Axes:
    style.add_legend(ax)
    style.make_room(ax)
    return ax


def _new_axis(shape: float) -> Axes:
    """Return the axis of a new figure, about `shape` times as tall as it is wide."""
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(9, min(8 * shape, 5.5) + 2.4), layout="compressed")[1]
