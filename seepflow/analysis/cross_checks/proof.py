"""Limit analysis as the judge, where methods of slices disagree on a verdict or pass it narrowly.

An upper bound under the required factor proves that the design fails. A lower bound that reaches
it proves that a lower factor from slices is an error of that method.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
import shapely

from seepflow.analysis.assessing import Assessment
from seepflow.analysis.examining.inquiry import remade, with_stability
from seepflow.arrays import Floats
from seepflow.errors import InputError, SolverError
from seepflow.model import Stability, TensionCrack
from seepflow.model.parts.analyses import LIMIT_ANALYSIS
from seepflow.stability.bounds.drawing import held_walls
from seepflow.stability.bounds.results import BoundsResult
from seepflow.stability.results import Slide
from seepflow.stability.search.region import DEFAULT_MIN_DEPTH
from seepflow.water import Water

_COARSE = {"gap": 0.03, "max_elements": 1000, "max_seconds": 60.0}
_NARROW = 1.08  # times the limit: slices can be this far above the true factor
_CERTAIN = 0.85  # times the limit: slices are never this far under it, on soil alone in a plane


@dataclass(frozen=True, eq=False)
class Proof:
    """Bounds on the factor, and the mechanism of the upper one."""

    lower: float
    upper: float
    #: (n, 2): the closed outline of the moving soil.
    outline: Floats
    #: Whether that is shallower than `min_depth`. The pressures in so small a corner of a seepage
    #: face depend on the mesh, so the default depth applies too.
    is_shallow: bool
    #: Whether soil can slide on a sheet, which limit analysis leaves out.
    sheets: bool
    #: Whether the soil has the tensile strength of its envelope, or else none.
    tension: bool

    @property
    def condition(self) -> str:
        return "" if self.tension else ", in soil with no tensile strength"

    def covers(self, slide: Slide) -> bool:
        """Say whether the bounds allow for a slide's mechanism."""
        return (slide.is_circle or not self.sheets) and not (self.tension and slide.crack)


def slices_are_conservative(water: Water) -> bool:
    """Say whether slices leave out something that holds the soil: a held wall, or a ring's arch."""
    case = water.state.case
    return case.analysis == "axisymmetric" or any(map(water.section.walls.get, held_walls(case)))


def slides_on_sheets(water: Water) -> bool:
    supports = water.state.case.supports.values()
    return any(each.type == "geosynthetic" and each.interface for each in supports)


def needs_proof(found: Assessment, reported: float, lowest: float | None, limit: float) -> bool:
    """Say whether bounds could change the verdict, given the `lowest` factor of the search."""
    water = found.waters.slope
    options = water.state.case.stability or Stability()
    if reported < limit or (lowest is None and reported == inf):
        return False
    if lowest is None or (lowest < limit and slices_are_conservative(water)):
        return True
    if lowest < limit:
        is_certain = lowest < _CERTAIN * limit and not water.state.case.supports
        return not is_certain or LIMIT_ANALYSIS in options.methods
    if options.required_factor is None:
        return False
    if options.tension_crack is not None and options.tension_crack.water:
        return True  # the water can topple a block near the face, which no slide shows
    # A crack that lowers the factor is a sign of tension, which bounds find more of.
    spread = max(min(reported / lowest, _NARROW**2), 1.0)
    return min(lowest, reported) < _NARROW * spread * limit


def prove(found: Assessment, limit: float, threads: int, *, tension: bool) -> Proof | None:
    """Return the bounds; None where limit analysis does not apply.

    The soil has no tensile strength, unless `tension` is allowed and the case gives no crack.
    """
    water = found.waters.slope
    options = water.state.case.stability or Stability()
    tension = tension and options.tension_crack is None
    is_one_way = options.seismic and options.direction != "both"
    is_same = (tension or options.tension_crack is not None) and not is_one_way
    bounds = found.stability.get(LIMIT_ANALYSIS) if is_same else None
    if bounds is None:
        from seepflow.stability.bounds.analysis import bound

        crack = options.tension_crack or (
            None if tension else TensionCrack.model_construct(depth=0.0)
        )
        keys = _COARSE | {"tension_crack": crack, "direction": "both", "required": limit}
        coarse = remade(found.waters, lambda case: with_stability(case, **keys)).slope
        try:
            bounds = bound({None: coarse}, threads, enough=limit)
        except (InputError, SolverError):
            return None
    if not isinstance(bounds, BoundsResult) or bounds.lower is None or bounds.mechanism is None:
        return None
    mechanism = bounds.mechanism
    corners = mechanism.points[mechanism.triangles[mechanism.moving]].reshape(-1, 2)
    corners = corners if len(corners) else mechanism.points
    depth = float(np.max(water.section.ground_at(corners[:, 0]) - corners[:, 1]))
    outline = shapely.get_coordinates(shapely.MultiPoint(corners).convex_hull & water.section.soil)
    least = options.min_depth or DEFAULT_MIN_DEPTH * float(np.ptp(water.section.ground[:, 1]))
    sheets = slides_on_sheets(water)
    return Proof(bounds.lower, bounds.upper or inf, outline, depth < least, sheets, tension)
