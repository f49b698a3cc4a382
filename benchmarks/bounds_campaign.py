"""Do the bounds close, and how do the slices lie against them? On the search campaign's slopes.

    python benchmarks/bounds_campaign.py [--slopes 200] [--keep bounds.json]

With `--keep`, the bounds are stored as they are found, and only the slices are worked out anew.
"""

import argparse
import json
import time
from pathlib import Path
from typing import Any

import numpy as np
from search_campaign import least_factor, random_slope

import seepflow
from seepflow.analysis import analyse
from seepflow.stability.bounds.results import BoundsResult

GAP, SECONDS, ABOVE = 0.01, 30, 0.02


def bounds_of(tables: dict[str, Any]) -> dict[str, Any]:
    stability = tables["stability"] | {"methods": ["limit-analysis"], "max_seconds": SECONDS}
    case, started = seepflow.Case.from_dict(tables | {"stability": stability}), time.process_time()
    found = analyse(case, threads=1, examine=False).stages[0].stability["limit-analysis"]
    assert isinstance(found, BoundsResult)
    known = {"lower": found.lower, "upper": found.upper, "reason": found.reason}
    return known | {"elements": found.elements, "seconds": time.process_time() - started}


def is_close(row: dict[str, Any]) -> bool:
    lower, upper = row["lower"], row["upper"]
    return bool(lower and upper and (upper - lower) / (upper + lower) <= GAP)


def report(rows: list[dict[str, Any]]) -> int:
    """Print the totals, and return the number of crossed bounds."""
    close = [row for row in rows if is_close(row)]
    crossed = sum(row["lower"] > row["upper"] for row in rows if row["lower"] and row["upper"])
    print(
        f"{sum(row['seconds'] <= SECONDS for row in close)} of {len(rows)} within {GAP:.0%} in "
        f"{SECONDS} s; {sum(bool(row['reason']) for row in rows)} declined; {crossed} crossed; "
        f"median {np.median([row['seconds'] for row in rows]):.1f} s, "
        f"{np.median([row['elements'] for row in rows]):.0f} elements"
    )
    for search in ("circular", "noncircular"):
        factor, lower, upper = (np.array([r[k] for r in close]) for k in (search, "lower", "upper"))
        off = factor / np.clip(factor, lower, upper) - 1
        print(
            f"{search}: {(off == 0).sum()} inside, {(off > ABOVE).sum()} more than {ABOVE:.0%} "
            f"above and {(off < -ABOVE).sum()} below, of {len(close)}; from {off.min():+.1%} to "
            f"{off.max():+.1%}, median {np.median(off):+.1%}"
        )
    return int(crossed)


def main() -> int:
    parser = argparse.ArgumentParser(description="Bound random slopes, beside Spencer's method.")
    parser.add_argument("--slopes", type=int, default=200)
    parser.add_argument("--first", type=int, default=200, help="the first seed")
    parser.add_argument("--keep", type=Path, help="a file in which to keep the bounds")
    asked = parser.parse_args()
    kept = json.loads(asked.keep.read_text()) if asked.keep and asked.keep.exists() else {}
    rows = []
    for seed in range(asked.first, asked.first + asked.slopes):
        tables = random_slope(seed)
        if str(seed) not in kept:
            kept[str(seed)] = bounds_of(tables)
        if asked.keep:
            asked.keep.write_text(json.dumps(kept))
        searched = {s: least_factor(tables, search=s)[0] for s in ("circular", "noncircular")}
        rows.append(kept[str(seed)] | searched)
        print(seed, json.dumps(rows[-1]), flush=True)
    return int(report(rows) > 0)


if __name__ == "__main__":
    raise SystemExit(main())
