"""The report: one HTML file, with its pictures inside it, that a checker can follow on paper."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import TYPE_CHECKING

import jinja2

from seepflow.checks.results import CheckResult
from seepflow.notices import Notice
from seepflow.output.figures import sheets, style
from seepflow.output.figures.sheets import Picture
from seepflow.output.names import stem
from seepflow.output.report.assumptions import METHODS, assumptions
from seepflow.output.tables import digits, overview, slices
from seepflow.output.tables.cross_checks import cross_check_table, governing_cross_checks
from seepflow.output.tables.design import design_table
from seepflow.output.tables.findings import Finding, by_check, governing
from seepflow.output.tables.inputs import case_hash, case_tables
from seepflow.output.tables.observations import observation_table
from seepflow.output.tables.stage import minima_table, stage_tables, supports_table, working_table
from seepflow.output.tables.table import printable
from seepflow.output.tables.verdicts import headline, response_text
from seepflow.stability.results import SLICE_COLUMNS, SUPPORT_COLUMNS

if TYPE_CHECKING:
    from seepflow.analysis.results import Analysis, StageResult
    from seepflow.model import Case

_MOST_IN_FULL = 3  # stages that get every kind of picture
_PICTURE_BYTES = 6_000_000  # which base64 makes 8 MB


@dataclass(frozen=True)
class Pictures:
    models: list[Picture]
    charts: list[Picture]
    stages: list[list[Picture]]
    findings: list[Picture | None]  # in the order of `by_check`
    observed: list[Picture]
    cross_checks: list[Picture]

    def all(self) -> Iterator[Picture]:
        """Yield every picture, those that matter most first."""
        yield from (*self.models, *self.charts, *filter(None, self.findings), *self.observed)
        yield from self.cross_checks
        for pictures in sorted(self.stages, key=len, reverse=True):
            yield from pictures


def draw_all(analysis: Analysis, progress: Callable[[float, str], None]) -> Pictures:
    """With many stages, only those that govern get more than their heads and slip surface."""
    worst = [governing(stages) for stages in by_check(analysis)]
    urgent = [finding.stage.state.index for finding in sorted(worst, key=lambda f: f.margin)]
    in_full = list(dict.fromkeys(urgent or [analysis.stages[-1].state.index]))[:_MOST_IN_FULL]
    with style.styled():
        stages = []
        for done, stage in enumerate(analysis.stages):
            progress(done / (len(analysis.stages) + 1), f"Drawing {stage.name}")
            every = len(analysis.stages) <= _MOST_IN_FULL or stage.state.index in in_full
            stages.append(list(sheets.stage_pictures(stage, analysis.stages[0], every=every)))
        progress(len(stages) / (len(stages) + 1), "Writing the report")
        model = [(stage.state, stage.section) for stage in analysis.stages]
        return Pictures(
            sheets.model_pictures(model, analysis.case.title),
            list(sheets.chart_pictures(analysis)),
            stages,
            [_finding_picture(number, finding) for number, finding in enumerate(worst)],
            list(sheets.observation_pictures(analysis)),
            [sheets.cross_check_picture(stage) for stage in _most_searched(analysis)],
        )


def _most_searched(analysis: Analysis) -> list[StageResult]:
    """Return the few stages in which a general search comes nearest to its limit, in order."""
    found = sorted(
        governing_cross_checks(analysis).values(),
        key=lambda pair: pair[1].value / (pair[1].limit or 1.0),
    )
    chosen = list(dict.fromkeys(stage for stage, _ in found))[:_MOST_IN_FULL]
    return [stage for stage in analysis.stages if stage in chosen]


def _finding_picture(number: int, finding: Finding) -> Picture | None:
    if isinstance(finding.result, CheckResult):
        placed = len(finding.result.shape)
        return sheets.finding_picture(finding, f"check-{number}") if placed else None
    if finding.result.factor_of_safety is None:
        return None
    kind = "slices" if len(finding.result.surface) else "mechanism"
    return sheets.finding_picture(finding, f"{stem(finding.stage)}-{finding.key}-{kind}")


def render(analysis: Analysis, pictures: Pictures) -> str:
    case, checks = analysis.case, by_check(analysis)
    worst = [governing(stages) for stages in checks]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("seepflow.output.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"text": printable, "percent": digits.percent, "figures": digits.figures}
    return environment.get_template("report.html").render(
        analysis=analysis,
        case=case,
        headline=headline(analysis),
        notices=_notices(analysis),
        response=response_text,
        findings=list(zip(worst, checks, pictures.findings, strict=True)),
        pictures=pictures,
        embedded=_embedded(pictures),
        inputs=case_tables(case),
        tables=overview,
        observed=observation_table(case, analysis.observations, analysis.stages),
        searched=cross_check_table(analysis),
        stage_tables=stage_tables,
        stage_title=sheets.stage_title,
        working_table=working_table,
        minima_table=minima_table,
        supports_table=supports_table,
        design_table=design_table,
        slices=slices,
        slice_columns=SLICE_COLUMNS | SUPPORT_COLUMNS,
        methods=METHODS,
        assumptions=assumptions(analysis),
        version=version("seepflow"),
        case_hash=case_hash(case),
        mesh_hash=_mesh_hash(case),
    )


def _notices(analysis: Analysis) -> list[tuple[str, list[Notice]]]:
    """Return the notices under their headings, the gravest first."""
    groups: dict[str, list[Notice]] = {}
    for notice in analysis.notices:
        kind = "accepted doubt" if notice.accepted else notice.severity
        groups.setdefault(kind, []).append(notice)
    return [(f"{len(each)} {kind}{'s' * (len(each) > 1)}", each) for kind, each in groups.items()]


def _embedded(pictures: Pictures) -> dict[str, str]:
    """Return the pictures that fit in the file, by name; the report links to the others."""
    embedded, size = {}, 0
    for picture in pictures.all():
        size += len(picture.png)
        if size <= _PICTURE_BYTES:
            embedded[picture.name] = base64.b64encode(picture.png).decode()
    return embedded


def _mesh_hash(case: Case) -> str | None:
    if case.mesh_path is None or not case.mesh_path.is_file():
        return None
    with case.mesh_path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
