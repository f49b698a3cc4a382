"""Small models that have closed forms."""

import pytest

import seepflow


def box(width, height, bottom=0):
    return [[0, bottom], [width, bottom], [width, bottom + height], [0, bottom + height]]


@pytest.fixture
def block():
    """Return a function that makes a rectangle of one soil.

    Boundaries are given by side: left, right, top and base.
    """

    def make(width, height, soil=None, left=None, right=None, top=None, base=None, **tables):
        a, b, c, d = box(width, height)
        sides = {"left": [a, d], "right": [b, c], "top": [d, c], "base": [a, b]}
        given = {"left": left, "right": right, "top": top, "base": base}
        return seepflow.Case.from_dict(
            {
                "materials": {"soil": {"k": 1.0} | (soil or {})},
                "regions": [{"material": "soil", "points": [a, b, c, d]}],
                "boundaries": {n: part | {"along": sides[n]} for n, part in given.items() if part},
            }
            | tables
        )

    return make


@pytest.fixture
def dam(block):
    """Return a function that makes a rectangular dam, whose flow is k (h1² - h2²) / 2 L exactly."""

    def make(width=10, upstream=10, downstream=2, **options):
        water = [{"type": "water", "level": level} for level in (upstream, downstream)]
        return block(width, 12, left=water[0], right=water[1], **options)

    return make


@pytest.fixture
def solve():
    """Return a function that gives the last stage's seepage, after changes by dotted path."""
    return lambda case, **changes: seepflow.run(case.with_values(changes)).stages[-1].seepage
