"""Sections from DXF drawings."""

import math

import ezdxf
import pytest

from seepflow import Case, InputError
from seepflow.geometry import build_section
from seepflow.model import resolve_states


@pytest.fixture
def folder(tmp_path):
    drawing = ezdxf.new(units=ezdxf.units.M)
    space = drawing.modelspace()
    arched = [(0, 0, 0), (20, 0, 0), (20, 5, 1), (0, 5, 0)]  # a bulge of 1 is a half circle
    space.add_lwpolyline(arched, format="xyb", close=True, dxfattribs={"layer": "SHELL"})
    for left in (2, 12):
        square = [(left, 1), (left + 2, 1), (left + 2, 3), (left, 3), (left, 1)]
        space.add_polyline2d(square, dxfattribs={"layer": "Lens"})
    mirrored = {"layer": "pipe", "extrusion": (0, 0, -1)}
    space.add_circle((-10, 8), 1, dxfattribs=mirrored)
    space.add_lwpolyline([(0, 4), (20, 2)], dxfattribs={"layer": "water"})
    space.add_text("Section A", dxfattribs={"layer": "SHELL"})
    drawing.saveas(tmp_path / "dam.dxf")
    return tmp_path


def read(folder, *regions, **keys):
    shapes = [{"material": material, "points": points} for material, points in regions]
    materials = {material: {} for material, _ in regions}
    return Case.from_dict({"materials": materials, "regions": shapes, **keys}, folder)


def test_closed_polylines_become_regions_by_layer_name(folder):
    case = read(folder, ("shell", "dam.dxf"), ("sand", "dam.dxf#lens"), ("pipe", "dam.dxf"))
    zones = build_section(resolve_states(case)[0]).zones
    areas = {m: sum(z.polygon.area for z in zones if z.material == m) for m in case.materials}
    expected = {"shell": 100 + 50 * math.pi - 8 - math.pi, "sand": 8, "pipe": math.pi}
    assert areas == pytest.approx(expected, rel=5e-4)
    assert zones[-1].polygon.centroid.x == pytest.approx(10)


def test_a_line_comes_from_its_layer_in_the_units_of_the_case(folder):
    case = read(folder, units="US", stability={"piezometric_line": "dam.dxf#WATER"})
    assert case.stability.piezometric_line[1] == pytest.approx((20 / 0.3048, 2 / 0.3048))


@pytest.mark.parametrize(
    ("points", "cause"),
    [("dam.dxf#shel", "mean 'SHELL'"), ("dam.dxf#water", "not closed"), ("junk.dxf", "as DXF")],
)
def test_refusals(folder, points, cause):
    (folder / "junk.dxf").write_text("0\nSECTION\n2\nENTITIES\n0\nLINE\n10\nx", encoding="utf-8")
    with pytest.raises(InputError, match=f"^regions.*{cause}"):
        read(folder, ("shell", points))


def test_millimetres_are_converted_unless_the_drawing_is_too_small_to_be_in_them(tmp_path):
    for name, side in (("true.dxf", 20_000), ("false.dxf", 20)):
        drawing = ezdxf.new(units=ezdxf.units.MM)
        drawing.modelspace().add_lwpolyline([(0, 0), (side, 0), (0, side)], close=True)
        drawing.saveas(tmp_path / name)
    assert read(tmp_path, ("0", "true.dxf")).regions[0].points[1] == (20, 0)
    with pytest.raises(InputError, match="INSUNITS"):
        read(tmp_path, ("0", "false.dxf"))
