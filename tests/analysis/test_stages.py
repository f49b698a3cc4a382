"""Stages follow one another, and what a change does not touch is not done again."""

import pytest

import seepflow
from seepflow.analysis import analyse


@pytest.fixture
def dam(dam_file):
    return seepflow.load(dam_file())


def test_a_change_of_strength_keeps_the_seepage_field(dam):
    base = analyse(dam)
    [stage] = analyse(dam.with_values({"materials.fill.cohesion": 10}), base=base).stages
    assert stage.seepage is base.stages[0].seepage
    factors = [each.stability["bishop"].factor_of_safety for each in (base.stages[0], stage)]
    assert factors[1] > 1.05 * factors[0]


def test_a_change_of_k_starts_from_the_bases_mesh_and_gives_the_new_answer(dam):
    base, changed = analyse(dam), dam.with_values({"materials.fill.k": [4e-6, 1e-6]})
    reused, fresh = (analyse(changed, base=each).stages[0].seepage for each in (base, None))
    assert reused.inflow == pytest.approx(fresh.inflow, rel=0.005)
    assert reused.inflow > 2 * base.stages[0].seepage.inflow


def test_a_device_switched_off_or_a_cut_filled_in_restores_the_first_answer(dam):
    cut = [[45, 6], [45, 1], [57.5, 1]]
    stages = [
        {"name": "first"},
        {"name": "drained", "set": {"drains.toe.active": True}},
        {"name": "blocked", "set": {"drains.toe.active": False}},
        {"name": "dug", "excavate": cut},
        {"name": "filled", "fill": {"material": "fill", "points": cut}},
    ]
    toe = {"along": [[45, 0], [58, 0]], "active": False}
    result = seepflow.run(dam.with_values({"drains.toe": toe, "stages": stages}))
    first, drained, blocked, dug, filled = (stage.seepage for stage in result.stages)
    assert drained.flows["toe"] == pytest.approx(-drained.inflow)
    assert dug.flows["excavation"] < -0.5 * dug.inflow
    assert min(drained.inflow, dug.inflow) > 1.1 * first.inflow
    assert [blocked.inflow, filled.inflow] == pytest.approx([first.inflow] * 2, rel=0.005)


def test_progress_rises_to_one(dam):
    shares = []
    stages = [{"name": "a"}, {"name": "b", "set": {"boundaries.reservoir.level": 5}}]
    seepflow.run(dam.with_values({"stages": stages}), lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_a_peak_among_more_corners_than_are_kept_is_found():
    rows = [(1e4 * i, 2.3 if i == 135 else 1.0 + i % 2) for i in range(141)]
    case = seepflow.Case(
        ground=[(0, 0), (20, 0)],
        materials={
            "silt": {"k": 1e-6, "unit_weight": 19, "specific_storage": 1e-7, "specific_yield": 0.1}
        },
        layers=[{"material": "silt", "bottom": -4}],
        mesh={"size": 4, "tolerance": 0.05},
        boundaries={
            "aquifer": {"type": "head", "head": 1, "along": [(0, -4), (20, -4)]},
            "land": {"type": "seepage", "along": [(0, 0), (20, 0)]},
        },
        checks={"piping": {"type": "exit-gradient", "along": [(0, 0), (20, 0)]}},
        stages=[{}, {"duration": 1.4e6, "times": [1e6], "set": {"boundaries.aquifer.head": rows}}],
    )
    result = seepflow.run(case)
    assert result.stages[1].least["piping"].factor_of_safety == pytest.approx(1.629, rel=0.01)
    assert "least-may-be-missed" in [notice.code for notice in result.notices]
