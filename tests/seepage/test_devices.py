"""Boundaries, walls, drains, wells and sections, against closed forms."""

import numpy as np
import pytest

import seepflow

GARDNER = {"unsaturated": {"model": "gardner", "alpha": 1.0}}
SHORT_ROW = {"x": 10, "screen": [3, 2], "head": 20, "diameter": 0.2, "spacing": 30}
WALL = {"along": [[10, 5], [10, 1]]}


def head(value):
    return {"type": "head", "head": value}


def test_a_leaky_boundary_adds_its_resistance(block, solve):
    leaky = {"type": "leaky", "head": 30, "leakance": 0.1}
    assert solve(block(20, 5, left=leaky, right=head(24))).inflow == pytest.approx(5 * 6 / 30)


def test_a_varying_head_is_linear_between_its_points(block, solve):
    top = {"type": "varying-head", "heads": [30, 20]}
    seepage = solve(block(20, 5, left=head(30), right=head(20), top=top))
    assert seepage.head([[5, 1], [12, 4]]) == pytest.approx([27.5, 24])
    assert seepage.gradient([[5, 1]])[0] == pytest.approx([-0.5, 0], abs=1e-9)


def test_free_drainage_gives_the_suction_at_which_k_equals_the_rain(block, solve):
    rain = {"type": "rain", "rate": 0.1}
    seepage = solve(block(2, 5, GARDNER, top=rain, base={"type": "free-drainage"}))
    assert seepage.pressure([[1, 0.5], [1, 4]]) == pytest.approx(9.81 * np.log(0.1), rel=0.005)
    assert seepage.saturation([[1, 2]]) == pytest.approx(0.1, rel=0.01)
    assert seepage.flows["base"] == pytest.approx(-0.2)


def test_evaporation_is_limited_to_what_the_soil_can_lift(block):
    """Gardner's limit from a water table at depth L is k / (exp(α L) - 1)."""
    case = block(1, 2, GARDNER, top={"type": "flux", "rate": -1.0}, base=head(0))
    result = seepflow.run(case)
    assert result.stages[0].seepage.outflow == pytest.approx(1 / np.expm1(2), rel=0.01)
    assert any(text.startswith("boundaries.top.rate") for text in result.warnings)


def test_rain_falls_straight_through_soil_with_a_sharp_surface(block, solve):
    seepage = solve(block(4, 10, top={"type": "rain", "rate": 0.2}, base=head(3)))
    assert seepage.pressure([[2, 8], [2, 0.5]]) == pytest.approx([0, 9.81 * 2.6], abs=0.1)
    assert seepage.velocity([[2, 8]])[0] == pytest.approx([0, -0.2], abs=0.005)
    assert seepage.phreatic[0][:, 1] == pytest.approx(3 / 0.8, abs=0.05)


def test_an_overdrawn_well_says_what_it_yields(block):
    well = {"x": 0, "screen": [10, 0], "diameter": 0.4, "rate": 1000}
    water = {"type": "water", "level": 8}
    result = seepflow.run(block(50, 10, right=water, analysis="axisymmetric", wells={"pump": well}))
    most = np.pi * 8**2 / np.log(50 / 0.2)  # Dupuit, exact for the flow
    assert result.stages[0].seepage.flows["pump"] == pytest.approx(-most, rel=0.005)
    assert any(text.startswith("wells.pump.rate: the ground cannot") for text in result.warnings)


def test_a_relief_well_and_a_drain_never_feed_the_soil(dam, solve):
    relief = {"x": 5, "screen": [8, 1], "head": 11}
    case = dam(wells={"relief": relief}, drains={"high": {"along": [[6, 11], [9, 11]]}})
    flows = solve(case).flows
    assert (flows["relief"], flows["high"]) == (0, 0)
    assert flows["left"] == pytest.approx(4.8, rel=0.005)


def test_sections_carry_what_enters_wherever_they_lie(dam, solve):
    sections = {
        "middle": [[5, 0], [5, 12]],
        "bent": [[2, 0], [7, 4], [3, 12]],
        "face": [[0, 0], [0, 12]],
        "downward": [[8, 12], [8, 0]],
    }
    flows = solve(dam(sections=sections)).flows
    signs = [flows[name] / flows["left"] for name in sections]
    assert signs == pytest.approx([1, 1, 1, -1], rel=1e-5)


def test_walls_that_meet_seal_the_soil_between_them(block, solve):
    walls = {"one": {"along": [[10, 5], [10, 2]]}, "two": {"along": [[10, 2], [14, 0]]}}
    seepage = solve(block(20, 5, left=head(30), right=head(20), walls=walls))
    assert (seepage.inflow, seepage.balance_error) == (0, 0)
    assert seepage.head([[9, 3], [11, 3]]) == pytest.approx([30, 20])


def test_still_water_has_no_flow_and_a_level_surface(dam, solve):
    seepage = solve(dam(10, 7.3, 7.3))
    assert (seepage.inflow, seepage.flow_error) == (0, 0)
    assert seepage.phreatic[0][:, 1] == pytest.approx(7.3, abs=1e-6)
    assert np.isnan(seepage.head([[-1, 5]])).all()


def test_rotated_anisotropy_turns_the_velocity(block, solve):
    soil = {"k": [4.0, 1.0], "k_angle": 30}
    sloping = {"type": "varying-head", "heads": [30, 20]}
    case = block(20, 5, soil, left=head(30), right=head(20), top=sloping, base=sloping)
    exact = 0.5 * np.array([1 + 3 * np.cos(np.pi / 6) ** 2, 1.5 * np.sin(np.pi / 3)])
    assert solve(case).velocity([[7, 2]])[0] == pytest.approx(exact)


def test_soil_whose_head_nothing_fixes_is_refused(block):
    with pytest.raises(seepflow.InputError, match=r"nothing (fixes|can fix)|head"):
        seepflow.run(block(20, 5, left={"type": "flux", "rate": 1.0}))


@pytest.mark.parametrize(
    ("sides", "words"),
    [
        ({"left": head(30), "top": head(20)}, "grows without limit"),
        ({"left": head(30), "wells": {"w": SHORT_ROW}}, "screens apart"),
        ({"left": head(30), "wells": {"w": SHORT_ROW}, "walls": {"cut": WALL}}, "both faces"),
        ({"left": head(9), "stability": {"methods": ["bishop"]}}, "has no boundary"),
    ],
)
def test_doubtful_models_are_warned_of(block, sides, words):
    soil = {"unit_weight": 20, "cohesion": 50, "friction_angle": 30}
    case = block(20, 5, soil, mesh={"max_nodes": 5000}, **sides)
    if case.stability:
        case = case.with_values({"regions.0.points": [[0, 0], [20, 0], [10, 5], [0, 5]]})
    assert any(words in text for text in seepflow.run(case).warnings)


def test_water_that_nothing_feeds_is_full_to_its_outlet_or_is_warned_of(block):
    case = block(30, 10).with_values(
        {
            "regions.0.points": [[0, -5], [30, -5], [30, 0], [15, 5], [0, 0]],
            "boundaries.face": {"type": "seepage", "along": [[30, 0], [15, 5]]},
        }
    )
    result = seepflow.run(case)
    full = result.stages[0].seepage.head([[15, -5]])[0] == pytest.approx(0, abs=0.01)
    assert full != any("nothing feeds or drains" in text for text in result.warnings)


def test_a_row_of_wells_on_a_line_of_symmetry_draws_half_of_the_whole_row(block, solve):
    row = {"screen": [5, 0], "head": 20, "diameter": 0.2, "spacing": 30}
    half = solve(block(40, 5, right=head(30), wells={"row": row | {"x": 0}}))
    whole = solve(block(80, 5, left=head(30), right=head(30), wells={"row": row | {"x": 40}}))
    extra = 30 / np.pi * np.log(30 / (0.2 * np.pi))
    assert [half.inflow, whole.inflow / 2] == pytest.approx([50 / (40 + extra)] * 2, rel=1e-3)


def test_pipes_near_a_tight_base_draw_less_as_their_images_say(block, solve):
    pipes = {"along": [[0, 0.25], [4, 0.25]], "spacing": 5, "diameter": 0.1}
    seepage = solve(block(4, 10, top=head(20), drains={"pipes": pipes}))
    extra = 5 / (2 * np.pi) * np.log(5 / (0.1 * np.pi) / -np.expm1(-4 * np.pi * 0.25 / 5))
    assert seepage.inflow == pytest.approx(4 * 19.75 / (9.75 + extra), rel=1e-3)
