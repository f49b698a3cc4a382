"""Run every example in the README and docs/, page by page, as a reader would.

Each page gets a scratch folder with copies of cases/ and meshes/. In the order they appear:

- a `toml` block whose first line is `# name.toml` is saved under that name and must be a valid
  case; any other must parse;
- a block under a line `<!-- file: name -->` is saved under that name;
- `python` blocks run in one namespace;
- in a `sh` block, each `seepflow` line must exit 0, or as its `# exit N` says, and each script
  named after `python` must exist (those have their own tests);
- a block under a line `<!-- prints -->` must give, in order and within 2%, numbers that the block
  before it printed (percentages aside, which are estimates of error);
- a block under a line `<!-- not run: why -->`, and any other kind of block, is only read.
"""

import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import matplotlib
import pytest

import seepflow
from seepflow.analysis import prepare
from seepflow.cli import main
from seepflow.model.schema import json_schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- ([^\n]*?) -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]\d+)?(?![\d.%])")


def assert_printed(shown, printed):
    numbers = iter(map(float, NUMBER.findall(printed)))
    for text in NUMBER.findall(shown):
        assert any(n == pytest.approx(float(text), rel=0.02) for n in numbers), (text, printed)
    assert shown.count("FAILS") == printed.count("FAILS")


def run_command(line, monkeypatch):
    words = shlex.split(line, comments=True)
    if words[:1] == ["python"] and words[1].endswith(".py"):
        assert (ROOT / words[1]).is_file(), line
    if words[:1] != ["seepflow"]:
        return
    monkeypatch.setattr(sys, "argv", words[: words.index(">")] if ">" in words else words)
    try:
        status = main() or 0
    except SystemExit as stop:
        status = stop.code or 0
    expected = re.search(r"# exit (\d)", line)
    assert status == (int(expected[1]) if expected else 0), line


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("Agg")
    from matplotlib import pyplot

    for folder in ("cases", "meshes"):
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*-results")
        )
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__docs__"}
    for note, language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if note.startswith("not run:"):
            continue
        printed = capsys.readouterr().out
        if note == "prints":
            assert_printed(code, printed)
        elif note.startswith("file:"):
            Path(note.removeprefix("file:").strip()).write_text(code, encoding="utf-8")
        elif language == "toml":
            assert tomllib.loads(code)
            if named := re.match(r"# (\S+\.toml)\s*\n", code):
                Path(named[1]).write_text(code, encoding="utf-8")
                assert prepare(seepflow.load(named[1]))
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language in ("sh", "bash", "shell"):
            for line in code.replace("\\\n", " ").splitlines():
                run_command(line, monkeypatch)
    pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    links = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_table_of_keys_is_the_schemas():
    keys = runpy.run_path(str(ROOT / "docs" / "keys.py"))
    assert keys["PAGE"].read_text(encoding="utf-8") == keys["page"](), "run python docs/keys.py"


def test_every_key_is_explained():
    schema = json_schema()
    prose = " ".join(page.read_text(encoding="utf-8") for page in PAGES if page.stem != "keys")
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert [key for key in keys if not re.search(rf"[`\[{{ .\n]{key}[`\], .]", prose)] == []
