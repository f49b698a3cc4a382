"""The worked examples in cases/studies."""

import json
import runpy

from pytest import approx


def test_the_four_design_questions(examples, tmp_path, capsys):
    runpy.run_path(str(examples / "design_questions.py"))["main"](tmp_path, samples=30, jobs=1)
    assert "A heave factor of 1.5 needs 3.4 m of embedment." in capsys.readouterr().out
    found = {}
    for file in tmp_path.glob("*/*.json"):
        found[file.stem] = json.loads(file.read_text(encoding="utf-8"))
        assert file.with_suffix(".csv").stat().st_size and file.with_suffix(".png").stat().st_size

    heave = [run["summary"]["stages"][1]["checks"]["heave"] for run in found["sweep"]["runs"]]
    assert [check["factor_of_safety"] > 1.5 for check in heave] == [False, False, True, True]

    slide = found["back-analyse"]
    assert slide["cohesion"] == approx(100, abs=5)
    assert slide["friction_angle"] == approx(18.8, abs=0.3)
    assert slide["searched_factor"] == approx(1, abs=0.002)
    assert slide["cohesion_range"][0] < 80 and slide["cohesion_range"][1] > 120
    assert all(pair["searched"] > pair["observed"] - 0.02 for pair in slide["lines"])

    factor = found["reliability"]["results"]["stages.0.stability.spencer.factor_of_safety"]
    assert (factor["mean"], factor["std"]) == approx((1.37, 0.2), abs=0.04)
    assert next(iter(factor["importance"])) == "materials.clay.cohesion"


def test_the_levee_with_random_fields(command, examples):
    case = examples / "levee-fields.toml"
    status, output, _ = command("reliability", case, "--samples", 4, "--jobs", 1, "--json")
    found = json.loads(output)
    assert (status, found["solved"]) == (0, 4)
    for path in ("stability.bishop.factor_of_safety", "seepage.flows.river"):
        result = found["results"][f"stages.0.{path}"]
        assert 0 < result["std"] < result["mean"]
    assert list(result["importance"]) == ["materials.foundation.k"]
