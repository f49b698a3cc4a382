"""Flow through time. The closed forms of Terzaghi, Theis and Ferris are in `cases/verification`."""

import numpy as np
import pytest

import seepflow
from seepflow.seepage.transient import history as trail
from seepflow.seepage.transient import pace

CLAY = {"specific_storage": 1.0, "unit_weight": 20, "b_bar": 1.0}
ROUGH = {"tolerance": 0.03}


def stages(**second):
    return [{"name": "before"}, {"name": "after", **second}]


def head(value):
    return {"type": "head", "head": value}


def test_steps_land_on_a_brief_pulse_and_store_all_its_water(block):
    pulse = [[0, 0], [50, 0], [50.01, 3], [50.02, 0]]
    case = block(
        1, 1, {"specific_storage": 0.01}, left={"type": "flux", "rate": 0.0},
        right={"type": "leaky", "head": 5, "leakance": 1e-12},
        stages=stages(duration=100, set={"boundaries.left.rate": pulse}),
    )  # fmt: skip
    after = seepflow.run(case).stages[1]
    assert after.seepage.head([[0.5, 0.5]]) == pytest.approx(5 + 0.03 / 0.01, abs=0.02)
    rough = seepflow.run(case.with_values({"mesh.tolerance": 0.03})).stages[1].seepage
    assert abs(rough.head([[0.5, 0.5]])[0] - 8) / 3 <= 2 * rough.head_error  # though all is still


def test_a_load_raises_the_pressure_at_once_and_it_dissipates_as_terzaghi_found(block):
    load = {"along": [[0, 1], [1, 1]], "pressure": 9.81, "active": False}
    options = {"top": head(1), "loads": {"fill": load}, "mesh": {"tolerance": 0.05}}
    applied, times = {"loads.fill.active": True}, {"duration": 0.2, "times": [0.005]}
    at_once = block(1, 1, CLAY, **options, stages=stages(set=applied, **times))
    undrained_first = [*stages(set=applied, drawdown="b-bar"), {"name": "draining", **times}]
    for case in (at_once, block(1, 1, CLAY, **options, stages=undrained_first)):
        history = seepflow.run(case).stages[-1].history
        assert [moment.time for moment in history] == [0.005, 0.2]
        excess = [moment.seepage.head([[0.5, 0]])[0] - 1 for moment in history]
        assert excess == pytest.approx([1, 0.7723], abs=0.005)


def test_a_falling_free_surface_balances_and_ends_in_steady_seepage(dam):
    soil = {"specific_yield": 0.2, "specific_storage": 1e-4}
    lowering = stages(duration=60, set={"boundaries.right.level": [[0, 10], [1, 2]]})
    case = dam(10, 10, 10, soil=soil, stages=lowering, mesh=ROUGH)
    history = seepflow.run(case).stages[1].history
    assert len(history) == 20
    assert max(moment.seepage.balance_error for moment in history) < 1e-4
    assert history[0].seepage.outflow > 1.01 * history[0].seepage.inflow
    assert history[-1].seepage.inflow == pytest.approx(4.8, rel=0.01)


def test_splitting_a_stage_changes_nothing(dam):
    soil, lower = {"specific_yield": 0.2, "specific_storage": 0}, {"boundaries.right.level": 6}
    whole = stages(duration=2, set=lower, times=[1])
    halves = [*stages(duration=1, set=lower, times=[0.5]), {"name": "on", "duration": 1}]
    one, two = (
        seepflow.run(dam(30, 10, 10, soil=soil, stages=each, mesh=ROUGH)).stages[-1].seepage
        for each in (whole, halves)
    )
    assert two.head([[20, 2], [10, 2]]) == pytest.approx(one.head([[20, 2], [10, 2]]), abs=0.03)
    assert two.outflow == pytest.approx(one.outflow, rel=2 * (one.flow_error + two.flow_error))


def test_the_least_factor_is_found_between_the_reported_times(block):
    spike = [[0, 11], [3, 11], [4, 16], [5, 11]]
    check = {"type": "exit-gradient", "along": [[0, 10], [2, 10]]}
    case = block(
        2, 10, {"specific_storage": 1e-6, "unit_weight": 19.62}, top=head(10), base=head(11),
        checks={"top": check},
        stages=stages(duration=10, times=[2], set={"boundaries.base.head": spike}),
    )  # fmt: skip
    least = seepflow.run(case).stages[1].least["top"]
    assert (least.factor_of_safety, least.time) == pytest.approx((1 / 0.6, 4), rel=0.005)


def test_a_soil_that_desaturates_needs_data_for_it(dam):
    lowering = stages(duration=10, set={"boundaries.right.level": 2})
    with pytest.raises(seepflow.InputError, match=r"materials\.soil\.specific_yield"):
        seepflow.run(dam(10, 10, 10, soil={"specific_storage": 1e-4}, stages=lowering))


def test_a_run_that_cannot_go_on_gives_the_time_and_place_and_keeps_what_it_had(block):
    """Water is pumped into a closed tank of sand, which is full at time 1."""
    case = block(
        1, 1, {"specific_yield": 0.2, "specific_storage": 0}, mesh=ROUGH,
        right={"type": "leaky", "head": 0.5, "leakance": 1e-300},
        left={"type": "water", "level": 0.5}, base={"type": "flux", "rate": 0.0},
        stages=stages(
            duration=2, times=[0.4, 0.8],
            set={"boundaries.left.active": False, "boundaries.base.rate": 0.1},
        ),
    )  # fmt: skip
    with pytest.raises(seepflow.SolverError, match=r"past (0\.9|1).* near \(") as failure:
        seepflow.run(case)
    kept = failure.value.partial.stages[1].history
    assert [moment.time for moment in kept] == [0.4, 0.8]
    assert kept[-1].seepage.phreatic[0][:, 1] == pytest.approx(0.9, abs=0.02)


def test_the_heads_kept_do_not_grow_with_the_number_of_steps(block, monkeypatch):
    monkeypatch.setattr(trail, "MOST_KEPT", 5)
    tide = [[t / 3.1, 5 + t % 2] for t in np.arange(34.0)]
    case = block(
        1, 1, {"specific_storage": 0.01}, left=head(5), mesh={"size": 0.3, "tolerance": 0.05},
        checks={"base": {"type": "force", "along": [[0, 0], [1, 0]]}},
        stages=stages(duration=11, times=[1], set={"boundaries.left.head": tide}),
    )  # fmt: skip
    result = seepflow.run(case)
    assert len(result.stages[1].solved.between) <= 5 + 20  # and the even times
    assert any("the least factor may have been missed" in text for text in result.warnings)


def test_rain_that_starts_from_nothing_over_still_water_takes_few_steps(block, monkeypatch):
    monkeypatch.setattr(pace, "_ATTEMPTS", 300)
    monkeypatch.setattr(pace, "_ATTEMPTS_A_STOP", 0)
    silt = {"k": 0.01, "water_content": [0.05, 0.4], "specific_storage": 1e-4}
    silt["unsaturated"] = {"model": "van-genuchten", "alpha": 1, "n": 1.6}
    case = block(
        2, 4, silt, base=head(1), top={"type": "rain", "rate": 0.0}, mesh=ROUGH,
        stages=stages(duration=24, set={"boundaries.top.rate": [[0, 0], [6, 0.002]]}),
    )  # fmt: skip
    assert seepflow.run(case).stages[1].seepage.flows["top"] == pytest.approx(0.004, rel=1e-3)


def test_a_stage_that_needs_too_many_steps_ends_with_what_it_reached(block, monkeypatch):
    monkeypatch.setattr(pace, "_ATTEMPTS", 20)
    monkeypatch.setattr(pace, "_ATTEMPTS_A_STOP", 0)
    rising = stages(duration=1, set={"boundaries.left.head": [[0, 5], [1, 6]]})
    case = block(1, 1, {"specific_storage": 1.0}, left=head(5), mesh=ROUGH, stages=rising)
    with pytest.raises(seepflow.SolverError, match="20 steps were tried") as failure:
        seepflow.run(case)
    assert 0 < len(failure.value.partial.stages[1].history) < 20


@pytest.mark.parametrize("duration", [10, 1e7])
def test_the_least_factor_includes_the_first_instant_however_long_the_stage(block, duration):
    """The water over a clay falls by 2 m at once. Until it drains, its excess head is 2 m."""
    check = {"type": "exit-gradient", "along": [[0, 10], [2, 10]], "depth": 4}
    case = block(
        2, 10, {"specific_storage": 1.0, "unit_weight": 19.62}, top=head(12), mesh=ROUGH,
        checks={"top": check}, stages=stages(duration=duration, set={"boundaries.top.head": 10}),
    )  # fmt: skip
    least = seepflow.run(case).stages[1].least["top"]
    assert least.factor_of_safety == pytest.approx(4 / 2, rel=0.01)
