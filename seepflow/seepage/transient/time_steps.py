"""Step the equations through time on one mesh.

Steps are implicit in the stored water itself, so mass is conserved. They are second order (BDF2),
but first order (backward Euler) whenever extrapolation would empty or overfill the pores of a node
and of its neighbours too.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seepflow.arrays import Floats
from seepflow.errors import SolverError
from seepflow.seepage.physics.curves import SHARP, STORE, slopes
from seepflow.seepage.solver.equations import Equations, Uptake
from seepflow.seepage.solver.flows import Flows, measure
from seepflow.seepage.solver.newton import Solution, newton
from seepflow.seepage.solver.solution import MeshSolution, levelled
from seepflow.seepage.transient.climbing import Climb, rising_spans
from seepflow.seepage.transient.history import History
from seepflow.seepage.transient.pace import MOST_GROWTH, Halves, Pace, response_time
from seepflow.seepage.transient.storage import Storage
from seepflow.seepage.transient.wavering import Gauge, with_free_flows

_BALANCE = {True: 2e-5, False: 2e-4}  # of the flow, in a step that is reported, and in any other
_STILL = 1e-3  # of the soil's height: the least range of head to which a step's error is relative


@dataclass(frozen=True, eq=False)
class _Past:
    time: float
    head: Floats
    pores: Floats
    water: Floats  # all that is stored
    gained: Floats  # over the step that led here, less what load squeezed in
    load: Floats


@dataclass(frozen=True, eq=False)
class _Rule:
    """Uptake is `per_time` × (the gain - `share` × the last step's - what is `moved` to a node)."""

    per_time: float
    share: float
    moved: Floats
    spilt: Floats  # what is moved out of the soil, at nodes whose head is held


class March:
    """`accuracy` is the error allowed in a step, over the range of head; `load` is Δσv / γw.

    The stage is `sudden` unless it starts from rest, under the conditions that it had then. Steps
    are chosen to that accuracy with at least `pacing` between stops, or halve those of that march.
    """

    def __init__(
        self, equations: Equations, head: Floats, load: Callable[[float], Floats] | None,
        accuracy: float, pacing: "int | March", *, sudden: bool,
    ) -> None:  # fmt: skip
        self.equations, self.storage = equations, Storage(equations)
        self.state, self.nodes = equations.devices.domain.state, len(equations.network.y)
        self._load, self.accuracy, self._pacing = load, accuracy, pacing
        self._response = response_time(equations.network) if sudden else None
        equations.choose_forms(head)
        self._first = head = np.maximum(head, np.minimum(equations.bounds[0], equations.y))
        pores, water = self.storage.water(head, pores_only=True), self.storage.water(head)
        self._past = [_Past(0.0, head, pores, water, 0 * water, np.zeros(self.nodes))]
        self._span = 1e-6 * equations.size
        self._height = float(np.ptp(equations.network.y))
        self.times = [0.0]
        self.iterations = self.most_iterations = 0
        self.history: History | None = None
        spans = rising_spans(self.state) if self.storage.full.any() else []
        self.climb = Climb(equations, spans) if spans else None
        self._gauge = Gauge(self.state) if self.storage.full.any() else None
        self._pinned = np.ones(len(head), dtype=bool)

    @property
    def steps(self) -> int:
        return len(self.times) - 1

    @property
    def span(self) -> float:
        """The greatest range or change of head so far."""
        return self._pacing.span if isinstance(self._pacing, March) else self._span

    def run(self, reported: Sequence[float]) -> Iterator[MeshSolution]:
        """Yield the solution at each reported time, landing on every corner of a series."""
        # A corner within round-off of a reported time would force a step too short to balance.
        apart = [t for t in self.state.corners() if not np.isclose(t, reported, 1e-9, 0).any()]
        stops, lead = sorted({*reported, *apart}), self._pacing
        pace = (
            Halves(lead.times)
            if isinstance(lead, March)
            else Pace(stops, lead, self._response, self._gauge is not None)
        )
        while self.times[-1] < stops[-1]:
            time = pace.next_time(self.times[-1])
            if (step := self._try(time, pace, reported=time in reported)) is None:
                continue
            solution, flows = step
            if self.history and flows:
                rank = 2 if time in reported else int(time in stops)
                head = levelled(self.equations, solution.head)
                self.history.add(time, head, flows, rank, allowed=20 * self.accuracy * self.span)
            if time in reported:
                level = MeshSolution.of(self.equations, solution, solution.iterations, flows)
                _ = level.head_range  # read now: the equations change with the next step
                yield level

    def smoothed(self, time: float, flows: Flows) -> Flows:
        """Return the flows to report for a step, which may depend on the steps after it."""
        free = self.climb.flows_at(time) if self.climb else None
        if free is None and self._gauge:
            free = self._gauge.steadied(time)[0]
        return flows if free is None else with_free_flows(flows, free, self.state)

    def wavering(self, time: float) -> float:
        """Return the noise that is left in those flows."""
        climbing = self.climb is not None and self.climb.flows_at(time) is not None
        return self._gauge.steadied(time)[1] if self._gauge and not climbing else 0.0

    def _try(
        self, time: float, pace: Pace | Halves, *, reported: bool
    ) -> tuple[Solution, Flows | None] | None:
        """Take one step, if it converges and is accurate."""
        equations, storage, last = self.equations, self.storage, self._past[-1]
        step = time - last.time
        if self.state.series:
            equations.set_conditions(equations.devices.at(self.state.at(time).case))
        pinned = equations.conditions.lower == equations.conditions.upper
        covered = np.flatnonzero(pinned & ~self._pinned & (last.pores < 0.99 * storage.full))
        equations.choose_forms(last.head, afresh=False)
        load = last.load if self._load is None else self._load(time)
        squeezed = 0.0 if self._load is None else storage.squeezed(last.head, load - last.load)
        rule = self._rule(step)
        reference = last.water + squeezed + rule.share * last.gained + rule.moved
        linear = self._extrapolated(time, 2)
        solution = newton(
            equations,
            np.where(last.head > equations.bounds[0], linear, last.head),
            Uptake(storage.stores, rule.per_time, reference, storage.loaded),
            limit=20 if self.steps else 200,
            accuracy=_BALANCE[reported],
            settled=0.5 * self.accuracy * self._scale,
        )
        self.iterations += solution.iterations
        if pace.is_spent or not (solution.converged or pace.retries(step)):
            raise self._stuck(pace, step, solution)
        if not solution.converged:
            return None
        if isinstance(pace, Pace):
            order = 2 if rule.share else 1
            predicted = self._extrapolated(time, 3) if rule.share else linear
            if not pace.accepts(last.time, step, self._error(solution, predicted, order), order):
                return None
            pace.limit(last.time, step, self.climb.pulses(covered) if self.climb else 0)
        head = solution.head
        storage.require_data(self._first, head, time)
        water = storage.water(head)
        # Water that a fall in load could not draw from dry soil was never there.
        gained = np.where(storage.loaded & (head <= equations.bounds[0]) & (water <= 0), 0.0,
                          water - last.water - squeezed)  # fmt: skip
        now = _Past(time, head, storage.water(head, pores_only=True), water, gained, load)
        # The first step holds any sudden change, and so says nothing of the rate of change.
        self._past = [*self._past[-2:], now] if self.steps or self._response is None else [now]
        self.times.append(time)
        self.most_iterations = max(self.most_iterations, solution.iterations)
        flows = measure(equations, solution) if self._gauge or self.history else None
        if self._gauge and flows:
            self._gauge.add(time, flows)
        if self.climb and flows:
            self.climb.add(time, flows, (rule.per_time, rule.share), rule.spilt)
            self.climb.cover(covered)
            self._pinned = pinned
        return solution, flows

    @property
    def _scale(self) -> float:
        """A change that starts from nothing over still water could never be followed closely."""
        return max(self.span, _STILL * self._height)

    def _rule(self, step: float) -> _Rule:
        """Return BDF2's rule for a step, or backward Euler's where that must serve."""
        nothing = np.zeros(len(self._first))
        euler = _Rule(1 / step, 0.0, nothing, nothing)
        if len(self._past) < 3:
            return euler
        before, last = self._past[-2:]
        ratio, conditions = step / (last.time - before.time), self.equations.conditions
        if ratio > 1.1 * MOST_GROWTH:
            return euler
        share = ratio**2 / (1 + 2 * ratio)
        held = last.head >= conditions.upper
        held |= conditions.lower == conditions.upper
        evened = self.storage.evened(last.pores, share * (last.pores - before.pores), held)
        per_time = (1 + 2 * ratio) / ((1 + ratio) * step)
        return euler if evened is None else _Rule(per_time, share, *evened)

    def _extrapolated(self, time: float, points: int) -> Floats:
        known = self._past[-points:]
        head = np.zeros(len(known[0].head))
        for one in known:
            others = [(time - o.time) / (one.time - o.time) for o in known if o is not one]
            head += float(np.prod(others)) * one.head
        return head

    def _error(self, solution: Solution, predicted: Floats, order: int) -> float:
        """Return the step's local error over that allowed, from how far it left the prediction."""
        equations, storage, nodes = self.equations, self.storage, self.storage.node
        least = np.where(storage.curve == SHARP, storage.y, -np.inf)
        head, first = (np.maximum(h[nodes], least) for h in (solution.head, self._first))
        weight = np.sqrt(slopes(equations.tables, storage.curve, STORE, head - storage.y))
        if (live := weight > 0).any():
            change = float((np.abs(head - first) * weight).max())
            self._span = max(self._span, float(np.ptp(head[live])), change)
        if len(self._past) < 2:
            return 0.0
        # A node that has just left or joined the free water has no smooth past.
        for past in self._past:
            weight = weight * (past.head[nodes] > least)
        off = (head - predicted[nodes]) * weight * ~solution.held[nodes]
        # A mean, not a mean square: steps must not chase each node that a front passes.
        material, size = equations.network.cell_material, self._cell_size
        count = np.maximum(np.bincount(material, size * (weight > 0)), 0.05 * size.sum())
        spread = float((np.bincount(material, size * np.abs(off)) / count).max())
        # Errors add up over the steps, and first-order ones take many more of them.
        return spread * (0.2 if order == 2 else 1.0) / (self.accuracy * self._scale)

    @cached_property
    def _cell_size(self) -> Floats:
        network = self.equations.network
        area = np.bincount(network.mesh.triangles.ravel(), np.repeat(network.mesh.areas, 3))
        return np.sqrt(area)[self.storage.node]

    def _stuck(self, pace: Pace | Halves, step: float, last_try: Solution) -> SolverError:
        time, unit = self._past[-1].time, self.state.case.time_unit
        change = np.abs(last_try.head - self._past[-1].head)
        x, y = self.equations.devices.place(
            int(change.argmax()) if last_try.converged else last_try.worst
        )
        cause = (
            f"{pace.attempts:,} steps were tried, and they stay as short as {step:.2g} {unit}, "
            f"for what happens near ({x:.4g}, {y:.4g}). Split the stage, or loosen mesh.tolerance."
            if pace.is_spent
            else f"Steps down to {step:.2g} {unit} were tried, and water still does not balance "
            f"near ({x:.4g}, {y:.4g}). Look there for water that is forced into full soil with "
            "no storage and no way out."
        )
        return SolverError(
            f"{self.state.path}.duration: the flow cannot be followed past {time:.6g} {unit}. "
            + cause
        )
