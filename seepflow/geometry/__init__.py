"""A stage's section: its zones of soil, outline, ground and the lines drawn on it."""

from seepflow.geometry.building import build_section, check_geometry, lines_of
from seepflow.geometry.columns import Columns
from seepflow.geometry.section import Curves, Section, Zone

__all__ = ["Columns", "Curves", "Section", "Zone", "build_section", "check_geometry", "lines_of"]
