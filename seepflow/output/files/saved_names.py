"""The names by which a saved result knows its items, and what earlier formats called them.

These names and the items' fields are the format, so a class may be renamed freely. A new field
needs a default; one that is renamed or dropped needs a translation, as in `from_format_1`.
"""

from dataclasses import replace
from typing import Any

from seepflow import model
from seepflow.analysis.results import (
    RUN_STOPPED,
    Analysis,
    Comparison,
    CrossCheck,
    Least,
    Moment,
    Profile,
    StageResult,
)
from seepflow.analysis.verdict import judged
from seepflow.checks.results import CheckResult, Term
from seepflow.geometry import Section, Zone
from seepflow.notices import Notice, note, warning
from seepflow.reading.sources import Source
from seepflow.seepage.results import Reading, SeepageResult, WallPressure
from seepflow.stability.bounds.results import BoundsResult, Mechanism
from seepflow.stability.results import Sliding, SlipSurface, SlopeResult, SupportForce, Trials
from seepflow.water.field import PressureField

# Each row: the name in the file, the class, and the name in format 1 if that had the item.
_ROWS: tuple[tuple[str, type, str | None], ...] = (
    ("result", Analysis, "Analysis"),
    ("stage-result", StageResult, "StageResult"),
    ("moment", Moment, "Moment"),
    ("least", Least, "Least"),
    ("check-result", CheckResult, "CheckResult"),
    ("term", Term, "Term"),
    ("section", Section, "Section"),
    ("zone", Zone, "Zone"),
    ("probe", Reading, "Reading"),
    ("seepage", SeepageResult, "SeepageResult"),
    ("pressures", PressureField, "PressureField"),
    ("slope", SlopeResult, "SlopeResult"),
    ("slip-surface", SlipSurface, "SlipSurface"),
    ("trials", Trials, "Trials"),
    ("state", model.State, "State"),
    ("earthwork", model.Earthwork, "Earthwork"),
    ("variation", model.Variation, "Variation"),
    ("case", model.Case, "Case"),
    ("circle", model.Circle, "Circle"),
    ("curved-envelope", model.CurvedEnvelope, "CurvedEnvelope"),
    ("drain", model.Drain, "Drain"),
    ("envelope", model.Envelope, "Envelope"),
    ("exit-gradient", model.ExitGradient, "ExitGradient"),
    ("fixed-head", model.FixedHead, "FixedHead"),
    ("flux", model.Flux, "Flux"),
    ("force", model.Force, "Force"),
    ("free-drainage", model.FreeDrainage, "FreeDrainage"),
    ("gardner", model.Gardner, "Gardner"),
    ("heave", model.Heave, "Heave"),
    ("layer", model.Layer, "Layer"),
    ("leaky", model.Leaky, "Leaky"),
    ("load", model.Load, "Load"),
    ("material", model.Material, "Material"),
    ("mesh", model.Mesh, "Mesh"),
    ("rain", model.Rain, "Rain"),
    ("random-variable", model.RandomVariable, "RandomVariable"),
    ("region", model.Region, "Region"),
    ("saturated", model.Saturated, "Saturated"),
    ("seepage-face", model.SeepageFace, "SeepageFace"),
    ("shaft", model.Shaft, "Shaft"),
    ("soil-table", model.SoilTable, "SoilTable"),
    ("stability", model.Stability, "Stability"),
    ("stage", model.Stage, "Stage"),
    ("strength", model.Strength, "Strength"),
    ("tension-crack", model.TensionCrack, "TensionCrack"),
    ("undrained", model.Undrained, "Undrained"),
    ("uplift", model.Uplift, "Uplift"),
    ("van-genuchten", model.VanGenuchten, "VanGenuchten"),
    ("varying-head", model.VaryingHead, "VaryingHead"),
    ("wall", model.Wall, "Wall"),
    ("water-level", model.WaterLevel, "WaterLevel"),
    ("well", model.Well, "Well"),
    ("notice", Notice, None),
    ("observation", model.Observation, None),
    ("comparison", Comparison, None),
    ("view", model.View, None),
    ("source", Source, None),
    ("bedding", model.Bedding, None),
    ("hoek-brown", model.HoekBrown, None),
    ("partial-factors", model.PartialFactors, None),
    ("strength-table", model.StrengthTable, None),
    ("newmark", model.Newmark, None),
    ("interface", model.Interface, None),
    ("repeat", model.Repeat, None),
    ("support", model.Support, None),
    ("check-factors", model.CheckFactors, None),
    ("support-force", SupportForce, None),
    ("bounds", BoundsResult, None),
    ("mechanism", Mechanism, None),
    ("sliding", Sliding, None),
    ("compressibility", model.Compressibility, None),
    ("smear", model.Smear, None),
    ("wicks", model.Wicks, None),
    ("placing", model.Placing, None),
    ("profile", Profile, None),
    ("wall-pressure", WallPressure, None),
    ("line-load", model.LineLoad, None),
    ("basal-heave", model.BasalHeave, None),
    ("settlement", model.Settlement, None),
    ("cross-check", CrossCheck, None),
)
CLASSES: dict[str, Any] = {name: made for name, made, _ in _ROWS}
NAMES = {made: name for name, made, _ in _ROWS}
#: Fields that are kept only while a case is being solved or studied.
UNSAVED = {"stage-result": ("water", "solved"), "section": ("changes",)}
_FORMAT_1 = {old: name for name, _, old in _ROWS if old}
_STOPPED = "stages: these results are incomplete, because the run stopped."


def from_format_1(kind: str, parts: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """Return an item of format 1 as today's. Its warnings were plain text."""
    if "warnings" in parts:
        parts["notices"] = tuple(map(_as_notice, parts.pop("warnings")))
    return _FORMAT_1[kind], parts


def _as_notice(text: str) -> Notice:
    path, _, cause = text.partition(": ")
    code = RUN_STOPPED if text.startswith(_STOPPED) else "from-format-1"
    return warning(code, path, cause) if cause else warning(code, "", text)


def judged_anew(analysis: Analysis) -> Analysis:
    """Return a result of format 1 with a verdict. No doubts were looked for, so it cannot pass."""
    cause = (
        "an earlier release saved this, and looked for no doubts. Run the case again for a verdict."
    )
    notices = (*analysis.notices, note("not-examined", "format", cause))
    count = len(analysis.stages)
    verdicts = judged(analysis, [[]] * count, count, examined=False)
    return replace(verdicts, notices=notices)
