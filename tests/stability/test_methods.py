"""Each method on given surfaces, against closed forms and its own table of slices."""

from math import atan, cos, hypot, pi, radians, sin, tan

import numpy as np
import pytest
from pytest import approx

from seepflow import InputError, SolverError

FORCE_METHODS = ["janbu", "corps", "lowe-karafiath", "wedge", "spencer", "morgenstern-price"]
EVERY_METHOD = ["ordinary", "bishop", "janbu-corrected", *FORCE_METHODS]
CIRCLE = {"center": [7, 18], "radius": 21}
PLANE = [[0, 0], [30, 10]]  # through the toe: 50 m² of soil lie on it
ALPHA, LENGTH, WEIGHT = atan(1 / 3), hypot(30, 10), 1000.0
TAN_PHI = tan(radians(25))


def on_plane(down, forward=0.0, uplift=0.0, length=LENGTH, cohesion=10.0, tan_phi=TAN_PHI):
    normal = down * cos(ALPHA) - forward * sin(ALPHA) - uplift
    return (cohesion * length + normal * tan_phi) / (down * sin(ALPHA) + forward * cos(ALPHA))


@pytest.mark.parametrize("method", FORCE_METHODS)
def test_a_rigid_wedge_under_ru_a_load_and_an_earthquake(uniform, factor, method):
    tables = uniform(methods=[method], polyline=PLANE, seismic=0.1, interslice_angle=10)
    tables["materials"] = {"soil": tables["materials"]["soil"] | {"ru": 0.2}}
    tables["loads"] = {"road": {"along": [[22, 10], [28, 10]], "pressure": 25}}
    expected = on_plane(WEIGHT + 150, forward=0.1 * WEIGHT, uplift=0.2 * WEIGHT / cos(ALPHA))
    assert factor(tables) == approx(expected, rel=1e-5)


def test_a_wet_crack_cuts_the_wedge_and_pushes_on_it(uniform, slide):
    result = slide(uniform(methods=["janbu"], polyline=PLANE, tension_crack=dict(depth=2, water=1)))
    expected = on_plane(WEIGHT - 20 * 6, forward=9.81 * 2, length=0.8 * LENGTH)
    assert result.factor_of_safety == approx(expected, rel=1e-5)
    assert result.surface[-2:] == approx(np.array([[24, 8], [24, 10]]))


def test_an_undrained_strength_grows_with_depth_or_with_effective_stress(uniform, factor):
    def with_su(**undrained):
        soil = {"unit_weight": 20, "undrained": undrained}
        return factor(uniform(soil, methods=["janbu"], polyline=PLANE))

    mean_su = 20 + 2 * 5
    assert with_su(strength=20, gradient=2, datum=10) == approx(
        on_plane(WEIGHT, cohesion=mean_su, tan_phi=0)
    )
    assert with_su(ratio=0.3) == approx(on_plane(WEIGHT, cohesion=0.3 * WEIGHT / 30, tan_phi=0))
    assert with_su(ratio=0.3, minimum=40) == approx(on_plane(WEIGHT, cohesion=40, tan_phi=0))


def test_a_curved_envelope_gives_each_slice_the_strength_of_its_own_stress(uniform, slide):
    soil = {"unit_weight": 20, "curved_envelope": {"a": 0.9, "b": 0.8, "reference_stress": 100}}
    table = slide(uniform(soil, circle=CIRCLE)).slices
    stress = table["effective_normal_force"] / table["base_length"]
    expected = 0.9 * 100 * (stress / 100) ** 0.8
    assert table["shear_strength"] / table["base_length"] == approx(expected, rel=1e-4)


def test_a_materials_own_piezometric_line_holds_only_in_it(loaded, slide):
    tables = loaded(circle=CIRCLE)
    tables["materials"]["seam"]["piezometric_line"] = [[-30, 4], [60, 4]]
    result = slide(tables)
    table, seam = result.slices, np.array(result.slice_materials) == "seam"
    level = np.where(seam, 4, np.interp(table["x"], [4, 25], [2, 6]))
    assert seam.any()
    assert table["pore_pressure"] == approx(9.81 * np.maximum(level - table["y_base"], 0))


@pytest.mark.parametrize("cap", [None, 20])
def test_suction_adds_strength_up_to_its_cap(uniform, slide, cap):
    soil = {"unit_weight": 20, "cohesion": 5, "friction_angle": 25, "suction_angle": 15}
    soil |= {"k": 1e-6, "unsaturated": {"model": "saturated"}}
    tables = uniform(
        soil | ({"max_suction": cap} if cap else {}), polyline=PLANE, methods=["janbu"]
    )
    tables["boundaries"] = {"base": {"type": "head", "head": -1, "along": [[-30, -10], [60, -10]]}}
    table = slide(tables).slices
    suction = np.minimum(9.81 * (table["y_base"] + 1), cap or np.inf)
    assert table["cohesion"] == approx(5 + suction * tan(radians(15)))
    assert not table["pore_pressure"].any()


@pytest.mark.parametrize("method", ["ordinary", "bishop", "spencer", "morgenstern-price"])
def test_a_semicircle_under_a_strip_load_bears_two_pi_times_su(uniform, factor, method):
    clay = {"unit_weight": 18, "undrained": {"strength": 30}}
    circle = {"center": [0, 0], "radius": 4}
    tables = uniform(clay, [[-20, 0], [20, 0]], methods=[method], circle=circle)
    tables["loads"] = {"footing": {"along": [[0, 0], [4, 0]], "pressure": 100}}
    assert factor(tables) == approx(2 * pi * 30 / 100, rel=2e-3)


@pytest.mark.parametrize("method", ["bishop", "janbu"])
def test_a_drowned_slope_is_a_dry_one_of_buoyant_weight(uniform, factor, method):
    vertical_cut = [[-30, 0], [4, 0], [4, 4], [20, 10], [60, 10]]
    options = {"ground": vertical_cut, "methods": [method], "circle": CIRCLE}
    drowned = factor(uniform(piezometric_line=[[-30, 25], [60, 25]], **options))
    buoyant = {"unit_weight": 20 - 9.81, "cohesion": 10, "friction_angle": 25}
    assert drowned == approx(factor(uniform(buoyant, **options)), rel=1e-3)


def test_a_circle_runs_along_the_top_of_impenetrable_rock(uniform, solve, factor):
    tables = uniform(base=-1, circle=CIRCLE, methods=["bishop", "spencer"])
    tables["materials"]["rock"] = {"impenetrable": True}
    tables["layers"].append({"material": "rock", "bottom": -10})
    results = solve(tables)
    surface = results["spencer"].surface
    assert surface[:, 1].min() == approx(-1)
    assert results["spencer"].factor_of_safety == approx(
        factor(uniform(polyline=surface.tolist())), rel=1e-3
    )
    assert results["bishop"].factor_of_safety == approx(results["spencer"].factor_of_safety, 0.02)


@pytest.mark.parametrize("method", [m for m in EVERY_METHOD if m != "ordinary"])
def test_every_slice_of_the_table_is_in_balance(loaded, slide, method):
    result = slide(loaded(methods=[method], circle=CIRCLE, interslice_angle=10))
    t, mobilised = result.slices, result.factor_of_safety / (result.correction or 1)
    alpha, phi = np.radians(t["base_angle"]), np.radians(t["friction_angle"])
    effective = t["normal_force"] - t["pore_pressure"] * t["base_length"]
    shear = (t["cohesion"] * t["base_length"] + effective * np.tan(phi)) / mobilised
    upward = t["normal_force"] * np.cos(alpha) + shear * np.sin(alpha)
    forward = t["normal_force"] * np.sin(alpha) - shear * np.cos(alpha)
    forward += t["seismic_force"] + t["load_horizontal"]
    assert t["shear_force"] == approx(shear)
    assert upward + np.diff(t["side_shear"], prepend=0) == approx(t["weight"] + t["load_vertical"])
    assert forward == approx(np.diff(t["side_normal"], prepend=0), abs=1e-6)
    assert (abs(result.force_residual) < 1e-6) == (method != "bishop")
    by_moments = method in ("bishop", "spencer", "morgenstern-price")
    assert (abs(result.moment_residual) < 1e-6) == by_moments


def test_the_textbook_formulas_give_the_same_factors_from_the_table(uniform, solve):
    line = [[-30, -1], [0, -1], [25, 6], [60, 6]]
    results = solve(uniform(methods=["ordinary", "bishop"], circle=CIRCLE, piezometric_line=line))
    t, bishop = results["bishop"].slices, results["bishop"].factor_of_safety
    alpha, weight, u = np.radians(t["base_angle"]), t["weight"], t["pore_pressure"]
    driving = weight @ np.sin(alpha)
    m_alpha = np.cos(alpha) + np.sin(alpha) * TAN_PHI / bishop
    resisting = (10 * t["width"] + (weight - u * t["width"]) * TAN_PHI) / m_alpha
    assert bishop == approx(resisting.sum() / driving, rel=1e-3)
    resisting = 10 * t["base_length"] + (weight * np.cos(alpha) - u * t["base_length"]) * TAN_PHI
    assert results["ordinary"].factor_of_safety == approx(resisting.sum() / driving, rel=1e-3)


def test_morgenstern_price_with_a_constant_function_is_spencer(loaded, solve):
    methods = ["spencer", "morgenstern-price"]
    one, other = solve(
        loaded(methods=methods, circle=CIRCLE, interslice_function="constant")
    ).values()
    assert (one.factor_of_safety, one.lambda_) == approx((other.factor_of_safety, other.lambda_))


def test_the_thrust_in_sand_acts_in_the_middle_of_the_mass(uniform, slide):
    result = slide(uniform({"unit_weight": 20, "cohesion": 0, "friction_angle": 35}, circle=CIRCLE))
    x, y = result.thrust_line[1:-1].T
    base, top = np.interp(x, *result.surface.T), np.interp(x, [0, 20], [0, 10])
    assert np.all(np.abs((y - base) / (top - base) - 0.45) < 0.3)
    assert not result.warnings


@pytest.mark.parametrize(
    ("surface", "words"),
    [
        ({"circle": {"center": [5, 40], "radius": 10}}, "stability.circle: it misses the ground"),
        ({"circle": {"center": [10, 15], "radius": 28}}, "through the model's base"),
        ({"polyline": [[0, 0], [15, 0], [28, 6]]}, "must end on it"),
    ],
)
def test_a_surface_that_cannot_slide_is_refused(uniform, solve, surface, words):
    with pytest.raises(InputError, match=words):
        solve(uniform(**surface))


def test_a_surface_with_no_root_says_what_was_tried(uniform, solve):
    clay = {"unit_weight": 20, "cohesion": 50, "friction_angle": 3}
    ground, circle = [[-30, 0], [0, 0], [6, 10], [40, 10]], {"center": [0, 14], "radius": 14}
    with pytest.raises(SolverError, match=r"'spencer' has no solution.*-80° to 80°"):
        solve(uniform(clay, ground, circle=circle))


def test_a_small_m_alpha_is_warned_of(uniform, slide):
    steep_exit = [[-2.5, 0], [0, -8], [15, -6], [32, 10]]
    warnings = " ".join(slide(uniform(methods=["janbu"], polyline=steep_exit)).warnings)
    assert "m-alpha is under 0.2" in warnings
