"""A slope that passes by less than the error of its slices and of its search."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from seepflow.analysis.examining.inquiry import Inquiry, with_stability
from seepflow.analysis.verdict import limit_of
from seepflow.errors import SolverError
from seepflow.notices import Notice, doubt

_OF_SEARCH = {"circular": 0.005, "noncircular": 0.05}  # by how much one may be too high
_MANY_SLICES, _EFFORT = 200, 5.0


def coarse_slices(inquiry: Inquiry) -> Iterator[Notice]:
    """Try a slope that passes by less than its slices and search can tell, with more of both."""
    options = inquiry.stage.state.case.stability
    if options is None:
        return
    given = options.circle is not None or options.polyline is not None
    error = 1 / options.slices**2 + (_OF_SEARCH[options.search] if not given else 2e-4)
    for method in options.methods_of_slices:
        slope = inquiry.found.stability[method]
        factor, limit = slope.factor_of_safety or 0.0, limit_of(slope)
        if not slope.required or not limit <= factor < limit * (1 + error):
            continue
        slices, effort = max(options.slices, _MANY_SLICES), max(options.effort, _EFFORT)
        more = partial(
            with_stability, methods=(method,), newmark=None, slices=slices, effort=effort
        )
        with suppress(SolverError):
            again = inquiry.assess.by_slices(inquiry.supposing(more)).stability[method]
            if (finer := again.factor_of_safety or factor) < limit:
                keys = f"slices = {slices}" + f" and effort = {effort:g}" * (not given)
                cause = f"its factor is {factor:.4f}, and with {keys} only {finer:.4f}. Use those."
                yield replace(doubt("within-error", "stability", cause), methods=(method,))
