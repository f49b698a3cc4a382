"""The arithmetic of a Newton step: flows in links, water in storage, and the update of heads.

A link of conductance T from node i to node j, with levels a ≥ b, carries

    T [Φ(h_i - a) - Φ(h_j - b)] + T (a - b) [Φ(h_i - a + c) - Φ(h_i - a)] / c,

which is T (h_i - h_j) in saturated soil. Head is kept as `head + rest`, twice the usual precision,
because a shell 1e8 times more permeable than its core loses head only in the last digits.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from seepflow.arrays import Floats, Ints
from seepflow.seepage.curves import FLOW, SATURATED, STORE, integral


class Links(NamedTuple):
    ends: Ints  # (2 links,): i and j
    levels: Floats  # (2 links,): a and b
    weight: Floats  # T
    spread: Floats  # c
    curve: Ints


class Stores(NamedTuple):
    """Node i has the cells from `start[i]` to `start[i + 1]`.

    `shape` has, for each cell, its elevation, the bottom and top of the height over which its pores
    fill, its drainable volume, and its volume times the specific storage.
    """

    start: Ints
    curve: Ints
    shape: Floats


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload, untyped-decorator]
def _sent(
    tables: Floats, curve: int, psi: float, rest: float, fall: float, spread: float
) -> tuple[float, float]:
    """Return what one end of a link sends per unit T, and its slope."""
    value, slope = integral(tables, curve, FLOW, psi + rest)
    if fall > 0.0 and psi + rest >= 0.0:
        value += fall
    elif fall > 0.0:
        above, steeper = integral(tables, curve, FLOW, psi + spread + rest)
        value += fall / spread * (above - value)
        slope += fall / spread * (steeper - slope)
    return value, slope


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload, untyped-decorator]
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


@njit(cache=True, nogil=True, error_model="numpy")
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
            sent, out = _sent(tables, curve[link], upper, rest[i], a - b, spread[link])
            returned, back = _sent(tables, curve[link], lower, rest[j], 0.0, 1.0)
            drive[link] = sent - returned
            gross += abs(weight[link]) * (abs(sent) + abs(returned))
        slope[2 * link], slope[2 * link + 1] = weight[link] * out, weight[link] * back
        outflow[i] += weight[link] * drive[link]
        outflow[j] -= weight[link] * drive[link]
        diagonal[i] += slope[2 * link]
        diagonal[j] += slope[2 * link + 1]
    return gross


@njit(cache=True, nogil=True, error_model="numpy")
def stored(
    stores: Stores, tables: Floats, head: Floats, rest: Floats, water: Floats, capacity: Floats
) -> None:
    """Add each node's water, and its slope with head, to `water` and `capacity`."""
    start, curve, shape = stores
    for node in range(len(start) - 1):
        for cell in range(start[node], start[node + 1]):
            value, slope = _held(tables, curve[cell], shape, cell, head[node], rest[node])
            water[node] += value
            capacity[node] += slope


@njit(cache=True, nogil=True, error_model="numpy")
def advance(
    links: Links, stores: Stores, tables: Floats, start: Ints, slots: Ints, per_time: float,
    step: Floats, bounds: Floats, small: float, head: Floats, rest: Floats,
) -> None:  # fmt: skip
    """Take the Newton `step` in each node's own outflow w(h), rather than in its head.

    The equations are nearly linear in w, however sharply the soil dries, so the step neither
    overshoots in dry soil nor creeps in wet. `bounds` has the least and greatest head of each node,
    the head above which its w is linear, and 1 if it has a soil-water curve.
    """
    _, levels, weight, spread, curve = links
    for node in range(len(step)):
        change, old = step[node], head[node]
        low, high = bounds[0, node], bounds[1, node]
        if abs(change) > small and min(old, old + change) < bounds[2, node]:
            trial, wanted, allowed, first = old, 0.0, 0.0, True
            for _ in range(60):
                value, slope = 0.0, 0.0
                for slot in range(start[node], start[node + 1]):
                    end, link = slots[slot], slots[slot] // 2
                    psi, fall = trial - levels[end], levels[end] - levels[end | 1]
                    sent, out = _sent(tables, curve[link], psi, 0.0, fall, spread[link])
                    value, slope = value + weight[link] * sent, slope + weight[link] * out
                if node < len(stores.start) - 1:
                    for cell in range(stores.start[node], stores.start[node + 1]):
                        held, gain = _held(
                            tables, stores.curve[cell], stores.shape, cell, trial, 0.0
                        )
                        value, slope = value + per_time * held, slope + per_time * gain
                if first:
                    if not slope > 0.0:
                        trial = old + change
                        break
                    wanted, allowed, first = (
                        value + slope * change,
                        1e-3 * abs(slope * change),
                        False,
                    )
                    if bounds[3, node] and wanted < 1e-3 * value and value > 1e-3 * slope:
                        wanted = 1e-3 * value  # soil with a curve never dries out entirely
                    if value > 0.0 and wanted > 0.0:
                        allowed = min(allowed, 0.03 * wanted)
                elif abs(value - wanted) <= allowed:
                    break
                low, high = (trial, high) if value < wanted else (low, trial)
                if high - low <= small:
                    break
                guess = trial + (wanted - value) / slope if slope > 0.0 else high
                if guess <= low == bounds[0, node] and trial != low:
                    trial = low
                elif guess >= high == bounds[1, node] and trial != high:
                    trial = high
                else:
                    trial = guess if low < guess < high else 0.5 * (low + high)
            if abs(trial - old - change) > 1e-6 * abs(change):
                head[node], rest[node], change = trial, 0.0, 0.0
        change += rest[node]
        total = head[node] + change
        moved = total - head[node]
        head[node], rest[node] = total, (head[node] - (total - moved)) + (change - moved)
        if head[node] - bounds[0, node] + rest[node] <= 0.0:
            head[node], rest[node] = bounds[0, node], 0.0
        elif head[node] - bounds[1, node] + rest[node] >= 0.0:
            head[node], rest[node] = bounds[1, node], 0.0


def no_stores() -> Stores:
    return Stores(np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros((0, 5)))
