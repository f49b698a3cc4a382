"""Factors of safety by brute force and by hand formulas, from a scene and its pore pressure."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from audit_designs import GAMMA_W, Tables
from audit_scenes import INSET, Flags, Floats, Scene, within
from scipy.optimize import brentq

Kind = Literal["uplift", "exit-gradient", "heave", "slope"]
#: The long-term pore pressure at (x, y); NaN outside the soil.
Pressure = Callable[[Floats, Floats], Floats]

NARROWEST = 1.0  # m: no block is narrower
_DEPTHS = np.array([0.5, 1, 1.5, 2, 3, 4, 6, 8, 11, 15, 20, 30])


@dataclass(frozen=True)
class Answer:
    """A factor of safety. `high` does not understate it, and `low` should not overstate it."""

    kind: Kind
    source: str
    high: float
    low: float


def _exact(kind: Kind, source: str, factor: float) -> Iterator[Answer]:
    if math.isfinite(factor):
        yield Answer(kind, source, factor, factor)


def _ratio(holding: Floats | float, driving: Floats | float) -> Floats:
    return np.where(np.greater(driving, 1e-6), holding / np.maximum(driving, 1e-6), np.inf)


class Columns:
    """The ground cut into columns, which are narrow near corners, walls, wells and checks."""

    def __init__(self, scene: Scene, pressure: Pressure) -> None:
        self.scene, self.pressure = scene, pressure
        parts = [part for kind in ("checks", "walls", "loads") for part in scene.active(kind)]
        marks = [x for part in parts for x, _ in part.get("along", [])]
        marks += [well["x"] for well in scene.active("wells")]
        sides = []
        for left, right in pairwise(np.unique(np.r_[scene.corners, marks].round(6))):
            count = max(math.ceil(4 * math.sqrt(right - left)), 4)
            share = (1 - np.cos(np.linspace(0, math.pi, count + 1))) / 2
            sides.append(left + (right - left) * share)
        self.sides = np.unique(np.concatenate(sides).round(9))
        self.x = (self.sides[1:] + self.sides[:-1]) / 2
        self.area = np.diff(self.sides)
        if scene.tables.get("analysis") == "axisymmetric":
            self.area = self.area * self.x
        self.ground, self.standing = scene.ground(self.x), scene.standing(self.x)

    def stresses(self, y: Floats, head: float | None = None) -> tuple[Floats, Floats]:
        """Return weight and pore pressure on a base, both less any standing water.

        The pressure is NaN where the base is in the air or in undrained soil, unless it lies on a
        fixed `head`.
        """
        if head is None:
            below = y - INSET
            pore = np.where(self.scene.drains(self.x, below), self.pressure(self.x, below), np.nan)
            pore = pore - GAMMA_W * INSET
        else:
            pore = GAMMA_W * (head - y)
        pore = np.where(y < self.ground - 0.05, np.maximum(pore, 0.0) - self.standing, np.nan)
        return self.scene.weight(self.x, y) + self.scene.load(self.x), pore

    def mean_ratio(self, holding: Floats, driving: Floats, where: Flags) -> float:
        return float(_ratio(holding[where] @ self.area[where], driving[where] @ self.area[where]))

    def worst_block(
        self, holding: Floats, driving: Floats, thickness: Floats | None = None
    ) -> tuple[float, str]:
        """Return the least ratio of means over any run of columns that is as wide as it is thick."""

        def sums(values: Floats) -> Floats:
            total = np.r_[0.0, np.cumsum(np.nan_to_num(values))]
            return np.asarray(total - total[:, None])

        width = self.sides - self.sides[:, None]
        if self.scene.mirrored:
            width[0] *= 2
        fits = (width >= NARROWEST - 1e-9) & (sums(np.isnan(driving).astype(float)) == 0)
        if thickness is not None:
            fits &= width * sums(self.area) >= sums(thickness * self.area) - 1e-9
        ratio = np.where(fits, _ratio(sums(holding * self.area), sums(driving * self.area)), np.inf)
        i, j = np.unravel_index(ratio.argmin(), ratio.shape)
        return float(ratio[i, j]), f"x = {self.sides[i]:.1f} to {self.sides[j]:.1f}"

    def bases(self) -> Iterator[tuple[float, float | None]]:
        """Yield the level of each layer's base, and of each level fixed head with that head."""
        *upper, last = (layer["bottom"] for layer in self.scene.tables["layers"])
        yield from ((level, None) for level in (*upper, last + 2 * INSET))
        for boundary in self.scene.active("boundaries"):
            levels = {y for _, y in boundary["along"]}
            if boundary["type"] == "head" and len(levels) == 1:
                yield levels.pop(), boundary["head"]

    def level(self, y: float) -> Floats:
        return np.full(self.x.shape, float(y))


def uplift_of_blocks(columns: Columns) -> Iterator[Answer]:
    """Try blocks under all the ground, on every base and on a grid of depths."""
    bases = [(f"y = {y:.1f}", columns.level(y), head) for y, head in columns.bases()]
    bases += [(f"{depth:g} m deep", columns.ground - depth, None) for depth in _DEPTHS]
    found = []
    for name, y, head in bases:
        factor, place = columns.worst_block(*columns.stresses(y, head), columns.ground - y)
        found.append((factor, f"block at {place}, {name}"))
    factor, source = min(found)
    yield from _exact("uplift", source, factor)


def uplift_of_plugs(columns: Columns) -> Iterator[Answer]:
    """Try the plug under each uplift check, down to every base and to the toe of its wall."""
    for check in columns.scene.checks("uplift"):
        under, bases = within(columns.x, check["along"]), list(columns.bases())
        ends = [x for x, _ in check["along"]]
        toes = (wall["along"][-1] for wall in columns.scene.active("walls"))
        bases += [(y + 2 * INSET, None) for x, y in toes if x in ends]
        for y, head in bases:
            factor = columns.mean_ratio(*columns.stresses(columns.level(y), head), under)
            yield from _exact("uplift", f"plug down to y = {y:.1f}", factor)


def exit_gradients(columns: Columns) -> Iterator[Answer]:
    """Take buoyant weight over excess head: at each point of a check, and on all level ground."""
    scene = columns.scene
    flat = np.ones(columns.x.shape, dtype=bool)
    for face in scene.slopes:
        flat &= ~within(columns.x, face.tolist())
    bottoms = {layer["material"]: layer["bottom"] for layer in scene.tables["layers"]}
    for check in scene.checks("exit-gradient") or [{}]:
        across = check.get("across")
        y = columns.level(bottoms[across]) if across else columns.ground - 1.0
        weight, pore = columns.stresses(y)
        still = GAMMA_W * (columns.ground - y)
        buoyant, excess = weight - still, np.where(flat, pore - still, np.nan)
        name = f"gradient across the {across or 'top 1 m'}"
        checked = within(columns.x, check["along"]) if check else np.zeros_like(flat)
        if checked.any():
            factor = float(_ratio(buoyant, excess)[checked].min())
            yield from _exact("exit-gradient", f"{name}, under a check", factor)
        factor, place = columns.worst_block(buoyant, excess)
        yield from _exact("exit-gradient", f"{name} at {place}", factor)


def terzaghi_prisms(scene: Scene, pressure: Pressure) -> Iterator[Answer]:
    """Weigh the prism on the pit's side of a wall, which is its left."""
    for check in scene.checks("heave"):
        if (wall := scene.tables["walls"].get(check["wall"])) is None:
            continue
        side, toe = wall["along"][-1]
        depth = float(scene.ground(np.array(side - INSET))) - toe
        x = side - min(depth / 2, side) * (np.arange(100) + 0.5) / 100
        y = np.full(x.shape, float(toe))
        if depth > 0 and scene.drains(x, y).all():
            area = x if scene.tables.get("analysis") == "axisymmetric" else np.ones(x.shape)
            buoyant = scene.weight(x, y) - GAMMA_W * depth
            excess = pressure(x, y) - scene.standing(x) - GAMMA_W * depth
            factor = float(_ratio(buoyant @ area, excess @ area))
            yield from _exact("heave", "Terzaghi's prism", factor)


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
            yield from _exact("slope", f"infinite slope at x = {x0:.1f} to {x1:.1f}", factor)


def _above(scene: Scene, x: Floats, y: Floats) -> tuple[float, float]:
    """Return the weight of soil, and the load, above a base that is sampled at even steps."""
    step = abs(x[1] - x[0])
    return step * float(scene.weight(x, y).sum()), step * float(scene.load(x, True).sum())


def _samples(x0: float, y0: float, x1: float, y1: float) -> tuple[Floats, Floats]:
    share = (np.arange(100) + 0.5) / 100
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


def _two_wedges(scene: Scene, sheets: Tables, back: float, rise: float, rough: bool) -> float:
    """Return the factor of a block on the lowest sheet, pushed to the left by a wedge behind it.

    From the sheet's tail, the block's back rises at the angle `back` and the wedge's base at `rise`.
    """
    (head, level), (tail, _) = sheets["along"]
    fill = next(m for m, inside in scene.soils(np.array(tail), np.array(level)) if inside)
    top = max(y for _, y in scene.tables["ground"])
    height, seismic = top - level, scene.stability.get("seismic", 0)
    behind, beyond = (
        np.array(_above(scene, *_samples(tail, level, tail + height / math.tan(angle), top)))
        for angle in (back, rise)
    )
    block, wedge = _above(scene, *_samples(head, level, tail, level)) + behind, beyond - behind
    along_base, along_back = (np.array([math.cos(a), math.sin(a)]) for a in (rise, back))
    off_base, off_back = along_base[::-1] * (-1, 1), along_back[::-1] * (1, -1)
    interface = sheets["interface"]

    def surplus(factor: float) -> float:
        cohesion, friction = fill["cohesion"] / factor, _tan(fill["friction_angle"]) / factor
        bond = rough * cohesion * height / math.sin(back) * along_back
        thrust = off_back + rough * friction * along_back
        known = cohesion * height / math.sin(rise) * along_base + bond
        known -= (seismic * wedge[0], wedge.sum())
        _, size = np.linalg.solve(np.c_[off_base + friction * along_base, thrust], -known)
        push, press = size * thrust + bond if size > 0 else (0.0, 0.0)
        grip = (block.sum() + press) * _tan(interface["friction_angle"])
        grip += interface.get("adhesion", 0) * (tail - head)
        return float(grip / factor - push - seismic * block[0])

    trials = np.geomspace(0.3, 10, 15)
    for low, high in pairwise(trials):
        if surplus(low) > 0 >= surplus(high):
            return float(brentq(surplus, low, high))
    return math.inf


def sliding_on_sheets(scene: Scene) -> Iterator[Answer]:
    """Slide dry reinforced fill, whose face rises to the right, on its lowest sheet.

    `high` is a mechanism that cuts no sheet and has full strength between its wedges, so it is an
    upper bound. `low` is the usual hand check, with a smooth vertical back.
    """
    for sheets in scene.active("supports"):
        if sheets["type"] == "geosynthetic":
            step = sheets["repeat"]["step"]
            high, low = (
                min(
                    _two_wedges(scene, sheets, back, rise, rough)
                    for rise in np.linspace(0.25, back - 0.05, 24)
                )
                for back, rough in ((math.atan2(step[1], step[0]), True), (math.pi / 2, False))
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
        yield from _exact("slope", "wedge with no tension", least)


def hand_answers(scene: Scene, pressure: Pressure) -> list[Answer]:
    columns = Columns(scene, pressure)
    answers = [*uplift_of_plugs(columns), *uplift_of_blocks(columns), *exit_gradients(columns)]
    answers += terzaghi_prisms(scene, pressure)
    if scene.stability:
        answers += [*infinite_slopes(scene, pressure), *sliding_on_sheets(scene)]
        answers += cracked_wedges(scene)
    return answers
