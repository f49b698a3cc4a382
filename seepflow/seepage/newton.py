"""Newton's method with an active set: seepage faces, drains and wells switch as it goes."""

from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.seepage import kernels
from seepflow.seepage.equations import Balance, Equations, Uptake

_NO_STORES = kernels.no_stores()


@dataclass(frozen=True, eq=False)
class Solution:
    """`held` nodes are at a device's head. If not `converged`, `worst` is the node most at fault."""

    head: Floats
    balance: Balance
    held: Flags
    iterations: int
    converged: bool
    worst: int = 0


def newton(
    equations: Equations,
    guess: Floats,
    uptake: Uptake | None = None,
    *,
    limit: int = 40,
    accuracy: float = 1e-8,
    follow: bool = True,
) -> Solution:
    """Iterate until the residuals are under `accuracy` of the flow, and heads have stopped moving.

    Both are needed: a tight core adds nothing to the first, yet its heads matter.
    """
    solver, size, bounds = equations.solver, equations.size, equations.bounds
    head, rest = np.clip(guess, bounds[0], bounds[1]), np.zeros(len(guess))
    if follow:
        equations.follow(head)
    pinned, settled = equations.conditions.lower == equations.conditions.upper, 3 * accuracy * size
    short = equations.short if uptake is None else equations.short | uptake.unloaded
    stores, per_time = (_NO_STORES, 0.0) if uptake is None else (uptake.stores, uptake.per_time)
    still = _still(equations)
    iteration, moved = 0, np.inf
    while True:
        balance = equations.balance(head, rest, uptake)
        residual = balance.residual
        held = pinned | ((head >= bounds[1]) & (rest >= 0) & (residual <= 0))
        held |= short & (head <= bounds[0]) & (rest <= 0) & (residual > 0)
        wrong = np.where(held, 0.0, residual)
        net = np.where(held, residual, 0.0) + equations.conditions.source
        flow = 0.5 * float(np.abs(net).sum() + np.abs(balance.uptake).sum())
        allowed = accuracy * flow + still
        balanced = np.abs(wrong).sum() <= allowed + balance.noise
        fixed = held | ~(balance.diagonal > 0)
        if balanced and moved <= settled:
            return Solution(head, balance, held, iteration, True)
        if iteration >= limit or not np.isfinite(flow + wrong.sum()):
            return Solution(head, balance, held, iteration, False, int(np.abs(wrong).argmax()))
        if not solver.serves(balance.diagonal, fixed, 0.5 if balanced else 1e-3):
            solver.factor(balance.diagonal, balance.slope, fixed)
        wrong[fixed] = 0.0
        needed = 0.3 * allowed / max(float(np.abs(wrong).sum()), 1e-300)
        step = solver.solve(-wrong, min(max(needed, 1e-12), 0.1))
        if balanced and np.abs(step).max() <= settled:
            return Solution(head, balance, held, iteration, True)
        # A body that nothing holds for the moment would rise without end.
        ceiling = bounds.copy()
        ceiling[1] = np.minimum(bounds[1], head + 10 * (size + np.abs(head - equations.y)))
        if uptake is not None:
            ceiling[2, : len(stores.start) - 1] = np.maximum(
                bounds[2, : len(stores.start) - 1],
                np.maximum.reduceat(stores.shape[:, 2], stores.start[:-1]),
            )
        before = head.copy()
        kernels.advance(
            equations.links, stores, equations.tables, equations.graph.start, equations.graph.slots,
            per_time, step, ceiling, 1e-11 * size, head, rest,
        )  # fmt: skip
        iteration, moved = iteration + 1, float(np.abs(head - before).max())
        if follow and equations.follow(head):
            moved = np.inf


def _still(equations: Equations) -> float:
    """Return a flow too small to matter, even in the tightest soil."""
    network = equations.network
    return 1e-17 * float(network.k.min() * network.breadth.max()) * equations.size
