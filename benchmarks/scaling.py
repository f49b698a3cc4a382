"""The speed targets that have no peer, as a Markdown table.

    python benchmarks/scaling.py [LINE ...] [--scale SHARE]

Times are for one core, with imports and kernels loaded, unless a row says otherwise.
"""

import math
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from functools import partial
from pathlib import Path

import problems
from measuring import ROOT, figures, in_process, median_of, print_row, print_table, timed, verdict

SHAFT = ROOT / "seepflow/examples/tunnel-shaft.toml"
SIMPLE = ROOT / "cases/verification/core/acads-1a-simple.toml"
STUDY = ROOT / "cases/studies/cut-slope.toml"
ours = partial(in_process, "workloads_of_seepflow.py")


def wet_slope(points=4, layers=1, stages=1):
    """A slope with seepage and a Spencer search. The survey's points lie on gentle bumps."""
    xs = sorted({0, 20, 40, 70} | {70 * i / (points - 3) for i in range(points - 3)})
    ground = [[x, min(max(x - 20, 0) / 2, 10) + 0.05 * math.sin(x * math.pi / 2)] for x in xs]
    soil = {"unit_weight": 19, "friction_angle": 28}
    return {
        "ground": ground,
        "materials": {
            f"m{i}": soil | {"k": 1e-6 * (1 + i % 3), "cohesion": 8 + i % 2} for i in range(layers)
        },
        "layers": [
            {"material": f"m{i}", "bottom": 10 - 20 * (i + 1) / layers} for i in range(layers)
        ],
        "boundaries": {
            "behind": {"type": "water", "level": 8, "along": [[70, -10], ground[-1]]},
            "face": {"type": "seepage", "along": ground},
        },
        "stability": {"methods": ["spencer"]},
        "stages": [
            {"name": f"stage {i}", "set": {"boundaries.behind.level": 8 - 4 * i / stages}}
            for i in range(stages)
        ],
    }


def ratio_row(title, small, large, most, key="seconds", unit="s"):
    ratio = large[key] / small[key]
    both = f"{figures(small[key])} {unit}, {figures(large[key])} {unit}: {figures(ratio)} times"
    print_row(title, both, f"{most} times: {verdict(ratio <= most)}")


def time_row(title, seconds, most):
    print_row(title, f"{figures(seconds)} s", f"{most} s: {verdict(seconds <= most)}")


def nodes(scale):
    counts = (round(count * scale) for count in (200_000, 2_000_000))
    small, large = (ours("seepage", problem="confined_layer", nodes=count) for count in counts)
    title = f"{small['nodes']:,} to {large['nodes']:,} nodes"
    most = round(1.3 * large["nodes"] / small["nodes"], 1)  # 13, for exactly ten times the nodes
    ratio_row(f"{title}: time", small, large, most)
    ratio_row(f"{title}: peak memory", small, large, most, "megabytes", "MB")


def tenfold(what, count, scale):
    count = max(4, round(count * scale))
    small, large = (ours("warm", problem=wet_slope(**{what: n})) for n in (count, 10 * count))
    ratio_row(f"{count:,} to {10 * count:,} {what}, seepage and search", small, large, 10)


def field(scale):
    runs = ours("field_and_line", problem=wet_slope())
    ratio_row("A search on a piezometric line, and on the field", runs["line"], runs["field"], 1.5)


def cores(scale):
    problem = problems.weak_layer()
    one, two = (ours("warm", problem=problem, cores=count) for count in (1, 2))
    times = f"{figures(one['seconds'])} s, {figures(two['seconds'])} s"
    same = f"the same answer: {verdict(one['factor'] == two['factor'])}"
    print_row("A non-circular search on one core, and on two", times, same)
    used = ours("study", file=str(STUDY), samples=100, cores=2)["cores_used"]
    print_row("Cores used by one worker of a study", f"{used:.2f}", f"1: {verdict(used < 1.05)}")


def command(*arguments, folder=None, **environment):
    """Return the seconds and the standard error of a whole command, on all cores."""
    done, seconds = timed(
        subprocess.run,
        [sys.executable, "-m", "seepflow", *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        check=True,
    )
    return {"seconds": seconds, "said": done.stderr.decode(errors="replace")}


def waited(title, most, *arguments):
    command(*arguments)
    time_row(title, median_of(lambda: command(*arguments))["seconds"], most)


def shaft(scale):
    waited("`seepflow run --json` of the tunnel shaft's 28 stages", 15, "run", SHAFT, "--json")


def drawdown(scale: float) -> None:
    """Lower the zoned dam's reservoir by 12 m in 30 days, with a Spencer search at each time."""
    tables = tomllib.loads(Path(SHAFT.parent, "zoned-dam.toml").read_text(encoding="utf-8"))
    for name, pores in {"foundation": 0.05, "shell": 0.25, "core": 0.03}.items():
        tables["materials"][name] |= {"specific_storage": 1e-4, "specific_yield": pores}
    month = 30 * 86_400
    fall = {"boundaries.reservoir.level": [[0, 18], [month, 6]]}
    tables["stages"][1] = {"duration": month, "set": fall}
    tables["stability"]["methods"] = ["spencer"]
    for tolerance in (0.02, 0.005):
        run = ours("warm", problem=tables | {"mesh": {"tolerance": tolerance}})
        time_row(f"The zoned dam's drawdown, at `tolerance = {tolerance}`", run["seconds"], 5)


def start(scale):
    waited("`seepflow --help`", 0.3, "--help")
    alone = ("--set", "stability.cross_check=false")
    waited("`seepflow run --json` of a simple slope, alone", 1.5, "run", SIMPLE, "--json", *alone)
    waited("The same with the general search", 2, "run", SIMPLE, "--json")


def compilation(scale):
    """Run a new copy of the package in which nothing can be cached, for a user with no cache."""
    case = Path(SHAFT.parent, "zoned-dam.toml")
    with tempfile.TemporaryDirectory() as home:
        package = Path(home, "seepflow")
        shutil.copytree(ROOT / "seepflow", package, ignore=shutil.ignore_patterns("__pycache__"))
        for marker in package.rglob("__init__.py"):
            marker.with_name("__pycache__").touch()  # unlike permissions, this stops root too
        user = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), home)
        first, second = (
            command("run", case, "--json", folder=home, NUMBA_CACHE_DIR="", **user)
            for _ in range(2)
        )
    time_row("Compiling, on the zoned dam's first run", first["seconds"] - second["seconds"], 30)
    once = "Compiling" in first["said"] and "Compiling" not in second["said"]
    title = "It is announced, and happens once where the package's folder cannot be written"
    print_row(title, "yes" if once else "no", verdict(once))


LINES = {
    "nodes": nodes,
    "points": partial(tenfold, "points", 500),
    "layers": partial(tenfold, "layers", 5),
    "stages": partial(tenfold, "stages", 5),
    "field": field,
    "cores": cores,
    "shaft": shaft,
    "drawdown": drawdown,
    "start": start,
    "compile": compilation,
}


if __name__ == "__main__":
    sys.exit(print_table(__doc__, LINES, "Measure", "Result", "Target"))
