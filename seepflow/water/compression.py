"""One-dimensional compression of the soil, as its effective stress changes from the first stage."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seepflow.arrays import Floats, Ints
from seepflow.geometry.lines import spread
from seepflow.model import Compressibility, Material, Saturated
from seepflow.water.overburden import Spots, across, place, share_of
from seepflow.water.pressure import Water

_STEPS = 120  # down each band of soil; they close up towards its top, where σ′v may be 0
_ROUGH_STEPS = 16
_LEAST_STRESS = 0.01  # as a head of water: at less, a strain per tenfold stress has no meaning
_SMALL_STEP = 1.05  # a secant is taken over at least this ratio of stress


def effective_stress(water: Water, x: Floats, y: Floats) -> Floats:
    """Return σ′v, loads included; NaN outside the soil. Suction counts only in saturated soil."""
    spots = place(water.section, x, y)
    soil, materials = water.overburden(spots)[0], water.state.case.materials.values()
    pore = water.pore_pressure(spots, soil=soil)
    holds = np.array([isinstance(m.unsaturated, Saturated) for m in materials])
    holds |= water.undrained & (water.b_bar >= 0)
    pore = np.where(holds[spots.material], pore, np.maximum(pore, 0.0))
    return np.where(spots.inside, soil + water.surcharge(spots) - pore, np.nan)


def strain(law: Compressibility, first: Floats, peak: Floats, now: Floats, least: float) -> Floats:
    """Return the compression from σ′v = `first` to `now`, by way of the greatest so far, `peak`.

    That is mv (now − first), or RR log(now / first) + (CR − RR) log(peak / σ′p) once past σ′p.
    """
    if law.mv is not None:
        return law.mv * (now - first)
    first, now = np.maximum(first, least), np.maximum(now, least)
    yielding = first * (law.ocr or 1.0) + (law.pop or 0.0)
    virgin = np.log10(np.maximum(np.maximum(peak, now) / yielding, 1.0))
    plastic = (law.compression_ratio or 0.0) - law.recompression
    return np.asarray(law.recompression * np.log10(now / first) + plastic * virgin)


class _Verticals(NamedTuple):
    """Points down the first stage's soil: the vertical and the thickness of each, and its σ′v."""

    spots: Spots
    vertical: Ints
    thickness: Floats
    first: Floats
    peak: Floats


@dataclass(frozen=True, eq=False)
class Past:
    """The history of stress: the `water` at one time, and all that came `earlier`."""

    water: Water
    earlier: Past | None = None
    _known: dict[tuple[float, ...], _Verticals] = field(default_factory=dict, repr=False)

    @cached_property
    def _chain(self) -> list[Past]:
        chain = [self]
        while chain[-1].earlier is not None:
            chain.append(chain[-1].earlier)
        return chain[::-1]

    @property
    def first(self) -> Water:
        """The water of the first stage, from which settlement is measured."""
        return self._chain[0].water

    @property
    def _least(self) -> float:
        return _LEAST_STRESS * self.first.state.case.gamma_w

    def _verticals(self, x: tuple[float, ...]) -> _Verticals:
        """Return the verticals at each x, with the greatest σ′v that each point has carried."""
        found = None
        for past in self._chain:
            if x not in past._known:
                if found is None:
                    past._known[x] = _verticals(past.water, x, _STEPS)
                else:
                    stress = effective_stress(past.water, found.spots.x, found.spots.y)
                    past._known[x] = found._replace(peak=np.fmax(found.peak, stress))
            found = past._known[x]
        return self._known[x]

    def settlements(self, x: Iterable[float], now: Water) -> Floats:
        """Return the strain summed up the first stage's soil at each x. Soil dug away has none."""
        found = self._verticals(tuple(x))
        return self._summed(found, now, effective_stress(now, found.spots.x, found.spots.y))

    def is_compressible(self, x: Iterable[float], now: Water) -> bool:
        """Say whether any of the first stage's soil at these x has a `compressibility`."""
        soils = list(now.state.case.materials.values())
        present = np.unique(self._verticals(tuple(x)).spots.material)
        return any(soils[index].compressibility for index in present)

    def settlements_under(
        self, x: Iterable[float], now: Water, added: Callable[[Spots], Floats]
    ) -> Floats:
        """Return a rough settlement at each x, had only `added` been added to the first σ′v."""
        found = _verticals(self.first, tuple(x), _ROUGH_STEPS)
        return self._summed(found, now, found.first + added(found.spots))

    def _summed(self, found: _Verticals, now: Water, stress: Floats) -> Floats:
        strains = np.zeros(len(stress))
        for index, soil in enumerate(now.state.case.materials.values()):
            if soil.compressibility is not None and (own := found.spots.material == index).any():
                history = found.first[own], found.peak[own], stress[own]
                strains[own] = strain(soil.compressibility, *history, self._least)
        return np.asarray(np.bincount(found.vertical, np.nan_to_num(strains) * found.thickness))

    def secant_mv(self, loaded: Water, points: Floats, material: Ints) -> Floats:
        """Return mv from the last stage's σ′v to that under the `loaded` water, once it drains."""
        past = np.array([effective_stress(each.water, *points.T) for each in self._chain])
        end = effective_stress(loaded, *points.T)
        past = np.maximum(np.nan_to_num(past, nan=self._least), self._least)
        start, end, peak = past[-1], np.maximum(np.nan_to_num(end), self._least), past.max(axis=0)
        end = np.where(end > start / _SMALL_STEP, np.maximum(end, start * _SMALL_STEP), end)
        soils: list[Material] = list(loaded.state.case.materials.values())
        mv = np.zeros(len(points))
        for index in np.unique(material):
            own, law = material == index, soils[index].compressibility
            if law is not None:
                one, two = (
                    strain(law, past[0, own], peak[own], at[own], self._least)
                    for at in (start, end)
                )
                mv[own] = (two - one) / (end - start)[own]
        return mv


def _verticals(water: Water, x: tuple[float, ...], steps: int) -> _Verticals:
    section, columns, at = water.section, water.section.columns, np.array(x)
    strips = place(section, at, section.ground_at(at)).strip
    vertical, above = spread(np.diff(columns.start)[strips])
    bands, share = columns.start[strips][vertical] + above, share_of(columns, strips, at)[vertical]
    top, bottom = across(columns.top, bands, share), across(columns.bottom, bands, share)
    edges = top[:, None] - np.outer(top - bottom, np.linspace(0, 1, steps + 1) ** 2)
    y, vertical = ((edges[:, 1:] + edges[:, :-1]) / 2).ravel(), vertical.repeat(steps)
    stress = effective_stress(water, at[vertical], y)
    spots = place(section, at[vertical], y)
    return _Verticals(spots, vertical, -np.diff(edges).ravel(), stress, stress)
