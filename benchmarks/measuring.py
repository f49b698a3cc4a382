"""What the benchmarks share: a fresh process on so many cores, a stopwatch, Markdown tables.

It uses only the standard library, because the peers' environment imports it too.
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def timed(function, *arguments, **keywords):
    """Return a call's result and its wall-clock seconds."""
    start = time.perf_counter()
    result = function(*arguments, **keywords)
    return result, time.perf_counter() - start


def median_of(measure, budget=3.0, most=9):
    """Repeat a measurement that returns a dict with "seconds", and return the middle one."""
    runs = [measure()]
    while len(runs) < most and sum(run["seconds"] for run in runs) < budget:
        runs.append(measure())
    middle = statistics.median_high(run["seconds"] for run in runs)
    return next(run for run in runs if run["seconds"] == middle)


def environment(cores):
    return os.environ | dict.fromkeys(_THREADS, str(cores)) | {"MPLBACKEND": "Agg"}


def in_process(script, name, *, cores=1, python=sys.executable, **settings):
    """Call `name(**settings)` of a script that ends in `serve`, in a process of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        request, answer = Path(scratch, "request.json"), Path(scratch, "answer.json")
        asked = {"name": name, "cores": cores, "settings": settings}
        request.write_text(json.dumps(asked), encoding="utf-8")
        done = subprocess.run(
            [str(python), str(HERE / script), str(request), str(answer)],
            cwd=scratch,
            env=environment(cores),
            capture_output=True,
            check=False,
        )
        if done.returncode:
            tail = done.stderr.decode(errors="replace")[-2000:]
            raise SystemExit(f"{script} failed on {name}:\n{tail}")
        return json.loads(answer.read_text(encoding="utf-8"))


def serve(functions):
    """Answer one `in_process` request."""
    request = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-request["cores"] :])
    answer = functions[request["name"]](**request["settings"])
    answer.setdefault("megabytes", peak_megabytes())
    Path(sys.argv[2]).write_text(json.dumps(answer), encoding="utf-8")


def peak_megabytes():
    """Return this process's peak memory, or NaN on Windows, which has no `resource` module."""
    try:
        import resource
    except ImportError:
        return float("nan")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def hardware():
    name, listing = platform.processor(), Path("/proc/cpuinfo")
    if listing.exists():
        lines = listing.read_text(encoding="utf-8").splitlines()
        name = next((x.partition(":")[2].strip() for x in lines if "model name" in x), name)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{name}, {cores} cores, {platform.system()}, Python {platform.python_version()}"


def figures(value):
    """Return three significant figures, without an exponent."""
    return f"{float(f'{value:.3g}'):,.12g}"


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(met):
    return "met" if met else "**missed**"


def print_table(usage, lines, *headings):
    """Print the lines named on the command line, or all. Return 1 if any returns False, else 0."""
    parser = argparse.ArgumentParser(
        description=usage, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("lines", nargs="*", help=f"of {', '.join(lines)}; default: all")
    parser.add_argument("--scale", type=float, default=1, help="share of the sizes, for a trial")
    options = parser.parse_args()
    if unknown := [name for name in options.lines if name not in lines]:
        parser.error(f"{unknown[0]} is none of {', '.join(lines)}")
    print(f"{hardware()}\n")
    print_row(*headings)
    print("|" + "---|" * len(headings), flush=True)
    agreements = [lines[name](options.scale) for name in options.lines or lines]
    return int(False in agreements)
