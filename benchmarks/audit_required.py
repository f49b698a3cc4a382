"""Give an audited design its `required` factors, so that many designs lie close to them."""

import copy
import math
import random
from collections.abc import Iterator

from audit_answers import Answer, Kind
from audit_designs import Design, Tables
from audit_judge import Judge

#: The range within which each `required` is chosen.
REQUIRED: dict[Kind, tuple[float, float]] = {
    "uplift": (1.05, 1.4),
    "exit-gradient": (1.2, 3.5),
    "heave": (1.2, 2.0),
    "slope": (1.05, 1.8),
}


def _demands(tables: Tables, judge: Judge) -> Iterator[tuple[Kind, list[Answer], list[Tables]]]:
    """Yield each factor to require, the answers that bear on it, and the tables that hold it."""
    for kind in ("uplift", "exit-gradient", "heave"):
        checks = tables.get("checks", {}).items()
        holders = [c for name, c in checks if c.get("type", name.replace("_", "-")) == kind]
        if holders:
            yield kind, [a for each in judge.answers for a in each if a.kind == kind], holders
    for scene, answers in zip(judge.scenes, judge.answers, strict=True):
        if scene.stability and scene.entry is not None:
            changes = tables["stages"][scene.entry]["set"]
            holder = changes.get("stability", changes if scene.entry else tables.get("stability"))
            yield "slope", [a for a in answers if a.kind == "slope"], [holder]


def with_required(design: Design, judge: Judge) -> Tables:
    """Choose each `required`, so that one factor lies as the design aims and the rest are clear."""
    tables, draw = copy.deepcopy(design.tables), random.Random(f"required {design.seed}")
    demands = list(_demands(tables, judge))
    # A design that is only just short is the likeliest to be passed.
    share = draw.uniform(0.935, 0.965) if design.aim == "short" else draw.uniform(0.99, 1.15)
    clear, tight, strain = [], [], []
    for kind, answers, _ in demands:
        least, most = REQUIRED[kind]
        low = min((answer.low for answer in answers), default=math.inf)
        high = min((answer.high for answer in answers), default=math.inf)
        wanted = max((high if math.isfinite(high) else low) / share, 1e-9)
        clear.append(min(max(low / draw.uniform(1.21, 1.4), least), most))
        tight.append(min(max(wanted, least), most))
        strain.append(abs(math.log(wanted / tight[-1])) + 0.01 * draw.random())
    if design.aim != "margin":
        chosen = strain.index(min(strain))
        clear[chosen] = tight[chosen]
    changes = [stage["set"] for stage in tables["stages"]]
    for (_, _, holders), value in zip(demands, clear, strict=True):
        for holder in holders:
            key = "stability.required" if any(holder is each for each in changes) else "required"
            holder[key] = round(float(value), 2)
    return tables
