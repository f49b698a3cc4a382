"""What a stage has done to the site: pressure on walls, drawdown, excess pressure and
settlement.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from seepflow.analysis.assessing import Waters
from seepflow.analysis.preparing import steady_to
from seepflow.analysis.results import Least, Moment, Profile, StageResult
from seepflow.arrays import Floats
from seepflow.checks.settlement import NEGLIGIBLE
from seepflow.checks.walls import along_line, wall_pressures
from seepflow.errors import InputError, SolverError
from seepflow.geometry import Section
from seepflow.model import State
from seepflow.seepage.results import WallPressure
from seepflow.water import Water, steady_water
from seepflow.water.compression import Past

_Then = TypeVar("_Then", StageResult, Moment)
_AtTime = TypeVar("_AtTime", StageResult, Moment, Least)
_PROFILE_POINTS = 100
_LOOSEST = 0.01  # the tolerance of the long term, against which excess pressure is measured


@dataclass(frozen=True, eq=False)
class _Gauge:
    """The water of the `first` stage, and this stage's once it has drained, if that is known."""

    first: Water
    long_term: Water | None

    def read(self, then: _Then, waters: Waters) -> _Then:
        water = waters.checks
        case, seepage = water.state.case, then.seepage
        if seepage is not None and (seepage.probes or case.walls):
            points = np.reshape([case.probes[name] for name in seepage.probes], (-1, 2))
            changes = zip(*self._changes(water, points)[1:], strict=True)
            probes = {
                name: replace(probe, drawdown=_known(drawdown), excess=_known(excess))
                for (name, probe), (drawdown, excess) in zip(
                    seepage.probes.items(), changes, strict=True
                )
            }
            walls = {name: WallPressure(*found) for name, found in wall_pressures(water)}
            seepage = replace(seepage, probes=probes, walls=walls)
        profiles = {
            name: self._profile(water, np.array(line)) for name, line in case.profiles.items()
        }
        return self.with_settlements(replace(then, seepage=seepage, profiles=profiles), waters)

    def with_settlements(self, then: _AtTime, waters: Waters) -> _AtTime:
        """The degree of consolidation is the settlement so far over that of the long term."""
        water, past = waters.checks, waters.past or waters.history
        if not (x := water.state.case.settlements):
            return then
        settled = dict(zip(x, past.settlements(x.values(), water).tolist(), strict=True))
        final = past.settlements(x.values(), self.long_term) if self.long_term else ()
        degrees = {
            name: settled[name] / float(value)
            for name, value in zip(x, final, strict=False)
            if abs(value) > NEGLIGIBLE * water.section.size
        }
        return replace(then, settlements=settled, consolidation=degrees)

    def _changes(self, water: Water, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the pore pressure, the drawdown and the excess pressure."""
        if not len(points):
            return points[:, 0], points[:, 0], points[:, 0]
        now, first = water.pressure(points), self.first
        drawdown = (
            first.pressure(points) / first.state.case.gamma_w - now / water.state.case.gamma_w
        )
        return now, drawdown, now - (self.long_term.pressure(points) if self.long_term else np.nan)

    def _profile(self, water: Water, line: Floats) -> Profile:
        points = along_line(line, _PROFILE_POINTS)
        pressure, drawdown, excess = self._changes(water, points)
        head = pressure / water.state.case.gamma_w + points[:, 1]
        return Profile(points, head, pressure, drawdown, excess)


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def measured(stage: StageResult, waters: Mapping[float | None, Waters]) -> StageResult:
    """Return a stage with its measures. `waters` has each time that was assessed, or only None."""
    case, end = stage.state.case, waters[stage.time if stage.history else None]
    if not (case.probes or case.walls or case.profiles or case.settlements):
        return stage
    gauge = _Gauge(end.history.first, long_term_water(stage, end.checks))
    if not stage.history:
        return gauge.read(stage, end)
    history = tuple(gauge.read(moment, waters[moment.time]) for moment in stage.history)
    least = {n: gauge.with_settlements(each, waters[each.time]) for n, each in stage.least.items()}
    names = ("seepage", "profiles", "settlements", "consolidation")
    at_end = {name: getattr(history[-1], name) for name in names}
    return replace(stage, history=history, least=least, **at_end)


def long_term_water(stage: StageResult, end: Water) -> Water | None:
    """Return the water once the stage has drained; None if that is not needed, or not known."""
    case = stage.state.case
    if stage.response == "drained":
        return None
    if stage.response != "transient":
        return replace(end, before=None)
    responds = any(soil.b_bar for soil in case.materials.values())
    if not (case.profiles or case.settlement_spans or (case.probes and responds)):
        return None
    state = replace(stage.state, series={}, placing=None, duration=None)
    try:
        solved = steady_to(max(case.mesh.tolerance, _LOOSEST), state, stage.section)
    except (InputError, SolverError):  # as where a well pumps a closed basin dry
        return None
    return steady_water(stage.section, state, solved.result.field, True)


def storage_law(state: State, section: Section, earlier: list[Waters]) -> partial[Floats] | None:
    """Return what gives mv, for the soils whose storage comes from their compressibility."""
    if not any(
        m.compressibility and m.specific_storage is None for m in state.case.materials.values()
    ):
        return None
    past = Past(earlier[0].checks)
    for each in earlier[1:]:
        past = Past(each.checks, past)
    drained = next(w.checks for w in reversed(earlier) if w.checks.state.response == "drained")
    return partial(past.secant_mv, steady_water(section, state, drained.field, True))
