"""The balance of water at every node, and the form that each link takes in unsaturated soil.

A link has one of two forms (see `kernels` for the formula, and docs/seepage.md for the reasons):

- Level: a = b, at mid-height, or at the lower node where saturated soil drains down into it. Still
  water carries no flow at all, and a sharp free surface lies between nodes.
- Falling: a and b are the nodes' elevations. This is Alt's form, in which water that falls at zero
  pressure follows gravity rather than the mesh.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seepflow.arrays import Flags, Floats, Ints
from seepflow.seepage.physics.curves import SATURATED, SHARP, capillary_length
from seepflow.seepage.physics.devices import SHORT, Conditions, Devices
from seepflow.seepage.solver import forms, kernels
from seepflow.seepage.solver.linear import LinearSolver, graph_of

_AIR_DRY = 1e4  # the suction head at which soil yields no more water


@dataclass(frozen=True, eq=False)
class Uptake:
    """The rate at which each node stores water is `per_time` × (its water - `reference`)."""

    stores: kernels.Stores
    per_time: float
    reference: Floats
    unloaded: Flags  # nodes from which a fall in load draws water, which they may not have


@dataclass(frozen=True, eq=False)
class Balance:
    """`residual` is outflow + uptake - source: at a held node, what the device must supply."""

    residual: Floats
    diagonal: Floats
    slope: Floats
    drive: Floats  # each link's flow per unit T
    uptake: Floats
    noise: float  # the round-off in the sum of the residuals' sizes


class Equations:
    def __init__(self, devices: Devices) -> None:
        self.devices, self.network = devices, devices.network
        network, self.y = self.network, devices.y
        soils, self.size = network.soils, devices.domain.section.size
        self.tables, self.inner = soils.tables, len(network.weight)
        ends = np.concatenate([network.ends, devices.ends]) if len(devices.ends) else network.ends
        self.graph = graph_of(ends, devices.count)
        self.solver = LinearSolver(self.graph, network.mesh.points, devices.unknowns)
        curve = np.concatenate([soils.curve[network.material], devices.curve])
        weight = np.concatenate([network.weight, devices.weight])
        self.negative = np.flatnonzero((weight < 0) & (curve != SATURATED))
        curve[self.negative] = SHARP  # they would break the maximum principle in dry soil
        self.levels = np.empty((len(weight), 2))
        self.links = kernels.Links(
            self.graph.ends, self.levels.reshape(-1), weight, np.ones(len(weight)), curve
        )
        self.links.spread[self.inner :] = 1e-5 * self.size
        self.upper_cell = network.cell(network.ends[:, 0], network.material)
        self.cell_curve = soils.curve[network.cell_material]
        self.spread = self._spreads()
        self.links.spread[: self.inner] = self.spread[self.upper_cell]
        self.sloping = (network.drop > 0) & (network.weight >= 0)
        self._drops = forms.Drops(self.upper_cell, network.drop, self.sloping)
        self._capillary = np.array([0.0, 0.0, *map(capillary_length, self.tables[SATURATED + 1 :])])
        self.falling = np.zeros(len(self.spread), dtype=bool)
        self.steep = np.zeros(self.inner, dtype=bool)
        self.curved = np.zeros(devices.count, dtype=bool)
        self.curved[network.cell_node[self.cell_curve != SHARP]] = True
        self.bounds = np.empty((4, devices.count))
        self.bounds[3] = self.curved
        self.set_conditions(devices.at(devices.domain.state.case))

    @cached_property
    def sweep(self) -> Ints:
        """The unknowns from the top down, and up again."""
        down = np.argsort(-self.y[: self.devices.unknowns], kind="stable")
        return np.concatenate([down, down[::-1]])

    @cached_property
    def outlets(self) -> tuple[Ints, Ints]:
        """The inner and outer nodes of the links that open to a well, a pipe or the air."""
        ends = self.devices.ends
        ends = ends[(self.devices.curve == SHARP) & (ends[:, 1] >= len(self.network.y))]
        return ends[:, 0], ends[:, 1]

    @cached_property
    def _obtuse(self) -> Ints:
        """For each negative link, the nodes of the obtuse triangle that makes it so."""
        network = self.network
        sides = np.flatnonzero((network.side_weight < 0) & (network.weight[network.side_link] < 0))
        triangle = np.zeros(self.inner, dtype=np.int64)
        triangle[network.side_link[sides]] = sides // 3
        return network.mesh.triangles[triangle[self.negative]]

    @cached_property
    def _into_sumps(self) -> Flags:
        """Flag the links down to a node on a base or an interface that hardly conducts along it.

        A thin sheet of water must get past such a node by way of the node above.
        """
        network = self.network
        sides = network.mesh.marked
        links, scale = network.side_link[sides], (network.k * network.breadth)[sides // 3]
        links = links[network.weight[links] < 0.02 * scale]
        sump = np.zeros(len(network.y), dtype=bool)
        sump[network.ends[links]] = True
        into: Flags = sump[network.ends[:, 1]] & self.sloping
        return into

    @cached_property
    def beside_tighter(self) -> Ints:
        """The cells on an interface with a much tighter soil."""
        network = self.network
        k, tightest = network.soils.mean_k[network.cell_material], np.full(len(network.y), np.inf)
        np.minimum.at(tightest, network.cell_node, k)
        return np.flatnonzero(k > 2 * tightest[network.cell_node])

    def _spreads(self) -> Floats:
        """Return c, the fall in pressure head over which a cell's falling water dwindles away."""
        network = self.network
        share = np.ones(len(network.cell_node))
        # Beside a tighter soil the pressure must stay near zero, or that soil would seem to dry.
        share[self.beside_tighter] = 0.02
        share[self.cell_curve != SHARP] = 0.1
        y = network.y[network.cell_node]
        spread: Floats = y - (y - np.maximum(share * network.reach(0), 1e-12 * self.size))
        return spread

    def set_conditions(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self.levels[self.inner :] = conditions.levels
        self.short = np.zeros(len(self.y), dtype=bool)
        for hold in conditions.holds:
            self.short[hold.nodes] |= hold.way == SHORT

    def choose_forms(self, head: Floats | None, *, afresh: bool = True) -> None:
        """Choose each link's form to suit `head`; with None, to suit a start from nothing.

        Unless `afresh`, a link stays steep for as long as water drains down it.
        """
        network, sharp = self.network, self.cell_curve == SHARP
        self.links.weight[self.negative] = network.weight[self.negative]
        if head is None:
            self.falling, self.links.weight[self.negative] = sharp, 0.0
            self.steep = self.sloping
        else:
            kept = np.flatnonzero(self.steep & (not afresh))
            upper, lower = head[network.ends[kept].T]
            draining, over_water = self._survey(head)
            self.steep = draining | self._into_sumps
            self.steep[kept[upper - lower > 0.5 * network.drop[kept]]] = True
            self.falling = (self._overdriven(head) | sharp) & ~over_water
        self._set_levels()

    def follow(self, head: Floats) -> bool:
        """Change the forms that `head` has made unfit, one way only so that they cannot cycle."""
        network, weight = self.network, self.links.weight
        ends = network.ends[self.negative]
        corners, (floor, ceiling) = self._obtuse, self.bounds[:2]
        dry = head[corners] < self.y[corners] - 1e-9 * self.size
        # A face's node with no link downward can get no drier, and may have no water to give.
        cornered = (floor[corners] == ceiling[corners]) & np.isinf(self.conditions.lower[corners])
        dry = (dry | cornered).any(axis=1)
        drawn = (head[ends].max(axis=1, initial=-np.inf) >= self.y[ends[:, 0]]) & dry
        dropped = self.negative[drawn & (weight[self.negative] != 0)]
        weight[dropped] = 0.0
        draining, over_water = self._survey(head)
        risen, steeper = self.falling & over_water, draining & ~self.steep
        was_level = ~self.falling[self.upper_cell[steeper]]
        if risen.any() or steeper.any():
            self.falling, self.steep = self.falling & ~risen, self.steep | steeper
            self._set_levels()
        nodes = network.cell_node[risen]
        return bool(len(dropped) or (head[nodes] < self.y[nodes]).any() or was_level.any())

    def _survey(self, head: Floats) -> tuple[Flags, Flags]:
        """Flag the links by which saturated soil drains, and the cells that lie over water."""
        draining, over = np.zeros(self.inner, dtype=bool), np.zeros(len(self.spread), dtype=bool)
        forms.survey(self.links.ends, self._drops, self.y, head, 1e-9 * self.size, draining, over)
        return draining, over

    def _overdriven(self, head: Floats) -> Flags:
        found = np.zeros(len(self.spread), dtype=bool)
        if (self.cell_curve > SATURATED).any():
            forms.set_levels(self.links, self._drops, self.y, found, self.steep, self._capillary)
            forms.overdriven(self.links, self._drops, self.tables, self.y, head, found)
        return found

    def _set_levels(self) -> None:
        forms.set_levels(self.links, self._drops, self.y, self.falling, self.steep, self._capillary)
        self.levels[self.negative] = self.y[self.network.ends[self.negative, :1]]
        self.set_bounds()

    def set_bounds(self) -> None:
        """A node's floor is the head below which it would send nothing: it is dry."""
        floor, linear = self.y.copy(), self.y.copy()
        forms.spans(self.links, floor, linear)
        floor[self.curved] = self.y[self.curved] - _AIR_DRY
        lower, upper = self.conditions.lower, self.conditions.upper
        self.bounds[0] = np.where(lower == upper, lower, floor)
        self.bounds[1], self.bounds[2] = upper, linear

    def response(self, balance: Balance, step: Floats) -> Floats:
        """Return the Jacobian times a `step` in head."""
        ends = self.links.ends
        received = (balance.slope * step[ends]).reshape(-1, 2)[:, ::-1].ravel()
        return balance.diagonal * step - np.bincount(ends, received, len(step))

    def balance(self, head: Floats, rest: Floats, uptake: Uptake | None = None) -> Balance:
        residual, diagonal, rate = -self.conditions.source, np.zeros(len(head)), np.zeros(len(head))
        drive, slope = np.empty(len(self.levels)), np.empty(self.levels.size)
        gross = kernels.link_flows(
            self.links, self.tables, head, rest, drive, slope, residual, diagonal
        )
        if uptake is not None:
            capacity = np.zeros(len(head))
            kernels.stored(uptake.stores, self.tables, head, rest, rate, capacity)
            gross += uptake.per_time * float(np.abs(rate).sum())
            rate = uptake.per_time * (rate - uptake.reference)
            residual += rate
            diagonal += uptake.per_time * capacity
        return Balance(residual, diagonal, slope, drive, rate, 1e-15 * gross)
