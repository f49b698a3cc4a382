"""Pore pressure, standing water and overburden, against sums done by hand."""

import numpy as np
from pytest import approx

import seepflow
from seepflow.analysis import analyse

GROUND = [[0, 0], [10, 0], [20, 5], [40, 5]]
CLAY = {"unit_weight": 18, "unit_weight_saturated": 20, "cohesion": 20, "friction_angle": 25}
SAND = {"unit_weight": 17, "cohesion": 0, "friction_angle": 35}


def waters(clay=CLAY, line=((0, 2), (40, 2)), **more):
    """Return each stage's water in clay on sand, with a pond 2 m deep at the toe."""
    stability = {"methods": ["janbu"], "polyline": [[8, 0], [14, -1], [26, 5]]}
    tables = {
        "ground": GROUND,
        "materials": {"clay": clay, "sand": SAND | {"k": 1e-5}},
        "layers": [{"material": "clay", "bottom": -4}, {"material": "sand", "bottom": -10}],
        "stability": stability | ({"piezometric_line": line} if line else {}),
    }
    return [stage.water for stage in analyse(seepflow.Case.from_dict(tables | more)).stages]


def test_a_line_gives_hydrostatic_pressure_below_it_and_none_above():
    (water,) = waters()
    pressure = water.pressure([[30, -1], [30, 4], [5, 0], [5, 1]])
    assert pressure == approx([3 * 9.81, 0, 2 * 9.81, np.nan], nan_ok=True)
    assert water.standing([5, 12, 30]) == approx([2 * 9.81, 9.81, 0])


def test_total_stress_counts_wet_and_dry_soil_the_pond_and_loads():
    (water,) = waters(loads={"road": {"along": [[25, 5], [35, 5]], "pressure": [0, 40]}})
    expected = [20 + 3 * 18 + 6 * 20 + 2 * 17, 2 * 9.81 + 20, 18]
    assert water.total_stress([[30, -6], [5, -1], [38, 4]]) == approx(expected)


def test_a_seepage_field_in_still_water_is_the_line():
    pond = {"pond": {"type": "water", "level": 2, "along": GROUND[:3]}}
    (field,), (line,) = waters(CLAY | {"k": 1e-7}, line=None, boundaries=pond), waters()
    points = [[30, -6], [5, -1], [13, 1], [30, 4]]
    assert field.pressure(points) == approx(line.pressure(points), abs=1e-6)
    assert field.total_stress(points) == approx(line.total_stress(points), rel=1e-4)


def test_digging_and_filling_change_pressure_by_b_bar_only_in_undrained_soil():
    trench, heap = [[30, 5], [30, 3], [38, 3], [38, 5]], [[22, 5], [28, 5], [28, 7], [22, 7]]
    stages = [
        {"name": "before"},
        {"name": "dug", "excavate": trench, "drawdown": "b-bar"},
        {"name": "filled", "fill": {"material": "sand", "points": heap}, "drawdown": "b-bar"},
        {"name": "drained"},
    ]
    surface = {"methods": ["janbu"], "polyline": [[8, 0], [14, -1], [21, 5]]}
    surface["piezometric_line"] = [[0, 2], [40, 2]]
    points = [[34, -2], [25, -2], [34, -6]]
    before, dug, filled, drained = (
        water.pressure(points)
        for water in waters(CLAY | {"b_bar": 0.5}, stages=stages, stability=surface)
    )
    assert dug - before == approx([-18, 0, 0])
    assert filled - before == approx([-18, 17, 0])
    assert drained == approx(before)
