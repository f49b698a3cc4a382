"""Sliding on planes, by hand formulas: infinite slopes, blocks on sheets and cracked wedges."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from audit_answers import Answer, Pressure, exact
from audit_designs import GAMMA_W, Tables
from audit_scenes import Floats, Scene
from scipy.optimize import brentq


def _tan(degrees: float) -> float:
    return math.tan(math.radians(degrees))


def infinite_slopes(scene: Scene, pressure: Pressure) -> Iterator[Answer]:
    """Slide a skin of cohesionless soil, 20 times as long as it is deep, under its own seepage."""
    if "min_depth" in scene.stability or scene.active("supports"):
        return
    depth, count = max(scene.min_depth, 0.1), 20
    for (x0, y0), (x1, y1) in scene.slopes:
        angle = math.atan(abs(y1 - y0) / (x1 - x0))
        sin, cos = math.sin(angle), math.cos(angle)
        x = np.arange(x0 + depth * cos / 2, x1, depth * cos)
        y, standing = scene.ground(x) - depth, scene.standing(x)
        friction = np.full(x.shape, np.nan)
        for material, inside in scene.soils(x, y):
            if material.get("cohesion") == 0:
                friction[inside & scene.drains(x, y)] = _tan(material["friction_angle"])
        way = "left" if y1 > y0 else "right"
        shaken = scene.stability.get("direction", "both") in ("both", way)
        seismic, weight = scene.stability.get("seismic", 0) * shaken, scene.weight(x, y)
        # Under water the pressure rises down the face, which buoys the skin along it too.
        buoyed = weight - GAMMA_W * depth * (standing > 0)
        normal = (buoyed * cos - seismic * weight * sin) * cos
        normal -= np.maximum(pressure(x, y), 0) - standing - GAMMA_W * depth * (standing > 0)
        shear = (buoyed * sin + seismic * weight * cos) * cos
        if len(x) >= count:
            holding, driving = (
                np.convolve(each, np.ones(count), "valid")
                for each in (np.maximum(normal, 0) * friction, shear)
            )
            factor = float(np.nan_to_num(holding / driving, nan=np.inf, posinf=np.inf).min())
            yield from exact("slope", f"infinite slope at x = {x0:.1f} to {x1:.1f}", factor)


def _above(scene: Scene, x: Floats, y: Floats) -> tuple[float, float]:
    """Return the weight of soil, and the load, above a base that is sampled at even steps."""
    step = abs(x[1] - x[0])
    return step * float(scene.weight(x, y).sum()), step * float(scene.load(x, True).sum())


def _samples(x0: float, y0: float, x1: float, y1: float) -> tuple[Floats, Floats]:
    share = (np.arange(100) + 0.5) / 100
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


def _two_wedges(scene: Scene, sheets: Tables, rise: float, rough: bool) -> float:
    """Return the factor of a block on the lowest sheet, pushed to the left by a wedge behind it.

    From the sheet's tail, the block's back is vertical and the wedge's base rises at `rise`.
    """
    (head, level), (tail, _) = sheets["along"]
    fill = next(m for m, inside in scene.soils(np.array(tail), np.array(level)) if inside)
    top = max(y for _, y in scene.tables["ground"])
    height, back = top - level, float(scene.ground(np.array(tail))) - level
    seismic = scene.stability.get("seismic", 0)
    block = np.array(_above(scene, *_samples(head, level, tail, level)))
    wedge = np.array(_above(scene, *_samples(tail, level, tail + height / math.tan(rise), top)))
    along_base, along_back = np.array([math.cos(rise), math.sin(rise)]), np.array([0.0, 1.0])
    off_base, off_back = along_base[::-1] * (-1, 1), np.array([1.0, 0.0])
    interface = sheets["interface"]

    def surplus(factor: float) -> float:
        cohesion, friction = fill["cohesion"] / factor, _tan(fill["friction_angle"]) / factor
        bond = rough * cohesion * back * along_back
        thrust = off_back + rough * friction * along_back
        known = cohesion * height / math.sin(rise) * along_base + bond
        known -= (seismic * wedge[0], wedge.sum())
        _, size = np.linalg.solve(np.c_[off_base + friction * along_base, thrust], -known)
        push, press = size * thrust + bond if size > 0 else (0.0, 0.0)
        grip = (block.sum() + press) * _tan(interface["friction_angle"])
        grip += interface.get("adhesion", 0) * (tail - head)
        return float(grip / factor - push - seismic * block[0])

    # Search from above: at a low factor the friction locks the wedge, and gives false roots.
    for high, low in pairwise(np.geomspace(10, 0.5, 15)):
        if surplus(low) > 0 >= surplus(high):
            return float(brentq(surplus, low, high))
    return math.inf


def sliding_on_sheets(scene: Scene) -> Iterator[Answer]:
    """Slide dry reinforced fill, whose face rises to the right, on its lowest sheet.

    This is the two-part wedge, on a surface that cuts no sheet. `high` has the fill's full
    strength between the parts, and `low` has none.
    """
    for sheets in scene.active("supports"):
        if sheets["type"] == "geosynthetic":
            run, step = sheets["repeat"]["step"]
            rises = np.linspace(0.25, math.atan2(step, run) - 0.01, 24)
            high, low = (
                min(_two_wedges(scene, sheets, rise, rough) for rise in rises)
                for rough in (True, False)
            )
            yield Answer("slope", "block on the lowest sheet", high, min(low, high))


def cracked_wedges(scene: Scene) -> Iterator[Answer]:
    """Slide a wedge of undrained clay from the toe of a cut to a dry crack of any depth."""
    if scene.active("supports") or not any(
        "undrained" in material for material in scene.tables["materials"].values()
    ):
        return
    for face in scene.slopes:
        (toe, foot), (crest, top) = face[np.argsort(face[:, 1])]
        height, least = top - foot, math.inf
        runs = abs(crest - toe) + height * np.geomspace(0.01, 2, 30)
        for run, rise in ((r, h) for r in runs for h in height * np.geomspace(0.01, 0.98, 40)):
            x, y = _samples(toe, foot, toe + math.copysign(run, crest - toe), foot + rise)
            if (scene.ground(x) - y).max() < scene.min_depth or scene.standing(x).any():
                continue
            strength = np.full(x.shape, np.inf)
            for material, inside in scene.soils(x, y):
                if clay := material.get("undrained"):
                    gain = clay.get("gradient", 0) * np.maximum(clay.get("datum", 0) - y, 0)
                    strength[inside] = (clay["strength"] + gain)[inside]
            driving = sum(_above(scene, x, y)) * rise
            least = min(least, float(strength.mean()) * (run**2 + rise**2) / driving)
        yield from exact("slope", "wedge with no tension", least)


def wedge_answers(scene: Scene, pressure: Pressure) -> list[Answer]:
    return [*infinite_slopes(scene, pressure), *sliding_on_sheets(scene), *cracked_wedges(scene)]
