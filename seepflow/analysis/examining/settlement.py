"""Where a one-dimensional settlement cannot be right, or leaves something out."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from seepflow.analysis.examining.inquiry import Inquiry
from seepflow.analysis.in_time import is_sudden
from seepflow.analysis.measuring import long_term_water
from seepflow.analysis.results import StageResult
from seepflow.arrays import Floats
from seepflow.checks.settlement import factor_of, with_load_points
from seepflow.model import Settlement
from seepflow.notices import Notice, doubt, warning
from seepflow.water.stress_spreading import added_stress

_POINTS = 11  # along a building
_DRAINS = 0.01  # of the outflow: a part that takes more than this has lowered the water
_DIFFERENT = 0.1  # of the greater of two settlements
_SLIGHT = {"SI": 0.001, "US": 0.003}  # a difference in settlement that is too small to matter
#: Times the depth of a cut: how far from it the ground settles as the wall moves.
_INFLUENCE = {"plane": 2.0, "axisymmetric": 1.0}


def limits_of_the_method(inquiry: Inquiry) -> Iterator[Notice]:
    """Yield a warning for a reading in `[settlements]`, and a doubt where a check rests on one."""
    yield from _of_soils(inquiry)
    case = inquiry.stage.state.case
    for path, span in case.settlement_spans.items():
        check = case.checks[path.partition(".")[2]] if path.startswith("checks.") else None
        limited = check if isinstance(check, Settlement) else None
        yield from _from_a_changed_start(inquiry, path, limited)
        yield from _beside_a_cut(inquiry, path, span, limited)
        yield from _beside_a_load(inquiry, path, span, limited)
        if limited is not None and inquiry.is_last and _is_met(inquiry, path, limited):
            yield from _under_earlier_loads(inquiry, path, limited)
            yield from _in_the_long_term(inquiry, path, limited)


def _is_met(inquiry: Inquiry, path: str, check: Settlement | None) -> bool:
    """Say whether a path is that of a check which does not fail."""
    name = path.partition(".")[2]
    return check is not None and all(at.checks[name].passed is not False for at in inquiry.times)


def _from_a_changed_start(
    inquiry: Inquiry, path: str, check: Settlement | None
) -> Iterator[Notice]:
    """Settlement is measured from the first stage, so what has happened by then is left out."""
    stage = inquiry.stage
    causes = _works_in(inquiry.first_stage or stage)
    if stage.state.index == 0 and inquiry.is_last:
        cause = (
            "settlement is measured from the first stage, and this case has no other, so it is 0. "
            "Add a first stage for the site as it was before the works."
        )
    elif causes:
        cause = (
            "settlement is measured from the first stage, which already has "
            f"{' and '.join(causes)}, so the settlement from that is left out. Begin with a stage "
            "for the site as it was before the works, and switch each part on in a later one."
        )
    else:
        return
    yield (doubt if _is_met(inquiry, path, check) else warning)("settlement-baseline", path, cause)


def _works_in(stage: StageResult) -> list[str]:
    """Return, in words, what has already changed the site: earthworks, and whatever drains it."""
    case, seepage, works = stage.state.case, stage.seepage, []
    for kind in ("wells", "drains", "wicks") if seepage else ():
        works += [
            f"a flow to {kind}.{name}"
            for name in getattr(case, kind)
            if seepage and -seepage.flows.get(name, 0.0) > _DRAINS * seepage.outflow > 0
        ]
    return works + ["digging or filling"] * bool(stage.state.earthworks)


def _points(inquiry: Inquiry, span: tuple[float, float]) -> Floats:
    waters = inquiry.times[-1].waters
    x = np.unique(np.linspace(*span, _POINTS).clip(*waters.checks.section.ground[[0, -1], 0]))
    return with_load_points(x, waters.checks, waters.past)


def _under_earlier_loads(inquiry: Inquiry, path: str, check: Settlement) -> Iterator[Notice]:
    """A load that is on in every stage settles nothing. That is a doubt if nothing else does."""
    if inquiry.first_stage is None:
        return
    then, now = inquiry.first_stage.state.case, inquiry.stage.state.case
    reach, (low, high) = np.ptp(inquiry.stage.section.soil.bounds[1::2]), check.span
    names = [
        f"loads.{name}"
        for name, load in now.strip_loads.items()
        if then.loads.get(name) == load
        and max(x for x, _ in load.along) > low - reach
        and min(x for x, _ in load.along) < high + reach
    ]
    if names:
        moves = inquiry.stage.checks[path.partition(".")[2]].factor_of_safety is not None
        yield (warning if moves else doubt)(
            "settlement-baseline",
            path,
            f"settlement is measured from the first stage, which already has "
            f"{' and '.join(names)}, so the settlement from that is left out. Give a new load "
            "active = false, and switch it on in a later stage.",
        )


def _in_the_long_term(inquiry: Inquiry, path: str, check: Settlement) -> Iterator[Notice]:
    """The ground goes on settling after a last stage that has not drained."""
    waters = inquiry.times[-1].waters
    if waters.past is None or inquiry.stage.response == "drained":
        return
    drained, x = long_term_water(inquiry.stage, waters.checks), _points(inquiry, check.span)
    final = None if drained is None else waters.past.settlements(x, drained)
    if final is None or _would_fail(check, x, final):
        unit = inquiry.case.unit_names.length
        value = (
            "unknown" if final is None else f"{np.abs(final).max():.3g} {unit}, and fails the check"
        )
        yield doubt(
            "settlement-unfinished",
            path,
            f"the last stage ends before the ground has consolidated. The long-term settlement is "
            f'{value}. Add a stage with response = "drained", or accept this if the load or '
            "the pumping is removed by then.",
        )


def _beside_a_cut(
    inquiry: Inquiry, path: str, span: tuple[float, float], check: Settlement | None
) -> Iterator[Notice]:
    if inquiry.first is None:
        return
    case, was, now = inquiry.case, inquiry.first.checks.section, inquiry.stage.section
    x = np.unique(np.r_[was.ground[:, 0], now.ground[:, 0]])
    x = np.r_[x[:-1] + 1e-3 * np.diff(x), x[1:] - 1e-3 * np.diff(x)]
    depth = was.ground_at(x) - now.ground_at(x)
    distance = np.abs(x - x.clip(*span))
    reaches = (depth > inquiry.slight) & (distance < _INFLUENCE[case.analysis] * depth)
    stands_in_cut = np.all(was.ground_at(span) - now.ground_at(span) > inquiry.slight)
    if reaches.any() and not stands_in_cut:
        unit = case.unit_names.length
        cause = (
            f"the place lies {distance[reaches].min():.3g} {unit} from a cut "
            f"{depth[reaches].max():.3g} {unit} deep. The ground there also settles as the cut's "
            "side moves, which is not computed: this is the settlement from the change in vertical "
            "effective stress alone. Estimate the other part separately."
        )
        yield (doubt if _is_met(inquiry, path, check) else warning)(
            "settlement-beside-cut", path, cause
        )


def _beside_a_load(
    inquiry: Inquiry, path: str, span: tuple[float, float], check: Settlement | None
) -> Iterator[Notice]:
    """Compare the drained settlement under new loads and fills, with and without spreading."""
    waters = inquiry.times[-1].waters
    if waters.past is None:
        return
    past, water, x = waters.past, waters.checks, _points(inquiry, span)
    vertical, spread = (
        past.settlements_under(x, water, partial(added_stress, past.first, water, spreads=each))
        for each in (False, True)
    )
    gap, unit = np.abs(spread - vertical), inquiry.case.unit_names.length
    least = np.maximum(_DIFFERENT * np.maximum(spread, vertical), _SLIGHT[inquiry.case.units])
    fails = _is_met(inquiry, path, check) and _would_fail(
        check, x, past.settlements(x, water) + spread - vertical
    )
    if fails or (gap > least).any():
        i = int(gap.argmax())
        cause = (
            f"the stress from a load or fill is taken straight down, which gives about "
            f"{vertical[i]:.3f} {unit} at x = {x[i]:.4g} once the soil has drained. With "
            f"Boussinesq's spreading of stress it is about {spread[i]:.3f} {unit}. Allow for the "
            "difference."
        )
        yield (doubt if fails else warning)("settlement-beside-load", path, cause)


def _would_fail(check: Settlement | None, x: Floats, settled: Floats) -> bool:
    return check is not None and factor_of(check, x, settled) < max(check.required or 1.0, 1.0)


def _of_soils(inquiry: Inquiry) -> Iterator[Notice]:
    """Say where a settlement leaves out a soil, or comes at once."""
    state, columns, earlier = inquiry.stage.state, inquiry.stage.section.columns, inquiry.earlier
    case = state.case
    for name, soil in case.materials.items() if state.duration else ():
        law = soil.compressibility
        if law and law.mv is None and soil.specific_storage is None:
            yield warning(
                "constant-cv",
                f"materials.{name}.compressibility",
                "one mv serves the whole stage, so cv is constant. With k constant instead, a soft "
                "clay under a large load consolidates more slowly at first. Split the stage, or "
                "give `specific_storage` = k / cv.",
            )
    loaded = earlier is not None and (is_sudden(state, earlier) or bool(state.placing))
    for path, (low, high) in case.settlement_spans.items():
        first, last = np.clip(
            np.searchsorted(columns.x, [low, high], "right") - 1, 0, len(columns.x) - 2
        )
        under = columns.material[columns.start[first] : columns.start[last + 1]]
        soils = dict(list(case.materials.items())[i] for i in under)
        soft = {n: soil for n, soil in soils.items() if soil.compressibility}
        if not soft and path.startswith("settlements."):
            cause = (
                f"no soil at x = {low:g} has a `compressibility`, so it is 0. Give one, or move it."
            )
            yield warning("nothing-settles", path, cause)
        for soil in (n for n, each in soft.items() if each.b_bar is None):
            if loaded and state.response != "drained":
                yield warning(
                    "settles-at-once",
                    f"materials.{soil}.b_bar",
                    "b_bar is not given, so a load raises no pore pressure in this soil, and its "
                    "settlement comes at once. For a saturated clay, give b_bar = 1.",
                )
