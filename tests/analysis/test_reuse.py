"""Whatever key changes, a run that reuses earlier work equals a fresh one."""

import json
import random
import tomllib
from contextlib import suppress

import pytest

import seepflow as sf
from seepflow.analysis import analyse, prepare, running
from seepflow.model import Material
from seepflow.model.parts.effects import EVERYTHING, FLOW, STRENGTH, effects_at, inputs
from seepflow.model.parts.part import Part, as_data, parts_in
from seepflow.output.summary import summarise
from seepflow.stability.slices import slope

# Between them these hold every kind of part. Their meshes are fixed, so results agree closely.
STAGED = """
time_unit = "day"
ground = [[0, 0], [8, 0], [14, 3], [24, 3]]
layers = [{ material = "clay", bottom = -5 }]
mesh = { size = 3, tolerance = 0.2 }
materials.clay = { k = 0.01, unit_weight = 18, cohesion = 5, friction_angle = 25, b_bar = 0.8, specific_storage = 1e-3, specific_yield = 0.1 }
boundaries.lake = { type = "water", level = 4, along = [[0, 0], [8, 0], [14, 3], [24, 3]] }
loads.crane = { along = [[15, 3], [20, 3]], pressure = 20, active = false }
probes.p = [16, -2]
stability = { methods = ["bishop"], circle = { center = [10, 8], radius = 10 }, slices = 10 }
[[stages]]
name = "before"
[[stages]]
drawdown = "b-bar"
set = { "loads.crane.active" = true }
[[stages]]
duration = 0.01
times = [0.005]
set = { "loads.crane.active" = false }
"""
STEADY = """
ground = [[0, 0], [8, 0], [14, 3], [24, 3]]
layers = [{ material = "a", bottom = -1 }, { material = "b", bottom = -3 }, { material = "c", bottom = -6 }]
regions = [{ material = "d", points = [[9, -2], [11, -2], [11, -1], [9, -1]] }]
mesh = { size = 3, tolerance = 0.2 }
materials.a = { k = 1e-5, unit_weight = 18, cohesion = 5, friction_angle = 25, unsaturated = { model = "van-genuchten", alpha = 0.3, n = 2 }, strengths.soft = { cohesion = 2 }, r_envelope = { cohesion = 5, friction_angle = 15 } }
materials.b = { k = 2e-6, unit_weight = 19, undrained = { strength = 20, gradient = 1, datum = 0 }, unsaturated = { model = "gardner", alpha = 0.5 } }
materials.c = { k = 1e-4, unit_weight = 20, curved_envelope = { a = 0.6, b = 0.8 }, unsaturated = { model = "table", suction_head = [0, 2], kr = [1, 0.1], saturation = [1, 0.5] } }
materials.d = { k = 1e-5, unit_weight = 20, undrained = { ratio = 0.3 }, unsaturated = { model = "saturated" } }
boundaries.lake = { type = "water", level = 0.5, along = [[0, 0], [5, 0]] }
boundaries.face = { type = "seepage", along = [[8, 0], [14, 3]] }
boundaries.rain = { type = "rain", rate = 1e-7, along = [[14, 3], [18, 3]] }
boundaries.hose = { type = "flux", rate = 1e-7, along = [[19, 3], [22, 3]] }
boundaries.far = { type = "head", head = 2, along = [[24, -6], [24, 1]] }
boundaries.bed = { type = "leaky", head = 1, leakance = 1e-6, along = [[0, -6], [0, -3]] }
boundaries.rock = { type = "varying-head", heads = [1, 2], along = [[6, -6], [16, -6]] }
boundaries.deep = { type = "free-drainage", along = [[2, -6], [2.1, -6]] }
walls.w = { along = [[6, 0], [6, -2]] }
drains.d = { along = [[15, 0], [17, 0]], spacing = 3, diameter = 0.1 }
wells.row = { x = 20, screen = [-5, -3], rate = 1e-5, diameter = 0.2, spacing = 5 }
wells.relief = { x = 3, screen = [-5, -3], head = 0.6 }
loads.crane = { along = [[15, 3], [20, 3]], pressure = 20 }
sections.s = [[12, -6], [12, 2]]
checks.exit = { type = "exit-gradient", along = [[0, 0], [5, 0]] }
checks.lift = { type = "uplift", along = [[0, 0], [5, 0]] }
checks.prism = { type = "heave", wall = "w" }
checks.push = { type = "force", along = [[6, 0], [6, -2]] }
stability = { methods = ["spencer"], circle = { center = [11, 7], radius = 10.5 }, slices = 10, tension_crack = { depth = 0.5 } }
random."materials.a.k" = { distribution = "lognormal", cov = 0.1 }
random."materials.b.k" = { distribution = "lognormal", std = 1e-7 }
"""
SHAFT = """
analysis = "axisymmetric"
ground = [[0, 0], [20, 0]]
layers = [{ material = "sand", bottom = -10 }]
mesh = { size = 3, tolerance = 0.2 }
materials.sand = { k = 1e-4, unit_weight = 20 }
boundaries.far = { type = "head", head = -1, along = [[20, -10], [20, 0]] }
wells.ring = { x = 8, screen = [-8, -4], rate = 1e-4, diameter = 0.2, count = 6 }
shaft = { radius = 3, depths = [3], embedment = 2 }
stages = [{ depth = 0 }]
"""
SEARCHED = """
ground = [[0, 0], [8, 0], [14, 3], [24, 3]]
layers = [{ material = "clay", bottom = -5 }]
materials.clay = { unit_weight = 18, cohesion = 5, friction_angle = 25 }
stability = { methods = ["spencer"], effort = 0.1, slices = 10 }
stages = [{}, { excavate = [[0, 0], [0, -1], [3, 0]], fill = { material = "clay", points = [[20, 3], [24, 3], [24, 4]] } }]
"""
SUPPORTED = """
ground = [[0, 0], [8, 0], [14, 3], [24, 3]]
layers = [{ material = "a", bottom = 2 }, { material = "b", bottom = 1 }, { material = "c", bottom = 0 }, { material = "d", bottom = -1 }, { material = "e", bottom = -6 }]
materials.a = { unit_weight = 18, cohesion = 5, friction_angle = 25, bedding = { angle = 50, within = 5, blend = 25, cohesion = 1, friction_angle = 15 }, above_water = { cohesion = 7, friction_angle = 27 } }
materials.b = { unit_weight = 22, hoek_brown = { ucs = 500, gsi = 20, mi = 8, disturbance = 0.5 } }
materials.c = { unit_weight = 19, strength_table = { normal_stress = [0, 100], shear_strength = [4, 50] } }
materials.d = { unit_weight = 17, undrained = { ratio = 0.3, exponent = 0.8, ocr = 2 } }
materials.e = { unit_weight = 17, undrained = { ratio = 0.3, exponent = 0.8, pop = 20 }, strengths.soft = { cohesion = 2 } }
loads.track = { at = [16, 3], force = 20, angle = -80, variable = true }
loads.stock = { along = [[17, 3], [19, 3]], pressure = 10, variable = true }
supports.nails = { type = "nail", along = [[12, 2], [23, 0]], length = 11, repeat = { count = 2, step = [-2, -1] }, spacing = 2, tensile = 60, plate = 10, bond = 5, bond_length = 8 }
supports.sheet = { type = "geosynthetic", along = [[13, 2.5], [21, 2.5]], tensile = 90, interface = { adhesion = 1, friction_angle = 20 } }
supports.piles = { type = "pile", along = [[11, 1.5], [11, -5]], spacing = 2, shear = 30, diameter = 0.5 }
[stability]
methods = ["bishop"]
circle = { center = [11, 7], radius = 9 }
slices = 10
pressure_points = [[0, 0, 0], [24, 1, 0], [12, -6, 60]]
seismic_vertical = 0.05
newmark = { record = [[0, 0], [0.5, 0.9], [1, 0]], scale = 1.5 }
partial_factors = { friction = 1.25, cohesion = 1.25, undrained = 1.4, variable = 1.3, support = 1.3 }
"""
SITE = """
time_unit = "day"
ground = [[0, 0], [12, 0]]
layers = [{ material = "a", bottom = -1 }, { material = "b", bottom = -2 }, { material = "c", bottom = -4 }]
mesh = { size = 2, tolerance = 0.5 }
materials.a = { k = 0.01, unit_weight = 18, specific_yield = 0.1, b_bar = 1, compressibility = { mv = 5e-4 } }
materials.b = { k = 0.01, unit_weight = 18, specific_yield = 0.1, b_bar = 1, compressibility = { compression_ratio = 0.2, recompression_ratio = 0.03, ocr = 1.5 } }
materials.c = { k = 0.1, unit_weight = 18, specific_yield = 0.1, b_bar = 1, compressibility = { compression_ratio = 0.2, recompression_ratio = 0.03, pop = 5 } }
boundaries.top = { type = "head", head = 2, along = [[0, 0], [4, 0]] }
boundaries.lens = { type = "head", head = 2.5, inside = true, points = [[1, -3], [3, -3], [3, -2], [1, -2]] }
boundaries.seam = { type = "head", head = 2.2, along = [[12, -4], [12, -3]] }
wells.back = { x = 5, screen = [-4, -3], rate = -1, max_head = 3 }
wicks.area = { points = [[7, 0], [11, 0], [11, -2], [7, -2]], spacing = 1.5, diameter = 0.066, smear = { diameter = 0.2, k_ratio = 3 }, head = 2.1 }
checks.exit = { type = "exit-gradient", along = [[0, 0], [4, 0]], across = "a", partial_factors = { stabilising = 0.9, destabilising = 1.35 } }
checks.lift = { type = "uplift", along = [[0, 0], [4, 0]], partial_factors = "EC7-UPL" }
profiles.street = [[0, -1.5], [12, -1.5]]
settlements.middle = 9
observations.p = { at = [8, -3], head = 0.5, stage = "filling", std = 0.1 }
observations.q = { at = [9, -3], pressure = 30 }
observations.weir = { flow = "top", value = -0.1, width = 10, stage = "d" }
view = { x = [1, 11], y = [-3, 1], exaggeration = 2 }
doubts.old-survey = "the survey is old"
[[stages]]
name = "d"
[[stages]]
name = "filling"
fill = { material = "a", points = [[6, 0], [12, 0], [12, 0.2], [6, 0.2]] }
response = "undrained"
"""
FILLED = """
time_unit = "day"
ground = [[0, 0], [2, 0]]
layers = [{ material = "a", bottom = -2 }]
mesh = { size = 1, tolerance = 0.5 }
materials.a = { k = 0.01, unit_weight = 18, specific_yield = 0.1, b_bar = 1, compressibility = { mv = 5e-4 } }
boundaries.base = { type = "head", head = 1, along = [[0, -2], [2, -2]] }
settlements.middle = 1
observations.p = { at = [1, -1], head = 1, time = 0.1 }
stages = [{}, { fill = { material = "a", points = [[0, 0], [2, 0], [2, 0.2], [0, 0.2]] }, fill_rate = 2, duration = 0.2 }]
"""
BOUNDED = """
ground = [[0, 0], [4, 0], [6, 3], [12, 3]]
layers = [{ material = "a", bottom = -2 }]
materials.a = { unit_weight = 18, cohesion = 8, friction_angle = 25, dilation_angle = 10 }
walls.w = { along = [[7, 3], [7, 1]], held = true, roughness = 0.5 }
stability = { methods = ["limit-analysis"], gap = 0.3, max_elements = 100 }
"""
#: Further cases, in which only these keys and those that no other case has are changed.
PIT = """
ground = [[0, 0], [40, 0]]
layers = [{ material = "clay", bottom = -20 }]
materials.clay.unit_weight = 18
materials.clay.undrained = { strength = 30 }
materials.clay.compressibility = { mv = 1e-4 }
stability = { methods = ["bishop"], effort = 0.1, partial_factors = { anchor = 1.5 } }
walls.w1 = { along = [[6, 0], [6, -7]] }
walls.w2 = { along = [[7, 0], [7, -9]] }
loads.yard = { along = [[20, 0], [40, 0]], pressure = [10, 30], active = false }
checks.base = { type = "basal-heave", wall = "w1", width = 14, required = 1.2 }
checks.house = { type = "settlement", x = [25, 35], limit = 0.05, max_slope = 0.002 }
[[stages]]
[[stages]]
excavate = [[0, 0], [6, 0], [6, -4], [0, -4]]
set = { "loads.yard.active" = true }
"""
SPECIAL = {
    PIT: "",
    SUPPORTED: "variable above_water pressure_points seismic_vertical exponent",
    SITE: "inside points max_head across profiles settlements",
    FILLED: "mv fill_rate time",
    BOUNDED: "dilation_angle held roughness gap max_elements",
}
CASES = [sf.Case.from_dict(tomllib.loads(text)) for text in (STAGED, STEADY, SHAFT, SEARCHED)]
# Values to try in a key that a case leaves out. A new key may need one more.
LINE = [[0, 0.5], [24, 2]]
TRIED = [
    0.4,
    21,
    LINE,
    [0.05, 0.4],
    [2, 22],
    "soft",
    "Title",
    "2024-03-01",
    {"cohesion": 4, "friction_angle": 12},
]
TRIED += [
    {"strength": 15},
    {"a": 0.7, "b": 0.9},
    [[7, 0], [12, -1], [18, 3]],
    {"materials.b.k": 0.2},
    {"old-survey": "Checked on site"},
    {"street": [[0, -1], [12, -3]]},
    {"middle": 10},
    [[0, 0, 0], [24, 1, 0], [12, -6, 40]],
    "seam",
    "2024-03-01T06:00:00",
]
# These say what a table is, or name a file: another value makes another case altogether.
FIXED = {"format", "type", "model", "file"}


def keys_of_the_schema(part=sf.Case):
    for key, field in part.model_fields.items():
        inner = list(parts_in(field.annotation))
        yield from (each for other in inner for each in keys_of_the_schema(other))
        if not inner and key not in FIXED:
            yield part, key


def places(value, path=""):
    """Yield the class, key, dotted path and value of every key of every part in a case."""
    if isinstance(value, Part):
        for key, each in vars(value).items():
            yield type(value), key, path + key, each
            yield from places(each, f"{path}{key}.")
    elif isinstance(value, dict | tuple):
        for name, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(each, f"{path}{name}.")


def others(owner, key, value, draw):
    """Yield values that differ from `value`, the likeliest to be valid first."""
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int | float) and value:
        yield value + 1 if isinstance(value, int) else value * draw.uniform(0.8, 0.9)
    elif isinstance(value, tuple) and value and isinstance(value[0], tuple) and len(value[0]) == 2:
        (x0, y0), (x1, y1), *rest = value
        yield [[x0 + 0.2 * (x1 - x0), y0 + 0.2 * (y1 - y0)], [x1, y1], *rest]
        yield [[x0, y0], [x1, y1 - 0.2], *rest]
    elif isinstance(value, tuple) and value and isinstance(value[0], float):
        yield [each * 0.9 for each in value]
    schema = json.dumps(owner.model_json_schema()["properties"][key])
    for word in schema.split('"')[1::2] if "enum" in schema else ():
        yield from (word, [word])
    yield from (*TRIED, "d", "b", "w2", {"p": [15, -1]}, {"s": [[13, -6], [13, 1]]})
    yield from ({"stability.seismic": 0.1}, [[0, 0], [0, -0.5], [2, 0]])


def variant(case, path, values):
    for value in values:
        with suppress(sf.InputError):
            changed = case.with_values({path: value})
            if as_data(changed.value(path)) != as_data(case.value(path)) and prepare(changed):
                return changed
    return None


def outcome(case, base=None):
    try:
        summary = summarise(analyse(case, base=base, threads=1))
    except (sf.InputError, sf.SolverError) as error:
        return str(error)
    del summary["timings"]
    return summary


@pytest.mark.slow
def test_a_reused_run_equals_a_fresh_one_whatever_key_changes(monkeypatch):
    # The general searches reuse nothing, and would take most of the time.
    monkeypatch.setattr(running, "run_cross_checks", lambda stage, *_: (stage, []))
    draw, changed, stale = random.Random(11), set(), []
    special = [(sf.Case.from_dict(tomllib.loads(t)), keys.split()) for t, keys in SPECIAL.items()]
    schema = set(keys_of_the_schema())
    for case, own in [*((case, None) for case in CASES), *special]:
        if "prism" in case.checks:
            case = case.with_values({"walls.w2": {"along": [[22, 3], [22, 0]]}})
        base, here = analyse(case, threads=1), set()
        for owner, key, path, value in places(case):
            # What bears on stress or strength is tried in every case, and the rest once.
            again = owner in (Material, sf.Load) if own is None else key in own
            if (owner, key) not in schema - (here if again else changed):
                continue
            if (other := variant(case, path, others(owner, key, value, draw))) is None:
                continue
            changed.add((owner, key))
            here.add((owner, key))
            slope._RECENT.clear()
            fresh = outcome(other)
            slope._RECENT.clear()
            analyse(case, base=base, threads=1)
            stale += [path] * (outcome(other, base) != fresh)
    assert stale == []
    untried = schema - changed
    assert sorted(f"{owner.__name__}.{key}" for owner, key in untried) == []


def test_a_key_that_declares_nothing_affects_everything():
    class Later(Material):
        novelty: float = 0.0

    assert effects_at(Later, ["novelty"]) == EVERYTHING
    assert inputs(Later(novelty=1.0), FLOW) != inputs(Later(), FLOW)
    assert inputs(Later(cohesion=1.0), FLOW) == inputs(Later(), FLOW)


@pytest.mark.parametrize("path", ["materials.soft.clay.cohesion", "stability.seismic"])
def test_strength_affects_no_flow(path):
    assert effects_at(sf.Case, path.split(".")) == STRENGTH


def test_a_change_of_strength_reuses_the_seepage_of_every_stage():
    base = analyse(CASES[0])
    again = analyse(CASES[0].with_values({"materials.clay.cohesion": 6}), base=base)
    assert all(a.solved is b.solved for a, b in zip(again.stages, base.stages, strict=True))
