"""The San Antonio slide itself is in test_examples.py."""

import pytest
from pytest import approx

import seepflow
from seepflow.errors import InputError

CLAY = {"unit_weight": 19, "cohesion": 10, "friction_angle": 25}


@pytest.fixture
def slide(clay_slope):
    return clay_slope.with_values({"materials.clay": CLAY, "stability.slices": 20})


def test_a_surface_that_no_strength_makes_critical_is_warned_of(slide):
    found = seepflow.back_analyse(
        slide.with_values({"stability.circle": {"center": [22, 30], "radius": 36}}), "clay"
    )
    assert found.searched_factor < 0.98
    assert any("the two lines do not touch" in text for text in found.warnings)
    for pair in found.lines[::5]:
        strength = CLAY | {"cohesion": pair.cohesion, "friction_angle": pair.observed}
        stage = seepflow.run(found.case.with_values({"materials.clay": strength})).stages[0]
        assert stage.stability["bishop"].factor_of_safety == approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "material", "message"),
    [
        ({}, "caly", "Did you mean 'clay'"),
        ({"stability.search": "circular"}, "clay", "needs the surface on which the slope slid"),
        ({"materials.sand": CLAY}, "sand", "does not pass through it"),
        (
            {"materials.clay": {"unit_weight": 19, "undrained": {"strength": 40}}},
            "clay",
            "use solve-for",
        ),
    ],
)
def test_a_case_that_cannot_be_back_analysed_is_refused(slide, changes, material, message):
    with pytest.raises(InputError, match=message):
        seepflow.back_analyse(slide.with_values(changes), material)
