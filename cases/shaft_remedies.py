"""The remedies that López-Acosta, Auvinet and Pérez propose for their shaft, and what does suffice.

The paper has a well pumping 2 l/s at 29 m, and three relief wells from 45 m. Their places and sizes
were in figures that we lack, so those below are our choice. The model is the bundled tunnel-shaft,
which is axisymmetric: a single well acts as if its rate were spread round a ring.

    python cases/shaft_remedies.py [FOLDER]
"""

import sys
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure

import seepflow
from seepflow import plot

DEPTHS = (24, 40, 44, 45, 49, 50)  # m: above the gravel m3, and above and in the clay m6
REQUIRED = 1.25  # against uplift; our choice


def ring(count, radius, screen, **flow):
    return {"x": radius, "screen": screen, "count": count, "diameter": 0.3, **flow}


# Each remedy: its wells, and the depth of the floor from which each runs.
REMEDIES = {
    "none": {},
    "the paper's": {
        # 4 m outside the lining, screened in m3 down to 29 m.
        "pump": (ring(1, 10, [-25, -29], rate=2e-3), 0),
        # Inside the shaft, through m6 and 9 m into m7, overflowing at the floor.
        "relief": (ring(3, 3, [-45, -60], head="ground"), 45),
    },
    "eight deep relief wells": {
        # From the start, and screened through every layer that could lift the floor.
        "relief": (ring(8, 4.5, [-11, -75], head="ground"), 0),
    },
    "twelve pumped wells": {
        # 2 m outside the lining, from the gravel down, and pumped down to 90 m.
        "pumped": (ring(12, 8, [-25, -100], head=-90), 0),
    },
}


def shaft(wells, depths):
    case = seepflow.load(files("seepflow") / "examples" / "tunnel-shaft.toml")
    starts = sorted({min(d for d in depths if d >= start) for _, start in wells.values()})
    return case.with_values(
        {
            "shaft.depths": list(depths),
            "checks.uplift.required": REQUIRED,
            "wells": {name: well | {"active": False} for name, (well, _) in wells.items()},
            "stages": [
                {
                    "depth": depth,
                    "set": {f"wells.{n}.active": depth >= start for n, (_, start) in wells.items()},
                }
                for depth in starts
            ],
        }
    )


def print_remedy(name, stages):
    print(f"\nRemedy: {name}")
    print(f"{'Depth [m]':>10}{'Floor [l/s]':>13}{'Wells [l/s]':>13}{'Uplift factor':>15}")
    for stage in stages:
        flows, factor = stage.seepage.flows, stage.checks["uplift"].factor_of_safety
        wells = sum(flows.get(well, 0.0) for well in REMEDIES[name])
        shown = "no uplift" if factor is None else f"{factor:.2f}"
        print(
            f"{stage.depth:10g}{abs(1e3 * flows['floor']):13.1f}{abs(1e3 * wells):13.1f}{shown:>15}"
        )
    failed = [f"{stage.depth:g}" for stage in stages if stage.checks["uplift"].passed is False]
    verdict = f"It does not suffice at {', '.join(failed)} m" if failed else "It suffices"
    print(f"{verdict}, for a factor of {REQUIRED}.")


def draw(results, path):
    """Draw saturation and velocity at the deepest stage, for each remedy."""
    figure = Figure(figsize=(11, 6 * len(results)), layout="constrained")
    rows = figure.subplots(len(results), 2, squeeze=False)
    for (left, right), (name, stages) in zip(rows, results.items(), strict=True):
        for ax, picture in ((left, plot.saturation), (right, plot.velocity)):
            picture(stages[-1], ax, view=(0, 70, -80, 2))
            ax.set_title(f"Remedy: {name}; floor at {stages[-1].depth:g} m")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=80)


def main(folder="shaft_remedies-results", depths=DEPTHS):
    results = {}
    for name, wells in REMEDIES.items():
        result = seepflow.run(shaft(wells, depths))
        results[name] = result.stages[1:]
        print_remedy(name, results[name])
        for warning in result.warnings:
            print(f"Warning: {warning}")
    draw(results, path := Path(folder, "shaft-remedies.png"))
    print(f"\nThe figure is {path}.")
    return results


if __name__ == "__main__":
    main(*sys.argv[1:2])
