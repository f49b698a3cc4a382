"""seepflow on the side-by-side problems, through its public API.

A time is that of a whole `seepflow.run` of a new case, once the imports and kernels are loaded.
"""

import problems
from measuring import median_of, serve, timed

import seepflow


def measured(problem):
    case = seepflow.Case.from_dict(problem)
    result, seconds = timed(seepflow.run, case)
    stage, found = result.stages[0], {"seconds": seconds}
    for slope in stage.stability.values():
        solved = slope.surfaces_tried - slope.surfaces_unsolved
        found |= {"factor": slope.factor_of_safety, "solved": solved}
    if stage.seepage:
        # A run that does not converge raises, so one that gets here has.
        found |= {"solving": seconds - result.timings["mesh"], "converged": True}
        found |= {"nodes": stage.seepage.nodes, "flow": stage.seepage.flows["upstream"]}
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
    return median_of(lambda: measured(problem | {"mesh": {"size": size}}))


def dam_to_accuracy(error):
    return warm(problems.rectangular_dam() | {"mesh": {"tolerance": error}})


def field_and_line(problem):
    """Time the search alone: on the seepage field, and on its phreatic line."""

    def search(case):
        return median_of(lambda: {"seconds": seepflow.run(case).timings["stability"]}, budget=1)

    wet = seepflow.Case.from_dict(problem)
    phreatic = max(seepflow.run(wet).stages[0].seepage.phreatic, key=len)
    line = dict(sorted(phreatic.tolist()))
    toe = [point for point in problem["ground"] if point[0] < min(line)]
    points = [*toe, *list(line.items())[:: max(1, len(line) // 20)]]
    lined = wet.with_values({"boundaries": {}, "stages": [], "stability.piezometric_line": points})
    return {"field": search(wet), "line": search(lined)}


def bare_bishop():
    import bare_limits

    return bare_limits.bishop()


def bare_multigrid(nodes):
    import bare_limits

    return bare_limits.multigrid(nodes)


if __name__ == "__main__":
    serve(globals())
