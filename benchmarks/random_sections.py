"""Seeded random dams, levees and excavations, for the convergence campaign and its tests."""

import numpy as np

import seepflow

# Van Genuchten's alpha [1/m] and n, from clay to sand.
TEXTURES = [
    (0.8, 1.09),
    (0.5, 1.09),
    (1.9, 1.31),
    (2.0, 1.41),
    (3.6, 1.56),
    (7.5, 1.89),
    (14.5, 2.68),
]


def random_case(seed):
    """Return a dam, a levee or an excavation; the same seed gives the same case."""
    rng = np.random.default_rng(seed)
    tables = (dam, levee, excavation)[seed % 3](rng)
    with_curves = rng.choice([0.0, 0.5, 1.0])
    for material in tables["materials"].values():
        if rng.random() < 0.5:
            angle = rng.uniform(0, 180) if rng.random() < 0.7 else 0.0
            material |= {"k": [material["k"], material["k"] / 10 ** rng.uniform(0, 2)]}
            material |= {"k_angle": angle}
        if rng.random() < with_curves:
            material["unsaturated"] = curve(rng)
    return seepflow.Case.from_dict(tables)


def curve(rng):
    kind = rng.choice(["van-genuchten", "gardner", "table", "saturated"], p=[0.55, 0.2, 0.2, 0.05])
    if kind == "van-genuchten":
        alpha, n = TEXTURES[rng.integers(len(TEXTURES))]
        return {"model": "van-genuchten", "alpha": alpha, "n": n}
    if kind == "gardner":
        return {"model": "gardner", "alpha": 10 ** rng.uniform(-1, 1.2)}
    if kind == "table":
        suction = np.cumsum(10 ** rng.uniform(-1.3, 0.7, 3))
        kr = 10 ** -np.cumsum(rng.uniform(0, 2.5, 3))
        return {"model": "table", "suction_head": [0, *suction], "kr": [1, *kr]}
    return {"model": "saturated"}


def wall(rng, along, k):
    leaky = {"leakance": k * 10 ** rng.uniform(-4, 0)} if rng.random() < 0.3 else {}
    return {"along": along, **leaky}


def drain(rng, along):
    pipes = {"spacing": rng.uniform(1, 10), "diameter": 0.1} if rng.random() < 0.3 else {}
    return {"along": along, **pipes}


def dam(rng):
    """A shell, with or without a leaning core, a foundation, a cut-off, a drain and tailwater."""
    height, crest = rng.uniform(5, 60), rng.uniform(3, 12)
    left = height * rng.uniform(1.5, 3.5)
    right, toe = left + crest, left + crest + height * rng.uniform(1.5, 3)
    k = 10 ** rng.uniform(-6, -2)
    materials = {"shell": {"k": k}}
    regions = [("shell", [[0, 0], [toe, 0], [right, height], [left, height]])]
    upstream, downstream = [[0, 0], [left, height]], [[right, height], [toe, 0]]
    tables = {"walls": {}, "drains": {}}
    heel = left + crest / 2
    if rng.random() < 0.8:
        materials["core"] = {"k": k / 10 ** rng.choice([rng.uniform(1, 8), 8], p=[0.85, 0.15])}
        middle, half = heel - height * rng.uniform(0, 0.6), height * rng.uniform(0.08, 0.6)
        top = [[right - crest / 4, height], [left + crest / 4, height]]
        regions.append(("core", [[middle - half, 0], [middle + half, 0], *top]))
        heel = middle
    if rng.random() < 0.5:
        depth, reach = height * rng.uniform(0.2, 1.5), 3 * height
        materials["foundation"] = {"k": k / 10 ** rng.uniform(-1, 7)}
        box = [[-reach, -depth], [toe + reach, -depth], [toe + reach, 0], [-reach, 0]]
        regions.append(("foundation", box))
        upstream, downstream = [[-reach, 0], *upstream], [*downstream, [toe + reach, 0]]
        if rng.random() < 0.6:
            foot = -depth * min(rng.uniform(0.3, 1.3), 1)
            tables["walls"]["cutoff"] = wall(rng, [[heel, 0], [heel, foot]], k)
    tail = height * rng.uniform(0.02, 0.3) if rng.random() < 0.5 else None
    if tail is None and rng.random() < 0.6:
        y = height * rng.choice([0, 0.05])
        end = toe - (toe - right) * y / height
        tables["drains"]["toe"] = drain(
            rng, [[end - (toe - right) * rng.uniform(0.2, 0.8), y], [end, y]]
        )
    face = {"type": "seepage"} if tail is None else {"type": "water", "level": tail}
    tables["boundaries"] = {
        "reservoir": {"type": "water", "level": height * rng.uniform(0.4, 0.98), "along": upstream},
        "face": {**face, "along": downstream},
    }
    tables["regions"] = [{"material": name, "points": points} for name, points in regions]
    return {"materials": materials, **tables}


def levee(rng):
    """A bank on a blanket over an aquifer, with or without a wall, relief wells and rain."""
    height, blanket, aquifer = rng.uniform(3, 10), rng.uniform(0.3, 5), rng.uniform(3, 25)
    left, reach = 3 * height, rng.uniform(40, 150)
    right, toe = left + 4, left + 4 + height * rng.uniform(2, 5)
    k = 10 ** rng.uniform(-5, -2)
    ground = [[-reach, 0], [0, 0], [left, height], [right, height], [toe, 0], [toe + reach, 0]]
    thinning = [[-reach, rng.uniform(-blanket, blanket / 2)], [toe + reach, -blanket]]
    materials = {
        "bank": {"k": k / 10 ** rng.uniform(0, 6)},
        "blanket": {"k": k / 10 ** rng.uniform(1, 8)},
        "aquifer": {"k": k},
    }
    land = {"type": "seepage"}
    if rng.random() < 0.3:
        land = {"type": "rain", "rate": materials["bank"]["k"] * 10 ** rng.uniform(-3, 0.5)}
    tables = {
        "ground": ground,
        "materials": materials,
        "layers": [
            {"material": "bank", "bottom": 0},
            {"material": "blanket", "bottom": thinning},
            {"material": "aquifer", "bottom": -blanket - aquifer},
        ],
        "boundaries": {
            "river": {"type": "water", "level": height * rng.uniform(0.3, 1), "along": ground[:3]},
            "land": {**land, "along": ground[3:]},
        },
    }
    if rng.random() < 0.4:
        far = [[toe + reach, -blanket - aquifer], [toe + reach, 0]]
        tables["boundaries"]["far"] = {"type": "water", "level": -rng.uniform(0, 3), "along": far}
    if rng.random() < 0.4:
        foot = -(blanket + aquifer) * rng.uniform(0.2, 1)
        tables["walls"] = {"piles": wall(rng, [[left + 2, height], [left + 2, foot]], k)}
    if rng.random() < 0.4:
        screen = [-blanket, -blanket - aquifer * rng.uniform(0.3, 1)]
        well = {"x": toe + 2, "screen": screen, "head": "ground"}
        tables["wells"] = {"relief": {**well, "diameter": 0.3, "spacing": rng.uniform(5, 50)}}
    return tables


def excavation(rng):
    """A shaft or trench in dipping layers, lined or open, with or without a pump or a drain."""
    depth, radius = rng.uniform(3, 30), rng.uniform(2, 15)
    width, base = radius + depth * rng.uniform(5, 12), -depth * rng.uniform(2, 4)
    count, k = rng.integers(2, 6), 10 ** rng.uniform(-5, -2)
    bottoms = np.sort(rng.uniform(0.9 * base, 0, count - 1))[::-1]
    layers = [[[0, y], [width, y + depth * rng.uniform(-0.3, 0.3)]] for y in bottoms] + [base]
    span = rng.choice([3, 8])
    far = [[width, base], [width, 0]]
    tables = {
        "analysis": str(rng.choice(["plane", "axisymmetric"])),
        "ground": [[0, 0], [width, 0]],
        "materials": {
            f"soil{i}": {"k": k / 10 ** rng.uniform(0, span), "unit_weight": 19}
            for i in range(count)
        },
        "layers": [{"material": f"soil{i}", "bottom": bottom} for i, bottom in enumerate(layers)],
        "boundaries": {
            "far": {"type": "water", "level": -depth * rng.uniform(0, 0.4), "along": far}
        },
    }
    if rng.random() < 0.6:
        embedment = depth * rng.choice([0, rng.uniform(0.1, 0.8)])
        tables["shaft"] = {"radius": radius, "depths": [depth], "embedment": embedment}
    else:
        rim = radius + depth * rng.uniform(0, 2)
        tables["ground"] = [[0, -depth], [radius, -depth], [rim, 0], [width, 0]]
        tables["boundaries"]["pit"] = {"type": "seepage", "along": tables["ground"][:3]}
        if rng.random() < 0.4:
            tables["drains"] = {"toe": drain(rng, [[radius, -depth], [rim + depth, -0.9 * depth]])}
    if rng.random() < 0.4:
        screen = [-depth * rng.uniform(0.3, 1), -depth * rng.uniform(1.2, 1.8)]
        rate = k * depth * 10 ** rng.uniform(-4, 0)
        tables["wells"] = {"pump": {"x": radius + 2.5 * depth, "screen": screen, "rate": rate}}
    return tables


def variants(case):
    """Return the same problem in other guises: a case, how its points move, and its k factor."""
    moves = {"tighter": (lambda x, y: (x, y), 1e-6)}
    if case.analysis == "plane" and case.shaft is None:  # else x = 0 is special
        moves["shifted"] = (lambda x, y: (x + 500_000, y + 1200), 1.0)
        moves["mirrored"] = (lambda x, y: (-x, y), 1.0)
    return {
        name: (seepflow.Case.from_dict(disguised(case.to_dict(), move, factor)), move, factor)
        for name, (move, factor) in moves.items()
    }


def disguised(value, move, factor, key=None):
    if isinstance(value, dict):
        return {
            name: item if name == "unsaturated" else disguised(item, move, factor, name)
            for name, item in value.items()
        }
    if isinstance(value, str | bool):
        return value
    if key in ("k", "leakance", "rate"):
        return (factor * np.array(value)).tolist()
    if key in ("along", "points", "ground", "bottom") and np.ndim(value) == 2:
        return [list(move(x, y)) for x, y in value]
    if key in ("level", "head", "screen", "bottom"):
        return move(0, np.array(value))[1].tolist()
    if key == "x":
        return move(value, 0)[0]
    if key == "k_angle":
        return value * (move(1, 0)[0] - move(0, 0)[0])
    if isinstance(value, list | tuple):
        return [disguised(item, move, factor) for item in value]
    return value


def difference(one, other, move, factor):
    """Return the greatest relative difference of two solutions, in flows and in positive pressure.

    Pressure is compared at 400 points spread over the soil, as a root mean square.
    """
    scale = max(one.inflow, one.outflow)
    flows = max(abs(other.flows[name] / factor - flow) for name, flow in one.flows.items())
    low, high = one.field.points.min(axis=0), one.field.points.max(axis=0)
    points = np.random.default_rng(0).uniform(low, high, (400, 2))
    moved = np.column_stack(move(*points.T))
    gaps = np.maximum(one.pressure(points), 0) - np.maximum(other.pressure(moved), 0)
    span = np.ptp(one.head(points)[one.pressure(points) > 0])
    heads = np.sqrt(np.nanmean(gaps**2)) / one.gamma_w / max(span, 0.01 * (high - low)[1])
    return max(flows / scale if scale else 0.0, heads)
