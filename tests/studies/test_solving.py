import json

import pytest
from pytest import approx

import seepflow
from seepflow.errors import InputError, SolverError

FLOW = "stages.0.seepage.flows.left"
UPLIFT = "stages.0.checks.plug.factor_of_safety"
HEAVE = "stages.1.checks.heave.factor_of_safety"


def test_a_range_of_many_decades(square):
    found = seepflow.solve_for(square, {"materials.sand.k": (1e-9, "1 m/s")}, {FLOW: 3e-6})
    assert found.value == approx(3e-6, rel=2e-4)
    assert found.summary()["summary"]["stages"][0]["seepage"]["flows"]["left"] == found.result


def test_the_pumping_rate_that_stops_uplift():
    """A trench of wells at x = 0 draws the aquifer down along a straight line to the far end."""
    plug = {"type": "uplift", "along": [[0, 0], [10, 0]]}
    case = seepflow.Case.from_dict(
        {
            "ground": [[0, 0], [50, 0]],
            "materials": {
                "clay": {"k": 1e-12, "unit_weight": 18},
                "sand": {"k": 1e-4, "unit_weight": 20},
            },
            "layers": [{"material": "clay", "bottom": -4}, {"material": "sand", "bottom": -6}],
            "boundaries": {"far": {"type": "head", "head": 6, "along": [[50, -6], [50, -4]]}},
            "wells": {"pump": {"x": 0, "screen": [-4, -6], "rate": 1e-6}},
            "checks": {"plug": plug},
        }
    )
    found = seepflow.solve_for(case, {"wells.pump.rate": (0, 3e-5)}, {UPLIFT: 1.2})
    lowering = 10 - 18 * 4 / 1.2 / 9.81  # at x = 5, the middle of the stretch
    assert found.value == approx(1e-4 * 2 * lowering / 45, rel=2e-3)


def test_the_critical_seismic_coefficient_of_loukidis(examples):
    case = seepflow.load(examples.parent / "verification/stability/loukidis-critical-seismic.toml")
    target = {"stages.0.stability.spencer.factor_of_safety": 1}
    assert seepflow.solve_for(case, {"stability.seismic": (0, 0.8)}, target).value == approx(
        0.432, abs=0.004
    )


def test_an_end_that_lacks_the_result_only_shortens_the_range(examples):
    case = seepflow.load(examples / "cofferdam.toml").with_values({"mesh.tolerance": 0.02})
    found = seepflow.solve_for(case, {"shaft.embedment": (0, 10)}, {HEAVE: 1.5})
    assert found.value == approx(3.38, rel=0.02)
    assert "the range was cut short. At 0" in found.warnings[0]


def test_the_edge_of_a_level_stretch(square):
    """A seepage face lets nothing out until the head behind it rises above its foot."""
    face = {"type": "seepage", "along": [[1, 0.5], [1, 1]]}
    case = square.with_values({"boundaries.right": face, "mesh.size": 0.1})
    found = seepflow.solve_for(case, {"boundaries.left.head": (0.2, 1)}, {FLOW: 0})
    assert found.value == approx(0.5, abs=0.02)


def test_a_range_that_misses_the_target_exits_3_with_both_ends(command, square, tmp_path):
    square.save(tmp_path / "square.toml")
    words = ("solve-for", "square.toml", "--vary", "boundaries.left.head=[3, 4]", "--target")
    status, _, errors = command(*words, f"{FLOW}=5e-5")
    assert status == 3
    assert "At 3 the result is 1e-05. At 4 the result is 2e-05." in errors
    status, output, _ = command(*words, f"{FLOW}=1.5e-5", "--json")
    assert (status, json.loads(output)["value"]) == (0, approx(3.5))


def test_a_result_that_jumps_past_the_target_has_no_solution(square):
    """A probe's head jumps as the probe crosses a wall."""
    wall = {"along": [[0.5, 0], [0.5, 1]]}
    case = square.with_values({"walls.cut": wall, "probes.p": [0.2, 0.5], "mesh.size": 0.25})
    with pytest.raises(SolverError, match=r"jumps past the target of 2\.5"):
        seepflow.solve_for(
            case, {"probes.p.0": (0.1, 0.8)}, {"stages.0.seepage.probes.p.head": 2.5}
        )


@pytest.mark.parametrize(
    ("vary", "target", "message"),
    [
        ({"materials.sand.k": (1, 2)}, {FLOW + "t": 1}, "Did you mean 'left'"),
        ({"materials.sand.k": (-1, 2)}, {FLOW: 1}, "-1 is out of range"),
        ({"materials.sand.k": (1, 1)}, {FLOW: 1}, "both ends of the range are 1"),
        ({"materials.sand.k": (1, 2, 3)}, {FLOW: 1}, "the range is two numbers"),
        ({"materials.sand.k": (1, 2)}, {FLOW: "high"}, "not a finite number"),
        ({"stability.slices": (20, 50)}, {FLOW: 1}, "whole number"),
        ({}, {FLOW: 1}, "exactly one path"),
    ],
)
def test_bad_questions_are_refused(square, vary, target, message):
    with pytest.raises(InputError, match=message):
        seepflow.solve_for(square, vary, target)
