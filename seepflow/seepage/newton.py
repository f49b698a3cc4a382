"""Newton's method with an active set: seepage faces, drains and wells switch as it goes.

Full steps are taken for as long as they make headway. After that each step must lower the sum of
the residuals' sizes: it is followed by Gauss-Seidel sweeps, and damped until it does.
"""

import os
from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.seepage import kernels
from seepflow.seepage.curves import SHARP
from seepflow.seepage.equations import Balance, Equations, Uptake

_NO_STORES = kernels.no_stores()
_PATIENCE = int(os.environ.get("PAT", 3))  # full steps in a row that may fail to better the best
MODE = os.environ.get("MODE", "ls")
GS = int(os.environ.get("GS", 0))
MEM = int(os.environ.get("MEM", 1))


@dataclass(frozen=True, eq=False)
class Solution:
    """`held` nodes are at a device's head. If not `converged`, `worst` is the node most at fault."""

    head: Floats
    balance: Balance
    held: Flags
    iterations: int
    converged: bool
    worst: int = 0


@dataclass(frozen=True, eq=False)
class _Iterate:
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

    @property
    def fixed(self) -> Flags:
        return self.held | ~(self.balance.diagonal > 0)

    def solution(self, iterations: int, *, converged: bool) -> Solution:
        worst = 0 if converged else int(np.abs(self.wrong).argmax())
        return Solution(self.head, self.balance, self.held, iterations, converged, worst)


def newton(
    equations: Equations,
    guess: Floats,
    uptake: Uptake | None = None,
    *,
    limit: int = 300,
    accuracy: float = 1e-8,
    follow: bool = True,
) -> Solution:
    """Iterate until the residuals are under `accuracy` of the flow, and heads have stopped moving.

    Both are needed: a tight core adds nothing to the first, yet its heads matter.
    """
    stepper, settled = _Stepper(equations, uptake, accuracy), 3 * accuracy * equations.size
    head = np.clip(guess, equations.bounds[0], equations.bounds[1])
    if follow:
        equations.follow(head)
    now = stepper.at(head, np.zeros(len(head)))
    best, idle, moved = np.inf, 0, np.inf
    for iteration in range(limit):
        if now.balanced and moved <= settled:
            return now.solution(iteration, converged=True)
        if not np.isfinite(now.error + now.allowed):
            break
        last = now
        if idle >= _PATIENCE and not now.balanced:
            now = stepper.guarded(now)
        else:
            step = stepper.direction(now)
            if now.balanced and np.abs(step).max() <= settled:
                return now.solution(iteration, converged=True)
            now = stepper.along(now, step)
            if GS and not now.balanced:
                now = stepper.relaxed(now)
            best, idle = (now.error, 0) if now.error < 0.9 * best else (best, idle + 1)
        moved = float(np.abs(now.head - last.head).max())
        if follow and equations.follow(now.head):
            now, moved = stepper.at(now.head, now.rest), np.inf
            best = max(best, now.error)
    return now.solution(limit, converged=False)


class _Stepper:
    def __init__(self, equations: Equations, uptake: Uptake | None, accuracy: float) -> None:
        self.equations, self.uptake, self.accuracy = equations, uptake, accuracy
        conditions, network = equations.conditions, equations.network
        self.pinned = conditions.lower == conditions.upper
        self.short = equations.short if uptake is None else equations.short | uptake.unloaded
        # A flow too small to matter, even in the tightest soil.
        self.still = 1e-17 * float(network.k.min() * network.breadth.max()) * equations.size
        heads = np.concatenate([equations.y, conditions.upper[self.pinned]])
        self.lowest = float(heads[heads > equations.y.min() - 1e3 * equations.size].min())
        self.highest = float(heads.max())
        self.errors = []

    def at(self, head: Floats, rest: Floats) -> _Iterate:
        equations, bounds = self.equations, self.equations.bounds
        balance = equations.balance(head, rest, self.uptake)
        residual = balance.residual
        held = self.pinned | ((head >= bounds[1]) & (rest >= 0) & (residual <= 0))
        held |= self.short & (head <= bounds[0]) & (rest <= 0) & (residual > 0)
        wrong = np.where(held, 0.0, residual)
        net = np.where(held, residual, 0.0) + equations.conditions.source
        flow = 0.5 * float(np.abs(net).sum() + np.abs(balance.uptake).sum())
        error, allowed = float(np.abs(wrong).sum()), self.accuracy * flow + self.still
        return _Iterate(head, rest, balance, held, wrong, error, allowed)

    def direction(self, now: _Iterate) -> Floats:
        """Return Newton's step, with no well drawn below the bottom of its screen."""
        equations, solver, balance = self.equations, self.equations.solver, now.balance
        fixed, lacking, known = now.fixed, -now.wrong, np.zeros(len(now.head))
        wells = np.arange(len(equations.network.y), equations.devices.unknowns)
        needed = min(max(0.3 * now.allowed / max(now.error, 1e-300), 1e-12), 0.1)
        while True:
            if not solver.serves(balance.diagonal, fixed, 0.5 if now.balanced else 1e-3):
                solver.factor(balance.diagonal, balance.slope, fixed)
            step = solver.solve(np.where(fixed, 0.0, lacking), needed) + known
            room = (now.head + step - equations.bounds[0])[wells] * (self.short & ~fixed)[wells]
            if not (room < 0).any():
                return step
            well = wells[np.argmin(room)]
            fixed, known[well] = fixed.copy(), equations.bounds[0, well] - now.head[well]
            fixed[well] = True
            screen = np.flatnonzero(equations.links.ends == well)
            np.add.at(
                lacking, equations.links.ends[screen - 1], balance.slope[screen] * known[well]
            )

    def along(self, now: _Iterate, step: Floats) -> _Iterate:
        head, rest = now.head.copy(), now.rest.copy()
        equations, nodes = self.equations, self._nodes(head)
        # A screen or a pipe may conduct far more than the soil. Like a seepage face, it opens or
        # closes between steps, and has no say in how far the soil beside it wets or dries.
        weight, (inside, outside) = equations.links.weight.copy(), equations.outlets
        weight[equations.inner :][equations.devices.curve == SHARP] = 0.0
        closed = head[inside] < equations.y[inside]
        opens = np.maximum(equations.y[inside], head[outside] + step[outside])
        np.minimum.at(nodes.bounds[1], inside[closed], opens[closed])
        kernels.advance(nodes._replace(links=nodes.links._replace(weight=weight)), step, head, rest)
        return self.at(head, rest)

    def relaxed(self, now: _Iterate) -> _Iterate:
        head, rest, residual = now.head.copy(), now.rest.copy(), now.balance.residual.copy()
        kernels.relax(self._nodes(head), self.equations.sweep, residual, head, rest)
        return self.at(head, rest)

    def guarded(self, now: _Iterate) -> _Iterate:
        self.errors.append(now.error)
        ref = max(self.errors[-MEM:])
        step = self.direction(now)
        for share in 0.4 ** np.arange(10):
            trial = self.relaxed(self.along(now, share * step))
            if trial.error < (1 - 0.01 * share) * ref:
                break
        return trial

    def _nodes(self, head: Floats) -> kernels.Nodes:
        """Heads seldom lie beyond those of the devices and the ground, so they go there by stages."""
        equations, uptake, margin = self.equations, self.uptake, 0.02 * self.equations.size
        bounds = equations.bounds.copy()
        reach = np.maximum(self.highest, head + 3 * (head - self.highest)) + margin
        bounds[1] = np.where(self.pinned, bounds[1], np.minimum(bounds[1], reach))
        reach = np.minimum(self.lowest, head + 3 * (head - self.lowest)) - margin
        bounds[0] = np.where(self.pinned, bounds[0], np.maximum(bounds[0], reach))
        stores, per_time = (_NO_STORES, 0.0) if uptake is None else (uptake.stores, uptake.per_time)
        if uptake is not None:
            full = np.maximum.reduceat(stores.shape[:, 2], stores.start[:-1])
            bounds[2, : len(full)] = np.maximum(bounds[2, : len(full)], full)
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
