"""Flows at a water table that rises or falls, which the mesh's nodes take up one by one."""

from types import SimpleNamespace

import numpy as np
import pytest

import seepflow
from seepflow.seepage.transient import solving
from seepflow.seepage.transient.wavering import Gauge

SAND = {"specific_yield": 0.25, "specific_storage": 0.0}


def moved(block, width, height, soil, series, tolerance, **stage):
    """Run a block whose left side stands in water that follows a series."""
    second = {"duration": series[-1][0], "set": {"boundaries.left.level": series}} | stage
    case = block(
        width, height, soil, left={"type": "water", "level": series[0][1]},
        mesh={"tolerance": tolerance}, stages=[{}, second],
    )  # fmt: skip
    return seepflow.run(case)


@pytest.mark.parametrize("corners", [2, 9])
def test_water_that_rises_against_dry_sand_enters_as_a_wedge(block, corners):
    """At a rate r the water table is a plane of slope a = √(Sy r / k), and takes k a r t."""
    rise = [[t, t] for t in np.linspace(0, 2, corners).tolist()]
    result = moved(block, 5, 2.2, SAND, rise, 0.02, times=[1, 1.3])
    for moment in result.stages[1].history:
        seepage, exact = moment.seepage, 0.5 * moment.time
        assert abs(seepage.flows["left"] / exact - 1) <= 2 * seepage.flow_error <= 0.04
        assert seepage.inflow == pytest.approx(seepage.flows["left"], rel=1e-9)
        assert seepage.head([[1, 0.1]]) == pytest.approx(moment.time - 0.5, abs=0.02)


def test_open_soil_gives_up_its_water_as_fast_as_the_level_falls(block):
    """The water table stays level, so the flow is Sy times the width times the rate."""
    result = moved(block, 4, 3, SAND | {"k": 1e4}, [[0, 2.8], [2, 0.8]], 0.02)
    for moment in result.stages[1].history:
        seepage = moment.seepage
        assert abs(seepage.flows["left"] + 1) <= 2 * seepage.flow_error <= 0.04
        assert seepage.inflow == 0


def gauged(times, rates):
    gauge = Gauge(SimpleNamespace(corners=tuple))
    for time, rate in zip(times, rates, strict=True):
        gauge.add(time, SimpleNamespace(named={"q": rate}, asked={}, inflow=0.0))
    return np.array([gauge.steadied(time)[0][0] for time in times])


@pytest.mark.parametrize(
    "flow", [lambda t: np.exp(-4 * t), lambda t: t**-0.5, lambda t: 1 + np.abs(t - 0.5)]
)
def test_a_flow_that_is_smooth_or_has_a_kink_is_left_as_it_is(flow):
    times = np.linspace(0.025, 1, 40)
    assert gauged(times, flow(times)) == pytest.approx(flow(times), rel=1e-6)


def test_a_flow_that_wavers_is_steadied():
    times = np.linspace(0.025, 1, 40)
    noise = np.diff(np.random.default_rng(0).normal(0, 0.02, 41))
    left = gauged(times, 1 + times + noise) - 1 - times
    assert np.median(np.abs(left)) < 0.3 * np.median(np.abs(noise))


def test_a_stage_inherits_the_errors_of_the_one_before(block):
    left = {"type": "water", "level": 2.5}
    fall = {"duration": 0.05, "set": {"boundaries.left.level": 0.5}}
    case = block(4, 3, SAND, left=left, mesh={"size": 0.5}, stages=[{}, fall, {"duration": 3}])
    _, first, second = seepflow.run(case).stages
    for moment in second.history:
        assert moment.seepage.flow_error >= first.seepage.flow_error > 0.005
        assert moment.seepage.head_error >= first.seepage.head_error


def test_a_finer_pass_that_fails_leaves_the_last_that_did_not(block, monkeypatch):
    passes, real = [], solving.run_pass

    def once(*arguments, **options):
        if passes:
            raise seepflow.SolverError("it does not balance")
        passes.append(real(*arguments, **options))
        return passes[0]

    monkeypatch.setattr(solving, "run_pass", once)
    result = moved(block, 5, 2.2, SAND, [[0, 0], [2, 2]], 0.001)
    assert len(result.stages[1].history) == 20
    assert any("A finer mesh was tried and did not converge" in text for text in result.warnings)
