"""The typed, frozen case; dotted paths; stages resolved into plain states; reading files."""

from seepflow.arrays import Point, Points
from seepflow.model.case import Case
from seepflow.model.earthworks import Earthwork, Placing
from seepflow.model.likely_mistakes import likely_mistakes
from seepflow.model.loading import load
from seepflow.model.parts.analyses import (
    BasalHeave,
    Check,
    CheckFactors,
    Circle,
    ExitGradient,
    Force,
    Heave,
    Mesh,
    Method,
    RandomVariable,
    Settlement,
    Stability,
    TensionCrack,
    Uplift,
    View,
)
from seepflow.model.parts.consolidation import Compressibility, Smear, Wicks
from seepflow.model.parts.devices import (
    Boundary,
    Drain,
    FixedHead,
    Flux,
    FreeDrainage,
    Leaky,
    LineLoad,
    Load,
    Rain,
    SeepageFace,
    VaryingHead,
    Wall,
    WaterLevel,
    Well,
)
from seepflow.model.parts.laws import Bedding, HoekBrown, PartialFactors, StrengthTable
from seepflow.model.parts.layout import Layer, Region, Shaft, Stage
from seepflow.model.parts.materials import (
    CurvedEnvelope,
    Envelope,
    Gardner,
    Material,
    Saturated,
    SoilCurve,
    SoilTable,
    Strength,
    Undrained,
    VanGenuchten,
)
from seepflow.model.parts.measured import Newmark
from seepflow.model.parts.observations import Observation
from seepflow.model.parts.supports import Interface, Repeat, Support
from seepflow.model.parts.values import Series
from seepflow.model.staging import resolve_states
from seepflow.model.state import State, Variation
from seepflow.reading.limits import limit, past_limit
from seepflow.reading.units import UnitNames

__all__ = [
    "BasalHeave",
    "Bedding",
    "Boundary",
    "Case",
    "Check",
    "CheckFactors",
    "Circle",
    "Compressibility",
    "CurvedEnvelope",
    "Drain",
    "Earthwork",
    "Envelope",
    "ExitGradient",
    "FixedHead",
    "Flux",
    "Force",
    "FreeDrainage",
    "Gardner",
    "Heave",
    "HoekBrown",
    "Interface",
    "Layer",
    "Leaky",
    "LineLoad",
    "Load",
    "Material",
    "Mesh",
    "Method",
    "Newmark",
    "Observation",
    "PartialFactors",
    "Placing",
    "Point",
    "Points",
    "Rain",
    "RandomVariable",
    "Region",
    "Repeat",
    "Saturated",
    "SeepageFace",
    "Series",
    "Settlement",
    "Shaft",
    "Smear",
    "SoilCurve",
    "SoilTable",
    "Stability",
    "Stage",
    "State",
    "Strength",
    "StrengthTable",
    "Support",
    "TensionCrack",
    "Undrained",
    "UnitNames",
    "Uplift",
    "VanGenuchten",
    "Variation",
    "VaryingHead",
    "View",
    "Wall",
    "WaterLevel",
    "Well",
    "Wicks",
    "likely_mistakes",
    "limit",
    "load",
    "past_limit",
    "resolve_states",
]
