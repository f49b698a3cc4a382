"""Compare `flow_error` with the true error, on 200 random problems that have exact answers.

Half are rectangular dams (Charny's proof of Dupuit's flow), and half are sheet piles in a layer
(conformal mapping). Each is solved at three tolerances and on a uniform mesh.

    python benchmarks/error_campaign.py
"""

import numpy as np
from scipy.special import ellipk

import seepflow

MESHES = [{"tolerance": 0.02}, {}, {"tolerance": 0.001}, {"size": 0.6}]
NEGLIGIBLE = 5e-4  # a true error under this needs no estimate


def dam(rng):
    width, upstream, k = 10 ** rng.uniform(0.5, 2), rng.uniform(4, 11.9), rng.choice([1, 1, 10])
    downstream = upstream * max(rng.uniform(-0.4, 0.95), 0)
    case = seepflow.Case(
        materials={"fill": seepflow.Material(k=[k, 1])},
        ground=[(0, 12), (width, 12)],
        layers=[seepflow.Layer(material="fill", bottom=0)],
        boundaries={
            "in": seepflow.WaterLevel(level=upstream, along=[(0, 0), (0, 12)]),
            "out": seepflow.WaterLevel(level=downstream, along=[(width, 0), (width, 12)]),
        },
    )
    return case, k * (upstream**2 - downstream**2) / (2 * width)


def sheet_pile(rng):
    depth, k = rng.uniform(0.5, 9.9), rng.choice([1, 4, 25])
    reach = 60 * np.sqrt(k)
    case = seepflow.Case(
        materials={"sand": seepflow.Material(k=[k, 1])},
        ground=[(-reach, 0), (reach, 0)],
        layers=[seepflow.Layer(material="sand", bottom=-10)],
        boundaries={
            "in": seepflow.FixedHead(head=1, along=[(-reach, 0), (0, 0)]),
            "out": seepflow.FixedHead(head=0, along=[(0, 0), (reach, 0)]),
        },
        walls={"pile": seepflow.Wall(along=[(0, 0), (0, -depth)])},
    )
    m = np.sin(np.pi * depth / 20) ** 2
    return case, np.sqrt(k) * ellipk(1 - m) / (2 * ellipk(m))


if __name__ == "__main__":
    print(
        "| Mesh | Worst true error | True over estimate: median | Worst | Over 2 | Median nodes |"
    )
    print("|---|---|---|---|---|---|")
    for mesh in MESHES:
        rows = []
        for seed in range(200):
            case, exact = (dam, sheet_pile)[seed % 2](np.random.default_rng(seed))
            seepage = seepflow.run(case.with_values({"mesh": mesh})).stages[0].seepage
            rows.append((abs(seepage.flows["in"] / exact - 1), seepage.flow_error, seepage.nodes))
        true, estimated, nodes = np.array(rows).T
        ratio = true / estimated
        counted = ratio[true > NEGLIGIBLE]
        name = ", ".join(f"`{key} = {value}`" for key, value in mesh.items()) or "default"
        print(
            f"| {name} | {100 * true.max():.2g}% | {np.median(ratio):.2f} "
            f"| {counted.max(initial=0):.2f} | {(counted > 2).sum()} | {np.median(nodes):,.0f} |",
            flush=True,
        )
