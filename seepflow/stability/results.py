"""What a stability analysis returns: plain numbers and arrays, in the case's units."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from seepflow.arrays import Floats
from seepflow.notices import Notice, Noticed

#: The columns of `SlopeResult.slices`: name -> (kind of unit, meaning). Forces are per unit
#: width. "Forward" is the way the mass moves; rows run from the upper end to the lower.
SLICE_COLUMNS: dict[str, tuple[str, str]] = {
    "x_back": ("length", "x of the slice's upslope side"),
    "x_front": ("length", "x of the slice's downslope side"),
    "x": ("length", "x of the middle of the base"),
    "y_base": ("length", "elevation of the middle of the base"),
    "y_ground": ("length", "elevation of the ground above it"),
    "width": ("length", "width b"),
    "base_length": ("length", "length of the base l"),
    "base_angle": ("angle", "inclination α of the base, positive where it falls forward"),
    "weight": ("force", "weight of soil W"),
    "seismic_force": ("force", "seismic force K, forward"),
    "load_vertical": ("force", "loads and standing water V, downward"),
    "load_horizontal": ("force", "loads, standing water and crack water H, forward"),
    "load_moment": (
        "moment",
        "moment M of K, V and H about the middle of the base, tipping forward",
    ),
    "cohesion": ("pressure", "cohesion c, with any strength from suction; or undrained strength"),
    "friction_angle": ("angle", "friction angle φ"),
    "pore_pressure": ("pressure", "pore pressure u on the base, as it enters the strength"),
    "normal_force": ("force", "total normal force N on the base"),
    "effective_normal_force": ("force", "N′ = N − u l"),
    "shear_strength": ("force", "c l + N′ tan φ"),
    "shear_force": ("force", "mobilised shear S on the base"),
    "side_normal": ("force", "horizontal force E on the downslope side, positive in compression"),
    "side_shear": ("force", "vertical force X on the downslope side, upward on this slice"),
    "m_alpha": ("", "cos(α − θ) + sin(α − θ) tan φ / F, with θ the side force's inclination"),
}
#: Further columns, where the case has supports. A passive force is already divided by F.
SUPPORT_COLUMNS: dict[str, tuple[str, str]] = {
    "support_vertical": ("force", "supports' force Pv on the base, downward"),
    "support_horizontal": ("force", "supports' force Ph on the base, forward"),
    "support_moment": ("moment", "its moment Pm about the middle of the base, tipping forward"),
}


@dataclass(frozen=True, eq=False)
class SupportForce:
    """What one row of a support gives a surface, per unit width and before F divides it."""

    force: float
    #: "tensile", "pullout", "plate", "shear" or "soil"; None where it gives nothing.
    governs: str | None
    #: Where the surface crosses it, if it does.
    at: tuple[float, float] | None
    #: (2, 2): its head and its tip.
    ends: Floats
    #: (n, 2): distances from the head, and the force that a surface there would meet.
    capacity: Floats
    passive: bool
    #: Whether it is one of a `repeat`.
    repeated: bool


@dataclass(frozen=True, eq=False)
class Sliding:
    """A rigid block under an earthquake's record, in the polarity that moves it further."""

    times: Floats
    #: The ground's, in g; positive drives the block downhill.
    accelerations: Floats
    displacements: Floats


@dataclass(frozen=True, eq=False)
class SlipSurface:
    """A surface and its factor of safety. `surface` is (n, 2), from left to right."""

    factor_of_safety: float
    surface: Floats
    center: tuple[float, float] | None = None
    radius: float | None = None


@dataclass(frozen=True, eq=False)
class Slide:
    """What a general search found. `surface` is (n, 2), from left to right."""

    factor: float
    surface: Floats
    direction: str
    #: The greatest vertical thickness of the mass.
    depth: float
    #: The method of slices; None for an infinite slope.
    method: str | None = None
    is_circle: bool = False
    #: The depth of the tension crack, or 0.
    crack: float = 0.0


@dataclass(frozen=True, eq=False)
class Trials:
    """The surfaces that a search solved, thinned for plotting; the lowest factor comes first.

    `surfaces` is (m, points, 2) and `factors` (m,). `circles` is (m, 3): x and y of the centre
    and the radius, NaN for a surface that is no circle.
    """

    factors: Floats
    surfaces: Floats
    circles: Floats

    @staticmethod
    def none() -> "Trials":
        """What a given surface has: no search was made."""
        return Trials(np.empty(0), np.empty((0, 2, 2)), np.empty((0, 3)))


@dataclass(frozen=True, eq=False)
class SlopeResult(Noticed):
    """One method's critical (or given) surface, with the evidence for its factor of safety.

    Where nothing drives a slide, `factor_of_safety` is None and the arrays are empty.
    """

    method: str
    factor_of_safety: float | None
    passed: bool | None
    required: float | None
    #: (n, 2), from left to right; a tension crack is its vertical end.
    surface: Floats
    #: "left" or "right": the way the mass moves.
    direction: str
    center: tuple[float, float] | None
    radius: float | None
    #: X = λ f(x) E, for Spencer and Morgenstern-Price.
    lambda_: float | None
    #: Janbu's f0, already in the factor, for "janbu-corrected".
    correction: float | None
    surfaces_tried: int
    surfaces_unsolved: int
    #: One array a column of `SLICE_COLUMNS`, one row a slice.
    slices: dict[str, Floats]
    #: The material at the base of each slice.
    slice_materials: tuple[str, ...]
    #: (n, 2) points where the side forces act; empty unless the method balances all moments.
    thrust_line: Floats
    #: Unbalanced horizontal force over the total vertical load, and unbalanced moment over that
    #: load times the surface's span. Only those that the method satisfies are near zero.
    force_residual: float
    moment_residual: float
    #: The distinct local minima of a search, the critical one first.
    minima: tuple[SlipSurface, ...]
    trials: Trials
    #: For three-stage drawdown, the factor of each stage (the third is None where not needed).
    drawdown_factors: tuple[float, float, float | None] | None
    #: Also in `StabilityResults.notices`.
    notices: tuple[Notice, ...]
    #: The rows of each support that is active.
    supports: dict[str, tuple[SupportForce, ...]] = field(default_factory=dict)
    #: With `newmark`: the `seismic` at which F = 1, and how far a rigid block slides. That is None
    #: if the slope fails at rest, and the coefficient is None if no earthquake makes it fail.
    yield_coefficient: float | None = None
    displacement: float | None = None
    sliding: Sliding | None = None
    #: Why the method could not be worked out, if it could not.
    reason: str | None = None

    @property
    def status(self) -> str:
        """One of "evaluated", "nothing-drives" and "not-evaluated"."""
        if self.reason is not None:
            return "not-evaluated"
        return "nothing-drives" if self.factor_of_safety is None else "evaluated"

    @property
    def extent(self) -> Floats:
        """Points that span the slide, from left to right; none if there is no slide."""
        return self.surface

    @classmethod
    def blank(cls, method: str, required: float | None, notices: Iterable[Notice] = ()) -> Self:
        """Return a result that has no factor and no surface."""
        return cls(
            method=method,
            factor_of_safety=None,
            passed=None,
            required=required,
            surface=np.empty((0, 2)),
            direction="right",
            center=None,
            radius=None,
            lambda_=None,
            correction=None,
            surfaces_tried=0,
            surfaces_unsolved=0,
            slices={name: np.empty(0) for name in SLICE_COLUMNS},
            slice_materials=(),
            thrust_line=np.empty((0, 2)),
            force_residual=0.0,
            moment_residual=0.0,
            minima=(),
            trials=Trials.none(),
            drawdown_factors=None,
            notices=tuple(replace(notice, methods=(method,)) for notice in notices),
        )


@dataclass(frozen=True, eq=False)
class StabilityResults(Noticed):
    """The result of each method asked for, in the case's order, and all their warnings."""

    methods: dict[str, SlopeResult]
    notices: tuple[Notice, ...]
