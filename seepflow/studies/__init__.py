"""Design questions that take many runs: sweeps, solving for a value, back-analysis, reliability."""

from seepflow.studies.back_analysis import back_analyse
from seepflow.studies.monte_carlo import reliability
from seepflow.studies.solving import solve_for
from seepflow.studies.sweeps import sweep

__all__ = ["back_analyse", "reliability", "solve_for", "sweep"]
