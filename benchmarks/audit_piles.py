"""A slope with a row of piles, which limit analysis declines: Bishop's method on a grid of circles.

The slope is drained and rises to the right from its toe. Its piles are vertical.
"""

import math

import numpy as np
from audit_answers import Answer, Pressure
from audit_designs import Tables
from audit_scenes import Floats, Scene

SLICES = 40
#: Lateral soil pressure on a pile, as a multiple of Rankine's passive pressure. Broms gives 3.
GENEROUS, CAUTIOUS = 3.0, 1.0
#: The cautious estimate's allowance for surfaces that are not circles, and for a tension crack.
NONCIRCULAR = 0.9


def _strength(scene: Scene, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return c and tan φ at each point; NaN outside the soil."""
    cohesion, friction = np.full(x.shape, np.nan), np.full(x.shape, np.nan)
    for material, inside in scene.soils(x, y):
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
    width = min(share * pile["diameter"], pile["spacing"])
    borne = np.r_[0.0, np.cumsum(np.nan_to_num(passive) * width * np.diff(levels))]
    below = np.interp(at, levels, borne)
    return np.asarray(np.minimum(np.minimum(below, borne[-1] - below), pile["shear"])) / float(
        pile["spacing"]
    )


def bishop(scene: Scene, pressure: Pressure, circles: Floats, share: float) -> Floats:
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
    sin = np.clip((x - xc) / radius, -1, 1)
    cos = np.sqrt(1 - sin**2)
    y = yc - radius * cos
    cohesion, friction = _strength(scene, x, y)
    weight = (scene.weight(x, y) + scene.load(x, variable=True)) * width
    holding = cohesion * width + np.maximum(weight - pressure(x, y) * width, 0) * friction
    driving, held = (weight * sin).sum(axis=1), np.zeros(len(circles))
    for pile in scene.active("supports"):
        at = pile["along"][0][0]
        arm = np.sqrt(np.maximum(radius**2 - (at - xc) ** 2, 0))
        force = pile_force(scene, pressure, pile, yc - arm, share) * (left < at) * (at < right)
        # The force is horizontal, so it takes no part in a slice's vertical equilibrium.
        held += (force * arm / radius)[:, 0]
    factor = np.full(len(circles), 1.5)
    for _ in range(15):
        m_alpha = cos + sin * friction / factor[:, None]
        resisting = (holding / np.maximum(m_alpha, 0.05)).sum(axis=1) + held
        factor = np.maximum(resisting / np.maximum(driving, 1e-9), 0.05)
    fits = (m_alpha.min(axis=1) >= 0.2) & (top <= yc)[:, 0] & (driving > 0)
    fits &= (scene.ground(x) - y).max(axis=1) >= scene.min_depth
    return np.where(fits, factor, np.inf)


def least_circle(scene: Scene, pressure: Pressure, share: float) -> tuple[float, Floats]:
    """Return the least factor and its circle, from a grid and then from samples near the best."""
    (toe, foot), (crest, top) = scene.slopes[0]
    height, draw = top - foot, np.random.default_rng(0)
    least = np.array([toe - 1.5 * height, toe + 0.2 * (crest - toe), 0.1])
    most = np.array([toe + 0.8 * (crest - toe), crest + 2 * height, 1.3])
    grid = np.meshgrid(*(np.linspace(a, b, 13) for a, b in zip(least, most, strict=True)))
    circles, reach = np.stack(grid, axis=-1).reshape(-1, 3), (most - least) / 12
    for _ in range(6):
        circles = circles[circles[:, 1] > circles[:, 0] + 0.5]
        factors = bishop(scene, pressure, circles, share)
        best = circles[factors.argsort()[:12]]
        near = np.repeat(best, 40, axis=0) + reach * draw.uniform(-1, 1, (480, 3))
        circles, reach = np.r_[best, np.clip(near, least, most)], 0.6 * reach
    return float(factors.min()), best[0]


def piled_slope(scene: Scene, pressure: Pressure) -> Answer:
    high, (left, right, _) = least_circle(scene, pressure, GENEROUS)
    low, _ = least_circle(scene, pressure, CAUTIOUS)
    source = f"Bishop's circle at x = {left:.1f} to {right:.1f}, with Broms's limit on the piles"
    return Answer("slope", source, high, NONCIRCULAR * min(low, high))
