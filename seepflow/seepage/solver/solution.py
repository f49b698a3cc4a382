"""A stage's equations on one mesh, and their steady solution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seepflow.arrays import Flags, Floats
from seepflow.errors import InputError, SolverError
from seepflow.meshing import TriangleMesh
from seepflow.seepage.physics.corners import Corners
from seepflow.seepage.physics.curves import SHARP
from seepflow.seepage.physics.devices import SHORT, Conditions, Devices
from seepflow.seepage.physics.domain import Domain
from seepflow.seepage.physics.network import Network, build_network
from seepflow.seepage.solver.equations import Equations
from seepflow.seepage.solver.flows import Flows, measure
from seepflow.seepage.solver.linear import bodies
from seepflow.seepage.solver.newton import Solution, newton
from seepflow.water.field import PressureField

_WARM_STEPS, _COLD_STEPS = 40, 450


@dataclass(frozen=True, eq=False)
class MeshSolution:
    """A solution on one mesh, at one time."""

    equations: Equations
    head: Floats  # of every node, those in wells and outside included
    flows: Flows
    drive: Floats  # each link's flow per unit T
    iterations: int

    @staticmethod
    def of(
        equations: Equations, solution: Solution, iterations: int, flows: Flows | None = None
    ) -> "MeshSolution":
        flows = flows or measure(equations, solution)
        drive = solution.balance.drive[: equations.inner]
        return MeshSolution(equations, solution.head, flows, drive, iterations)

    @property
    def network(self) -> Network:
        return self.equations.network

    @property
    def mesh(self) -> TriangleMesh:
        return self.network.mesh

    @cached_property
    def soil_head(self) -> Floats:
        """Head at the mesh's nodes. A dry node beside water takes that water's head."""
        return levelled(self.equations, self.head)

    @cached_property
    def field(self) -> PressureField:
        return field_of(self.network, self.soil_head)

    @cached_property
    def head_range(self) -> float:
        """The range of head in the water that matters: below the free surface, or in suction."""
        y = self.network.y
        live = self.soil_head >= y - 1e-9 * self.equations.size
        live |= self.equations.curved[: len(y)] & (self.soil_head > y - 10 * self.equations.size)
        return float(np.ptp(self.soil_head[live])) if live.any() else 0.0


def levelled(equations: Equations, head: Floats) -> Floats:
    network = equations.network
    y, head = network.y, head[: len(network.y)].copy()
    wet = head > y + 1e-9 * equations.size
    shore = network.ends[wet[network.ends[:, 0]] != wet[network.ends[:, 1]]]
    shore = np.where(wet[shore[:, :1]], shore[:, ::-1], shore)
    highest = np.full(len(y), -np.inf)
    np.maximum.at(highest, shore[:, 0], head[shore[:, 1]])
    floor, ceiling = equations.bounds[:2, : len(y)]
    above = np.isfinite(highest) & ~equations.curved[: len(y)] & (highest < floor)
    above &= floor < ceiling
    head[above] -= (floor - highest)[above]
    return head


def field_of(network: Network, head: Floats) -> PressureField:
    mesh = network.mesh
    suction = network.soils.curve[mesh.material] != SHARP
    return PressureField(mesh.points, mesh.triangles, head - network.y, mesh.material, suction)


def equations_on(domain: Domain, mesh: TriangleMesh, corners: Corners) -> Equations:
    network = build_network(mesh, domain.soils, corners, axisymmetric=domain.axisymmetric)
    return Equations(Devices(domain, network))


def whole_guess(equations: Equations, soil_head: Floats) -> Floats:
    """Add the heads in wells, and outside, to those of the mesh's nodes."""
    devices = equations.devices
    head = np.concatenate([soil_head, devices.y[len(soil_head) :]])
    for node in devices.wells.values():
        head[node] = soil_head[devices.ends[devices.ends[:, 1] == node, 0]].min()
    return head


def solve_steady(equations: Equations, guess: Floats | None) -> MeshSolution:
    """Solve from a guess at the mesh's heads; with None or if that fails, from saturated soil."""
    spent = 0
    if guess is not None:
        head = whole_guess(equations, guess)
        equations.choose_forms(head)
        solution = newton(equations, head, limit=_WARM_STEPS)
        if solution.converged:
            return MeshSolution.of(equations, solution, solution.iterations)
        spent = solution.iterations
    else:
        _require_fixed_head(equations, equations.conditions)
    equations.choose_forms(None)
    head = np.full(len(equations.y), equations.y.max())
    solution = newton(equations, head, limit=_COLD_STEPS // 3, accuracy=1e-4, follow=False)
    spent += solution.iterations
    equations.choose_forms(solution.head)
    solution = newton(equations, solution.head, limit=_COLD_STEPS)
    spent += solution.iterations
    if not solution.converged:
        x, y = equations.devices.place(solution.worst)
        raise SolverError(
            f"seepage: no steady solution was found on a mesh of {len(equations.network.y):,} "
            f"nodes. Newton's method was tried for {spent} steps, "
            f"{'from a coarser solution and ' * (guess is not None)}from saturated soil, with full "
            f"and then with shortened steps. Water still does not balance near ({x:.4g}, {y:.4g}). "
            "Look there for water that is forced in with no way out, or drawn out with no supply."
        )
    return MeshSolution.of(equations, solution, spent)


def _require_fixed_head(equations: Equations, conditions: Conditions) -> None:
    body = bodies(equations.graph.ends.reshape(-1, 2), len(equations.y))
    fixed: Flags = np.zeros(body.max() + 1, dtype=bool)
    for hold in conditions.holds:
        fixed[body[hold.nodes]] |= hold.way != SHORT
    mesh, names = equations.network.mesh, equations.network.soils.names
    loose = np.flatnonzero(~fixed[body[mesh.triangles[:, 0]]])
    if len(loose):
        one = loose[np.argmax(mesh.areas[loose])]
        x, y = mesh.centroids[one]
        raise InputError.at(
            "boundaries",
            f"nothing fixes the head in the {names[mesh.material[one]]} around ({x:g}, {y:g}). "
            "Let it touch a head, a water level, a seepage face or a drain. A `head` boundary is "
            "closed above its head, and a wall is tight without `leakance`.",
        )
