"""The settlement check, and the estimate of what spreading a load would change."""

import math
import re

import pytest

import seepflow as sf

YARD = sf.Case(
    ground=[(0, 0), (40, 0)],
    layers=[{"material": "clay", "bottom": -10}],
    materials={"clay": {"unit_weight": 18, "compressibility": {"mv": 2e-4}}},
    loads={"yard": {"along": [(0, 0), (40, 0)], "pressure": 40, "active": False}},
    checks={"house": sf.Settlement(x=[15, 25], limit="100 mm")},
    stages=[{}, {"response": "drained", "set": {"loads.yard.active": True}}],
)


def check(changes):
    return sf.run(YARD.with_values(changes)).stages[1].checks["house"]


def test_the_factor_is_the_limit_over_the_settlement():
    result = sf.run(YARD)
    found = result.stages[1].checks["house"]
    assert (found.value, found.factor_of_safety) == pytest.approx((0.08, 1.25))
    assert (found.required, result.verdict, result.notices) == (1, "passes", ())
    assert check({"checks.house.required": 1.3}).passed is False
    assert check({"checks.house.limit": 0.04}).factor_of_safety == pytest.approx(0.5)


def test_the_greatest_settlement_in_the_range_governs():
    rising = {"loads.yard.pressure": [0, 40]}
    assert check(rising).value == pytest.approx(2e-4 * 25 * 10)
    assert check(rising | {"checks.house.x": 10}).value == pytest.approx(2e-4 * 10 * 10)


def test_a_narrow_load_is_not_stepped_over():
    found = check({"loads.yard.along": [(20.2, 0), (20.7, 0)], "checks.house.x": [0, 40]})
    assert (found.value, found.at[0]) == pytest.approx((0.08, 20.45))


def test_the_slope_can_govern():
    found = check({"loads.yard.pressure": [0, 40], "checks.house.max_slope": 0.001})
    assert found.factor_of_safety == pytest.approx(0.001 / (2e-4 * 10))
    assert "slope governs" in found.note


def test_heave_counts_as_settlement_does():
    found = check({"loads.yard.active": True, "stages.1.set": {"loads.yard.active": False}})
    assert (found.value, found.factor_of_safety) == pytest.approx((-0.08, 1.25))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"checks.house.x": [30, 50]}, "checks.house.x"),
        ({"checks.house.x": 10, "checks.house.max_slope": 0.002}, "one point has no slope"),
        ({"materials.clay.compressibility": None}, "no material has a `compressibility`"),
    ],
)
def test_a_check_that_cannot_be_made_is_refused(changes, words):
    with pytest.raises(sf.InputError, match=re.escape(words)):
        check(changes)


def spread_estimate(changes):
    (notice,) = [
        n for n in sf.run(YARD.with_values(changes)).notices if n.code == "settlement-beside-load"
    ]
    return float(re.search(r"stress it is about ([\d.]+)", notice.text)[1])


def test_the_spreading_of_a_strip_is_boussinesqs():
    """Under the centre of a strip of half-width b, ∫ Δσv dz = 2 q / π [H α + b ln(1 + H² / b²)]."""
    strip = {
        "ground": [(-200, 0), (200, 0)],
        "loads.yard.along": [(-2, 0), (2, 0)],
        "checks.house.x": 0,
    }
    exact = 2e-4 * 2 * 400 / math.pi * (10 * math.atan(2 / 10) + 2 * math.log(1 + 25))
    assert spread_estimate(strip | {"loads.yard.pressure": 400}) == pytest.approx(exact, rel=0.01)
    half = {
        "ground": [(0, 0), (200, 0)],
        "loads.yard.along": [(0, 0), (2, 0)],
        "loads.yard.pressure": 400,
    }
    assert spread_estimate(strip | half) == pytest.approx(exact, rel=0.01)


def test_the_spreading_of_a_disc_is_boussinesqs():
    """Under the centre of a disc of radius a, ∫ Δσv dz = q [H − (H² + 2 a²) / √(H² + a²) + 2 a]."""
    disc = {"analysis": "axisymmetric", "loads.yard.along": [(0, 0), (3, 0)], "checks.house.x": 0}
    exact = 2e-4 * 400 * (10 - 118 / math.sqrt(109) + 6)
    assert spread_estimate(disc | {"loads.yard.pressure": 400}) == pytest.approx(exact, rel=0.01)


def test_a_case_of_one_stage_cannot_pass():
    result = sf.run(YARD.with_values({"stages": [], "loads.yard.active": True}))
    assert result.verdict == "incomplete"
    assert [notice.code for notice in result.notices if notice.stands] == ["settlement-baseline"]
