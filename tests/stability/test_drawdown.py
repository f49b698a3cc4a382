"""Undrained stages: B-bar and the three-stage method."""

import numpy as np
from pytest import approx

CIRCLE = {"center": [7, 18], "radius": 21}
FILL = {"unit_weight": 20, "cohesion": 5, "friction_angle": 30}
R_ENVELOPE = {"cohesion": 10, "friction_angle": 14}


def level(y):
    return [[-30, y], [60, y]]


def drawn_down(tables, kind, to=0):
    tables["stability"]["piezometric_line"] = level(10)
    lowered = {"name": "low", "drawdown": kind, "set": {"stability.piezometric_line": level(to)}}
    return tables | {"stages": [{"name": "full"}, lowered]}


def test_b_bar_leaves_morgensterns_pore_pressure(uniform, slide):
    table = slide(drawn_down(uniform(FILL | {"b_bar": 0.8}, circle=CIRCLE), "b-bar")).slices
    fill, water = table["y_ground"] - table["y_base"], 10 - table["y_ground"]
    assert table["pore_pressure"] == approx(9.81 * (fill + 0.2 * water))


def test_a_seepage_solution_and_a_line_give_the_same_drawdown(uniform, factor):
    soil = FILL | {"b_bar": 1, "k": 1e-8}
    seeping = uniform(soil)
    seeping["mesh"] = {"size": 3}
    seeping["boundaries"] = {"lake": {"type": "water", "level": 10, "along": seeping["ground"]}}
    lowered = {"name": "low", "drawdown": "b-bar", "set": {"boundaries.lake.level": 0}}
    seeping["stages"] = [{"name": "full"}, lowered]
    assert factor(seeping) == approx(factor(drawn_down(uniform(soil), "b-bar")), rel=1e-3)


def test_a_soil_with_no_undrained_key_drains(uniform, factor):
    drained = factor(uniform(FILL, circle=CIRCLE, piezometric_line=level(0)))
    for kind, key in (("b-bar", {"b_bar": 1}), ("three-stage", {"r_envelope": R_ENVELOPE})):
        tables = drawn_down(uniform(FILL, circle=CIRCLE), kind)
        tables["materials"]["deep"] = FILL | key
        tables["layers"].append({"material": "deep", "bottom": -20})
        assert factor(tables) == approx(drained)


def test_three_stage_reports_the_lower_of_its_last_two_factors(uniform, slide, factor):
    soil = FILL | {"r_envelope": R_ENVELOPE}
    result = slide(drawn_down(uniform(soil, circle=CIRCLE), "three-stage"))
    first, second, third = result.drawdown_factors
    assert first == approx(factor(uniform(FILL, circle=CIRCLE, piezometric_line=level(10))))
    assert result.factor_of_safety == min(second, third) < first


def test_an_r_envelope_is_its_kc1_envelope(uniform, factor):
    phi_r, scale = np.radians(14), np.cos(np.radians(30)) / (1 - np.sin(np.radians(14)))
    kc1 = {
        "cohesion": 10 * np.cos(phi_r) * scale,
        "friction_angle": np.degrees(np.arctan(np.sin(phi_r) * scale)),
    }
    one, other = (
        factor(drawn_down(uniform(FILL | key, circle=CIRCLE), "three-stage"))
        for key in ({"r_envelope": R_ENVELOPE}, {"kc1_envelope": kc1})
    )
    assert one == approx(other)
