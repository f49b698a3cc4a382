from dataclasses import replace

import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

import seepflow
from seepflow import plot
from seepflow.analysis.results import Least
from seepflow.output.figures.style import to_image

SECTIONS = [
    "model",
    "mesh",
    "head",
    "pressure",
    "saturation",
    "flow_net",
    "velocity",
    "slip_surface",
]


@pytest.fixture
def ax():
    return Figure(dpi=50).add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("name", SECTIONS)
def test_a_section_is_true_to_scale_with_units_and_a_legend(name, dam, ax):
    assert getattr(plot, name)(dam.stages[0], ax) is ax
    to_image(ax.figure)
    (x0, y0), (x1, y1) = ax.transData.transform([(0, 0), (1, 1)])
    assert x1 - x0 == pytest.approx(y1 - y0)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x [m]", "Elevation [m]")
    assert ax.get_xlim()[0] < 0 and ax.get_xlim()[1] > 54
    assert {"phreatic line", "core"} & set(legend(ax))


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_legends_and_colour_bars_stay_in_the_figure_and_off_each_other(layout, dam):
    figure = Figure((7, 8), dpi=50, layout=layout)
    above, below = figure.subplots(2)
    plot.head(dam.stages[0], above, view=(15, 45, -1, 12))
    plot.slip_surface(dam.stages[0], below)
    to_image(figure)
    assert above.get_tightbbox().y0 > below.get_tightbbox().y1
    assert below.get_legend().get_window_extent().y0 >= 0


def test_a_search_shows_its_limits(dam, ax):
    plot.model(dam.case.with_values({"stability.exit": [40, 99], "stability.tangent": 1}), ax)
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert lines["exit range"] == pytest.approx(np.array([[40, 5.6], [54, 0]]))
    assert lines["tangent"][:, 1].tolist() == [1, 1]


def test_a_shafts_close_view_is_on_its_floor(shaft, ax):
    plot.head(shaft.stages[-1], ax, view="close")
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert left <= 0 and 4 < right < 25 and bottom < -10 and top > -8
    assert ax.child_axes[0].get_xlabel() == "Total head [m]"


def test_a_flow_net_has_square_cells(ax):
    case = seepflow.Case(
        materials={"sand": seepflow.Material(k=1e-4)},
        regions=[seepflow.Region(material="sand", points=[(0, 0), (12, 0), (12, 5), (0, 5)])],
        boundaries={
            "in": seepflow.FixedHead(head=9, along=[(0, 0), (0, 5)]),
            "out": seepflow.FixedHead(head=6, along=[(12, 0), (12, 5)]),
        },
    )
    plot.flow_net(seepflow.run(case).stages[0], ax)
    heads, flows = [c for c in ax.collections if isinstance(c, ContourSet) and not c.filled]
    assert [p.vertices[:, 0].mean() for p in heads.get_paths()] == pytest.approx(range(11, 0, -1))
    assert [p.vertices[:, 1].mean() for p in flows.get_paths()] == pytest.approx([1, 2, 3, 4])


def test_arrows_point_downstream_and_stay_out_of_dry_soil(dam, ax):
    plot.velocity(dam.stages[0], ax)
    (arrows,) = [c for c in ax.collections if isinstance(c, Quiver)]
    assert np.median(arrows.U) > 0.8 and arrows.Y.max() < 8.3


def test_stresses_show_the_factor(dam, ax):
    plot.stresses(dam.stages[0], ax, method="Spencer")
    lines = {line.get_label(): np.asarray(line.get_ydata()) for line in ax.lines}
    factor = dam.stages[0].stability["spencer"].factor_of_safety
    assert lines["shear strength"] == pytest.approx(factor * lines["mobilised shear"])


def test_results_against_depth_and_time(shaft, falling, ax):
    plot.against_depth(shaft, ax, path="seepage.flows.floor")
    flows = [[stage.seepage.flows["floor"], stage.depth] for stage in shaft.stages]
    assert ax.lines[0].get_xydata().tolist() == flows and ax.yaxis_inverted()
    ax.clear()
    plot.against_time(falling, ax)
    assert ax.lines[0].get_ydata().min() >= falling.stages[1].least["spencer"].factor_of_safety
    before = falling.stages[0].stability["spencer"].factor_of_safety
    assert ax.lines[0].get_xydata()[0].tolist() == [0, before]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time [day]", "Factor of safety")


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_name_is_neither_a_formula_nor_hidden(falling, ax):
    wall = {"walls._cut$off$": {"along": [[20, 6], [20, 3]]}}
    plot.model(falling.case.with_values(wall), ax)
    to_image(ax.figure)  # raises if "$\x{$" is read as mathematics
    assert any("_cut" in label for label in legend(ax))


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda shaft, falling, ax: plot.head(shaft, ax), "one solved stage"),
        (lambda shaft, falling, ax: plot.head(shaft.stages[1], ax, view="near"), "is no view"),
        (lambda shaft, falling, ax: plot.slip_surface(shaft.stages[1], ax), "no slip surface"),
        (lambda shaft, falling, ax: plot.flow_net(falling.stages[1], ax), "transient"),
        (lambda shaft, falling, ax: plot.against_time(shaft, ax), "duration"),
        (lambda shaft, falling, ax: plot.against_depth(shaft, ax, path="q"), "seepage.flows.floor"),
    ],
)
def test_what_cannot_be_drawn_says_why(draw, words, shaft, falling, ax):
    with pytest.raises(seepflow.InputError, match=words):
        draw(shaft, falling, ax)


def test_a_curve_of_factors_passes_through_a_least_between_reported_times(falling, ax):
    stage = replace(falling.stages[1], least={"spencer": Least(0.5, 2.25)})
    plot.against_time(stage, ax)
    points = ax.lines[0].get_xydata().tolist()
    assert [2.25, 0.5] in points and points == sorted(points)
