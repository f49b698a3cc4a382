"""Uplift, exit gradient and heave by brute force, from a scene and its pore pressure."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from audit_answers import Answer, Kind, Pressure, exact
from audit_designs import GAMMA_W
from audit_scenes import INSET, Flags, Floats, Scene, within

NARROWEST = 1.0  # m
_DEPTHS = np.r_[0.5, np.geomspace(1, 30, 20)]  # m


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
        self.barriers = [wall["along"][0][0] for wall in scene.active("walls")]
        self.barriers += [
            a[1, 0] for a, b in pairwise(scene.faces) if abs(a[1, 1] - b[0, 1]) > 0.01
        ]
        self.flat = np.ones(self.x.shape, dtype=bool)
        for face in scene.slopes:
            self.flat &= ~within(self.x, face.tolist())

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
        self, holding: Floats, driving: Floats, y: Floats, strict: bool
    ) -> tuple[float, str]:
        """Return the least ratio of means over any run of columns as wide as it is thick.

        A `strict` block is at least `NARROWEST` wide, and crosses no wall and no vertical face.
        """

        def sums(values: Floats) -> Floats:
            total = np.r_[0.0, np.cumsum(np.nan_to_num(values))]
            return np.asarray(total - total[:, None])

        width = self.sides - self.sides[:, None]
        if self.scene.mirrored:
            width[0] *= 2
        fits = (width > 0) & (sums(np.isnan(driving).astype(float)) == 0)
        fits &= width * sums(self.area) >= sums((self.ground - y) * self.area) - 1e-9
        if strict:
            fits &= width >= NARROWEST - 1e-9
            for x in self.barriers:
                fits &= (self.sides[:, None] > x - 1e-6) | (self.sides < x + 1e-6)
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


def blocks(columns: Columns) -> Iterator[Answer]:
    """Try blocks under all the ground, for uplift and for the mean gradient across them.

    Their bases are those of the layers, the fixed heads, the walls' toes and a grid of depths.
    Only the cautious estimate counts a block that is not strict, one under 1 m thick on the
    grid, or a gradient under sloping ground.
    """
    toes = [(wall["along"][-1][1], None) for wall in columns.scene.active("walls")]
    levels = [*columns.bases(), *toes]
    bases = [(f"on y = {y:.1f}", columns.level(y), head, True) for y, head in levels]
    bases += [(f"{d:.1f} m deep", columns.ground - d, None, d >= 1) for d in _DEPTHS]
    high: dict[Kind, tuple[float, str]] = {}
    low: dict[Kind, tuple[float, str]] = {}
    for name, y, head, counts in bases:
        weight, pore = columns.stresses(y, head)
        still = GAMMA_W * (columns.ground - y)
        buoyant, excess = weight - still, pore - still
        trials: list[tuple[Kind, Floats, Floats, bool]] = [
            ("uplift", weight, pore, False),
            ("exit-gradient", buoyant, excess, False),
        ]
        if counts:
            trials.append(("uplift", weight, pore, True))
            trials.append(("exit-gradient", buoyant, np.where(columns.flat, excess, np.nan), True))
        for kind, holding, driving, strict in trials:
            if (driving > 0).any():
                factor, place = columns.worst_block(holding, driving, y, strict)
                least, found = high if strict else low, (factor, f"block at {place}, {name}")
                least[kind] = min(least.get(kind, found), found)
    for kind, (cautious, source) in low.items():
        generous, where = high.get(kind, (math.inf, ""))
        if math.isfinite(cautious):
            yield Answer(kind, where if math.isfinite(generous) else source, generous, cautious)


def uplift_of_plugs(columns: Columns) -> Iterator[Answer]:
    """Try the plug under each uplift check, down to every base and to the toe of its wall."""
    for check in columns.scene.checks("uplift"):
        under, bases = within(columns.x, check["along"]), list(columns.bases())
        ends = [x for x, _ in check["along"]]
        toes = (wall["along"][-1] for wall in columns.scene.active("walls"))
        bases += [(y + 2 * INSET, None) for x, y in toes if x in ends]
        for y, head in bases:
            factor = columns.mean_ratio(*columns.stresses(columns.level(y), head), under)
            yield from exact("uplift", f"plug down to y = {y:.1f}", factor)


def exit_gradients(columns: Columns) -> Iterator[Answer]:
    """Take buoyant weight over excess head at each point of an exit-gradient check."""
    scene = columns.scene
    bottoms = {layer["material"]: layer["bottom"] for layer in scene.tables["layers"]}
    for check in scene.checks("exit-gradient"):
        across = check.get("across")
        y = columns.level(bottoms[across]) if across else columns.ground - 1.0
        weight, pore = columns.stresses(y)
        still = GAMMA_W * (columns.ground - y)
        checked = within(columns.x, check["along"]) & columns.flat
        factor = float(_ratio(weight - still, pore - still)[checked].min(initial=np.inf))
        yield from exact("exit-gradient", f"gradient across the {across or 'top 1 m'}", factor)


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
            yield from exact("heave", "Terzaghi's prism", factor)


def hydraulic_answers(scene: Scene, pressure: Pressure) -> list[Answer]:
    columns = Columns(scene, pressure)
    answers = [*uplift_of_plugs(columns), *exit_gradients(columns), *blocks(columns)]
    return [*answers, *terzaghi_prisms(scene, pressure)]
