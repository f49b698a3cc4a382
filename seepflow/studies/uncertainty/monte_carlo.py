"""Reliability: how factors of safety and flows scatter when the case's random variables do."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from seepflow.analysis import prepare
from seepflow.analysis.acceptance import with_acceptance
from seepflow.analysis.results import Analysis, Verdict
from seepflow.analysis.unread import why_unread
from seepflow.arrays import Floats
from seepflow.errors import InputError, SolverError
from seepflow.model import Case
from seepflow.notices import Notice, doubt, warning
from seepflow.output.summary import notice_block, summarise
from seepflow.output.tables.digits import figures
from seepflow.output.tables.table import Cell, Number, Table
from seepflow.studies.running.dispatch import Progress, Workers, run_all
from seepflow.studies.running.journal import Journal
from seepflow.studies.running.runner import Record, Runner, is_strength, one_thread
from seepflow.studies.study import Study, Tally, saved, write_csv
from seepflow.studies.summaries import headline, is_factor, label, most_telling, not_evaluated
from seepflow.studies.uncertainty import statistics
from seepflow.studies.uncertainty.fields import field_groups
from seepflow.studies.uncertainty.sampling import SampleJob
from seepflow.studies.uncertainty.variables import (
    Variable,
    correlation_of,
    latin_hypercube,
    variables_of,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SAMPLES = 10_000_000
_TOO_COARSE = 0.34  # of a correlation length, for a cell of a field's grid
_WORTH_PROCESSES = 50_000  # batched samples; fewer are done before the processes have started


@dataclass(frozen=True, eq=False, repr=False)
class Reliability(Study):
    """`results` holds the statistics of each factor of safety and flow, by summary path.

    `draws` and `outcomes` hold each sample's inputs and results by path, with NaN where it has
    none. `errors` says why, by sample number, for those that were not solved. `out_of_range`
    counts the samples in which each variable left its physical range. `notices` are those of the
    case at its mean values, and of its variables.
    """

    _name = "reliability"

    samples: int
    seed: int
    results: dict[str, dict[str, Any]]
    draws: dict[str, Floats]
    outcomes: dict[str, Floats]
    errors: dict[int, str]
    out_of_range: dict[str, int]
    notices: tuple[Notice, ...] = ()
    #: "fails" if the case does at its mean values; "incomplete" if the probabilities are in doubt.
    #: It is never "passes", since no probability is required.
    verdict: Verdict = None

    def _draw(self) -> "Figure":
        from seepflow.studies import drawing

        telling = self._telling(len(self.results))
        return drawing.reliability(
            self.case, self.results, telling, len(self.draws), len(self.errors)
        )

    def _findings(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "notices": [notice_block(notice) for notice in self.notices],
            "samples": self.samples,
            "seed": self.seed,
            "solved": self.samples - len(self.errors),
            "unsolved": len(self.errors),
            "out_of_range": self.out_of_range,
            "results": self.results,
        }

    def _write_tables(self, folder: Path) -> None:
        Table.of("", [self._row(path, path) for path in self.results]).write_csv(
            folder / "reliability.csv"
        )
        columns = self.draws | self.outcomes
        write_csv(folder / "samples.csv", ["sample", *columns, "error"], self._samples(columns))

    def _samples(self, columns: dict[str, Floats]) -> Iterator[list[Cell]]:
        for number in range(self.samples):
            values = [number, *(float(column[number]) for column in columns.values())]
            yield [*(Number(value, "") for value in values), self.errors.get(number)]

    def _row(self, path: str, name: str) -> dict[str, Cell]:
        found = self.results[path]
        low, high = found.get("interval", (None, None))
        numbers = {"mean": (found["mean"], 4), "std": (found["std"], 3)}
        if is_factor(path):
            counted = (
                None if found["probability_is_upper_bound"] else found["probability_of_failure"]
            )
            numbers |= {"P(F < 1)": (counted, 3), "at least": (low, 2), "at most": (high, 2)}
            numbers["Beta"] = (found["reliability_index"], 3)
        cells = {key: Number(v, figures(v, count)) for key, (v, count) in numbers.items()}
        if is_factor(path) and found["probability_is_upper_bound"]:
            cells["P(F < 1)"] = Number(None, f"< {figures(high, 2)}")
        return {"result": name, **cells}

    def _telling(self, count: int) -> list[str]:
        means = {path: found["mean"] for path, found in self.results.items()}
        return most_telling(means, count)

    def _overview(self) -> list[Table]:
        paths = self._telling(12)
        note = (
            f"{self.samples - len(self.errors)} of {self.samples} samples solved, seed {self.seed}."
        )
        if any(map(is_factor, paths)):
            note += f" The limits of P are at {statistics.CONFIDENCE:.0%} confidence."
        if codes := dict.fromkeys(notice.code for notice in self.notices if notice.stands):
            note += f" INCOMPLETE: doubts stand ({', '.join(codes)}), so P may be higher."
        rows = [self._row(path, label(self.case, path)) for path in paths]
        tables = [Table.of(self.case.title, rows, note)]
        leading = next((path for path in paths if self.results[path]["importance"]), None)
        if leading and len(self.draws) > 1:
            ranked = self.results[leading]["importance"].items()
            headings = ["variable", f"effect on {label(self.case, leading)}"]
            effects: list[list[Cell]] = [[path, Number(r, f"{r:+.2f}")] for path, r in ranked]
            note = f"Together they explain {self.results[leading]['explained']:.0%} of its scatter."
            if any(variable.correlation_length for variable in self.case.random.values()):
                note += " A field counts here by its mean alone, not by its pattern."
            tables.append(Table("", headings, effects, note))
        return tables


def reliability(
    case: Case,
    samples: int = 1000,
    seed: int = 0,
    *,
    jobs: int | None = 1,
    scheduler: str | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    restart: bool = False,
    progress: Progress | None = None,
) -> Reliability:
    """Solve a Latin hypercube of `samples` draws of the case's [random] variables.

    The same `seed` gives the same results wherever they are run. The other arguments are as for
    `sweep`.
    """
    workers = Workers(jobs, scheduler, executor)
    for name, value, low, high in (("samples", samples, 2, MOST_SAMPLES), ("seed", seed, 0, 2**64)):
        if not isinstance(value, Integral) or not low <= int(value) <= high:
            raise InputError.at(
                name, f"{value} will not do. Give a whole number, {low} to {high:,}."
            )
    samples, seed = int(samples), int(seed)
    runner = Runner(case, list(getattr(case, "random", ())))
    with Journal(out, Reliability._name, [runner.identity(), samples, seed], restart) as journal:
        if progress:
            progress(0.0, "solving the case at its mean values")
        job, scores, base = _plan(runner, samples, seed)
        if jobs is None and job.can_batch() and samples < _WORTH_PROCESSES:
            workers = Workers(1, scheduler, executor)
        found = _Findings(job, samples, base)
        run_all(
            job,
            range(samples),
            lambda n: (n, scores[n].tolist()),
            workers,
            journal,
            progress,
            found.keep,
        )
    return saved(found.conclusion(), out)


def _plan(runner: Runner, samples: int, seed: int) -> tuple[SampleJob, Floats, Analysis]:
    case = runner.case
    prepare(case)
    variables = variables_of(case)
    correlation = correlation_of(case, variables)
    with one_thread(case):
        base = runner.run({}, examine=True)
        scores = latin_hypercube(samples, correlation, seed)
    columns = tuple(headline(summarise(base)))
    if not columns:
        raise InputError.at(
            "random",
            "the case has no factor of safety and no flow to scatter. Add [stability], a check or "
            "a boundary.",
        )
    groups = field_groups(variables, correlation, [stage.section for stage in base.stages])
    left_out = frozenset(not_evaluated(summarise(base)))
    return SampleJob(runner, variables, groups, columns, seed, left_out), scores, base


def _doubts_of_variables(base: Analysis, variables: tuple[Variable, ...]) -> Iterator[Notice]:
    """A variable that a stage does not feel leaves its factor too steady, and P too low."""
    case, stages = base.case, [(stage.state, stage.section) for stage in base.stages]
    found = []
    for variable in variables:
        path, place = variable.path, f"random.{variable.path}"
        if unread := why_unread(path, stages):
            found.append(doubt("unused-input", place, f"it has no effect, {unread}"))
        for index, stage in enumerate(case.stages if variable.lengths is None else ()):
            own = f"stages.{index}.set.{path}"
            if own not in case.random and any(f"{path}.".startswith(f"{p}.") for p in stage.set):
                cause = (
                    f"stages.{index} sets this, so it does not vary from that stage on. To vary "
                    f"it there, name {own}."
                )
                found.append(doubt("unused-input", place, cause))
                break
    parts = (case.stability, *case.checks.values())
    if any(getattr(part, "partial_factors", None) for part in parts):
        cause = (
            "the case has partial factors, so P is that of an overdesign factor under 1, and not "
            "of a failure. Remove them for this study."
        )
        yield warning("factored-samples", "random", cause)
    yield from (with_acceptance(each, case.accept) for each in found)


class _Findings:
    """The samples so far, a row of numbers each."""

    def __init__(self, job: SampleJob, samples: int, base: Analysis) -> None:
        self.job, self.samples, self.base = job, samples, base
        self.own = tuple(_doubts_of_variables(base, job.variables))
        self.draws = np.full((samples, len(job.variables)), np.nan)
        self.outcomes = np.full((samples, len(job.columns)), np.nan)
        self.outside = [0] * len(job.variables)
        self.errors: dict[int, str] = {}
        self.reasons, self.warnings = Tally(), Tally()

    def keep(self, number: int, record: Record) -> None:
        self.draws[number] = record.get("values", np.nan)
        for index in record.get("outside", ()):
            self.outside[index] += 1
        if "error" in record:
            self.errors[number] = record["error"]
            self.reasons.add(number, [record["error"]])
        else:
            self.outcomes[number] = record["results"]  # None becomes NaN
            self.warnings.add(number, record.get("warnings", ()))

    def conclusion(self) -> Reliability:
        job, solved = self.job, self.samples - len(self.errors)
        if not solved:
            raise SolverError(
                f"random: none of the {self.samples} samples solved. {self.errors[0]}"
            )
        paths = [variable.path for variable in job.variables]
        draws = dict(zip(paths, self.draws.T, strict=True))
        hydraulic = {path: drawn for path, drawn in draws.items() if not is_strength(path)}
        checks = self.base.case.checks
        bearing = [f".checks.{name}." for name in checks if checks[name].type == "basal-heave"]
        columns = zip(job.columns, self.outcomes.T, strict=True)
        outcomes = {path: values for path, values in columns if np.isfinite(values).any()}
        results = {}
        for path, values in outcomes.items():
            results[path] = statistics.spread(values, 1.0 if is_factor(path) else None)
            if is_factor(path):
                results[path] |= statistics.failure(values, solved, self.samples)
            # Strength moves no flow and no check but basal heave, so any effect would be chance.
            of_water = path.split(".")[2] in ("seepage", "checks")
            causes = hydraulic if of_water and not any(each in path for each in bearing) else draws
            results[path] |= statistics.importance(values, causes)
        notices = (*self.own, *self.base.notices)
        doubted = self.base.verdict == "incomplete" or any(notice.stands for notice in notices)
        return Reliability(
            case=job.runner.case,
            warnings=tuple(self._warnings(results)),
            samples=self.samples,
            seed=job.seed,
            results=results,
            draws=draws,
            outcomes=outcomes,
            errors=dict(sorted(self.errors.items())),
            out_of_range=dict(zip(paths, self.outside, strict=True)),
            notices=notices,
            verdict="fails" if self.base.verdict == "fails" else "incomplete" if doubted else None,
        )

    def _warnings(self, results: dict[str, dict[str, Any]]) -> Iterator[str]:
        job = self.job
        for count, text in self.reasons.kinds():
            yield (
                f"random: {count} of {self.samples} samples were not solved. The statistics leave "
                f"them out, and the interval allows for their failing. The first: {text}"
            )
        for variable, count in zip(job.variables, self.outside, strict=True):
            if count:
                yield _range_warning(variable, count, self.samples)
        for group in job.groups:
            if group.grid.coarseness > _TOO_COARSE:
                yield (
                    f"random.{job.variables[group.members[0]].path}.correlation_length: it is too "
                    f"short for so much soil, and the field is uniform over cells of "
                    f"{group.grid.dx:.3g} by {group.grid.dy:.3g}. The results scatter too widely."
                )
        yield from (notice.text for notice in self.own)
        if not any(found["std"] for found in results.values()):
            yield "random: no factor of safety or flow depends on these variables. Check the paths."
        yield from (text for text in self.base.warnings if text not in self.warnings)
        yield from self.warnings.warnings(self.samples, "samples")


def _range_warning(variable: Variable, count: int, samples: int) -> str:
    fates = [
        f"{side} {limit.value:g} {'was set to that' if limit.allowed else 'was not solved'}"
        for side, limit in (("below", variable.low), ("above", variable.high))
        if np.isfinite(limit.value)
    ]
    return (
        f"random.{variable.path}: {count} of {samples} samples drew a value outside its physical "
        f"range. A draw {', and one '.join(fates)}."
    )
