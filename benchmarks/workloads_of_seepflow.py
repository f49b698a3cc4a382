"""seepflow on the side-by-side problems, through its public API.

A time is that of a whole `seepflow.run` of a new case, once the imports and kernels are loaded.
"""

import gc
import time
from typing import Any

import problems
from measuring import median_of, peak_megabytes, serve, timed

import seepflow


def search_alone(case: seepflow.Case) -> seepflow.Case:
    """Leave out the general search, which the peers do not make."""
    return case.with_values({"stability.cross_check": False}) if case.stability else case


def measured(problem):
    case = search_alone(seepflow.Case.from_dict(problem))
    gc.collect()
    result, seconds = timed(seepflow.run, case)
    stage, found = result.stages[0], {"seconds": seconds}
    for slope in stage.stability.values():
        solved = slope.surfaces_tried - slope.surfaces_unsolved
        found |= {"factor": slope.factor_of_safety, "solved": solved}
        found["upper"] = getattr(slope, "upper", None)
    if stage.seepage:
        # A run that does not converge raises, so one that gets here has.
        found |= {"solving": seconds - result.timings["mesh"], "converged": True}
        found |= {"nodes": stage.seepage.nodes, "flow": stage.seepage.inflow}
    return found


def warm(problem):
    measured(problem)
    return median_of(lambda: measured(problem))


def circle_search():
    return warm(problems.acads("spencer"))


def bishop_rate():
    return warm(problems.acads("bishop"))


def noncircular_search():
    return warm(problems.weak_layer())


def seepage(problem, nodes):
    """Solve on a uniform mesh with at least `nodes` nodes, and as few more as can be."""
    problem = getattr(problems, problem)()
    size = problems.size_for(problem, nodes)
    while (found := measured(problem | {"mesh": {"size": size}})["nodes"]) < nodes:
        size *= 0.995 * (found / nodes) ** 0.5
    peak = {"megabytes": peak_megabytes()}  # before the repeats, which the peer is spared
    return median_of(lambda: measured(problem | {"mesh": {"size": size}})) | peak


def dam_to_accuracy(error):
    """Ask for that accuracy, and also time the quickest mesh that hindsight shows to reach it."""
    meshes = [{"tolerance": error * looser} for looser in (1, 2, 4, 8)]
    runs = [warm(problems.rectangular_dam() | {"mesh": mesh}) for mesh in meshes]
    near = [run for run in runs if abs(run["flow"] / problems.DAM_FLOW - 1) <= error] or runs[:1]
    return runs[0] | {"quickest": min(near, key=lambda run: run["seconds"])}


def bounds() -> dict[str, Any]:
    return warm(problems.acads("limit-analysis"))


def drawdown(tolerance: float) -> dict[str, Any]:
    case = seepflow.Case.from_dict(problems.drawdown() | {"mesh": {"tolerance": tolerance}})

    def once() -> dict[str, Any]:
        result, seconds = timed(seepflow.run, case)
        moments = [moment.seepage for moment in result.stages[1].history]
        heads = [probe.head for seepage in moments for probe in seepage.probes.values()]
        return {"seconds": seconds, "heads": heads, "error": max(m.flow_error for m in moments)}

    once()
    return median_of(once)


def field_and_line(problem):
    """Time the search alone: on the seepage field, and on its phreatic line."""

    def search(case):
        case = search_alone(case)
        return median_of(lambda: {"seconds": seepflow.run(case).timings["stability"]}, budget=1)

    wet = seepflow.Case.from_dict(problem)
    phreatic = max(seepflow.run(wet).stages[0].seepage.phreatic, key=len)
    line = dict(sorted(phreatic.tolist()))
    toe = [point for point in problem["ground"] if point[0] < min(line)]
    points = [*toe, *list(line.items())[:: max(1, len(line) // 20)]]
    lined = wet.with_values({"boundaries": {}, "stages": [], "stability.piezometric_line": points})
    return {"field": search(wet), "line": search(lined)}


def study(file, samples, changes=None):
    """Run a reliability study in this one process, and write its files."""
    case = seepflow.load(file).with_values(changes or {})
    seepflow.reliability(case, 2)
    start = time.process_time()
    _, seconds = timed(seepflow.reliability, case, samples, out="results")
    return {"seconds": seconds, "cores_used": (time.process_time() - start) / seconds}


def bare_bishop():
    import bare_limits

    return bare_limits.bishop()


def bare_multigrid(nodes):
    import bare_limits

    return bare_limits.multigrid(nodes)


if __name__ == "__main__":
    serve(globals())
