"""Open the report in headless Chromium, and assert on what it lays out and prints."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

import seepflow
from seepflow.notices import warning
from seepflow.output.report import page as report
from seepflow.output.tables.inputs import case_hash
from seepflow.output.tables.overview import verdict_table

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
BROWSER = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)

# The report may run no script, so a page beside it frames it at the printed width and looks inside.
VIEWER = """<!DOCTYPE html><meta charset="utf-8"><pre></pre>
<iframe src="report.html" style="width: 688px; height: 900px" onload="
  const page = this.contentDocument, all = (what) => [...page.querySelectorAll(what)];
  document.querySelector('pre').textContent = JSON.stringify({
    title: page.title,
    sections: all('section').sort((a, b) => a.offsetTop - b.offsetTop)
      .map((section) => [section.id, section.innerText]),
    images: all('img').map((image) => [image.alt, image.naturalWidth, image.clientWidth]),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    tags: [...new Set(all('*').map((element) => element.localName))],
    broken: all('a').map((a) => a.hash).filter((hash) => !page.getElementById(hash.slice(1))),
  })"></iframe>"""


def browse(folder, *arguments):
    if BROWSER is None:
        pytest.skip("no Chromium on PATH; set CHROMIUM to a Chromium, Chrome or Edge program")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--allow-file-access-from-files"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *flags, f"--user-data-dir={folder / 'profile'}", *arguments]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


def shown(results, folder):
    """Return what the browser shows of the report, once that is copied away from its folder."""
    shutil.copy(results / "report.html", folder)
    (folder / "viewer.html").write_text(VIEWER, encoding="utf-8")
    dom = browse(folder, "--dump-dom", (folder / "viewer.html").as_uri())
    page = json.loads(html.unescape(re.search(r"<pre>(.*?)</pre>", dom, re.DOTALL)[1]))
    assert page["overflow"] == 0 and page["broken"] == []
    assert page["images"] and all(
        alt and size > 0 and width > 0 for alt, size, width in page["images"]
    )
    return page | {"sections": dict(page["sections"])}


def test_a_shaft_report_leads_with_its_verdict_and_shows_its_working(shaft, shaft_folder, tmp_path):
    page = shown(shaft_folder, tmp_path)
    text = page["sections"]
    order = "verdicts governing inputs model stages checks searches accuracy assumptions record"
    assert list(text) == order.split()
    uplift = shaft.stages[-1].checks["uplift"]
    factor = f"{uplift.factor_of_safety:.3f}"
    assert re.search(r"Fails: .*uplift", text["verdicts"])
    assert f"uplift\tuplift\t{factor}\t1.1\tFAILS\t8 m" in text["verdicts"]
    assert f"uplift\t8 m\t{factor}" in text["governing"]
    assert "k [m/s]" in text["inputs"] and "unit weight [kN/m³]" in text["inputs"]
    assert all(f"Stage {i}: {s.name}" in text["stages"] for i, s in enumerate(shaft.stages))
    assert all(word in text["checks"] for word in (*uplift.formula.split(), f"F = {factor}", "kPa"))
    assert f"{shaft.stages[-1].seepage.nodes:,}" in text["accuracy"]
    assert "full circle" in text["assumptions"]
    assert seepflow.__version__ in text["record"] and case_hash(shaft.case) in text["record"]


def test_a_dam_report_gives_the_factor_from_its_printed_slices(dam, dam_folder, tmp_path):
    page = shown(dam_folder, tmp_path)
    sums = re.findall(r"Σ driving = (\S+) / (\S+) = (\S+)", page["sections"]["slices"])
    for slope, (resisting, driving, factor) in zip(
        dam.stages[0].stability.values(), sums, strict=True
    ):
        assert float(resisting) / float(driving) == pytest.approx(slope.factor_of_safety, rel=2e-3)
        assert factor == f"{slope.factor_of_safety:.2f}"
    captions = " ".join(alt for alt, _, _ in page["images"])
    assert all(kind in captions for kind in ("Flow net", "Mesh", "Saturation", "Spencer: F ="))


def test_a_transient_stage_shows_its_worst_time_and_names_stay_text(
    falling, falling_folder, tmp_path
):
    page, name = shown(falling_folder, tmp_path), falling.case.title
    assert page["title"] == name
    assert name in page["sections"]["inputs"] and f"Stage 1: {name}" in page["sections"]["stages"]
    worst = f"at {falling.stages[1].least['spencer'].time:.4g} days"
    captions = [alt for alt, _, _ in page["images"]]
    assert any(alt.startswith("Spencer: F") and alt.endswith(worst) for alt in captions)
    assert {"Level against time", "Factor of safety against time"} <= set(captions)
    assert not {"b", "script", "link"} & set(page["tags"])


def test_each_required_factor_has_its_own_verdict(falling):
    high, lowered = falling.stages
    rows = [row[2:4] for row in verdict_table(falling).text_rows()]
    assert rows == [
        [f"{high.stability['spencer'].factor_of_safety:.2f}", "2.1"],
        [f"{lowered.least['spencer'].factor_of_safety:.2f}", "1.05"],
    ]


def test_it_prints_on_a4(shaft_folder, tmp_path):
    pdf = tmp_path / "report.pdf"
    browse(tmp_path, f"--print-to-pdf={pdf}", (shaft_folder / "report.html").as_uri())
    pages = re.findall(rb"/MediaBox \[0 0 (\S+) (\S+)\]", pdf.read_bytes())
    assert 4 <= len(pages) <= 16
    assert {(round(float(w)), round(float(h))) for w, h in pages} == {(595, 842)}


def test_warnings_come_first_and_surplus_pictures_are_linked(dam, monkeypatch):
    result = replace(dam, notices=(warning("trial", "mesh", "a <doubt>."),))
    picture = report.Picture("model", "The model", b"12345", 1)
    late = report.Picture("late", "One too many", b"12345", 1)
    monkeypatch.setattr(report, "_PICTURE_BYTES", 8)
    text = report.render(result, report.Pictures([picture], [], [[late]], [None, None], [], []))
    assert text.index("mesh: a &lt;doubt&gt;.") < text.index('<section id="governing">')
    assert text.count("<img") == 1 and 'href="figures/late.png"' in text


def test_the_hash_follows_values_and_nothing_else(dam):
    same = dam.case.with_values({"materials.fill.k": "1e-4 cm/s", "stability.seismic": 0})
    assert case_hash(same) == case_hash(dam.case)
    assert case_hash(dam.case.with_values({"materials.fill.cohesion": 9})) != case_hash(dam.case)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_slope_with_no_strength_is_reported_without_dividing_by_it(dam):
    nothing = {"unit_weight": 9, "cohesion": 0, "friction_angle": 30, "ru": 1}
    materials = {"fill": nothing, "core": nothing}
    result = seepflow.run(
        dam.case.with_values({"materials": materials, "boundaries": {}, "probes": {}})
    )
    picture = report.Picture("model", "The model", b"1", 1)
    text = report.render(result, report.Pictures([picture], [], [[picture]], [picture] * 2, [], []))
    assert "Fails: Bishop, Spencer." in text and "no strength to mobilise, so F = 0" in text
