"""A low seeping face has a search of its own, which takes nothing from that of the whole slope."""

import math

import pytest

import seepflow as sf

DAM = sf.Case(
    ground=[(-52, 0), (0, 0), (49.9, 17.2), (55.2, 17.2), (103.4, 0), (155.4, 0)],
    layers=[{"material": "shell", "bottom": 0}, {"material": "till", "bottom": -13}],
    regions=[{"material": "core", "points": [(43.1, 0), (62, 0), (54.2, 17.2), (50.9, 17.2)]}],
    materials={
        "shell": {"k": [5.4e-5, 2.7e-5], "unit_weight": 19.6, "cohesion": 0, "friction_angle": 41},
        "till": {"k": 1.7e-7, "unit_weight": 21.2, "cohesion": 24, "friction_angle": 33},
        "core": {"k": 3.6e-9, "unit_weight": 19.1, "cohesion": 6, "friction_angle": 24},
    },
    boundaries={
        "reservoir": {"type": "water", "level": 15, "along": [(-52, 0), (0, 0), (49.9, 17.2)]},
        "land": {"type": "seepage", "along": [(55.2, 17.2), (103.4, 0), (155.4, 0)]},
    },
    mesh={"tolerance": 0.02},
    stability={"methods": ["spencer"], "seismic": 0.15, "cross_check": False},
)


@pytest.mark.parametrize(("wet", "mirrored"), [(0.3, False), (0.3, True), (1.5, False)])
def test_a_low_face_slides_as_an_infinite_slope(wet, mirrored, uniform, factor):
    ground = [(0, 0), (60, 0), (240, 60), (300, 60)]
    line = [(0, 0), (60, 0), (60 + 3 * wet, wet), (300, 3)]
    if mirrored:
        ground, line = ([(-x, y) for x, y in each[::-1]] for each in (ground, line))
    sand = {"unit_weight": 20, "cohesion": 0, "friction_angle": 33}
    found = factor(uniform(sand, ground, methods=["bishop"], piezometric_line=line))
    assert found == pytest.approx((1 - 9.81 / 18) * math.tan(math.radians(33)) * 3, rel=0.04)


def test_the_submerged_face_of_a_dam_is_still_found():
    angle, buoyant = math.atan2(17.2, 49.9), 19.6 - 9.81
    normal = buoyant * math.cos(angle) - 0.15 * 19.6 * math.sin(angle)
    shear = buoyant * math.sin(angle) + 0.15 * 19.6 * math.cos(angle)
    upstream = DAM.with_values({"stability.direction": "left"})
    found = sf.run(upstream).stages[0].stability["spencer"].factor_of_safety
    assert found == pytest.approx(normal * math.tan(math.radians(41)) / shear, rel=0.01)


def test_bounds_end_where_the_toe_has_no_lower_bound_for_one_direction_of_shaking():
    bounds = {"methods": ["limit-analysis"], "max_elements": 400, "tension_crack": {"depth": 0}}
    case = DAM.with_values({f"stability.{key}": value for key, value in bounds.items()})
    assert sf.run(case).stages[0].stability["limit-analysis"].lower < 1.21


def test_a_tiny_min_depth_does_not_hide_a_deeper_slide():
    changes = {"direction": "left", "min_depth": 0.02, "cross_check": True, "required": 1.3}
    result = sf.run(DAM.with_values({f"stability.{key}": value for key, value in changes.items()}))
    assert result.verdict != "passes"
