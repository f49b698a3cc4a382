"""The water that soil holds, and its response to load.

A cell holds V (Sy × mean Se + Ss Θ(ψ)), with θs - θr for Sy where there is a soil-water curve.
Se is averaged over the cell's height, so a sharp surface drains it smoothly as it falls.
A cell on a face is full at zero pressure, for the face goes on seeping as the water outside falls.
Where a material has a B-bar, a rise Δσ in total vertical stress adds V Ss B-bar Δσ / γw of water.
"""

import numpy as np
from scipy.sparse import coo_array

from seepflow.arrays import Flags, Floats, sums
from seepflow.errors import InputError
from seepflow.model import Material, SoilTable
from seepflow.seepage.physics.areas import specific_storage
from seepflow.seepage.physics.curves import SATURATED, SHARP, STORE, slopes
from seepflow.seepage.solver import kernels
from seepflow.seepage.solver.equations import Equations

_KEPT = 0.1  # the share of its water that extrapolation must leave in a node
# Shares of all the water that moves: as much may be left over or lacking, or not be passed on.
_UNEVEN, _TRIFLE = 0.02, 0.003
_ROUNDS, _RINGS, _FURTHER = 24, 8, 0.02  # room counts this much less with each node further off


def drainable(material: Material) -> float | None:
    """Return the share of the volume that drains as Se goes from 1 to 0, if it is given."""
    if material.unsaturated is None and material.specific_yield is not None:
        return material.specific_yield
    if material.water_content is None:
        return None
    residual, saturated = material.water_content
    # A table's column is the degree of saturation itself.
    return saturated if isinstance(material.unsaturated, SoilTable) else saturated - residual


class Storage:
    def __init__(self, equations: Equations) -> None:
        self.equations, network = equations, equations.network
        materials, material = network.soils.materials, network.cell_material
        self.node, self.curve = network.cell_node, equations.cell_curve
        self.y, volume = network.y[self.node], network.cell_volume
        pores = np.array([drainable(m) for m in materials], dtype=float)[material]
        self.unknown = np.isnan(pores) & (self.curve == SHARP)
        pores = np.where(self.curve == SATURATED, 0.0, np.nan_to_num(pores)) * volume
        elastic = specific_storage(equations.devices.domain, network) * volume
        self.coupled = elastic * np.array([m.b_bar or 0.0 for m in materials])[material]
        self.below = np.where(self.curve == SHARP, equations.spread, network.reach(0))
        above = network.reach(1)
        above[_on_faces(equations) & (self.below > 0.1 * above)] = 0.0
        above = np.maximum(above, 1e-9 * equations.size)
        shape = np.column_stack(
            [self.y, self.y - self.below / 2, self.y + above / 2, pores, elastic]
        )
        order = np.argsort(self.node, kind="stable")
        start = np.searchsorted(self.node[order], np.arange(len(network.y) + 1))
        top = np.maximum.reduceat(shape[order, 2], start[:-1])
        self.stores = kernels.Stores(start, self.curve[order], shape[order], top)
        self._pores = self.stores._replace(shape=shape[order] * (1, 1, 1, 1, 0))
        self.full = self._by_node(pores)
        self.loaded: Flags = self._by_node(self.coupled) > 0
        pairs = (network.ends.ravel(), network.ends[:, ::-1].ravel())
        weight, count = np.repeat(np.maximum(network.weight, 0.0), 2), len(equations.y)
        weight /= np.maximum(sums(pairs[0], weight, count), 1e-300)[pairs[0]]
        self._beside = coo_array((weight, pairs), shape=(count, count)).tocsr()
        self._towards = self._beside.T.tocsr()

    def water(self, head: Floats, *, pores_only: bool = False) -> Floats:
        water, capacity, rest = np.zeros((3, len(head)))
        stores = self._pores if pores_only else self.stores
        kernels.stored(stores, self.equations.tables, head, rest, water, capacity)
        return water

    def evened(self, pores: Floats, gain: Floats, held: Flags) -> tuple[Floats, Floats] | None:
        """Return the water to move so that `pores` + `gain` empties and overfills no node.

        A node that has just drained or filled has handed its part to its neighbours, so they take
        what it cannot; at a `held` node the device does, and its part is returned too. Return None
        if they cannot either.
        """
        least, wanted = _KEPT * pores, pores + gain
        level = np.where(held, np.clip(wanted, least, self.full), wanted)
        spilt, moving = wanted - level, float(np.abs(gain).sum())
        for sign, limit in ((1.0, self.full), (-1.0, least)):
            level += sign * self._handed_on(sign * (level - limit), _TRIFLE * moving)
        lacking, excess = np.maximum(-level, 0.0), np.maximum(level - self.full, 0.0)
        if max(lacking.sum(), excess.sum()) > _UNEVEN * moving:
            return None
        level += lacking
        if lacking.any():  # it comes off the nodes that are filling or draining, by their rates
            spare = np.minimum(np.abs(gain), level)
            if spare.sum() < 10 * lacking.sum():
                return None
            level -= spare * (lacking.sum() / spare.sum())
        return level - wanted, spilt

    def _handed_on(self, beyond: Floats, trifle: float) -> Floats:
        """Return what each node gains as water `beyond` a limit passes to the nearest with room."""
        left = beyond.copy()
        for done in range(_ROUNDS):
            excess, room = np.maximum(left, 0.0), np.maximum(-left, 0.0)
            if excess.sum() <= trifle * (done > 0):
                break
            pull = room
            for _ in range(min(done, _RINGS)):  # a front may have crossed several nodes in a step
                pull = room + _FURTHER * (self._beside @ pull)
            around = self._beside @ pull
            given = np.where(around > 1e-200, excess, 0.0)
            left += pull * (self._towards @ (given / np.maximum(around, 1e-200))) - given
        return left - beyond

    def squeezed(self, head: Floats, load: Floats) -> Floats:
        """Return the water added at each node by a rise in `load`, given as a head."""
        psi = head[self.node] - self.y + 1e-9 * self.equations.size
        wetness = slopes(self.equations.tables, self.curve, STORE, psi)
        return self._by_node(self.coupled * wetness * load[self.node])

    def require_data(self, first: Floats, head: Floats, time: float) -> None:
        """Refuse to move a free surface through soil that has no specific yield."""
        was, now = first[self.node] - self.y, head[self.node] - self.y
        slack = 0.45 * self.below + 1e-6 * self.equations.size
        moved = self.unknown & (np.minimum(was, now) < -slack) & (np.maximum(was, now) > 0)
        if moved.any():
            network, cell = self.equations.network, int(np.argmax(moved))
            name = network.soils.names[network.cell_material[cell]]
            x, y = network.mesh.points[self.node[cell]]
            raise InputError.at(
                f"materials.{name}.specific_yield",
                f"this key is missing, and the free surface moves through the soil at ({x:.4g}, "
                f"{y:.4g}) by time {time:.3g}. Give it, or an `unsaturated` curve with "
                '`water_content`; use { model = "saturated" } for a soil that never drains.',
            )

    def _by_node(self, values: Floats) -> Floats:
        return sums(self.node, values, len(self.equations.y))


def _on_faces(equations: Equations) -> Flags:
    """Flag the cells from which water can seep into the air, a well or a far more open soil."""
    network, devices = equations.network, equations.devices
    face = np.zeros(devices.count, dtype=bool)
    face[equations.outlets[0]] = True
    for stretch in devices.faces.values():
        face[stretch.nodes[stretch.normal[:, 1] > -0.5]] = True  # not on the soil's underside
    k, most = network.soils.mean_k[network.cell_material], np.zeros(devices.count)
    np.maximum.at(most, network.cell_node, k)
    flagged: Flags = face[network.cell_node] | (k < 0.1 * most[network.cell_node])
    return flagged
