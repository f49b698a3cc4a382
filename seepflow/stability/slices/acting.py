"""Kernels that add supports, line loads, shear and variable loads to loaded slices.

A case with none of them passes None for its `Actions`, and nothing here is compiled.
"""

import math
from typing import NamedTuple

from seepflow.arrays import Floats
from seepflow.stability import kernel as k
from seepflow.stability.kernel import Ground, inner, kernel


class Actions(NamedTuple):
    """Design values per unit width. WHEN is NOW, or BEFORE a three-stage drawdown."""

    strips: Floats  # (2, strips or 0, 6): pairs of shear, variable pressure and variable shear
    points: Floats  # (points, 7): WHEN, X, Y, ALONG_X, ALONG_Y (the force), VARIABLE, UNRESOLVED
    bars: Floats  # (bars, 16): WHEN, X, Y (the head), ALONG_X, ALONG_Y (a unit vector), LENGTH...
    pullout: Floats  # (bars, stations): cumulative, at equal steps from UNBONDED to LENGTH


WHEN, X, Y, ALONG_X, ALONG_Y = range(5)
VARIABLE, UNRESOLVED = 5, 6  # UNRESOLVED is 1 for a load of no width
LENGTH, UNBONDED, TENSILE, PLATE, PASSIVE, TANGENT, PILE = range(5, 12)
#: A sheet's design interface strength, which is NaN for other bars; the distance within which a
#: base lies on the sheet; and whether the search is a general one. There a bar keeps a crack
#: that it crosses from opening, and the soil's dilation stretches a bar that is normal to a base.
ADHESION, TAN_DELTA, CONTACT, GENERAL = range(12, 16)
#: The columns of what `act` finds for each bar. LIMIT indexes GOVERNS.
FORCE, LIMIT, AT_X, AT_Y = range(4)
GOVERNS = (None, "tensile", "pullout", "plate", "shear", "soil")
_IDLE, _BAR, _BEHIND, _IN_MASS, _SHEAR, _SOIL = range(6)
_ON_ARC = 0.02  # of the radius squared: a chord lies no further than this inside its arc
_AT_HEAD = 1e-4  # of a bar's length
_PARALLEL = 0.01  # the sine of the greatest angle between a sheet and a base that slides on it


@inner
def _moment(row: Floats, direction: float, x: float, y: float, ahead: float, down: float) -> float:
    """Return a force's moment about the middle of a slice's base, tipping forward."""
    above = y - 0.5 * (row[k.Y_BACK] + row[k.Y_FRONT])
    return float(ahead * above + down * direction * (x - 0.5 * (row[k.X_BACK] + row[k.X_FRONT])))


@inner
def _load(row: Floats, ahead: float, down: float, moment: float, variable: bool) -> None:
    if variable:
        row[k.VARIABLE_H] += ahead
        row[k.VARIABLE_V] += down
        row[k.VARIABLE_M] += moment
    else:
        k.add_load(row, ahead, down, moment)


@inner
def _spread(ground: Ground, strips: Floats, direction: float, slices: Floats, n: int) -> None:
    """Add the shear on the ground, and the variable pressure."""
    for i in range(n):
        row, strip = slices[i], int(slices[i, k.STRIP])
        dx = 0.5 * (row[k.X_BACK] + row[k.X_FRONT]) - ground.x[strip]
        height = row[k.Y_GROUND] - 0.5 * (row[k.Y_BACK] + row[k.Y_FRONT])
        on, fall = strips[strip], row[k.GROUND_FALL]
        shear = direction * (on[0] + on[1] * dx) * row[k.WIDTH]
        _load(row, shear, shear * fall, shear * height, False)
        normal = (on[2] + on[3] * dx) * row[k.WIDTH]
        shear = direction * (on[4] + on[5] * dx) * row[k.WIDTH]
        ahead = shear - normal * fall
        _load(row, ahead, normal + shear * fall, ahead * height, True)


@inner
def _point(point: Floats, slack: float, direction: float, slices: Floats, n: int) -> float:
    """Add a line load if it is on the mass. Return its size, if it has no width and drives."""
    x, y, i = point[X], point[Y], 0
    if direction * (x - slices[0, k.X_BACK]) < -slack:
        return 0.0
    while direction * (x - slices[i, k.X_FRONT]) > slack:
        i += 1
        if i == n:
            return 0.0
    row = slices[i]
    if y < row[k.Y_BACK] - abs(x - row[k.X_BACK]) * row[k.SIN] / row[k.COS] - slack:
        return 0.0
    ahead, down = direction * point[ALONG_X], -point[ALONG_Y]
    drive, press = down * row[k.SIN] + ahead * row[k.COS], down * row[k.COS] - ahead * row[k.SIN]
    _load(row, ahead, down, _moment(row, direction, x, y, ahead, down), point[VARIABLE] > 0.0)
    if point[VARIABLE]:
        row[k.VARIABLE_DRIVE] += drive
        row[k.VARIABLE_PRESS] += press
    else:
        row[k.POINT_DRIVE] += drive
        row[k.POINT_PRESS] += press
    return float(point[UNRESOLVED] * math.sqrt(ahead * ahead + down * down)) if drive > 0.0 else 0.0


@inner
def _over(bar: Floats, slack: float, x: float, y: float) -> float:
    """Return how far a point is above a bar's line. A surface that runs along a bar is above it."""
    side = (y - bar[Y]) * bar[ALONG_X] - (x - bar[X]) * bar[ALONG_Y]
    return float((side if bar[ALONG_X] > 0.0 else -side) + slack)


@inner
def _station(bar: Floats, slack: float, row: Floats) -> float:
    """Return how far from its head a bar's line crosses a slice's base, or NaN."""
    back = _over(bar, slack, row[k.X_BACK], row[k.Y_BACK])
    front = _over(bar, slack, row[k.X_FRONT], row[k.Y_FRONT])
    if (back < 0.0) == (front < 0.0):
        return math.nan
    share = min(max((back - slack) / (back - front), 0.0), 1.0)
    x = row[k.X_BACK] + share * (row[k.X_FRONT] - row[k.X_BACK])
    y = row[k.Y_BACK] + share * (row[k.Y_FRONT] - row[k.Y_BACK])
    return float((x - bar[X]) * bar[ALONG_X] + (y - bar[Y]) * bar[ALONG_Y])


@inner
def _on_arc(
    bar: Floats, circle: tuple[float, float, float], direction: float, row: Floats, s: float
) -> tuple[float, float, float]:
    """Return the station and the surface's sin α and cos α: the arc's, if the base is its chord."""
    x, y = bar[X] + s * bar[ALONG_X] - circle[0], bar[Y] + s * bar[ALONG_Y] - circle[1]
    inside, outward = circle[2] ** 2 - x * x - y * y, x * bar[ALONG_X] + y * bar[ALONG_Y]
    if not 0.0 < inside < _ON_ARC * circle[2] ** 2:
        return s, row[k.SIN], row[k.COS]
    step = math.copysign(math.sqrt(outward * outward + inside), outward) - outward
    x, y = x + step * bar[ALONG_X], y + step * bar[ALONG_Y]
    return s + step, -direction * x / circle[2], -y / circle[2]


@inner
def _pullout(bar: Floats, table: Floats, s: float) -> float:
    at = max(s - bar[UNBONDED], 0.0) / (bar[LENGTH] - bar[UNBONDED]) * (len(table) - 1)
    i = min(int(at), len(table) - 2)
    return float(table[i] + (at - i) * (table[i + 1] - table[i]))


@inner
def _capacity(
    bar: Floats, table: Floats, first: float, s: float, last: float, head_in_mass: bool
) -> tuple[float, int]:
    """Return the force at station `s` of the length from `first` to `last`, and what limits it."""
    here = _pullout(bar, table, s)
    if bar[PILE]:
        return (bar[TENSILE], _SHEAR) if bar[TENSILE] <= here else (here, _SOIL)
    to_tip = (table[-1] if last >= bar[LENGTH] else _pullout(bar, table, last)) - here
    to_head = here + bar[PLATE]
    if first > _AT_HEAD * bar[LENGTH]:
        to_head = here - _pullout(bar, table, first)
    behind, in_mass = (to_tip, to_head) if head_in_mass else (to_head, to_tip)
    if bar[TENSILE] <= min(behind, in_mass):
        return bar[TENSILE], _BAR
    return (behind, _BEHIND) if behind <= in_mass else (in_mass, _IN_MASS)


@inner
def _pull(bar: Floats, row: Floats, direction: float, s: float, ahead: float, down: float) -> None:
    x, y = bar[X] + s * bar[ALONG_X], bar[Y] + s * bar[ALONG_Y]
    moment = _moment(row, direction, x, y, ahead, down)
    drive, press = down * row[k.SIN] + ahead * row[k.COS], down * row[k.COS] - ahead * row[k.SIN]
    if bar[PASSIVE]:
        row[k.PASSIVE_DRIVE] += drive
        row[k.PASSIVE_PRESS] += press
        row[k.PASSIVE_MOMENT] += moment
        return
    for column in (k.DRIVE, k.POINT_DRIVE, k.ACTIVE_DRIVE):
        row[column] += drive
    for column in (k.PRESS, k.POINT_PRESS, k.ACTIVE_PRESS):
        row[column] += press
    row[k.MOMENT] += moment
    row[k.ACTIVE_MOMENT] += moment


@inner
def _cross(
    actions: Actions,
    b: int,
    slack: float,
    circle: tuple[float, float, float],
    direction: float,
    slices: Floats,
    n: int,
    found: Floats,
) -> None:
    """Add bar `b`'s force wherever it crosses the base."""
    bar, low, high = actions.bars[b], n, -1
    under = _over(bar, slack, slices[0, k.X_BACK], slices[0, k.Y_BACK]) < 0.0
    for i in range(n):
        if (_over(bar, slack, slices[i, k.X_FRONT], slices[i, k.Y_FRONT]) < 0.0) != under:
            low, high, under = min(low, i), i, not under
    for i in range(low, high + 1):
        row, on_chord = slices[i], _station(bar, slack, slices[i])
        s, sin, cos = _on_arc(bar, circle, direction, row, on_chord)
        s = on_chord if bar[PILE] else s  # a socket starts at the base, which rock may have raised
        if not 0.0 < s < bar[LENGTH]:
            continue
        ahead, down = direction * bar[ALONG_X], -bar[ALONG_Y]  # towards the tip
        head_in_mass = down * cos - ahead * sin > 0.0
        first, last = 0.0, bar[LENGTH]
        for j in range(low, high + 1):  # it holds only as far as its next crossing
            other = _station(bar, slack, slices[j]) if j != i else math.nan
            first = other if first < other < min(s, on_chord) else first
            last = other if max(s, on_chord) < other < last else last
        at_crack = (slices[0, k.X_BACK] - bar[X]) / bar[ALONG_X]
        first = at_crack if head_in_mass and first < at_crack < s else first
        last = at_crack if not head_in_mass and s < at_crack < last else last
        force, limit = _capacity(bar, actions.pullout[b], first, s, last, head_in_mass)
        ahead, down = (-down, ahead) if bar[PILE] else (ahead, down)
        if (ahead * cos + down * sin > 0.0) if bar[PILE] else not head_in_mass:
            ahead, down = -ahead, -down
        drive, press = ahead * cos + down * sin, down * cos - ahead * sin
        if 0.0 < drive < bar[GENERAL] * row[k.TAN_PHI] * press:
            # Dilation stretches it. This normal force has the friction that it nets on the base.
            force, ahead, down = force * (press - drive / row[k.TAN_PHI]), -sin, cos
        elif drive > 0.0:  # the slide would shorten it
            force, limit = 0.0, _IDLE
        ahead, down = (-cos, -sin) if bar[TANGENT] else (ahead, down)
        _pull(bar, row, direction, s, force * ahead, force * down)
        if len(found) and not force < found[b, FORCE]:
            found[b, FORCE], found[b, LIMIT] = force, limit
            found[b, AT_X], found[b, AT_Y] = bar[X] + s * bar[ALONG_X], bar[Y] + s * bar[ALONG_Y]


@inner
def _crosses_crack(bar: Floats, slack: float, first: Floats) -> bool:
    """Say whether a bar crosses the crack at the back of the `first` slice."""
    s = (first[k.X_BACK] - bar[X]) / bar[ALONG_X]
    top = first[k.Y_GROUND] + 0.5 * first[k.GROUND_FALL] * first[k.WIDTH]
    if not (0.0 < s < bar[LENGTH] and bar[Y] + s * bar[ALONG_Y] < top - slack):
        return False
    return bool(_over(bar, slack, first[k.X_BACK], first[k.Y_BACK]) < 0.0)


@inner
def _slide_on(bar: Floats, slices: Floats, n: int) -> None:
    """Give each base that lies on a sheet the interface's strength, where that is the lower.

    The two are compared under the slice's own weight. A base that runs past the sheet's end takes
    the mean of the two, by length.
    """
    for i in range(n):
        row = slices[i]
        back = _over(bar, 0.0, row[k.X_BACK], row[k.Y_BACK])
        front = _over(bar, 0.0, row[k.X_FRONT], row[k.Y_FRONT])
        if (
            max(abs(back), abs(front)) > bar[CONTACT]
            or abs(back - front) > _PARALLEL * row[k.LENGTH]
        ):
            continue
        one = (row[k.X_BACK] - bar[X]) * bar[ALONG_X] + (row[k.Y_BACK] - bar[Y]) * bar[ALONG_Y]
        other = (row[k.X_FRONT] - bar[X]) * bar[ALONG_X] + (row[k.Y_FRONT] - bar[Y]) * bar[ALONG_Y]
        share = (min(max(one, other), bar[LENGTH]) - max(min(one, other), 0.0)) / row[k.LENGTH]
        normal = row[k.PRESS] / row[k.LENGTH]
        pore = max(row[k.PORE], row[k.SEEPING])  # an interface is in effective stress
        interface = bar[ADHESION] + max(normal - pore, 0.0) * bar[TAN_DELTA]
        soil = row[k.COHESION] + max(normal - row[k.PORE], 0.0) * row[k.TAN_PHI]
        # A curved envelope is not known here, so the interface governs there.
        if share > 0.0 and (interface < soil or soil == 0.0):
            row[k.COHESION] += share * (bar[ADHESION] - row[k.COHESION])
            row[k.TAN_PHI] += share * (bar[TAN_DELTA] - row[k.TAN_PHI])
            row[k.OWN], row[k.PORE] = (1.0 - share) * row[k.OWN], pore


@kernel
def act(
    actions: Actions | None,
    ground: Ground,
    when: int,
    circle: tuple[float, float, float],
    direction: float,
    slices: Floats,
    n: int,
    found: Floats,
) -> float:
    """Add the actions to loaded slices, and note each bar's force in `found` if that has rows.

    Returns the line loads that drive the mass, over its weight. That is infinite, so that a
    search rejects the mass, if a bar holds its crack closed.
    """
    if actions is None:
        return 0.0
    slack, carried, weight = k.SLIVER * ground.size, 0.0, 1e-300
    for i in range(n):
        weight += slices[i, k.STRESS] * slices[i, k.WIDTH]
        for column in range(k.PASSIVE_DRIVE, k.COLUMNS):
            slices[i, column] = 0.0
    if actions.strips.shape[1]:
        _spread(ground, actions.strips[when], direction, slices, n)
    for p in range(len(actions.points)):
        if actions.points[p, WHEN] == when:
            carried += _point(actions.points[p], 10.0 * slack, direction, slices, n)
    for b in range(len(actions.bars)):
        bar = actions.bars[b]
        if bar[WHEN] != when:
            continue
        on_sheet = not math.isnan(bar[TAN_DELTA])
        # A surface that follows a sheet to within CONTACT slides on it, and does not cross it.
        _cross(actions, b, bar[CONTACT] if on_sheet else slack, circle, direction, slices, n, found)
        if on_sheet:
            _slide_on(bar, slices, n)
        if bar[GENERAL] and not bar[PILE] and _crosses_crack(bar, slack, slices[0]):
            return math.inf
    return carried / weight
