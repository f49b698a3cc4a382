"""The verdict audit in `benchmarks/`: its judge against closed forms, its counts, its designs."""

import importlib
import math
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import seepflow

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
GAMMA_W = 9.81


@pytest.fixture(scope="module")
def audit():
    """Return the audit's modules, which import each other as scripts do."""
    names = ("circles", "designs", "hydraulics", "judge", "scenes", "wedges")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(BENCHMARKS)
        modules = {name: importlib.import_module(f"audit_{name}") for name in names}
        yield SimpleNamespace(main=importlib.import_module("verdict_audit"), **modules)
    for name in [name for name in sys.modules if name.startswith(("audit_", "verdict_audit"))]:
        del sys.modules[name]


def dry(x, y):
    return np.zeros(x.shape)


def stage(name, response="drained", **keys):
    return {"name": name, "response": response, "set": {}} | keys


def pit(half_width, required=1.2):
    """A pit dug 6 m into clay, undrained, with 4 m of clay left over a head of -4 m."""
    hole = [[0, 0], [half_width, 0], [half_width, -6], [0, -6]]
    return {
        "title": "Pit",
        "ground": [[0, 0], [40, 0]],
        "materials": {"clay": {"k": 1e-8, "unit_weight": 20, "b_bar": 1.0}},
        "layers": [{"material": "clay", "bottom": -10}],
        "boundaries": {"aquifer": {"type": "head", "head": -4, "along": [[0, -10], [40, -10]]}},
        "checks": {"floor": {"type": "uplift", "along": hole[:2], "required": required}},
        "mesh": {"size": 2},
        "stages": [stage("before"), stage("dug", "undrained", excavate=hole)],
    }


def slope(audit, run, height, material, **tables):
    tables = {
        "ground": [[-40, 0], [0, 0], [run, height], [run + 40, height]],
        "materials": {"soil": {"unit_weight": 20} | material},
        "layers": [{"material": "soil", "bottom": -10}],
        "stability": {"methods": ["bishop"]},
        "stages": [stage("finished")],
    } | tables
    return audit.scenes.scenes_of(tables)[0]


def block_factors(audit, tables):
    columns = audit.hydraulics.Columns(audit.scenes.scenes_of(tables)[-1], dry)
    return {answer.kind: answer.high for answer in audit.hydraulics.blocks(columns)}


def test_a_block_over_a_fixed_head_has_the_closed_form(audit):
    found = block_factors(audit, pit(8))
    assert found["uplift"] == pytest.approx(20 * 4 / (GAMMA_W * 6))
    assert found["exit-gradient"] == pytest.approx((20 - GAMMA_W) * 4 / (GAMMA_W * 2))


def test_a_block_narrower_than_it_is_thick_does_not_count(audit):
    assert block_factors(audit, pit(1.5))["uplift"] == pytest.approx(20 * 10 / (GAMMA_W * 6))


def test_standing_water_is_left_out_of_weight_and_pressure(audit):
    tables = pit(8)
    tables["boundaries"]["pond"] = {"type": "water", "level": -5, "along": [[0, 0], [8, 0]]}
    assert block_factors(audit, tables)["uplift"] == pytest.approx(20 * 4 / (GAMMA_W * 5))


def test_terzaghis_prism_under_a_uniform_gradient(audit):
    tables = pit(8) | {"walls": {"sheets": {"along": [[8, 0], [8, -9]]}}}
    tables["checks"] = {"base": {"type": "heave", "wall": "sheets"}}
    scene = replace(audit.scenes.scenes_of(tables)[-1], undrained=False)
    (answer,) = audit.hydraulics.terzaghi_prisms(scene, lambda x, y: 1.5 * GAMMA_W * (-6 - y))
    assert answer.high == pytest.approx((20 - GAMMA_W) / (0.5 * GAMMA_W))


def test_an_infinite_slope_with_seepage_parallel_to_its_face(audit):
    scene = slope(audit, 30, 10, {"cohesion": 0, "friction_angle": 35})

    def seeping(x, y):
        return GAMMA_W * (scene.ground(x) - y) * 0.9  # cos² of the face's angle

    (answer,) = audit.wedges.infinite_slopes(scene, seeping)
    assert answer.high == pytest.approx((1 - GAMMA_W / 20) * math.tan(math.radians(35)) * 3)
    deep = replace(scene, tables=scene.tables | {"stability": {"min_depth": 1.0}})
    assert not list(audit.wedges.infinite_slopes(deep, seeping))


def test_a_cut_with_no_tension_stands_half_as_high(audit):
    scene = slope(audit, 0.001, 5, {"undrained": {"strength": 60}})
    (answer,) = audit.wedges.cracked_wedges(scene)
    assert answer.high == pytest.approx(2 * 60 / (20 * 5), rel=0.05)


def test_a_block_on_a_sheet_is_pushed_by_rankines_thrust(audit):
    sheets = {"type": "geosynthetic", "along": [[0, 0], [4, 0]], "repeat": {"step": [0, 1]}}
    sheets["interface"] = {"friction_angle": 20}
    scene = slope(audit, 1e-6, 5, {"cohesion": 0, "friction_angle": 32}, supports={"s": sheets})
    (answer,) = audit.wedges.sliding_on_sheets(scene)
    mobilised = math.atan(math.tan(math.radians(32)) / answer.low)
    thrust = 0.5 * 20 * 5**2 * math.tan(math.pi / 4 - mobilised / 2) ** 2
    assert answer.low == pytest.approx(20 * 5 * 4 * math.tan(math.radians(20)) / thrust, rel=0.01)
    assert answer.low < answer.high < 1.3 * answer.low


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_circles_find_taylors_stability_number(audit, mirrored):
    run = 10 / math.tan(math.radians(60))
    ground = {"ground": [[-40, 10], [-run, 10], [0, 0], [40, 0]]} if mirrored else {}
    scene = slope(audit, run, 10, {"cohesion": 40, "friction_angle": 0}, **ground)
    assert audit.circles.least_circle(scene, dry)[0] == pytest.approx(5.24 * 40 / 200, rel=0.02)


def test_a_short_pile_holds_only_what_the_soil_under_the_slide_can_bear(audit):
    scene = slope(audit, 20, 10, {"cohesion": 0, "friction_angle": 30})
    pile = {"along": [[10, 5], [10, 0]], "diameter": 0.5, "spacing": 2, "shear": 250}
    force = audit.circles.pile_force(scene, dry, pile, np.array([-1, 0.2, 1]), 3.0)
    broms = 3 * 3 * (20 * 4.9) * 0.5 * 0.2
    assert force == pytest.approx([0, broms / 2, 250 / 2])


def test_planted_verdicts_are_counted(audit, capsys):
    def outcome(required, verdict, doubts=()):
        tables = pit(8, required)  # its factor is 1.359
        design = audit.designs.Design(0, "pit", "short", tables)
        findings = judge.findings(tables, audit.main.SHORT)
        return audit.main.Outcome(design, tables, {}, findings, {}, verdict, list(doubts))

    judge = audit.judge.Judge(pit(8))
    doubt = ["weaker-block at checks.floor"]
    fair = [outcome(1.41, "fails"), outcome(1.39, "passes"), outcome(1.15, "incomplete", doubt)]
    assert audit.main.report([*fair, outcome(1.1, "passes")])
    assert not audit.main.report([*fair, outcome(1.41, "passes")])
    assert "unearned pass: Pit -> passes\n    uplift 1.359 against 1.41" in capsys.readouterr().out
    assert not audit.main.report([*fair, outcome(1.1, "incomplete", doubt)])
    assert "0 unearned passes; 1 false alarms in 1 designs" in capsys.readouterr().out


def test_the_designs_are_valid_and_repeatable(audit):
    for seed in range(150):
        design = audit.designs.random_design(seed)
        assert design == audit.designs.random_design(seed)
        seepflow.Case.from_dict(design.tables)
        assert audit.scenes.scenes_of(design.tables)


def test_a_design_is_audited_and_saved_as_a_case(audit, tmp_path):
    outcome = audit.main.audit(60, {})
    assert outcome.error is None and outcome.findings and outcome.verdict
    audit.main.save(outcome, tmp_path)
    assert seepflow.load(tmp_path / "shaft-60.toml").title == outcome.tables["title"]


def test_the_judge_imports_none_of_the_diagnostics():
    for file in BENCHMARKS.glob("audit_*.py"):
        text = file.read_text(encoding="utf-8")
        assert "seepflow.checks" not in text and "seepflow.analysis." not in text
