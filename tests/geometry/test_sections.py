"""Sections built from layers, regions and earthworks, as people draw them."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import seepflow as sf
from seepflow import Case, InputError
from seepflow.geometry import Painter, build_section, check_geometry, geometry_mistakes
from seepflow.model import resolve_states

SOIL = {"k": 1e-6, "unit_weight": 19, "cohesion": 5, "friction_angle": 30}
LEFT = {"type": "head", "head": 12, "along": [[0, 0], [0, 10]]}


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def states_of(*polygons, **keys):
    regions = [{"material": m, "points": p} for m, p in zip("abc", polygons, strict=False)]
    return resolve_states(Case(materials=dict.fromkeys("abc", SOIL), regions=regions, **keys))


def built(*polygons, **keys):
    states = states_of(*polygons, **keys)
    sections = [build_section(state) for state in states]
    check_geometry(states, sections)
    return sections


def areas(section):
    return [sum(z.polygon.area for z in section.zones if z.material == m) for m in "abc"]


def length(lines):
    return sum(shapely.LineString(line).length for line in lines)


def test_layers_pinch_out_and_outcrop():
    bottoms = [5, [[100, 8], [0, -2]], -10]  # b is absent right of x = 70
    layers = [{"material": m, "bottom": b} for m, b in zip("abc", bottoms, strict=True)]
    (section,) = built(ground=[[100, 10], [20, 10], [0, 0]], layers=layers)
    assert areas(section) == pytest.approx([425, 220, 1255])
    assert section.ground.tolist() == [[0, 0], [20, 10], [100, 10]]
    assert section.material_at([[50, 5], [50, 4], [90, 4], [0, 9]]).tolist() == [0, 1, 2, -1]


def test_regions_in_either_winding_closed_or_not_meet_in_a_t_junction():
    closed = [[10, 0], [20, 0], [20, 0], [20, 4], [10, 4], [10, 1e-12], [10, 0]]
    (section,) = built(box(0, 0, 10, 10)[::-1], closed, box(10, 4, 20, 10))
    assert areas(section) == pytest.approx([100, 40, 60])
    assert (10, 4) in section.zones[0].polygon.exterior.coords


def test_a_polygon_may_pinch_out_to_a_tail():
    (section,) = built(box(0, 0, 20, 10), [[0, 5], [20, 5], [10, 5], [0, 7]])
    assert areas(section) == pytest.approx([190, 10, 0])


@pytest.mark.parametrize("origin", [(0, 0), (500_000, 4_000_000)])
@pytest.mark.parametrize("gap", [1e-9, 1e-5, -1e-5])
def test_round_off_between_neighbours_is_healed(gap, origin):
    one = np.array([[0, 0], [7, 0], [13, 10], [0, 10]])
    other = np.array([[7 + gap, 0], [20, 0], [20, 10], [13 - gap / 2, 10], [9 + gap, 10 / 3]])
    (section,) = built(one + origin, other + origin)
    assert (section.soil.geom_type, len(section.soil.interiors)) == ("Polygon", 0)
    assert (len(section.zones), section.warnings) == (2, ())


@pytest.mark.parametrize(
    "neighbour",
    [
        box(10.004, 0, 20, 10),
        [[10, 0], [20, 0], [20, 10], [10.004, 10]],
        [[10, 0], [20, 0], [20, 10], [10, 10], [10.01, 5]],
        box(10.004, 8, 20, 30),
        [[10, 0], [20, 0], [20, 10], [10, 10], [10, 6], [10.004, 5.5], [10, 5]],
    ],
    ids=["apart", "wedge", "closed", "staggered", "short"],
)
def test_a_hairline_void_is_warned_of(neighbour):
    (section,) = built(box(0, 0, 10, 10), neighbour)
    assert "thin void" in section.warnings[0]


@pytest.mark.parametrize("neighbour", [box(10.001, 0, 20, 10), box(10.001, 8, 20, 30)])
def test_a_gap_of_a_millimetre_is_healed_and_noted(neighbour):
    (section,) = built(box(0, 0, 10, 10), neighbour)
    assert section.soil.geom_type == "Polygon"
    assert [notice.severity for notice in section.notices] == ["note"]


def test_a_rough_survey_of_5000_points_is_kept_whole():
    x = np.linspace(0, 200, 5000)
    y = 10 + 5 * np.tanh((x - 100) / 20) + np.random.default_rng(1).normal(0, 0.02, len(x))
    ground = np.column_stack([x, y]) + np.array([500_000, 0])
    layers = [{"material": "a", "bottom": 10}, {"material": "b", "bottom": 0}]
    rain = {"type": "rain", "rate": 1e-8, "along": ground}
    (section,) = built(ground=ground[::-1], layers=layers, boundaries={"rain": rain})
    assert sum(areas(section)) == pytest.approx(np.trapezoid(y, x), rel=1e-7)
    assert section.ground_at(ground[:, 0]) == pytest.approx(y, abs=section.tolerance)
    assert length(section.boundaries["rain"]) == pytest.approx(length([ground]), rel=1e-4)
    assert section.warnings == ()


CORNERS = st.tuples(st.integers(0, 12), st.integers(0, 12))
TRIANGLES = st.lists(CORNERS, min_size=3, max_size=3).filter(lambda t: shapely.Polygon(t).area)


@given(st.lists(TRIANGLES, min_size=3, max_size=3), st.sampled_from([0, 5e5]), st.randoms())
def test_zones_and_columns_have_the_areas_that_painting_in_order_gives(triangles, shift, random):
    a, b, c = map(shapely.Polygon, triangles)
    blurred = [[(x + shift + random.uniform(0, 1e-7), y) for x, y in t] for t in triangles]
    (section,) = built(*blurred)
    expected = [(a - b - c).area, (b - c).area, c.area]
    assert areas(section) == pytest.approx(expected, abs=1e-3)
    assert shapely.coverage_is_valid([zone.polygon for zone in section.zones])
    columns = section.columns
    width = np.repeat(np.diff(columns.x), np.diff(columns.start))
    bands = width * (columns.top - columns.bottom).mean(axis=1)
    assert np.bincount(columns.material, bands, 3) == pytest.approx(expected, abs=1e-3)


@settings(max_examples=40)
@given(st.lists(st.tuples(TRIANGLES, st.booleans()), max_size=5))
def test_digging_and_filling_in_turn_leave_the_areas_that_they_should(works):
    first = shapely.Polygon(box(-1, -1, 13, 6.5))
    ground, fill, stages = first, shapely.Polygon(), [{}]
    for corners, dug in works:
        shape = shapely.Polygon(corners)
        if dug and (shape & ground).area + (shape & fill).area < 1e-3:
            continue
        ground, fill = ground - shape, fill - shape if dug else fill | shape
        stages.append(
            {"excavate": corners} if dug else {"fill": {"material": "b", "points": corners}}
        )
    last = states_of(first.exterior.coords[:], stages=stages)[-1]
    assert areas(build_section(last)) == pytest.approx([ground.area, fill.area, 0], abs=1e-3)


def test_a_later_boundary_holds_where_two_overlap():
    first = {"type": "seepage", "along": [[0, 0], [0, 10], [20, 10]]}
    second = {"type": "head", "head": 12, "along": [[8, 10], [5, 10]]}
    (section,) = built(box(0, 0, 20, 10), boundaries={"first": first, "second": second})
    assert length(section.boundaries["first"]) == pytest.approx(27)
    assert section.boundaries["second"][0].tolist() == [[8, 10], [5, 10]]  # soil on its left


def test_digging_opens_seepage_faces_and_fill_covers_them():
    fill = {"material": "b", "points": box(5, 6, 10, 8)}
    stages = [{}, {"excavate": box(5, 6, 10, 12)}, {"fill": fill}]
    _, dug, filled = built(box(0, 0, 20, 10), boundaries={"left": LEFT}, stages=stages)
    assert [length(s.boundaries["excavation"]) for s in (dug, filled)] == pytest.approx([13, 9])
    assert areas(filled) == pytest.approx([180, 10, 0])


def test_a_shaft_is_dug_through_sloping_ground_and_earlier_fill():
    platform = {"depth": 0, "fill": {"material": "b", "points": box(0, 9, 10, 11)}}
    shaft = {"radius": 2, "depths": [4]}
    soil = [[0, 0], [20, 0], [20, 8], [0, 10]]
    _, dug = built(soil, shaft=shaft, stages=[platform], boundaries={"left": LEFT})
    assert dug.ground[:3].tolist() == [[0, 6], [2, 6], [2, 11]]
    assert "excavation" not in dug.boundaries


def test_the_surfaces_of_a_mesh_file_keep_their_holes():
    lined = {"type": "seepage", "along": "tunnel"}
    (state,) = states_of(mesh={"file": "a.msh"}, boundaries={"tunnel": lined})
    soil = shapely.Polygon(box(0, 0, 20, 10), [box(8, 4, 10, 6)])
    curves = {"tunnel": (np.array(soil.interiors[0].coords),)}
    section = build_section(state, curves, [("b", soil)])
    assert (areas(section), length(section.boundaries["tunnel"])) == ([0, 196, 0], 8)
    with pytest.raises(InputError, match=r"mesh\.file: .*'clay' names no material"):
        build_section(state, curves, [("clay", soil)])
    with pytest.raises(InputError, match=r"boundaries\.tunnel\.along: .*It has: roof"):
        build_section(state, {"roof": ()}, [("b", soil)])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"boundaries": {"b": LEFT | {"along": [[0, 11], [20, 11]]}}},
            r"boundaries.b.along: \(0, 11\) is 1 m from the outline.*\(0, 10\)",
        ),
        ({"boundaries": {"b": LEFT | {"along": [[0, 0], [20, 10]]}}}, "boundaries.b.along"),
        ({"boundaries": {"b": {"type": "flux", "rate": 1, "along": LEFT["along"]}}}, "nothing fix"),
        ({"walls": {"w": {"along": [[5, -1], [5, 11]]}}}, r"nothing fixes .*\(12.5, 5\)"),
        ({"walls": {"w": {"along": [[5, 11], [5, 15]]}}}, "walls.w.along: it lies outside"),
        ({"wells": {"w": {"x": 5, "screen": [-5, -2], "rate": 1}}}, "wells.w.screen"),
        ({"sections": {"s": [[30, 0], [30, 9]]}}, "sections.s: it lies outside"),
        ({"loads": {"road": {"along": [[2, 9], [5, 9]], "pressure": 1}}}, "loads.road.along"),
        ({"mesh": {"size": 1e-6}}, "mesh.size: .*SEEPFLOW_MAX_NODES"),
        ({"stability": {"circle": {"center": [5, 30], "radius": 9}}}, "misses the ground"),
        ({"analysis": "axisymmetric"}, "boundaries.left.along: it lies on the axis"),
        ({"stages": [{}, {"excavate": box(0, 11, 5, 15)}]}, "stages.1.excavate: .*no soil"),
    ],
)
def test_what_is_off_the_soil_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        built(box(0, 0, 20, 10), **{"boundaries": {"left": LEFT}} | keys)


def test_a_leaky_wall_or_a_drain_fixes_the_head_beyond_a_cutoff():
    wall = {"along": [[5, 0], [5, 10]]}
    keys = {"boundaries": {"left": LEFT}}
    assert built(box(0, 0, 20, 10), **keys, walls={"w": wall | {"leakance": 1e-7}})
    drains = {"d": {"along": [[15, 0], [20, 0]]}}
    assert built(box(0, 0, 20, 10), **keys, walls={"w": wall}, drains=drains)


def test_one_boundary_fixes_the_head_on_both_sides_of_a_cutoff():
    base = {"type": "head", "head": 12, "along": [[0, 0], [20, 0]]}
    walls = {"w": {"along": [[5, 0], [5, 10]]}}
    assert built(box(0, 0, 20, 10), boundaries={"base": base}, walls=walls)
    with pytest.raises(InputError, match="nothing fixes"):
        built(box(0, 0, 20, 10), boundaries={"a": base | {"along": [[0, 0], [5, 0]]}}, walls=walls)


def test_soil_that_touches_only_at_a_corner_is_a_body_of_its_own():
    with pytest.raises(InputError, match=r"nothing fixes .*'b'"):
        built(box(0, 0, 5, 10), box(5, 10, 9, 15), boundaries={"left": LEFT})


def test_a_negative_radius_is_refused():
    with pytest.raises(InputError, match="x = -1"):
        built(box(-1, 0, 5, 5), analysis="axisymmetric")


def test_idle_parts_are_warned_of_unless_some_stage_uses_them():
    def warned(**keys):
        pond = {"type": "water", "level": 2, "along": [[0, 10], [9, 10]]}
        keys |= {"boundaries": {"pond": pond}, "probes": {"p": [50, 0]}}
        states = states_of(box(1, 1, 2, 2), box(0, 0, 20, 10), **keys)
        found = geometry_mistakes(states, [build_section(state) for state in states])
        return [warning.path for warning in found]

    assert warned() == ["boundaries.pond.level", "probes.p", "regions.0.material"]
    assert warned(stages=[{}, {"set": {"boundaries.pond.level": 12}}]) == warned()[1:]


def test_one_painter_for_all_stages_gives_what_each_stage_gives_alone():
    lifts = [{"fill": {"material": "b", "points": box(9, y, 15, y + 1)}} for y in (10, 11)]
    trench = {"excavate": box(12, 8, 14, 12)}
    moved = {"set": {"regions.0.points": box(0, -5, 20, 10)}}
    stages = [{"depth": 2} | lifts[0], {"depth": 4} | lifts[1], trench, moved]
    states = states_of(box(0, 0, 20, 10), shaft={"radius": 2, "depths": [2, 4]}, stages=stages)
    painter = Painter()
    sections = [build_section(state, painter=painter) for state in states]
    assert [s.soil.wkb for s in sections] == [build_section(state).soil.wkb for state in states]
    assert areas(sections[-1]) == pytest.approx([300 - 8 - 4, 12 - 4, 0])


@pytest.mark.parametrize(
    ("line", "words"), [([[0, -3], [20, -2]], "wets nothing"), ([[5, 3], [15, 2]], "level beyond")]
)
def test_a_piezometric_line_below_the_soil_or_short_of_it_is_warned_of(line, words):
    states = states_of(box(0, 0, 20, 10), stability={"piezometric_line": line})
    (warning,) = geometry_mistakes(states, [build_section(states[0])])
    assert warning.path == "stability.piezometric_line" and words in warning.text


def test_a_model_drawn_in_millimetres_is_warned_of():
    states = states_of(box(0, 0, 60_000, 10_000))
    (warning,) = geometry_mistakes(states, [build_section(states[0])])
    assert "10,000 m high" in warning.text


def test_a_straight_boundary_covers_all_of_a_survey_that_is_rough_within_its_reach():
    x = np.linspace(0, 50, 5000)
    ground = np.column_stack([x, np.random.default_rng(2).uniform(-0.004, 0.004, len(x))])
    pond = {"type": "water", "level": 1, "along": [[0, 0], [50, 0]]}
    layers = [{"material": "a", "bottom": -10}]
    (section,) = built(ground=ground, layers=layers, boundaries={"pond": pond})
    assert length(section.boundaries["pond"]) == pytest.approx(length([ground]), rel=1e-4)


@pytest.mark.parametrize(("top", "warned"), [(9.998, True), (10, False), (11, False), (9, False)])
def test_a_wall_that_stops_a_hair_short_of_the_ground_is_warned_of(top, warned):
    walls = {"pile": {"along": [[5, 4], [5, top]]}}
    (section,) = built(box(0, 0, 20, 10), boundaries={"left": LEFT}, walls=walls)
    assert ["0.002 m short" in warning for warning in section.warnings] == [True] * warned


def test_a_drain_typed_to_a_few_figures_lies_on_a_sloping_outline():
    drains = {"toe": {"along": [[10, 3.3334], [20, 6.6666]]}}
    (section,) = built([[0, 0], [30, 10], [0, 10]], drains=drains)
    assert length(section.drains["toe"]) == pytest.approx(np.hypot(10, 10 / 3), rel=1e-4)


def test_a_void_inside_the_soil_is_warned_of_unless_it_has_a_boundary():
    arch = [[0, 5], [5, 5], [10, 8], [15, 5], [20, 5], [20, 10], [0, 10]]
    assert "encloses a void" in built(box(0, 0, 20, 5), arch)[0].warnings[0]
    floor = {"type": "seepage", "along": [[5, 5], [15, 5]]}
    assert built(box(0, 0, 20, 5), arch, boundaries={"floor": floor})[0].warnings == ()


@pytest.mark.parametrize(
    ("toe", "k", "warned"),
    [
        (-5, 1e-8, True),
        (-4.97, 1e-8, True),
        (-5.03, 1e-8, True),
        (-5.2, 1e-8, False),
        (-5, 3e-5, False),
    ],
)
def test_a_wall_toe_on_a_boundary_of_permeability_is_warned_of(toe, k, warned):
    case = sf.Case(
        ground=[(0, 0), (40, 0)],
        layers=[{"material": "sand", "bottom": -5}, {"material": "clay", "bottom": -10}],
        materials={"sand": {"k": 1e-4}, "clay": {"k": k}},
        boundaries={"river": {"type": "water", "level": 2, "along": [(0, 0), (20, 0)]}},
        walls={"sheets": {"along": [(20, 0), (20, toe)]}},
    )
    paths = [notice.path for notice in sf.check(case) if notice.code == "toe-at-boundary"]
    assert paths == ["walls.sheets"] * warned
