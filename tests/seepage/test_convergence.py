"""A seeded few of the convergence campaign in `benchmarks/`."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import seepflow
from seepflow.seepage.solver import solution as level
from seepflow.seepage.steady import solving as steady

SECTIONS = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "random_sections.py"))


# Overdrawn wells, drains under curved soil, contrasts of 1e8 and obtuse triangles are among these.
@pytest.mark.parametrize(
    "seed", [2, 13, 41, 44, 51, 105, 108, 125, 132, 150, 255, 338, 363, 411, 535, 80011, 80072]
)
def test_hard_sections_converge_and_balance(seed):
    case = SECTIONS["random_case"](seed).with_values({"mesh.max_nodes": 6000})
    for stage in seepflow.run(case).stages:
        assert stage.seepage.balance_error < 1e-6


# Rain that shares a node with another boundary, and tight blankets that drain onto open soil.
@pytest.mark.parametrize("seed", [70051, 70105, 80077, 80104])
def test_sections_whose_error_is_local_need_no_great_mesh(seed):
    for stage in seepflow.run(SECTIONS["random_case"](seed)).stages:
        assert max(stage.seepage.flow_error, stage.seepage.head_error) <= 0.005
        assert stage.seepage.nodes < 60_000


@pytest.mark.parametrize("seed", [6, 10])
def test_shifting_mirroring_and_scaling_change_nothing(seed, solve):
    case = SECTIONS["random_case"](seed)
    seepage, variants = solve(case), SECTIONS["variants"](case)
    assert len(variants) == 3
    for other, *undo in variants.values():
        assert SECTIONS["difference"](seepage, solve(other), *undo) < 0.005


def test_a_core_1e8_times_tighter_than_its_shells_shows_no_false_circulation(dam, solve):
    core = {"material": "core", "points": [[10, 0], [15, 0], [15, 12], [10, 12]]}
    case = dam(25, 10, 0)
    regions = [*case.to_dict()["regions"], core]
    seepage = solve(case, **{"materials.core": {"k": 1e-8}, "regions": regions})
    assert seepage.inflow == pytest.approx(1e-8 * 100 / 10, rel=0.005)
    assert np.hypot(*seepage.velocity([[5, 9.9], [3, 5]]).T).max() < 1e-7


def test_no_solution_says_what_was_tried_and_where(dam, monkeypatch):
    monkeypatch.setattr(level, "_COLD_STEPS", 3)
    with pytest.raises(seepflow.SolverError, match=r"Newton's method was tried .* near \("):
        seepflow.run(dam(5, 11, 0))


def test_if_a_finer_mesh_fails_the_last_solution_is_kept_with_a_warning(dam, monkeypatch):
    def only_coarse(equations, guess):
        if len(equations.y) > 2000:
            raise seepflow.SolverError("seepage: no steady solution")
        return level.solve_steady(equations, guess)

    monkeypatch.setattr(steady, "solve_steady", only_coarse)
    result = seepflow.run(dam().with_values({"mesh.tolerance": 1e-4}))
    assert result.stages[0].seepage.inflow == pytest.approx(4.8, rel=0.01)
    assert any("did not converge" in text for text in result.warnings)
