"""Run seepflow, xslope and pyslope on the same problems, and print the ratios in Markdown.

    python benchmarks/peers.py [WORKLOAD ...] [--scale SHARE]

The peers are installed into .venv-peers on the first run. Each measurement has a process to
itself. Ratios are for one core. The exit status is 1 if any two answers disagree.
"""

import os
import subprocess
import sys
import venv
from functools import cache, partial

import problems
from measuring import ROOT, figures, in_process, print_row, print_table, verdict

PEERS = ("xslope==1.1.1", "pyslope==1.4.0", "gmsh")
SLICING = 1e-3  # two programs cut one surface into slices differently, which moves F by this much
ACCURACY = 0.003
HEADS = 0.05  # m


@cache
def peers_python():
    home = ROOT / ".venv-peers"
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(home, with_pip=True)
    listing = subprocess.run([python, "-m", "pip", "freeze"], capture_output=True, check=True)
    if not all(peer in listing.stdout.decode().lower() for peer in PEERS):
        print(f"Installing {', '.join(PEERS)} into {home}", file=sys.stderr)
        subprocess.run([python, "-m", "pip", "install", *PEERS], stdout=sys.stderr, check=True)
    return python


def three_runs(name, **settings):
    """Return the peer's run, and seepflow's on one core and on two, with no fewer nodes."""
    peer = in_process("workloads_of_peers.py", name, python=peers_python(), **settings)
    if "nodes" in settings:
        settings["nodes"] = peer["nodes"]
    ours = partial(in_process, "workloads_of_seepflow.py", name, **settings)
    return peer, ours(cores=1), ours(cores=2)


def report(title, runs, answers, agree, target, key="seconds"):
    """Print a row of times, and return whether the answers agree."""
    peer, one, two = (run[key] for run in runs)
    print_row(
        title,
        f"xslope {figures(peer)} s",
        *(f"{figures(seconds)} s" for seconds in (one, two)),
        f"{figures(peer / one)} ({figures(peer / two)})",
        f"{target}: {verdict(agree and peer / one >= target)}",
        answers if agree else f"**disagree**: {answers}",
    )
    return agree


def factors(peer, one, two):
    """seepflow's factor must be the same or lower, and the same on two cores as on one."""
    agree = 0.95 * peer["factor"] <= one["factor"] <= (1 + SLICING) * peer["factor"]
    return f"F {peer['factor']:.4f}, {one['factor']:.4f}", agree and one["factor"] == two["factor"]


def flows(peer, one, two):
    text = f"flow {peer['flow']:.5g}, {one['flow']:.5g}; nodes {peer['nodes']:,}, {one['nodes']:,}"
    return text, all(abs(run["flow"] / peer["flow"] - 1) <= 0.01 for run in (one, two))


def spencer_search(scale):
    runs = three_runs("circle_search")
    return report("W1: Spencer circle search, ACADS 1(a)", runs, *factors(*runs), 400)


def bishop_rate(scale):
    runs = three_runs("bishop_rate")
    peer, one, two = (run["solved"] / run["seconds"] for run in runs)
    answers, agree = factors(*runs)
    print_row(
        "W1: Bishop circles solved a second, slicing included",
        f"pyslope {figures(peer)}",
        *map(figures, (one, two)),
        f"{figures(one / peer)} ({figures(two / peer)})",
        f"100: {verdict(agree and one >= 100 * peer)}",
        answers if agree else f"**disagree**: {answers}",
    )
    return agree


def weak_layer(scale):
    runs = three_runs("noncircular_search")
    return report("W2: non-circular Spencer search, weak layer", runs, *factors(*runs), 15)


def fine_dam(scale):
    runs = three_runs("seepage", problem="rectangular_dam", nodes=round(50_000 * scale))
    report("W3: free-surface dam, solve", runs, *flows(*runs), 25, key="solving")
    return report("W3: free-surface dam, mesh and solve", runs, *flows(*runs), 40)


def accurate_dam(scale):
    runs = three_runs("dam_to_accuracy", error=ACCURACY)
    agree = all(abs(run["flow"] / problems.DAM_FLOW - 1) <= ACCURACY for run in runs)
    title = f"W3: a flow within {ACCURACY:.1%} of the exact {problems.DAM_FLOW}"
    report(title, runs, flows(*runs)[0], agree, 5)
    runs = [run["quickest"] for run in runs]
    title = "W3: the same, each on its quickest mesh, chosen in hindsight"
    return report(title, runs, flows(*runs)[0], agree, 5)


def zoned_dam(scale):
    runs = three_runs("seepage", problem="zoned_dam", nodes=round(5000 * scale))
    answers, agree = flows(*runs)
    if not runs[0]["converged"]:  # there is then no answer to agree with
        answers, agree = f"xslope did not converge; {answers}", True
    return report("W4: zoned dam, van Genuchten soils", runs, answers, agree, 20)


def confined(scale):
    runs = three_runs("seepage", problem="confined_layer", nodes=round(200_000 * scale))
    agree = report("W5: confined flow, mesh and solve", runs, *flows(*runs), 15)
    peer, one, two = (run["megabytes"] for run in runs)
    memory = f"xslope {peer:.0f} MB", f"{one:.0f} MB", f"{two:.0f} MB", figures(peer / one)
    print_row("W5: peak memory", *memory, f"500 MB: {verdict(one <= 500)}", "")
    return agree


def proven_bounds(scale: float) -> bool:
    peer, one, _ = runs = three_runs("bounds")
    answers = f"F {peer['factor']:.4f}, from {one['factor']:.4f} to {one['upper']:.4f}"
    agree = 0.98 * one["factor"] <= peer["factor"] <= 1.03 * one["upper"]
    return report("W6: a 1% bracket, beside strength reduction", runs, answers, agree, 50)


def drawdown(scale: float) -> bool:
    peer, agreements = in_process("workloads_of_peers.py", "drawdown", python=peers_python()), []
    for tolerance, target in ((0.02, 10), (0.005, 2)):
        ours = partial(in_process, "workloads_of_seepflow.py", "drawdown", tolerance=tolerance)
        _, one, _ = runs = peer, ours(cores=1), ours(cores=2)
        apart = max(abs(a - b) for a, b in zip(peer["heads"], one["heads"], strict=True))
        answers = f"heads {apart:.3f} m apart; our flows within {one['error']:.2%}"
        title = f"W7: a drawdown, at `tolerance = {tolerance}`"
        agreements.append(report(title, runs, answers, apart <= HEADS, target))
    return all(agreements)


WORKLOADS = {
    "W1": spencer_search,
    "W1-rate": bishop_rate,
    "W2": weak_layer,
    "W3": fine_dam,
    "W3-accuracy": accurate_dam,
    "W4": zoned_dam,
    "W5": confined,
    "W6": proven_bounds,
    "W7": drawdown,
}


if __name__ == "__main__":
    peers_python()
    ours = "seepflow, 1 core", "2 cores", "Ratio (2 cores)"
    sys.exit(
        print_table(
            __doc__, WORKLOADS, "Workload", "Peer", *ours, "Target", "Answers: peer, seepflow"
        )
    )
