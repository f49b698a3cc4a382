"""What the verdict audit's judge returns: a factor of safety, with its kind and its source."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from audit_scenes import Floats

Kind = Literal["uplift", "exit-gradient", "heave", "slope"]
#: The long-term pore pressure at (x, y); NaN outside the soil.
Pressure = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Answer:
    """A factor of safety between two estimates.

    A design is shown to fall short by `high`, which is generous, and to have a margin by `low`,
    which is cautious. So neither finding rests on a detail that the product may fairly treat
    in another way.
    """

    kind: Kind
    source: str
    high: float
    low: float


def exact(kind: Kind, source: str, factor: float) -> Iterator[Answer]:
    """Yield the factor as both estimates, unless nothing drives a failure."""
    if math.isfinite(factor):
        yield Answer(kind, source, factor, factor)
