"""Look for reasons why a stage's factors of safety may be lower than those found."""

from collections.abc import Iterator

from seepflow.analysis.examining import (
    drainage,
    ground,
    lifts,
    near_limit,
    outlets,
    settlement,
    strengths,
    stresses,
    supports,
    water_sources,
)
from seepflow.analysis.examining.inquiry import Inquiry
from seepflow.checks import ravelling_faces
from seepflow.notices import Notice

__all__ = ["Inquiry", "doubts_in"]


def doubts_in(inquiry: Inquiry) -> Iterator[Notice]:
    """Yield the doubts, warnings and notes of a stage that has been solved."""
    sealed = list(ground.sealed_ground(inquiry))
    yield from sealed
    if not any(notice.severity == "doubt" for notice in sealed):
        faces = [n for at in inquiry.times for n in ravelling_faces(at.waters.checks, at.checks)]
        yield from {notice.path: notice for notice in reversed(faces)}.values()
    for test in (
        ground.loads_in_cuts,
        ground.source_covered,
        water_sources.rival_sources,
        water_sources.lake_on_dry_soil,
        water_sources.water_on_the_ground,
        water_sources.overridden_by_b_bar,
        outlets.forced_heads,
        outlets.outlets_under_water,
        outlets.wicks_at_their_top,
        outlets.impossible_vacuum,
        drainage.long_term_assumed,
        drainage.tight_soil_drains,
        drainage.three_stage_probes,
        strengths.unused_strengths,
        strengths.idle_loads,
        strengths.never_wet,
        supports.heads_off_the_face,
        stresses.history_outgrown,
        stresses.other_vertical_sense,
        outlets.between_wells,
        strengths.stronger_exceptions,
        strengths.variable_loads_consolidate,
        supports.piles_without_limit,
        strengths.frictionless_cohesion,
        near_limit.coarse_slices,
        lifts.between_lifts,
        settlement.limits_of_the_method,
    ):
        yield from test(inquiry)
