"""A dam drawn down at several rates: its least factor of safety, between two limits.

Drawn down fast, no water drains, and the factor is Morgenstern's (a `b-bar` stage). Drawn down
slowly, seepage is steady at every level. A transient stage finds where a real rate lies between.

    python cases/drawdown_rates.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import seepflow

FULL, EMPTY = 18.0, 3.0  # reservoir levels [m]
RATES = (1e-5, 1e-3, 0.01, 0.1, 1.0, 10.0, 1e4)  # [m/day]
LEVEL = "boundaries.reservoir.level"

DAM = {
    "title": "Homogeneous dam of silty clay",
    "time_unit": "day",
    "materials": {
        "fill": {
            "k": 0.01,
            "specific_yield": 0.05,
            "specific_storage": 1e-3,
            "b_bar": 1.0,
            "unit_weight": 20,
            "cohesion": 12,
            "friction_angle": 30,
        }
    },
    "regions": [{"material": "fill", "points": [[0, 0], [116, 0], [66, 20], [60, 20]]}],
    "boundaries": {
        "reservoir": {"type": "water", "level": FULL, "along": [[0, 0], [60, 20]]},
        "face": {"type": "seepage", "along": [[66, 20], [116, 0]]},
    },
    "drains": {"blanket": {"along": [[90, 0], [116, 0]]}},
    "stability": {"methods": ["bishop"], "direction": "left"},
    "mesh": {"tolerance": 0.02},
}


def after_full(*stages):
    """Return the results of these stages, which follow the full reservoir."""
    case = seepflow.Case.from_dict(DAM | {"stages": [{"name": "full"}, *stages]})
    return seepflow.run(case).stages[1:]


def fast_limit():
    [stage] = after_full({"name": "at once", "drawdown": "b-bar", "set": {LEVEL: EMPTY}})
    return stage.stability["bishop"].factor_of_safety


def slow_limit():
    """Return the least factor in steady seepage, which may be that of a part-full reservoir."""
    levels = np.linspace(FULL, EMPTY, 16)[1:]
    stages = after_full(*({"name": f"{level:g} m", "set": {LEVEL: level}} for level in levels))
    return min(stage.stability["bishop"].factor_of_safety for stage in stages)


def least_factor(rate):
    days = (FULL - EMPTY) / rate
    series = {LEVEL: [[0, FULL], [days, EMPTY]]}
    [stage] = after_full({"name": "emptying", "duration": days, "set": series})
    return stage.least["bishop"].factor_of_safety


def draw(factors, fast, slow, path):
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    ax = figure.add_subplot(xscale="log", title=DAM["title"])
    ax.axhline(slow, color="#009E73", ls="--", label=f"Steady at every level: {slow:.2f}")
    ax.plot(factors.keys(), factors.values(), "o-", color="#0072B2", label="Transient seepage")
    ax.axhline(fast, color="#D55E00", ls=":", label=f"No drainage (B-bar = 1): {fast:.2f}")
    ax.set(xlabel="Rate of drawdown [m/day]", ylabel="Least factor of safety (Bishop)")
    ax.grid(lw=0.3)
    ax.legend(loc="center right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main(folder="drawdown_rates-results", rates=RATES):
    fast, slow = fast_limit(), slow_limit()
    print(f"{'Rate [m/day]':>14}  Least factor\n{'steady':>14}  {slow:.3f}")
    factors = {}
    for rate in rates:
        factors[rate] = least_factor(rate)
        print(f"{rate:14g}  {factors[rate]:.3f}", flush=True)
    print(f"{'undrained':>14}  {fast:.3f}")
    draw(factors, fast, slow, path := Path(folder, "drawdown-rates.png"))
    print(f"\nThe figure is {path}.")
    return factors, fast, slow


if __name__ == "__main__":
    main(*sys.argv[1:2])
