"""The editor in a real browser."""

import tomllib
from importlib.resources import files

import pytest
from playwright.sync_api import expect

import seepflow

pytestmark = pytest.mark.slow

SLOPE = """\
title = "A cutting"   # as surveyed
ground = [[0, 10], [20, 10], ["4000 cm", 0], [60, 0]]
layers = [{ material = "clay", bottom = -10 }]

[materials.clay]
unit_weight = 19
cohesion = "10 kPa"   # lower bound
friction_angle = 25

[stability]
required = 1.3
"""


def test_a_levee_is_drawn_dragged_broken_mended_and_saved(serve, visit):
    server = serve()
    page = visit(server)
    page.press("An empty section, in metres")
    page.draw("Ground", (0, 0), (30, 0), (45, 5), (50, 5), (65, 0), (100, 0), double=True)
    dry = page.factor("Spencer")
    page.draw("Layer", (20, -3), double=True)
    page.draw("Water", (39, 3))
    page.draw("Seepage face", (50, 5), (100, 0))
    page.draw("Exit gradient", (65, 0), (80, 0))
    low = page.factor("exit")
    assert page.factor("Spencer") < dry
    assert page.verdict != "Passes"  # the soils are still the typical ones
    assert not list(server.folder.iterdir())

    drawn = page.text
    page.drag((19.5, 3), (19.5, 4.5), up=6)
    assert page.factor("exit") == pytest.approx(low * 3 / 4.5, rel=0.03)
    page.press("Undo")
    expect(page.locator("#text")).to_have_value(drawn)
    page.drag((65, 0), (70, 0))
    assert page.factor("exit") > 0
    moved = tomllib.loads(page.text)
    assert moved["ground"][4] == moved["checks"]["exit"]["along"][0] == [70, 0]

    page.press("clay")
    page.enter("materials.clay.friction_angle", "95")
    assert page.verdict == "1 to mend"
    field = page.locator('[data-key="materials.clay.friction_angle"]')
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#findings table")).to_have_class("stale")
    page.enter("materials.clay.friction_angle", "27")
    page.press("Remove")
    shown = page.verdict, page.factor("Spencer"), page.factor("exit")

    page.keyboard.press("Control+s")
    page.get_by_label("Save as").fill("levee")
    page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_have_text("saved")
    result = seepflow.run(seepflow.load(server.folder / "levee.toml"))
    (stage,) = result.stages
    assert shown[0].lower() == result.verdict
    assert shown[1] == pytest.approx(stage.stability["spencer"].factor_of_safety, abs=0.01)
    assert shown[2] == pytest.approx(stage.checks["exit"].factor_of_safety, abs=0.01)


def test_the_keys_alone_draw_and_move_and_the_text_stays_as_typed(serve, visit):
    server = serve(SLOPE)
    page = visit(server)
    bare = page.factor("Spencer")
    page.locator("#drawing").focus()
    page.keyboard.press("o")
    page.keyboard.type("12, 10\n19 10\n")
    expect(page.locator('[data-key="loads.load.pressure"]')).to_be_visible()
    assert page.factor("Spencer") < bare
    page.press("Ground")
    page.keyboard.press("Escape")
    page.locator('#overlay [data-key="ground.2"]').focus()
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("saved")
    saved = (server.folder / "case.toml").read_text(encoding="utf-8")
    load = "[loads.load]\npressure = 10\nalong = [[12, 10], [19, 10]]\n\n[stability]"
    assert saved == SLOPE.replace("4000 cm", "4500 cm").replace("[stability]", load)

    page.locator("#text").fill(saved.replace("A cutting", "<img src=x onerror=alert(1)>") + "[")
    assert page.verdict == "1 to mend"
    page.locator("#text").fill(
        saved.replace("clay", "<b>clay</b>").replace("s.<b>clay</b>", 's."<b>clay</b>"')
    )
    expect(page.locator("#parts")).to_contain_text("<b>clay</b>")
    with page.context.expect_page() as opened:
        page.press("Report")
    expect(opened.value.locator("body")).to_contain_text("<b>clay</b>", timeout=120_000)


def test_work_survives_a_killed_server_and_a_change_on_disk_is_noticed(serve, visit):
    server = serve(SLOPE)
    page, mine = visit(server), SLOPE.replace("= 25", "= 28")
    expect(page.locator("#text")).to_have_value(SLOPE)
    with page.expect_response("**/api/remember"):
        page.locator("#text").fill(mine)
    server.kill()
    page.close()
    page = visit(server := serve())
    expect(page.locator("#banner")).to_contain_text("recovered")
    assert page.text == mine
    (server.folder / "case.toml").write_text(theirs := SLOPE + "# checked\n", encoding="utf-8")
    expect(page.locator("#banner")).to_contain_text("has changed on disk")
    page.press("Keep mine")
    page.press("Save")
    expect(page.locator("#banner")).to_contain_text("Not saved")
    assert (server.folder / "case.toml").read_text(encoding="utf-8") == theirs


def test_a_doubt_is_accepted_with_its_reason_and_a_files_points_stay(serve, visit, tmp_path):
    (tmp_path / "cases" / "survey.csv").write_text("x,y\n0,10\n20,10\n45,0\n60,0\n")
    text = SLOPE.replace('[[0, 10], [20, 10], ["4000 cm", 0], [60, 0]]', '"survey.csv"')
    page = visit(serve(text + '[doubts]\nold-survey = "The survey is from 1990."\n'))
    assert page.verdict == "Incomplete"
    page.drag((20, 10), (25, 12))
    page.press("Accept…")
    page.keyboard.type("Walked over in May\n")
    expect(page.locator("#notices")).to_contain_text("Accepted: Walked over in May")
    assert page.verdict == "Passes"
    assert tomllib.loads(page.text)["ground"] == "survey.csv"
    assert list(tomllib.loads(page.text)["accept"]) == ["old-survey:doubts.old-survey"]


def test_a_level_is_dragged_in_the_stage_that_sets_it_and_a_slow_solve_stops(serve, visit):
    dam = (files("seepflow") / "examples" / "zoned-dam.toml").read_text(encoding="utf-8")
    page = visit(serve(dam))
    page.get_by_role("button", name="drawn down").click()
    before = page.factor("Spencer")
    page.drag((-21.75, 6), (-21.75, 12), up=6)
    assert page.factor("Spencer") > before
    tables = tomllib.loads(page.text)
    assert tables["boundaries"]["reservoir"]["level"] == 18
    assert tables["stages"][1]["set"]["boundaries.reservoir.level"] == pytest.approx(12, abs=1)
    page.locator("#text").fill(page.text.replace("[stability]", "[stability]\neffort = 5000"))
    expect(page.locator("#verdict")).to_have_text("Provisional", timeout=60_000)
    page.press("Stop")
    expect(page.locator("#verdict")).to_have_text("Stopped")
    page.press("Undo")
    assert page.factor("Spencer") > before
