"""What a run returns, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from seepflow.notices import Notice, Noticed
from seepflow.water.pressure import drains

if TYPE_CHECKING:
    from seepflow.arrays import Floats
    from seepflow.checks.results import CheckResult
    from seepflow.geometry import Section
    from seepflow.model import Case, State
    from seepflow.seepage.results import SeepageResult, Solved
    from seepflow.stability.results import SlopeResult
    from seepflow.water import Water

Verdict: TypeAlias = Literal["passes", "fails", "incomplete"] | None

#: The code of the first notice in the results of a run that found no solution.
RUN_STOPPED = "run-stopped"


@dataclass(frozen=True, eq=False)
class Profile:
    """The water at `points` along a line; NaN outside the soil, or where a value is not known."""

    points: Floats
    head: Floats
    pressure: Floats
    #: The head in the first stage, less that now.
    drawdown: Floats
    #: The pore pressure above that of the stage's long term.
    excess: Floats


@dataclass(frozen=True, eq=False)
class Moment:
    """The results at one reported time of a transient stage, counted from the stage's start."""

    time: float
    seepage: SeepageResult
    checks: dict[str, CheckResult]
    stability: dict[str, SlopeResult]
    profiles: dict[str, Profile] = field(default_factory=dict)
    settlements: dict[str, float] = field(default_factory=dict)
    consolidation: dict[str, float] = field(default_factory=dict)
    #: The soil then, if some of the stage's fill is still to come.
    section: Section | None = None


@dataclass(frozen=True)
class Least:
    """The least factor of safety of a method or check in a transient stage, and its time.

    The other results are those of that time, which need not be a reported one.
    """

    factor_of_safety: float
    time: float
    checks: dict[str, CheckResult] = field(default_factory=dict, repr=False, compare=False)
    stability: dict[str, SlopeResult] = field(default_factory=dict, repr=False, compare=False)
    flows: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    section: Section | None = field(default=None, repr=False, compare=False)
    settlements: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    consolidation: dict[str, float] = field(default_factory=dict, repr=False, compare=False)


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """The lowest value that one of the general searches found in a stage."""

    #: A factor of safety; or for "yield-coefficient", that coefficient.
    value: float
    #: The value under which it blocks a pass; None for a yield coefficient.
    limit: float | None
    #: The mechanism and the method, in words.
    description: str
    #: (n, 2): the slip surface, or the outline of the block.
    shape: Floats
    #: In a transient stage, the time at which it was found.
    time: float | None = None
    #: Whether partial factors are in the value.
    overdesign: bool = False


@dataclass(frozen=True)
class Comparison:
    """A reading from site, and what is computed for its place and time.

    `error` is the mesh's estimated error in that, and `scale` the model's whole range of head or
    pressure, or its whole flow.
    """

    observed: float
    computed: float
    error: float
    scale: float


@dataclass(frozen=True, eq=False)
class StageResult:
    """The results at the end of a stage. `time` is its duration, if it has one."""

    name: str
    time: float | None
    depth: float | None
    state: State
    section: Section
    seepage: SeepageResult | None
    checks: dict[str, CheckResult]
    stability: dict[str, SlopeResult]
    history: tuple[Moment, ...] = ()
    least: dict[str, Least] = field(default_factory=dict)
    # For studies, and not saved: the water that stability saw, and what a similar run can reuse.
    water: Water | None = None
    solved: Solved | None = None
    verdict: Verdict = None
    #: Whether a doubt stands in this stage.
    doubted: bool = False
    observations: dict[str, Comparison] = field(default_factory=dict)
    profiles: dict[str, Profile] = field(default_factory=dict)
    #: Since the first stage, downward; and the share that each is of the long term's.
    settlements: dict[str, float] = field(default_factory=dict)
    consolidation: dict[str, float] = field(default_factory=dict)
    #: What the general hydraulic and mechanical searches found, by kind of mechanism.
    cross_checks: dict[str, CrossCheck] = field(default_factory=dict)

    def pumped(self, flows: Mapping[str, float]) -> float | None:
        """Return what must be pumped away, of these flows: from a pit or shaft, and from wells."""
        names = [*self.section.in_pit, *self.state.case.wells]
        return sum(max(-flows.get(name, 0.0), 0.0) for name in names) if names else None

    @property
    def response(self) -> str:
        """One of "drained", "undrained", "three-stage" and "transient"."""
        return self.state.response

    @property
    def drained(self) -> tuple[str, ...]:
        """The soils that were taken to drain fully. In a transient stage each goes by its k."""
        if self.response == "transient":
            return ()
        present = {zone.material for zone in self.section.zones}
        return tuple(
            name
            for name in self.state.case.materials
            if name in present and drains(self.state, name)
        )


@dataclass(frozen=True, eq=False)
class Analysis(Noticed):
    """Every stage of a case. `timings` has mesh, seepage, stability and total, in seconds."""

    case: Case
    stages: tuple[StageResult, ...]
    notices: tuple[Notice, ...]
    timings: dict[str, float]
    verdict: Verdict = None

    @property
    def observations(self) -> dict[str, Comparison]:
        """Each observation of the case beside its computed value."""
        found = {name: each for stage in self.stages for name, each in stage.observations.items()}
        return {name: found[name] for name in self.case.observations if name in found}
