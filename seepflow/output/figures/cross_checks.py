"""Draw the blocks and slides that the general searches found."""

from itertools import cycle

from matplotlib.axes import Axes

from seepflow.analysis.results import CrossCheck, StageResult
from seepflow.errors import InputError
from seepflow.output.figures import style
from seepflow.output.figures.fields import draw_phreatic
from seepflow.output.figures.model import (
    draw_devices,
    draw_lines,
    draw_loads,
    draw_outline,
    draw_piezometric_lines,
    draw_soil,
)
from seepflow.output.figures.scene import Scene, Window
from seepflow.output.figures.slopes import least_of, slope_title
from seepflow.output.tables.cross_checks import NAMES, name_of, number_of

_COLOURS = (style.ORANGE, style.SKY, style.GREEN, style.RED, style.PURPLE, style.INK)
_DASHES = ("-", "-", "--", "-", "-.", ":")
_HARMLESS = 1.3  # times its limit: a block with this factor, in still water, is not drawn


def drawn_cross_checks(stage: StageResult) -> dict[str, CrossCheck]:
    """Return the mechanisms to draw. A harmless block would only take the view from the slides."""
    found = dict(stage.cross_checks)
    block = found.get("uplift")
    if (
        block
        and len(found) > 1
        and "exit-gradient" not in found
        and block.value > _HARMLESS * (block.limit or 1)
    ):
        del found["uplift"]
    return found


def draw_cross_checks(ax: Axes, scene: Scene, window: Window) -> None:
    """Show each mechanism, with the surface that the case reports under them."""
    stage = scene.stage
    if stage is None or not stage.cross_checks:
        raise InputError.at("cross_checks", "no general search found a mechanism in this stage.")
    draw_soil(ax, scene, window, alpha=0.45)
    draw_outline(ax, scene, window)
    draw_devices(ax, scene)
    draw_loads(ax, scene, window)
    draw_piezometric_lines(ax, scene)
    if stage.seepage is not None:
        draw_phreatic(ax, stage.seepage)
    if stage.stability and not stage.history:
        own = least_of(stage.stability.values())
        label = f"reported by {slope_title(own)}"
        draw_lines(ax, [own.surface], c=style.GREY, lw=3.2, alpha=0.6, label=label)
    shown = drawn_cross_checks(stage)
    for kind, colour, dashes in zip(NAMES, cycle(_COLOURS), cycle(_DASHES)):
        if (found := shown.get(kind)) is not None:
            label = f"{name_of(kind, found)}: {number_of(kind, found).text}"
            width = 3.0 if kind == "uplift" else 1.3  # the two blocks often coincide
            draw_lines(ax, [found.shape], c=colour, ls=dashes, lw=width, zorder=5, label=label)
