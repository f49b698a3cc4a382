"""What the general searches found, as a table and as one line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from seepflow.output.tables import digits
from seepflow.output.tables.overview import given, when
from seepflow.output.tables.table import Cell, Number, Table

if TYPE_CHECKING:
    from seepflow.analysis.results import Analysis, CrossCheck, StageResult

#: The name of each kind of cross-check, in the order in which they are listed.
NAMES = {
    "uplift": "uplift",
    "exit-gradient": "upward seepage",
    "circular": "circles",
    "non-circular": "non-circular surfaces",
    "tension-crack": "with a tension crack",
    "infinite-slope": "infinite slope",
    "shallow": "shallower than min_depth",
    "limit-analysis": "upper bound",
    "yield-coefficient": "yield coefficient",
}


def name_of(kind: str, found: CrossCheck) -> str:
    is_overdesign = found.overdesign and kind != "yield-coefficient"
    return NAMES[kind] + " (overdesign)" * is_overdesign


def number_of(kind: str, found: CrossCheck) -> Number:
    if kind == "yield-coefficient":
        return Number(found.value, digits.figures(found.value))
    return Number(
        found.value, digits.factor(found.value, found.limit), found.value < (found.limit or 0)
    )


def governing_cross_checks(analysis: Analysis) -> dict[str, tuple[StageResult, CrossCheck]]:
    """Return, for each kind, the stage in which it is nearest to its limit."""
    every = {
        kind: [
            (stage, stage.cross_checks[kind])
            for stage in analysis.stages
            if kind in stage.cross_checks
        ]
        for kind in NAMES
    }
    return {
        kind: min(found, key=lambda pair: pair[1].value / (pair[1].limit or 1.0))
        for kind, found in every.items()
        if found
    }


def cross_check_line(analysis: Analysis) -> str:
    """Return the governing value of each kind in one sentence; nothing if no search ran."""
    found = [
        f"{name_of(kind, each)} {number_of(kind, each).text}"
        for kind, (_, each) in governing_cross_checks(analysis).items()
    ]
    return f"Nearest to failing in the general searches: {'; '.join(found)}." if found else ""


def cross_check_table(analysis: Analysis) -> Table:
    """Return a row for each kind in each stage."""
    rows: list[dict[str, Cell]] = [
        {
            "Stage": stage.name if len(analysis.stages) > 1 else None,
            "Search": name_of(kind, found).capitalize(),
            "Value": number_of(kind, found),
            "Required": given(found.limit),
            f"Time [{analysis.case.unit_names.time}]": when(found.time),
            "Mechanism": found.description,
        }
        for stage in analysis.stages
        for kind, found in stage.cross_checks.items()
    ]
    return Table.of("", rows)
