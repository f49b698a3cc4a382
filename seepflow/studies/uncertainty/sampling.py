"""Solve the samples of a reliability study. This is what its workers run."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from seepflow.arrays import Floats
from seepflow.model import Variation
from seepflow.output.summary import summarise
from seepflow.stability import sample_factors
from seepflow.studies.running.runner import Record, Runner, is_strength, reason
from seepflow.studies.summaries import FACTOR, headline, not_evaluated
from seepflow.studies.uncertainty.fields import FieldGroup, gaussian_fields
from seepflow.studies.uncertainty.variables import Variable

Item: TypeAlias = tuple[int, list[float]]  # a sample's number, and its standard normal scores


@dataclass(frozen=True)
class SampleJob:
    """A record has the `values` drawn (for a field, its mean over the material) and `results` in
    the order of `columns`, or an `error`. `outside` lists the variables that left their range."""

    runner: Runner
    variables: tuple[Variable, ...]
    groups: list[FieldGroup]
    columns: tuple[str, ...]
    seed: int
    #: The factors that the case does not evaluate even at its mean values.
    left_out: frozenset[str] = frozenset()

    def __call__(self, items: list[Item]) -> list[Record]:
        records = self._drawn(np.array([scores for _, scores in items]))
        self._solve_together([record for record in records if "error" not in record])
        for (number, scores), record in zip(items, records, strict=True):
            if "error" not in record and "results" not in record:
                self._solve(record, self.fields(number, np.array(scores), record))
        return records

    def _drawn(self, scores: Floats) -> list[Record]:
        values = np.column_stack([v.drawn(scores[:, i]) for i, v in enumerate(self.variables)])
        records: list[Record] = [{} for _ in scores]
        for i, variable in enumerate(self.variables):
            if variable.lengths is None:
                for row in np.flatnonzero(variable.outside(values[:, i])):
                    self._note_outside(records[row], i, values[row, i : i + 1])
                values[:, i] = variable.clipped(values[:, i])
        return [r | {"values": row} for r, row in zip(records, values.tolist(), strict=True)]

    def _note_outside(self, record: Record, index: int, values: Floats) -> None:
        variable = self.variables[index]
        record.setdefault("outside", []).append(index)
        if len(unusable := values[variable.unusable(values)]):
            record["error"] = (
                f"random.{variable.path}: a draw of {unusable[0]:.4g} is outside the physical "
                "range. Use a lognormal distribution or a smaller spread."
            )

    def fields(self, number: int, scores: Floats, record: Record) -> dict[str, Variation]:
        """Return a sample's random fields, which depend only on the seed and its number."""
        variations = {}
        for place, group in enumerate(self.groups):
            random, grid = np.random.default_rng([self.seed, 1 + place, number]), group.grid
            normals = gaussian_fields(grid, group.correlation, scores[group.members], random)
            for i, normal, inside in zip(group.members, normals, group.inside, strict=True):
                variable = self.variables[i]
                values = variable.drawn(normal)
                if variable.outside(values[inside]).any():
                    self._note_outside(record, i, values[inside])
                # A cell that only grazes the material must not carry, say, a k of 0 into it.
                values = np.where(
                    variable.unusable(values), variable.mean, variable.clipped(values)
                )
                record["values"][i] = float(values[inside].mean())
                factors = values / variable.mean
                variations[variable.path] = Variation(grid.x0, grid.y0, grid.dx, grid.dy, factors)
        return variations

    def _solve(self, record: Record, variations: dict[str, Variation]) -> None:
        if "error" in record:
            return
        values = {
            variable.path: variable.setting(value)
            for variable, value in zip(self.variables, record["values"], strict=True)
            if variable.lengths is None
        }
        try:
            analysis = self.runner.run(values, variations or None)
        except Exception as error:
            record["error"] = reason(error)
            return
        summary = summarise(analysis)
        for path, why in not_evaluated(summary).items():
            if path not in self.left_out:  # its null must not count as safe
                record["error"] = f"{path}: it is not evaluated. {why}"
                return
        found = headline(summary)
        record["results"] = [found.get(column) for column in self.columns]
        record["warnings"] = list(analysis.warnings)

    def can_batch(self) -> bool:
        """Say whether samples change only the stability of given surfaces, in plain stages."""
        case = self.runner.case
        if (
            self.groups
            or not case.stability
            or not (case.stability.circle or case.stability.polyline)
        ):
            return False
        for stage in case.stages:
            if (
                stage.duration
                or stage.drawdown
                or stage.response not in (None, "drained")
                or any(map(_is_soil_or_stability, stage.set))
            ):
                return False
        if any(check.type == "basal-heave" for check in case.checks.values()):
            return False  # it reads the strength too
        # Checks weigh the soil too.
        weights = () if case.checks or case.shaft else (".unit_weight", ".unit_weight_saturated")
        return all(is_strength(v.path) or v.path.endswith(weights) for v in self.variables)

    def _solve_together(self, records: list[Record]) -> None:
        """Give the records their results in one compiled loop, where stability has one."""
        if not records or not self.can_batch():
            return
        base = self.runner.solve_base()
        drawn = np.array([record["values"] for record in records])
        values = {variable.path: drawn[:, i] for i, variable in enumerate(self.variables)}
        unchanged = headline(summarise(base))
        results = [[unchanged[column] for column in self.columns] for _ in records]
        for index, stage in enumerate(base.stages):
            factors = None if stage.water is None else sample_factors(stage.water, values)
            if factors is None:
                return
            for method, found in factors.items():
                column = self.columns.index(f"stages.{index}.stability.{method}.{FACTOR}")
                for row, value in zip(results, found.tolist(), strict=True):
                    row[column] = value
        for record, row in zip(records, results, strict=True):
            # The rest are left for a full run, which says why they have no factor.
            if all(value is None or math.isfinite(value) for value in row):
                record["results"] = row


def _is_soil_or_stability(path: str) -> bool:
    return path.startswith(("materials", "stability", "checks"))
