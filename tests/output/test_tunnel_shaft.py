import runpy
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "cases" / "tunnel_shaft.py"


def test_the_plane_model_meets_the_paper_and_the_round_one_does_not(tmp_path, capsys):
    values = runpy.run_path(str(SCRIPT))["main"](tmp_path, depths=(24, 49))
    assert values["plane"][:, :3] == pytest.approx(values["paper"][:, :3], rel=0.06)
    assert values["plane"][1, 3] == pytest.approx(35 / 170, rel=0.03)  # the paper's equation 7
    assert values["axisymmetric"][0, 2] > 10 * values["paper"][0, 2]
    assert "plane: uplift first fails at stage 2, 49 m deep" in capsys.readouterr().out
    assert (tmp_path / "tunnel-shaft.png").is_file()
