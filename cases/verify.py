"""Run the reference cases in cases/verification/ and compare them with their expected values.

python cases/verify.py [NAME...]    print each case's verdict; exit 1 if any value is missed
python cases/verify.py --write      also write docs/verification.md
"""

import argparse
import json
import math
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import seepflow

FOLDER = Path(__file__).parent / "verification"
PAGE = Path(__file__).parent.parent / "docs" / "verification.md"
CASES = sorted(file for file in FOLDER.rglob("*.toml") if not file.stem.endswith(".expected"))

INTRODUCTION = """\
# Verification

`python cases/verify.py --write` (or `make verification`) writes this page from the cases in
`cases/verification/`, run on default settings. `make test` runs the same cases. Each
`NAME.expected.toml` there gives its source, and says in its comments how the values were obtained.

The basis of a value is *exact* (a closed form), *published* (the source's figure) or *computed* (a
second program, or a converged mesh). A result is a path into `results.json`, without `stages.`, and
is in the case's own units. Where a range is expected, the difference is from its middle, or from
its one limit.

Published values were read second-hand, where each source says, except those of Isenhower, of
López-Acosta, Auvinet and Pérez, of Morgenstern (1963) and of Skempton. The name on a closed form is
an attribution: the formula was evaluated, and the book was not opened.
"""


@dataclass(frozen=True)
class Comparison:
    """An `[[expect]]` table, and what seepflow gave: a value, or text saying why it gave none."""

    expect: dict[str, Any]
    computed: Any

    @property
    def bounds(self) -> tuple[float, float]:
        expect = self.expect
        if "value" not in expect:
            return expect.get("min", -math.inf), expect.get("max", math.inf)
        slack = max(expect.get("abs", 0), expect.get("rel", 0) * abs(expect["value"]))
        return expect["value"] - slack, expect["value"] + slack

    @property
    def met(self) -> bool:
        if isinstance(self.expect.get("value"), bool):
            return self.computed is self.expect["value"]
        low, high = self.bounds
        return isinstance(self.computed, int | float) and low <= self.computed <= high

    def cells(self) -> list[str]:
        """Return the result's path, basis, expected, computed, difference and what is allowed."""
        value, (low, high) = self.expect.get("value"), self.bounds
        expected, difference, allowed = figure(value), "", ""
        if value is None:
            limits = [f"≥ {low:.5g}"] * math.isfinite(low) + [f"≤ {high:.5g}"] * math.isfinite(high)
            expected = ", ".join(limits)
            if isinstance(self.computed, int | float):
                ends = [end for end in (low, high) if math.isfinite(end)]
                difference = f"{self.computed - sum(ends) / len(ends):+.2g}"
                allowed = f"{(high - low) / 2:.3g}" if len(ends) == 2 else ""
        elif not isinstance(value, bool) and isinstance(self.computed, int | float):
            if self.expect.get("rel", 0) * abs(value) > self.expect.get("abs", 0):
                difference = f"{(self.computed - value) / value:+.2%}"
                allowed = f"{100 * self.expect['rel']:g}%"
            else:
                difference, allowed = f"{self.computed - value:+.2g}", f"{high - value:.3g}"
        path = self.expect["path"].removeprefix("stages.")
        computed = figure(self.computed) + ("" if self.met else " **missed**")
        return [f"`{path}`", self.expect.get("basis", ""), expected, computed, difference, allowed]


def figure(value: Any) -> str:
    return f"{value:.5g}" if isinstance(value, float) else json.dumps(value).strip('"')


def expected_of(case: Path) -> dict[str, Any]:
    return tomllib.loads(case.with_suffix(".expected.toml").read_text(encoding="utf-8"))


def compare(case: Path) -> dict[str, list[Comparison]]:
    """Run a case once for each distinct `set`, and return the comparisons under each."""
    runs: dict[str, list[dict[str, Any]]] = {}
    for expect in expected_of(case)["expect"]:
        changes = [f"`{path} = {json.dumps(to)}`" for path, to in expect.get("set", {}).items()]
        runs.setdefault(", ".join(changes), []).append(expect)
    found = {}
    for changes, expects in runs.items():
        try:
            summary = seepflow.run(seepflow.load(case, expects[0].get("set"))).summary()
        except (seepflow.InputError, seepflow.SolverError) as error:
            found[changes] = [Comparison(expect, f"no result: {error}") for expect in expects]
        else:
            found[changes] = [Comparison(each, value_at(summary, each["path"])) for each in expects]
    return found


def value_at(summary: Any, path: str) -> Any:
    try:
        for step in path.split("."):
            summary = summary[int(step) if isinstance(summary, list) else step]
    except (KeyError, IndexError, TypeError):
        return "absent"
    return summary


def misses(runs: dict[str, list[Comparison]]) -> list[str]:
    return [
        " ".join([*comparison.cells(), changes])
        for changes, comparisons in runs.items()
        for comparison in comparisons
        if not comparison.met
    ]


def page(results: dict[Path, dict[str, list[Comparison]]]) -> str:
    lines = [INTRODUCTION, "| Set | Cases | Values | Values missed |", "|---|--:|--:|--:|"]
    groups: dict[str, list[Path]] = {}
    for case in results:
        groups.setdefault(case.parent.name, []).append(case)
    for group, cases in groups.items():
        met = [each.met for case in cases for run in results[case].values() for each in run]
        lines.append(f"| [{group}](#{group}) | {len(cases)} | {len(met)} | {met.count(False)} |")
    for group, cases in groups.items():
        lines += ["", f"## {group.capitalize()}"]
        for case in cases:
            link = f"[{case.stem}](../cases/verification/{group}/{case.name})"
            lines += ["", f"### {seepflow.load(case).title}", ""]
            lines += [f"{link}. Source: {expected_of(case)['source']}.", ""]
            lines += ["| Result | Basis | Expected | Computed | Difference | Allowed |"]
            lines += ["|---|---|--:|--:|--:|--:|"]
            for changes, comparisons in sorted(results[case].items(), key=lambda run: bool(run[0])):
                lines += [f"| *with* {changes} | | | | | |"] if changes else []
                lines += [f"| {' | '.join(each.cells())} |" for each in comparisons]
    return "\n".join(lines) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description="Run the reference cases.")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("names", nargs="*", default=[], help="cases or sets; by default, all")
    choice.add_argument("--write", action="store_true", help="write docs/verification.md")
    options = parser.parse_args()
    results = {}
    for case in CASES:
        if not options.names or {case.stem, case.parent.name} & set(options.names):
            results[case] = compare(case)
            missed = misses(results[case])
            print(f"{'MISSED' if missed else 'ok':6} {case.stem}", *missed, sep="\n    ")
    if not results:
        parser.error(f"no case or set in {FOLDER} has that name")
    if options.write:
        PAGE.write_text(page(results), encoding="utf-8")
    return int(any(map(misses, results.values())))


if __name__ == "__main__":
    sys.exit(main())
