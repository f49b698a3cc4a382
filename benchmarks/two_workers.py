"""Time whole studies from the command line, on one worker and on two.

    python benchmarks/two_workers.py [LINE ...] [--scale SHARE]

The times include starting Python and the workers. The exit status is 1 if results differ.
"""

import json
import subprocess
import sys

from measuring import ROOT, figures, in_process, print_row, print_table, timed, verdict

SLOPE, LEVEE = (ROOT / "cases/studies" / name for name in ("cut-slope.toml", "levee-fields.toml"))
CIRCLE = {"center": [19, 21], "radius": 21.5}


def reliability(case, samples, *options):
    """Return a study's results and its seconds."""
    command = [sys.executable, "-m", "seepflow", "reliability", case, "--json", "--seed", "1"]
    command += ["--samples", str(max(2, round(samples))), *options]
    done, seconds = timed(subprocess.run, command, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)["results"], seconds


def compare(title, case, samples, *, ratio=None, seconds=None):
    reliability(case, 2, "--jobs", "1")  # fills numba's cache
    (first, one), (second, two) = (reliability(case, samples, "--jobs", n) for n in "12")
    targets = [f"{ratio} times: {verdict(one >= ratio * two)}"] if ratio else []
    targets += [f"{figures(seconds)} s: {verdict(two <= seconds)}"] if seconds else []
    times = (f"{figures(taken)} s" for taken in (one, two))
    same = "yes" if first == second else "**no**"
    print_row(
        f"{samples:,.0f} samples of {title}", *times, f"{one / two:.2f}", "; ".join(targets), same
    )
    return first == second


def thousand(scale):
    return compare("strength, a Spencer search each", SLOPE, 1000 * scale, seconds=300 * scale)


def searches(scale):
    title = "strength, a Spencer search each"
    return compare(title, SLOPE, 10_000 * scale, ratio=1.7, seconds=180 * scale)


def fields(scale):
    return compare("random fields, seepage and a search each", LEVEE, 500 * scale, ratio=1.7)


def given(scale):
    circle = (
        "--set",
        "stability.circle={{ center = {center}, radius = {radius} }}".format(**CIRCLE),
    )
    reliability(SLOPE, 2, *circle)
    seconds = reliability(SLOPE, 10_000 * scale, *circle)[1]
    title = f"{10_000 * scale:,.0f} samples of strength on a given circle"
    print_row(title, f"{figures(seconds)} s", "", "", f"5 s: {verdict(seconds <= 5)}", "")


def memory(scale):
    samples = max(2, round(100_000 * scale))
    settings = {"file": str(SLOPE), "samples": samples, "changes": {"stability.circle": CIRCLE}}
    peak = in_process("workloads_of_seepflow.py", "study", **settings)["megabytes"]
    title = f"Peak memory of {samples:,} samples on a given circle, files written"
    print_row(title, f"{peak:.0f} MB", "", "", f"1 GB: {verdict(peak <= 1000)}", "")


LINES = {line.__name__: line for line in (thousand, searches, fields, given, memory)}


if __name__ == "__main__":
    headings = "Study", "1 worker", "2 workers", "Ratio", "Target", "Same results"
    sys.exit(print_table(__doc__, LINES, *headings))
