"""Morgenstern's (1963) charts for rapid drawdown, computed afresh, and his worked examples.

The paper's text gives no curves, so only the values quoted in it can be compared.

    python cases/morgenstern_charts.py [FOLDER]
"""

import sys
from itertools import product
from pathlib import Path

from matplotlib.figure import Figure

import seepflow

SLOPES, ANGLES, COHESION_RATIOS = (2, 3, 4, 5), (20, 30, 40), (0.0125, 0.025, 0.05)
DRAWDOWNS = (0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1)  # L/H

# The examples' slope has c′/γH = 0.025 and γ = 2 γw; its size is of no consequence.
DAM = {"slope": 3, "height": 10, "unit_weight": 19.62, "cohesion": 4.905, "friction_angle": 30}
EXAMPLES = {  # what differs from DAM, and the paper's factor
    "I: full drawdown": ({}, 1.20),
    "II: half drawdown, circles touching the base": ({"drawdown": 5, "tangent": 0}, 1.52),
    "II: touching mid-height": ({"drawdown": 5, "tangent": 5}, 1.48),
    "II: touching H/4 above the base": ({"drawdown": 5, "tangent": 2.5}, 1.41),
    "II: at the worst level": ({"drawdown": 5}, 1.41),
    "Full drawdown at 4:1, as by Taylor's method": ({"slope": 4}, 1.56),
}


def draw(curves, path):
    figure = Figure(figsize=(11, 8.5), layout="constrained")
    axes = figure.subplots(len(COHESION_RATIOS), len(SLOPES), sharex=True, sharey="col")
    for (ratio, slope, angle), factors in curves.items():
        ax = axes[COHESION_RATIOS.index(ratio), SLOPES.index(slope)]
        ax.plot(DRAWDOWNS, factors, marker="os^"[ANGLES.index(angle)], ms=3, label=f"φ′ = {angle}°")
        ax.set_title(f"{slope}:1, c′/γH = {ratio}", size=10)
        ax.axhline(1, color="black", lw=0.8)
        ax.grid(True, lw=0.3)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("Drawdown ratio L/H")
    figure.supylabel("Factor of safety (B̄ = 1, circles touching the base)")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main(folder="morgenstern_charts-results", slopes=SLOPES):
    print(f"{'Example':46} Paper  seepflow")
    examples = {}
    for name, (changes, published) in EXAMPLES.items():
        examples[name] = seepflow.drawdown_factor(**DAM | changes)
        print(f"{name:46} {published:5.2f} {examples[name]:9.3f}")

    print("\nc′/γH  slope  φ′  F at L/H =", *(f"{ratio:5.3f}" for ratio in DRAWDOWNS))
    curves = {}
    for key in product(COHESION_RATIOS, slopes, ANGLES):
        ratio, slope, angle = key
        curves[key] = seepflow.drawdown_chart(
            slope=slope, cohesion_ratio=ratio, friction_angle=angle, drawdown_ratios=DRAWDOWNS
        )
        print(f"{ratio:<7} {slope}:1  {angle}°{'':11}", *(f"{f:5.2f}" for f in curves[key]))
    draw(curves, Path(folder, "morgenstern-charts.png"))
    print(f"\nThe figure is {Path(folder, 'morgenstern-charts.png')}.")
    return examples, curves


if __name__ == "__main__":
    main(*sys.argv[1:2])
