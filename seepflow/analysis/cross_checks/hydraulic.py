"""Compare the blocks of the hydraulic search with the checks that the case asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from seepflow.analysis.assessing import Assessment
from seepflow.analysis.cross_checks.comparison import (
    CLEARLY_LOWER,
    IRRELEVANT,
    at_time,
    factor_text,
)
from seepflow.analysis.results import CrossCheck
from seepflow.analysis.verdict import limit_of
from seepflow.arrays import Floats, Ints
from seepflow.checks.block_search import Blocks, search_blocks
from seepflow.checks.design import overdesign_ratio
from seepflow.checks.results import HYDRAULIC
from seepflow.notices import Notice, doubt, warning
from seepflow.water import Water

_UNDRIVEN = 1000.0  # a factor above this comes of a trace of pressure, and is not reported
_NEAR_LIMIT = 1.2  # times the limit: where a check has no factor, a block under this is warned of
_FAILURE = {"uplift": "uplift", "exit-gradient": "heave by upward seepage"}


@dataclass(frozen=True, eq=False)
class _Block:
    """A block, with the check that it is held to, if any, and that check's own factor."""

    kind: str
    factor: float
    limit: float
    check: str | None
    reported: float | None
    blocks: Blocks
    index: int
    time: float | None
    assessment: Assessment
    #: (n, 2): the range of x of every block that falls short of the same check.
    failing: Floats

    @property
    def margin(self) -> float:
        return self.factor / self.limit

    @property
    def has_upward_flow(self) -> bool:
        return bool(np.isfinite(self.blocks.gradient[self.index]))

    @property
    def middle(self) -> tuple[float, float]:
        """The middle of its base."""
        base = self.blocks.outline(self.index)[:-1]
        base = base[: len(base) // 2]
        x = float(base[[0, -1], 0].mean())
        return x, float(np.interp(x, *base.T))

    @property
    def description(self) -> str:
        unit, blocks, i = (
            self.assessment.waters.checks.state.case.unit_names.length,
            self.blocks,
            self.index,
        )
        width, (x, y) = blocks.right[i] - blocks.left[i], self.middle
        return (
            f"a block {blocks.thickness[i]:.3g} {unit} thick and {width:.3g} {unit} wide, with its "
            f"base at ({x:.5g}, {y:.5g})"
        )


def cross_check(
    found: Mapping[float | None, Assessment],
) -> tuple[dict[str, CrossCheck], list[Notice]]:
    """Return the block of each kind that is nearest to failing, and the notices."""
    lowest: dict[tuple[str, str | None, bool], _Block] = {}
    for block in (block for time, each in found.items() for block in _candidates(each, time)):
        key = block.kind, block.check, block.has_upward_flow
        lowest[key] = min(lowest.get(key, block), block, key=lambda each: each.margin)
    every = list(lowest.values())
    results = {}
    for kind in _FAILURE:
        own = [block for block in every if block.kind == kind]
        if own:
            worst = min(own, key=lambda block: block.margin)
            outline = worst.blocks.outline(worst.index)
            is_factored = (
                worst.check is not None and worst.assessment.checks[worst.check].overdesign
            )
            results[kind] = CrossCheck(
                worst.factor, worst.limit, worst.description, outline, worst.time, is_factored
            )
    return results, list(_notices(every))


def _candidates(found: Assessment, time: float | None) -> Iterator[_Block]:
    """Yield, for each kind and each check, the lowest block, and the lowest with upward flow."""
    waters = found.waters
    soils = waters.checks.state.case.materials.values()
    if not any(any(soil.unit_weights) for soil in soils):
        return
    searched = [waters.checks]
    # Beside a seepage solution, a piezometric line is read by stability alone.
    if waters.checks.field is not None and any(line is not None for line in waters.slope.lines):
        searched.append(waters.slope)
    for water in (each for each in searched if not each.is_dry):
        blocks = search_blocks(water, _consolidated(found, water))
        for kind, factors in (("uplift", blocks.uplift), ("exit-gradient", blocks.gradient)):
            for name, held in _blocks_by_check(found, blocks, kind):
                yield from _lowest(found, time, kind, name, blocks, held, factors)
        if time is not None and water.field is not None:
            water.field.forget_tree()


def _lowest(
    found: Assessment,
    time: float | None,
    kind: str,
    name: str | None,
    blocks: Blocks,
    held: Ints,
    factors: Floats,
) -> Iterator[_Block]:
    limit, reported = 1.0, None
    if name is not None:
        limit, reported = limit_of(found.checks[name]), found.checks[name].factor_of_safety
        factors = factors * overdesign_ratio(found.waters.checks.state.case.checks[name])
    failing = np.column_stack([blocks.left, blocks.right])[held[factors[held] < limit]]
    for among in (held, held[np.isfinite(blocks.gradient[held])]):
        if len(among) and factors[among].min() < _UNDRIVEN:
            i = int(among[factors[among].argmin()])
            yield _Block(
                kind, float(factors[i]), limit, name, reported, blocks, i, time, found, failing
            )


def _consolidated(found: Assessment, water: Water) -> Water | None:
    """Return the water of the last drained stage, if this stage is not drained."""
    past = found.waters.past
    while water.state.response != "drained" and past is not None:
        if past.water.state.response == "drained":
            return past.water
        past = past.earlier
    return None


def _blocks_by_check(
    found: Assessment, blocks: Blocks, kind: str
) -> Iterator[tuple[str | None, Ints]]:
    """Yield each check, or None, with the blocks that are held to its required factor.

    A block is held to the nearest check of its own kind; one with a required factor comes first.
    The blocks under the prism of a hydraulic heave check are held to that check too.
    """
    placed = {name: each for name, each in found.checks.items() if len(each.shape)}
    own = [name for name, each in placed.items() if each.type == kind]
    own = [name for name in own if placed[name].required] or own
    if own:
        gaps = np.array([_gaps(blocks, placed[name].shape) for name in own])
        nearest = gaps <= gaps.min(axis=0)
        yield from zip(own, map(np.flatnonzero, nearest), strict=True)
    else:
        yield None, np.arange(len(blocks.left))
    for name, each in placed.items():
        if each.type == "heave" and kind == "exit-gradient":
            middle = (blocks.left + blocks.right) / 2
            yield (
                name,
                np.flatnonzero(
                    (middle > each.shape[:, 0].min()) & (middle < each.shape[:, 0].max())
                ),
            )


def _gaps(blocks: Blocks, shape: Floats) -> Floats:
    """Return the horizontal distance from the middle of each block to a check's shape."""
    middle = (blocks.left + blocks.right) / 2
    return np.asarray(np.abs(middle - middle.clip(shape[:, 0].min(), shape[:, 0].max())))


def _notices(every: list[_Block]) -> Iterator[Notice]:
    """Yield the gravest notice at each path. Ground that lifts also heaves, and is named once."""
    lifting = [block for block in every if block.kind == "uplift" and _lifts(block)]
    gravest: dict[str, Notice] = {}
    for block in sorted(every, key=lambda block: block.margin):
        repeats = block.kind != "uplift" and lifting and block.check is None and _lifts(block)
        notice = None if repeats else _notice(block, every)
        if notice is not None and (
            notice.path not in gravest or (notice.stands and not gravest[notice.path].stands)
        ):
            gravest[notice.path] = notice
    yield from gravest.values()


def _lifts(block: _Block) -> bool:
    return bool(block.blocks.uplift[block.index] < 1)


def _notice(block: _Block, every: list[_Block]) -> Notice | None:
    found, blocks, i = block.assessment, block.blocks, block.index
    case = found.waters.checks.state.case
    place = f"{block.description}, has a factor of {factor_text(block.factor, block.limit)}"
    place += f" against {_FAILURE[block.kind]}{at_time(block.time, case)}"
    fails_already = block.check is not None and found.checks[block.check].passed is False
    if block.margin < 1 and not fails_already:
        cause = f"{place}, where {block.limit:g} is required."
        if _lifts(block):
            cause = (
                f"{place}. The pore pressure is above the overburden there, "
                f"{blocks.pressure[i]:.3g} against {blocks.weight[i]:.3g} "
                f"{case.unit_names.pressure}, so the ground can lift."
            )
        if len(stretches := _stretches(block, every)) > 1:
            ranges = ", ".join(f"{left:.4g} to {right:.4g}" for left, right in stretches)
            cause += (
                f" Blocks fall short in {len(stretches)} places: x = {ranges}. To accept one place "
                f"alone, give each an {block.kind} check of its own."
            )
        name = block.check or _nearest_check(block)
        if name is None:
            fix = "Relieve the pressure or weigh the ground down, and add an uplift check."
            path = "stability" if case.stability else "checks"
            return doubt("ground-lifts", path, f"{cause} {fix}", block.middle)
        fix = "Relieve the pressure or weigh the ground down there."
        return doubt("weaker-block", f"checks.{name}", f"{cause} {fix}", block.middle)
    if _is_clearly_lower(block):
        own = "no factor" if block.reported is None else f"{block.reported:.3g}"
        cause = f"{place}, while this check gives {own}. See that the lower factor is acceptable."
        return warning("weaker-block", f"checks.{block.check}", cause, block.middle)
    return None


def _stretches(block: _Block, every: list[_Block]) -> list[tuple[float, float]]:
    """Return the separate ranges of x of the blocks that fall short under one doubt."""
    path = block.check or _nearest_check(block)
    failing = [each.failing for each in every if (each.check or _nearest_check(each)) == path]
    merged: list[tuple[float, float]] = []
    for left, right in np.unique(np.concatenate(failing), axis=0).tolist():
        if merged and left <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], right)
        else:
            merged.append((left, right))
    return merged


def _is_clearly_lower(block: _Block) -> bool:
    """Say whether water rises through a block whose factor is clearly under its check's."""
    checks = block.assessment.checks
    if block.check is None or not block.has_upward_flow:
        return False
    if checks[block.check].type == "heave" and any(c.type == block.kind for c in checks.values()):
        return False  # the block is compared with the exit gradient instead
    if block.reported is None:  # if no water leaves the ground, a deep block is a matter of uplift
        return block.kind == "uplift" and block.margin < _NEAR_LIMIT
    return block.factor < CLEARLY_LOWER * min(block.reported, IRRELEVANT)


def _nearest_check(block: _Block) -> str | None:
    checks = block.assessment.checks
    gaps = {
        name: float(_gaps(block.blocks, each.shape)[block.index])
        for name, each in checks.items()
        if each.type in HYDRAULIC and len(each.shape)
    }
    return min(gaps, key=gaps.__getitem__, default=None)
