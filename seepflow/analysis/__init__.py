"""Run a case stage by stage, and return plain data."""

from seepflow.analysis.preparing import prepare
from seepflow.analysis.results import Analysis, Least, Moment, StageResult
from seepflow.analysis.running import analyse

__all__ = ["Analysis", "Least", "Moment", "StageResult", "analyse", "prepare"]
