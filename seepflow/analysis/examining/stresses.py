"""Stresses that the case may not mean: an outgrown stress history, and one-way shaking."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from seepflow.analysis.examining.inquiry import Inquiry, with_materials, with_stability
from seepflow.arrays import Floats
from seepflow.geometry import Section
from seepflow.notices import Notice
from seepflow.water.overburden import place

_COLUMNS = 120
_LOADED = 1.02


def _in_bands(section: Section, height: float) -> tuple[Floats, Floats]:
    """Return x and y at this share of the height of each band of soil, in many columns."""
    columns = section.columns
    x = np.linspace(columns.x[0], columns.x[-1], 2 * _COLUMNS + 1)[1::2]
    points = []
    for at, strip in zip(x, np.searchsorted(columns.x, x) - 1, strict=True):
        share = (at - columns.x[strip]) / (columns.x[strip + 1] - columns.x[strip])
        bands = slice(columns.start[strip], columns.start[strip + 1])
        low, high = (side[bands] @ (1 - share, share) for side in (columns.bottom, columns.top))
        points += [(at, y) for y in low + height * (high - low)]
    found = np.reshape(points, (-1, 2))
    return found[:, 0], found[:, 1]


def history_outgrown(inquiry: Inquiry) -> Iterator[Notice]:
    """`ocr` and `pop` act on each stage's own σ′v, but a clay that consolidates uses them up."""
    stability, section = inquiry.stage.state.case.stability, inquiry.stage.section
    if stability is None or inquiry.first is None or not inquiry.found.stability:
        return
    from seepflow.stability.strength.materials import stresses_at

    for name, given in inquiry.soils.items():
        law = given.with_strength(stability.strength).undrained
        began = inquiry.first.slope.state.case.materials.get(name)
        if law is None or began is None or not ((law.ocr or 1) > 1 or law.pop):
            continue
        if law != began.with_strength(stability.strength).undrained:  # a stage has set it anew
            continue
        x, y = np.hstack([_in_bands(section, height) for height in (0.2, 0.5, 0.8)])
        spots, was = place(section, x, y), place(inquiry.first.slope.section, x, y)
        own = spots.material == list(inquiry.stage.state.case.materials).index(name)
        own &= was.inside & np.any([(a <= x) & (x <= b) for a, b in inquiry.slides], axis=0)
        now = stresses_at(inquiry.found.waters.slope, spots).effective[own]
        first = stresses_at(inquiry.first.slope, was).effective[own]
        if not own.any() or now.sum() <= _LOADED * first.sum():
            continue
        left = np.maximum((first + law.pop if law.pop else first * (law.ocr or 1)) - now, 0.0)
        key, value = ("pop", left.mean()) if law.pop else ("ocr", 1 + left.sum() / now.sum())
        words = (
            "the clay has consolidated since the first stage, and this acts on its new σ′v too.",
            f"With the {value:.3g} or so that is left of it",
            "Lower it in this stage's `set`.",
        )
        change = {"undrained": law.model_copy(update={key: float(value)}), "strengths": {}}
        other = inquiry.supposing(partial(with_materials, keys={name: change}))
        yield from inquiry.weigh(
            "history-outgrown", f"materials.{name}.undrained.{key}", words, other
        )


def other_vertical_sense(inquiry: Inquiry) -> Iterator[Notice]:
    """An earthquake shakes both ways."""
    stability = inquiry.stage.state.case.stability
    if stability is None or not (upward := stability.seismic_vertical):
        return
    words = (
        f"it acts {'upward' if upward > 0 else 'downward'} alone.",
        "With the other sign",
        "Try both, each in a stage.",
    )
    other = inquiry.supposing(partial(with_stability, seismic_vertical=-upward))
    yield from inquiry.weigh("one-vertical-sense", "stability.seismic_vertical", words, other)
