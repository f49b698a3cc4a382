"""Files that release 0.2.0 stored still open, whole."""

import json
from pathlib import Path

import pytest

import seepflow as sf

STORED = Path(__file__).parent / "fixtures" / "release-0.2.0"


def leaves(value, path=""):
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, f"{path}.{key}")
    else:
        yield path, value


@pytest.fixture(scope="module")
def summary():
    return json.loads(STORED.with_name(f"{STORED.name}.json").read_text(encoding="utf-8"))


def test_its_saved_result_has_every_value_of_its_summary(summary, tmp_path):
    result = sf.load_result(STORED.with_name(f"{STORED.name}.seepflow"))
    now = dict(leaves(result.summary()))
    assert {path: now.get(path, "absent") for path, _ in leaves(summary)} == dict(leaves(summary))
    result.write(tmp_path)
    assert (tmp_path / "report.html").is_file()


@pytest.mark.slow
def test_its_case_runs_with_the_retired_codes_that_it_accepts(summary):
    result = sf.run(sf.load(STORED.with_name(f"{STORED.name}.toml")))
    for then, now in zip(summary["stages"], result.summary()["stages"], strict=True):
        assert set(then) <= set(now)
        assert now["seepage"]["inflow"] == pytest.approx(then["seepage"]["inflow"], rel=0.02)
