"""Each bundled example ends as its opening comment says."""

from importlib.resources import files

import pytest

import seepflow

FOLDER = files("seepflow") / "examples"
VERDICTS = {
    "cofferdam": ["passes"] * 4,
    "embankment": ["passes"] * 4,
    "levee": ["fails", "passes"],
    "monitored-dam": ["passes"] * 2,
    "nailed-cut": ["passes"] * 7,
    "pumping-shaft": ["passes"] * 7,
    "tailings-dam": ["passes", "passes", "passes", "fails"],
    "tunnel-shaft-dewatered": ["passes"] * 9,
    "zoned-dam": ["passes"] * 2,
}


def test_every_example_is_tried():
    names = {file.name.removesuffix(".toml") for file in FOLDER.iterdir()}
    assert names == {*VERDICTS, "tunnel-shaft"}  # which has tests of its own


@pytest.mark.slow
@pytest.mark.parametrize("name", VERDICTS)
def test_an_example_has_its_verdicts_and_few_warnings(name):
    result = seepflow.run(seepflow.load(FOLDER / f"{name}.toml"))
    assert [stage.verdict for stage in result.stages] == VERDICTS[name]
    searches = ("weaker-block", "weaker-mechanism")  # these report a lower factor, and no mistake
    warnings = [n.code for n in result.notices if n.severity == "warning"]
    assert sum(code not in searches for code in warnings) <= 2
