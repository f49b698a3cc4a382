"""A doubt is accepted by its code, or by its code and a path."""

import pytest

import seepflow as sf
from seepflow.analysis.acceptance import with_acceptance
from seepflow.notices import doubt, warning

TWO_ODD_VALUES = sf.Case(
    ground=[(0, 10), (20, 10), (40, 0), (60, 0)],
    layers=[{"material": "fill", "bottom": 7}, {"material": "clay", "bottom": -10}],
    materials={
        "fill": {
            "unit_weight": 19,
            "unit_weight_saturated": 18.5,
            "cohesion": 5,
            "friction_angle": 32,
        },
        "clay": {"unit_weight": 19, "cohesion": 10, "friction_angle": 62},
    },
    stability={"methods": ["bishop"], "required": 1.5, "cross_check": False},
)


def run(accept):
    result = sf.run(TWO_ODD_VALUES.with_values({"accept": accept}))
    reasons = {n.path.split(".")[1]: n.accepted for n in result.notices if n.code == "odd-value"}
    return result, reasons, {notice.code: notice for notice in result.notices}


@pytest.mark.parametrize(
    ("key", "accepted"),
    [
        ("odd-value", True),
        ("odd-value:materials", True),
        ("odd-value: materials.fill", True),
        ('odd-value:materials."fill"', True),
        ("odd-value:materials.fill.k", True),
        ("odd-value:materials.fil", False),
        ("odd-value:materials.fill.k_angle", False),
        ("odd-record:materials.fill", False),
    ],
)
def test_a_path_covers_itself_and_what_lies_under_it(key, accepted):
    notice = with_acceptance(doubt("odd-value", "materials.fill.k", ""), {key: "why"})
    assert notice.stands is not accepted


def test_only_doubts_are_accepted():
    assert with_acceptance(warning("odd-value", "a", ""), {"odd-value": "why"}).accepted is None


def test_one_path_leaves_the_other_doubt_standing():
    result, reasons, codes = run({"odd-value:materials.fill": "measured"})
    assert (result.verdict, reasons) == ("incomplete", {"fill": "measured", "clay": None})
    assert "accepts-several" not in codes


def test_a_bare_code_accepts_all_and_lists_them():
    result, reasons, codes = run({"odd-value": "measured"})
    assert (result.verdict, set(reasons.values())) == ("passes", {"measured"})
    assert codes["accepts-several"].severity == "warning"
    assert "materials.clay.friction_angle" in codes["accepts-several"].text
    assert "materials.fill.unit_weight_saturated" in codes["accepts-several"].text


def test_the_longest_path_gives_the_reason():
    _, reasons, codes = run({"odd-value": "general", "odd-value:materials.fill": "measured"})
    assert reasons == {"fill": "measured", "clay": "general"}
    assert "accepts-several" not in codes


def test_a_misspelt_path_is_pointed_out():
    result, _, codes = run({"odd-value:materials.clay.friction": "rockfill"})
    assert result.verdict == "incomplete"
    assert "'odd-value:materials.clay.friction_angle'" in codes["nothing-to-accept"].text


def test_a_retired_code_accepts_only_the_doubt_that_replaces_it():
    accept = {"weaker-than-circles": "no seam was found"}
    search, crack = (
        with_acceptance(doubt("weaker-mechanism", f"stability.{key}", ""), accept)
        for key in ("search", "tension_crack")
    )
    assert (search.stands, crack.stands) == (False, True)
    assert "retired" in run({"pile-too-short": "socketed"})[2]["nothing-to-accept"].text
