"""Stages and shafts resolved into states."""

from pathlib import Path

import numpy as np
import pytest

from seepflow import InputError, load
from seepflow.model import Variation, resolve_states

SHAFT = Path(__file__).parents[2] / "seepflow" / "examples" / "tunnel-shaft.toml"
LEVEL = "boundaries.reservoir.level"
STORES = {"materials.fill.specific_yield": 0.2}


def test_each_stage_starts_from_the_one_before(dam_file):
    add = """
        [[stages]]
        [[stages]]
        set = { boundaries.reservoir.level = "200 cm", boundaries.face.active = false }
        [[stages]]
        name = "weak"
        set = { "materials.fill.cohesion" = 1, "boundaries.face.active" = true }
    """
    states = resolve_states(load(dam_file(add=add)))
    assert [s.name for s in states] == ["initial", "stage 1", "weak"]
    assert [s.case.value(LEVEL) for s in states] == [8, 2, 2]
    assert ["face" in s.case.boundaries for s in states] == [True, False, True]


def test_a_series_is_interpolated_and_its_last_value_holds(dam_file):
    falling = {"duration": 100, "set": {LEVEL: [[0, 8], [10, 4], ["1 min", 3]]}}
    states = resolve_states(load(dam_file(), STORES | {"stages": [{}, falling, {"duration": 5}]}))
    assert [states[1].at(t).case.value(LEVEL) for t in (0, 5, 35, 80)] == [8, 6, 3.5, 3]
    assert states[1].corners() == (10, 60)
    assert (states[2].case.value(LEVEL), states[2].corners()) == (3, ())


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([{"duration": 1}], "stages.0.duration: the first stage is steady"),
        ([{}, {"set": {LEVEL: [[0, 8], [1, 2]]}}], f"stages.1.set.{LEVEL}: .*no `duration`"),
        ([{}, {"duration": 9, "set": {LEVEL: [[2, 8], [1, 2]]}}], "level: the times are out of"),
        ([{}, {"duration": 9, "times": [5, 10]}], "stages.1.times: 10 is after"),
        ([{}, {"duration": 9, "drawdown": "b-bar"}], "stages.1.duration"),
        ([{}, {"drawdown": "three-stage"}], "stages.1.drawdown: .*r_envelope"),
        ([{}, {"set": {"boundaries.resevoir.level": 1}}], "mean 'reservoir'"),
        ([{}, {"set": {"units": "US"}}], "a stage cannot change it"),
        ([{}, {"depth": 3}], r"stages.1.depth: only a \[shaft\]"),
        ([{}, {"fill": {"material": "a", "points": [[0, 0], [1, 0], [0, 1]]}}], "1.fill.material"),
    ],
)
def test_a_faulty_stage_is_refused(dam_file, stages, message):
    with pytest.raises(InputError, match=message):
        load(dam_file(), STORES | {"stages": stages})


@pytest.mark.parametrize(
    ("keys", "lacking"),
    [
        ({}, "specific_storage"),
        ({"specific_yield": 0.2, "b_bar": 1}, "specific_storage"),
        ({"unsaturated": {"model": "gardner", "alpha": 1}}, "water_content"),
        (
            {
                "unsaturated": {"model": "table", "suction_head": [0, 1], "kr": [1, 0.1]},
                "water_content": [0.1, 0.4],
            },
            "unsaturated.saturation",
        ),
    ],
)
def test_transient_flow_needs_storage(dam_file, keys, lacking):
    changes = {f"materials.fill.{key}": value for key, value in keys.items()}
    with pytest.raises(InputError, match=f"materials.fill.{lacking}: this key is missing"):
        load(dam_file(), changes | {"stages": [{}, {"duration": 1}]})


def test_a_shaft_writes_its_stages():
    changes = {"shaft.embedment": 2, "checks.uplift.required": 1.2, "checks.heave.required": 2}
    states = resolve_states(load(SHAFT, changes))
    assert (len(states), states[0].depth, states[-1].name) == (28, 0, "90 m")
    assert (states[0].earthworks, states[0].case.walls) == ((), {})
    dug = states[2].case
    assert dug.boundaries["floor"].along == dug.checks["uplift"].along == ((0, -9), (6, -9))
    assert dug.walls["lining"].along == ((6, 0), (6, -11))
    assert dug.probes["floor"] == (0, -9)
    assert [check.required for check in dug.checks.values()] == [None, 1.2, 2]


def test_a_wall_built_first_is_embedded_until_the_floor_reaches_its_foot():
    states = resolve_states(load(SHAFT, {"shaft.depths": [5, 10], "shaft.wall_depth": 10}))
    assert {state.case.walls["lining"].along for state in states} == {((6, 0), (6, -10))}
    assert ["heave" in state.case.checks for state in states] == [False, True, False]


def test_a_stage_with_a_depth_applies_from_that_depth_on():
    stages = [{"depth": 10, "set": {"boundaries.far.head": -1}}, {"name": "afterwards"}]
    states = resolve_states(load(SHAFT, {"shaft.depths": [5, 11, 16], "stages": stages}))
    assert [state.case.boundaries["far"].head for state in states] == [0, 0, -1, -1, -1]
    assert (states[-1].name, states[-1].depth) == ("afterwards", 16)


def test_a_variation_takes_the_nearest_grid_value():
    field = Variation(10, 0, 2, 1, np.array([[1.0, 2.0], [3.0, 4.0]]))
    assert field.at([[10.9, 0.6], [11.1, 0.4], [99, 99], [0, -5]]).tolist() == [2, 3, 4, 1]
