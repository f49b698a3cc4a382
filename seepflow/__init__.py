"""Seepage, slope stability and shaft checks for geotechnical engineers.

    case = seepflow.load("dam.toml")
    result = seepflow.run(case)
    result.write("out")

Each name is imported when it is first used, so that `import seepflow` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seepflow import views as _views
from seepflow.compiling import ensure_cache_folder as _ensure_cache_folder
from seepflow.errors import InputError, SolverError
from seepflow.notices import Notice

if TYPE_CHECKING:
    from seepflow import formulas, plot
    from seepflow.api import Result, SolvedStage, check, load_result, run
    from seepflow.importing import import_file
    from seepflow.model import (
        BasalHeave,
        Bedding,
        Case,
        CheckFactors,
        Circle,
        Compressibility,
        CurvedEnvelope,
        Drain,
        Envelope,
        ExitGradient,
        FixedHead,
        Flux,
        Force,
        FreeDrainage,
        Gardner,
        Heave,
        HoekBrown,
        Interface,
        Layer,
        Leaky,
        LineLoad,
        Load,
        Material,
        Mesh,
        Newmark,
        Observation,
        PartialFactors,
        Rain,
        RandomVariable,
        Region,
        Repeat,
        Saturated,
        SeepageFace,
        Settlement,
        Shaft,
        Smear,
        SoilTable,
        Stability,
        Stage,
        Strength,
        StrengthTable,
        Support,
        TensionCrack,
        Undrained,
        Uplift,
        VanGenuchten,
        VaryingHead,
        View,
        Wall,
        WaterLevel,
        Well,
        Wicks,
        load,
    )
    from seepflow.studies import (
        back_analyse,
        calibrate,
        drawdown_chart,
        drawdown_factor,
        reliability,
        solve_for,
        stability_coefficients,
        sweep,
    )

__version__ = "0.2.0"

__all__ = [
    "BasalHeave",
    "Bedding",
    "Case",
    "CheckFactors",
    "Circle",
    "Compressibility",
    "CurvedEnvelope",
    "Drain",
    "Envelope",
    "ExitGradient",
    "FixedHead",
    "Flux",
    "Force",
    "FreeDrainage",
    "Gardner",
    "Heave",
    "HoekBrown",
    "InputError",
    "Interface",
    "Layer",
    "Leaky",
    "LineLoad",
    "Load",
    "Material",
    "Mesh",
    "Newmark",
    "Notice",
    "Observation",
    "PartialFactors",
    "Rain",
    "RandomVariable",
    "Region",
    "Repeat",
    "Result",
    "Saturated",
    "SeepageFace",
    "Settlement",
    "Shaft",
    "Smear",
    "SoilTable",
    "SolvedStage",
    "SolverError",
    "Stability",
    "Stage",
    "Strength",
    "StrengthTable",
    "Support",
    "TensionCrack",
    "Undrained",
    "Uplift",
    "VanGenuchten",
    "VaryingHead",
    "View",
    "Wall",
    "WaterLevel",
    "Well",
    "Wicks",
    "back_analyse",
    "calibrate",
    "check",
    "drawdown_chart",
    "drawdown_factor",
    "formulas",
    "import_file",
    "load",
    "load_result",
    "plot",
    "reliability",
    "run",
    "solve_for",
    "stability_coefficients",
    "sweep",
]

_MODULES = ("formulas", "plot")
_HOMES = dict.fromkeys(("Result", "SolvedStage", "check", "load_result", "run"), "api")
_HOMES |= dict.fromkeys(
    ("back_analyse", "calibrate", "reliability", "solve_for", "sweep"), "studies"
)
_HOMES["import_file"] = "importing"
_HOMES |= dict.fromkeys(("drawdown_chart", "drawdown_factor", "stability_coefficients"), "studies")


def __dir__() -> list[str]:
    return list(__all__)


def _public(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'seepflow' has no attribute '{name}'")
    if name in _MODULES:
        return import_module(f"seepflow.{name}")
    return getattr(import_module(f"seepflow.{_HOMES.get(name, 'model')}"), name)


def _case_html(case: Any) -> str:
    from seepflow.output.tables.inputs import case_html

    return case_html(case)


if not TYPE_CHECKING:  # so that a type checker still refuses a misspelt name
    __getattr__ = _public

_views.register("case", _case_html)
_ensure_cache_folder()
