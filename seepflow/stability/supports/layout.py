"""Lay out a stage's supports, line loads, shear and variable loads as the kernels read them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from seepflow.arrays import Floats
from seepflow.model import LineLoad, Load, Support
from seepflow.stability.results import SupportForce
from seepflow.stability.slices import acting as a
from seepflow.stability.slices.acting import Actions
from seepflow.stability.slices.ground import along_strips
from seepflow.stability.slices.slope import Slope
from seepflow.stability.strength.materials import Strengths
from seepflow.stability.supports.capacity import STATIONS, resistance
from seepflow.water import Water
from seepflow.water.standing import line_load_points, load_pressures

_PIECES = 8  # a load on a vertical face is this many forces
_CONTACT = 0.1  # of the drawing precision: a base this near a sheet lies on it
_DRAWN = 8  # one station in this many is kept for drawing


def with_design_loads(water: Water, factor: float) -> Water:
    """Return the water with its variable loads multiplied, in the stages that it recalls too."""
    case = water.state.case
    if factor == 1 or not any(load.variable for load in case.loads.values()):
        return water
    loads = {n: scaled(load, factor) if load.variable else load for n, load in case.loads.items()}
    return replace(
        water,
        state=replace(water.state, case=case.model_copy(update={"loads": loads})),
        before=water.before and with_design_loads(water.before, factor),
    )


def scaled(load: Load | LineLoad, factor: float) -> Load | LineLoad:
    keys = ("force",) if isinstance(load, LineLoad) else ("pressure", "shear")
    values = {key: (factor * np.asarray(getattr(load, key))).tolist() for key in keys}
    return load.model_copy(
        update={key: tuple(v) if isinstance(v, list) else v for key, v in values.items()}
    )


def actions_of(slope: Slope, strengths: Strengths) -> Actions | None:
    """Return the actions on a slope, or None if it has none but permanent pressures."""
    cases = [water.state.case for water in slope.waters]
    spread = any(
        load.variable or np.any(load.shear) for c in cases for load in c.strip_loads.values()
    )
    if not (spread or any(case.supports or case.line_loads for case in cases)):
        return None
    x, points, bars = slope.ground.x, [], []
    for when, water in enumerate(slope.waters):
        points += [(when, *point) for point in (*_line_loads(water), *_on_faces(water))]
        bars += [((when, *bar), table) for bar, table in bars_of(slope.waters[when:], strengths)]
    strips = [_spread(water, x) if spread else np.zeros((0, 6)) for water in slope.waters]
    return Actions(
        np.stack(strips),
        np.array(points, dtype=float).reshape(-1, a.UNRESOLVED + 1),
        np.array([bar for bar, _ in bars], dtype=float).reshape(-1, a.GENERAL + 1),
        np.array([table for _, table in bars], dtype=float).reshape(-1, STATIONS),
    )


def _spread(water: Water, x: Floats) -> Floats:
    variable = [load.variable for load in water.state.case.strip_loads.values()]
    shears = load_pressures(water.section, water.state, "shear")
    kinds = ((shears, False), (water.loads, True), (shears, True))
    return np.hstack(
        [
            along_strips(x, [load for load, v in zip(loads, variable, strict=True) if v == wanted])
            for loads, wanted in kinds
        ]
    )


def _line_loads(water: Water) -> Iterator[tuple[float, ...]]:
    for name, at in line_load_points(water.section, water.state.case).items():
        load = water.state.case.line_loads[name]
        angle = math.radians(load.angle)
        yield *at, load.force * math.cos(angle), load.force * math.sin(angle), load.variable, 1.0


def _on_faces(water: Water) -> Iterator[tuple[float, ...]]:
    """Yield the shear and the variable pressure on vertical faces, as forces at points."""
    section, given = water.section, water.state.case.strip_loads.values()
    shears = load_pressures(section, water.state, "shear")
    for load, pressed, sheared in zip(given, water.loads, shears, strict=True):
        for (x, foot, top, pressure), shear in zip(pressed.faces, sheared.faces[:, 3], strict=True):
            left, right = section.ground_at(x + 2 * section.reach * np.array([-1, 1]))
            foot, top = max(foot, min(left, right)), min(top, max(left, right))
            inward, piece = pressure * load.variable * np.sign(right - left), (top - foot) / _PIECES
            for i in range(_PIECES if piece > 0 and (inward or shear) else 0):
                yield x, foot + (i + 0.5) * piece, inward * piece, shear * piece, load.variable, 0.0


def bars_of(
    waters: Sequence[Water], strengths: Strengths
) -> Iterator[tuple[tuple[float, ...], Floats]]:
    """Yield each row's columns X to GENERAL, and its pull-out: design values for a unit width."""
    for support in waters[0].state.case.supports.values():
        share = 1 / (support.spacing * strengths.factors.of_support(support.type))
        own = support.shear if support.type == "pile" else support.tensile
        own = math.inf if own is None else own
        plate = own if support.plate is None else support.plate
        kind = (support.is_passive, support.direction == "tangent", support.type == "pile")
        sliding = (*interface_strength(support, strengths), _CONTACT * waters[0].section.reach, 0.0)
        for head, tip in support.rows:
            length = math.dist(head, tip)
            along = np.subtract(tip, head) / length
            free = max(length - (support.bond_length or length), 0.0)
            table = resistance(support, np.array([head + free * along, tip]), waters, strengths)
            columns = (*head, *along, length, free, own * share, plate * share, *kind, *sliding)
            yield columns, table * share


def interface_strength(support: Support, strengths: Strengths) -> tuple[float, float]:
    """Return the design adhesion and tan δ for sliding on a sheet; NaN for other supports."""
    if support.type != "geosynthetic" or support.interface is None:
        return math.nan, math.nan
    tan, factors = math.tan(math.radians(support.interface.friction_angle)), strengths.factors
    return support.interface.adhesion / factors.cohesion, tan / factors.friction


def for_general_search(actions: Actions | None) -> Actions | None:
    """Return the actions with their bars marked as GENERAL."""
    if actions is None:
        return None
    bars = actions.bars.copy()
    bars[:, a.GENERAL] = 1.0
    return actions._replace(bars=bars)


def support_forces(
    water: Water, actions: Actions | None, found: Floats
) -> dict[str, tuple[SupportForce, ...]]:
    """Return the forces that `act` has `found`, by support and row."""
    if actions is None:
        return {}
    forces, row = {}, 0
    for name, support in water.state.case.supports.items():
        rows = []
        for ends in support.rows:
            force, limit, x, y = found[row].tolist()
            rows.append(
                SupportForce(
                    force=force if force > 0 else 0.0,
                    governs=a.GOVERNS[int(limit)] if force > 0 else None,
                    at=None if math.isnan(x) else (x, y),
                    ends=np.array(ends),
                    capacity=capacity_along(actions.bars[row], actions.pullout[row]),
                    passive=support.is_passive,
                    repeated=support.repeat is not None,
                )
            )
            row += 1
        forces[name] = tuple(rows)
    return forces


def capacity_along(bar: Floats, table: Floats) -> Floats:
    """Return (n, 2): distances from the head, and the force that a surface there would meet."""
    bonded = np.linspace(bar[a.UNBONDED], bar[a.LENGTH], len(table))
    at = np.unique(np.r_[0.0, bonded[::_DRAWN]])
    held = np.interp(at, bonded, table)
    soil = held if bar[a.PILE] else np.minimum(table[-1] - held, bar[a.PLATE] + held)
    return np.column_stack([at, np.minimum(soil, bar[a.TENSILE])])
