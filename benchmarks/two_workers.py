"""Time whole studies from the command line, on one worker and on two.

    python benchmarks/two_workers.py [--scale SHARE]

The times include starting Python and the workers. The exit status is 1 if results differ.
"""

import argparse
import json
import subprocess
import sys

from measuring import ROOT, figures, hardware, print_heading, print_row, timed, verdict

SLOPE, LEVEE = (ROOT / "cases/studies" / name for name in ("cut-slope.toml", "levee-fields.toml"))
GIVEN = "stability.circle={ center = [19, 21], radius = 21.5 }"


def reliability(case, samples, *options):
    """Return a study's results and its seconds."""
    command = [sys.executable, "-m", "seepflow", "reliability", case, "--json", "--seed", "1"]
    command += ["--samples", str(samples), *options]
    done, seconds = timed(subprocess.run, command, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)["results"], seconds


def compare(title, case, samples, target=None):
    (first, one), (second, two) = (reliability(case, samples, "--jobs", n) for n in "12")
    targets = f"1.7 times: {verdict(one >= 1.7 * two)}"
    if target:
        targets += f"; {figures(target)} s: {verdict(two <= target)}"
    times = (f"{figures(seconds)} s" for seconds in (one, two))
    same = "yes" if first == second else "**no**"
    print_row(f"{samples:,} samples of {title}", *times, f"{one / two:.2f}", targets, same)
    return first == second


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scale", type=float, default=1, help="share of the samples, for a trial")
    scale = parser.parse_args().scale
    many, few = (max(2, round(count * scale)) for count in (10_000, 200))
    for warming in ((LEVEE, 2), (SLOPE, 2), (SLOPE, 2, "--set", GIVEN)):
        reliability(*warming)
    print(f"{hardware()}\n")
    print_heading("Study", "1 worker", "2 workers", "Ratio", "Target", "Same results")
    same = compare("strength, a Spencer search each", SLOPE, many, 180 * scale)
    same &= compare("random fields, seepage and a search each", LEVEE, few)
    seconds = reliability(SLOPE, many, "--set", GIVEN)[1]
    title = f"{many:,} samples of strength on a given circle"
    print_row(title, f"{figures(seconds)} s", "", "", f"5 s: {verdict(seconds <= 5)}", "")
    return 0 if same else 1


if __name__ == "__main__":
    sys.exit(main())
