"""Sliding on a geosynthetic, the socket of a pile, and the partial factor on anchors."""

import math

import pytest

import seepflow as sf

BLOCK = sf.Case(
    ground=[(0, 0), (10, 0), (10, 4), (30, 4)],
    layers=[{"material": "fill", "bottom": -8}],
    materials={"fill": {"unit_weight": 20, "cohesion": 0, "friction_angle": 36}},
    stability={"methods": ["janbu"], "polyline": [(10, 0), (20, 4)], "cross_check": False},
)
SHEET = {"type": "geosynthetic", "along": [(10, 0), (20, 4)], "tensile": 20}


def slope(changes):
    return sf.run(BLOCK.with_values(changes)).stages[0].stability["janbu"]


def tan(degrees):
    return math.tan(math.radians(degrees))


@pytest.mark.parametrize(
    ("interface", "changes", "expected"),
    [
        ({"friction_angle": 20}, {}, tan(20) / 0.4),
        ({"friction_angle": 40}, {}, tan(36) / 0.4),
        (
            {"friction_angle": 20, "adhesion": 2},
            {"materials.fill.cohesion": 5},
            tan(20) / 0.4 + 2 * 116 / (400 * 4),
        ),
        ({"friction_angle": 20}, {"stability.partial_factors": "EC7-DA3"}, tan(20) / 0.5),
        ({"friction_angle": 20}, {"materials.fill.ru": 0.2}, tan(20) / 0.4 * (1 - 0.2 * 1.16)),
        ({"friction_angle": 20}, {"stability.polyline": [(10, 0.4), (19, 4)]}, tan(36) / 0.4),
    ],
)
def test_a_wedge_on_a_sheet_has_the_weaker_strength(interface, changes, expected):
    found = slope({"supports.sheet": SHEET | {"interface": interface}} | changes)
    assert found.factor_of_safety == pytest.approx(expected, rel=1e-3)


def test_a_sheet_weakens_only_its_own_length():
    half = SHEET | {"along": [(10, 0), (15, 2)], "interface": {"friction_angle": 20}}
    slices = slope({"supports.sheet": half}).slices
    assert slices["friction_angle"][slices["x"] < 14.9] == pytest.approx(20)
    assert slices["friction_angle"][slices["x"] > 15.1] == pytest.approx(36)


def pile_force(soil, tip, **keys):
    pile = {"type": "pile", "along": [(11, 4), (11, tip)], "spacing": 3, "shear": 5000} | keys
    changes = {
        "layers": [{"material": "fill", "bottom": 0}, {"material": "socket", "bottom": -8}],
        "materials.fill": {"unit_weight": 20, "undrained": {"strength": 300}},
        "materials.socket": {"unit_weight": 20} | soil,
        "stability.polyline": [(10, 0), (14, 0), (20, 4)],
        "supports.piles": pile,
    }
    return 3 * slope(changes).supports["piles"][0].force


def test_a_socket_in_clay_holds_nine_su():
    clay = {"undrained": {"strength": 40}}
    assert pile_force(clay, -1, diameter=0.6) == pytest.approx(9 * 40 * 0.6, rel=0.1)
    assert pile_force(clay, -2, diameter=0.6) == pytest.approx(9 * 40 * 0.6 * 2, rel=0.05)


def test_a_socket_in_sand_holds_three_times_the_passive_pressure():
    sand = {"cohesion": 0, "friction_angle": 30}
    assert pile_force(sand, -1, diameter=0.4) == pytest.approx(3 * 3 * 20 * 4.5 * 0.4, rel=0.1)


def test_piles_with_no_diameter_hold_no_more_than_a_wall():
    sand = {"cohesion": 0, "friction_angle": 30}
    assert pile_force(sand, -1) == pytest.approx(3 * 20 * 4.5 * 3, rel=0.1)


@pytest.mark.parametrize("radius", [30.6, 30.629, 30.66])
def test_a_circle_that_rock_cuts_off_leaves_the_socket_whole(radius):
    changes = {
        "ground": [(0, 0), (20, 0), (40, 10), (70, 10)],
        "layers": [{"material": "fill", "bottom": -2}, {"material": "rock", "bottom": -8}],
        "materials.rock": {"impenetrable": True},
        "stability": {
            "methods": ["janbu"],
            "circle": {"center": (28.758, 28.317), "radius": radius},
            "cross_check": False,
        },
        "supports.piles": {
            "type": "pile",
            "along": [(30, 5), (30, -2.3)],
            "spacing": 2,
            "shear": 400,
        },
    }
    assert slope(changes).supports["piles"][0].force == pytest.approx(200)


def test_rock_does_not_limit_a_socket():
    assert pile_force({"impenetrable": True}, -0.5, shear=900) == pytest.approx(900)


@pytest.mark.parametrize(
    ("kind", "factors", "divisor"),
    [
        ("anchor", "EC7-DA1-C2", 1.1),
        ("nail", "EC7-DA1-C2", 1.0),
        ("anchor", "EC7-DA3", 1.0),
        ("anchor", {"support": 1.2}, 1.2),
        ("anchor", {"support": 1.2, "anchor": 1.4}, 1.4),
    ],
)
def test_the_partial_factor_on_a_support(kind, factors, divisor):
    bar = {"type": kind, "along": [(10, 2), (25, 1)], "tensile": 50}
    found = slope({"supports.bar": bar, "stability.partial_factors": factors})
    assert found.supports["bar"][0].force == pytest.approx(50 / divisor)
