"""The least that the work could cost: a bare Bishop kernel, and bare multigrid.

    python benchmarks/bare_limits.py [LINE ...] [--scale SHARE]

Neither is seepflow's code. The table says how far seepflow stands from each, on one core.
"""

import math
from functools import partial

import numpy as np
import problems
from measuring import figures, in_process, median_of, print_row, print_table, timed
from numba import njit

measure = partial(in_process, "workloads_of_seepflow.py")


@njit(fastmath=True)
def _bishop(circles, ground_x, ground_y, unit_weight, cohesion, friction, slices):
    """F = Σ (c b + W tan φ) / mα / Σ W sin α, for one dry soil and circles whose ends are known."""
    factors, strength = np.empty(len(circles)), np.empty(slices)
    sine, cosine = np.empty(slices), np.empty(slices)
    for n in range(len(circles)):
        xc, yc, radius, left, right = circles[n]
        width, driving, piece = (right - left) / slices, 0.0, 0
        for i in range(slices):
            x = left + (i + 0.5) * width
            while ground_x[piece + 1] < x:
                piece += 1
            share = (x - ground_x[piece]) / (ground_x[piece + 1] - ground_x[piece])
            top = ground_y[piece] + share * (ground_y[piece + 1] - ground_y[piece])
            sine[i] = (x - xc) / radius
            cosine[i] = math.sqrt(1 - sine[i] ** 2)
            weight = unit_weight * width * max(top - yc + radius * cosine[i], 0.0)
            strength[i] = cohesion * width + weight * friction
            driving += weight * sine[i]
        factor, before = 1.0, 0.0
        while abs(factor - before) > 1e-4:
            resisting, mobilised = 0.0, friction / factor
            for i in range(slices):
                resisting += strength[i] / (cosine[i] + sine[i] * mobilised)
            factor, before = resisting / driving, factor
        factors[n] = factor
    return factors


def bishop(count=200_000):
    """Solve circles from the toe to the crest of ACADS 1(a)."""
    random, toe = np.random.default_rng(0), np.array([30.0, 25.0])
    crest = np.column_stack([random.uniform(50, 58, count), np.full(count, 35.0)])
    upward = (crest - toe)[:, ::-1] * [-1, 1]
    centres = (toe + crest) / 2 + random.uniform(0.5, 1.2, (count, 1)) * upward
    radii = np.hypot(*(centres - toe).T)
    circles = np.column_stack([centres, radii, np.full(count, toe[0]), crest[:, 0]])
    ground = np.array([20.0, 30, 50, 70]), np.array([25.0, 25, 35, 35])
    rest = (*ground, 20.0, 3.0, math.tan(math.radians(19.6)), problems.SLICES)

    def solve():
        factors, seconds = timed(_bishop, circles, *rest)
        return {"seconds": seconds, "solved": count, "factor": float(factors.min())}

    _bishop(circles[:1], *rest)
    return median_of(solve)


def multigrid(nodes):
    """Solve Laplace's equation on a ready-made grid: Ruge-Stüben and conjugate gradients."""
    import pyamg

    rows = round(math.sqrt(nodes / 6))
    matrix = pyamg.gallery.poisson((rows, 6 * rows), format="csr")
    load = np.random.default_rng(0).random(matrix.shape[0])

    def solve():
        return pyamg.ruge_stuben_solver(matrix).solve(load, tol=1e-10, accel="cg")

    return median_of(lambda: {"seconds": timed(solve)[1], "nodes": matrix.shape[0]})


def circles(scale):
    own, bare = (
        run["solved"] / run["seconds"] for run in map(measure, ("bishop_rate", "bare_bishop"))
    )
    title = "Bishop circles a second: a whole run, and a kernel for one dry soil"
    print_row(title, figures(own), figures(bare), figures(bare / own))


def nodes(scale):
    run = measure("seepage", problem="confined_layer", nodes=round(200_000 * scale))
    own, bare = run["solving"], measure("bare_multigrid", nodes=run["nodes"])["seconds"]
    title = f"{run['nodes']:,} nodes: a run less its meshing, and multigrid on a ready-made grid"
    print_row(title, f"{figures(own)} s", f"{figures(bare)} s", figures(own / bare))


if __name__ == "__main__":
    print_table(
        __doc__, {"circles": circles, "nodes": nodes}, "Work", "seepflow", "Bare", "Times slower"
    )
