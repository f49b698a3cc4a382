"""The loops by which `equations` chooses each link's form, which it does at every Newton step."""

from typing import NamedTuple

import numpy as np

from seepflow.arrays import Flags, Floats, Ints
from seepflow.compiling import compiled
from seepflow.seepage.physics.curves import SATURATED
from seepflow.seepage.solver.kernels import Links, sent

_OUTRUN = 1.1  # the level form's flow over the falling form's, from which it is unfit
_GRAVITY = 0.5  # the downward gradient of head from which water counts as falling


class Drops(NamedTuple):
    """The links in the soil: the cell at each one's upper end, and its fall."""

    cell: Ints
    drop: Floats
    sloping: Flags


@compiled(error_model="numpy", _nrt=False)
def survey(
    ends: Ints, drops: Drops, y: Floats, head: Floats, small: float, draining: Flags, over: Flags
) -> None:
    """Flag the cells that are `over` water, and the links that are `draining`.

    Those run from a saturated node to one whose head is below their mid-height.
    """
    for link in range(len(draining)):
        if drops.sloping[link]:
            i, j = ends[2 * link], ends[2 * link + 1]
            draining[link] = head[i] >= y[i] and head[j] - y[j] < 0.499 * drops.drop[link]
            if head[j] > y[j] + small:
                over[drops.cell[link]] = True


@compiled(error_model="numpy", _nrt=False)
def set_levels(
    links: Links, drops: Drops, y: Floats, falling: Flags, steep: Flags, capillary: Floats
) -> None:
    """Set a and b of each link in the soil; `capillary` is each curve's length.

    At mid-height the level form is second order. At the lower node it is exact for saturated soil
    that drains downward, which matters the more, the less the mesh resolves the curve.
    """
    for link in range(len(steep)):
        top, low, drop = y[links.ends[2 * link]], y[links.ends[2 * link + 1]], drops.drop[link]
        if not (drops.sloping[link] and falling[drops.cell[link]]):
            square = capillary[links.curve[link]] ** 2
            top = low = low + 0.5 * drop * (square / (square + drop**2) if steep[link] else 1.0)
        links.levels[2 * link], links.levels[2 * link + 1] = top, low


@compiled(error_model="numpy", _nrt=False)
def spans(links: Links, floor: Floats, linear: Floats) -> None:
    """Lower each node's `floor` to the head at which it sends nothing, and raise `linear`."""
    for end in range(len(links.ends)):
        node, level, link = links.ends[end], links.levels[end], end // 2
        linear[node] = max(linear[node], level)
        if links.weight[link] > 0.0:
            if end % 2 == 0 and level > links.levels[end + 1]:
                level -= links.spread[link]
            floor[node] = min(floor[node], level)


@compiled(error_model="numpy")
def overdriven(
    links: Links, drops: Drops, tables: Floats, y: Floats, head: Floats, found: Flags
) -> None:
    """Flag cells too coarse for their curve, where the level form, as now set, outruns gravity."""
    excess, level, falling = np.zeros(len(found)), np.zeros(len(found)), np.zeros(len(found))
    for link in range(len(drops.drop)):
        if drops.sloping[link]:
            lost = head[links.ends[2 * link]] - head[links.ends[2 * link + 1]]
            drop = drops.drop[link]
            excess[drops.cell[link]] += links.weight[link] * drop * (lost - _GRAVITY * drop)
    for link in range(len(drops.drop)):
        cell, curve, weight = drops.cell[link], links.curve[link], links.weight[link]
        if drops.sloping[link] and curve > SATURATED and excess[cell] > 0.0:
            i, j, a = links.ends[2 * link], links.ends[2 * link + 1], links.levels[2 * link]
            level[cell] += weight * sent(tables, curve, head[i], 0.0, a, 0.0, 1.0)[0]
            level[cell] -= weight * sent(tables, curve, head[j], 0.0, a, 0.0, 1.0)[0]
            out = sent(tables, curve, head[i], 0.0, y[i], drops.drop[link], links.spread[link])[0]
            falling[cell] += weight * (out - sent(tables, curve, head[j], 0.0, y[j], 0.0, 1.0)[0])
    for cell in range(len(found)):
        found[cell] = level[cell] > _OUTRUN * falling[cell] > 0.0
