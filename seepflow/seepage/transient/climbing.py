"""Flows while a waterline climbs over dry ground.

Each node of the face fills at once as it is covered, so the flow comes in pulses, which a finer
mesh makes more frequent but hardly weaker. The volume that has passed is smooth to within one cell.
So the flow is taken as the slope of a cubic, fitted to the volumes over the nearest few pulses.
That span shrinks with the mesh and the steps, so the estimate of error covers the fit too.
"""

import numpy as np
from numpy.polynomial.polynomial import polyfit

from seepflow.arrays import Floats, Ints
from seepflow.model import State
from seepflow.seepage.physics.devices import EITHER
from seepflow.seepage.solver.equations import Equations
from seepflow.seepage.solver.flows import Flows
from seepflow.seepage.transient.wavering import free_flows

_PULSES, _STEPS = 16, 8  # the fit spans at least so many of each, where there is room
_FEWEST = 5  # pulses that make a fit better than the instant's own flow
_FLAT = 5  # nodes at one elevation: level ground, whose flooding is a true pulse


def rising_spans(state: State) -> list[tuple[float, float]]:
    """Return the times, from corner to corner, in which any boundary's water rises."""
    corners = np.array([0.0, *state.corners(), state.duration or 0.0])
    rises = np.zeros(len(corners) - 1, dtype=bool)
    for path, series in state.series.items():
        if path.startswith("boundaries.") and path.endswith((".level", ".head")):
            rises |= np.diff(np.interp(corners, *np.array(series).T)) > 0
    return [(float(corners[i]), float(corners[i + 1])) for i in np.flatnonzero(rises)]


class Climb:
    """The volumes through each device and section, and into the soil, at every step."""

    def __init__(self, equations: Equations, spans: list[tuple[float, float]]) -> None:
        self._equations, self._spans = equations, spans
        self._times, self._volumes = [0.0], list[Floats]()
        self._pulses: list[float] = []
        self._nodes: list[Ints] = []  # those of each pulse
        self._floods: list[float] = []  # the steps in which level ground was covered

    def add(self, time: float, flows: Flows, weights: tuple[float, float], spilt: Floats) -> None:
        """Add a step's volume, q / a + b × the last one's, with the `weights` a and b of its rule.

        `spilt` is the water that the rule would have left in nodes whose head is held.
        """
        spilt = spilt.copy()
        volume = free_flows(flows) / weights[0]
        for hold in reversed(self._equations.conditions.holds):
            if hold.way == EITHER:
                nodes = np.unique(hold.nodes)
                volume[[list(flows.named).index(hold.name), -1]] -= spilt[nodes].sum()
                spilt[nodes] = 0.0
        self._volumes.append(volume + weights[1] * self._volumes[-1] if weights[1] else volume)
        self._times.append(time)

    def pulses(self, nodes: Ints) -> int:
        """Return how many pulses come of covering these nodes: none if the ground is level."""
        y = self._equations.y[nodes] / self._equations.size
        counts = np.unique(np.round(y, 9), return_counts=True)[1]
        return len(counts) if counts.max(initial=0) < _FLAT else 0

    def cover(self, nodes: Ints) -> None:
        """Record the nodes that the last step covered and filled."""
        (start, end), count = self._times[-2:], self.pulses(nodes)
        if len(nodes) and not count:
            self._floods += [start, end]
        self._pulses += [start + (end - start) * (i + 0.5) / count for i in range(count)]
        self._nodes += [nodes] * count

    def nodes_before(self, time: float) -> Ints:
        """Return the nodes that are covered by a time at which water rises, or just after it.

        A change of spacing among them would itself show in the flow.
        """
        count = np.searchsorted(self._pulses, time) + _PULSES // 4 if self._span_at(time) else 0
        return np.concatenate([np.zeros(0, dtype=np.int64), *self._nodes[:count]])

    def _span_at(self, time: float) -> tuple[float, float] | None:
        return next((span for span in self._spans if span[0] < time <= span[1] * (1 + 2e-9)), None)

    def flows_at(self, time: float) -> Floats | None:
        """Return the `free_flows` at a time, without the pulses; None if there are none."""
        if (window := self._window(time)) is None:
            return None
        times = np.array(self._times)
        near = np.flatnonzero((times >= window[0]) & (times <= window[1]))
        if len(near) < 3:
            return None
        t, width = times[near], window[1] - window[0]
        total = np.cumsum([0 * self._volumes[0], *self._volumes[near[0] : near[-1]]], axis=0)
        taper = (t - window[0] + 0.1 * width) * (window[1] - t + 0.1 * width)
        degree = 3 if len(near) > 6 else 2
        slope = polyfit((t - time) / width, total, degree, w=np.sqrt(np.gradient(t) * taper))[1]
        return np.asarray(slope / width)

    def _window(self, time: float) -> tuple[float, float] | None:
        """Return the span of the fit: between two corners if that holds enough pulses."""
        if (own := self._span_at(time)) is None:
            return None
        start, end = own
        for a, b in self._spans:
            end = b if a == end else end
        for a, b in reversed(self._spans):
            start = a if b == start else start
        floods, pulses, times = map(np.array, (self._floods, self._pulses, self._times))
        for span in (own, (start, end)):
            low = floods[floods < time].max(initial=span[0] * (1 - 2e-9))
            high = floods[floods >= time].min(initial=span[1] * (1 + 2e-9))
            nearest = _nearest(pulses[(pulses > low) & (pulses < high)], time, _PULSES)
            if len(nearest) >= _FEWEST:
                slack = 2 * np.ptp(nearest) / len(nearest)
                if not nearest.min() - slack <= time <= nearest.max() + slack:
                    return None
                steps = times[(times >= low) & (times <= high)]
                both = np.r_[nearest, _nearest(steps, time, _STEPS + 1)]
                first = steps[steps <= both.min()].max(initial=steps[0])
                return float(first), float(steps[steps >= both.max()].min(initial=steps[-1]))
        return None


def _nearest(times: Floats, time: float, count: int) -> Floats:
    return times[np.argsort(np.abs(times - time), kind="stable")[:count]]
