"""The heads of a transient stage at a bounded number of times, at which its factors are sought."""

from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Floats
from seepflow.seepage.solver.equations import Equations
from seepflow.seepage.solver.flows import Flows

MOST_KEPT = 100  # besides the reported times
_WORTH = (1.0, 100.0, np.inf)  # of a plain step, a corner of a series, and a reported time


@dataclass(eq=False)
class Snapshot:
    time: float
    head: Floats
    flows: Flows
    worth: float
    error: float = np.inf  # in head, if this were left out and its neighbours interpolated


class History:
    """Keeps the steps between which the rest are nearly linear.

    `outrun` is true if it had no room for them all.
    """

    def __init__(self, equations: Equations) -> None:
        network, mesh = equations.network, equations.network.mesh
        self._least = np.where(equations.curved[: len(network.y)], -np.inf, network.y)
        self._soils = [
            np.unique(mesh.triangles[mesh.material == soil]) for soil in np.unique(mesh.material)
        ]
        self.kept: list[Snapshot] = []
        self.outrun = False

    def add(self, time: float, head: Floats, flows: Flows, rank: int, *, allowed: float) -> None:
        """Add a step of `rank` 0, 1 or 2 (see `_WORTH`); drop those within `allowed` of a line."""
        self.kept.append(Snapshot(time, head, flows.totals(), _WORTH[rank]))
        self._weigh(len(self.kept) - 2, 0.0)
        while True:
            spare = [i for i, one in enumerate(self.kept) if np.isfinite(one.worth + one.error)]
            if not spare:
                return
            crowded = len(spare) > MOST_KEPT
            i = min(spare, key=lambda i: self.kept[i].error * (crowded or self.kept[i].worth))
            if self.kept[i].error * self.kept[i].worth > allowed and not crowded:
                return
            if i == len(self.kept) - 2 and self.kept[i].error * self.kept[i].worth > allowed:
                # The newest step lies close to the last one, so its error says little of its worth.
                i = min(spare[:-1], key=lambda i: self.kept[i].error)
            lost = self.kept.pop(i).error
            self.outrun |= lost > 2 * allowed
            self._weigh(i - 1, lost / 2)
            self._weigh(i, lost / 2)

    def _weigh(self, i: int, inherited: float) -> None:
        if 0 < i < len(self.kept) - 1:
            t0, t, t1 = (one.time for one in self.kept[i - 1 : i + 2])
            h0, h, h1 = (np.maximum(one.head, self._least) for one in self.kept[i - 1 : i + 2])
            off = (h - h0 - (h1 - h0) * (t - t0) / (t1 - t0)) ** 2
            self.kept[i].error = inherited + max(np.sqrt(off[soil].mean()) for soil in self._soils)
