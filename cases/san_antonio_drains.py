"""Horizontal drains for the San Antonio cut: by Nonveiller's time factor, then by transient flow.

Isenhower, "Considerations for stabilizing drained failures of slopes", table 1. The paper gives
cv but neither k nor the source of the water. Here k, the specific yield and a recharge are
assumed, and Ss = k / cv.

    python cases/san_antonio_drains.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import seepflow
from seepflow.formulas import drain_layout

CV, K = 0.093, 8.6e-4  # ft²/day, ft/day
WIDTH, SETUP = 200, 50  # of the slide, and the cost of each setting-up as a length of drain [ft]
LENGTHS, SPACINGS = (50, 100, 150), (10, 20, 40)  # ft
PAPER = {50: (10.4, 19, 1900), 100: (14.6, 14, 2100), 150: (17.9, 11, 2200)}
TARGET, DEADLINE = 1.2, 3650  # factor of safety, days
TIMES = [30, 90, 180, 365, 730, 1460, 2190, 2920, DEADLINE, 5475, 7300]
GROUND = [[-100, 0], [0, 0], [152, 38], [220, 38]]

DIFFERENCES = """
Where the two differ:
- Nonveiller's factor is for a 2:1 slope, and this one is 4:1.
- With the paper's cv, a change of pressure spreads about √(cv t) = 4 ft in 180 days, and the slip
  surface is tens of feet from most of a drain. So the factor rises over years, not months. Fissures
  would raise cv and shorten every time here in proportion.
- The time factor makes layouts of equal S² / L equally quick. In the seepage model length counts
  for more than spacing, since the soil drains towards the plane of the pipes as a whole.
- Between pipes the model holds the mean pressure, and takes their local resistance as steady."""


def by_time_factor():
    print("For a factor of 1.2 in 180 days, by Nonveiller's time factor (the paper's in brackets):")
    print(f"{'Length [ft]':>12}{'Spacing [ft]':>16}{'Drains':>12}{'Cost [ft]':>16}")
    for length, (spacing, drains, cost) in PAPER.items():
        row = drain_layout(
            time_factor=0.0049, time=180, cv=CV, length=length, height=40, width=WIDTH,
            setup_length=SETUP,
        )  # fmt: skip
        print(
            f"{length:12}{row.spacing:9.1f} ({spacing}){row.drains:7} ({drains})"
            f"{row.adjusted_length:9.0f} ({cost})"
        )


def slope(length, spacing):
    clay = seepflow.Material(
        k=K, specific_storage=K / CV, specific_yield=0.02,
        unit_weight=125, cohesion=100, friction_angle=18.8,
    )  # fmt: skip
    pipes = seepflow.Drain(
        along=[(16, 4), (16 + length, 4)], spacing=spacing, diameter=2 / 12, active=False
    )
    return seepflow.Case(
        units="US",
        time_unit="day",
        ground=GROUND,
        materials={"clay": clay},
        layers=[seepflow.Layer(material="clay", bottom=-40)],
        boundaries={
            "groundwater": seepflow.FixedHead(head=32.2, along=[(220, -40), (220, 32.2)]),
            "surface": seepflow.Rain(rate=0.06 * K, along=GROUND),
        },
        drains={"toe": pipes},
        stability=seepflow.Stability(methods=["bishop"]),
        mesh=seepflow.Mesh(tolerance=0.03),
        stages=[
            seepflow.Stage(name="before"),
            seepflow.Stage(
                name="draining", duration=TIMES[-1], times=TIMES, set={"drains.toe.active": True}
            ),
            seepflow.Stage(name="in the long term"),
        ],
    )


def factors(length, spacing):
    """Return the factor of safety before the drains, at each of `TIMES`, and in the long term."""
    before, draining, steady = seepflow.run(slope(length, spacing)).stages
    moments = (before, *draining.history, steady)
    return np.array([moment.stability["bishop"].factor_of_safety for moment in moments])


def cost(length, spacing):
    return round(WIDTH / spacing) * (length + SETUP)


def by_seepage(layouts):
    print("\nFactor of safety from transient seepage with rows of pipes:")
    headings = ("Length", "Spacing", "Cost", "Before", "180 days", "10 years", "Long term")
    print("".join(f"{heading:>11}" for heading in headings))
    curves, shown = {}, [0, 1 + TIMES.index(180), 1 + TIMES.index(DEADLINE), -1]
    for layout in layouts:
        curves[layout] = factors(*layout)
        cells = [*layout, cost(*layout), *(f"{factor:.2f}" for factor in curves[layout][shown])]
        print("".join(f"{cell:>11}" for cell in cells), flush=True)
    for days in (180, DEADLINE):
        enough = [one for one in layouts if curves[one][1 + TIMES.index(days)] >= TARGET]
        best = min(enough, key=lambda one: cost(*one), default=None)
        found = f"{best[0]} ft drains {best[1]} ft apart" if best else "none of these"
        print(f"The cheapest layout that reaches {TARGET} in {days} days: {found}.")
    return curves


def draw(curves, path):
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    ax = figure.add_subplot(title="San Antonio cut: horizontal drains")
    colours = dict(zip(LENGTHS, ("#D55E00", "#0072B2", "#009E73"), strict=True))
    dashes = dict(zip(SPACINGS, ("-", "--", ":"), strict=True))
    for (length, spacing), curve in curves.items():
        style = {"color": colours[length], "ls": dashes[spacing]}
        ax.plot(np.array([0, *TIMES]) / 365, curve[:-1], label=f"{length}, {spacing}", **style)
    ax.plot(DEADLINE / 365, TARGET, "k*", ms=11, label="Target")
    ax.set(xlabel="Time since drilling [years]", ylabel="Factor of safety (Bishop)")
    ax.grid(lw=0.3)
    figure.legend(title="Length, spacing [ft]", loc="outside right upper")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main(folder="san_antonio_drains-results", layouts=None):
    by_time_factor()
    curves = by_seepage(layouts or [(length, gap) for length in LENGTHS for gap in SPACINGS])
    print(DIFFERENCES)
    draw(curves, path := Path(folder, "san-antonio-drains.png"))
    print(f"\nThe figure is {path}.")
    return curves


if __name__ == "__main__":
    main(*sys.argv[1:2])
