"""Draw the pictures of the README and the tutorials again: python docs/images/draw.py"""

import re
import runpy
import tempfile
import tomllib
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import seepflow as sf
from seepflow import plot
from seepflow.output.figures import style

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def tutorial(name):
    page = (HERE.parent / f"tutorial-{name}.md").read_text(encoding="utf-8")
    return sf.Case.from_dict(tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]))


def draw(name, size, panels, columns=1):
    """Each panel is a function of `seepflow.plot`, a stage, a view and a title."""
    with style.styled():
        figure = Figure(size, dpi=125, layout="constrained")
        axes = figure.subplots(len(panels) // columns, columns, squeeze=False).flat
        for ax, (picture, stage, view, title) in zip(axes, panels, strict=True):
            picture(stage, ax, view=view)
            ax.set_title(". ".join(filter(None, [title, ax.get_title("left")])))
        style.save_png(figure, HERE / f"{name}.png")


def main():
    full = sf.run(sf.load(ROOT / "seepflow" / "examples" / "zoned-dam.toml")).stages[0]
    view = (-15, 140, -12, 23)
    panels = [(plot.head, full, view, "Zoned dam"), (plot.slip_surface, full, view, "")]
    draw("zoned-dam", (7, 5.7), panels)

    _, drained, emptied = sf.run(tutorial("dam")).stages
    panels = [
        (plot.flow_net, drained, "whole", "With a drain"),
        (plot.slip_surface, emptied, "whole", "Sudden drawdown"),
    ]
    draw("tutorial-dam", (7, 5.9), panels)

    shaft, view = tutorial("shaft"), (-1, 30, -31, 1)
    wells = sf.Well(x=3, screen=(-22, -28), head="ground", diameter=0.3, count=3)
    bare, relieved = (
        sf.run(shaft.with_values(v)).stages[-1] for v in ({}, {"wells.relief": wells})
    )
    panels = [(plot.head, bare, view, "No wells"), (plot.head, relieved, view, "Three wells")]
    draw("tutorial-shaft", (7, 4.9), panels, columns=2)

    slide = sf.run(tutorial("slide").with_values({"stability.search": "noncircular"})).stages[0]
    draw("tutorial-slide", (7, 3.8), [(plot.slip_surface, slide, (10, 75, -8, 14), "")])

    with tempfile.TemporaryDirectory() as folder:
        runpy.run_path(str(ROOT / "cases" / "tunnel_shaft.py"))["main"](folder)
        with Image.open(Path(folder, "tunnel-shaft.png")) as image:
            (HERE / "tunnel-shaft.png").write_bytes(style.to_png(image.convert("RGB")))


if __name__ == "__main__":
    main()
