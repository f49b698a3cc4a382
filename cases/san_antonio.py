"""Slide 1 on I-37 in San Antonio, 1986, and three repairs, after Isenhower.

"Considerations for stabilizing drained failures of slopes" gives the depth of the cut, 38 ft, the
water 5.8 ft below its crest, the wet face and the back-calculated strength. The benched section is
not in its text, so a plain 4:1 slope stands for it. The unit weight is assumed, and so is the width
of the cut in the crest. Units are ft and psf.

    python cases/san_antonio.py [FOLDER]
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import seepflow

CLAY = {"unit_weight": 125, "cohesion": 100, "friction_angle": 18.8}
GROUND = [(-100, 0), (0, 0), (152, 38), (260, 38)]
CUT_CREST = [(-100, 0), (0, 0), (112, 28), (172, 28), (192, 38), (260, 38)]
STATES = {  # the ground, the water table and the paper's factor
    "At failure": (GROUND, [(-100, 0), (0, 0), (128.8, 32.2), (260, 32.2)], 1.0),
    "Full drainage, to 10 ft below the road": (GROUND, [(-100, -10), (260, -10)], 1.76),
    "Trench drain: water 10 ft below the slope": (
        GROUND,
        [(-100, 0), (40, 0), (152, 28), (260, 28)],
        1.26,
    ),
    "Crest cut by 10 ft": (
        CUT_CREST,
        [(-100, 0), (0, 0), (112, 28), (172, 28), (180.4, 32.2), (260, 32.2)],
        1.04,
    ),
}
TARGETS = (1.25, 1.5)


def solve(ground, water_table):
    case = seepflow.Case(
        units="US",
        ground=ground,
        materials={"clay": seepflow.Material(**CLAY)},
        layers=[seepflow.Layer(material="clay", bottom=-40)],
        stability=seepflow.Stability(methods=["spencer"], piezometric_line=water_table),
    )
    return seepflow.run(case).stages[0]


def draw(stages, path):
    figure = Figure(figsize=(12, 8), layout="constrained")
    for ax, (name, stage) in zip(figure.subplots(2, 2).flat, stages.items(), strict=True):
        seepflow.plot.slip_surface(stage, ax, trials=False, view=(-50, 220, -40, 50))
        factor = stage.stability["spencer"].factor_of_safety
        ax.set_title(f"{name}\nF = {factor:.2f} (paper {STATES[name][2]:.2f})")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main(folder="san_antonio-results"):
    stages = {name: solve(ground, water) for name, (ground, water, _) in STATES.items()}
    factors = {name: stage.stability["spencer"].factor_of_safety for name, stage in stages.items()}
    print(f"{'Factor of safety (Spencer)':42} Paper  seepflow")
    for name, (*_, published) in STATES.items():
        print(f"{name:42} {published:5.2f} {factors[name]:9.2f}")

    line = seepflow.stability_coefficients(slope=4, height=38, unit_weight_water=62.4, **CLAY)
    at_failure = line.ru_for(1)
    print(f"\nF = {line.m:.2f} − {line.n:.2f} ru, so the slope failed at ru = {at_failure:.2f}.")
    for target in TARGETS:
        ru, lowering = line.ru_for(target), line.lowering_for(target, ru=at_failure)
        print(f"F = {target} needs ru = {ru:.2f}: lower the water table by {lowering:.1f} ft.")
    draw(stages, Path(folder, "san-antonio.png"))
    print(f"\nThe figure is {Path(folder, 'san-antonio.png')}.")
    return factors, line


if __name__ == "__main__":
    main(*sys.argv[1:2])
