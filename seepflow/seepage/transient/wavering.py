"""Flows without the wavering that comes of nodes which drain or fill one by one.

A step's flow is replaced by a polynomial through those of the steps around it, but only where what
that leaves over looks like noise. A flow that varies smoothly, or has a kink, stays as it is.
"""

from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from seepflow.arrays import Floats
from seepflow.model import State
from seepflow.seepage.solver.flows import Flows

_FITS = ((15, 2), (9, 2), (11, 3), (7, 2))  # steps and degree, the smoothest first
_MEDIAN = 0.6745  # of the size of a normal variate
_NOISE = 1.25  # what a fit may leave, over the noise that fourth differences show
_LEFT = 0.8  # that noise is 1.9 standard deviations of the volumes' part; 1.5 of them are counted


class Gauge:
    """The flows at every step of a march."""

    def __init__(self, state: State) -> None:
        self._corners = [time * (1 + 2e-9) for time in (0.0, *state.corners(), np.inf)]
        self._times: list[float] = []
        self._rates: list[Floats] = []
        self._steadied: dict[float, tuple[Floats, float]] = {}

    def add(self, time: float, flows: Flows) -> None:
        self._times.append(time)
        self._rates.append(free_flows(flows))
        self._steadied.clear()

    def steadied(self, time: float) -> tuple[Floats, float]:
        """Return the `free_flows` of the step that ended at `time`, and the noise left in them."""
        if time not in self._steadied:
            self._steadied[time] = self._fitted(time)
        return self._steadied[time]

    def _fitted(self, time: float) -> tuple[Floats, float]:
        here, after = bisect_left(self._times, time), bisect_left(self._corners, time)
        first, last = (bisect_left(self._times, t) for t in self._corners[after - 1 : after + 1])
        rates, done = self._rates[here].copy(), self._rates[here] == 0
        spread = np.zeros(len(rates))
        for count, degree in _FITS:
            start = max(first, min(here - count // 2, last - count))
            if start + count > last or done.all():
                continue
            t = np.array(self._times[start : start + count]) - time
            fit = _fit(tuple((t / max(-t[0], t[-1])).round(14).tolist()), degree)
            q = np.array(self._rates[start : start + count])
            # The median of the fourth differences, which a kink does not raise.
            noise = np.sort(np.abs(fit.rough @ q), axis=0)[(count - 4) // 2] / _MEDIAN
            taken = ~done & (((fit.left @ q) ** 2).sum(axis=0) <= (_NOISE * noise) ** 2)
            spread = np.where(done, spread, _LEFT * noise * np.where(taken, fit.passed, 2**0.5))
            rates, done = np.where(taken, fit.value @ q, rates), done | taken
        return rates, float(spread.max())


class _Fit(NamedTuple):
    """Weights on the flows of the steps in a span."""

    value: Floats  # the polynomial at time 0
    left: Floats  # what it leaves at each step; the squares sum to their variance
    rough: Floats  # fourth differences, scaled to keep the size of noise
    passed: float  # the share of an error in the volumes that reaches `value`


@lru_cache(maxsize=256)  # steps are often even
def _fit(times: tuple[float, ...], degree: int) -> _Fit:
    t, rough = np.array(times), np.eye(len(times))
    powers, taper = np.vander(t, degree + 1, increasing=True), np.sqrt(1.1 - t**2)
    weights = np.linalg.pinv(taper[:, None] * powers) * taper
    left = (rough - powers @ weights) / np.sqrt(len(t) - degree - 1)
    for order in range(1, 5):
        rough = (rough[1:] - rough[:-1]) / np.maximum(t[order:] - t[:-order], 1e-14)[:, None]
    rough /= np.linalg.norm(rough, axis=1, keepdims=True)
    # It is the volumes that are a little off, so what one step gains the next gives back.
    passed = float(np.linalg.norm(np.diff(weights[0], prepend=0.0, append=0.0)))
    return _Fit(weights[0], left, rough, passed)


def free_flows(flows: Flows) -> Floats:
    """Return each named flow and the inflow, less what is prescribed and so known exactly."""
    named = [flow - flows.asked.get(name, 0.0) for name, flow in flows.named.items()]
    return np.array([*named, flows.inflow - sum(max(rate, 0.0) for rate in flows.asked.values())])


def with_free_flows(flows: Flows, free: Floats, state: State) -> Flows:
    """Return `flows` with other `free_flows`. One that is nil stays so, and the totals agree."""
    now = free_flows(flows)
    change = np.where(now == 0, 0.0, free - now).tolist()
    if not any(change):
        return flows
    named = {name: flow + c for (name, flow), c in zip(flows.named.items(), change, strict=False)}
    net = flows.inflow - flows.outflow
    net += sum(c for name, c in zip(named, change, strict=False) if name not in state.case.sections)
    inflow = max(flows.inflow + change[-1] if flows.outflow else 0.0, net, 0.0)
    scale = max(flows.scale + inflow - flows.inflow, inflow, inflow - net)
    return replace(flows, named=named, inflow=inflow, outflow=inflow - net, scale=scale)
