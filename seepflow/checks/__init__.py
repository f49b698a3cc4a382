"""Exit gradient, uplift, hydraulic and basal heave, settlement, and the force of water."""

from seepflow.checks.results import CheckResult, CheckResults
from seepflow.checks.running import check_placement, check_points, ravelling_faces, run_checks

__all__ = [
    "CheckResult",
    "CheckResults",
    "check_placement",
    "check_points",
    "ravelling_faces",
    "run_checks",
]
