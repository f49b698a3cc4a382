"""What the forces on the slices say: a small m-alpha, a stray thrust, a doubtful root."""

from collections.abc import Iterator

import numpy as np

from seepflow.arrays import Floats
from seepflow.notices import Notice, doubt, note, warning
from seepflow.reading.words import coordinate
from seepflow.stability import kernel as k
from seepflow.stability.slices.equilibrium import LEAST_LAMBDA
from seepflow.stability.slices.evidence import m_alpha
from seepflow.stability.slices.mass import Solution, Task

SMALL_M_ALPHA = 0.2
_LIFTS = 1.02  # pore pressure over this many times the overburden lifts it
_SUBMERGED = 0.02  # standing water that weighs more than this share of the soil


def among(x: Floats) -> str:
    if len(x) == 1:
        return f"1 slice, at x = {coordinate(x[0])}"
    return f"{len(x)} slices, between x = {coordinate(x.min())} and {coordinate(x.max())}"


def notices(
    task: Task, solution: Solution, table: dict[str, Floats], heights: Floats
) -> Iterator[Notice]:
    method, lifted = solution.rules.method, _is_lifted(task, solution, table)
    yield from _under_water(task, solution, table)
    if solution.factor == 0:
        yield warning(
            "no-strength",
            "stability",
            "the surface has no strength to mobilise, so the factor of safety is 0. "
            "Look for pore pressure above the overburden, or a soil with no strength.",
        )
        return
    if not lifted:  # else these are only symptoms of the uplift, which the hydraulic search reports
        yield from _side_forces(solution, table, heights)
    if k.is_rigorous(method):
        yield from _of_roots(solution)


def _is_lifted(task: Task, solution: Solution, table: dict[str, Floats]) -> bool:
    water, x = task.slope.waters[0], table["x"]
    overburden = solution.slices[:, k.STRESS] + water.standing(x) + water.load(x)
    return bool((table["pore_pressure"] - _LIFTS * overburden > 1e-3 * overburden.max()).any())


def _under_water(task: Task, solution: Solution, table: dict[str, Floats]) -> Iterator[Notice]:
    """The ordinary method leaves out the thrust of standing water between slices."""
    standing = task.slope.waters[0].standing(table["x"]) @ table["width"]
    if solution.rules.method == k.ORDINARY and standing > _SUBMERGED * table["weight"].sum():
        yield warning(
            "too-low-under-water",
            "stability.methods",
            "under standing water this method's factor is too low. Use 'spencer', "
            "'morgenstern-price' or 'bishop'.",
        )


def _side_forces(solution: Solution, table: dict[str, Floats], heights: Floats) -> Iterator[Notice]:
    x, thrust, method = table["x"], table["side_normal"][:-1], solution.rules.method
    # Where φ = 0, Bishop's factor does not depend on m-alpha.
    small = (table["m_alpha"] < SMALL_M_ALPHA) & (
        (method != k.BISHOP) | (table["friction_angle"] > 0)
    )
    if small.any() and method != k.ORDINARY:
        yield (warning if (table["base_angle"][small] < 0).any() else note)(
            "small-m-alpha",
            "stability",
            f"m-alpha is under {SMALL_M_ALPHA} in {among(x[small])}, and as low as "
            f"{table['m_alpha'].min():.2f}, so the normal forces there are unreliable. Flatten "
            "that end of the surface, or compare with another method.",
        )
    if len(heights):
        s = solution.slices.T
        depth = (s[k.Y_GROUND] - s[k.GROUND_FALL] * s[k.WIDTH] / 2 - s[k.Y_FRONT])[:-1]
        stray = (np.abs(heights - depth / 2) > 0.55 * depth) & (thrust > 0.2 * np.abs(thrust).max())
        if stray.any():
            yield note(
                "thrust-outside",
                "stability",
                f"the line of thrust lies outside the sliding mass in {among(x[:-1][stray])}. "
                "Try a tension crack or another interslice function.",
            )


def _of_roots(solution: Solution) -> Iterator[Notice]:
    if not solution.balanced and solution.mass.circle is not None:
        yield warning(
            "no-root",
            "stability",
            "no side forces balance the forces on this circle. The factor is that of moments "
            "about its centre, which with no friction does not depend on them.",
        )
    elif not solution.balanced:
        yield warning(
            "no-root",
            "stability",
            "no side forces balance the moments on this plane. The factor is that of force "
            "equilibrium, which on a plane does not depend on them.",
        )
    elif solution.lam < LEAST_LAMBDA and not solution.is_sound:
        plane = np.ptp(solution.slices[:, [k.SIN, k.TAN_PHI]], axis=0).max() < 1e-6
        yield (note if plane else doubt)(
            "reversed-shear",
            "stability",
            f"the only root has λ = {solution.lam:.2f}, so its side shear acts the wrong way and "
            "it may be spurious. Add a tension crack, or compare with another method.",
        )
    for value, lam, _ in sorted(solution.roots.tolist()):
        differs = abs(value - solution.factor) > 0.005 * solution.factor
        if differs and m_alpha(solution.slices, 1 / value, lam).min() >= SMALL_M_ALPHA:
            yield (warning if value < solution.factor and lam >= LEAST_LAMBDA else note)(
                "second-root",
                "stability",
                f"the equations have a second root, F = {value:.3f} at λ = {lam:.2f}. That at λ = "
                f"{solution.lam:.2f} is reported; compare their side forces.",
            )
            return
