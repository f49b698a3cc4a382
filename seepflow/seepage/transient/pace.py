"""How long each time step is, and the bounds on the work of following a stage on one mesh."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from seepflow.seepage.physics.curves import SATURATED
from seepflow.seepage.physics.network import Network
from seepflow.seepage.transient.storage import drainable

MOST_GROWTH = 2.2  # of a step over the last; BDF2 is stable up to 1 + √2
_FIRST_SUDDEN, _FIRST_GRADUAL = 1e-3, 0.05  # of the time to the first stop
_ONSET = 0.4  # of the time so far
_OF_DRAINING = 2e-3  # the first step's share of the time that the quickest soil takes to respond
_SHORTEST_FIRST = 1e-10  # of the duration
# A step's least share of the time between two stops, or of that so far, however great its error.
# It is more where pores drain or fill, or steps would chase every node that does.
_SHORTEST = {False: 0.01, True: 0.08}
_COVERED = 2.0  # nodes of a face that rising water may cover in one step
_ATTEMPTS, _ATTEMPTS_A_STOP = 3000, 200  # steps that may be tried in all, and more for each stop


def response_time(network: Network) -> float:
    """Return the least Sy H / k [time] of any soil of height H: how soon its water table moves.

    For a soil with neither drainable pores nor a B-bar, it is the Ss H² / k of consolidation.
    """
    mesh, soils, least = network.mesh, network.soils, np.inf
    for index in np.unique(mesh.material):
        soil, here = soils.materials[index], mesh.material == index
        height = float(np.ptp(network.y[mesh.triangles[here]]))
        stored = None if soils.curve[index] == SATURATED else drainable(soil)
        if not stored and soil.b_bar is None:
            stored = (soil.specific_storage or 0.0) * height
        if stored:
            least = min(least, stored * height / float(network.k[here].max()))
    return least


@dataclass(eq=False)
class Pace:
    """Steps land on every one of `stops`, with at least `least_steps` from each to the next.

    `response` is the soil's `response_time` if the stage begins with a sudden change, or None.
    """

    stops: list[float]
    least_steps: int
    response: float | None
    draining: bool
    attempts: int = 0

    def __post_init__(self) -> None:
        first = _FIRST_GRADUAL * self.stops[0]
        if self.response is not None:
            brief = max(_OF_DRAINING * self.response, _SHORTEST_FIRST * self.stops[-1])
            first = min(_FIRST_SUDDEN * self.stops[0], brief)
        self.first = self.wanted = first / self.least_steps

    @property
    def is_spent(self) -> bool:
        return self.attempts >= _ATTEMPTS + _ATTEMPTS_A_STOP * len(self.stops)

    def next_time(self, time: float) -> float:
        """Return the end of the step to try from `time`."""
        start, stop = self._around(time)
        self.attempts += 1
        parts = np.ceil((stop - time) / min(self.wanted, (stop - start) / self.least_steps) - 1e-6)
        return stop if parts <= 1 else float(time + (stop - time) / parts)

    def accepts(self, time: float, step: float, error: float, order: int) -> bool:
        """Judge a step from `time` by its `error` over that allowed, and choose the next.

        A step too short to be worth shortening stands. The finer mesh halves it, so what that
        costs shows in the stage's estimate of error.
        """
        shortest = self._shortest(time)
        factor = min(0.85 * max(error, 1e-9) ** (-1 / (order + 1)), MOST_GROWTH)
        accepted = error <= 2 or step <= 1.01 * shortest
        least = min(shortest, MOST_GROWTH * step)
        self.wanted = max(step * max(factor, 0.5 if accepted else 0.2), least)
        if self.response is None:  # flows follow the onset of a change, while heads hardly move
            self.wanted = min(self.wanted, max(_ONSET * (time + step), self.first))
        return accepted

    def retries(self, step: float) -> bool:
        """Shorten a step that did not converge; return False if it is past shortening."""
        self.wanted = step / 4
        return step >= min(1e-12 * self.stops[-1], 1e-3 * self.first)

    def limit(self, time: float, step: float, covered: int) -> None:
        """Keep pace with a waterline that has `covered` so many nodes in a step from `time`.

        A node takes water for the whole of the step that covers it, which is only first order.
        """
        if covered:
            longest = max(step * _COVERED / covered, self._shortest(time))
            self.wanted = min(self.wanted, longest)

    def _shortest(self, time: float) -> float:
        start, stop = self._around(time)
        before = start - self._around(np.nextafter(start, 0))[0] if start else self.first
        return (
            _SHORTEST[self.draining]
            / self.least_steps
            * min(stop - start, max(time - start, before))
        )

    def _around(self, time: float) -> tuple[float, float]:
        after = int(np.searchsorted(self.stops, time, side="right"))
        return self.stops[after - 1] if after else 0.0, self.stops[after]


@dataclass(eq=False)
class Halves:
    """Steps half as long as those that ended at `lead`, a list which grows ahead of them.

    They are shorter only where one did not converge.
    """

    lead: list[float]
    attempts: int = 0
    wanted: float = np.inf

    @property
    def is_spent(self) -> bool:
        return self.attempts >= _ATTEMPTS + 4 * len(self.lead)

    def next_time(self, time: float) -> float:
        after = bisect_right(self.lead, time)
        start, stop = self.lead[after - 1 : after + 1]
        end = middle if time < (middle := (start + stop) / 2) else stop
        self.attempts += 1
        parts = np.ceil((end - time) / self.wanted - 1e-6)
        self.wanted *= 2
        return end if parts <= 1 else float(time + (end - time) / parts)

    def retries(self, step: float) -> bool:
        self.wanted = step / 4
        return step >= min(1e-12 * self.lead[-1], 1e-4 * self.lead[1])
