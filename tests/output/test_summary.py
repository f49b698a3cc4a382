import json
import math
from dataclasses import replace

import pytest

import seepflow
from seepflow.output.summary import to_json
from seepflow.output.tables.overview import overview


def test_blocks_are_absent_where_nothing_ran(dam, shaft):
    assert set(dam.summary()) >= {"format", "title", "units", "warnings", "stages", "timings"}
    always = {"name", "verdict", "response", "drained", "cross_checks"}
    assert set(dam.summary()["stages"][0]) == always | {"seepage", "stability"}
    assert set(shaft.summary()["stages"][1]) == always | {"depth", "seepage", "checks"}


def test_optional_keys_appear_only_where_they_mean_something(dam, shaft):
    methods = dam.summary()["stages"][0]["stability"]
    assert "lambda" in methods["spencer"] and "lambda" not in methods["bishop"]
    checks = shaft.summary()["stages"][1]["checks"]
    always = {"status", "value", "factor_of_safety", "passed", "at"}
    assert set(checks["exit_gradient"]) == always | {"velocity"}
    assert set(checks["uplift"]) == always | {"required_thickness"}
    assert shaft.summary()["stages"][0]["checks"]["uplift"]["passed"] is True


def test_a_transient_stage_has_its_history_and_its_worst(falling):
    stage = falling.summary()["stages"][1]
    assert stage["time"] == 6 and {1, 2, 4, 6} <= {moment["time"] for moment in stage["history"]}
    factors = [moment["stability"]["spencer"]["factor_of_safety"] for moment in stage["history"]]
    assert stage["least"]["spencer"]["factor_of_safety"] <= min(factors) < factors[-1]
    shown = overview(falling).text_rows()[1]
    assert f"{stage['least']['spencer']['factor_of_safety']:.3g}" in " ".join(shown)


def test_what_is_not_finite_becomes_null(dam):
    stage = dam.stages[0]
    seepage = replace(stage.seepage, flow_error=math.nan, exit_points={"a": (1.0, math.inf)})
    result = replace(dam, stages=(replace(stage, seepage=seepage),))
    block = json.loads(to_json(result.summary()))["stages"][0]["seepage"]
    assert block["flow_error"] is None and block["exit_points"] == {"a": [1.0, None]}


def test_stages_are_found_by_name_and_moments_by_time(falling):
    stage = falling.stage(falling.case.title)
    assert stage.at(1).state.case.boundaries["river"].level == 3
    assert stage.at(1).seepage.head([20, 1]) > stage.seepage.head([20, 1])
    with pytest.raises(seepflow.InputError, match="reported times are"):
        stage.at(1.2345)
    with pytest.raises(seepflow.InputError, match="'high'"):
        falling.stage("low")
    with pytest.raises(seepflow.InputError, match=r"seepflow\.load"):
        seepflow.run("dam.toml")


def test_cases_and_results_show_as_tables(falling, shaft):
    for shown in (falling, falling.stages[1], falling.case):
        assert "<table" in shown._repr_html_() and "<b>" not in shown._repr_html_()
    assert "FAILS" in repr(shaft) and "Plug needed [m]" in repr(shaft.stages[-1])
