"""What excavations, fills and dams hand over, against closed forms."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx

import seepflow as sf

GAMMA_W = 9.81
STRIP = """
ground = [[0, 0], [40, 0]]
layers = [{ material = "sand", bottom = -5 }]
materials.sand = { k = 1e-4, unit_weight = 20 }
boundaries.left = { type = "head", head = 6, along = [[0, -5], [0, 0]] }
boundaries.right = { type = "head", head = 2, along = [[40, -5], [40, 0]] }
"""
CLAY = """
time_unit = "day"
ground = [[0, 0], [2, 0]]
layers = [{ material = "clay", bottom = -4 }]
materials.clay = { k = 1e-4, unit_weight = 18, b_bar = 1, compressibility = { mv = 5e-4 } }
boundaries.top = { type = "head", head = 0, along = [[0, 0], [2, 0]] }
loads.fill = { along = [[0, 0], [2, 0]], pressure = 50, active = false }
settlements.middle = 1
probes.p = [1, -3]
stages = [{}, { response = "drained", set = { "loads.fill.active" = true } }]
"""
SHEET_PILE = """
ground = [[-30, 0], [30, 0]]
layers = [{ material = "sand", bottom = -10 }]
materials.sand = { k = 1e-4, unit_weight = 20 }
boundaries.up = { type = "water", level = 3, along = [[-30, 0], [0, 0]] }
boundaries.down = { type = "water", level = 1, along = [[0, 0], [30, 0]] }
walls.sheets = { along = [[0, 4], [0, -5]] }
mesh.tolerance = 0.02
"""
LEVEE = """
ground = [[-300, 0], [300, 0]]
layers = [{ material = "blanket", bottom = -2 }, { material = "sand", bottom = -7 }]
materials.blanket = { k = 1e-7, unit_weight = 18 }
materials.sand = { k = 1e-4, unit_weight = 20 }
boundaries.river = { type = "head", head = 4, along = [[-300, -7], [-300, 0], [-15, 0]] }
boundaries.land = { type = "head", head = 0, along = [[15, 0], [300, 0]] }
checks.toe = { type = "exit-gradient", along = [[15, 0], [40, 0]], across = "blanket" }
probes.toe = [15, -2.5]
mesh.tolerance = 0.02
"""
LOADED = {"loads.fill.active": True}
WICKS = {
    "points": [[0, 0], [2, 0], [2, -4], [0, -4]],
    "spacing": 1.5,
    "diameter": 0.066,
    "smear": {"diameter": 0.2, "k_ratio": 3},
}


def case(text, changes=None):
    return sf.Case.from_dict(tomllib.loads(text)).with_values(changes or {})


def last(text, changes=None):
    return sf.run(case(text, changes)).stages[-1]


def test_the_pressures_on_a_sheet_pile_are_antisymmetric():
    wall = last(SHEET_PILE).seepage.walls["sheets"]
    y = wall.points[:, 1]
    buried = y <= 0
    assert (wall.left + wall.right)[buried] == approx(GAMMA_W * (4 - 2 * y[buried]), abs=0.5)
    assert (wall.right >= wall.left - 0.1).all()  # going down it, the high water is on the right
    assert wall.net_force == approx(abs(np.trapezoid(wall.right - wall.left, y)), rel=0.01)


def test_a_full_cutoff_takes_the_difference_of_two_hydrostatic_thrusts():
    wall = last(SHEET_PILE, {"walls.sheets.along": [[0, 4], [0, -10]]}).seepage.walls["sheets"]
    assert wall.net_force == approx(GAMMA_W * (13**2 - 11**2) / 2, rel=1e-3)


def test_settlement_by_mv():
    assert last(CLAY).settlements["middle"] == approx(5e-4 * 50 * 4, rel=1e-3)


def test_settlement_by_the_compression_ratio():
    found = last(CLAY, {"materials.clay.compressibility": {"compression_ratio": 0.2}})
    base = (18 - GAMMA_W) * 4  # σ′v, which is linear in depth
    mean = math.log10(1 + 50 / base) + 50 / base * math.log10(1 + base / 50)
    assert found.settlements["middle"] == approx(0.2 * 4 * mean, rel=0.01)


def test_wicks_consolidate_as_hansbos_cell():
    cell = 1.05 * 1.5
    mu = math.log(cell / 0.2) + 3 * math.log(0.2 / 0.066) - 0.75
    rate = 8 * 1e-4 / (5e-4 * GAMMA_W) / (mu * cell**2)
    stages = [{}, {"response": "undrained", "set": LOADED}, {"duration": 60}]
    found = last(CLAY, {"wicks.area": WICKS, "materials.clay.k": [1e-4, 1e-7], "stages": stages})
    assert found.seepage.probes["p"].excess == approx(50 * math.exp(-rate * 60), rel=0.01)
    assert found.seepage.flows["area"] < 0


def test_fill_placed_at_a_rate_loads_the_clay_as_it_rises():
    fill = {"material": "sand", "points": [[0, 0], [2, 0], [2, 2], [0, 2]]}
    rising = {"fill": fill, "fill_rate": 0.5, "duration": 4, "times": [1, 2, 4]}
    sand = {"k": 1, "unit_weight": 20, "specific_yield": 0.2, "specific_storage": 1e-5}
    found = last(CLAY, {"materials.sand": sand, "stages": [{}, rising], "mesh.tolerance": 0.05})
    pressures = [found.at(time).seepage.probes["p"].pressure - 3 * GAMMA_W for time in (1, 2, 4)]
    assert pressures == approx([10, 20, 40], rel=0.02)


@pytest.mark.parametrize(("rate", "head"), [(-5e-5, 5), (-1e-2, 7)])
def test_a_recharge_well_takes_no_more_than_its_greatest_head_allows(rate, head):
    well = {"x": 20, "screen": [-5, 0], "rate": rate, "max_head": 7}
    seepage = last(STRIP, {"wells.back": well}).seepage
    assert seepage.well_heads["back"] == approx(head, rel=1e-4)
    assert seepage.flows["back"] == approx(2 * 1e-4 * 5 * (head - 4) / 20, rel=1e-3)


@pytest.mark.parametrize(
    ("place", "x"),
    [
        ({"points": [[10, -5], [30, -5], [30, 0], [10, 0]]}, 10),
        ({"along": [[20, -5], [20, 0]]}, 20),
    ],
)
def test_a_head_inside_the_soil(place, x):
    pond = {"type": "head", "head": 9, "inside": True, **place}
    flows = last(STRIP, {"boundaries.pond": pond}).seepage.flows
    assert flows["pond"] == approx(1e-4 * 5 * (3 + 7) / x, rel=1e-3)


def test_a_profile_gives_the_drawdown_since_the_first_stage():
    stages = [{}, {"set": {"boundaries.right.head": 1}}]
    line = last(STRIP, {"profiles.street": [[0, -2], [40, -2]], "stages": stages}).profiles[
        "street"
    ]
    assert line.drawdown == approx(line.points[:, 0] / 40, abs=1e-6)
    assert line.pressure == approx(GAMMA_W * (line.head + 2))


def test_a_levee_agrees_with_blanket_theory():
    theory = sf.formulas.blanket_underseepage(
        4,
        base_width=30,
        k_aquifer=1e-4,
        aquifer_thickness=5,
        k_blanket=1e-7,
        blanket_thickness=2,
        riverside=285,
        landside=285,
    )
    entry, leaving = 100 * math.tanh(2.85), 100 / math.tanh(2.85)
    assert theory.excess_head == approx(4 * leaving / (entry + 30 + leaving))
    found = last(LEVEE)
    assert found.seepage.probes["toe"].head == approx(theory.excess_head, rel=0.02)
    assert found.seepage.flows["river"] == approx(theory.flow, rel=0.02)
    assert found.checks["toe"].value == approx(theory.gradient, rel=0.02)


def two_soils(observations):
    """Soils in series, whose true k are 1e-4 and 2.5e-5, so the head between them is 5.2."""
    silt = {"material": "silt", "points": [[20, -5], [40, -5], [40, 0], [20, 0]]}
    guesses = {"materials.silt": {"k": 1e-5}, "materials.sand.k": 3e-4, "regions": [silt]}
    return case(STRIP, guesses | {"observations": observations})


HEADS = {"a": {"at": [10, -2], "head": 5.6}, "b": {"at": [20, -2], "head": 5.2}}
HEADS["c"] = {"at": [30, -2], "head": 3.6}
BOTH = {"materials.sand.k": (1e-6, 1e-2), "materials.silt.k": (1e-7, 1e-3)}


def test_heads_and_a_flow_recover_each_k():
    found = sf.calibrate(two_soils(HEADS | {"weir": {"flow": "right", "value": -2e-5}}), BOTH)
    assert found.values == approx({"materials.sand.k": 1e-4, "materials.silt.k": 2.5e-5}, rel=0.01)
    assert all(low < found.values[path] < high for path, (low, high) in found.intervals.items())
    assert not any("ratio" in text for text in found.warnings)


def test_heads_alone_fix_only_a_ratio_and_say_so():
    found = sf.calibrate(two_soils(HEADS), BOTH)
    sand, silt = found.values.values()
    assert sand / silt == approx(4, rel=0.01)
    assert any("ratio" in text for text in found.warnings)


def test_a_soils_curve_may_be_a_file(tmp_path):
    (tmp_path / "curve.csv").write_text("suction_head,kr\n0,1\n1,0.1\n5,0.001\n", encoding="utf-8")
    text = STRIP.replace("unit_weight = 20", 'unsaturated = "curve.csv"')
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    curve = sf.load(tmp_path / "case.toml").materials["sand"].unsaturated
    assert (curve.model, curve.suction_head, curve.kr) == ("table", (0, 1, 5), (1, 0.1, 0.001))


def test_a_saved_result_keeps_all_of_these(tmp_path):
    extras = {
        "materials.sand.compressibility": {"mv": 1e-4},
        "wicks.area": WICKS | {"points": [[8, 0], [12, 0], [12, -3], [8, -3]], "head": 1},
        "wells.back": {"x": 20, "screen": [-8, -4], "rate": -1e-3, "max_head": 2},
        "profiles.street": [[2, -2], [28, -2]],
        "settlements.house": -10,
        "observations.p": {"at": [5, -5], "head": 1.5},
        "stages": [{}, {"response": "drained", "set": {"boundaries.up.level": 2}}],
        "mesh.tolerance": 0.1,
    }
    result = sf.run(case(SHEET_PILE, extras))
    result.save(tmp_path / "site.seepflow")
    summary = sf.load_result(tmp_path / "site.seepflow").summary()
    assert summary == result.summary()
    stage = summary["stages"][1]
    assert stage["profiles"] and stage["settlements"] and stage["seepage"]["walls"]
    assert summary["observations"]["p"]["observed"] == 1.5


@pytest.mark.parametrize(("unsaturated", "warned"), [({"model": "saturated"}, False), (None, True)])
def test_a_vacuum_needs_a_soil_that_holds_suction(unsaturated, warned):
    square = [(0, -5), (1, -5), (1, 0), (0, 0)]
    clay = {
        "k": 1e-9,
        "unit_weight": 18,
        "compressibility": {"mv": 1e-3},
        "unsaturated": unsaturated,
    }
    case = sf.Case(
        regions=[{"material": "clay", "points": square}],
        materials={"clay": {key: value for key, value in clay.items() if value}},
        wicks={"area": {"points": square, "spacing": 1.2, "diameter": 0.066, "head": 0}},
        settlements={"top": 0.5},
        stages=[{}, {"response": "drained", "set": {"wicks.area.head": -4}}],
    )
    result = sf.run(case)
    assert ("vacuum-not-held" in [notice.code for notice in result.notices]) == warned
    drop = 4 * 5 - warned * 4 * 4 / 2  # the head lost, summed over the depth
    assert result.stages[1].settlements["top"] == pytest.approx(1e-3 * 9.81 * drop, rel=0.02)
