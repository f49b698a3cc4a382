"""What the design checks return: plain numbers, in the case's units."""

from dataclasses import dataclass

from seepflow.arrays import Floats
from seepflow.notices import Notice, Noticed

#: What a check's `value` is: type -> (kind of unit, meaning).
VALUES: dict[str, tuple[str, str]] = {
    "exit-gradient": ("", "largest exit gradient"),
    "uplift": ("pressure", "mean pore pressure under the governing layer"),
    "heave": ("length", "mean excess head under the prism"),
    "force": ("force", "resultant of the pore pressure"),
    "basal-heave": ("pressure", "net overburden at the level of the wall's toe"),
    "settlement": ("length", "greatest settlement"),
}
#: The types that weigh soil against water.
HYDRAULIC = ("exit-gradient", "uplift", "heave")


@dataclass(frozen=True)
class Term:
    """One number in a check's formula.

    `unit` is a kind of unit: "length", "pressure", "unit_weight", "velocity", "force" (per unit
    width, or for the full circle) or "" for none.
    """

    symbol: str
    meaning: str
    value: float
    unit: str


@dataclass(frozen=True, eq=False)
class CheckResult(Noticed):
    """A check's verdict and its working. Where nothing drives a failure, the factor is None."""

    type: str
    value: float
    factor_of_safety: float | None
    required: float | None
    at: tuple[float, float]
    #: The formula as plain text, in the symbols of `terms`.
    formula: str
    terms: tuple[Term, ...]
    #: (n, 2), for drawing: the line over which the gradient was taken, the base of the governing
    #: layer, the closed prism, or the loaded face.
    shape: Floats
    #: What a checker should know, such as the governing layer or why there is no factor.
    note: str = ""
    velocity: float | None = None
    required_thickness: float | None = None
    #: Also in `CheckResults.notices`.
    notices: tuple[Notice, ...] = ()
    #: Why the check could not be worked out, if it could not.
    reason: str | None = None
    #: Whether partial factors are in the factor, which makes it an overdesign factor.
    overdesign: bool = False

    @property
    def status(self) -> str:
        """One of "evaluated", "nothing-drives" and "not-evaluated"."""
        if self.reason is not None:
            return "not-evaluated"
        driven = self.factor_of_safety is not None or self.type == "force"
        return "evaluated" if driven else "nothing-drives"

    @property
    def passed(self) -> bool | None:
        """False under 1 or under `required`, True if `required` is met, and otherwise None."""
        if self.factor_of_safety is None:
            return None
        if self.factor_of_safety < max(1.0, self.required or 0.0):
            return False
        return None if self.required is None else True


@dataclass(frozen=True, eq=False)
class CheckResults(Noticed):
    """The result of each check that applies in a stage, in the case's order."""

    checks: dict[str, CheckResult]
    notices: tuple[Notice, ...]
