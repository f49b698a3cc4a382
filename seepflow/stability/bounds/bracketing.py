"""Refine a mesh until the two bounds are close, and prove the last of each."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from seepflow.arrays import Floats, Ints
from seepflow.meshing import TriangleMesh
from seepflow.stability.bounds import bernstein
from seepflow.stability.bounds.body import Body
from seepflow.stability.bounds.lower import Statics
from seepflow.stability.bounds.mechanism_proof import prove_mechanism, strains
from seepflow.stability.bounds.refining import refined
from seepflow.stability.bounds.stress_proof import prove_stresses
from seepflow.stability.bounds.upper import Kinematics, Motion

#: Factors beyond these are not told apart: nothing stands, or nothing drives.
LEAST, GREATEST = 0.02, 500.0
_FIRST_TRIAL = 1.3
_LOOSE, _TIGHT = 1e-4, 1e-7  # the solver's tolerance, for an estimate and for a proof
_MARGINS = 3e-4, 1.5e-3, 8e-3, 0.05, 0.25  # tried in turn between an estimate and its proof
_AIM = 0.92  # of the gap: the estimates must be this close, to leave room for the margins
MISFIT = 0.25  # of the gap: what interpolating pore pressure and strength may add to F
_GROWTH = 1.3, 1.9  # the least and the greatest ratio of one mesh's size to the last's
_MOST_MESHES = 24
_DECIDED_SHARE = 0.5  # of the elements allowed: no more are spent on a verdict that is plain

_A = TypeVar("_A")
_B = TypeVar("_B")


class Ground(Protocol):
    """What gives the body on any mesh."""

    #: The first mesh's nodes at which stress may turn in a fan.
    corners: Ints

    def first_mesh(self) -> TriangleMesh: ...

    def body(self, mesh: TriangleMesh) -> tuple[Body, Floats]:
        """Return the body, and by how much each triangle's strength is above the true one."""


@dataclass(frozen=True)
class Goal:
    """Close the `gap` and settle on which side of `required` F lies, or prove that F ≥ `enough`."""

    gap: float
    most_elements: int
    #: The `time.monotonic` after which no finer mesh is begun.
    deadline: float
    required: float | None = None
    enough: float = GREATEST

    def straddled(self, lower: float, upper: float) -> bool:
        return self.required is not None and lower < self.required <= upper


@dataclass(frozen=True, eq=False)
class Bracket:
    """Proven bounds on one mesh: 0 and infinity where nothing could be proved.

    `misfit` is the estimated share of F that is due to interpolating pore pressure and strength.
    `imbalance` and `violation` are the errors that the proofs found in equilibrium and in flow.
    """

    lower: float
    upper: float
    body: Body
    motion: Motion
    misfit: float
    imbalance: float
    violation: float


def gap_of(lower: float, upper: float) -> float:
    return 1.0 if math.isinf(upper) else (upper - lower) / (upper + lower)


class _Round:
    """Both programs on one mesh, with the last answer of each."""

    def __init__(
        self,
        ground: Ground,
        mesh: TriangleMesh,
        trials: tuple[float, float],
        tolerance: float,
        pool: Executor | None,
    ) -> None:
        self.pool, self.tolerance = pool, tolerance
        self.body, self.excess = ground.body(mesh)
        self.statics, self.kinematics = Statics(self.body), Kinematics(self.body)
        self.low, self.high = self._both(
            lambda: self.statics.program.solve(trials[0], tolerance),
            lambda: self.kinematics.program.solve(trials[1], tolerance),
        )
        self.size = len(mesh.triangles)

    @property
    def estimates(self) -> tuple[float, float]:
        return self.low.estimate, self.high.estimate

    def _both(self, one: Callable[[], _A], other: Callable[[], _B]) -> tuple[_A, _B]:
        if self.pool is None:
            return one(), other()
        second = self.pool.submit(other)
        return one(), second.result()

    def bend(self) -> Floats:
        """Return how far the mechanism's velocity is from linear along each side."""
        velocity = self.kinematics.motion(self.high).velocity.reshape(2, -1)
        along = velocity[:, bernstein.on_sides(bernstein.VELOCITY, np.arange(3 * self.size))]
        return np.asarray(np.linalg.norm(np.diff(along, 2), axis=(0, 2)).reshape(-1, 3))

    def misfit(self) -> Floats:
        """Return each triangle's part in the share of F that is due to interpolation."""
        if not self.excess.any():
            return self.excess
        rates = strains(self.body, self.kinematics.motion(self.high).velocity)
        rate = ((np.hypot(rates[1], rates[2]) + np.abs(rates[3])) * self.kinematics.volume).sum(1)
        lines, tan = self.body.outer, np.zeros(self.size)
        tan[lines.triangle] = lines.tan
        work = rate * self.excess / np.hypot(self.high.factor, tan)
        return np.asarray(work / max(self.high.resistance, 1e-300))

    def errors(self) -> Floats:
        """Return, by coefficient, how much less each bound's mechanism works on the other's stress
        than it dissipates. Either sum is the gap between the bounds."""
        count = self.size * len(bernstein.powers(bernstein.STRESS))
        low, high = (
            (self.low, self.statics.yielding.rows),
            (self.high, self.kinematics.yielding.rows),
        )
        total = np.zeros(count)
        for (flow, rows), (stress, other_rows) in ((low, high), (high, low)):
            error = np.zeros(count)
            for limit, at in rows.items():
                slack = stress.slacks[limit]
                if stress.x is None:  # with no stresses to work on, a mechanism speaks for itself
                    slack = np.sign(flow.flows[limit])
                elif not np.array_equal(at, other_rows[limit]):  # two polygons round one curve
                    least = np.full(count, np.inf)
                    np.minimum.at(least, other_rows[limit], slack)
                    slack = least[at]
                error += np.bincount(at, flow.flows[limit] * slack, count)
            error = np.maximum(error, 0.0)
            total += error / max(float(error.sum()), 1e-300)
        return total.reshape(self.size, -1)

    def proven(self, needs: tuple[float, float], misfit: float) -> Bracket:
        """Prove both bounds. One that is not yet within its `needs` is solved again, nearer."""
        (lower, imbalance), (upper, violation, motion) = self._both(
            lambda: self.prove_lower(needs[0]), lambda: self._prove_upper(needs[1])
        )
        return Bracket(lower, upper, self.body, motion, misfit, imbalance, violation)

    def prove_lower(self, need: float) -> tuple[float, float]:
        best = 0.0, 0.0
        for margin in (*_MARGINS, None):
            if self.low.x is not None:
                proof = prove_stresses(self.body, self.statics.field(self.low.x))
                best = max(best, (proof.lower, proof.imbalance))
            if margin is None or best[0] >= min(need, self.low.estimate * (1 - 2 * margin)):
                break
            if self.low.estimate < LEAST:
                break
            trial = min(self.low.estimate * (1 - margin), 2 * GREATEST)
            self.low = self.statics.program.solve(trial, _TIGHT)
        return best

    def _prove_upper(self, need: float) -> tuple[float, float, Motion]:
        best = math.inf, 0.0, self.kinematics.motion(self.high)
        for margin in (*_MARGINS, None):
            motion = self.kinematics.motion(self.high)
            # A mechanism obeys the flow rule above its trial F, and without friction below it too.
            for factor in sorted({self.high.factor, self.high.estimate * (1 + _MARGINS[0])}):
                if (
                    factor < best[0]
                    and (proof := prove_mechanism(self.body, motion, factor)).surplus > 0
                ):
                    best = factor, proof.violation, motion
            trial = max(self.high.estimate * (1 + (margin or 0.0)), LEAST)
            if margin is None or best[0] <= max(need, trial * (1 + margin)) or trial > GREATEST:
                break
            self.high = self.kinematics.program.solve(trial, _TIGHT)
        return best


def estimate(ground: Ground, pool: Executor | None, near: float | None) -> float:
    """Return a rough F from two coarse meshes, to rank cases by. It is no bound."""
    near = min(max(near or _FIRST_TRIAL, LEAST), GREATEST)
    first = _Round(ground, ground.first_mesh(), (near, near), _LOOSE, pool)
    mesh = refined(first.body.mesh, first.errors(), first.bend(), ground.corners, _GROWTH[1])
    trial = min(max(first.high.estimate, LEAST), GREATEST)
    return Kinematics(ground.body(mesh)[0]).program.solve(trial, _LOOSE).estimate


def bracket(ground: Ground, goal: Goal, pool: Executor | None) -> Bracket:
    """Return the bounds that meet the goal, or the closest within its limits."""
    first = _FIRST_TRIAL if goal.enough == GREATEST else 1.01 * max(goal.enough, LEAST)
    mesh, trials, tolerance = ground.first_mesh(), (first, first), _LOOSE
    for count in range(1, _MOST_MESHES + 1):
        now = _Round(ground, mesh, trials, tolerance, pool)
        (lower, upper), misfits = now.estimates, now.misfit()
        misfit, gap = float(misfits.sum()), gap_of(*now.estimates)
        if (
            not trials[1] / 3 < upper < 3 * trials[1]
            and LEAST < upper < 2 * GREATEST
            and count < 12
        ):
            trials = upper, upper  # too far from the trial for the mechanism to be the right one
            continue
        undecided = goal.straddled(lower * (1 - 2 * _MARGINS[0]), upper * (1 + 2 * _MARGINS[0]))
        decided = goal.required is not None and not undecided
        most = goal.most_elements * (_DECIDED_SHARE if decided else 1.0)
        last = count == _MOST_MESHES or now.size * _GROWTH[0] > most or upper <= LEAST
        last = last or time.monotonic() > goal.deadline
        fits = abs(misfit) <= MISFIT * goal.gap
        if lower * (1 - 2 * abs(misfit)) > goal.enough * (1 + _MARGINS[0]):
            safe = goal.enough / (1 - 2 * abs(misfit))
            proved, imbalance = now.prove_lower(safe)
            if proved >= safe:
                motion = now.kinematics.motion(now.high)
                return Bracket(proved, math.inf, now.body, motion, 0.0, imbalance, 0.0)
        if last or (gap <= _AIM * goal.gap and fits and not undecided):
            found = now.proven(_needs(lower, upper, goal), misfit)
            met = gap_of(found.lower, found.upper) <= goal.gap
            if last or (met and not goal.straddled(found.lower, found.upper)):
                return found
            lower, upper = now.estimates
        growth = np.clip((max(gap, 1e-9) / (0.85 * goal.gap)) ** 1.15, *_GROWTH)
        growth = min(_GROWTH[1] if undecided or not fits else growth, most / now.size)
        errors = now.errors()
        if not fits:
            errors += (2 * np.abs(misfits) / np.abs(misfits).sum() / errors.shape[1])[:, None]
        mesh = refined(mesh, errors, now.bend(), ground.corners, growth)
        trials = _next_trials(lower, upper, goal)
        tolerance = _TIGHT if gap / growth < 1.2 * goal.gap else _LOOSE
    raise AssertionError("the last mesh returns")


def _needs(lower: float, upper: float, goal: Goal) -> tuple[float, float]:
    """Share out what the estimates leave of the gap: the least lower and the greatest upper."""
    room = max(math.sqrt(lower / upper * (1 + goal.gap) / (1 - goal.gap)) * (1 - 1e-6), 1.0)
    needs = lower / room, upper * room
    if goal.required is None:
        return needs
    if goal.required <= lower:
        return max(needs[0], goal.required), needs[1]
    return needs[0], min(needs[1], goal.required * (1 - 1e-9))


def _next_trials(lower: float, upper: float, goal: Goal) -> tuple[float, float]:
    """Return factors near the next mesh's bounds, and on the side where they can be proved."""
    lower, upper = (min(max(each, LEAST), 2 * GREATEST) for each in (lower, upper))
    width = max(upper - lower, 0.0)
    return min(max(lower + 0.08 * width, 0.75 * upper), upper), upper - 0.08 * width
