"""A shaft 12 m across, dug to 90 m in 27 stages: plane as in the paper, and round as it really is.

López-Acosta, Auvinet and Pérez, "Effects of groundwater seepage in steady-state conditions in deep
tunnel shafts". The paper's text gives neither the conductivities nor the size of its model. Each k
here is its exit velocity over its exit gradient (tables 1 and 2), unit weights follow from its
table 4 (that of m7 is assumed), and 200 m by 150 m was chosen to fit table 2.

    python cases/tunnel_shaft.py [FOLDER]

docs/tutorial-shaft.md says where the two models differ, and why.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import seepflow

RADIUS = 6.0
STRATA = {  # bottom [m], k [m/s], unit weight [kN/m³]
    "m1": (-11, 8e-6, 16),
    "m2_a": (-13, 2.2e-5, 17),
    "m2_b": (-17, 2.2e-5, 19.3),
    "m2_c": (-25, 2.2e-5, 27.3),
    "m3": (-30, 1.2e-4, 17.5),
    "m4": (-35, 1.12e-5, 17),
    "m5_a": (-40, 5.8e-6, 17),
    "m5_b": (-45, 5.8e-6, 25),
    "m6": (-51, 9.13e-7, 17.5),
    "m7": (-150, 2.83e-6, 18),
}
# Depth [m]: exit velocity [m/s], exit gradient, flow [l/s] (tables 1 to 3), and the total stress
# and pore pressure at 51 m [kPa] (table 4, which ends where the floor reaches that depth).
PAPER = {
    5: (2.09e-6, 0.26, 0.237, 913.1, 1.2),
    9: (4.38e-6, 0.55, 0.495, 849.1, 2.7),
    11: (6.43e-6, 0.29, 0.728, 817.1, 3.7),
    16: (8.63e-6, 0.39, 0.976, 725.2, 5.8),
    21: (1.18e-5, 0.54, 1.33, 596.7, 8.5),
    23: (1.38e-5, 0.63, 1.56, 542.1, 9.9),
    24: (1.54e-5, 0.70, 1.74, 514.8, 10.6),
    25: (1.40e-5, 0.12, 1.59, 487.5, 11.5),
    27.5: (9.95e-6, 0.08, 1.12, 443.8, 13.0),
    30: (4.13e-6, 0.37, 0.467, 400.0, 12.1),
    32.5: (7.64e-6, 0.68, 0.864, 357.5, 14.2),
    35: (6.96e-6, 1.20, 0.787, 315.0, 17.0),
    40: (6.72e-6, 1.16, 0.760, 230.0, 32.5),
    43: (5.12e-6, 0.88, 0.579, 155.0, 41.9),
    44: (3.94e-6, 0.68, 0.446, 130.0, 37.9),
    45: (3.64e-6, 3.99, 0.412, 105.0, 41.3),
    49: (6.23e-6, 6.82, 0.704, 35.0, 116.4),
    50: (7.38e-6, 8.09, 0.835, 17.5, 146.7),
    51: (8.27e-6, 2.92, 0.935, np.nan, np.nan),
    55: (7.58e-6, 2.68, 0.857, np.nan, np.nan),
    60: (8.01e-6, 2.83, 0.906, np.nan, np.nan),
    65: (8.71e-6, 3.08, 0.985, np.nan, np.nan),
    70: (8.99e-6, 3.17, 1.02, np.nan, np.nan),
    75: (9.83e-6, 3.47, 1.11, np.nan, np.nan),
    80: (1.01e-5, 3.58, 1.15, np.nan, np.nan),
    85: (1.07e-5, 3.77, 1.21, np.nan, np.nan),
    90: (1.05e-5, 3.72, 1.19, np.nan, np.nan),
}
COLUMNS = (  # heading, format
    ("Exit gradient at the centre", ".2f"),
    ("Exit velocity at the centre [m/s]", ".2e"),
    ("Inflow [l/s]", ".3g"),
    ("Factor against uplift", ".2f"),
)
DIFFERENCES = """
Why they differ:
- A plane model is a long trench, fed from two sides. A round shaft is fed from all around, so its
  gradients and velocities are several times as high.
- The paper's inflow is the velocity at the centre times the floor's area, and so is the plane
  model's here. The round model's is the whole flow, which is fastest beside the lining.
- The paper checks uplift of m6 alone; here every layer on a more permeable one is checked.
- The pore pressures of the paper's table 4 are too low for its own gradients. Its equation 6 gives
  170 kPa at the 49 m stage, so F = 0.21, where the table has 116 kPa."""
STYLES = {
    "paper": {"color": "black", "marker": "o", "mfc": "none", "ls": "", "ms": 5},
    "plane": {"color": "#0072B2", "marker": ".", "lw": 1.2},
    "axisymmetric": {"color": "#D55E00", "marker": "s", "ms": 3, "lw": 1.2, "ls": "--"},
}


def shaft(analysis, depths):
    return seepflow.Case(
        title=f"Deep tunnel shaft, {analysis}",
        analysis=analysis,
        ground=[(0, 0), (200, 0)],
        materials={
            name: seepflow.Material(k=k, unit_weight=weight)
            for name, (_, k, weight) in STRATA.items()
        },
        layers=[seepflow.Layer(material=name, bottom=row[0]) for name, row in STRATA.items()],
        boundaries={"far": seepflow.FixedHead(head=0, along=[(200, -150), (200, 0)])},
        shaft=seepflow.Shaft(radius=RADIUS, depths=depths),
    )


def published(depth):
    velocity, gradient, flow, stress, pressure = PAPER[depth]
    return gradient, velocity, flow, stress / pressure


def computed(stage):
    """Return the quantities of COLUMNS.

    A plane model has no total inflow. The paper's is the velocity at the centre of the floor times
    the area of a round floor, so the plane model's is formed here in the same way.
    """
    centre = stage.seepage.probes["floor"]
    if stage.state.case.analysis == "plane":
        inflow = centre.velocity[1] * np.pi * RADIUS**2
    else:
        inflow = -stage.seepage.flows["floor"]
    uplift = stage.checks["uplift"].factor_of_safety
    return -centre.gradient[1], centre.velocity[1], 1000 * inflow, uplift or np.nan


def print_table(depths, values):
    print(" " * 9 + "".join(f"{heading:>36}" for heading, _ in COLUMNS))
    print("Depth [m]" + f"{'paper':>16}{'plane':>10}{'round':>10}" * len(COLUMNS))
    for row, depth in enumerate(depths):
        line = f"{depth:>9g}"
        for column, (_, form) in enumerate(COLUMNS):
            cells = [model[row, column] for model in values.values()]
            line += " " * 6 + "".join(
                f"{'-' if np.isnan(v) else format(v, form):>10}" for v in cells
            )
        print(line)


def print_failures(results):
    print("\nThe paper: uplift first fails at stage 17, 49 m deep.")
    for analysis, result in results.items():
        for check in ("uplift", "exit_gradient"):
            failing = [stage for stage in result.stages if stage.checks[check].passed is False]
            if not failing:
                print(f"{analysis}: {check} holds in every stage.")
                continue
            stage, found = failing[0], failing[0].checks[check]
            plug = found.required_thickness
            print(
                f"{analysis}: {check} first fails at stage {stage.state.index}, {stage.depth:g} m "
                f"deep, with F = {found.factor_of_safety:.2f}"
                + (f"; it needs a plug of {plug:.1f} m." if plug else ".")
            )
            print(f"    Depths that fail [m]: {', '.join(f'{each.depth:g}' for each in failing)}")
        for warning in result.warnings:
            print(f"{analysis}: warning: {warning}")


def draw(depths, values, path):
    figure = Figure(figsize=(11, 5), layout="constrained")
    axes = figure.subplots(1, len(COLUMNS), sharey=True)
    for column, (ax, (heading, _)) in enumerate(zip(axes, COLUMNS, strict=True)):
        for name, model in values.items():
            ax.plot(model[:, column], depths, label=name, **STYLES[name])
        for stratum, (top, bottom) in {"m3": (25, 30), "m6": (45, 51)}.items():
            ax.axhspan(top, bottom, color="0.92", zorder=0)
            ax.text(0.01, top + 0.5, stratum, transform=ax.get_yaxis_transform(), va="top", size=8)
        ax.set(xlabel=heading, xscale="log")
        ax.grid(lw=0.3)
    axes[-1].axvline(1, color="black", lw=0.8)
    axes[0].set(ylabel="Depth of the floor [m]", ylim=(max(depths) + 3, 0))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main(folder="tunnel_shaft-results", depths=tuple(PAPER)):
    results = {kind: seepflow.run(shaft(kind, depths)) for kind in ("plane", "axisymmetric")}
    values = {"paper": np.array([published(depth) for depth in depths])}
    for analysis, result in results.items():
        values[analysis] = np.array([computed(stage) for stage in result.stages[1:]])
    print_table(depths, values)
    print_failures(results)
    print(DIFFERENCES)
    draw(depths, values, Path(folder, "tunnel-shaft.png"))
    print(f"\nThe figure is {Path(folder, 'tunnel-shaft.png')}.")
    return values


if __name__ == "__main__":
    main(*sys.argv[1:2])
