"""Searches of their own for the low faces from which water seeps.

A slip in such a face is thinner than the default `min_depth`. A smaller `min_depth` for the whole
slope would spend the search on the errors that its lattice has so near the ground.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seepflow.arrays import Floats
from seepflow.stability.infinite_slope import seeping_faces
from seepflow.stability.slices.mass import Task
from seepflow.water.overburden import place

_DEPTH = 0.05  # of the face's height: the minimum depth of its search
_MARGIN = 0.5  # of the face's length, to either side of it
_COHESIVE = 4.0  # times γw × the default `min_depth`: with more cohesion, no thinner slip governs
_MOST_FACES = 3
_EFFORT = 0.3


def toe_tasks(task: Task, min_depth: float) -> Iterator[Task]:
    """Yield a task for each seeping face that a search with this default `min_depth` can miss."""
    slope, options = task.slope, task.options
    if options.min_depth is not None or options.tangent is not None:
        return
    if "seeping" not in slope.kept:
        slope.kept["seeping"] = seeping_faces(slope.waters[0], slope.height)
    faces = [ends for ends in slope.kept["seeping"] if _is_missed(task, ends, min_depth)]
    for ends in sorted(faces, key=lambda ends: -np.ptp(ends[:, 1]))[:_MOST_FACES]:
        low, high = ends[:, 0] + _MARGIN * np.ptp(ends[:, 0]) * np.array([-1, 1])
        ranges = {
            key: (max(low, given[0]), min(high, given[1]))
            for key in ("entry", "exit")
            for given in [getattr(options, key) or (low, high)]
        }
        if all(left < right for left, right in ranges.values()):
            keys = {"min_depth": _DEPTH * np.ptp(ends[:, 1]), "search": "circular"}
            keys |= {"effort": _EFFORT * options.effort}
            yield replace(task, options=options.model_copy(update=keys | ranges))


def _is_missed(task: Task, ends: Floats, min_depth: float) -> bool:
    depth, water = _DEPTH * float(np.ptp(ends[:, 1])), task.slope.waters[0]
    if depth >= min_depth:
        return False
    x = np.linspace(ends[0, 0], ends[1, 0], 7)[1:-1]
    site = task.slope.site_at(place(water.section, x, water.section.ground_at(x) - depth))
    cohesion = task.strengths.line(site.spots, site.stresses[0], 0.0).cohesion
    return bool(cohesion.min() < _COHESIVE * water.state.case.gamma_w * min_depth)
