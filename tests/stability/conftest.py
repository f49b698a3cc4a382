"""Small slopes, built from tables, for the tests of stability."""

import pytest

import seepflow

GROUND = [[-30, 0], [0, 0], [20, 10], [60, 10]]
SOIL = {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}


@pytest.fixture
def uniform():
    """Return a function that gives the tables of a slope of one soil: by default 2:1, 10 m high."""

    def tables(soil=SOIL, ground=GROUND, base=-10, **stability):
        return {
            "ground": ground,
            "materials": {"soil": soil},
            "layers": [{"material": "soil", "bottom": base}],
            "stability": stability,
        }

    return tables


@pytest.fixture
def loaded():
    """Return a function that gives a slope with layers, a pond, a load, a crack and a tremor."""

    def tables(**stability):
        return {
            "ground": GROUND,
            "materials": {
                "crust": SOIL | {"unit_weight": 18, "unit_weight_saturated": 20},
                "seam": {"unit_weight": 17, "cohesion": 4, "friction_angle": 14},
                "till": {"unit_weight": 21, "cohesion": 15, "friction_angle": 32},
            },
            "layers": [
                {"material": "crust", "bottom": [[-30, -2], [60, 2]]},
                {"material": "seam", "bottom": [[-30, -3], [60, 1]]},
                {"material": "till", "bottom": -10},
            ],
            "loads": {"road": {"along": [[21, 10], [27, 10]], "pressure": [10, 30]}},
            "stability": {
                "piezometric_line": [[-30, 2], [4, 2], [25, 6], [60, 6]],
                "tension_crack": {"depth": 1.5, "water": 0.5},
                "seismic": 0.05,
                **stability,
            },
        }

    return tables


@pytest.fixture
def solve():
    """Return a function that gives each method's result in a case's last stage."""

    def results(tables):
        case = seepflow.Case.from_dict(tables).with_values({"stability.cross_check": False})
        return seepflow.run(case).stages[-1].stability

    return results


@pytest.fixture
def slide(solve):
    """Return a function that gives the result of a case's only method."""

    def only(tables):
        (result,) = solve(tables).values()
        return result

    return only


@pytest.fixture
def factor(slide):
    return lambda tables: slide(tables).factor_of_safety
