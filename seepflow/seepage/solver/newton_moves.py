"""The moves that Newton's method is made of, on one set of equations."""

from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.seepage.physics.curves import SHARP
from seepflow.seepage.solver import kernels
from seepflow.seepage.solver.equations import Balance, Equations, Uptake

_NO_STORES = kernels.no_stores()
_AT_FRONT = 7e-4  # a node's share of the error, from which it is relaxed by itself
_MOST_SWITCHES = 12  # of the active set, within one step


@dataclass(frozen=True, eq=False)
class Iterate:
    head: Floats
    rest: Floats
    balance: Balance
    held: Flags
    wrong: Floats  # the residual of each node that is not held
    error: float  # the sum of their sizes
    allowed: float

    @property
    def balanced(self) -> bool:
        return self.error <= self.allowed + self.balance.noise

    def is_within(self, head: float) -> bool:
        """Say whether every node, moved alone, would balance within this change of `head`."""
        return bool((np.abs(self.wrong) <= head * np.abs(self.balance.diagonal)).all())


class Stepper:
    def __init__(self, equations: Equations, uptake: Uptake | None, accuracy: float) -> None:
        self.equations, self.uptake, self.accuracy = equations, uptake, accuracy
        conditions, network = equations.conditions, equations.network
        equations.solver.expect(0.0 if uptake is None else uptake.per_time)
        self.pinned = conditions.lower == conditions.upper
        self.short = equations.short if uptake is None else equations.short | uptake.unloaded
        # A flow too small to matter, even in the tightest soil.
        self.still = 1e-17 * float(network.k.min() * network.breadth.max()) * equations.size
        heads = np.concatenate([equations.y, conditions.upper[self.pinned]])
        self.lowest = float(heads[heads > equations.y.min() - 1e3 * equations.size].min())
        self.highest = float(heads.max())

    def at(self, head: Floats, rest: Floats) -> Iterate:
        equations, bounds = self.equations, self.equations.bounds
        balance = equations.balance(head, rest, self.uptake)
        residual = balance.residual
        held = self.pinned | ((head >= bounds[1]) & (rest >= 0) & (residual <= 0))
        held |= self.short & (head <= bounds[0]) & (rest <= 0) & (residual > 0)
        wrong = np.where(held, 0.0, residual)
        net = np.where(held, residual, 0.0) + equations.conditions.source
        stored = balance.uptake
        if self.uptake is not None:  # what a fall in load cannot draw from dry soil is no flow
            lacking = net * (self.uptake.unloaded & (head <= bounds[0]) & ~self.pinned)
            net, stored = net - lacking, stored - lacking
        flow = 0.5 * float(np.abs(net).sum() + np.abs(stored).sum())
        error, allowed = float(np.abs(wrong).sum()), self.accuracy * flow + self.still
        return Iterate(head, rest, balance, held, wrong, error, allowed)

    def direction(self, now: Iterate, *, faces: bool = False) -> Floats:
        """Return Newton's step, with no well drawn below its screen.

        With `faces`, seepage faces and drains are settled too, in the linearised problem.
        """
        equations, solver, balance = self.equations, self.equations.solver, now.balance
        down, up = equations.bounds[:2] - now.head - now.rest
        if faces:
            kernels.headroom(self._in_soil(now.head), now.head, up)
        pumped = self.short.copy()
        pumped[: len(equations.network.y)] = faces and pumped[: len(equations.network.y)]
        needed = min(max(0.3 * now.allowed / max(now.error, 1e-300), 1e-12), 0.1)
        idle = self.pinned | ~(balance.diagonal > 0)
        at_top, at_bottom = now.held & ~idle & (up <= 0), now.held & ~idle & (up > 0)
        for _ in range(_MOST_SWITCHES):
            fixed, known = idle | at_top | at_bottom, np.where(at_top, up, at_bottom * down)
            if not solver.serves(balance.diagonal, fixed, 0.5 if now.balanced else 1e-3):
                solver.factor(balance.diagonal, balance.slope, fixed)
            excess = balance.residual + (equations.response(balance, known) if known.any() else 0)
            step: Floats = solver.solve(np.where(fixed, 0.0, -excess), needed) + known
            risen, sunk = faces & ~fixed & (step > up), pumped & ~fixed & (step < down)
            freed = np.zeros(len(step), dtype=bool)
            if faces or known.any():
                excess = balance.residual + equations.response(balance, step)
                freed = (faces & at_top & (excess > 0)) | (pumped & at_bottom & (excess < 0))
            if not (risen | sunk | freed).any():
                break
            at_top, at_bottom = (at_top | risen) & ~freed, (at_bottom | sunk) & ~freed
        return step

    def along(self, now: Iterate, step: Floats) -> Iterate:
        head, rest = now.head.copy(), now.rest.copy()
        nodes, (inside, outside) = self._in_soil(head), self.equations.outlets
        closed = head[inside] < self.equations.y[inside]
        opens = np.maximum(self.equations.y[inside], head[outside] + step[outside])
        np.minimum.at(nodes.bounds[1], inside[closed], opens[closed])
        kernels.advance(nodes, step, head, rest)
        return self.at(head, rest)

    def relaxed(self, now: Iterate, least: float = 0.0) -> Iterate:
        """Balance in turn each node whose residual is over `least`."""
        head, rest, residual = now.head.copy(), now.rest.copy(), now.balance.residual.copy()
        kernels.relax(self._nodes(head), self.equations.sweep, least, residual, head, rest)
        return self.at(head, rest)

    def at_fronts(self, now: Iterate) -> Iterate:
        """Relax the few nodes that hold most of the error, which saves about a step in three."""
        least = max(_AT_FRONT * now.error, 0.02 * now.allowed)
        return now if now.balanced or np.abs(now.wrong).max() <= least else self.relaxed(now, least)

    def guarded(self, now: Iterate) -> Iterate:
        """Return the first of ever shorter steps that lowers the error, or else the shortest."""
        step = self.direction(now, faces=True)
        for share in 0.4 ** np.arange(10):
            trial = self.relaxed(self.along(now, share * step))
            if trial.error < (1 - 0.01 * share) * now.error:
                break
        return trial

    def _in_soil(self, head: Floats) -> kernels.Nodes:
        """Leave out screens and pipes, which may conduct far more than the soil.

        Like a seepage face, they open or close between steps, and have no say in how far the soil
        beside them wets or dries.
        """
        equations, nodes = self.equations, self._nodes(head)
        weight = equations.links.weight.copy()
        weight[equations.inner :][equations.devices.curve == SHARP] = 0.0
        return nodes._replace(links=nodes.links._replace(weight=weight))

    def _nodes(self, head: Floats) -> kernels.Nodes:
        """Heads seldom lie beyond those of devices and the ground, so they go there by stages."""
        equations, uptake, margin = self.equations, self.uptake, 0.02 * self.equations.size
        bounds = equations.bounds.copy()
        reach = np.maximum(self.highest, head + 3 * (head - self.highest)) + margin
        bounds[1] = np.where(self.pinned, bounds[1], np.minimum(bounds[1], reach))
        reach = np.minimum(self.lowest, head + 3 * (head - self.lowest)) - margin
        bounds[0] = np.where(self.pinned, bounds[0], np.maximum(bounds[0], reach))
        stores, per_time = (_NO_STORES, 0.0) if uptake is None else (uptake.stores, uptake.per_time)
        bounds[2, : len(stores.full)] = np.maximum(bounds[2, : len(stores.full)], stores.full)
        graph, small = equations.graph, 1e-11 * equations.size
        return kernels.Nodes(
            equations.links,
            stores,
            equations.tables,
            graph.start,
            graph.slots,
            per_time,
            bounds,
            small,
        )
