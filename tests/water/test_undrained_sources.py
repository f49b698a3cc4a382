"""In an undrained stage, aquifers and free-draining soil keep their pressure."""

import pytest

import seepflow as sf

PIT = sf.Case(
    ground=[(0, 0), (60, 0)],
    layers=[{"material": "clay", "bottom": -12}, {"material": "sand", "bottom": -20}],
    materials={
        "clay": {"k": 1e-9, "unit_weight": 19, "b_bar": 1},
        "sand": {"k": 1e-4, "unit_weight": 20, "b_bar": 1},
    },
    boundaries={"aquifer": {"type": "head", "head": -1, "along": [(60, -20), (60, -12)]}},
    checks={"floor": {"type": "uplift", "along": [(0, 0), (15, 0)]}},
    probes={"sand": (5, -15), "clay": (5, -9)},
    stages=[{}, {"excavate": [(0, 0), (15, 0), (15, -5), (0, -5)], "response": "undrained"}],
    mesh={"tolerance": 0.02},
)
UPLIFT = 19 * 7 / (9.81 * 11)


@pytest.mark.parametrize("k", [1e-4, 1e-7])
def test_uplift_reads_the_aquifer_whatever_its_b_bar(k):
    case = PIT.with_values({"materials.sand.k": k, "materials.clay.k": 1e-12})
    assert sf.run(case).stages[1].checks["floor"].factor_of_safety == pytest.approx(
        UPLIFT, rel=0.01
    )


def test_free_draining_soil_holds_no_suction_but_clay_does():
    before, after = (stage.seepage.probes for stage in sf.run(PIT).stages)
    assert after["sand"].pressure == pytest.approx(9.81 * 14, rel=0.005)
    assert after["clay"].pressure == pytest.approx(before["clay"].pressure - 19 * 5, abs=0.5)


def test_a_blanket_that_has_lifted_loses_its_strength():
    def base_strength(flood):
        levee = PIT.with_values(
            {
                "ground": [(0, 6), (15, 6), (30, 0), (60, 0)],
                "layers": [{"material": "clay", "bottom": -4}, {"material": "sand", "bottom": -20}],
                "materials.clay.undrained": {"ratio": 0.3},
                "materials.sand.cohesion": 0,
                "materials.sand.friction_angle": 35,
                "stability": {
                    "methods": ["janbu"],
                    "polyline": [(12, 6), (22, -3), (40, -3), (46, 0)],
                    "cross_check": False,
                },
                "checks": {},
                "probes": {},
                "stages.1": {"response": "undrained", "set": {"boundaries.aquifer.head": flood}},
            }
        )
        slices = sf.run(levee).stages[1].stability["janbu"].slices
        return slices["cohesion"][(slices["x"] > 32) & (slices["x"] < 39)].mean()

    # The blanket weighs 76 kPa, and so lifts at a head of 3.75 m.
    assert base_strength(3.5) == pytest.approx(0.3 * (19 * 3 - 9.81 * 2), rel=0.02)
    assert base_strength(4.0) == pytest.approx(0, abs=0.3)
