import runpy
from pathlib import Path

import pytest

import seepflow

CASES = Path(__file__).parents[2] / "cases"


def script(name):
    return runpy.run_path(str(CASES / name))["main"]


def test_drawdown_tends_to_morgenstern_when_fast_and_to_steady_seepage_when_slow(tmp_path):
    drawdown = runpy.run_path(str(CASES / "drawdown_rates.py"))
    drawdown["DAM"]["mesh"]["max_nodes"] = 20_000  # enough for the factor, and much quicker
    factors, fast, slow = drawdown["main"](tmp_path, rates=(1e-5, 1e4))
    assert slow > 1.4 * fast
    assert factors[1e-5] == pytest.approx(slow, rel=0.02)
    assert factors[1e4] == pytest.approx(fast, rel=0.02)
    assert (tmp_path / "drawdown-rates.png").is_file()


def test_a_storm_lowers_the_factor_and_it_recovers():
    case = seepflow.load(CASES / "storm.toml").with_values({"mesh.tolerance": 0.2})
    before, after = seepflow.run(case).stages
    first, last = (stage.stability["bishop"].factor_of_safety for stage in (before, after))
    least = after.least["bishop"]
    assert least.factor_of_safety < 0.9 * min(first, last)
    assert 1.9 < least.time < 3


def test_drains_raise_the_factor_with_time(tmp_path, capsys):
    [curve] = script("san_antonio_drains.py")(tmp_path, layouts=[(150, 20)]).values()
    assert list(curve) == sorted(curve)
    printed = capsys.readouterr().out
    assert "in 180 days: none of these" in printed
    assert "in 3650 days: 150 ft drains 20 ft apart" in printed


def test_the_papers_remedies_do_not_suffice_and_pumped_wells_do(tmp_path):
    results = script("shaft_remedies.py")(tmp_path, depths=(49,))
    passed = {name: stage.checks["uplift"].passed for name, [stage] in results.items()}
    assert [name for name in passed if passed[name]] == ["twelve pumped wells"]
    assert results["the paper's"][0].seepage.flows["pump"] == pytest.approx(-2e-3)
