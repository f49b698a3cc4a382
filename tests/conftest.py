"""Settings and fixtures that all the tests share."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("MPLBACKEND", "Agg")

# Property tests draw the same examples on every run. For a long hunt:
#   pytest --hypothesis-profile thorough
QUIET = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, **QUIET)
settings.register_profile("thorough", max_examples=2000, **QUIET)
settings.load_profile("seeded")

DAM = """\
format = 1
title = "Presa de tierra, sección típica"

[materials.fill]
k = 1e-6
unit_weight = 19
cohesion = 5
friction_angle = 30

[[regions]]
material = "fill"
points = [[0, 0], [60, 0], [35, 10], [25, 10]]

[boundaries.reservoir]
type = "water"
level = 8
along = [[0, 0], [25, 10]]

[boundaries.face]
type = "seepage"
along = [[35, 10], [60, 0]]

[stability]
methods = ["bishop"]
"""


@pytest.fixture
def dam_file(tmp_path):
    """Return a function that writes a small dam's case file, with text replaced and added."""

    def write(replace=None, add="") -> Path:
        text = DAM
        for old, new in (replace or {}).items():
            assert old in text
            text = text.replace(old, new)
        file = tmp_path / "dam.toml"
        file.write_text(text + add, encoding="utf-8")
        return file

    return write
