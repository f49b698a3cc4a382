"""Case files as people write them, and faults named by place, cause and mend."""

import codecs
import unicodedata

import pytest

from seepflow import InputError, load


def refusal(file, changes=None) -> str:
    with pytest.raises(InputError) as error:
        load(file, changes)
    return str(error.value)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_gives_the_same_case(dam_file, encoding, newline):
    file = dam_file()
    clean = load(file)
    file.write_bytes(file.read_text("utf-8").replace("\n", newline).encode(encoding))
    assert load(file) == clean
    assert clean.title == "Presa de tierra, sección típica"


def test_names_and_folders_may_have_accents_and_spaces(dam_file, tmp_path):
    text = dam_file({"materials.fill": "materials.núcleo", '"fill"': '"núcleo"'}).read_text("utf-8")
    text = text.replace("[[0, 0], [25, 10]]", r"'datos de campo\talud río.csv'")
    folder = tmp_path / "año 2024"
    (folder / "datos de campo").mkdir(parents=True)
    (folder / "datos de campo" / "talud río.csv").write_text("0,0\n25,10\n", encoding="utf-8")
    decomposed = unicodedata.normalize("NFD", text)
    (folder / "presa ñ.toml").write_bytes(codecs.BOM_UTF8 + decomposed.encode())
    case = load(folder / "presa ñ.toml")
    assert list(case.materials) == ["núcleo"]
    assert case.boundaries["reservoir"].along == ((0, 0), (25, 10))


def test_pasted_spaces_and_minus_signs_are_read_as_typed(dam_file):
    clean = load(dam_file())
    assert load(dam_file({"k = 1e-6": "k\xa0=\xa01e−6", "format = 1": 'format = "1"'})) == clean


def test_keywords_in_any_letter_case(dam_file):
    changes = {
        '"bishop"': '"Spencer", "Morgenstern Price", "JANBU_CORRECTED"',
        "[stability]": '[stability]\nsearch = "Non-Circular"',
        '"water"': '"Water"',
        "format = 1": 'units = "si"\nanalysis = "Plane"\ntime_unit = "Days"',
    }
    case = load(dam_file(changes))
    assert case.stability.methods == ("spencer", "morgenstern-price", "janbu-corrected")
    assert (case.stability.search, case.units, case.time_unit) == ("noncircular", "SI", "day")
    assert case.boundaries["reservoir"].type == "water"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("k = 1e-6", "k = 0", ["line 5: materials.fill.k", "above 0"]),
        ("k = 1e-6", "k = [1e-6, -1e-7]", ["materials.fill.k", "above 0"]),
        ("k = 1e-6", "k = nan", ["materials.fill.k", "not a finite number"]),
        ("k = 1e-6", "k = true", ["materials.fill.k", "not a number"]),
        ("k = 1e-6", "", ["line 4: materials.fill.k", "missing"]),
        ("k = 1e-6", "permeability = 1e-6", ["materials.fill.permeability", "mean 'k'"]),
        ("cohesion = 5", "cohesoin = 5", ["line 7: materials.fill.cohesoin", "mean 'cohesion'"]),
        ("friction_angle = 30", "friction_angle = 90", ["friction_angle", "below 90"]),
        ("unit_weight = 19", "", ["materials.fill.unit_weight", "Stability needs"]),
        ("[stability]", "[stabilty]", ["line 23: stabilty", "mean 'stability'"]),
        ('material = "fill"', 'material = "fil"', ["line 11: regions.0.material", "mean 'fill'"]),
        ("[35, 10], [25, 10]]", "[25, 10], [35, 10]]", ["regions.0.points", "crosses itself"]),
        ("[35, 10], [25, 10]]", "[35, 0], [25, 0]]", ["regions.0.points", "no area"]),
        ("[60, 0], [35, 10], [25", "[60, inf], [35, 10], [25", ["regions.0.points", "finite"]),
        ('"water"', '"watter"', ["line 15: boundaries.reservoir.type", "mean 'water'"]),
        ("level = 8", "head = 8", ["boundaries.reservoir.head", "mean 'level'"]),
        ("level = 8", "level = [[0, 8], [1, 2]]", ["reservoir.level", "`duration`"]),
        ("along = [[0, 0], [25, 10]]", 'along = "left"', ["reservoir.along", "mesh file"]),
        ("along = [[0, 0], [25, 10]]", 'along = "a.csv"', ["reservoir.along", "no file"]),
        ('["bishop"]', '["bishops"]', ["stability.methods", "mean 'bishop'"]),
        ('["bishop"]', '["wedge"]', ["stability.interslice_angle"]),
        ('["bishop"]', '["bishop"]\nsearch = "noncircular"', ["stability.methods", "circle"]),
        ('["bishop"]', '["bishop"]\nstrength = "residual"', ["stability.strength"]),
        ("format = 1", "format = 2", ["line 1: format", "upgrade"]),
        ("[[regions]]", "[regions]", ["regions", "double brackets"]),
        ("k = 1e-6", "k = 1e-4 cm/s", ["line 5", "in quotes"]),
        ("cohesion = 5", "cohesion = 5,5", ["line 7", "decimal point"]),
        ('"water"', "water", ["line 15", "in quotes"]),
        ('"water"', "“water”", ["line 15", "curly"]),
        ("level = 8", "level = 8\nlevel = 9", ["line 17", "already given"]),
        ('["bishop"]', '["bishop"', ["line 24", "syntax"]),
    ],
)
def test_a_fault_is_named_by_line_place_and_mend(dam_file, old, new, words):
    message = refusal(dam_file({old: new}))
    assert all(word in message for word in words), message


def test_all_faults_are_listed_at_once_and_none_twice(dam_file):
    file = dam_file(
        {"k = 1e-6": "k = -1", "level = 8": 'level = "high"', '["bishop"]': '["wedge"]'},
        add='[[stages]]\n[[stages]]\nset = { "boundaries.reservoir.level" = 2 }\n'
        '[[stages]]\nset = { "materials.fill.cohesion" = -2 }\n',
    )
    assert [fault.split(": ")[:2] for fault in refusal(file).splitlines()] == [
        ["dam.toml, line 5", "materials.fill.k"],
        ["dam.toml, line 16", "boundaries.reservoir.level"],
        ["dam.toml, line 23", "stability.interslice_angle"],
        ["dam.toml, line 29", "stages.2.set.materials.fill.cohesion"],
    ]


def test_faults_are_found_past_a_line_with_a_syntax_error(dam_file):
    faults = {
        "1e-6": "1e-6 m/s",
        "cohesion": "cohesin",
        '"water"': "water",
        "= 8": "= 8\nlevel = 9",
    }
    found = refusal(dam_file(faults, add='units = "US"\n')).splitlines()
    assert [fault.split(": ")[0] for fault in found] == [
        f"dam.toml, line {line}" for line in (5, 7, 15, 17, 26)
    ]
    assert "top of the file" in found[-1]


def test_an_unclosed_bracket_is_one_fault(dam_file):
    assert (
        len(refusal(dam_file({"[25, 10]]\n\n[boundaries.r": "\n[boundaries.r"})).splitlines()) == 1
    )


def test_a_changed_value_is_not_blamed_on_the_file(dam_file):
    assert refusal(dam_file(), {"materials.fill.k": -1}).startswith("materials.fill.k: ")


def test_what_is_not_a_case_file_is_refused(tmp_path):
    assert "no file" in refusal(tmp_path / "absent.toml")
    assert "no file" in refusal(tmp_path)
    (tmp_path / "a.toml").write_bytes(b"PK\x03\x04\x00\x00\x81\x8d" * 40)
    assert "not a text file" in refusal(tmp_path / "a.toml")
    (tmp_path / "a.toml").write_bytes(b"")
    assert "no soil" in refusal(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("add", "variable"),
    [
        ("entry = " + "[" * 5000 + "]" * 5000, "NESTING"),
        ("a" + ".a" * 5000 + " = 1", "NESTING"),
        ("polyline = [" + "[0, 0]," * 100_100 + "]", "POINTS"),
        ("slices = 1_000_000", "SLICES"),
        ("[[stages]]\n" * 1001, "STAGES"),
        ("[mesh]\nmax_nodes = 1e9", "NODES"),
    ],
    ids=lambda value: value[:8],
)
def test_limits_say_how_to_raise_them(dam_file, add, variable):
    assert f"SEEPFLOW_MAX_{variable}" in refusal(dam_file(add=add))


def test_limits_are_adjustable(dam_file, monkeypatch):
    monkeypatch.setenv("SEEPFLOW_MAX_SLICES", "20000")
    assert load(dam_file(add="slices = 15000")).stability.slices == 15_000
    monkeypatch.setenv("SEEPFLOW_MAX_FILE_BYTES", "100")
    assert "SEEPFLOW_MAX_FILE_BYTES" in refusal(dam_file())
