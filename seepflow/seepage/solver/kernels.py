"""The arithmetic of a Newton step: flows in links, water in storage, and the update of heads.

A link of conductance T from node i to node j, with levels a ≥ b, carries

    T [Φ(h_i - a) - Φ(h_j - b)] + T (a - b) [Φ(h_i - a + c) - Φ(h_i - a)] / c,

which is T (h_i - h_j) in saturated soil. Head is kept as `head + rest`, twice the usual precision,
because a shell 1e8 times more permeable than its core loses head only in the last digits.
"""

from typing import NamedTuple

import numpy as np

from seepflow.arrays import Floats, Ints
from seepflow.compiling import compiled
from seepflow.seepage.physics.curves import FLOW, SATURATED, STORE, integral


class Links(NamedTuple):
    ends: Ints  # (2 links,): i and j
    levels: Floats  # (2 links,): a and b
    weight: Floats  # T
    spread: Floats  # c
    curve: Ints


class Stores(NamedTuple):
    """Node i has the cells from `start[i]` to `start[i + 1]`.

    `shape` has, for each cell, its elevation, the bottom and top of the height over which its pores
    fill, its drainable volume, and its volume times the specific storage. `full` is the head at
    which all of a node's pores are full.
    """

    start: Ints
    curve: Ints
    shape: Floats
    full: Floats


@compiled(error_model="numpy", _nrt=False)
def sent(
    tables: Floats, curve: int, head: float, rest: float, level: float, fall: float, spread: float
) -> tuple[float, float]:
    """Return what one end of a link sends per unit T, and its slope."""
    psi = head - level + rest
    value, slope = integral(tables, curve, FLOW, psi)
    if fall > 0.0 and psi >= 0.0:
        value += fall
    elif fall > 0.0:
        above, steeper = integral(tables, curve, FLOW, head - (level - spread) + rest)
        value += fall / spread * (above - value)
        slope += fall / spread * (steeper - slope)
    return value, slope


@compiled(error_model="numpy", _nrt=False)
def _held(
    tables: Floats, curve: int, shape: Floats, cell: int, head: float, rest: float
) -> tuple[float, float]:
    """Return the water in a cell, V_pores × mean Se + V Ss Θ, and its slope."""
    value, slope = integral(tables, curve, STORE, head - shape[cell, 0] + rest)
    value, slope = shape[cell, 4] * value, shape[cell, 4] * slope
    if head >= shape[cell, 2] or shape[cell, 3] == 0.0:
        return value + shape[cell, 3], slope
    low, low_slope = integral(tables, curve, STORE, head - shape[cell, 1] + rest)
    high, high_slope = integral(tables, curve, STORE, head - shape[cell, 2] + rest)
    per_height = shape[cell, 3] / (shape[cell, 2] - shape[cell, 1])
    return value + per_height * (low - high), slope + per_height * (low_slope - high_slope)


@compiled(error_model="numpy")
def link_flows(
    links: Links, tables: Floats, head: Floats, rest: Floats,
    drive: Floats, slope: Floats, outflow: Floats, diagonal: Floats,
) -> float:  # fmt: skip
    """Fill each link's flow per unit T and each end's slope, and add both to the nodes.

    Return the sum of the terms that were subtracted, which sets the round-off.
    """
    ends, levels, weight, spread, curve = links
    gross = 0.0
    for link in range(len(weight)):
        i, j, a, b = ends[2 * link], ends[2 * link + 1], levels[2 * link], levels[2 * link + 1]
        upper, lower = head[i] - a, head[j] - b
        if (upper + rest[i] >= 0.0 and lower + rest[j] >= 0.0) or curve[link] == SATURATED:
            drive[link], out, back = (head[i] - head[j]) + (rest[i] - rest[j]), 1.0, 1.0
        else:
            given, out = sent(tables, curve[link], head[i], rest[i], a, a - b, spread[link])
            returned, back = sent(tables, curve[link], head[j], rest[j], b, 0.0, 1.0)
            drive[link] = given - returned
            gross += abs(weight[link]) * (abs(given) + abs(returned))
        slope[2 * link], slope[2 * link + 1] = weight[link] * out, weight[link] * back
        outflow[i] += weight[link] * drive[link]
        outflow[j] -= weight[link] * drive[link]
        diagonal[i] += slope[2 * link]
        diagonal[j] += slope[2 * link + 1]
    return gross


@compiled(error_model="numpy")
def stored(
    stores: Stores, tables: Floats, head: Floats, rest: Floats, water: Floats, capacity: Floats
) -> None:
    """Add each node's water, and its slope with head, to `water` and `capacity`."""
    start, curve, shape, _ = stores
    for node in range(len(start) - 1):
        for cell in range(start[node], start[node + 1]):
            value, slope = _held(tables, curve[cell], shape, cell, head[node], rest[node])
            water[node] += value
            capacity[node] += slope


class Nodes(NamedTuple):
    """What is needed to solve one node's equation by itself.

    Node i has the link ends `slots[start[i]:start[i + 1]]`. `bounds` has each node's least and
    greatest head, the head above which its outflow is linear, and 1 if it has a soil-water curve.
    """

    links: Links
    stores: Stores
    tables: Floats
    start: Ints
    slots: Ints
    per_time: float
    bounds: Floats
    small: float  # a change of head below which every node is linear


@compiled(error_model="numpy", _nrt=False)
def _own(nodes: Nodes, node: int, head: float) -> tuple[float, float]:
    """Return w(h), all that a node sends into its links and its storage, and its slope."""
    (_, levels, weight, spread, curve), stores, tables = nodes.links, nodes.stores, nodes.tables
    value, slope = 0.0, 0.0
    for slot in range(nodes.start[node], nodes.start[node + 1]):
        end = nodes.slots[slot]
        link, fall = end // 2, levels[end] - levels[end | 1]
        given, out = sent(tables, curve[link], head, 0.0, levels[end], fall, spread[link])
        value, slope = value + weight[link] * given, slope + weight[link] * out
    if node < len(stores.start) - 1:
        for cell in range(stores.start[node], stores.start[node + 1]):
            held, gain = _held(tables, stores.curve[cell], stores.shape, cell, head, 0.0)
            value, slope = value + nodes.per_time * held, slope + nodes.per_time * gain
    return value, slope


@compiled(error_model="numpy", _nrt=False)
def _head_for(
    nodes: Nodes, node: int, head: float, value: float, slope: float, gain: float
) -> tuple[float, float]:
    """Return the head at which w is `value` + `gain`, or the nearest bound, and w there."""
    low, high = nodes.bounds[0, node], nodes.bounds[1, node]
    wanted, allowed = value + gain, 1e-3 * abs(gain)
    if nodes.bounds[3, node] and wanted < 1e-3 * value and value > 1e-3 * slope:
        wanted = 1e-3 * value  # soil with a curve never dries out entirely
    if value > 0.0 and wanted > 0.0:
        allowed = min(allowed, 0.03 * wanted)
    below, above = False, False  # whether `low` and `high` have been tried
    for _ in range(60):
        if value < wanted:
            low, below = head, True
        else:
            high, above = head, True
        guess = head + (wanted - value) / slope if slope > 0.0 else high
        if guess <= low and not below:
            head = low
        elif guess >= high and not above:
            head = high
        elif high - low <= 1e-3 * nodes.small:
            break
        else:
            head = guess if low < guess < high else 0.5 * (low + high)
        value, slope = _own(nodes, node, head)
        if abs(value - wanted) <= allowed:
            break
    return head, value


@compiled(error_model="numpy")
def advance(nodes: Nodes, step: Floats, head: Floats, rest: Floats) -> None:
    """Take the Newton `step` in each node's own outflow w(h), rather than in its head.

    The equations are nearly linear in w, however sharply the soil dries, so the step neither
    overshoots in dry soil nor creeps in wet.
    """
    bounds = nodes.bounds
    for node in range(len(step)):
        change, old = step[node], head[node]
        if abs(change) > nodes.small and min(old, old + change) < bounds[2, node]:
            value, slope = _own(nodes, node, old)
            if slope > 0.0:
                new = _head_for(nodes, node, old, value, slope, slope * change)[0]
                if abs(new - old - change) > 1e-6 * abs(change):
                    head[node], rest[node], change = new, 0.0, 0.0
        change += rest[node]
        total = head[node] + change
        moved = total - head[node]
        head[node], rest[node] = total, (head[node] - (total - moved)) + (change - moved)
        if head[node] - bounds[0, node] + rest[node] <= 0.0:
            head[node], rest[node] = bounds[0, node], 0.0
        elif head[node] - bounds[1, node] + rest[node] >= 0.0:
            head[node], rest[node] = bounds[1, node], 0.0


@compiled(error_model="numpy")
def headroom(nodes: Nodes, head: Floats, room: Floats) -> None:
    """Turn each finite rise in head, `room`, into the step with which `advance` would make it."""
    for node in range(len(head)):
        if nodes.small < room[node] < np.inf:
            value, slope = _own(nodes, node, head[node])
            if slope > 0.0:
                room[node] = (_own(nodes, node, head[node] + room[node])[0] - value) / slope


@compiled(error_model="numpy")
def relax(
    nodes: Nodes, order: Ints, least: float, residual: Floats, head: Floats, rest: Floats
) -> None:
    """Balance each node in turn (nonlinear Gauss-Seidel), and pass on what that changes.

    This never raises the sum of the residuals' sizes. Top down, it follows falling water.
    """
    (ends, levels, weight, spread, curve), tables = nodes.links, nodes.tables
    for node in order:
        old = head[node]
        if abs(residual[node]) <= least or (old >= nodes.bounds[1, node] and residual[node] < 0.0):
            continue
        value, slope = _own(nodes, node, old)
        if abs(residual[node]) <= 1e3 * nodes.small * slope or (slope <= 0.0 <= residual[node]):
            continue
        new, reached = _head_for(nodes, node, old, value, slope, -residual[node])
        if new == old:
            continue
        head[node], rest[node] = new, 0.0
        residual[node] += reached - value
        for slot in range(nodes.start[node], nodes.start[node + 1]):
            end = nodes.slots[slot]
            link, fall = end // 2, levels[end] - levels[end | 1]
            now = sent(tables, curve[link], new, 0.0, levels[end], fall, spread[link])[0]
            was = sent(tables, curve[link], old, 0.0, levels[end], fall, spread[link])[0]
            residual[ends[end ^ 1]] -= weight[link] * (now - was)


def no_stores() -> Stores:
    start = np.zeros(1, dtype=np.int64)
    return Stores(start, start[:0], np.zeros((0, 5)), np.zeros(0))
