"""Run the reference cases in cases/verification/ and compare them with their expected values.

python cases/verify.py [NAME...]    print each case's verdict; exit 1 if any value is missed
python cases/verify.py --write      also write docs/verification.md and verification.csv

An `[[expect]]` can name notices, each as "CODE" or "CODE:PATH" with the notice's whole path.
`raises = [...]` is met if the run gives one of them, and `never = [...]` if it gives none.
"""

import argparse
import csv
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
VALUES = PAGE.with_suffix(".csv")
ABSENT = "absent"

INTRODUCTION = """\
# Verification

`python cases/verify.py --write` (or `make verification`) writes this page from the cases in
`cases/verification/`, run on default settings. `make test` runs the same cases. Each
`NAME.expected.toml` there gives its source, and says in its comments how the values were obtained.

The basis of a value is *exact* (a closed form), *published* (the source's figure) or *computed* (a
second program, or a converged mesh). Each row gives the case's value that uses most of what is
allowed; where a range is expected, the difference is from its middle. Some cases expect a verdict,
a warning or a refusal instead. [verification.csv](verification.csv) has every single value.

Published values were read second-hand, where each source says, except those of Isenhower, of
López-Acosta, Auvinet and Pérez, of Morgenstern (1963) and of Skempton. The name on a closed form is
an attribution: the formula was evaluated, and the book was not opened.
"""


@dataclass(frozen=True)
class Comparison:
    """An `[[expect]]` table, and what seepflow gave: a value, its warnings, or why it gave none.

    For `raises` and `never`, `computed` lists the run's notices, each as "CODE:PATH".
    """

    expect: dict[str, Any]
    computed: Any
    refused: bool = False

    @property
    def bounds(self) -> tuple[float, float]:
        expect = self.expect
        if "value" not in expect:
            return expect.get("min", -math.inf), expect.get("max", math.inf)
        slack = max(expect.get("abs", 0), expect.get("rel", 0) * abs(expect["value"]))
        return expect["value"] - slack, expect["value"] + slack

    @property
    def on_codes(self) -> bool:
        return not self.refused and names_codes(self.expect)

    def raised(self, key: str) -> list[str]:
        """Return the run's notices that the list under `raises` or `never` names."""
        named = set(self.expect.get(key, ()))
        return [each for each in self.computed if named & {each, each.partition(":")[0]}]

    @property
    def met(self) -> bool:
        expect, got = self.expect, self.computed
        if self.on_codes:
            wanted = "raises" not in expect or bool(self.raised("raises"))
            return wanted and not self.raised("never")
        if self.refused or "path" not in expect:
            return any(
                clue in got for clue in expect.get("refuses" if self.refused else "warns", ())
            )
        if "not" in expect:
            return got not in (expect["not"], ABSENT)
        if isinstance(expect.get("value"), bool | str):
            return type(got) is type(expect["value"]) and got == expect["value"]
        low, high = self.bounds
        return isinstance(got, int | float) and low <= got <= high

    @property
    def difference(self) -> tuple[float, str, str] | None:
        """For a number: the share of its allowance used, the difference and the allowance."""
        value, got = self.expect.get("value"), self.computed
        if (
            isinstance(value, bool | str)
            or isinstance(got, bool)
            or not isinstance(got, int | float)
        ):
            return None
        low, high = self.bounds
        if not 0 < high - low < math.inf:
            return None
        off, allowed = got - (low + high) / 2, (high - low) / 2
        if value and self.expect.get("rel", 0) * abs(value) > self.expect.get("abs", 0):
            return abs(off) / allowed, f"{off / value:+.2%}", f"{100 * self.expect['rel']:g}%"
        return abs(off) / allowed, f"{off:+.2g}", f"{allowed:.3g}"

    def cells(self) -> list[str]:
        """Return the result's path, basis, expected, computed, difference and what is allowed."""
        expect, got = self.expect, figure(self.computed)
        words = {"value": "", "min": "≥ ", "max": "≤ ", "not": "not ", "warns": "warns of "}
        words |= {"raises": "raises ", "never": "never raises "}
        words |= {"refuses": "refuses "} if self.refused or len(expect.keys() & words) == 0 else {}
        expected = ", ".join(
            word + figure(expect[key]) for key, word in words.items() if key in expect
        )
        if self.on_codes:
            named = self.raised("raises") + self.raised("never")
            got = ", ".join(named if named or self.met else self.computed) or "not raised"
        elif self.met and (self.refused or "path" not in expect):
            got = "refused" if self.refused else "warned"
        difference, allowed = (self.difference or (0, "", ""))[1:]
        return [expect.get("path", ""), expect.get("basis", ""), expected, got, difference, allowed]


def names_codes(expect: dict[str, Any]) -> bool:
    """Say whether an `[[expect]]` is about notices. Refuse one that would be only partly tested."""
    keys = sorted(expect.keys() & {"raises", "never"})
    if keys and expect.keys() & {"path", "warns"}:
        raise ValueError(f"`{keys[0]}` needs an [[expect]] with no `path` or `warns`: {expect}")
    if not all(isinstance(expect[key], list) and expect[key] for key in keys):
        raise ValueError(f"`raises` and `never` each take a list of codes: {expect}")
    return bool(keys)


def figure(value: Any) -> str:
    if isinstance(value, list):
        return " or ".join(map(figure, value))
    return (
        f"{value:.5g}"
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False).strip('"')
    )


def expected_of(case: Path) -> dict[str, Any]:
    return tomllib.loads(case.with_suffix(".expected.toml").read_text(encoding="utf-8"))


def compare(case: Path) -> dict[str, list[Comparison]]:
    """Run a case once for each distinct `set`, and return the comparisons under each."""
    runs: dict[str, list[dict[str, Any]]] = {}
    for expect in expected_of(case)["expect"]:
        pairs = [f"{path} = {json.dumps(to)}" for path, to in expect.get("set", {}).items()]
        runs.setdefault(", ".join(pairs), []).append(expect)
    found = {}
    for changes, expects in runs.items():
        try:
            summary = seepflow.run(seepflow.load(case, expects[0].get("set"))).summary()
        except seepflow.InputError as error:
            found[changes] = [Comparison(expect, str(error), refused=True) for expect in expects]
        except seepflow.SolverError as error:
            found[changes] = [Comparison({"path": "", "value": "a result"}, f"none: {error}")]
        else:
            found[changes] = [Comparison(each, computed_for(each, summary)) for each in expects]
    return found


def computed_for(expect: dict[str, Any], summary: dict[str, Any]) -> Any:
    if names_codes(expect):
        return list(dict.fromkeys(f"{each['code']}:{each['path']}" for each in summary["notices"]))
    return value_at(summary, expect["path"]) if "path" in expect else " ".join(summary["warnings"])


def value_at(summary: Any, path: str) -> Any:
    try:
        for step in path.split("."):
            summary = summary[int(step) if isinstance(summary, list) else step]
    except (KeyError, IndexError, TypeError):
        return ABSENT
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
        lines += ["", f"## {group.capitalize()}", ""]
        lines += [
            "| Case | Source | Values | Worst difference | Allowed |",
            "|---|---|--:|--:|--:|",
        ]
        for case in cases:
            compared = [each for run in results[case].values() for each in run]
            worst = max(filter(None, (each.difference for each in compared)), default=(0, "", ""))
            missed = " **missed**" * any(not each.met for each in compared)
            link = f"[{case.stem}](../cases/verification/{group}/{case.name})"
            source = expected_of(case)["source"].replace("|", "\\|")
            lines += [f"| {link} | {source} | {len(compared)} | {worst[1]}{missed} | {worst[2]} |"]
    return "\n".join(lines) + "\n"


def write_values(results: dict[Path, dict[str, list[Comparison]]]) -> None:
    with VALUES.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(
            [
                "set",
                "case",
                "with",
                "result",
                "basis",
                "expected",
                "computed",
                "difference",
                "allowed",
                "met",
            ]
        )
        for case, runs in results.items():
            for changes, comparisons in runs.items():
                writer.writerows(
                    [case.parent.name, case.stem, changes, *each.cells(), each.met]
                    for each in comparisons
                )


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
        write_values(results)
    return int(any(map(misses, results.values())))


if __name__ == "__main__":
    sys.exit(main())
