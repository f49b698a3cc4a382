"""Every doubt has a case that raises it, and a near miss that does not.

To add an entry, append a table to any TOML file in this folder:

    [[load-off-ground]]                   # the doubt's code
    when = "a line load is buried"        # the rule, which names the test
    path = "loads.crane.at"               # the path of the doubt
    case = "slope"                        # cases/slope.toml
    set."loads.crane" = { at = [18, 9.5], force = 50 }
    near_miss."loads.crane.at" = [18, 10.5]

`set` changes the case by dotted path, so that it raises the doubt at `path`. `near_miss` changes
that case further, by as little as possible. It must solve and raise no doubt with that code at
any path, though it may give a warning or a note. The value "(removed)" removes a key.

A doubt that needs more than a case, such as another program's file, has a function marked
`@scenario(CODE)` at the end of this file instead.
"""

import json
import os
import subprocess
import tomllib
import zipfile
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import deno
import ezdxf

import seepflow as sf
from seepflow.analysis.examining import lifts
from seepflow.notice_codes import registry
from seepflow.notices import Notice
from seepflow.stability.general_search import GeneralSearch

FOLDER = Path(__file__).parent
CASES = FOLDER / "cases"
REMOVED = "(removed)"
#: Limit analysis declines piles.
IDLE_PILES = {"type": "pile", "along": [[2, 10], [2, 5]], "shear": 10}
COHESION = "materials.clay.cohesion"


@dataclass(frozen=True)
class Entry:
    """`notices(folder, near_miss)` returns the notices of the case or of its near miss."""

    code: str
    when: str
    path: str
    notices: Callable[[Path, bool], Sequence[Notice]]

    def __str__(self):
        return f"{self.code}: {self.when}"


def with_changes(case, changes):
    return case.with_values({path: None if v == REMOVED else v for path, v in changes.items()})


def from_table(code, *, when, path, case, set, near_miss):
    def notices(folder, is_near_miss):
        doubted = with_changes(sf.load(CASES / f"{case}.toml"), set)
        return sf.run(with_changes(doubted, near_miss) if is_near_miss else doubted).notices

    return Entry(code, when, path, notices)


ENTRIES = [
    from_table(code, **table)
    for file in sorted(FOLDER.glob("*.toml"))
    for code, tables in tomllib.loads(file.read_text(encoding="utf-8")).items()
    for table in tables
]


def scenario(code, path=None):
    """Add a function of (folder, near_miss) as an entry. By default, the case lists the doubt."""

    def add(function):
        when = function.__name__.replace("_", " ")
        ENTRIES.append(Entry(code, when, path or f"doubts.{code}", function))
        return function

    return add


def pytest_generate_tests(metafunc):
    if "entry" in metafunc.fixturenames:
        metafunc.parametrize("entry", ENTRIES, ids=str)


def doubts_of(notices, code):
    return [notice for notice in notices if (notice.code, notice.severity) == (code, "doubt")]


def test_the_case_raises_the_doubt(entry, tmp_path):
    notices = entry.notices(tmp_path, False)
    paths = [notice.path for notice in doubts_of(notices, entry.code)]
    assert entry.path in paths, "\n".join(notice.labelled for notice in notices)


def test_the_near_miss_does_not(entry, tmp_path):
    notices = entry.notices(tmp_path, True)
    assert [notice.text for notice in notices if notice.severity == "error"] == []
    assert [notice.text for notice in doubts_of(notices, entry.code)] == []


def test_every_doubt_has_an_entry():
    doubts = {code for code, kind in registry().items() if "doubt" in kind.severities}
    assert sorted(doubts - {entry.code for entry in ENTRIES}) == []


# Drawings, the editor, studies, and a solver that fails


@scenario("not-cross-checked", "stability")
def the_general_search_solves_nothing(folder, near_miss):
    changes = {"supports.piles": IDLE_PILES, "stability.cross_check": True}
    case = sf.load(CASES / "slope.toml").with_values(changes)
    unsolved = patch.object(GeneralSearch, "slides", return_value={})
    with nullcontext() if near_miss else unsolved:
        return sf.run(case).notices


def drawn_slope(folder, units, scale):
    """Check the slope with its ground in a DXF file, where it is 60 × `scale` units wide."""
    slope, drawing = sf.load(CASES / "slope.toml"), ezdxf.new(units=units)
    ground = [(x * scale, y * scale) for x, y in slope.ground]
    drawing.modelspace().add_lwpolyline(ground, dxfattribs={"layer": "ground"})
    drawing.saveas(folder / "slope.dxf")
    tables = slope.to_dict() | {"ground": "slope.dxf#ground", "stability": {"methods": ["bishop"]}}
    return sf.check(sf.Case.from_dict(tables, folder))


@scenario("drawing-unit-in-doubt", "drawing_unit")
def a_metric_case_has_a_drawing_in_feet(folder, near_miss):
    return drawn_slope(folder, ezdxf.units.CM if near_miss else ezdxf.units.FT, 100)


@scenario("drawing-unit-in-doubt", "drawing_unit")
def a_rescaled_drawing_is_under_10_m_wide(folder, near_miss):
    return drawn_slope(folder, ezdxf.units.CM, 17 if near_miss else 16)


@scenario("typical-values")
def the_editor_adds_a_soil(folder, near_miss):
    """Make the changes of the page's own `newSoil`. The near miss then removes the doubt."""
    page = (Path(sf.__file__).parent / "editor" / "page").as_uri()
    script = f"""
        import {{ state }} from "{page}/state.js";
        import {{ newSoil }} from "{page}/case/soils.js";
        state.described = {{ tables: {{}}, numbers: {{ units: "SI" }} }};
        console.log(JSON.stringify(newSoil("clay")[1]));
    """
    printed = subprocess.check_output(
        [deno.find_deno_bin(), "eval", "--no-config", "--no-remote", script],
        cwd=folder,
        env=os.environ | {"DENO_DIR": str(folder), "DENO_NO_UPDATE_CHECK": "1"},
    )
    changes = {
        ".".join(change["path"]): tomllib.loads(f"value = {change['value']}")["value"]
        for change in json.loads(printed)
    }
    case = sf.load(CASES / "slope.toml").with_values(changes)
    return sf.run(case.with_values({"doubts.typical-values": None}) if near_miss else case).notices


def reliability_of(changes):
    variable = {"distribution": "lognormal", "cov": 0.1}
    case = sf.load(CASES / "slope.toml").with_values(changes)
    return sf.reliability(case.with_values({"random": {COHESION: variable}}), samples=20).notices


@scenario("unused-input", f"random.{COHESION}")
def nothing_reads_a_random_variable(folder, near_miss):
    return reliability_of({} if near_miss else {"materials.clay.undrained": {"strength": 60}})


@scenario("unused-input", f"random.{COHESION}")
def a_stage_overrides_a_random_variable(folder, near_miss):
    path = "materials.clay.friction_angle" if near_miss else COHESION
    return reliability_of({"stages": [{}, {"set": {path: 20}}]})


@scenario("fails-between-lifts", "stages.1.excavate")
def no_flow_is_found_on_the_way_down(folder, near_miss):
    """No small case fails to converge only between its stages, so that solve is made to fail."""
    changes = {
        "stages.1.excavate": [[0, 0], [6, 0], [6, -10.5], [0, -10.5]],
        "walls.sheets.along": [[6, 0], [6, -14]],
        "boundaries.aquifer.head": -9.3,
    }
    failing = patch.object(lifts, "steady_to", side_effect=sf.SolverError("no convergence"))
    with nullcontext() if near_miss else failing:
        return sf.run(sf.load(CASES / "pit.toml").with_values(changes)).notices


# Imports


@scenario("units-not-stated")
def a_seep2d_file_is_imported(folder, near_miss):
    """No SEEP2D file states its units, so the near miss removes the doubt, as its user would."""
    rows = ["One square", f"{4:5}{1:5}{1:5}{0:5} PLNE       0.0    F{9.81:10}    1"]
    rows.append(f"{1:5}" + "".join(f"{value:15g}" for value in (1e-4, 1e-4, 0, 1e-3, -1)))
    for number, (x, y) in enumerate([(0, 0), (5, 0), (5, 5), (0, 5)], start=1):
        rows.append(f"{number:5} 0{1:3}{x:15.6f}{y:15.6f}{12 - x:15.6f}")
    rows.append("".join(f"{cell:5}" for cell in (1, 1, 2, 3, 4, 1)))
    (folder / "square.s2d").write_text("\n".join(rows) + "\n", encoding="utf-8")
    (file,) = sf.import_file(folder / "square.s2d", folder / "out").cases
    return sf.check(file, {"doubts.units-not-stated": None} if near_miss else {})


def imported_bank(folder, replacements):
    """Return the notices of every case imported from cases/bank.xml, with its text replaced."""
    text = (CASES / "bank.xml").read_text(encoding="utf-8")
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, new)
    with zipfile.ZipFile(folder / "bank.gsz", "w") as archive:
        archive.writestr("model.xml", text)
    imported = sf.import_file(folder / "bank.gsz", folder / "out")
    assert imported.cases and imported.skipped == ()
    return [notice for file in imported.cases for notice in sf.check(file)]


def function_table(table, kind, rows):
    points = "".join(f'<Point X="{x}" Y="{y}"/>' for x, y in rows)
    keys = f"<ID>1</ID><Name>Curve</Name><Function>{kind}</Function><Points>{points}</Points>"
    return f"<{table}><Fn>{keys}</Fn></{table}>"


def data_points(*points):
    rows = "".join(f'<P Number="{i}" X="{x}" Y="{y}"/>' for i, (x, y) in enumerate(points, start=1))
    return f"<DataPoints>{rows}</DataPoints>"


def bank_with_lines(folder, *used):
    """Import the bank with two piezometric lines. `used` has each material's, or 0 for none."""
    lines = "".join(
        f'<S ID="{i}"><DataPoints><P>{2 * i - 1}</P><P>{2 * i}</P></DataPoints></S>' for i in (1, 2)
    )
    uses = "".join(f'<U ID="{i}" UsesID="{line}"/>' for i, line in enumerate(used, start=1))
    entry = data_points((0, 4), (45, -1), (0, 3), (45, -1))
    entry += f"<PiezometricSurfaces>{lines}</PiezometricSurfaces>"
    entry += f"<MaterialUsesPiezs>{uses}</MaterialUsesPiezs>"
    source = "<Entry><ResultInputInfo><Option>PiezoSurface</Option></ResultInputInfo></Entry>"
    water = f"<WaterItem><AnalysisID>1</AnalysisID>{source}</WaterItem></WaterItems>"
    return imported_bank(folder, {"<Seismic/>": entry, "</WaterItems>": water})


@scenario("line-not-felt")
def no_material_uses_the_line(folder, near_miss):
    return bank_with_lines(folder, 1 if near_miss else 0, 0)


@scenario("several-lines")
def two_materials_use_different_lines(folder, near_miss):
    return bank_with_lines(folder, 1, 1 if near_miss else 2)


@scenario("scatter-left-out")
def the_analysis_is_probabilistic(folder, near_miss):
    kind = "" if near_miss else "<Type>Probabilistic</Type>"
    method = "<Method>Janbu</Method>"
    return imported_bank(folder, {method: f"{method}<SampleSettings>{kind}</SampleSettings>"})


@scenario("force-concentrated")
def an_anchor_has_its_force_distributed(folder, near_miss):
    entry = data_points((25, 5), (10, 2))
    entry += """<ReinforcementLines>
      <L Reinforcement="1" Point1Id="1" Point2Id="2"/></ReinforcementLines>"""
    anchor = f"""<Reinforcements><Reinforcement ID="1" Name="Tie" Spacing="2" BondLength="3"
      BondDiameter="0.2" PulloutResistance="300" TensileCapacity="800"
      ForceDistribution="{"Concentrated" if near_miss else "Distributed"}"/></Reinforcements>"""
    return imported_bank(folder, {"<Seismic/>": entry, "</BCs>": f"</BCs>{anchor}"})


@scenario("head-at-a-point")
def a_head_is_held_at_a_point(folder, near_miss):
    return imported_bank(folder, {} if near_miss else {'"Lines-2"': '"Points-4"'})


@scenario("function-tabulated")
def a_conductivity_spline_has_few_points(folder, near_miss):
    rows = [(2.0**i, 1e-6 / 2**i) for i in range(8 if near_miss else 7)]
    curve = function_table("KFns", "HydKFn()", rows)
    functions = f"<Functions><Material><Hydraulic>{curve}</Hydraulic></Material></Functions>"
    replacements = {
        "<Name>Till</Name><SeepModel>SatOnly": "<Name>Till</Name><SeepModel>SatUnsat",
        'KSat="1e-6"': 'KFnNum="1"',
        "</BCs>": f"</BCs>{functions}",
    }
    return imported_bank(folder, replacements)


@scenario("function-tabulated")
def a_boundary_follows_a_spline(folder, near_miss):
    form = "Linear" if near_miss else "Spline"
    fall = function_table("BoundFns", f"{form}(InputParam=Time)", [(0, 6), (500, 5), (1000, 2)])
    functions = f"<Functions><Boundary><Hydraulic>{fall}</Hydraulic></Boundary></Functions>"
    varying = "HydHeadvsTime(Variability=Function,HydHeadvsTimeFnNum=1)"
    child = """<Analysis><ID>3</ID><Name>Fall</Name><Kind>SEEP/W</Kind><Method>Transient</Method>
      <ParentID>2</ParentID><TimeIncrements><Duration>1000</Duration></TimeIncrements></Analysis>"""
    context = """<Context><AnalysisID>3</AnalysisID><GeometryUsesMaterials>
      <Use ID="Regions-1" Entry="1"/><Use ID="Regions-2" Entry="2"/></GeometryUsesMaterials>
      <GeometryUsesHydraulicBCs><Use ID="Lines-1" Entry="3"/></GeometryUsesHydraulicBCs>
      </Context>"""
    start = "<Entry><InitialInputInfo><Option>Parent</Option></InitialInputInfo></Entry>"
    replacements = {
        "KSat=": 'Beta="1e-4" KSat=',
        "</Analyses>": f"{child}</Analyses>{functions}",
        "</BCs>": f'<BC ID="3" Name="Pool" Hydraulic="{varying}"/></BCs>',
        "</Contexts>": f"{context}</Contexts>",
        "</WaterItems>": f"<WaterItem><AnalysisID>3</AnalysisID>{start}</WaterItem></WaterItems>",
    }
    return imported_bank(folder, replacements)
