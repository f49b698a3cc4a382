"""What a reliability study asks of stability: many samples at once, and random fields."""

import numpy as np
import pytest
from pytest import approx

import seepflow
from seepflow.analysis import analyse
from seepflow.model import Variation
from seepflow.stability import sample_factors

CIRCLE = {"center": [7, 18], "radius": 21}


def test_samples_solved_together_equal_separate_runs(loaded):
    tables = loaded(circle=CIRCLE, methods=["bishop", "spencer"])
    tables["materials"]["seam"]["ru"] = 0.2
    case, rng = seepflow.Case.from_dict(tables), np.random.default_rng(0)
    paths = ["crust.cohesion", "crust.unit_weight", "crust.unit_weight_saturated", "seam.ru"]
    paths = [f"materials.{path}" for path in (*paths, "seam.friction_angle", "seam.unit_weight")]
    values = {p: case.value(p) * rng.uniform(0.9, 1.1, 4) for p in (*paths, "stability.seismic")}
    together = sample_factors(analyse(case).stages[0].water, values)
    for i in range(4):
        alone = analyse(case.with_values({path: float(v[i]) for path, v in values.items()}))
        for method, result in alone.stages[0].stability.items():
            assert together[method][i] == approx(result.factor_of_safety, rel=1e-7)


def test_samples_of_a_search_or_a_load_are_left_to_separate_runs(loaded):
    searched, given = (
        analyse(seepflow.Case.from_dict(tables)).stages[0].water
        for tables in (loaded(), loaded(circle=CIRCLE))
    )
    assert sample_factors(searched, {"materials.crust.cohesion": np.ones(2)}) is None
    assert sample_factors(given, {"loads.road.pressure.0": np.ones(2)}) is None


@pytest.mark.parametrize("search", ["circular", "noncircular"])
def test_a_search_follows_the_weak_band_of_a_random_field(uniform, factor, search):
    clay = {"unit_weight": 20, "undrained": {"strength": 60}}
    factors = np.ones((2, 21))
    factors[:, 6:8] = 0.4  # from y = -4.5 to -2.5
    field = {"materials.soil.undrained.strength": Variation(-30, -10, 90, 1, factors)}
    result = analyse(seepflow.Case.from_dict(uniform(clay, search=search)), variations=field)
    layered = uniform(clay, search=search)
    layered["materials"]["band"] = {"unit_weight": 20, "undrained": {"strength": 24}}
    layered["layers"][:0] = [
        {"material": "soil", "bottom": -2.5},
        {"material": "band", "bottom": -4.5},
    ]
    assert result.stages[0].stability["spencer"].factor_of_safety == approx(factor(layered), 0.03)
