"""Solve 500 random dams, levees and excavations on default settings, and report how it went.

Every fifth is also shifted to survey coordinates, mirrored, and given a millionth of its k.

    python benchmarks/convergence_campaign.py [--cases 500] [--first 0] [--jobs 2]
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from random_sections import difference, random_case, variants

import seepflow


def trial(seed):
    case, started = random_case(seed), time.process_time()
    try:
        result = seepflow.run(case)
        seconds, stages = time.process_time() - started, [s.seepage for s in result.stages]
        changes = {
            name: difference(stages[-1], seepflow.run(other).stages[-1].seepage, *undo)
            for name, (other, *undo) in (variants(case) if seed % 5 == 0 else {}).items()
        }
    except seepflow.SolverError as error:
        return {"seed": seed, "failure": str(error)}
    return {
        "seed": seed,
        "seconds": seconds,
        "iterations": max(stage.iterations for stage in stages),
        "balance": max(stage.balance_error for stage in stages),
        "nodes": max(stage.nodes for stage in stages),
        "missed": any(text.startswith("mesh.tolerance") for text in result.warnings),
        "changes": changes,
    }


def report(trials):
    """Print the campaign's figures, and return whether it passed."""
    solved = [one for one in trials if "failure" not in one]
    print(f"Converged: {len(solved)} of {len(trials)}")
    for one in trials:
        if "failure" in one:
            print(f"  seed {one['seed']}: {one['failure']}")
    for key in ("iterations", "balance", "nodes", "seconds"):
        values = [one[key] for one in solved]
        median, high = np.percentile(values, [50, 95])
        seed = solved[int(np.argmax(values))]["seed"]
        print(f"{key}: median {median:.3g}, 95% {high:.3g}, worst {max(values):.3g} (seed {seed})")
    print("Warned that the tolerance was not met:", [o["seed"] for o in solved if o["missed"]])
    for name in ("shifted", "mirrored", "tighter"):
        changes = {o["seed"]: o["changes"][name] for o in solved if name in o["changes"]}
        over = {seed: f"{100 * change:.2f}%" for seed, change in changes.items() if change > 0.005}
        worst = 100 * max(changes.values(), default=0.0)
        print(f"{name}: {len(changes)} cases, worst change {worst:.2f}%, over 0.5%: {over}")
    return len(solved) == len(trials) and max(one["balance"] for one in solved) <= 1e-6


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=None)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        trials = list(pool.map(trial, range(options.first, options.first + options.cases)))
    sys.exit(not report(trials))
