"""Every reference case gives its expected values on default settings."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

verify = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "cases" / "verify.py")))


SLOW = ("bounds", "published", "safety", "site", "supports", "transient")
CASES = [
    pytest.param(case, marks=[pytest.mark.slow] * (case.parent.name in SLOW))
    for case in verify.CASES
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}-{case.stem}")
def test_reference_case(case):
    runs = verify.compare(case)
    assert runs
    assert verify.misses(runs) == []


def test_the_page_shows_source_expected_computed_and_difference():
    expect = {"path": "stages.0.x", "value": 2.0, "rel": 0.01, "basis": "exact"}
    case = verify.CASES[0]
    text = verify.page({case: {"": [verify.Comparison(expect, got) for got in (2.01, 2.1)]}})
    assert verify.expected_of(case)["source"] in text
    assert "| 2 | +5.00% **missed** | 1% |" in text
    assert verify.Comparison(expect, 2.01).cells()[1:] == ["exact", "2", "2.01", "+0.50%", "1%"]


def test_warnings_refusals_and_verdicts_can_each_be_missed():
    warns, verdict = {"warns": ["probes.p"]}, {"path": "verdict", "not": "passes"}
    assert verify.Comparison(warns, "probes.p: on a wall").met
    assert not verify.Comparison(warns, "probes.p: on a wall", refused=True).met
    assert not verify.Comparison({"refuses": ["ground"]}, "ground: a warning").met
    assert [verify.Comparison(verdict, v).met for v in ("fails", "passes", "absent")] == [1, 0, 0]


def test_a_range_is_compared_with_its_middle():
    band = verify.Comparison({"path": "x", "min": 1.0, "max": 1.2}, 1.15)
    assert band.cells()[2:] == ["≥ 1, ≤ 1.2", "1.15", "+0.05", "0.1"]


def test_the_page_in_the_docs_covers_every_case():
    text = verify.PAGE.read_text(encoding="utf-8")
    assert [case.stem for case in verify.CASES if f"[{case.stem}]" not in text] == []
