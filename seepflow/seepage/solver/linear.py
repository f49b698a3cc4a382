"""Solve a Newton step: by elimination, or by multigrid where the system is large and symmetric.

Each has a fallback. Multigrid that does not converge gives way to elimination, and elimination,
which does not pivot, gives way to SuperLU whenever its answer leaves a residual.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from seepflow.arrays import Flags, Floats, Ints
from seepflow.compiling import compiled
from seepflow.seepage.solver.elimination import Elimination, Graph

_Short = NDArray[np.int32]  # the indices that pyamg takes
_MULTIGRID_FROM = 120_000  # nodes; from here elimination's memory and time grow too fast
_CYCLES = 60
_UNSOUND = 1e-6  # a row's residual over the sum of its terms' sizes; round-off leaves about 1e-15
_TRIFLE = 1e-8  # of the right side's greatest entry: terms too small to matter in any row


def graph_of(ends: Ints, count: int) -> Graph:
    flat = ends.ravel()
    by_end = csr_array(
        (np.ones(len(flat), dtype=bool), flat, np.arange(len(flat) + 1)), shape=(len(flat), count)
    ).tocsc()
    return Graph(by_end.indptr.astype(np.int64), by_end.indices.astype(np.int64), flat)


def bodies(ends: Ints, count: int) -> Ints:
    """Return a number for each node, shared by all those that the pairs `ends` join."""
    graph = coo_array((np.ones(len(ends), dtype=bool), tuple(ends.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


class LinearSolver:
    """Keeps the last Jacobian's factors, which also serve while it changes little."""

    def __init__(self, graph: Graph, points: Floats, count: int) -> None:
        self._graph, self._points, self._count = graph, points, count
        self._jacobian: tuple[Floats, Floats, Flags] | None = None
        self._multigrid: Any = None
        self._pivoted: Any = None
        self._per_time = 0.0
        self._try_multigrid = count >= _MULTIGRID_FROM

    @cached_property
    def _elimination(self) -> Elimination:
        return Elimination(self._graph, self._points, self._count)

    def release(self) -> None:
        """Free the factors' memory."""
        self._jacobian = self._multigrid = self._pivoted = None
        vars(self).pop("_elimination", None)

    def expect(self, per_time: float) -> None:
        """Forget the Jacobian if the time step has changed.

        Storage may be a trifle on the diagonal, and yet govern the whole field.
        """
        if abs(per_time - self._per_time) > 1e-3 * per_time:
            self._jacobian, self._per_time = None, per_time

    def forget(self) -> None:
        self._jacobian = None

    def serves(self, diagonal: Floats, fixed: Flags, change: float) -> bool:
        """Say whether the factors are those of a Jacobian within this relative `change`."""
        if self._jacobian is None or not np.array_equal(fixed, self._jacobian[2]):
            return False
        return bool((np.abs(diagonal - self._jacobian[0]) <= change * np.abs(diagonal)).all())

    def factor(self, diagonal: Floats, slope: Floats, fixed: Flags) -> None:
        self._jacobian, self._multigrid, self._pivoted = (diagonal, slope, fixed), None, None
        if self._try_multigrid and np.array_equal(slope[::2], slope[1::2]):
            self._multigrid = self._coarsen(diagonal, slope[::2], fixed)
        else:
            self._elimination.factor(diagonal, slope, fixed)

    def solve(self, rhs: Floats, accuracy: float) -> Floats:
        """Return J⁻¹ rhs; `accuracy` is the relative residual that multigrid must reach."""
        assert self._jacobian is not None
        if self._multigrid is not None:
            levels, free, scale = self._multigrid
            step = np.zeros(len(rhs))
            step[free], failed = levels.solve(
                rhs[free] / scale, tol=accuracy, accel="cg", maxiter=_CYCLES, return_info=True
            )
            if not failed:
                return step
            self._try_multigrid = False
            self.factor(*self._jacobian)
        if self._pivoted is not None:
            return np.asarray(self._pivoted.solve(rhs))
        step = self._elimination.solve(rhs)
        error = _backward_error(self._graph.ends, *self._jacobian, rhs, step)
        return step if error <= _UNSOUND else self._with_pivoting(rhs, step, error)

    def _with_pivoting(self, rhs: Floats, unsound: Floats, error: float) -> Floats:
        """Return SuperLU's answer and keep its factors, unless it does no better."""
        assert self._jacobian is not None
        (diagonal, slope, fixed), ends = self._jacobian, self._graph.ends
        rows, own = ends.reshape(-1, 2)[:, ::-1].ravel(), np.arange(len(rhs))
        values = np.r_[-slope * ~(fixed[rows] | fixed[ends]), np.where(fixed, 1.0, diagonal)]
        try:
            factors = splu(coo_array((values, (np.r_[rows, own], np.r_[ends, own]))).tocsc())
        except RuntimeError:  # singular: Newton's method judges the step by what it does
            return unsound
        step: Floats = factors.solve(rhs)
        if not _backward_error(ends, diagonal, slope, fixed, rhs, step) < error:
            return unsound
        self._pivoted = factors
        return step

    def _coarsen(self, diagonal: Floats, weight: Floats, fixed: Flags) -> tuple[Any, Ints, float]:
        from pyamg import ruge_stuben_solver

        from seepflow.water.field import morton

        free = np.concatenate(
            [np.argsort(morton(self._points)), np.arange(len(self._points), self._count)]
        )
        free = free[~fixed[free]]  # neighbours lie together in memory, which halves a cycle's time
        scale = float(diagonal[free].max())
        matrix = self._matrix(diagonal, weight, scale, free)
        matrix.sum_duplicates()  # an edge on an interface has two links
        levels = ruge_stuben_solver(
            matrix,
            strength=("classical", {"theta": 0.25, "norm": "min"}),
            presmoother=("gauss_seidel", {"sweep": "forward"}),
            postsmoother=("gauss_seidel", {"sweep": "backward"}),
            max_coarse=2000,
            coarse_solver="splu",
        )
        return levels, free, scale

    def _matrix(self, diagonal: Floats, weight: Floats, scale: float, free: Ints) -> csr_array:
        """Return the symmetric Jacobian of the `free` nodes, in their order, over `scale`."""
        place = np.full(len(diagonal), -1, dtype=np.int32)
        place[free] = np.arange(len(free), dtype=np.int32)
        most = len(self._graph.slots) + len(free)
        values, columns = np.empty(most), np.empty(most, dtype=np.int32)
        starts = _rows(
            *self._graph, free, place, diagonal / scale, weight, -1 / scale, values, columns
        )
        return csr_array((values[: starts[-1]], columns[: starts[-1]], starts))


@compiled()
def _rows(
    start: Ints, slots: Ints, ends: Ints, free: Ints, place: _Short, diagonal: Floats,
    weight: Floats, factor: float, values: Floats, columns: _Short,
) -> _Short:  # fmt: skip
    """Fill a sparse matrix's `values` and `columns`, and return where each row starts."""
    starts, used = np.zeros(len(free) + 1, np.int32), 0
    for row in range(len(free)):
        node = free[row]
        values[used], columns[used], used = diagonal[node], row, used + 1
        for slot in range(start[node], start[node + 1]):
            other, link = place[ends[slots[slot] ^ 1]], slots[slot] // 2
            if other >= 0 and weight[link] != 0.0:
                values[used], columns[used], used = factor * weight[link], other, used + 1
        starts[row + 1] = used
    return starts


@compiled(error_model="numpy")
def _backward_error(
    ends: Ints, diagonal: Floats, slope: Floats, fixed: Flags, rhs: Floats, x: Floats
) -> float:
    """Return the greatest |rhs - J x| / (|rhs| + |J| |x|) of any free row.

    Row by row, because a tight soil's rows would be lost in a norm of the whole.
    """
    left, terms, largest = np.empty(len(x)), np.empty(len(x)), 1e-60
    for i in range(len(x)):
        left[i], terms[i] = rhs[i] - diagonal[i] * x[i], abs(rhs[i]) + abs(diagonal[i] * x[i])
        largest = max(largest, abs(rhs[i]))
    for end in range(len(ends)):
        received = 0.0 if fixed[ends[end]] else slope[end] * x[ends[end]]
        left[ends[end ^ 1]] += received
        terms[ends[end ^ 1]] += abs(received)
    worst = 0.0
    for i in range(len(x)):
        error = 0.0 if fixed[i] else abs(left[i]) / (terms[i] + _TRIFLE * largest)
        if not error <= worst:
            worst = error if error < np.inf else np.inf
    return worst
