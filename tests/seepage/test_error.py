"""The estimate of error is honest, and the tolerance is met, on problems with exact answers."""

import numpy as np
import pytest
from scipy.special import ellipk

import seepflow


def sheet_pile(depth, k=1.0):
    """Return a wall in a layer 10 thick, and its exact flow per unit head (conformal mapping)."""
    case = seepflow.Case(
        materials={"sand": seepflow.Material(k=k)},
        ground=[(-200, 0), (200, 0)],
        layers=[seepflow.Layer(material="sand", bottom=-10)],
        boundaries={
            "left": seepflow.FixedHead(head=1, along=[(-200, 0), (0, 0)]),
            "right": seepflow.FixedHead(head=0, along=[(0, 0), (200, 0)]),
        },
        walls={"pile": seepflow.Wall(along=[(0, 0), (0, -depth)])},
    )
    m = np.sin(np.pi * depth / 20) ** 2
    return case, np.sqrt(np.prod(np.broadcast_to(k, 2))) * ellipk(1 - m) / (2 * ellipk(m))


@pytest.fixture(params=["pile", "deep pile", "anisotropic pile", "dam", "dry toe", "long dam"])
def exact(request, dam):
    return {
        "pile": lambda: sheet_pile(3),
        "deep pile": lambda: sheet_pile(9.8),
        "anisotropic pile": lambda: sheet_pile(5, [9.0, 1.0]),
        "dam": lambda: (dam(), 96 / 20),
        "dry toe": lambda: (dam(5, 11, 0), 121 / 10),
        "long dam": lambda: (dam(60, 7, 3), 40 / 120),
    }[request.param]()


@pytest.mark.parametrize("tolerance", [0.02, 0.005, 0.001])
def test_the_tolerance_is_met_and_the_estimate_is_honest(exact, solve, tolerance):
    case, flow = exact
    seepage = solve(case, **{"mesh.tolerance": tolerance})
    error = abs(seepage.flows["left"] / flow - 1)
    assert error <= tolerance
    assert seepage.flow_error <= tolerance
    assert error <= max(2 * seepage.flow_error, 5e-4)
    assert seepage.balance_error < 1e-9


@pytest.mark.parametrize("size", [1.0, 0.4])
def test_the_estimate_is_honest_on_a_uniform_mesh(exact, solve, size):
    case, flow = exact
    seepage = solve(case, **{"mesh.size": size})
    assert abs(seepage.flows["left"] / flow - 1) <= max(2 * seepage.flow_error, 5e-4)


def test_uniform_flow_has_no_error(block, solve):
    heads = [{"type": "head", "head": head} for head in (30, 20)]
    seepage = solve(block(20, 5, left=heads[0], right=heads[1]))
    assert seepage.inflow == pytest.approx(2.5, rel=1e-10)
    assert seepage.flow_error < 1e-8


def test_smooth_heads_converge_at_second_order(block, solve):
    x = np.linspace(0, 10, 41)
    case = block(10, 5).with_values(
        {
            "boundaries.top": {
                "type": "varying-head",
                "along": [[at, 5] for at in x],
                "heads": list(20 + x**2 / 100),
            }
        }
    )
    spots = np.random.default_rng(1).uniform([1, 0], [9, 4], (200, 2))
    heads = [solve(case, **{"mesh.size": size}).head(spots) for size in (0.4, 0.2, 0.1)]
    coarse, fine = (np.std(head - heads[-1]) for head in heads[:2])
    assert coarse / fine > 3  # 5 at second order, and 3 at first


def test_the_node_limit_is_warned_of():
    case = sheet_pile(5)[0].with_values({"mesh.tolerance": 1e-4, "mesh.max_nodes": 5000})
    result = seepflow.run(case)
    assert result.stages[0].seepage.nodes <= 5000
    assert any("not met" in text and "mesh.max_nodes" in text for text in result.warnings)


def test_heads_in_a_tight_layer_meet_the_tolerance_though_it_carries_no_flow(solve):
    """Under a sand in uniform flow, head in the clay is a cosine series."""
    case = seepflow.Case(
        materials={"sand": seepflow.Material(k=1), "clay": seepflow.Material(k=1e-8)},
        ground=[(0, 2), (10, 2)],
        layers=[
            seepflow.Layer(material="sand", bottom=0),
            seepflow.Layer(material="clay", bottom=-5),
        ],
        boundaries={
            "left": seepflow.FixedHead(head=20, along=[(0, 0), (0, 2)]),
            "right": seepflow.FixedHead(head=10, along=[(10, 0), (10, 2)]),
        },
    )
    spots = np.random.default_rng(2).uniform([0, -5], [10, -0.2], (300, 2))
    wave = np.pi * np.arange(1, 200, 2)[:, None] / 10
    depth = np.cosh(wave * (spots[:, 1] + 5)) / np.cosh(wave * 5)
    exact = 15 + (0.4 / wave**2 * np.cos(wave * spots[:, 0]) * depth).sum(axis=0)
    assert np.abs(solve(case).head(spots) - exact).max() < 0.005 * 10


def test_a_wall_that_touches_a_tight_layer_leaks_the_same_on_every_mesh(solve):
    """Head varies as r^λ at the tip, with λ near 0.006: no mesh resolves it."""
    case = sheet_pile(5)[0].with_values(
        {
            "materials.clay": {"k": 1e-4},
            "layers": [{"material": "sand", "bottom": -5}, {"material": "clay", "bottom": -10}],
        }
    )
    flows = [solve(case, **{"mesh.tolerance": each}).inflow for each in (0.02, 0.002)]
    assert flows[0] == pytest.approx(flows[1], rel=0.02)
    assert flows[1] == pytest.approx(0.5 * np.sqrt(1e-4), rel=0.05)  # ½ √(k k′) H, as k′ → 0
