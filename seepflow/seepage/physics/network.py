"""Linear finite elements, written as a network of links between nodes.

In saturated soil the Galerkin equations say that each edge carries T (h_i - h_j), where T is minus
the edge's entry in the stiffness matrix. An edge on an interface has one link for each material.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from skfem import Basis, BilinearForm, ElementTriP1, MappingAffine, MeshTri

from seepflow.arrays import Floats, Ints, sums
from seepflow.meshing import TriangleMesh
from seepflow.seepage.physics.corners import Corners
from seepflow.seepage.physics.soils import Soils

_CENTROID = (np.full((2, 1), 1 / 3), np.array([0.5]))  # exact: the integrand is linear
_LARGE = 200_000  # triangles, from which memory counts for more than finding edges again
_BATCH = 30_000  # triangles assembled at once, which bounds scikit-fem's memory


@BilinearForm  # type: ignore[untyped-decorator]
def conductance(h: Any, v: Any, w: Any) -> Any:
    """Darcy term ∫ ∇v · K ∇h dΩ: total head h [length], tensor K [length/time]."""
    (hx, hy), (vx, vy) = h.grad, v.grad
    return vx * (w.kxx * hx + w.kxy * hy) + vy * (w.kxy * hx + w.kyy * hy)


@dataclass(frozen=True, eq=False)
class Network:
    """Links run from their upper node to their lower. A cell is one material's part of a node."""

    mesh: TriangleMesh
    soils: Soils
    corners: Corners
    breadth: Floats  # (triangles,): 1 in a plane case, 2 π r if axisymmetric
    k: Floats  # (triangles,)
    side_weight: Floats  # (3 triangles,): each side's share of its link's T
    side_link: Ints
    ends: Ints  # (links, 2)
    weight: Floats  # (links,): T [length³/time per length of head]
    material: Ints  # (links,)

    @cached_property
    def y(self) -> Floats:
        return np.ascontiguousarray(self.mesh.points[:, 1])

    @cached_property
    def drop(self) -> Floats:
        """The fall along each link."""
        drop: Floats = self.y[self.ends[:, 0]] - self.y[self.ends[:, 1]]
        return drop

    @cached_property
    def _cells(self) -> tuple[Ints, Ints]:
        """A node's first cell has its number; the other cells of interfaces come after."""
        first = np.empty(len(self.y), dtype=np.int64)
        first[self.ends] = self.material[:, None]
        keys = self.ends * len(self.soils.names) + self.material[:, None]
        return first, np.unique(keys[first[self.ends] != self.material[:, None]])

    @cached_property
    def cell_node(self) -> Ints:
        return np.concatenate([np.arange(len(self.y)), self._cells[1] // len(self.soils.names)])

    @cached_property
    def cell_material(self) -> Ints:
        return np.concatenate([self._cells[0], self._cells[1] % len(self.soils.names)])

    def cell(self, node: Ints, material: Ints) -> Ints:
        first, others = self._cells
        cell, odd = node.copy(), np.flatnonzero(first[node] != material)
        keys = node[odd] * len(self.soils.names) + material[odd]
        cell[odd] = len(first) + np.searchsorted(others, keys)
        return cell

    def reach(self, end: int) -> Floats:
        """Return each cell's longest link downward (`end` 0) or upward (1), in height."""
        height = np.zeros(len(self.cell_node))
        cells = self.cell(self.ends[:, end], self.material)
        np.maximum.at(height, cells, np.where(self.weight > 0, self.drop, 0.0))
        return height

    @property
    def corner_volume(self) -> Floats:
        """Each corner's share of its triangle's volume: (3 triangles,)."""
        mesh = self.mesh
        share = np.repeat(mesh.areas * self.breadth / 3, 3)
        if self.breadth.min() != self.breadth.max():  # ∫ r φ: the corner's own radius counts twice
            radius = mesh.points[:, 0][mesh.triangles]
            share *= (0.75 + 0.25 * radius / radius.mean(axis=1, keepdims=True)).ravel()
        return share

    @cached_property
    def cell_volume(self) -> Floats:
        cells = self.cell(self.mesh.triangles.ravel(), np.repeat(self.mesh.material, 3))
        return sums(cells, self.corner_volume, len(self.cell_node))


def build_network(
    mesh: TriangleMesh, soils: Soils, corners: Corners, *, axisymmetric: bool
) -> Network:
    k = soils.k_in(mesh)
    breadth = 2 * np.pi * mesh.centroids[:, 0] if axisymmetric else np.ones(len(k))
    scale = k * breadth * corners.factors(mesh, soils.metric)
    side_weight = np.concatenate(
        [
            _side_weights(mesh, slice(i, i + _BATCH), soils.shape, scale)
            for i in range(0, len(k), _BATCH)
        ]
    ).ravel()
    sides, side_link = mesh.edge_side, mesh.side_edge
    other = mesh.across[sides]
    parted = other[(other >= 0) & (mesh.material[sides // 3] != mesh.material[other // 3])]
    side_link = side_link.copy() if len(parted) else side_link
    side_link[parted] = len(sides) + np.arange(len(parted))
    sides = np.concatenate([sides, parted])
    ends = np.concatenate([mesh.edges, mesh.ends(parted)])
    rising = np.flatnonzero(mesh.runs(ends)[:, 1] > 0)
    ends[rising] = ends[rising, ::-1]
    weight = sums(side_link, side_weight, len(sides))
    weight[np.abs(weight) < 1e-9 * scale[sides // 3]] = 0.0  # round-off, opposite right angles
    material = mesh.material[sides // 3]
    if len(k) > _LARGE:
        mesh.forget_edges()
    return Network(mesh, soils, corners, breadth, k, side_weight, side_link, ends, weight, material)


def _side_weights(mesh: TriangleMesh, batch: slice, shape: Floats, scale: Floats) -> Floats:
    """Return minus the element stiffness between each corner and the next, (triangles, 3)."""
    corners = mesh.triangles[batch].T
    points = np.stack([axis[corners.ravel()] for axis in mesh.points.T])
    apart = MeshTri(points, np.arange(corners.size).reshape(corners.shape), sort_t=False)
    mapping = MappingAffine(apart)  # the mesh's own would keep both alive until a collection
    basis = Basis(apart, ElementTriP1(), mapping, quadrature=_CENTROID, disable_doflocs=True)
    kxx, kxy, kyy = (shape[mesh.material[batch]].T * scale[batch])[:, :, None]
    local = conductance.elemental(basis, kxx=kxx, kxy=kxy, kyy=kyy).tolocal()
    weights: Floats = -local[:, (0, 1, 2), (1, 2, 0)]
    return weights
