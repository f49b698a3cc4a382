"""Each hand formula against the figures printed in its paper."""

import math

import pytest
from pytest import approx

from seepflow import formulas
from seepflow.errors import InputError


def test_b_bar_is_above_one_in_drawdown_as_morgenstern_argues():
    assert formulas.b_bar(a=0.5, b=1, stress_ratio=1.28) == approx(1.14)
    assert formulas.b_bar(a=1, b=1, stress_ratio=1.28) == 1
    assert formulas.b_bar(a=0.3, b=0.8, stress_ratio=0) == approx(0.8 * 0.3)


def test_drawdown_pressure_meets_morgensterns_equations_1_and_7():
    heights = {"fill_height": 6, "water_height": 4}
    assert formulas.drawdown_pore_pressure(**heights) == approx(9.81 * 6)
    before = formulas.drawdown_pore_pressure(**heights, b_bar=0, head_loss=1)
    assert before == approx(9.81 * (6 + 4 - 1))


def test_taylors_angle_is_half_the_mobilised_one_in_morgensterns_example():
    angle = formulas.reduced_friction_angle(30, unit_weight=2 * 9.81, factor_of_safety=1.56)
    assert math.tan(math.radians(2 * angle)) * 1.56 == approx(math.tan(math.radians(30)))


@pytest.mark.parametrize(
    ("intact", "sheared", "printed"),
    [
        ((10, 20), (0, 14), (5, 17)),
        ((0, 20), (0, 12), (0, 16)),
        ((0, 16), (0, 12), (0, 14)),
        ((0, 12), (0, 12), (0, 12)),
    ],
)
def test_partly_sheared_layer_gives_skemptons_table_2(intact, sheared, printed):
    strength = formulas.partly_sheared_strength(intact, sheared, sheared_fraction=0.5)
    assert strength == approx(printed, abs=0.11)


def test_the_fraction_counts_the_shears():
    assert formulas.partly_sheared_strength((10, 20), (0, 14), sheared_fraction=1) == approx(
        (0, 14)
    )


@pytest.mark.parametrize(
    ("intact", "shears", "printed"), [((15, 21), 16, (6, 20)), ((0, 21), 15, (0, 19))]
)
def test_bulk_strength_gives_the_carsington_core(intact, shears, printed):
    strength = formulas.bulk_strength(intact, shear_angle=shears, mean_stress=(50, 250))
    assert strength == approx(printed, abs=0.5)


def test_shears_as_strong_as_the_clay_change_nothing():
    strength = formulas.bulk_strength((0, 21), shear_angle=25, mean_stress=(50, 250))
    assert strength == approx((0, 21), abs=1e-9)


def test_residual_factor_at_carsington():
    assert formulas.residual_factor(peak=77, mobilised=67, residual=50) == approx(0.4, abs=0.04)


def test_critical_gradient_is_one_at_twice_the_weight_of_water():
    assert formulas.critical_gradient(124.8, unit_weight_water=62.4) == approx(1)


def test_plug_under_the_tunnel_shaft_needs_ten_metres():
    assert formulas.plug_thickness(170, unit_weight=17.5) == approx(10, abs=0.3)
    assert formulas.plug_thickness(175, unit_weight=17.5, factor_of_safety=1.2) == approx(12)


@pytest.mark.parametrize(
    ("length", "spacing", "rest"),
    [(50, 10.4, (19, 950, 1900)), (100, 14.6, (14, 1400, 2100)), (150, 17.9, (11, 1650, 2200))],
)
def test_drain_layout_gives_isenhowers_table_1(length, spacing, rest):
    site = {"time": 180, "cv": 0.093, "length": length, "height": 40}
    layout = formulas.drain_layout(time_factor=0.0049, width=200, setup_length=50, **site)
    assert layout.spacing == approx(spacing, abs=0.1)
    assert layout[1:] == rest
    assert formulas.drain_time_factor(spacing=spacing, **site) == approx(0.0049, rel=0.015)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: formulas.critical_gradient(8), "unit_weight: 8 is not above that of water"),
        (lambda: formulas.b_bar(a=math.nan, b=1, stress_ratio=1), "a: nan"),
        (lambda: formulas.b_bar(a=1, b=1.2, stress_ratio=1), "b: 1.2 .* from 0 to 1"),
        (lambda: formulas.reduced_friction_angle(95, unit_weight=20), "friction_angle: 95"),
        (lambda: formulas.residual_factor(peak=50, mobilised=60, residual=77), "Swap"),
        (lambda: formulas.bulk_strength((5, 20), shear_angle=9, mean_stress=(9, 1)), "no range"),
    ],
)
def test_bad_values_are_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()
