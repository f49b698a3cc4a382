"""A limit on the settlement under a building, and on its slope."""

from dataclasses import dataclass, field, replace

import numpy as np

from seepflow.arrays import Floats
from seepflow.checks.places import Misplaced
from seepflow.checks.results import CheckResult, Term
from seepflow.geometry import Section
from seepflow.model import Settlement
from seepflow.notices import warning
from seepflow.water import Water
from seepflow.water.compression import Past

_POINTS = 41  # along the building, beside those under loads
NEGLIGIBLE = 1e-7  # of the model's size: a smaller movement is none


@dataclass(frozen=True, eq=False)
class Footprint:
    """The points at which a check reads the settlement."""

    check: Settlement
    x: Floats
    mesh_points: Floats = field(default_factory=lambda: np.zeros((0, 3)))


def place(section: Section, check: Settlement) -> Footprint:
    (low, high), (left, right) = check.span, section.ground[[0, -1], 0]
    if low < left - section.reach or high > right + section.reach:
        raise Misplaced("x", f"the range is not all on the ground, from x = {left:g} to {right:g},")
    return Footprint(check, np.unique(np.linspace(low, high, _POINTS).clip(left, right)))


def with_load_points(x: Floats, water: Water, past: Past | None) -> Floats:
    """Add the middle of each stretch of load within the range, so that no load is stepped over."""
    loads = [*water.loads, *(past.first.loads if past else ())]
    middles = np.unique(np.concatenate([np.zeros(0), *(load.x.mean(axis=1) for load in loads)]))
    apart = np.abs(middles[:, None] - x).min(axis=1) > water.section.reach
    return np.union1d(x, middles[apart & (middles > x[0]) & (middles < x[-1])])


def factor_of(check: Settlement, x: Floats, settled: Floats) -> float:
    """Return the lesser of limit / |s| and max_slope / |ds/dx|; infinity where nothing moves."""
    used = float(np.abs(settled).max()) / check.limit
    if check.max_slope is not None:
        used = max(used, _slope(x, settled) / check.max_slope)
    return 1 / used if used else np.inf


def _slope(x: Floats, settled: Floats) -> float:
    return float(np.abs(np.diff(settled) / np.diff(x)).max(initial=0.0))


def evaluate(water: Water, past: Past | None, placed: Footprint, path: str) -> CheckResult:
    """Return the factor on the movement since the first stage. Heave counts as settlement does."""
    check, section = placed.check, water.section
    x = with_load_points(placed.x, water, past)
    ground = np.column_stack([x, section.ground_at(x)])
    middle = (float(x.mean()), float(section.ground_at(x.mean())))
    formula = "F = limit / |s|"
    if check.max_slope is not None:
        formula = "F = the lesser of limit / |s| and max_slope / θ"
    empty = CheckResult("settlement", 0.0, None, check.required_factor, middle, formula, (), ground)
    if past is None:
        return replace(empty, note="Settlement is measured from this stage.")
    if not past.is_compressible(x, water):
        reason = "No soil under this range has a `compressibility`, so no settlement is computed."
        notice = warning("nothing-settles", path, f"{reason} Give one, or move the check.")
        return replace(empty, value=np.nan, reason=reason, notices=(notice,))
    settled = past.settlements(x, water)
    worst = int(np.abs(settled).argmax())
    if abs(settled[worst]) <= NEGLIGIBLE * section.size:
        return replace(empty, note="The ground has not moved since the first stage.")
    terms = [
        Term("s", "greatest movement since the first stage, downward", settled[worst], "length"),
        Term("limit", "movement allowed", check.limit, "length"),
    ]
    factor, note = factor_of(check, x, settled), "The ground rises." * bool(settled[worst] < 0)
    if check.max_slope is not None:
        terms += [
            Term("θ", "greatest slope between two points", _slope(x, settled), ""),
            Term("max_slope", "slope allowed", check.max_slope, ""),
        ]
        if factor < (1 - 1e-9) * check.limit / abs(settled[worst]):
            note = f"{note} The slope governs.".strip()
    return replace(
        empty,
        value=float(settled[worst]),
        factor_of_safety=factor,
        at=(float(x[worst]), float(ground[worst, 1])),
        terms=tuple(replace(term, value=float(term.value)) for term in terms),
        note=note,
    )
