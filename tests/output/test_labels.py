"""Factors of different kinds are told apart, and each value stands beside its own time."""

import matplotlib.pyplot as plt
import pytest

import seepflow as sf
from seepflow import plot
from seepflow.output.tables.cross_checks import cross_check_line
from seepflow.output.tables.overview import overview, verdict_table


@pytest.fixture(scope="module")
def shaft():
    case = sf.Case(
        analysis="axisymmetric",
        ground=[(0, 0), (60, 0)],
        layers=[{"material": "sand", "bottom": -30}],
        materials={"sand": {"k": 1e-5, "unit_weight": 20}},
        boundaries={"far": {"type": "head", "head": -1, "along": [(60, -30), (60, 0)]}},
        shaft={"radius": 5, "depths": [3, 6], "wall_depth": 15},
        checks={
            "exit_gradient": {"required": 2},
            "uplift": {"required": 1.1},
            "heave": {"partial_factors": "EC7-HYD"},
        },
        mesh={"tolerance": 0.05},
    )
    return sf.run(case)


def test_an_overdesign_factor_has_its_own_heading(shaft):
    table = verdict_table(shaft)
    rows = {row[0]: dict(zip(table.headings, row, strict=True)) for row in table.rows}
    assert rows["heave"]["Kind"] == "hydraulic heave"
    assert rows["heave"]["Factor of safety"] is rows["uplift"]["Overdesign factor"] is None
    assert {"Overdesign factor heave", "F uplift"} <= set(overview(shaft).headings)
    assert "uplift 1." in cross_check_line(shaft)
    assert "upward seepage (overdesign)" in cross_check_line(
        sf.run(shaft.case.with_values({"checks.exit_gradient.required": 1}))
    )
    checks = shaft.summary()["stages"][-1]["checks"]
    assert [name for name, check in checks.items() if check.get("overdesign")] == ["heave"]


def test_each_check_has_its_own_required_line(shaft):
    lines = {line.get_label(): line for line in plot.against_depth(shaft).lines}
    plt.close("all")
    for name, curve, required in (
        ("exit_gradient", "", 2),
        ("uplift", "", 1.1),
        ("heave", " (overdesign)", 1),
    ):
        line = lines[f"{name}, required: {required}"]
        assert line.get_xdata()[0] == required
        assert line.get_color() == lines[name + curve].get_color()


def test_a_settlement_is_printed_beside_its_own_time():
    case = sf.Case(
        time_unit="day",
        ground=[(0, 0), (2, 0)],
        layers=[{"material": "clay", "bottom": -2}],
        materials={"clay": {"k": 1, "unit_weight": 18, "compressibility": {"mv": 1e-3}}},
        boundaries={
            "top": {"type": "water", "level": 0, "along": [(0, 0), (2, 0)]},
            "base": {"type": "head", "head": 0, "along": [(0, -2), (2, -2)]},
        },
        checks={"top": {"type": "exit-gradient", "along": [(0, 0), (2, 0)]}},
        settlements={"house": 1},
        stages=[
            {},
            {
                "duration": 30,
                "times": [30],
                "set": {"boundaries.base.head": [(0, 0), (10, 1), (20, -1)]},
            },
        ],
        mesh={"tolerance": 0.05},
    )
    table = overview(sf.run(case))
    at_peak, at_end = (
        row[table.headings.index("Settlement, house [m]")].value for row in table.rows[1:]
    )
    assert (at_peak, at_end) == pytest.approx((-9.81e-3, 9.81e-3), rel=0.03)
