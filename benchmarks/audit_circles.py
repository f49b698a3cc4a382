"""Bishop's method on random circles, where limit analysis is coarse or declines.

It answers for the small slips at a seeping toe, and for slopes with a row of vertical piles. It
takes drained soil with no water standing on it, and leaves out earthquakes and cracks.
"""

import math
from collections.abc import Iterator

import numpy as np
from audit_answers import Answer, Pressure, exact
from audit_designs import Tables
from audit_scenes import Floats, Scene

SLICES = 30
SHALLOWEST = 0.2  # m: the seepage mesh does not resolve the pressure under thinner slips
#: Lateral soil pressure on a pile, as a multiple of Rankine's passive pressure. Broms gives 3.
GENEROUS, CAUTIOUS = 3.0, 1.0


def _strength(scene: Scene, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return c and tan φ at each point; NaN outside drained soil."""
    cohesion, friction = np.full(x.shape, np.nan), np.full(x.shape, np.nan)
    for material, inside in scene.soils(x, y):
        if "cohesion" in material and not (scene.undrained and "b_bar" in material):
            cohesion[inside] = material["cohesion"]
            friction[inside] = math.tan(math.radians(material["friction_angle"]))
    return cohesion, friction


def pile_force(scene: Scene, pressure: Pressure, pile: Tables, at: Floats, share: float) -> Floats:
    """Return the force on unit width of a slide that crosses the piles at the elevations `at`.

    It is the least of `shear` and of what the soil can bear above and below the slide.
    """
    (x, head), (_, tip) = pile["along"]
    levels = np.linspace(tip, head, 401)
    y = (levels[1:] + levels[:-1]) / 2
    x = np.full(y.shape, float(x))
    cohesion, friction = _strength(scene, x, y)
    root = friction + np.hypot(1, friction)  # √Kp
    passive = root**2 * (scene.weight(x, y) - pressure(x, y)) + 2 * root * cohesion
    # A pile of no given diameter is taken to be a third of its spacing.
    width = min(share * pile.get("diameter", pile["spacing"] / 3), pile["spacing"])
    borne = np.r_[0.0, np.cumsum(np.nan_to_num(passive) * width * np.diff(levels))]
    below = np.interp(at, levels, borne)
    force = np.minimum(np.minimum(below, borne[-1] - below), pile["shear"])
    return np.asarray(force / pile["spacing"])


def bishop(scene: Scene, pressure: Pressure, circles: Floats) -> Floats:
    """Return each circle's factor, or inf if it is not admissible.

    A row of `circles` holds the x of its two ends on the ground, and the half-angle that it spans.
    """
    left, right, half = circles.T[..., None]
    foot, top = scene.ground(left), scene.ground(right)
    run, rise = right - left, top - foot
    radius = np.hypot(run, rise) / (2 * np.sin(half))
    xc = (left + right - rise / np.tan(half)) / 2
    yc = (foot + top + run / np.tan(half)) / 2
    x, width = left + run * (np.arange(SLICES) + 0.5) / SLICES, run / SLICES
    sin = np.clip((x - xc) / radius, -1, 1) * np.where(rise < 0, -1, 1)
    cos = np.sqrt(1 - sin**2)
    y = yc - radius * cos
    cohesion, friction = _strength(scene, x, y)
    weight = (scene.weight(x, y) + scene.load(x, variable=True)) * width
    pore = np.maximum(pressure(x, y), 0)
    holding = cohesion * width + np.maximum(weight - pore * width, 0) * friction
    driving, held = (weight * sin).sum(axis=1), np.zeros(len(circles))
    for pile in scene.active("supports"):
        at = pile["along"][0][0]
        arm = np.sqrt(np.maximum(radius**2 - (at - xc) ** 2, 0))
        force = pile_force(scene, pressure, pile, yc - arm, GENEROUS) * (left < at) * (at < right)
        # The force is horizontal, so it takes no part in a slice's vertical equilibrium.
        held += (force * arm / radius)[:, 0]
    factor = np.full(len(circles), 1.5)
    for _ in range(25):
        m_alpha = cos + sin * friction / factor[:, None]
        resisting = (holding / np.maximum(m_alpha, 0.05)).sum(axis=1) + held
        factor = np.maximum(resisting / np.maximum(driving, 1e-9), 0.05)
    fits = (m_alpha.min(axis=1) >= 0.2) & (np.maximum(foot, top) <= yc)[:, 0] & (driving > 0)
    fits &= np.isfinite(factor) & ~scene.standing(x).any(axis=1)
    fits &= (scene.ground(x) - y).max(axis=1) >= max(scene.min_depth, SHALLOWEST)
    return np.where(fits, factor, np.inf)


def least_circle(scene: Scene, pressure: Pressure) -> tuple[float, str]:
    """Return the least factor and its place, from circles of every size on every face."""
    draw, count, starts = np.random.default_rng(0), 1500 // len(scene.slopes), []
    for face in scene.slopes:
        (toe, foot), (crest, top) = face[np.argsort(face[:, 1])]
        run = abs(crest - toe)
        span = np.geomspace(1.0, run + 3 * (top - foot), count)
        near = draw.uniform(-0.4 * span, np.where(np.arange(count) % 2, 0.1 * span, run))
        ends = np.sort(toe + math.copysign(1, crest - toe) * np.c_[near, near + span])
        starts.append(np.c_[ends, draw.uniform(0.1, 1.3, count)])
    circles, reach = np.concatenate(starts), 0.2
    first, last = scene.corners[0] + 0.01, scene.corners[-1] - 0.01
    for _ in range(7):
        circles = np.clip(circles, (first, first, 0.05), (last, last, 1.4))
        circles = circles[circles[:, 1] > circles[:, 0] + 0.5]
        factors = bishop(scene, pressure, circles)
        best = circles[factors.argsort()[:10]]
        if not np.isfinite(factors).any():
            break
        span = best[:, 1] - best[:, 0]
        steps = (
            reach * np.c_[span, span, np.ones(len(best))] * draw.uniform(-1, 1, (20, *best.shape))
        )
        circles, reach = np.r_[best, (best + steps).reshape(-1, 3)], 0.6 * reach
    return float(factors.min()), f"Bishop's circle at x = {best[0, 0]:.1f} to {best[0, 1]:.1f}"


def circle_answers(scene: Scene, pressure: Pressure) -> Iterator[Answer]:
    if all(support["type"] == "pile" for support in scene.active("supports")):
        factor, source = least_circle(scene, pressure)
        yield from exact("slope", source, factor)
