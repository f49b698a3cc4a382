"""Basal heave against the hand formulas of Terzaghi, and of Bjerrum and Eide."""

import math

import pytest

import seepflow as sf


def pit(width=20, depth=8, embedment=0.0, **changes):
    half = width / 2
    case = sf.Case(
        ground=[(0, 0), (100, 0)],
        layers=[{"material": "clay", "bottom": -60}],
        materials={"clay": {"unit_weight": 18, "undrained": {"strength": 35}}},
        walls={"sheets": {"along": [(half, 0), (half, -depth - embedment)], "roughness": 0}},
        checks={"base": {"type": "basal-heave", "wall": "sheets", "width": width, "required": 1.2}},
        stages=[{"excavate": [(0, 0), (half, 0), (half, -depth), (0, -depth)]}],
    )
    return case.with_values({key.replace("__", "."): value for key, value in changes.items()})


def factors(case):
    check = sf.run(case).stages[-1].checks["base"]
    terms = {term.symbol: term.value for term in check.terms}
    assert check.factor_of_safety == min(terms["FT"], terms["FB"])
    return terms["FT"], terms["FB"]


def by_hand(width, depth, toe, su=35, load=0, zone=None, adhesion=0):
    zone, net = zone or width / math.sqrt(2), 18 * depth + load
    nc = 5 * (1 + 0.2 * min(toe / width, 2.5))
    return (5.7 * su + adhesion) / (net - su * toe / zone), (nc * su + adhesion) / net


@pytest.mark.parametrize(
    ("width", "depth", "embedment"), [(20, 8, 0), (20, 8, 6), (40, 5, 2), (8, 10, 0)]
)
def test_uniform_clay(width, depth, embedment):
    expected = by_hand(width, depth, depth + embedment)
    assert factors(pit(width, depth, embedment)) == pytest.approx(expected, rel=1e-3)


def test_a_rough_wall_holds_the_plug_down():
    expected = by_hand(20, 8, 14, adhesion=2 * 0.5 * 35 * 6 / 20)
    assert factors(pit(embedment=6, walls__sheets__roughness=0.5)) == pytest.approx(
        expected, rel=1e-3
    )


def test_a_load_behind_the_wall_drives():
    load = {"along": [(10, 0), (100, 0)], "pressure": 20}
    assert factors(pit(loads__road=load)) == pytest.approx(by_hand(20, 8, 8, load=20), rel=1e-3)


def test_a_firm_stratum_ends_the_failure_zone():
    layers = [{"material": "clay", "bottom": -13}, {"material": "gravel", "bottom": -60}]
    gravel = {"unit_weight": 20, "cohesion": 0, "friction_angle": 38}
    found = factors(pit(layers=layers, materials__gravel=gravel))
    assert found == pytest.approx(by_hand(20, 8, 8, zone=5), rel=0.01)


def test_strength_that_grows_with_depth_is_averaged_over_the_zone():
    undrained = {"strength": 20, "gradient": 1.5, "datum": 0}
    su = 20 + 1.5 * (8 + 20 / math.sqrt(2) / 2)
    assert factors(pit(materials__clay__undrained=undrained))[1] == pytest.approx(
        by_hand(20, 8, 8, su)[1], rel=1e-3
    )


def test_a_shaft_takes_its_diameter_and_the_shape_factor():
    shaft = sf.Case(
        analysis="axisymmetric",
        ground=[(0, 0), (60, 0)],
        layers=[{"material": "clay", "bottom": -40}],
        materials={"clay": {"k": 1e-9, "unit_weight": 18, "undrained": {"strength": 35}}},
        boundaries={"far": {"type": "head", "head": -30, "along": [(60, -40), (60, 0)]}},
        shaft={"radius": 6, "depths": [10], "wall_depth": 10},
        checks={"base": {"type": "basal-heave"}},
        mesh={"tolerance": 0.05},
    )
    assert factors(shaft)[1] == pytest.approx(1.2 * by_hand(12, 10, 10)[1], rel=1e-3)


def test_the_side_of_the_pit_does_not_matter():
    mirrored = pit(embedment=4).with_values(
        {
            "ground": [(-100, 0), (0, 0)],
            "walls.sheets.along": [(-10, 0), (-10, -12)],
            "stages.0.excavate": [(0, 0), (-10, 0), (-10, -8), (0, -8)],
        }
    )
    assert factors(mirrored) == pytest.approx(factors(pit(embedment=4)), rel=1e-6)


def test_the_verdict_follows_the_required_factor():
    assert [sf.run(pit(checks__base__required=f)).verdict for f in (1.3, 1.35)] == [
        "passes",
        "fails",
    ]


def test_soil_with_no_undrained_strength_is_not_passed():
    result = sf.run(pit(materials__clay={"unit_weight": 18, "cohesion": 5, "friction_angle": 25}))
    assert (result.verdict, result.stages[0].checks["base"].status) == (
        "incomplete",
        "not-evaluated",
    )


def test_a_plane_pit_needs_its_width():
    with pytest.raises(sf.InputError, match=r"checks\.base\.width.*full width"):
        sf.run(pit(checks__base__width=None))


def test_a_stronger_layer_below_never_lowers_the_factor():
    def factor(su):
        layers = [{"material": "clay", "bottom": -13}, {"material": "stiff", "bottom": -60}]
        stiff = {"unit_weight": 18, "undrained": {"strength": su}}
        return (
            sf.run(pit(layers=layers, materials__stiff=stiff))
            .stages[0]
            .checks["base"]
            .factor_of_safety
        )

    found = [factor(su) for su in (20, 35, 60, 71, 200)]
    assert found == sorted(found)
    assert found[1:] == pytest.approx([min(by_hand(20, 8, 8))] * 4, rel=1e-3)


def test_a_line_load_is_spread_over_the_failure_zone():
    crane = {"at": (12, 0), "force": 200}
    expected = by_hand(20, 8, 8, load=200 / (20 / math.sqrt(2)))
    assert factors(pit(loads__crane=crane)) == pytest.approx(expected, rel=1e-3)


def test_a_bench_behind_the_wall_does_not_hide_the_cut():
    changes = {"walls.sheets.along": [(9.5, -8), (9.5, -10)], "checks.base.required": 1.5}
    assert sf.run(pit().with_values(changes)).verdict == "fails"


def test_a_model_that_ends_at_the_toe_is_not_passed():
    result = sf.run(pit(embedment=4, layers=[{"material": "clay", "bottom": -12}]))
    assert (result.verdict, result.stages[0].checks["base"].status) == (
        "incomplete",
        "not-evaluated",
    )


def test_a_stockpile_beyond_the_failure_zone_still_drives():
    zone = 12 / math.sqrt(2)
    pile = {"along": [(15, 0), (100, 0)], "pressure": 100}
    expected = by_hand(12, 8, 8, load=100 * (zone + 8 - 9) / (zone + 8))
    assert factors(pit(12, loads__pile=pile)) == pytest.approx(expected, rel=0.01)


def test_the_other_wall_of_the_pit_is_checked_too():
    changes = {
        "ground": [(-100, 0), (100, 0)],
        "walls.left": {"along": [(-10, 0), (-10, -8)], "roughness": 0},
        "loads.crane": {"along": [(-100, 0), (-10, 0)], "pressure": 50},
        "stages.0.excavate": [(-10, 0), (10, 0), (10, -8), (-10, -8)],
    }
    assert factors(pit().with_values(changes)) == pytest.approx(
        by_hand(20, 8, 8, load=50), rel=1e-3
    )
