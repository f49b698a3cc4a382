"""Does the default search find the worst surface? Compare it with one of 100 times the effort.

    python benchmarks/search_campaign.py [--slopes 200] [--effort 100] [--reinforced]

Each slope comes from its own seed. The default search should come within 0.5% (circles) and 1%
(non-circular) of the thorough one, and the non-circular factor should never be above the circular.
The search was tuned on seeds 0 to 199, so the campaign starts at 200.
"""

import argparse
import time
from typing import Any

import numpy as np

import seepflow

ALLOWED = {"circular": 0.005, "noncircular": 0.01}


def random_ground(rng):
    """Return one to four benches, or an embankment with two faces, falling either way."""
    x, y, face = 0.0, 0.0, [[0.0, 0.0]]
    for bench in range(rng.integers(1, 5)):
        if bench:
            x += rng.uniform(2, 10)
            face.append([x, y])
        rise = rng.uniform(4, 10)
        x, y = x + rise * rng.uniform(1.0, 3.5), y + rise
        face.append([x, y])
    if rng.random() < 0.25:
        x += rng.uniform(4, 12)
        face += [[x, y], [x + y * rng.uniform(1.8, 3), 0.0]]
    margin = 10 + 2 * y
    ground = np.array([[-margin, 0.0], *face, [face[-1][0] + margin, face[-1][1]]])
    return ground if rng.random() < 0.5 else ground[::-1] * (-1, 1)


def random_soil(rng, weak, height):
    soil = {"unit_weight": rng.uniform(17, 21)}
    if weak:
        return soil | {"cohesion": rng.uniform(0, 5), "friction_angle": rng.uniform(8, 16)}
    kind = rng.random()
    if kind < 0.1:
        return soil | {"cohesion": 0.0, "friction_angle": rng.uniform(32, 42)}
    if kind < 0.2:
        return soil | {"undrained": {"strength": rng.uniform(3, 7) * height}}
    return soil | {"cohesion": rng.uniform(3, 30), "friction_angle": rng.uniform(18, 36)}


def random_slope(seed):
    """Return a case's tables: dipping layers, and by chance a seam, water, a load and the like."""
    rng = np.random.default_rng(seed)
    ground = random_ground(rng)
    ends, height = ground[[0, -1], 0], ground[:, 1].max()
    middle = rng.uniform(ground[1, 0], ground[-2, 0])
    dip = np.tan(np.radians(rng.uniform(-1, 1) * rng.choice([0, 5, 25])))
    levels = [(y, False) for y in rng.uniform(-0.3, 0.9, rng.integers(1, 4)) * height]
    levels.sort(reverse=True)
    if rng.random() < 0.6:
        i = rng.integers(len(levels))
        levels.insert(i + 1, (levels[i][0] - rng.uniform(0.1, 1.2), True))
    base = -rng.uniform(0.4, 1.0) * height - 2
    materials, layers = {}, []
    for i, (level, weak) in enumerate([*levels, (None, False)]):
        materials[f"soil{i}"] = random_soil(rng, weak, height)
        bottom = base
        if level is not None:  # a layer that dips to the base runs along it
            x = [*ends, middle + (base - level) / dip] if dip else ends
            x = np.unique(np.clip(x, *ends))
            bottom = np.column_stack([x, np.maximum(level + dip * (x - middle), base)]).tolist()
        layers.append({"material": f"soil{i}", "bottom": bottom})
    case = {"ground": ground.tolist(), "materials": materials, "layers": layers}
    return case | random_actions(rng, ground)


def random_actions(rng, ground):
    height, stability, loads = ground[:, 1].max(), {}, {}
    if rng.random() < 0.6:
        table = rng.uniform(0.3, 0.9) * ground[:, 1] - rng.uniform(0, 2)
        pond = rng.uniform(0, 0.5) * height if rng.random() < 0.3 else -np.inf
        line = np.column_stack([ground[:, 0], np.maximum(table, pond)])
        stability["piezometric_line"] = line.tolist()
    if rng.random() < 0.25:
        left, right = ground[ground[:, 1] == height][[0, -1], 0]
        width = min(rng.uniform(3, 10), right - left)
        start = left if ground[0, 1] < height else right - width
        along = [[start, height], [start + width, height]]
        loads["road"] = {"along": along, "pressure": rng.uniform(10, 60)}
    if rng.random() < 0.2:
        stability["tension_crack"] = {"depth": rng.uniform(0.5, 2.5), "water": rng.random()}
    if rng.random() < 0.15:
        stability["seismic"] = rng.uniform(0.05, 0.2)
    return {"stability": stability, "loads": loads}


def with_supports(tables: dict[str, Any], seed: int) -> dict[str, Any]:
    """Return the slope with rows of nails, anchors or geogrids, or with piles, in one face."""
    rng, ground = np.random.default_rng([seed, 1]), np.array(tables["ground"])
    face = int(np.abs(np.diff(ground[:, 1])).argmax())
    toe, crest = sorted(ground[face : face + 2], key=lambda point: point[1])
    inward, rise, count = np.sign(crest[0] - toe[0]), crest[1] - toe[1], int(rng.integers(2, 21))
    kind = ("nail", "anchor", "geosynthetic", "pile")[seed % 4]
    step, length = (crest - toe) / (count + 1), rng.uniform(0.8, 2) * rise
    head, capacity = toe + step, rng.uniform(3, 12) * rise**2 / count
    tip = head + length * np.array([inward, 0 if kind == "geosynthetic" else -0.27])
    row = {"along": [head.tolist(), tip.tolist()], "tensile": capacity}
    row |= {"repeat": {"count": count, "step": step.tolist()}}
    row |= (
        {"interface": {"friction_angle": 25}} if kind == "geosynthetic" else {"bond": capacity / 3}
    )
    if kind == "pile":
        x, y = (toe + crest) / 2
        row = {"along": [[x, y], [x, y - 0.8 * rise]], "shear": count * capacity}
    return tables | {"supports": {"row": {"type": kind, **row}}}


def least_factor(tables, **options):
    """Return the factor of safety that a search finds, and the processor time that it takes."""
    options |= {"cross_check": False}
    case = seepflow.Case.from_dict(tables | {"stability": tables["stability"] | options})
    started = time.process_time()
    (slope,) = seepflow.run(case).stages[0].stability.values()
    return slope.factor_of_safety, time.process_time() - started


def campaign(search, seeds, method, effort, reinforced=False):
    """Print how the default search compares on each slope and on all; return how many it missed."""
    excess, seconds, above = [], [], 0
    for seed in seeds:
        tables = with_supports(random_slope(seed), seed) if reinforced else random_slope(seed)
        factor, taken = least_factor(tables, methods=[method], search=search)
        thorough = least_factor(tables, methods=[method], search=search, effort=effort)[0]
        above += factor > least_factor(tables, methods=[method])[0]
        excess.append(factor / thorough - 1 if thorough else factor)
        seconds.append(taken)
        print(
            f"{search} {seed}: {factor:.4f} against {thorough:.4f}, {excess[-1]:+.2%}", flush=True
        )
    within = sum(value <= ALLOWED[search] for value in excess)
    print(
        f"{search}: {within} of {len(seeds)} within {ALLOWED[search]:.1%}; median "
        f"{np.median(excess):+.3%}, worst {max(excess):+.2%}; {above} above the circular factor; "
        f"{np.median(seconds):.2f} s each"
    )
    return len(seeds) - within + above


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--slopes", type=int, default=200)
    parser.add_argument("--first", type=int, default=200, help="the first seed")
    parser.add_argument("--effort", type=float, default=100)
    parser.add_argument("--method", default="spencer")
    parser.add_argument("--search", choices=list(ALLOWED), help="by default, both")
    parser.add_argument("--reinforced", action="store_true", help="give each slope supports")
    asked = parser.parse_args()
    seeds = range(asked.first, asked.first + asked.slopes)
    searches = [asked.search] if asked.search else ALLOWED
    options = asked.method, asked.effort, asked.reinforced
    return int(sum(campaign(search, seeds, *options) for search in searches) > 0)


if __name__ == "__main__":
    raise SystemExit(main())
