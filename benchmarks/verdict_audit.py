"""Are the verdicts earned? Random ordinary designs, each beside independent answers.

    python benchmarks/verdict_audit.py --count 500 --seed 0 [--workers 2] [--save FOLDER]
        [--only SEED ...] [--cache bounds.json]

A pass is unearned if an answer is 3% or more under what is required. A doubt is a false alarm if
it leaves incomplete a design whose every answer has a margin of 20%. The exit status is 1 for any
unearned pass or crash, or for false alarms on 3% or more of the designs with that margin.

The cache keeps limit analysis's bounds by a digest of the case that gave them. Delete it after a
change to the pore pressures or to limit analysis. The other answers are worked out on every run.
"""

import argparse
import json
import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from audit_designs import FAMILIES, Design, Tables, random_design
from audit_judge import Finding, Judge, with_lift
from audit_required import with_required

import seepflow
from seepflow.analysis import analyse

SHORT, MARGIN, FALSE_ALARMS = 0.97, 1.2, 0.03


@dataclass
class Outcome:
    """What became of one design."""

    design: Design
    tables: Tables
    cache: dict[str, Tables]
    findings: list[Finding] = field(default_factory=list)
    unanswered: dict[str, str] = field(default_factory=dict)
    verdict: str | None = None
    doubts: list[str] = field(default_factory=list)
    #: The checks and methods that seepflow found to fail, or did not evaluate.
    unmet: list[str] = field(default_factory=list)
    #: The factors that seepflow reported, by stage.
    factors: dict[str, str] = field(default_factory=dict)
    #: The elevations between two lifts at which seepflow doubts the floor.
    levels: list[float] = field(default_factory=list)
    error: str | None = None
    judge_seconds: float = 0.0
    run_seconds: float = 0.0

    @property
    def short(self) -> bool:
        return any(each.answer.high <= SHORT * each.required for each in self.findings)

    @property
    def margin(self) -> bool:
        clear = (each.answer.low >= MARGIN * each.required for each in self.findings)
        return bool(self.findings) and all(clear)

    @property
    def governing(self) -> Finding | None:
        def share(each: Finding) -> float:
            return (each.answer.high if self.short else each.answer.low) / each.required

        return min(self.findings, key=share, default=None)


OFFENCES: dict[str, Callable[[Outcome], bool]] = {
    "unearned pass": lambda o: o.short and o.verdict == "passes",
    "false alarm": lambda o: o.margin and o.verdict == "incomplete" and bool(o.doubts),
    "safe, fails": lambda o: o.margin and o.verdict == "fails",
    "safe, unjudged": lambda o: (
        o.margin and not o.error and o.verdict in ("incomplete", None) and not o.doubts
    ),
    "crash": lambda o: o.error is not None,
    "no answer": lambda o: bool(o.unanswered),
}
COLUMNS: dict[str, Callable[[Outcome], bool]] = {
    "designs": lambda o: True,
    "short": lambda o: o.short,
    "near": lambda o: bool(o.findings) and not o.short and not o.margin,
    "margin": lambda o: o.margin,
    "passes": lambda o: o.verdict == "passes",
    **OFFENCES,
}


def _run(outcome: Outcome) -> None:
    result = analyse(seepflow.Case.from_dict(outcome.tables), threads=1)
    outcome.verdict = result.verdict
    outcome.doubts = sorted({f"{n.code} at {n.path}" for n in result.notices if n.stands})
    outcome.levels = [n.at[1] for n in result.notices if n.code == "fails-between-lifts" and n.at]
    for stage in result.stages:
        results: list[tuple[str, Any]] = [*stage.checks.items(), *stage.stability.items()]
        factors = [(name, each.factor_of_safety) for name, each in results]
        outcome.factors[stage.name] = ", ".join(f"{n} {f:.3f}" for n, f in factors if f is not None)
        for name, each in results:
            if each.passed is False:
                outcome.unmet.append(f"{name} {each.factor_of_safety:.3f} in '{stage.name}'")
            elif each.required and each.status == "not-evaluated":
                outcome.unmet.append(f"{name} not evaluated in '{stage.name}'")


def audit(seed: int, cache: dict[str, Tables]) -> Outcome:
    design, started = random_design(seed), time.process_time()
    outcome, step = Outcome(design, design.tables, cache), "judging"
    try:
        judge = Judge(design.tables, cache)
        outcome.tables = with_required(design, judge)
        outcome.findings = judge.findings(outcome.tables, SHORT)
        outcome.unanswered = judge.unanswered
        outcome.judge_seconds, step = time.process_time() - started, "running"
        _run(outcome)
        outcome.run_seconds = time.process_time() - started - outcome.judge_seconds
        # The design must also have its margin on the way down, so the judge tries such a level.
        for level in outcome.levels if outcome.margin else ():
            step, lifted = "judging", with_lift(outcome.tables, level)
            outcome.findings += Judge(lifted, cache).findings(lifted, SHORT)
    except Exception as error:  # a crash is a result of the audit, and must not end it
        outcome.error = f"{type(error).__name__} while {step}: {error}"
    return outcome


def describe(outcome: Outcome) -> str:
    lines = [f"{outcome.tables['title']} -> {outcome.verdict}"]
    lines += [str(each) for each in (outcome.governing, outcome.error) if each]
    if outcome.governing and (factors := outcome.factors.get(outcome.governing.stage)):
        lines.append(f"seepflow in that stage: {factors}")
    lines += [f"doubt: {each}" for each in outcome.doubts]
    lines += [f"unmet: {each}" for each in outcome.unmet]
    lines += [f"no answer in '{name}': {why}" for name, why in outcome.unanswered.items()]
    return "\n    ".join(lines)


def report(outcomes: list[Outcome]) -> bool:
    """Print the table and the offenders, and return whether the audit is met."""
    print("family", *COLUMNS, "judge s", "run s", sep="  ")
    for family in (*FAMILIES, "all"):
        if rows := [o for o in outcomes if family in (o.design.family, "all")]:
            counts = (f"{sum(map(test, rows)):{len(name)}}" for name, test in COLUMNS.items())
            judging = sum(o.judge_seconds for o in rows) / len(rows)
            running = sum(o.run_seconds for o in rows) / len(rows)
            print(f"{family:6}", *counts, f"{judging:7.1f}", f"{running:5.1f}", sep="  ")
    for name, test in OFFENCES.items():
        for outcome in filter(test, outcomes):
            print(f"\n{name}: {describe(outcome)}")
    unearned, alarms, safe = (
        sum(map(COLUMNS[name], outcomes)) for name in ("unearned pass", "false alarm", "margin")
    )
    share = alarms / max(safe, 1)
    print(f"\n{unearned} unearned passes; {alarms} false alarms in {safe} designs ({share:.1%})")
    return not unearned and not any(o.error for o in outcomes) and share < FALSE_ALARMS


def save(outcome: Outcome, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"{outcome.design.family}-{outcome.design.seed}.toml"
    try:
        seepflow.Case.from_dict(outcome.tables).save(file)
    except seepflow.InputError:
        file.with_suffix(".json").write_text(json.dumps(outcome.tables, indent=1))


def _outcomes(seeds: list[int], caches: list[dict[str, Tables]], workers: int) -> Iterator[Outcome]:
    if workers == 1:
        yield from map(audit, seeds, caches)
        return
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(audit, seeds, caches)


def main() -> int:
    parser = argparse.ArgumentParser(description="Audit the verdicts on random designs.")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0, help="the first design's seed")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--save", type=Path, help="a folder for the offenders' case files")
    parser.add_argument("--only", type=int, nargs="+", help="describe and save these seeds alone")
    parser.add_argument("--cache", type=Path, help="a file in which to keep the bounds")
    asked = parser.parse_args()
    seeds = asked.only or list(range(asked.seed, asked.seed + asked.count))
    kept = json.loads(asked.cache.read_text()) if asked.cache and asked.cache.exists() else {}
    outcomes = []
    for outcome in _outcomes(seeds, [kept.get(str(seed), {}) for seed in seeds], asked.workers):
        outcomes.append(outcome)
        if asked.cache and outcome.cache:
            kept[str(outcome.design.seed)] = outcome.cache
            asked.cache.write_text(json.dumps(kept))
        if asked.save and (asked.only or any(test(outcome) for test in OFFENCES.values())):
            save(outcome, asked.save)
        if asked.only:
            print(describe(outcome), flush=True)
    return int(not report(outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
