"""Seeded designs for the verdict audit, as a practising engineer would write them.

Each is sized by a rough formula, so that its factors are ordinary. None has a `required` yet: the
audit sets those from its own answers. Units are m, kN and s.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

Tables = dict[str, Any]
Aim = Literal["short", "near", "margin"]

AIMS: tuple[Aim, ...] = ("short", "near", "margin")
GAMMA_W = 9.81


@dataclass(frozen=True)
class Design:
    seed: int
    family: str
    #: Where the design is meant to lie against what is required. The judge says where it does.
    aim: Aim
    tables: Tables


class Draw(random.Random):
    """Random choices for one design, with the factors to size it for and its features so far."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.aim = AIMS[seed // len(FAMILIES) % len(AIMS)]
        safe = self.aim == "margin"
        self.slope_factor = self.uniform(1.6, 2.0) if safe else self.uniform(1.2, 1.6)
        self.uplift_factor = self.uniform(1.38, 1.6) if safe else self.uniform(1.08, 1.33)
        self.features: list[str] = []

    def size(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 1)

    def power(self, low: float, high: float) -> float:
        return float(f"{10 ** self.uniform(low, high):.1e}")

    def has(self, feature: str, chance: float) -> bool:
        if found := self.random() < chance:
            self.features.append(feature)
        return found

    def one_of(self, *features: str) -> str:
        self.features.append(self.choice(features))
        return self.features[-1]


def soil(draw: Draw, k: Any, weight: float, cohesion: tuple[int, int], friction: int) -> Tables:
    return {
        "k": k,
        "unit_weight": draw.size(weight - 1, weight + 1),
        "cohesion": draw.randint(*cohesion),
        "friction_angle": draw.randint(friction - 3, friction + 3),
    }


def sand(draw: Draw, cohesion: tuple[int, int] = (0, 0)) -> Tables:
    k = draw.power(-4.4, -3.6)
    return soil(draw, draw.choice([k, [k, k / 2], [k, k / 4]]), 20, cohesion, 35)


def clay(draw: Draw) -> Tables:
    return soil(draw, draw.power(-9, -7.7), 19, (6, 15), 25) | {"b_bar": 1.0}


def silt(draw: Draw) -> Tables:
    return soil(draw, draw.power(-6.7, -6), 18.7, (4, 10), 28) | {"b_bar": 1.0}


def layers(*rows: tuple[str, Any]) -> list[Tables]:
    return [{"material": material, "bottom": bottom} for material, bottom in rows]


def box(left: float, right: float, low: float, high: float) -> list[list[float]]:
    return [[left, high], [right, high], [right, low], [left, low]]


def stage(name: str, response: str = "drained", **keys: Any) -> Tables:
    return {"name": name, "response": response, "set": {}} | keys


def batter(material: Tables, height: float, factor: float, ru: float = 0.0) -> float:
    """Return the cotangent of a slope with about this factor, from a fit to stability charts."""
    cohesive = 6.3 * (material["cohesion"] / (material["unit_weight"] * height)) ** 0.75
    friction = math.tan(math.radians(material["friction_angle"])) * (1 - 1.2 * ru)
    return float(round(min(max((factor - cohesive) / friction, 1.0), 5.0), 1))


def stability(draw: Draw, height: float, shallow: float = 0.3, crack: float = 0.25) -> Tables:
    """Return a search. `shallow` and `crack` are the chances of `min_depth` and of a crack."""
    if draw.has("non-circular", 0.35):
        methods = draw.choice([["spencer"], ["spencer"], ["morgenstern-price"]])
        table: Tables = {"methods": methods, "search": "noncircular"}
    else:
        single = [["bishop"], ["spencer"], ["morgenstern-price"]]
        table = {"methods": draw.choice([*single, *single, ["bishop", "spencer"]])}
        if draw.random() < 0.1:
            table["methods"] = ["bishop", "janbu-corrected"]
    if draw.has("min_depth", shallow):
        table["min_depth"] = max(draw.size(0.08 * height, 0.18 * height), 0.5)
    if draw.has("crack", crack):
        depth = draw.size(0.12 * height, 0.25 * height)
        table["tension_crack"] = {"depth": depth, "water": draw.choice([0, 0, 0.5, 1])}
    return table


def ground_to_dig(draw: Draw, depth: float, far: float, table: float, kind: str) -> Tables:
    """Return level ground at y = 0, with its water table held at x = `far`."""

    def side(head: float, low: float, high: float) -> Tables:
        return {"type": "head", "head": head, "along": [[far, low], [far, high]]}

    tables: Tables = {"ground": [[0, 0], [far, 0]]}
    if kind == "sand":
        base, top = -float(round(4 * depth + 10)), -draw.size(0.3 * depth, 0.8 * depth)
        return tables | {
            "materials": {"upper sand": sand(draw, (1, 4)), "sand": sand(draw, (1, 4))},
            "layers": layers(("upper sand", top), ("sand", base)),
            "boundaries": {"far": side(table, base, 0)},
        }
    materials = {"cover": sand(draw, (3, 6)), "clay": clay(draw)}
    plug = draw.size(0.6 * depth, 1.5 * depth)
    top, base = min(table, 0) - draw.size(0.6, 1.2), -round(depth + plug, 1)
    if kind == "clay seam":
        top = base + draw.size(1.5, 0.4 * plug + 1)
    head = materials["clay"]["unit_weight"] * plug / (draw.uplift_factor * GAMMA_W) + base
    head = round(min(head, table + 1), 1)
    rows, boundaries = [("cover", top), ("clay", base)], {"far": side(table, top, 0)}
    aquifer = {"type": "head", "head": head, "along": [[0, base], [far, base]]}
    if kind == "head inside":
        rows[1], aquifer = ("clay", base - draw.size(4, 10)), aquifer | {"inside": True}
    elif kind != "head on base":
        materials["aquifer"] = sand(draw)
        rows.append(("aquifer", base - draw.size(5, 12)))
        aquifer = side(head, rows[-1][1], base)
    boundaries["aquifer"] = aquifer
    return tables | {"materials": materials, "layers": layers(*rows), "boundaries": boundaries}


def add_wells(draw: Draw, tables: Tables, inner: float, outer: float, row: Tables) -> Tables:
    """Perhaps raise an aquifer's head and relieve it. Return the `set` that starts the wells."""
    if "aquifer" not in tables["materials"] or not draw.has("wells", 0.4):
        return {}
    aquifer, heads = tables["boundaries"]["aquifer"], tables["boundaries"]["far"]
    wanted, aquifer["head"] = aquifer["head"], heads["head"]
    top, bottom = (layer["bottom"] for layer in tables["layers"][-2:])
    if draw.one_of("relief", "pumped") == "relief":
        well: Tables = {"x": inner, "head": "ground"}
    else:
        well = {"x": outer, "head": max(min(wanted, heads["head"]) - draw.size(1, 3), top + 1)}
    well |= {"screen": [top, bottom + 1], "diameter": 0.3, "active": False}
    tables["wells"] = {"wells": well | row}
    return {"wells.wells.active": True}


def lifts(draw: Draw, depth: float) -> list[float]:
    count = draw.choice([1, 2, 2, 3])
    return [round(depth * (i + 1) / count, 1) for i in range(count)]


def embedment(draw: Draw, tables: Tables, depth: float, kind: str) -> float:
    """Return a wall's length below the floor. In thick clay it stops short of the aquifer."""
    if kind == "sand":
        return round(depth * (draw.uplift_factor - 0.6) * draw.uniform(1.2, 1.7), 1)
    plug = -float(max(y for _, y in tables["boundaries"]["aquifer"]["along"])) - depth
    if kind == "clay seam" and draw.has("cut-off", 0.7):
        return round(plug - 0.7, 1)
    return draw.size(0.4 * plug, 0.85 * plug)


def digging(draw: Draw, kind: str) -> str:
    return "undrained" if kind != "sand" and draw.has("undrained", 0.5) else "drained"


PROFILES = ("sand", "aquifer layer", "aquifer layer", "clay seam", "head on base", "head inside")


def shaft(draw: Draw) -> Tables:
    depth, radius, kind = draw.size(8, 22), draw.size(2.5, 9), draw.one_of(*PROFILES)
    tables = ground_to_dig(draw, depth, round(8 * depth + 60), -draw.size(0.5, 3), kind)
    depths, response = lifts(draw, depth), digging(draw, kind)
    toe = embedment(draw, tables, depth, kind)
    wall = {"wall_depth": depth + toe} if draw.has("wall first", 0.5) else {"embedment": toe}
    stages = [stage(f"dug to {each:g} m", response, depth=each) for each in depths]
    stages[0]["set"] = add_wells(
        draw, tables, round(0.6 * radius, 1), radius + 3, {"count": draw.randint(4, 10)}
    )
    if response == "undrained" and draw.has("long term", 0.3):
        stages.append(stage("long term"))
    asked = ["exit_gradient", "heave"] if kind == "sand" else ["uplift"]
    if kind == "clay seam":
        asked += draw.choice([[], ["exit_gradient"], ["exit_gradient", "heave"]])
    return tables | {
        "analysis": "axisymmetric",
        "shaft": {"radius": radius, "depths": depths} | wall,
        "checks": {name: {} for name in asked},
        "stages": stages,
    }


def cofferdam(draw: Draw) -> Tables:
    """Half of a walled pit, whose centre line is x = 0."""
    depth, half, kind = draw.size(4, 10), draw.size(3, 14), draw.one_of(*PROFILES)
    far, river = round(half + 10 * depth + 30), draw.has("river", 0.35)
    level = draw.size(0.5, 2.5) if river else -draw.size(0.5, 2)
    tables = ground_to_dig(draw, depth, far, level, kind)
    toe = depth + embedment(draw, tables, depth, kind) + (level if river and kind == "sand" else 0)
    floor, response = [[0, 0], [half, 0]], digging(draw, kind)
    stages = [stage("walls driven")]
    for each in [depth] if river else lifts(draw, depth):
        stages.append(stage(f"dug to {each:g} m", response, excavate=box(0, half, -each, 0)))
    start = add_wells(draw, tables, round(0.6 * half, 1), half + 3, {"spacing": draw.size(5, 12)})
    if river:
        tables["boundaries"] |= {
            "river": {"type": "water", "level": level, "along": [[half, 0], [far, 0]]},
            "inside": {"type": "water", "level": level, "along": floor},
        }
        stages.append(stage("pumped out", response, set={"boundaries.inside.level": -depth}))
    stages[-1 if river else 1]["set"] |= start
    checks: Tables = {}
    if kind != "sand":
        checks["uplift"] = {"type": "uplift", "along": floor}
    if kind == "sand" or (kind == "clay seam" and draw.random() < 0.5):
        checks["piping"] = {"type": "exit-gradient", "along": floor}
        checks["heave"] = {"type": "heave", "wall": "sheets"}
    walls = {"sheets": {"along": [[half, 0], [half, -toe]]}}
    return tables | {"walls": walls, "checks": checks, "stages": stages}


def open_cut(draw: Draw) -> Tables:
    """Half of a battered pit, whose centre line is x = 0."""
    depth = draw.size(4, 9)
    kind = draw.one_of("sand", *PROFILES[:3], "head on base", "head inside")
    table = -draw.size(0.5 * depth, 0.85 * depth) if kind == "sand" else -draw.size(1, 2)
    if clean := kind == "sand" and draw.has("cohesionless", 0.5):
        table = -draw.size(0.15 * depth, 0.45 * depth)
    half = draw.size(2 * depth, 3.5 * depth)
    tables = ground_to_dig(draw, depth, round(half + 12 * depth), table, kind)
    response, material = digging(draw, kind), tables["layers"][1]["material"]
    ru = 0.0 if response == "undrained" else 0.1 if kind == "sand" else 0.25
    if clean:
        tables["materials"]["sand"]["cohesion"], ru = 0, 0.45
    crest = half + depth * batter(tables["materials"][material], depth, draw.slope_factor, ru)
    hole = [[0, 0], [crest, 0], [half, -depth], [0, -depth]]
    start = add_wells(draw, tables, round(0.7 * half, 1), crest + 2, {"spacing": draw.size(6, 14)})
    stages = [stage("before digging"), stage("dug", response, excavate=hole, set=start)]
    start["stability"] = stability(draw, depth)
    if draw.has("load", 0.5):
        along = [[crest + 3, 0], [crest + draw.size(7, 13), 0]]
        tables["loads"] = {"plant": {"along": along, "pressure": draw.randint(10, 25)}}
        tables["loads"]["plant"]["active"], start["loads.plant.active"] = False, True
    check = {"type": "exit-gradient" if kind == "sand" else "uplift", "along": [[0, 0], [half, 0]]}
    return tables | {"checks": {"floor": check}, "stages": stages}


def pit(draw: Draw) -> Tables:
    return (cofferdam if draw.one_of("walled", "battered") == "walled" else open_cut)(draw)


def levee(draw: Draw) -> Tables:
    height, crest, fill = draw.size(3, 6), draw.size(4, 7), silt(draw)
    materials = {"fill": fill, "blanket": silt(draw), "aquifer": sand(draw)}
    fill["k"] = materials["blanket"]["k"] * draw.choice([0.5, 1, 1, 2])  # borrowed from the blanket
    run = round(height * max(batter(fill, height, draw.slope_factor, 0.35), 2.0), 1)
    toe, river, flood = 2 * run + crest, -draw.randint(35, 70), height - draw.size(0.6, 1.2)
    far, berm = toe + 110, draw.size(8, 14)
    works = draw.one_of("no works", "no works", "berm", "raising")
    foot = toe + berm if works == "berm" else toe
    land = [[run + crest, height], [toe, 0], [far, 0]]
    stretches, dip = {"toe": [[foot, 0], [foot + draw.size(5, 9), 0]]}, 0.0
    if draw.has("ditch", 0.6):
        left, dip, width = foot + draw.size(10, 35), draw.size(0.7, 1.5), draw.size(2, 5)
        bed = [[left + 3 * dip, -dip], [left + 3 * dip + width, -dip]]
        land[2:2] = [[left, 0], *bed, [left + 6 * dip + width, 0]]
        if draw.has("ditch checked", 0.45):
            stretches["ditch"] = bed
    # The blanket is sized for the toe or for the ditch, which is the usual oversight.
    sized = dip if draw.aim == "margin" or draw.random() < 0.6 else 0.0
    excess, lifted = 0.38 * flood + 0.7 * sized, draw.uplift_factor * GAMMA_W
    blanket = sized + excess * lifted / (materials["blanket"]["unit_weight"] - lifted)
    blanket = round(min(max(blanket, dip + 1.5), 10), 1)
    base, wet = -blanket - draw.size(8, 16), [[river, 0], [0, 0], [run, height]]
    tables: Tables = {
        "ground": wet + land,
        "materials": materials,
        "layers": layers(("fill", 0), ("blanket", -blanket), ("aquifer", base)),
        "boundaries": {
            "river": {"type": "water", "level": 0.3, "along": [[river, base], *wet]},
            "land": {"type": "seepage", "along": land},
            "far": {"type": "head", "head": -dip, "along": [[far, base], [far, -blanket]]},
        },
        "checks": {},
    }
    kinds = draw.choice([["uplift"], ["exit-gradient"], ["uplift", "exit-gradient"]])
    for kind in kinds:
        across = {"across": "blanket"} if kind == "exit-gradient" else {}
        for name, along in stretches.items():
            tables["checks"][f"{name} {kind}"] = {"type": kind, "along": along} | across
    stages = [stage("low water")]
    if works != "no works":
        materials["new fill"], thick = sand(draw, (2, 4)), draw.size(0.7, 1.0)
        if works == "berm":
            points = [[toe, 0], [foot, 0], [foot - 4 * thick, thick]]
            points.append([toe - run * thick / height, thick])
        else:
            points = [[run, height], [run + crest, height]]
            points += [[run + crest - 1.5, height + 0.6], [run + 1.5, height + 0.6]]
        placed = {"material": "new fill", "points": points}
        stages.append(stage(works, draw.choice(["drained", "undrained"]), fill=placed))
    response = "undrained" if draw.has("undrained", 0.4) else "drained"
    if response == stages[-1]["response"] == "undrained":
        stages.append(stage("consolidated"))
    stages.append(stage("flood", response, set={"boundaries.river.level": flood}))
    if draw.has("relief", 0.15):
        well = {"x": foot + 3, "screen": [-blanket, base + 1], "head": "ground", "diameter": 0.4}
        tables["wells"] = {"relief": well | {"spacing": draw.randint(15, 30), "active": False}}
        stages[-1]["set"]["wells.relief.active"] = True
    if draw.has("stability", 0.5):
        stages[-1]["set"]["stability"] = stability(draw, height, crack=0.15)
    return tables | {"stages": stages}


def dam(draw: Draw) -> Tables:
    height, crest = draw.size(8, 22), draw.size(5, 8)
    zoned = draw.one_of("homogeneous", "zoned") == "zoned"
    event = draw.one_of("steady", "drawdown", "earthquake")
    body = sand(draw, draw.choice([(0, 0), (2, 5)])) if zoned else clay(draw)
    body["friction_angle"] += 3
    drained, quake = not zoned and draw.has("toe drain", 0.7), draw.choice([0.05, 0.08, 0.1, 0.15])
    factor = draw.slope_factor * (1 + 2 * quake if event == "earthquake" else 1)
    up = batter(body, height, factor, 0.35 if event == "drawdown" and not zoned else 0.1)
    down = batter(body, height, factor, 0.08 if zoned or drained else 0.35)
    left = round(height * max(up, 2), 1)
    right, full = left + crest, round(0.87 * height, 1)
    toe, reach = round(right + height * max(down, 1.8), 1), round(3 * height)
    wet, dry = [[-reach, 0], [0, 0], [left, height]], [[right, height], [toe, 0], [toe + reach, 0]]
    foundation = soil(draw, draw.power(-7.5, -6.5), 20.5, (12, 25), 32) | {"b_bar": 1.0}
    if not zoned:
        foundation["k"] = body["k"] * draw.choice([0.5, 1, 3])
    tables: Tables = {
        "ground": wet + dry,
        "materials": {"body": body, "foundation": foundation},
        "layers": layers(("body", 0), ("foundation", -draw.size(0.5 * height, 0.9 * height))),
        "boundaries": {
            "reservoir": {"type": "water", "level": full, "along": wet},
            "downstream": {"type": "seepage", "along": dry},
        },
    }
    if zoned:
        spread = draw.size(0.2 * height, 0.4 * height)
        core = [[left - spread, 0], [right + spread, 0], [right - 1, height], [left + 1, height]]
        tables["materials"]["core"] = clay(draw)
        tables["regions"] = [{"material": "core", "points": core}]
    if drained:
        start = round(toe - draw.uniform(0.35, 0.6) * (toe - right), 1)
        tables["drains"] = {"toe": {"along": [[start, 0], [toe, 0]]}}
    if draw.has("exit check", 0.5):
        tables["checks"] = {"toe": {"type": "exit-gradient", "along": [[toe, 0], [toe + 10, 0]]}}
    stages = [stage("full")]
    if event == "drawdown":
        low = draw.size(0.2 * height, 0.55 * height)
        stages.append(stage("drawn down", "undrained", set={"boundaries.reservoir.level": low}))
    elif event == "earthquake":
        stages.append(stage("earthquake", "undrained", set={"stability.seismic": quake}))
    search = stability(draw, height, 0.6 if zoned else 0.3, 0.1)
    if event == "steady" or draw.random() < 0.3:
        tables["stability"] = search
    else:
        shaking = {"seismic": stages[-1]["set"].pop("stability.seismic", 0)}
        stages[-1]["set"]["stability"] = search | shaking
    return tables | {"stages": stages}


def hillside(height: float, run: float, *rows: tuple[str, Any]) -> Tables:
    """Return a slope that rises to the right from its toe at the origin."""
    ground = [[-4 * height, 0], [0, 0], [run, height], [run + 5 * height, height]]
    return {"ground": ground, "layers": layers(*rows), "stages": [stage("finished")]}


def sheeted(draw: Draw) -> Tables:
    count, step = draw.randint(4, 6), draw.size(0.6, 0.9)
    height, lean = round(count * step + 0.2, 1), draw.choice([0.4, 0.5, 0.7, 1.0])
    tables = hillside(height, height * lean, ("fill", 0), ("foundation", -1.5 * height))
    foundation = soil(draw, None, 20, (8, 20), 30)
    tables["materials"] = {"fill": sand(draw, (3, 5)), "foundation": foundation}
    length = round(height * max(draw.slope_factor * draw.uniform(0.35, 0.5), 0.6), 1)
    sheets = {
        "type": "geosynthetic",
        "along": [[0.3 * lean, 0.3], [0.3 * lean + length, 0.3]],
        "repeat": {"count": count, "step": [step * lean, step]},
        "tensile": round(height * step * draw.slope_factor * draw.uniform(3, 6)),
        "interface": {"friction_angle": draw.randint(11, 24)},
    }
    return tables | {"supports": {"sheets": sheets}, "stability": stability(draw, height, 0.5)}


def tied(draw: Draw, kind: str) -> Tables:
    count = draw.randint(3, 5) if kind == "nail" else draw.randint(2, 3)
    step = 1.5 if kind == "nail" else draw.size(2.2, 3)
    height, lean = round(count * step, 1), draw.choice([0.3, 0.4, 0.5, 0.7])
    tables = hillside(height, height * lean, ("till", -1.5 * height))
    tables["materials"] = {"till": soil(draw, None, 20, (5, 11), 29)}
    length, dip = height * draw.slope_factor * draw.uniform(0.35, 0.5), math.radians(15)
    row: Tables = {"spacing": 1.5, "tensile": 190, "plate": 110, "bond": draw.randint(25, 50)}
    if kind == "anchor":
        length, tensile = height + 6, round(height * draw.slope_factor * draw.uniform(10, 20), -1)
        row = {"spacing": 2.5, "tensile": tensile, "bond": 70, "bond_length": 6}
    x, y = lean * (height - step / 2), height - step / 2
    row["along"] = [[x, y], [x + length * math.cos(dip), y - length * math.sin(dip)]]
    row |= {"type": kind, "repeat": {"count": count, "step": [-step * lean, -step]}}
    return tables | {"supports": {"rows": row}, "stability": stability(draw, height)}


def piled(draw: Draw) -> Tables:
    """A wet clay slope on firm ground, with one row of bored piles socketed into it."""
    height, material, rock = draw.size(6, 11), clay(draw), -draw.size(0.3, 1.5)
    run = round(height * batter(material, height, 0.85 * draw.slope_factor, 0.15), 1)
    materials, rows = (
        {"clay": material, "firm": soil(draw, None, 21, (20, 40), 34)},
        [("clay", rock)],
    )
    if draw.has("old slip", 0.6):
        materials["seam"], rock = soil(draw, None, 18.5, (0, 2), 14), rock - 0.4
        rows, run = [*rows, ("seam", rock)], round(1.6 * run, 1)
    tables = hillside(height, run, *rows, ("firm", -1.3 * height)) | {"materials": materials}
    share, diameter = draw.size(0.35, 0.6), draw.choice([0.45, 0.6, 0.75, 0.9])
    tip = rock - (draw.size(0.2, 1.2) if draw.has("short", 0.5) else draw.size(2, 5))
    spacing = diameter * draw.choice([3, 4, 5])
    row = {
        "type": "pile",
        "along": [[share * run, share * height], [share * run, tip]],
        "spacing": spacing,
        "shear": round(spacing * height**2 * draw.uniform(1, 2.5), -1),
    }
    if draw.has("diameter", 0.5):
        row["diameter"] = diameter
    line = [[-4 * height, -0.3], [0, -0.3], [run, height / 2], [run + 5 * height, height / 2]]
    search = stability(draw, height) | {"piezometric_line": line}
    return tables | {"supports": {"piles": row}, "stability": search}


def layered(draw: Draw, kind: str) -> Tables:
    height, wet = draw.size(6, 16), draw.has("piezometric line", 0.6)
    main = sand(draw) if kind == "cohesionless" else clay(draw)
    factor = draw.slope_factor * (1.3 if kind == "weak seam" else 1)
    run = round(height * batter(main, height, factor, 0.15 if wet else 0), 1)
    materials = {"soil": main, "firm": soil(draw, None, 21, (20, 40), 34)}
    rows: list[tuple[str, Any]] = [("soil", -draw.size(0.3 * height, 0.7 * height))]
    if kind == "weak seam":
        top = draw.choice([-draw.size(0.5, 0.25 * height), draw.size(0.5, 0.3 * height)])
        materials["seam"] = soil(draw, None, 18.5, (0, 4), 17)
        rows = [("soil", top), ("seam", top - draw.size(0.3, 0.8))]
    elif kind == "two soils":
        materials["cap"] = sand(draw, (2, 6))
        rows.insert(0, ("cap", draw.size(0.4 * height, 0.8 * height)))
    tables = hillside(height, run, *rows, ("firm", -1.3 * height))
    search = stability(draw, height, 0.5 if kind == "cohesionless" else 0.3)
    if wet:
        low, high = -draw.size(0, 1), draw.size(0.3 * height, 0.6 * height)
        line = [[-4 * height, low], [0, low], [run + height, high], [run + 5 * height, high]]
        search["piezometric_line"] = line
    if draw.has("limits", 0.2):
        search |= {"entry": [0.3 * run, run + 3 * height], "exit": [-2 * height, 0.7 * run]}
    if draw.has("earthquake", 0.15):
        search |= {"seismic": draw.choice([0.05, 0.1]), "direction": "left"}
    return tables | {"materials": materials, "stability": search}


def clay_cut(draw: Draw) -> Tables:
    height, lean = draw.size(3, 8), draw.choice([0.2, 0.3, 0.5, 1.0, 1.5])
    weight, run, left = draw.size(18, 20), height * lean, -5 * height
    strength = round(draw.slope_factor * weight * height / min(3 + 1.8 * lean, 5.3))
    gradient = draw.choice([0, 1, 2])
    strength -= round(0.6 * gradient * height)
    undrained = {"strength": strength, "gradient": gradient, "datum": height}
    hole = [[left, height], [run, height], [0, 0], [left, 0]]
    cut = stage("cut", "undrained", excavate=hole)
    cut["set"]["stability"] = stability(draw, height, 0.2, 0.5)
    return {
        "ground": [[left, height], [run + 6 * height, height]],
        "materials": {
            "clay": {"unit_weight": weight, "undrained": undrained, "b_bar": 1.0},
            "firm": soil(draw, None, 21, (40, 60), 35),
        },
        "layers": layers(("clay", -draw.size(0.3 * height, height)), ("firm", -1.6 * height)),
        "stages": [stage("before digging"), cut],
    }


def slope(draw: Draw) -> Tables:
    kind = draw.one_of(
        *("geosynthetic", "geosynthetic", "nail", "anchor", "weak seam", "weak seam"),
        *("two soils", "cohesionless", "clay cut", "clay cut", "piles", "piles"),
    )
    if kind == "clay cut":
        return clay_cut(draw)
    if kind == "geosynthetic":
        tables = sheeted(draw)
    elif kind == "piles":
        tables = piled(draw)
    else:
        tables = tied(draw, kind) if kind in ("nail", "anchor") else layered(draw, kind)
    if draw.has("load", 0.35):
        x, y = tables["ground"][2]
        along = [[x + draw.size(1, 2.5), y], [x + draw.size(7, 12), y]]
        tables["loads"] = {"traffic": {"along": along, "pressure": draw.randint(10, 20)}}
        tables["loads"]["traffic"]["variable"] = draw.has("variable", 0.25)
    return tables


FAMILIES: dict[str, Callable[[Draw], Tables]] = {
    "shaft": shaft,
    "pit": pit,
    "levee": levee,
    "dam": dam,
    "slope": slope,
}


def _rounded(value: Any) -> Any:
    """Drop the noise of floating point, so that equal corners are equal and files are legible."""
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_rounded(each) for each in value]
    return float(f"{value:.9g}") if isinstance(value, float) else value


def random_design(seed: int) -> Design:
    family, draw = list(FAMILIES)[seed % len(FAMILIES)], Draw(seed)
    tables = FAMILIES[family](draw)
    searched = "stability" in tables or any("stability" in s["set"] for s in tables["stages"])
    unused = [] if searched else ["cohesion", "friction_angle"]
    unused += [] if "boundaries" in tables else ["k"]
    for material in tables["materials"].values():
        for key in unused:
            material.pop(key, None)
    if "boundaries" in tables:
        tables["mesh"] = {"tolerance": 0.02}
    title = f"{family.capitalize()} {seed}: {', '.join(draw.features)}"
    return Design(seed, family, draw.aim, _rounded({"title": title} | tables))
