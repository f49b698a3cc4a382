"""A few small solved cases, shared by the tests of what is written from them."""

import tomllib

import pytest

import seepflow

#: Markup, a formula, matplotlib's mathematics, a path and a letter that its font lacks.
AWKWARD = "=1+1 <b>&amp;</b> $\\x{$ ../../é坝"

DAM = """
title = "Dam"
mesh.tolerance = 0.02
materials.fill = { k = 1e-6, unit_weight = 19, cohesion = 8, friction_angle = 28 }
materials.core = { k = 1e-7, unit_weight = 18, cohesion = 12, friction_angle = 22 }
regions = [
  { material = "fill", points = [[0, 0], [54, 0], [29, 10], [25, 10]] },
  { material = "core", points = [[22, 0], [32, 0], [28, 10], [26, 10]] },
]
boundaries.reservoir = { type = "water", level = 8, along = [[0, 0], [25, 10]] }
boundaries.face = { type = "seepage", along = [[29, 10], [54, 0]] }
loads.road = { along = [[25, 10], [29, 10]], pressure = 10 }
probes.middle = [27, 2]
stability = { methods = ["bishop", "spencer"], required = 1.3, slices = 20 }
"""

SHAFT = """
title = "Shaft"
analysis = "axisymmetric"
mesh.tolerance = 0.03
ground = [[0, 0], [100, 0]]
materials.clay = { k = 1e-8, unit_weight = 18 }
materials.sand = { k = 1e-5, unit_weight = 20 }
layers = [{ material = "clay", bottom = -14 }, { material = "sand", bottom = -40 }]
boundaries.far = { type = "head", head = 0, along = [[100, -40], [100, 0]] }
shaft = { radius = 4, depths = [3, 5, 8], embedment = 2 }
checks.uplift.required = 1.1
"""

FALLING = """
time_unit = "day"
mesh.size = 1.0
regions = [{ material = "silt", points = [[0, 0], [30, 0], [30, 6], [15, 6]] }]
boundaries.river = { type = "water", level = 5, along = [[0, 0], [15, 6]] }
stability = { circle = { center = [6, 14], radius = 13.5 }, slices = 12, required = 2.1 }

[materials.silt]
k = 0.1
specific_yield = 0.1
specific_storage = 1e-4
unit_weight = 19
cohesion = 4
friction_angle = 28

[[stages]]
name = "high"

[[stages]]
name = "falling"
duration = 6
times = [1, 2, 4, 6]
set = { "boundaries.river.level" = [[0, 5], [2, 1]], "stability.required" = 1.05 }
"""


def solved(text):
    return seepflow.run(seepflow.Case.from_dict(tomllib.loads(text)))


def written(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "deep" / "out"
    result.write(folder)
    return folder


@pytest.fixture(scope="session")
def dam():
    return solved(DAM)


@pytest.fixture(scope="session")
def shaft():
    return solved(SHAFT)


@pytest.fixture(scope="session")
def falling():
    """A transient case in which every name is awkward."""
    text = FALLING.replace('"silt"', f"'{AWKWARD}'").replace(".silt", f".'{AWKWARD}'")
    probe = f"probes.'{AWKWARD}' = [20, 1]"
    return solved(f"title = '{AWKWARD}'\n{probe}" + text.replace('"falling"', f"'{AWKWARD}'"))


@pytest.fixture(scope="session")
def dam_folder(dam, tmp_path_factory):
    return written(dam, tmp_path_factory)


@pytest.fixture(scope="session")
def shaft_folder(shaft, tmp_path_factory):
    return written(shaft, tmp_path_factory)


@pytest.fixture(scope="session")
def falling_folder(falling, tmp_path_factory):
    return written(falling, tmp_path_factory)
