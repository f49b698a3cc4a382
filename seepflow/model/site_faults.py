"""What settlements, recharge wells and a leaking lining need of the rest of a case."""

from collections.abc import Iterator, Sequence

from seepflow.model.case import Case
from seepflow.model.parts.analyses import BasalHeave
from seepflow.model.parts.materials import Material
from seepflow.model.state import State
from seepflow.notices import Notice, fault
from seepflow.reading.words import nearest


def site_faults(case: Case, states: Sequence[State]) -> Iterator[Notice]:
    paths = [path for state in states for path in state.case.settlement_spans]
    if paths and not any(
        soil.compressibility for state in states for soil in state.case.materials.values()
    ):
        yield fault(
            "missing-key",
            paths[0],
            "no material has a `compressibility`, so nothing can settle. Give one to each soft "
            "soil, as in compressibility = { mv = 5e-4 }.",
        )
    if "lining" in case.boundaries and any(s.case.shaft and s.case.shaft.leakance for s in states):
        yield fault(
            "name-taken",
            "boundaries.lining",
            "the [shaft] uses this name for what leaks through its lining. Choose another.",
        )
    for state in states:
        for name, check in state.case.checks.items():
            if (soil := getattr(check, "across", None)) and soil not in state.case.materials:
                hint = nearest(soil, state.case.materials, "The materials are")
                cause = f"no material is named '{soil}'. {hint}"
                yield fault("unknown-name", f"checks.{name}.across", cause, soil)
            if isinstance(check, BasalHeave) and check.width is None and case.analysis == "plane":
                cause = "this key is missing. Give the pit's full width, even in a half section."
                yield fault("missing-key", f"checks.{name}.width", cause)
    yield from _recharge_faults(states)


def _recharge_faults(states: Sequence[State]) -> Iterator[Notice]:
    rates: dict[str, list[float]] = {}
    for state in states:
        for name, well in state.case.wells.items():
            if well.max_head is not None and well.rate is not None:
                series = state.series.get(f"wells.{name}.rate", ())
                rates.setdefault(name, []).extend([well.rate, *(rate for _, rate in series)])
    for name, each in rates.items():
        if min(each) >= 0 and max(each) > 0:
            yield fault(
                "bad-well",
                f"wells.{name}.rate",
                "a positive rate pumps water out, and `max_head` caps a well that puts it in. For "
                "recharge, give a negative rate.",
            )


def needs_weights(state: State) -> bool:
    """Say whether compression in this stage depends on what the soil weighs."""
    case = state.case
    by_ratio = [soil for soil in case.materials.values() if _by_ratio(soil)]
    if state.duration and any(soil.specific_storage is None for soil in by_ratio):
        return True
    return bool(case.settlement_spans and (by_ratio or state.earthworks))


def _by_ratio(soil: Material) -> bool:
    return soil.compressibility is not None and soil.compressibility.mv is None
