"""Points and series in CSV files as spreadsheets save them."""

import pytest

from seepflow import Case, InputError

POINTS = ((0, 10.5), (12.25, 10.5), (1500, -2))


def ground(folder, text, encoding="utf-8"):
    (folder / "ground.csv").write_bytes(text.encode(encoding))
    return Case.from_dict({"ground": "ground.csv"}, folder).ground


@pytest.mark.parametrize(
    "text",
    [
        "0,10.5\n12.25,10.5\n1500,-2",
        "x,y\r\n0,10.5\r\n12.25,10.5\r\n1500,-2\r\n",
        "Y,X\n10.5,0\n10.5,12.25\n-2,1500\n",
        "id,y,x,note\n1,10.5,0,crest\n2,10.5,12.25,\n3,-2,1500,toe\n",
        ",x,y\n0,0,10.5\n1,12.25,10.5\n2,1500,-2\n",
        "Survey, March 2024\n\nx,y\n0,10.5\n,\n12.25,10.5\n\n1500,-2\n,\n,\n",
        "Section 3\n0,10.5\n12.25,10.5\n1500,-2\nEnd of survey\n",
        "Profile at km 12.5\n0 10.5\n12.25 10.5\n1500 -2\n",
        "id,x,y\n1,0,10.5\n2,12.25,10.5\n3,1500,-2\nTotal,1512.25,19\n",
        "Cota;Distancia\n10,5;0\n10,5;12,25\n-2;1500\n",
        "Section 3;\nx;y\n0;10,5\n12,25;10,5\n1.500,0;-2\n",
        "sep=;\n0;10,5\n12,25;10,5\n1500;−2\n",
        "x\ty\n0\t10,5\n12,25\t10,5\n1500\t-2\n",
        '"x","y"\n"0","10.5"\n"12.25","10.5"\n"1,500.00","-2"\n',
        '"0","10,5"\n"12,25","10,5"\n"1500","-2"\n',
        "  0    10.5\n 12.25 10.5\n1.5E+03  -2\n",
        "point,chainage,elevation\n1,0,10.5\n2,12.25,10.5\n3,1500,-2\n",
        "abscisa,cota\n0,10.5\n12.25,10.5\n1500,-2\n",
        "x (m),y [cm]\n0,1050\n12.25,1050\n1500,-200\n",
        "x,y\nm,mm\n0,10500\n12.25,10500\n1500,-2000\n",
        "A,0,10.5,\nB,12.25,10.5,\nC,1500,-2,\n",
        "1500,-2\n12.25,10.5\n12.25,10.5\n0,10.5\n",
    ],
)
def test_layouts_give_the_same_points(tmp_path, text):
    assert ground(tmp_path, text) == POINTS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert ground(tmp_path, "Sección\nx;y\n0;10,5\n12,25;10,5\n1500;-2", encoding) == POINTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,0,10\n2,5,10\n3,9,8\n", "not clear which"),
        ("x,y\n0,10,5\n12,25,10,5\n", "line 2: the row has more numbers"),
        ("x,y\n0,10\n5,\n9,8\n", "line 3: a value is missing"),
        ("0,1O\n5,10\n9,8\n", "line 1: '1O' is not a number"),
        ("x,y\n#N/A,#N/A\n5,10\n9,8\n", "line 2"),
        ("0,10\n5,#REF!\n9,8\n", "line 2: '#REF!' is not a number"),
        ("0,10\n#REF!,9\n9,8\n", "line 2: '#REF!' is not a number"),
        ("0,10\n5,10\nnan,nan\n", "line 3"),
        ("0\t10\n1,250\t12\n", "decimal or a thousands mark"),
        ("0;10,5\n5;10.5\n", "line 2"),
        ("x,y,y\n0,1,2\n3,4,5\n", "two columns are headed y"),
        ("x,y\n", "no row holds two numbers"),
        ("x (s),y\n0,1\n2,3\n", "wrong dimension"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"^ground: .*{cause}"):
        ground(tmp_path, text)


def test_a_series_is_read_when_the_case_is(tmp_path):
    (tmp_path / "gauge.csv").write_text("Level (m);Time (days)\n8;0\n2,5;0,5\n", encoding="utf-8")
    stage = {"duration": 1e5, "set": {"boundaries.river.level": "gauge.csv"}}
    case = Case.from_dict({"stages": [{}, stage]}, tmp_path)
    assert case.stages[1].set == {
        "boundaries.river.level": (("0.0 days", "8.0 m"), ("0.5 days", "2.5 m"))
    }


@pytest.mark.parametrize("text", ["x,depth\n0,1\n2,3\n", "x,y,z\n0,0,1\n2,0,3\n"])
def test_a_column_that_may_not_be_the_elevation_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"line 1: .*elevations, headed y"):
        ground(tmp_path, text)
