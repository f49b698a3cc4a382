"""Do transient stages finish, meet the default tolerance, and state their error truly?

    python benchmarks/transient_campaign.py [--stages 200] [--first 0] [--every 11]

Each seed gives a drawdown, a flood, a tide, a storm or a pumping test. The true error is taken
against a run at a third of the tolerance, with three times the work allowed, which is made for one
stage in `--every`.
"""

import argparse
import time
from typing import Any

import numpy as np
from random_sections import TEXTURES

import seepflow
from seepflow.analysis.results import StageResult

Tables = dict[str, Any]
TOLERANCE, FAINT, NEGLIGIBLE = 0.005, 0.02, 1e-3


def soil(rng: np.random.Generator, k: float) -> Tables:
    """Return a soil with a sharp surface, or with a curve; k is in m/day."""
    tables: Tables = {
        "k": [k, k / rng.choice([1, 4])],
        "specific_storage": 10 ** rng.uniform(-5, -3),
    }
    kind = rng.choice(["sharp", "van-genuchten", "gardner"], p=[0.5, 0.3, 0.2])
    if kind == "sharp":
        return tables | {"specific_yield": rng.uniform(0.03, 0.25)}
    alpha, n = TEXTURES[rng.integers(2, 6)]
    curve = {"alpha": alpha, "n": n} if kind == "van-genuchten" else {"alpha": alpha / 2}
    return tables | {"unsaturated": {"model": str(kind), **curve}, "water_content": [0.05, 0.4]}


def bank(rng: np.random.Generator, kind: str) -> tuple[Tables, float, Tables]:
    """Return a bank on a foundation, the stage's duration, and what it changes."""
    height, k = rng.uniform(4, 20), 10 ** rng.uniform(-2, 1)
    left = height * rng.uniform(2, 3)
    right, toe, reach = left + 4, left + 4 + height * rng.uniform(2, 3), 2 * height
    ground = [[-reach, 0], [0, 0], [left, height], [right, height], [toe, 0], [toe + reach, 0]]
    high, low = height * rng.uniform(0.6, 0.9), height * rng.uniform(0.1, 0.4)
    days = 0.1 * height / k * 10 ** rng.uniform(-0.5, 1)
    phases = np.linspace(0, 1, 13)
    first, series = {
        "drawdown": (high, [[0, high], [days * rng.uniform(0.1, 0.8), low]]),
        "flood": (low, [[0, low], [0.3 * days, high], [0.5 * days, high], [days, low]]),
        "tide": (low, np.c_[days * phases, low + (high - low) * np.sin(np.pi * phases) ** 2]),
        "storm": (low, None),
    }[kind]
    tables = {
        "ground": ground,
        "layers": [{"material": "bank", "bottom": 0}, {"material": "base", "bottom": -height / 2}],
        "materials": {"bank": soil(rng, k), "base": soil(rng, k * 10 ** rng.uniform(-2, 1))},
        "boundaries": {
            "water": {"type": "water", "level": first, "along": ground[:3]},
            "land": {"type": "rain", "rate": 0.002 * k * (kind == "storm"), "along": ground[2:]},
        },
    }
    if series is None:
        return tables, days, {"boundaries.land.rate": k * 10 ** rng.uniform(-1.5, 0)}
    return tables, days, {"boundaries.water.level": np.array(series).tolist()}


def pumping(rng: np.random.Generator) -> tuple[Tables, float, Tables]:
    depth, k = rng.uniform(10, 30), 10 ** rng.uniform(-1, 1.5)
    reach = 8 * depth
    far = {"type": "water", "level": -0.1 * depth, "along": [[reach, -depth], [reach, 0]]}
    well = {"x": 0, "screen": [-0.6 * depth, -depth], "diameter": 0.3, "active": False}
    tables = {
        "analysis": "axisymmetric",
        "ground": [[0, 0], [reach, 0]],
        "layers": [
            {"material": "top", "bottom": -depth / 2},
            {"material": "base", "bottom": -depth},
        ],
        "materials": {"top": soil(rng, k * 10 ** rng.uniform(-3, 0)), "base": soil(rng, k)},
        "boundaries": {"far": far},
        "wells": {"pump": well | {"rate": k * depth**2 * rng.uniform(0.01, 0.1)}},
    }
    return tables, depth / k * 10 ** rng.uniform(-1, 1), {"wells.pump.active": True}


KINDS = ("drawdown", "flood", "tide", "storm", "pumping")


def random_stage(seed: int) -> seepflow.Case:
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    tables, days, changes = pumping(rng) if kind == "pumping" else bank(rng, kind)
    stage = {"duration": days, "times": [0.25 * days, 0.5 * days], "set": changes}
    return seepflow.Case.from_dict(tables | {"time_unit": "day", "stages": [{}, stage]})


def true_over_stated(found: StageResult, finer: StageResult) -> float:
    """Return the worst true error of a flow over its estimate, of those that are not negligible."""
    worst, peak = 0.0, 0.0
    for one, other in zip(found.history, finer.history, strict=True):
        a, b = one.seepage, other.seepage
        if a is not None and b is not None:
            peak = max(peak, b.inflow, b.outflow)
            scale = max(b.inflow, b.outflow, FAINT * peak)
            true = max(abs(a.flows[name] - flow) for name, flow in b.flows.items()) / scale
            worst = max(worst, true / a.flow_error if true > NEGLIGIBLE else 0.0)
    return worst


def trial(seed: int, checked: bool) -> dict[str, float]:
    case, started = random_stage(seed), time.process_time()
    try:
        result = seepflow.run(case)
    except seepflow.SolverError:
        seconds = time.process_time() - started
        return {"seconds": seconds, "finished": 0.0, "flow": np.inf, "head": np.inf}
    stage, seconds = result.stages[-1], time.process_time() - started
    moments = [moment.seepage for moment in stage.history if moment.seepage]
    row = {"seconds": seconds, "finished": float(len(moments) == 3), "nodes": moments[-1].nodes}
    row |= {"flow": max(m.flow_error for m in moments), "head": max(m.head_error for m in moments)}
    if checked:
        closer = {"mesh.tolerance": TOLERANCE / 3, "mesh.max_nodes": 3 * case.mesh.max_nodes}
        finer = seepflow.run(case.with_values(closer)).stages[-1]
        row["true"] = true_over_stated(stage, finer)
    return row


def main() -> int:
    parser = argparse.ArgumentParser(description="Follow random transient stages.")
    parser.add_argument("--stages", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--every", type=int, default=11, help="0 checks none")
    asked, rows = parser.parse_args(), []
    for seed in range(asked.first, asked.first + asked.stages):
        rows.append(trial(seed, bool(asked.every) and seed % asked.every == 0))
        shown = ", ".join(f"{key} {value:.3g}" for key, value in rows[-1].items())
        print(f"{seed} {KINDS[seed % len(KINDS)]}: {shown}", flush=True)
    finished, seconds = sum(row["finished"] for row in rows), [row["seconds"] for row in rows]
    met = sum(max(row["flow"], row["head"]) <= TOLERANCE for row in rows)
    ratios = [row["true"] for row in rows if "true" in row]
    print(
        f"{finished:.0f} of {len(rows)} finished, and {met} met the tolerance; median "
        f"{np.median(seconds):.1f} s, worst {max(seconds):.0f} s; true error over the estimate at "
        f"most {max(ratios, default=0):.2f}, in {len(ratios)} that were checked"
    )
    return int(finished < len(rows))


if __name__ == "__main__":
    raise SystemExit(main())
