"""Doubts about the ground's surface: where it is sealed, and what has moved or been buried."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from seepflow.analysis.examining.inquiry import Inquiry
from seepflow.arrays import Flags, Floats
from seepflow.checks.places import CLEAR, left_normals, lengths, stations
from seepflow.geometry import Section, lines_of
from seepflow.geometry.lines import edges_of, near, x_spans
from seepflow.model import Case, ExitGradient, Heave, Load, Uplift
from seepflow.notices import Notice, doubt, note, warning
from seepflow.water import Water
from seepflow.water.standing import Stretches

_HELD = 0.005  # of the model's height: less pressure head than this under sealed ground is none
_STATIONS = 2000
_MAIN_SOURCE = 0.2  # of the inflow


def sealed_ground(inquiry: Inquiry) -> Iterator[Notice]:
    """Ground with no boundary is impermeable. That is meant under a weir, and seldom elsewhere."""
    water, section = inquiry.found.waters.checks, inquiry.stage.section
    if water.field is None:
        return
    case, along = water.state.case, stations(edges_of([section.ground]), _STATIONS)
    parts = (section.boundaries, section.drains, section.walls)
    covered = edges_of(line for part in parts for lines in part.values() for line in lines)
    sealed = ~near(covered, along.points, section.reach) & (
        along.steps[:, 0] > 0.1 * np.abs(along.steps[:, 1])
    )
    field, margin = water.field, 2 * CLEAR * section.tolerance
    wet = field.triangles[(field.pressure_head > 0)[field.triangles.T].any(axis=0)]
    if not (along.points[sealed, 1] <= field.points[wet, 1].max(initial=-np.inf) + margin).any():
        return  # which saves building the mesh's search tree
    under = along.points - CLEAR * section.tolerance * left_normals(along.steps)
    head = np.nan_to_num(field.at(under)) * sealed
    held = head > _HELD * np.ptp(section.soil.bounds[1::2])
    if not held.any():
        return
    lying = {
        name: held & _within(along.points[:, 0], spans) for name, spans in _spans(inquiry).items()
    }
    name = next((name for name, flags in lying.items() if flags.any()), None)
    worst = int(np.argmax(head * (held if name is None else lying[name])))
    x, y = at = along.points[worst]
    cause = (
        f"the ground at ({x:.4g}, {y:.4g}) has no boundary, so it is impermeable and holds back "
        f"{head[worst]:.2g} {case.unit_names.length} of pressure head. "
    )
    mend = 'If water can leave there, add a boundary of type "seepage".'
    if name is not None:
        yield doubt("sealed-ground", "boundaries", f"{cause}It lies under {name}. {mend}", at)
    else:
        yield (warning if case.stability else note)("sealed-ground", "boundaries", cause + mend, at)


def _spans(inquiry: Inquiry) -> dict[str, list[tuple[float, float]]]:
    """Return the ranges of x over which each check with a factor, and any slide, lies."""
    found, section = inquiry.found, inquiry.stage.section
    spans = {}
    for name, check in found.waters.checks.state.case.checks.items():
        shape = found.checks[name].shape
        if isinstance(check, Heave) and len(shape):
            spans[f"checks.{name}"] = [(shape[:, 0].min(), shape[:, 0].max())]
        elif isinstance(check, ExitGradient | Uplift) and len(shape):
            drawn = edges_of(lines_of(check.along, section.curves, "checks"))
            # A stretch in a tunnel, or on a face under an overhang, is not on this ground.
            spans[f"checks.{name}"] = [] if _is_roofed(section, drawn) else x_spans(drawn)
    if any(line is None for line in found.waters.slope.lines):
        spans["the critical slide"] = inquiry.slides
    return spans


def _is_roofed(section: Section, drawn: Floats) -> bool:
    points = drawn.mean(axis=1)
    above = points + np.array([0, 2 * section.reach])
    return bool(((above[:, 1] < section.ground_at(above[:, 0])) & ~section.contains(above)).all())


def _within(x: Floats, spans: list[tuple[float, float]]) -> Flags:
    low, high = np.reshape(spans, (-1, 2)).T
    return np.asarray(((x[:, None] > low) & (x[:, None] < high)).any(axis=1))


def loads_in_cuts(inquiry: Inquiry) -> Iterator[Notice]:
    """A load follows the ground down into a cut, where it may hold up what it used to drive."""
    water, section = inquiry.found.waters.slope, inquiry.stage.section
    cuts = [change.area.bounds[::2] for change in section.changes if change.is_cut]
    loads = water.state.case.strip_loads if cuts and inquiry.found.outcomes else {}
    for (name, load), stretches in zip(loads.items(), water.loads, strict=False):
        if not len(stretches.x):
            continue
        line = np.array(sorted(load.along))
        x = np.linspace(stretches.x.min(), stretches.x.max(), 201)[1:-1]
        drop = (np.interp(x, *line.T) - section.ground_at(x)) * _within(x, cuts)
        if (fallen := drop > inquiry.slight).any():
            low, high = x[fallen][[0, -1]] + (x[1] - x[0]) * np.array([-1, 1])
            words = (
                f"its ground is dug away between x = {low:.4g} and {high:.4g}, so it bears on the "
                f"cut, up to {drop.max():.3g} {inquiry.case.unit_names.length} lower.",
                "Without that part",
                "Redraw it or switch it off in the stage that digs.",
            )
            other = inquiry.supposing(
                partial(_in_pieces, name, _outside(load, stretches, low, high))
            )
            yield from inquiry.weigh("load-in-cut", f"loads.{name}", words, other)


def _in_pieces(name: str, pieces: list[Load], case: Case) -> Case:
    if name not in case.loads:
        return case
    loads = {other: load for other, load in case.loads.items() if other != name}
    return case.model_copy(
        update={"loads": loads | {f"{name} {i}": p for i, p in enumerate(pieces)}}
    )


def _outside(load: Load, stretches: Stretches, low: float, high: float) -> list[Load]:
    """Return the parts of a load that lie to either side of a range of x."""
    pieces = []
    for (left, right), values in zip(stretches.x.tolist(), stretches.value, strict=True):
        for a, b in ((left, min(right, low)), (max(left, high), right)):
            if b > a:
                pressure = tuple(np.interp([a, b], [left, right], values).tolist())
                pieces.append(
                    load.model_copy(
                        update={"along": ((a, 0.0), (b, 0.0)), "pressure": pressure, "shear": 0.0}
                    )
                )
    return pieces


def source_covered(inquiry: Inquiry) -> Iterator[Notice]:
    """Earthworks can leave the boundary that fed the flow high and dry, or buried."""
    last, stage, earlier = inquiry.last, inquiry.stage, inquiry.earlier
    if (
        last is None
        or earlier is None
        or last.seepage is None
        or last.state.earthworks == stage.state.earthworks
    ):
        return
    for name, part in stage.state.case.boundaries.items():
        fed = last.seepage.flows.get(name, 0.0) > _MAIN_SOURCE * last.seepage.inflow > 0
        if (
            fed
            and part.type in ("water", "head", "leaky")
            and part == last.state.case.boundaries[name]
        ):
            was, now = (
                _wetted(water, name) for water in (earlier.checks, inquiry.found.waters.checks)
            )
            if now < 0.5 * was:
                yield doubt(
                    "source-covered",
                    f"boundaries.{name}",
                    f"it fed the flow, and this stage's earthworks leave only {now / was:.0%} of "
                    "it wet. If the water table stays as it was, hold it on a side of the model, "
                    "or raise this level.",
                )


def _wetted(water: Water, name: str) -> float:
    """Return the length of a boundary that is at or under its own level."""
    part, edges = water.state.case.boundaries[name], edges_of(water.section.boundaries[name])
    if not len(edges):
        return 0.0
    along, level = stations(edges), getattr(part, "level" if part.type == "water" else "head")
    wet = along.points[:, 1] <= level + water.section.tolerance
    return float(lengths(edges).sum() * wet.mean())
