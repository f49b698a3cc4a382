"""Typed parts, dotted paths, saving, and the JSON Schema."""

import pickle
import tomllib
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import seepflow as sf
from seepflow.geometry import build_section, check_geometry
from seepflow.model import likely_mistakes, resolve_states
from seepflow.model.schema import json_schema

ROOT = Path(__file__).parents[2]
FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1.toml"
CASES = [
    FORMAT_1,
    *sorted((ROOT / "seepflow" / "examples").glob("*.toml")),
    *sorted(f for f in (ROOT / "cases" / "verification").rglob("*.toml") if "." not in f.stem),
]
# Published problems whose soil is weightless, or has a k that no soil has.
UNREAL_SOILS = {"chen-shao-weightless-slope", "prandtl-strip", "pyrah-tight-over-open"}


def test_typed_parts_make_the_same_case_as_the_file(dam_file):
    case = sf.Case(
        title="Presa de tierra, sección típica",
        materials={"fill": sf.Material(k=1e-6, unit_weight=19, cohesion=5, friction_angle=30)},
        regions=[
            sf.Region(material="fill", points=np.array([[0, 0], [60, 0], [35, 10], [25, 10]]))
        ],
        boundaries={
            "reservoir": sf.WaterLevel(level=np.float32(8), along=[(0, 0), (25, 10)]),
            "face": sf.SeepageFace(along=[(35, 10), (60, 0)]),
        },
        stability=sf.Stability(methods=["bishop"]),
    )
    assert case == sf.load(dam_file())
    assert hash(case) == hash(sf.load(dam_file()))


def test_a_typed_part_refuses_like_the_file():
    with pytest.raises(sf.InputError, match=r"^materials\.a\.cohesoin: .*'cohesion'"):
        sf.Case(materials={"a": {"cohesoin": 1}})
    with pytest.raises(sf.InputError, match=r"^spacing: a row of pipes"):
        sf.Drain(along=[[0, 0], [1, 0]], diameter=0.1)


def test_a_stored_case_of_format_1_opens_with_its_meaning():
    case = sf.load(FORMAT_1)
    states = resolve_states(case)
    check_geometry(states, [build_section(state) for state in states])
    assert case.materials["clay"].k == pytest.approx((0.00864, 0.001))
    assert [state.name for state in states] == ["as found", "berm", "falling river"]
    assert states[2].at(5).case.boundaries["river"].level == 1.25
    assert states[2].case.wells["pump"].rate == pytest.approx(0.864)


def may_be_refused(file):
    expected = file.with_suffix(".expected.toml")
    rows = tomllib.loads(expected.read_text("utf-8"))["expect"] if expected.exists() else []
    return any("refuses" in row and "set" not in row for row in rows)


def test_every_case_saves_and_loads_back_equal_and_fits_the_schema(tmp_path):
    schema = json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for file in CASES:
        try:
            case = sf.load(file)
        except sf.InputError:
            assert may_be_refused(file), file.name
            continue
        case.save(tmp_path / "saved.toml")
        assert sf.load(tmp_path / "saved.toml") == case, file.name
        assert pickle.loads(pickle.dumps(case)) == case
        validator.validate(tomllib.loads(file.read_text("utf-8")))
        for state in resolve_states(case)[-1:]:
            assert sf.Case.from_dict(state.case.to_dict(), file.parent) == state.case
        is_meant = file == FORMAT_1 or file.parent.name in ("verdicts", "safety", "files")
        expected = ["odd-value"] * (file.stem in UNREAL_SOILS)
        assert is_meant or [n.code for n in likely_mistakes(case)] == expected, file.name
    assert not validator.is_valid({"materials": {"clay": {"cohesoin": 1}}})
    assert not validator.is_valid({"materials": {"clay": {"k": -1}}})


def test_awkward_names_and_a_mesh_file_survive_saving_elsewhere(tmp_path):
    name = 'clay "1.5"\\ <b>é\n\x7f😀'
    keys = {"title": name, "materials": {name: {"k": 1e-7}}, "mesh": {"file": "dam.msh"}}
    case = sf.Case.from_dict(keys, tmp_path)
    (tmp_path / "elsewhere").mkdir()
    case.save(tmp_path / "elsewhere" / "case.toml")
    assert sf.load(tmp_path / "elsewhere" / "case.toml") == case


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("materials.clay.k", 2e-7),
        ("materials.clay.k.1", 2e-7),
        ("materials.clay.ru", 0.3),
        ("materials.clay.strengths.peak.cohesion", 3),
        ("walls.cutoff.along.1.1", -5),
        ("walls.cutoff.along.-1", (55, -5)),
        ("layers.1.bottom", -30),
        ("probes.new", (1, 2)),
        ("mesh.size", 0.5),
        ("stages.2.set.wells.pump.active", False),
        ('stages.2.set."boundaries.river.level".1.0', 15),
        ("stages.1.set.materials.clay.cohesion", 4),
        ("random.materials.clay.cohesion.cov", 0.1),
    ],
)
def test_a_value_set_at_a_path_is_found_there(path, value):
    case = sf.load(FORMAT_1)
    changed = case.with_values({path: value})
    assert changed.value(path) == value
    assert changed != case == sf.load(FORMAT_1)
    assert changed == sf.load(FORMAT_1, {path: value})


def test_setting_a_surface_or_a_well_head_drops_its_rival():
    case = sf.load(FORMAT_1).with_values({"stability.polyline": [[0, 10], [50, 0]]})
    case = case.with_values(
        {"stability.circle": {"center": [0, 0], "radius": 5}, "wells.pump.head": "Ground"}
    )
    assert (case.stability.polyline, case.wells["pump"].rate) == (None, None)
    assert case.with_values({"stability.circle": None}).stability.circle is None


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("materials.clay.cohesoin", "mean 'cohesion'"),
        ("materials.cly.cohesion", "mean 'clay'"),
        ("boundaries.rivr.level", "mean 'river'"),
        ("material.clay.k", "mean 'materials'"),
        ("layers.7.bottom", "list of 2"),
        ("materials.clay.cohesion.x", "one value"),
        ("", "not a dotted path"),
    ],
)
def test_a_wrong_path_is_refused(path, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.load(FORMAT_1).with_values({path: 1})
    with pytest.raises(sf.InputError, match=cause):
        sf.load(FORMAT_1, {path: 1})


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"materials.fill.unit_weight": 120}, "materials.fill.unit_weight: 120"),
        ({"units": "US"}, "materials.fill.unit_weight: 19 pcf"),
        ({"materials.fill.friction_angle": 0.52}, "radians"),
        ({"materials.fill.k": 1e5}, "materials.fill.k: 100000 m/s"),
        ({"materials.fill.cohesion": 10_000}, "materials.fill.cohesion: 10000 kPa"),
        ({"stages": [{"name": "a"}, {"name": "a"}]}, "stages.1.name"),
        ({"boundaries": {}, "probes.p": [30, 5]}, "probes.p: it is not used"),
        ({"unit_weight_water": 62.4}, "unit_weight_water"),
        ({"materials.fill.suction_angle": 15}, "no effect"),
        ({"boundaries.face.active": False}, "active in no stage"),
        ({"stages": [{}, {"set": {"materials.fill.k": 1e5}}]}, "materials.fill.k"),
    ],
)
def test_a_likely_mistake_is_warned_of(dam_file, changes, warning):
    (found,) = likely_mistakes(sf.load(dam_file(), changes))
    assert warning in found.text


def test_every_public_name_imports():
    assert all(getattr(sf, name) is not None for name in dir(sf))


def test_a_case_shows_itself_as_tables_in_a_notebook_with_names_as_text():
    shown = sf.Case(materials={"<b>clay": {"unit_weight": 19}})._repr_html_()
    assert "<table" in shown and "&lt;b&gt;clay" in shown and "kN/m³" in shown
