"""Flows without the wavering that comes of nodes which drain or fill one by one.

A step's flow is replaced by a polynomial through those of the steps around it, but only where what
that leaves over looks like noise. A flow that varies smoothly, or has a kink, stays as it is.
"""

from dataclasses import replace

import numpy as np

from seepflow.arrays import Floats
from seepflow.model import State
from seepflow.seepage.solver.flows import Flows

_FITS = ((15, 2), (9, 2), (11, 3), (7, 2))  # steps and degree, the smoothest first
_NOISE = 1.25  # what a fit may leave, over the noise that fourth differences show
_LEFT = 0.8  # that noise is 1.9 standard deviations of the volumes' part; 1.5 of them are counted


class Gauge:
    """The flows at every step of a march."""

    def __init__(self, state: State) -> None:
        self._corners = np.array([0.0, *state.corners(), np.inf]) * (1 + 2e-9)
        self._times: list[float] = []
        self._rates: list[Floats] = []

    def add(self, time: float, flows: Flows) -> None:
        self._times.append(time)
        self._rates.append(free_flows(flows))

    def steadied(self, time: float) -> tuple[Floats, float]:
        """Return the `free_flows` of the step that ended at `time`, and the noise left in them."""
        times = np.array(self._times)
        here, after = int(np.searchsorted(times, time)), np.searchsorted(self._corners, time)
        first, last = np.searchsorted(times, self._corners[after - 1 : after + 1])
        rates, done = self._rates[here].copy(), self._rates[here] == 0
        spread = np.zeros(len(rates))
        for count, degree in _FITS:
            start = max(first, min(here - count // 2, last - count))
            if start + count > last:
                continue
            t, q = times[start : start + count] - time, np.array(self._rates[start : start + count])
            t /= np.abs(t).max()
            powers, taper = np.vander(t, degree + 1, increasing=True), np.sqrt(1.1 - t**2)
            weights, noise = np.linalg.pinv(taper[:, None] * powers) * taper, _noise(t, q)
            left = np.sqrt(((q - powers @ weights @ q) ** 2).sum(axis=0) / (count - degree - 1))
            taken = ~done & (left <= _NOISE * noise)
            # It is the volumes that are a little off, so what one step gains the next gives back.
            share = _LEFT * np.linalg.norm(np.diff(weights[0], prepend=0.0, append=0.0))
            spread[~done] = np.where(taken, share, _LEFT * np.sqrt(2))[~done] * noise[~done]
            rates[taken] = weights[0] @ q[:, taken]
            done |= taken
        return rates, float(spread.max())


def _noise(t: Floats, q: Floats) -> Floats:
    """Return the standard deviation of each column of `q` about a curve that is locally cubic.

    It is taken from the median, which a kink does not raise.
    """
    weights = np.eye(len(t))
    for order in range(1, 5):
        weights = np.diff(weights, axis=0) / (t[order:] - t[:-order])[:, None]
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    deviation: Floats = np.median(np.abs(weights @ q), axis=0) / 0.6745
    return deviation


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
