"""The general searches: what they find, and what that does to a verdict."""

import math

import numpy as np
import pytest

import seepflow as sf
from seepflow.analysis import analyse
from seepflow.analysis.cross_checks import mechanical

CUT = sf.Case(
    ground=[(0, 0), (20, 0), (20, 4), (40, 4)],
    layers=[{"material": "clay", "bottom": -10}],
    materials={"clay": {"unit_weight": 19, "undrained": {"strength": 27}}},
    stability={"methods": ["bishop"]},
)
SAND = sf.Case(
    ground=[(0, 0), (20, 0), (50, 10), (70, 10)],
    layers=[{"material": "sand", "bottom": -10}],
    materials={"sand": {"unit_weight": 20, "cohesion": 0, "friction_angle": 33}},
    stability={"methods": ["bishop"]},
)
DITCH = sf.Case(
    ground=[(0, 0), (40, 0), (40, -2), (50, -2), (50, 0), (90, 0)],
    layers=[{"material": "clay", "bottom": -5}, {"material": "sand", "bottom": -10}],
    materials={"clay": {"k": 1e-9, "unit_weight": 18}, "sand": {"k": 1e-3, "unit_weight": 20}},
    boundaries={
        "aquifer": {"type": "head", "head": 0, "along": [(0, -10), (90, -10)]},
        "land": {
            "type": "seepage",
            "along": [(0, 0), (40, 0), (40, -2), (50, -2), (50, 0), (90, 0)],
        },
    },
    mesh={"tolerance": 0.02},
)
TAN = math.tan(math.radians(33))


def said(result, code):
    return {notice.path: notice.severity for notice in result.notices if notice.code == code}


def values(result, stage=0):
    return {kind: found.value for kind, found in result.stages[stage].cross_checks.items()}


# The mechanical search


def test_a_crack_takes_a_vertical_cut_towards_druckers_limit():
    found = values(sf.run(CUT))
    assert found["circular"] == pytest.approx(3.83 * 27 / (19 * 4), rel=0.005)
    # A wedge under a crack of depth z has F = 4 su / γ (H + z), and z = 3 m is the deepest tried.
    assert found["tension-crack"] == pytest.approx(4 * 27 / (19 * (4 + 3)), rel=0.01)


@pytest.mark.parametrize(
    ("strength", "required", "severity", "verdict"),
    [
        (27, 1.3, "doubt", "incomplete"),
        (27, None, "doubt", None),
        (70, 1.3, "warning", "passes"),
        (70, None, "warning", None),
        (27, 1.5, "warning", "fails"),
    ],
)
def test_a_lower_factor_blocks_a_pass_or_is_a_warning(strength, required, severity, verdict):
    changes = {"materials.clay.undrained.strength": strength, "stability.required": required}
    result = sf.run(CUT.with_values(changes))
    assert said(result, "weaker-mechanism") == {"stability.tension_crack": severity}
    assert result.verdict == verdict


def test_a_plain_slope_has_nothing_to_say():
    result = sf.run(SAND.with_values({"materials.sand.cohesion": 5, "stability.required": 1.3}))
    assert (result.verdict, result.notices) == ("passes", ())
    assert values(result)["non-circular"] <= values(result)["circular"] * 1.001


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 3 * TAN),
        ({"stability.piezometric_line": [(0, 30), (70, 30)]}, 3 * TAN),
        ({"stability.piezometric_line": SAND.ground}, 3 * TAN * (1 - 9.81 / (20 * 0.9))),
        ({"materials.sand.ru": 0.3}, 3 * TAN * (1 - 0.3 / 0.9)),
        ({"stability.seismic": 0.1}, TAN * (3 - 0.1) / (1 + 0.3)),
        ({"stability.seismic": 0.1, "stability.seismic_vertical": 0.2}, TAN * (2.4 - 0.1) / 1.1),
        ({"stability.partial_factors": "EC7-DA3"}, 3 * TAN / 1.25),
        ({"ground": [(0, 10), (20, 10), (50, 0), (70, 0)]}, 3 * TAN),
    ],
)
def test_the_infinite_slope_has_its_closed_form(changes, expected):
    found = values(sf.run(SAND.with_values(changes)))
    assert found["infinite-slope"] == pytest.approx(expected, rel=1e-3)


def test_a_min_depth_that_is_given_is_honoured():
    skin = 3 * TAN
    result = sf.run(SAND.with_values({"stability.min_depth": 6, "stability.required": skin + 0.02}))
    assert result.verdict == "passes"
    assert said(result, "weaker-mechanism") == {"stability.min_depth": "warning"}
    assert values(result)["shallow"] == pytest.approx(skin, rel=0.005)


def test_a_slide_on_a_liner_within_min_depth_is_warned_of():
    liner = {
        "type": "geosynthetic",
        "along": [(23, 0), (50, 9)],
        "tensile": 1,
        "interface": {"friction_angle": 15},
    }
    result = sf.run(SAND.with_values({"supports.liner": liner, "stability.min_depth": 3}))
    assert 3 * math.tan(math.radians(15)) < values(result)["shallow"] < 1
    assert said(result, "weaker-mechanism")["stability.min_depth"] == "warning"


def test_accepting_a_limit_does_not_accept_a_crack_within_it():
    both = {
        "ground": [(-30, -3), (-10, -3), (-10, 4), (20, 4), (20, 0), (40, 0)],
        "stability.direction": "right",
        "stability.required": 1.3,
        "accept": {"weaker-mechanism:stability.direction": "The left face is walled"},
    }
    result = sf.run(CUT.with_values(both))
    assert [n.path for n in result.notices if n.accepted] == ["stability.direction"]
    assert [n.path for n in result.notices if n.stands] == ["stability.tension_crack"]


def test_accepting_one_limit_does_not_hide_a_slide_outside_another():
    changes = {
        "ground": [(-30, -6), (-10, -6), (0, 10), (20, 10), (30, 4), (50, 4), (62, 0), (80, 0)],
        "materials.sand.cohesion": 5,
        "stability": {
            "methods": ["bishop"],
            "direction": "right",
            "entry": (45, 60),
            "required": 2,
        },
        "accept": {"weaker-mechanism:stability.direction": "The left face is walled"},
    }
    result = sf.run(SAND.with_values(changes))
    assert [n.path for n in result.notices if n.stands] == ["stability.entry"]


def test_bounds_for_one_direction_of_shaking_do_not_dismiss_the_other():
    changes = {
        "ground": [(0, 0), (15, 0), (31, 8), (45, 8), (77, 0), (90, 0)],
        "materials.sand": {"unit_weight": 20, "cohesion": 6, "friction_angle": 25},
        "stability": {
            "methods": ["limit-analysis"],
            "gap": 0.05,
            "seismic": 0.2,
            "direction": "right",
            "tension_crack": {"depth": 0.5},
            "required": 1.1,
        },
    }
    result = sf.run(SAND.with_values(changes))
    assert said(result, "weaker-mechanism")["stability.direction"] == "doubt"


def test_accepted_tension_is_allowed_in_the_bounds_too():
    changes = {
        "stability.required": 1.25,
        "accept": {"weaker-mechanism:stability.tension_crack": "Faced"},
    }
    assert sf.run(CUT.with_values(changes)).verdict == "passes"


def test_every_stage_is_searched():
    deepen = {"excavate": [(0, 0), (20, 0), (20, -2), (0, -2)], "response": "drained"}
    case = CUT.with_values(
        {"materials.clay.undrained.strength": 45, "stability.required": 1.1, "stages": [{}, deepen]}
    )
    assert [stage.verdict for stage in sf.run(case).stages] == ["passes", "incomplete"]


def test_the_search_can_be_switched_off_and_the_result_says_so():
    result = sf.run(CUT.with_values({"stability.cross_check": False, "stability.required": 1.3}))
    assert (result.verdict, values(result)) == ("passes", {})
    assert said(result, "not-cross-checked") == {"stability.cross_check": "warning"}
    assert "not cross-checked" in str(result)


def test_limit_analysis_dismisses_a_slide_through_a_held_wall():
    propped = {
        "walls.sheets": {"along": [(20, 4), (20, -4)], "held": True},
        "stability": {"methods": ["limit-analysis"], "gap": 0.05, "required": 1.3},
    }
    result = sf.run(CUT.with_values(propped))
    assert values(result)["tension-crack"] < 1
    assert result.verdict == "passes"
    assert set(said(result, "weaker-mechanism").values()) == {"note"}


def test_an_upper_bound_blocks_a_pass_that_all_slices_allow():
    """With no tension the cut stands to 2 su / γ, which is under any wedge's factor."""
    result = sf.run(
        CUT.with_values({"materials.clay.undrained.strength": 45, "stability.required": 1.32})
    )
    found = values(result)
    assert 2 * 45 / (19 * 4) <= found["limit-analysis"] < 1.32 < found["tension-crack"]
    assert said(result, "weaker-mechanism")["stability.required"] == "doubt"


def test_water_in_a_crack_can_topple_the_crest():
    def verdict(water):
        changes = {
            "ground": [(0, 0), (20, 0), (21.2, 4), (40, 4)],
            "stability.tension_crack": {"depth": 0.9, "water": water},
            "stability.required": 1.05,
        }
        return sf.run(CUT.with_values(changes)).verdict

    assert [verdict(0), verdict(1)] == ["passes", "incomplete"]


def test_a_yield_coefficient_is_cross_checked():
    record = {"record": [(0, 0.4), (0.5, 0.4), (0.501, 0), (3, 0)]}
    case = SAND.with_values({"stability.newmark": record})
    skin = (3 * TAN - 1) / (3 + TAN)
    free = sf.run(case)
    given = sf.run(case.with_values({"stability.circle": {"center": (30, 30), "radius": 36}}))
    assert values(given)["yield-coefficient"] == pytest.approx(skin, rel=0.02)
    assert "stability.newmark" in said(given, "weaker-mechanism")
    assert "stability.newmark" not in said(free, "weaker-mechanism")


def test_reliability_cross_checks_only_at_the_mean(monkeypatch):
    calls, original = [], mechanical.cross_check
    monkeypatch.setattr(mechanical, "cross_check", lambda *a: calls.append(1) or original(*a))
    random = {"materials.clay.undrained.strength": {"distribution": "lognormal", "cov": 0.2}}
    sf.reliability(CUT.with_values({"random": random}), samples=6, jobs=1)
    assert len(calls) == 1


# The hydraulic search


def test_blocks_have_the_factors_of_a_hand_calculation():
    # Under the ditch 3 m of clay lies on 5 m of pressure head. Seepage converges on its corners.
    found = values(sf.run(DITCH.with_values({"materials.clay.k": [1e-12, 1e-9]})))
    assert found["uplift"] == pytest.approx(18 * 3 / (9.81 * 5), rel=0.02)
    assert found["exit-gradient"] == pytest.approx((18 - 9.81) * 3 / (9.81 * 2), rel=0.03)


def test_standing_water_is_left_out_of_a_block():
    def flooded(depth):
        lake = {"type": "water", "level": depth, "along": [(0, 0), (90, 0)]}
        changes = {
            "ground": lake["along"],
            "boundaries.land": lake,
            "boundaries.aquifer.head": depth + 2,
        }
        return values(sf.run(DITCH.with_values(changes)))

    assert flooded(20) == pytest.approx(flooded(0), rel=1e-3)
    assert flooded(0)["uplift"] == pytest.approx(18 * 5 / (9.81 * 7), rel=1e-3)


@pytest.mark.parametrize(
    ("check", "severity"),
    [
        ({"type": "uplift", "required": 1.2}, "doubt"),
        ({"type": "uplift", "required": 1.0}, "warning"),
        ({"type": "uplift", "partial_factors": {"stabilising": 0.85}}, "doubt"),
        ({"type": "exit-gradient", "required": 1.5}, "doubt"),
        ({"type": "exit-gradient", "required": 1.05}, "warning"),
    ],
)
def test_a_block_is_held_to_the_check_of_its_own_kind(check, severity):
    changes = {
        "checks.far": check | {"along": [(0, 0), (10, 0)]},
        "materials.clay.k": [1e-12, 1e-9],
    }
    result = sf.run(DITCH.with_values(changes | {"boundaries.aquifer.head": 0.05}))
    assert said(result, "weaker-block") == {"checks.far": severity}
    (notice,) = [each for each in result.notices if each.code == "weaker-block"]
    assert 40 < notice.at[0] < 50


def test_a_blanket_with_no_boundary_can_lift_but_the_floor_of_a_weir_is_held():
    blanket = DITCH.with_values({"boundaries.land": None, "boundaries.aquifer.head": 1})
    assert values(sf.run(blanket))["uplift"] == pytest.approx(18 * 3 / (9.81 * 6), rel=1e-3)
    weir = {
        "ground": [(0, 0), (90, 0)],
        "layers": [{"material": "sand", "bottom": -10}],
        "boundaries": {
            "pool": {"type": "water", "level": 4, "along": [(0, 0), (20, 0)]},
            "tail": {"type": "water", "level": 0, "along": [(70, 0), (90, 0)]},
        },
    }
    found = sf.run(DITCH.with_values(weir)).stages[0].cross_checks["uplift"]
    assert found.value > 1
    assert found.shape[:, 0].max() > 70


def test_one_doubt_lists_every_place_that_lifts():
    two = [(0, 0), (10, 0), (10, -3), (20, -3), (20, 0), *DITCH.ground[1:]]
    changes = {"ground": two, "boundaries.land.along": two, "boundaries.aquifer.head": 1}
    (notice,) = [each for each in sf.run(DITCH.with_values(changes)).notices if each.stands]
    assert "fall short in 2 places" in notice.text


def test_a_narrow_trench_is_no_mechanism():
    trench = [(0, 0), (40, 0), (40, -1), (40.2, -1), (40.2, 0), (90, 0)]
    changes = {"ground": trench, "boundaries.land.along": trench, "boundaries.aquifer.head": 2.8}
    changes["materials.clay.k"] = [1e-12, 1e-9]
    assert 18 * 4 / (9.81 * 7.8) < 1 < values(sf.run(DITCH.with_values(changes)))["uplift"]


def test_a_mirrored_section_has_the_same_blocks():
    def lowest(ground):
        case = DITCH.with_values({"ground": ground, "boundaries.land.along": ground})
        return values(sf.run(case))

    ground = [(0, 0), (20, 0), (23, -2), (30, -2), (36, 0), (90, 0)]
    assert lowest(ground) == pytest.approx(lowest([(90 - x, y) for x, y in ground[::-1]]), rel=0.02)


def test_a_flood_that_peaks_between_reported_times_is_found():
    flood = {
        "duration": 10,
        "times": [10],
        "set": {"boundaries.aquifer.head": [(0, -1), (3.7, -0.5), (4, 1), (4.3, -0.5), (8, -1)]},
    }
    stored = {
        f"materials.{name}.{key}": value
        for name in DITCH.materials
        for key, value in (("specific_storage", 1e-9), ("specific_yield", 0.01))
    }
    case = DITCH.with_values(
        stored
        | {
            "boundaries.aquifer.head": -1,
            "stages": [{}, flood],
            "mesh": {"size": 2, "tolerance": 0.1},
        }
    )
    result = sf.run(case)
    assert result.stages[1].cross_checks["uplift"].time == pytest.approx(4, abs=0.5)
    assert values(result, 1)["uplift"] < 1 < values(result, 0)["uplift"]
    assert said(result, "ground-lifts") == {"checks": "doubt"}


def test_looking_for_doubts_changes_no_result():
    case = DITCH.with_values(
        {"checks.ditch": {"type": "exit-gradient", "along": [(42, -2), (48, -2)]}}
    )
    factor = sf.run(case).stages[0].checks["ditch"].factor_of_safety
    near = case.with_values({"checks.ditch.required": 0.999 * factor})
    quick, full = (analyse(near, examine=each).stages[0] for each in (False, True))
    assert quick.seepage.nodes == full.seepage.nodes > sf.run(case).stages[0].seepage.nodes
    assert quick.checks["ditch"].factor_of_safety == full.checks["ditch"].factor_of_safety


# What is reported


def test_the_summary_the_report_and_a_saved_result_hold_the_searches(tmp_path):
    result = sf.run(CUT)
    block = result.summary()["stages"][0]["cross_checks"]["tension-crack"]
    assert (block["value"], block["limit"]) == (values(result)["tension-crack"], 1)
    assert "tension crack of 3 m" in block["description"]
    result.write(tmp_path)
    assert (tmp_path / "figures" / "stage-00-cross-checks.png").is_file()
    assert "tension crack of 3 m" in (tmp_path / "report.html").read_text(encoding="utf-8")
    again = sf.load_result(tmp_path).stages[0].cross_checks["tension-crack"]
    assert np.array_equal(again.shape, block["shape"])
