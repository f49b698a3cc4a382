"""Newton's method with an active set: seepage faces, drains and wells switch as it goes.

Full steps are taken for as long as they make headway. After that each step must lower the sum of
the residuals' sizes: it is followed by Gauss-Seidel sweeps, and shortened until it does.
"""

from dataclasses import dataclass

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.seepage.solver.equations import Balance, Equations, Uptake
from seepflow.seepage.solver.newton_moves import Stepper

_PATIENCE = 3  # full steps that may fail to better the best so far
_CREEPING = 10  # shortened steps that must halve the error, or full ones are tried again


@dataclass(frozen=True, eq=False)
class Solution:
    """`held` nodes are at a device's head. If not `converged`, `worst` is the most at fault."""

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
    limit: int,
    accuracy: float = 1e-8,
    settled: float = 0.0,
    follow: bool = True,
) -> Solution:
    """Iterate until the residuals are under `accuracy` of the flow, and heads have stopped moving.

    Both are needed: a tight core adds nothing to the first, yet its heads matter.
    """
    stepper = Stepper(equations, uptake, accuracy)
    settled = max(settled, 3e-8 * equations.size) if settled else 3 * accuracy * equations.size
    head = np.clip(guess, equations.bounds[0], equations.bounds[1])
    if follow:
        equations.follow(head)
    now = stepper.at(head, np.zeros(len(head)))
    fronts = uptake is not None and bool((head < equations.y).any())
    now = stepper.at_fronts(now) if fronts else now
    best, moved, idle, swings, crept = np.inf, np.inf, 0, 0, list[float]()
    for iteration in range(limit):
        # What a time step's solve leaves is local, so it can be judged node by node.
        local = fronts and iteration > 0 and now.balanced and now.is_within(0.1 * settled)
        if now.balanced and (local or moved <= settled):
            return Solution(now.head, now.balance, now.held, iteration, True)
        last = now
        if idle >= _PATIENCE and not now.balanced:
            now = stepper.guarded(now)
            crept.append(now.error)
            if len(crept) >= _CREEPING and now.error > 0.5 * crept[-_CREEPING]:
                best, idle, crept = np.inf, 0, []
        else:
            step = stepper.direction(now)
            if now.balanced and np.abs(step).max() <= settled:
                return Solution(now.head, now.balance, now.held, iteration, True)
            # Soil too dry to show in the residual can swing to and fro unless it is damped.
            swings += now.balanced and np.abs(step).max() > 0.7 * moved
            calm = now.balanced and swings > _PATIENCE and iteration % 3 > 0
            now = (
                stepper.relaxed(stepper.along(now, step / 2)) if calm else stepper.along(now, step)
            )
            now = stepper.at_fronts(now) if fronts else now
            best, idle = (now.error, 0) if now.error < 0.9 * best else (best, idle + 1)
        before, moved = moved, float(np.abs(now.head - last.head).max())
        if moved > 0.2 * before:  # old factors can look fit on the diagonal, and not be
            equations.solver.forget()
        if not np.isfinite(moved + now.error):
            now = last
            break
        if follow and equations.follow(now.head):
            now, moved = stepper.at(now.head, now.rest), np.inf
            best = max(best, now.error)
    return Solution(now.head, now.balance, now.held, limit, False, int(np.abs(now.wrong).argmax()))
