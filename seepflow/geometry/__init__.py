"""A stage's section: its zones of soil, outline, ground and the lines drawn on it."""

from seepflow.geometry.building import build_section, lines_of
from seepflow.geometry.columns import Columns
from seepflow.geometry.faults import check_geometry
from seepflow.geometry.section import Curves, Section, Zone
from seepflow.geometry.slips import geometry_slips
from seepflow.geometry.zones import Painter

__all__ = [
    "Columns",
    "Curves",
    "Painter",
    "Section",
    "Zone",
    "build_section",
    "check_geometry",
    "geometry_slips",
    "lines_of",
]
