"""The computed charts, and the three case histories in cases/."""

import runpy
from math import radians, tan
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from seepflow import InputError, drawdown_chart, drawdown_factor, stability_coefficients

CASES = Path(__file__).parents[2] / "cases"
DAM = {"slope": 3, "height": 20, "unit_weight": 21, "cohesion": 12, "friction_angle": 28}


def script(name):
    return runpy.run_path(str(CASES / f"{name}.py"))


def test_sand_meets_the_infinite_slope_before_and_after_drawdown():
    curve = drawdown_chart(
        slope=3, cohesion_ratio=0, friction_angle=35, drawdown_ratios=[1, 0], tangent_ratio=None
    )
    dry = 3 * tan(radians(35))
    assert curve == approx([dry * (1 - 0.5 * 10 / 9), dry], rel=0.003)


def test_a_lower_b_bar_is_worse_and_units_do_not_matter():
    assert (
        drawdown_factor(**DAM, b_bar=0.9)
        < drawdown_factor(**DAM)
        < drawdown_factor(**DAM, drawdown=8)
    )
    us = DAM | {"height": 65.617, "unit_weight": 133.68, "cohesion": 250.63}
    assert drawdown_factor(**us, unit_weight_water=62.449) == approx(drawdown_factor(**DAM), 1e-3)


def test_m_and_n_of_sand_are_those_of_the_infinite_slope():
    line = stability_coefficients(**DAM | {"cohesion": 0})
    m = 3 * tan(radians(28))
    assert (line.m, line.n, line.misfit) == approx((m, m * 10 / 9, 0), abs=0.005)


@pytest.mark.parametrize(("depth_factor", "published"), [(1, 1.380), (1.5, 1.752)])
def test_m_meets_bishop_and_morgenstern_as_cited_by_griffiths_and_lane(depth_factor, published):
    slope = {"slope": 2, "height": 10, "unit_weight": 20, "cohesion": 10, "friction_angle": 20}
    line = stability_coefficients(**slope, depth_factor=depth_factor, touch_base=True)
    assert line.m == approx(published, rel=0.01)


def test_the_lowering_that_a_target_needs():
    line = stability_coefficients(**DAM)
    assert line.factor(line.ru_for(1.5)) == approx(1.5)
    expected = (0.5 - line.ru_for(1.5)) * 21 * 6 / 9.81
    assert line.lowering_for(1.5, ru=0.5, depth=6) == approx(expected)
    assert line.lowering_for(1.1, ru=0.1) == 0
    with pytest.raises(InputError, match="Flatten the slope"):
        line.lowering_for(3, ru=0.5)


@pytest.mark.parametrize(
    "bad", [{"slope": 0}, {"drawdown": 21}, {"cohesion": np.nan}, {"unit_weight": 9}, {"b_bar": -1}]
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))}: "):
        drawdown_factor(**DAM | bad)


def test_morgensterns_examples_and_charts(tmp_path):
    names = script("morgenstern_charts")
    examples, curves = names["main"](tmp_path, slopes=(3,))
    assert examples == approx({name: f for name, (_, f) in names["EXAMPLES"].items()}, rel=0.02)
    assert all(np.all(np.diff(curve) < 0) for curve in curves.values())
    assert curves[0.025, 3, 30][[4, 8]] == approx([1.52, 1.20], rel=0.005)
    assert (tmp_path / "morgenstern-charts.png").is_file()


def test_carsington_meets_skemptons_tables(tmp_path, capsys):
    names = script("carsington")
    factors, falls, angles = names["main"](tmp_path)
    assert list(factors.values())[:4] == approx([1.4, 1.15, 1.2, 1.0], rel=0.05)
    for effect, (*_, published) in names["EFFECTS"].items():
        assert falls[effect] == approx(published, abs=2.5)
    assert [angles[5], angles[15]] == approx([0.96, 1.04], abs=0.015)
    assert "reconstructed" in capsys.readouterr().out
    assert (tmp_path / "carsington.png").is_file()


def test_san_antonio_meets_isenhowers_factors(tmp_path):
    factors, line = script("san_antonio")["main"](tmp_path)
    assert list(factors.values()) == approx([1.0, 1.76, 1.26, 1.04], rel=0.06)
    assert line.m == approx(1.76, rel=0.02)
    assert (tmp_path / "san-antonio.png").is_file()
