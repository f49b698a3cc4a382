"""Answer each stage of a design independently of seepflow's checks, searches and doubts.

From seepflow come only long-term pore pressures and the proven bounds of limit analysis.
"""

import copy
import hashlib
import json
import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from audit_answers import Answer, Kind, Pressure
from audit_circles import CAUTIOUS, GENEROUS, circle_answers, pile_force
from audit_designs import GAMMA_W, Tables
from audit_hydraulics import hydraulic_answers
from audit_scenes import Floats, Scene, first_zones, polygons_of, scenes_of
from audit_wedges import wedge_answers

import seepflow
from seepflow.analysis import Analysis, analyse
from seepflow.seepage.results import SeepageResult
from seepflow.stability.bounds.results import BoundsResult, Mechanism

GAP, ELEMENTS = 0.03, 500
#: A strip of soil also resists shear along itself, which a pile does not, so its bound is reduced.
STRIP_WIDTH, STRIP_ALLOWANCE = 0.5, 0.9
#: A strip for the upper answer is wide, so that it shears before it topples.
WIDE_STRIP = 2.0
STRONGER = 2.0  # times its cohesion, to see whether it does
_KEPT_KEYS = ("piezometric_line", "seismic", "direction")


@dataclass(frozen=True)
class Finding:
    """An answer in one stage, beside what that stage requires of it."""

    stage: str
    answer: Answer
    required: float

    def __str__(self) -> str:
        high, low = self.answer.high, self.answer.low
        factor = f"{high:.3f}" if high == low else f"{low:.3f} to {high:.3f}"
        return (
            f"{self.answer.kind} {factor} against {self.required:g} in '{self.stage}': "
            f"{self.answer.source}"
        )


def required_of(scene: Scene, kind: Kind) -> float:
    asked = [scene.stability] if kind == "slope" else scene.checks(kind)
    return float(min((each.get("required", 1.0) for each in asked), default=1.0))


def _solve(tables: Tables) -> Analysis:
    """Solve a case without the product's examination of it."""
    tables = copy.deepcopy(tables)
    options = tables["stages"][-1]["set"].get("stability")
    if options and "cross_check" in seepflow.Stability.model_fields:  # 0.2.0 has no such key
        options["cross_check"] = False
    return analyse(seepflow.Case.from_dict(tables), threads=1, examine=False)


def _without_stability(tables: Tables) -> Tables:
    tables = copy.deepcopy(tables)
    tables.pop("stability", None)
    for stage in tables["stages"]:
        changes = stage.get("set", {}).items()
        stage["set"] = {key: value for key, value in changes if not key.startswith("stability")}
    return tables


def _field(seepage: SeepageResult | None) -> Pressure:
    assert seepage is not None
    return lambda x, y: seepage.pressure(np.c_[x.ravel(), y.ravel()]).reshape(x.shape)


def _line(scene: Scene) -> Pressure:
    line = np.array(scene.stability.get("piezometric_line", [[0, -math.inf]]))
    return lambda x, y: GAMMA_W * np.maximum(np.interp(x, line[:, 0], line[:, 1]) - y, 0.0)


def long_term_pressures(tables: Tables, scenes: list[Scene]) -> list[Pressure]:
    """Return each stage's pressures as if it drained: those that an aquifer has at once."""
    if "boundaries" not in tables:
        return [_line(scene) for scene in scenes]
    drained: Tables = _without_stability(tables) | {"mesh": {"tolerance": 0.01}}
    for check in drained.get("checks", {}).values():
        check.pop("required", None)
    for stage in drained["stages"]:
        stage["response"] = "drained"
    solved = _solve(drained)
    return [_field(stage.seepage) for stage in solved.stages]


def _for_bounds(tables: Tables, scene: Scene) -> Tables:
    """Return the design up to this stage, with limit analysis in that stage alone."""
    assert scene.entry is not None
    tables, given = _without_stability(tables), scene.stability
    tables.pop("checks", None)
    options = {key: given[key] for key in _KEPT_KEYS if key in given}
    options |= {"methods": ["limit-analysis"], "gap": GAP, "max_elements": ELEMENTS}
    options["tension_crack"] = given.get("tension_crack", {"depth": 0.1})  # soil cannot pull
    del tables["stages"][scene.entry + 1 :]
    tables["stages"][-1]["set"]["stability"] = options
    return tables


def _with_skin(tables: Tables, scene: Scene, cohesion: float) -> Tables:
    """Add cohesion to the slopes down to `min_depth`, and to any fill.

    A mechanism that collapses the stronger ground collapses the real ground too.
    """
    tables, depth = copy.deepcopy(tables), scene.min_depth
    left, right = scene.slopes[0][0, 0] - 2 * depth, scene.slopes[-1][1, 0] + 2 * depth
    ground = np.concatenate(scene.faces)
    band = shapely.Polygon([*ground, *(ground[::-1] - (0, depth))])
    band_near = shapely.clip_by_rect(band, left, -1e6, right, 1e6)
    added = [
        {"material": name, "points": np.round(part.exterior.coords, 6).tolist()}
        for name, zone in first_zones(tables)
        for part in polygons_of(zone & band_near)
    ]
    for region in added + [stage["fill"] for stage in tables["stages"] if "fill" in stage]:
        material = copy.deepcopy(tables["materials"][region["material"]])
        if "undrained" in material:
            material["undrained"]["strength"] += cohesion
        else:
            material["cohesion"] += cohesion
        region["material"] += " skin"
        tables["materials"][region["material"]] = material
    return tables | {"regions": tables.get("regions", []) + added}


def _with_strips(
    tables: Tables, scene: Scene, pressure: Pressure, share: float, width: float, times: float = 1.0
) -> Tables:
    """Replace piles, which limit analysis declines, by strips of soil with added cohesion.

    In each layer, shearing across the strip takes `times` the most that the piles can hold there.
    """
    tables = copy.deepcopy(tables)
    for pile in tables.pop("supports").values():
        (x, head), (_, tip) = pile["along"]
        strip = shapely.box(x - width / 2, tip, x + width / 2, head + 1)
        for name, zone in scene.zones:
            for part in polygons_of(zone & strip):
                _, low, _, high = part.bounds
                force = pile_force(scene, pressure, pile, np.linspace(low, high, 50), share).max()
                soil, piled = tables["materials"][name], f"{name} with piles"
                cohesion = round(soil["cohesion"] + times * float(force) / width, 1)
                tables["materials"][piled] = soil | {"cohesion": cohesion}
                points = np.round(part.exterior.coords, 6).tolist()
                tables.setdefault("regions", []).append({"material": piled, "points": points})
    return tables


def _with_held_walls(tables: Tables) -> Tables:
    """Replace piles by walls that cannot move. What collapses then collapses with piles too."""
    tables = copy.deepcopy(tables)
    piles = tables.pop("supports")
    return tables | {"walls": {n: {"along": p["along"], "held": True} for n, p in piles.items()}}


def with_lift(tables: Tables, level: float) -> Tables:
    """Return a dug design with one more lift, whose floor is at this elevation.

    The lift is drained. A pit's next lift has set its values by then, and a shaft's has not.
    """
    tables = copy.deepcopy(tables)
    lift: Tables = {"name": f"passing {level:.2f}", "response": "drained", "set": {}}
    for index, later in enumerate(tables["stages"]):
        if "shaft" in tables and later.get("depth", 0.0) > -level:
            tables["shaft"]["depths"] = sorted([*tables["shaft"]["depths"], -level])
            tables["stages"].insert(index, lift | {"depth": -level})
            break
        if min((y for _, y in later.get("excavate", ())), default=math.inf) < level:
            outline = [[x, max(y, level)] for x, y in later["excavate"]]
            tables["stages"].insert(index, lift | {"excavate": outline, "set": later["set"]})
            break
    return tables


def _depth_of(mechanism: Mechanism, scene: Scene) -> tuple[float, Floats]:
    """Return the greatest depth of the soil that moves at a fair share of the typical speed."""
    speed = np.hypot(*mechanism.velocity.T)[mechanism.triangles].mean(axis=1)
    areas = np.abs(mechanism.areas)
    moving = speed >= 0.25 * (areas @ speed**2) / max(areas @ speed, 1e-300)
    x, y = mechanism.points[mechanism.triangles[moving]].mean(axis=1).T
    return float((scene.ground(x) - y).max()), np.array([x.min(), x.max()])


class Judge:
    """The answers for one design. `cache` holds bounds, by a digest of the case that gave them."""

    def __init__(self, tables: Tables, cache: dict[str, Tables] | None = None) -> None:
        self.tables, self.cache = tables, {} if cache is None else cache
        self.scenes = scenes_of(tables)
        #: The stages whose slopes have no upper bound that counts, each with the reason.
        self.unanswered: dict[str, str] = {}
        self._shallow: dict[str, float] = {}
        pressures = long_term_pressures(tables, self.scenes)
        self.answers = [self._answer(*each) for each in zip(self.scenes, pressures, strict=True)]

    def _answer(self, scene: Scene, pressure: Pressure) -> list[Answer]:
        answers = hydraulic_answers(scene, pressure)
        if not scene.stability:
            return answers
        piled = any(support["type"] == "pile" for support in scene.active("supports"))
        last = self._piled(scene, pressure) if piled else self._bracket(scene)
        return [*answers, *wedge_answers(scene, pressure), *circle_answers(scene, pressure), last]

    def _bounds(self, tables: Tables, scene: Scene) -> Tables:
        key = hashlib.sha256(json.dumps(tables, sort_keys=True).encode()).hexdigest()[:20]
        if key not in self.cache:
            try:
                stage = _solve(tables).stages[-1]
            except (seepflow.InputError, seepflow.SolverError) as error:
                return {"reason": str(error)}
            found = stage.stability["limit-analysis"]
            assert isinstance(found, BoundsResult)
            if found.upper is None or found.mechanism is None:
                return {"reason": found.reason or "no collapse was proved"}
            depth, reach = _depth_of(found.mechanism, scene)
            place = f"{depth:.2f} m deep at x = {reach[0]:.1f} to {reach[1]:.1f}"
            self.cache[key] = {"lower": found.lower or 0.0, "upper": found.upper}
            self.cache[key] |= {"depth": depth, "place": place}
        return self.cache[key]

    def _bracket(self, scene: Scene) -> Answer:
        found = self._bounds(_for_bounds(self.tables, scene), scene)
        if "reason" in found:
            self.unanswered[scene.name] = found["reason"]
            return Answer("slope", "no bounds", math.inf, 0.0)
        # The middle of a wide bracket may be far too high, so it stays near the lower bound.
        upper, lower = found["upper"], found["lower"]
        middle = min((lower + upper) / 2, (1 + GAP) * lower)
        if found["depth"] >= scene.min_depth:
            return Answer("slope", f"mechanism {found['place']}", upper, middle)
        # Deeper slides are no worse than this one, so it still shows a margin.
        self._shallow[scene.name] = upper
        return Answer("slope", f"mechanism within min_depth, {found['place']}", math.inf, middle)

    def _piled(self, scene: Scene, pressure: Pressure) -> Answer:
        tables = _for_bounds(self.tables, scene)
        strong, weak, rigid, held = (
            self._bounds(each, scene)
            for each in (
                _with_strips(tables, scene, pressure, GENEROUS, WIDE_STRIP),
                _with_strips(tables, scene, pressure, CAUTIOUS, STRIP_WIDTH),
                _with_strips(tables, scene, pressure, GENEROUS, WIDE_STRIP, STRONGER),
                _with_held_walls(tables),
            )
        )
        if reason := next(
            (each["reason"] for each in (strong, weak, rigid, held) if "reason" in each), None
        ):
            self.unanswered[scene.name] = reason
            return Answer("slope", "no bounds", math.inf, 0.0)
        # A strip has no tensile strength, so it can topple as no pile does. Its bound counts only
        # if it shears, which a stronger strip shows by raising the bound.
        proved = {"mechanism that leaves the piles standing": held}
        if rigid["upper"] > (1 + GAP) * strong["upper"]:
            proved["mechanism with Broms's limit on the piles"] = strong
        high, source = min(
            (
                each["upper"] if each["depth"] >= scene.min_depth else math.inf,
                f"{name}, {each['place']}",
            )
            for name, each in proved.items()
        )
        return Answer("slope", source, high, STRIP_ALLOWANCE * weak["lower"])

    def _deeper(self, scene: Scene, answer: Answer, required: float) -> Answer:
        """Look for a mechanism beyond `min_depth`, under a skin that is just strong enough."""
        cohesion = round(1 + 12 * scene.min_depth * (required - self._shallow[scene.name]), 1)
        found = self._bounds(_with_skin(_for_bounds(self.tables, scene), scene, cohesion), scene)
        if "reason" in found:
            self.unanswered[scene.name] = found["reason"]
        elif found["depth"] >= scene.min_depth:
            source = f"mechanism under a cohesive skin, {found['place']}"
            return replace(answer, source=source, high=found["upper"])
        elif found["upper"] < required:
            self.unanswered[scene.name] = "every mechanism found lies within min_depth"
        return answer

    def findings(self, tables: Tables, short: float) -> list[Finding]:
        """Set the answers against `tables`: the same design, with its `required` factors.

        A slope is bounded again if only a shallow mechanism is under `short` times `required`.
        """
        found = []
        for scene, answers in zip(scenes_of(tables), self.answers, strict=True):
            for answer in answers:
                required = required_of(scene, answer.kind)
                is_bracket = scene.name in self._shallow and answer is answers[-1]
                others = min((a.high for a in answers if a.kind == "slope"), default=math.inf)
                if is_bracket and self._shallow[scene.name] <= short * required < others:
                    answer = self._deeper(scene, answer, required)
                found.append(Finding(scene.name, answer, required))
        return found
