"""Whole runs on mesh files: the examples in cases/, and a mesh that seepflow saved."""

import math
from pathlib import Path

import pytest
from pytest import approx

import seepflow
from seepflow.errors import InputError
from seepflow.meshing.files import read_mesh
from seepflow.meshing.session import gmsh_session

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def weir():
    return seepflow.load(ROOT / "cases" / "weir-from-mesh.toml")


def test_the_tunnel_has_the_inflow_of_a_half_space():
    result = seepflow.run(seepflow.load(ROOT / "cases" / "tunnel-from-mesh.toml"))
    exact = 2 * math.pi * 1e-7 * (10 + math.sqrt(15**2 - 3**2)) / math.acosh(15 / 3)
    assert result.stages[0].seepage.inflow == approx(exact, rel=0.005)
    assert result.warnings == ()


def test_the_weir_agrees_with_the_same_section_drawn_as_regions(weir):
    mesh = read_mesh(weir.mesh_path)
    regions = [{"material": m, "points": face.exterior.coords[:]} for m, face in mesh.regions()]
    lines = {
        f"{kind}.{name}.along": mesh.curves[part.along][0]
        for kind in ("boundaries", "checks")
        for name, part in getattr(weir, kind).items()
    }
    drawn = weir.with_values({"mesh.file": None, "regions": regions} | lines)
    on_file, on_regions = seepflow.run(weir), seepflow.run(drawn)
    one, other = on_file.stages[0], on_regions.stages[0]
    assert one.seepage.inflow == approx(other.seepage.inflow, rel=0.005)
    for name in ("base", "toe"):
        assert one.checks[name].value == approx(other.checks[name].value, rel=0.01)
    assert [n.code for n in on_file.notices] == [n.code for n in on_regions.notices]
    assert {n.code for n in on_file.notices if n.severity != "note"} <= {"weaker-block"}


def test_a_files_mesh_is_refined_only_to_a_tolerance_that_the_case_gives(weir):
    as_it_is, finer = (
        seepflow.run(weir.with_values(changes)).stages[0].seepage
        for changes in ({}, {"mesh.tolerance": 0.002})
    )
    assert as_it_is.nodes == len(read_mesh(weir.mesh_path).points) < finer.nodes
    assert finer.flow_error <= 0.002 < as_it_is.flow_error


def test_a_saved_mesh_gives_the_same_answer_with_its_wall(tmp_path):
    case = seepflow.load(ROOT / "cases" / "verification" / "seepage" / "sheet-pile.toml")
    first = seepflow.run(case).stages[0]
    first.save_mesh(tmp_path / "saved.msh")
    shapes = {"ground": None, "layers": [], "regions": [], "mesh.file": str(tmp_path / "saved.msh")}
    second = seepflow.run(case.with_values(shapes)).stages[0]
    assert second.seepage.flows == approx(first.seepage.flows, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"boundaries.reservoir.along": "upstrem"}, "no physical curve .* 'upstrem'.* upstream"),
        ({"materials.filter": None}, "physical surface 'filter' names no material"),
        ({"mesh.file": "../meshes/weir.geo"}, "not a Gmsh mesh"),
    ],
)
def test_a_case_that_does_not_fit_its_mesh_is_refused(weir, changes, message):
    with pytest.raises(InputError, match=message):
        seepflow.run(weir.with_values(changes))


@pytest.mark.parametrize("name", ["tunnel", "weir"])
def test_each_source_still_makes_its_mesh(tmp_path, name):
    with gmsh_session() as gmsh:
        gmsh.open(str(ROOT / "meshes" / f"{name}.geo"))
        gmsh.model.mesh.generate(2)
        gmsh.write(str(tmp_path / "made.msh"))
    made, kept = read_mesh(tmp_path / "made.msh"), read_mesh(ROOT / "meshes" / f"{name}.msh")
    assert (made.materials, made.curves.keys()) == (kept.materials, kept.curves.keys())
    assert len(made.points) == approx(len(kept.points), rel=0.1)
