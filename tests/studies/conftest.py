"""Small cases whose answers are known, and the command line run in this process."""

import sys
from pathlib import Path

import pytest

import seepflow
from seepflow.cli import main

EXAMPLES = Path(__file__).parents[2] / "cases" / "studies"


@pytest.fixture
def examples():
    return EXAMPLES


@pytest.fixture
def square():
    """A head of 1 drives water across a unit square, so the flow is k."""
    return seepflow.Case.from_dict(
        {
            "materials": {"sand": {"k": 1e-5, "unit_weight": 20}},
            "regions": [{"material": "sand", "points": [[0, 0], [1, 0], [1, 1], [0, 1]]}],
            "boundaries": {
                "left": {"type": "head", "head": 3, "along": [[0, 0], [0, 1]]},
                "right": {"type": "head", "head": 2, "along": [[1, 0], [1, 1]]},
            },
        }
    )


@pytest.fixture
def clay_slope():
    """With φ = 0 and a given circle, the factor of safety is in proportion to the strength."""
    return seepflow.Case.from_dict(
        {
            "ground": [[0, 0], [15, 0], [35, 10], [60, 10]],
            "materials": {"clay": {"unit_weight": 19, "undrained": {"strength": 45}}},
            "layers": [{"material": "clay", "bottom": -8}],
            "stability": {"methods": ["bishop"], "circle": {"center": [24, 17], "radius": 23}},
        }
    )


@pytest.fixture(scope="session")
def levee():
    """Seepage, a check, a search and two random fields, on a mesh coarse enough to be quick."""
    return seepflow.load(EXAMPLES / "levee-fields.toml").with_values({"mesh": {"size": 2.0}})


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Return a function that runs `seepflow` in a scratch folder: (status, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["seepflow", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, *capsys.readouterr()

    return run
