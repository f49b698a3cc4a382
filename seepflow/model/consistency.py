"""Faults that lie between the parts of a case, each of which is sound by itself."""

import math
from collections.abc import Iterator, Sequence

from seepflow.errors import InputError
from seepflow.model.case import Case
from seepflow.model.parts.analyses import BasalHeave, ExitGradient, Heave, Uplift
from seepflow.model.parts.devices import is_inside, is_per_length
from seepflow.model.parts.materials import Material, Saturated, SoilTable
from seepflow.model.paths import SHAFT_CHECKS
from seepflow.model.site_faults import needs_weights
from seepflow.model.state import State
from seepflow.notices import Notice, fault
from seepflow.reading.dotted import split
from seepflow.reading.limits import limit, past_limit
from seepflow.reading.words import nearest


def case_faults(case: Case) -> Iterator[Notice]:
    """Yield the faults that hold whatever the stage."""
    yield from _geometry_faults(case)
    yield from _shaft_faults(case)
    yield from _random_faults(case)
    first = [s for s in case.stages if s.depth == 0] if case.shaft else case.stages[:1]
    for stage in first:
        for key in ("duration", "drawdown", "response"):
            if getattr(stage, key) not in (None, "drained"):
                yield fault(
                    "first-stage-in-time",
                    f"stages.{case.stages.index(stage)}.{key}",
                    "the first stage is steady, since none comes before it. Put a stage before "
                    "this one for the starting state.",
                )


def state_faults(case: Case, states: Sequence[State]) -> Iterator[Notice]:
    """Yield what each stage's analyses need and lack."""
    for state in states:
        yield from _name_faults(state)
        yield from _well_faults(state.case)
        yield from _analysis_faults(state)
        for name, path in materials_used(state).items():
            if name in state.case.materials:
                yield from material_faults(state, name)
            else:
                hint = nearest(name, state.case.materials, "The materials are")
                yield fault(
                    "unknown-name",
                    path,
                    f"no material is named '{name}'. {hint} Or add [materials.{name}].",
                    name=name,
                )


def materials_used(state: State) -> dict[str, str]:
    """Return the materials that a stage's shapes name, each with the first place that names it."""
    case = state.case
    named = [(layer.material, f"layers.{i}.material") for i, layer in enumerate(case.layers)]
    named += [(region.material, f"regions.{i}.material") for i, region in enumerate(case.regions)]
    named += [
        (work.material, work.path.replace("points", "material"))
        for work in state.earthworks
        if work.material is not None
    ]
    return dict(reversed(named))


def _geometry_faults(case: Case) -> Iterator[Notice]:
    if case.layers and case.ground is None:
        yield fault(
            "no-ground",
            "ground",
            "layers need a ground line above them. Add `ground = [[x, y], ...]`.",
        )
    if case.ground is not None and not case.layers:
        yield fault(
            "no-layers",
            "ground",
            "it bounds [[layers]], and there are none. Add a layer, or remove it.",
        )
    if case.mesh.file is None and not (case.layers or case.regions or case.ground):
        yield fault(
            "no-soil", "regions", "the case has no soil. Give [[regions]], [[layers]] or mesh.file."
        )
    if case.mesh.file is not None and (case.layers or case.regions):
        yield fault(
            "mesh-and-shapes",
            "mesh.file",
            "layers or regions are given too. Keep the mesh file or the shapes.",
        )


def _shaft_faults(case: Case) -> Iterator[Notice]:
    deepest = case.shaft.depths[-1] if case.shaft else None
    for i, stage in enumerate(case.stages):
        if stage.depth is not None and deepest is None:
            yield fault(
                "depth-without-shaft",
                f"stages.{i}.depth",
                "only a [shaft] has depths. Remove it, and use `excavate`.",
            )
        elif stage.depth is not None and deepest is not None and stage.depth > deepest:
            yield fault(
                "depth-below-shaft",
                f"stages.{i}.depth",
                f"the shaft stops at {deepest:g}, so this would never apply. Give a depth within "
                "shaft.depths.",
            )
    if case.shaft is None:
        return
    if len(case.shaft.depths) > limit("stages"):
        yield fault(
            "too-large",
            "shaft.depths",
            f"there are {len(case.shaft.depths):,} depths, {past_limit('stages')}",
        )
    if case.mesh.file is not None:
        yield fault(
            "shaft-in-mesh-file",
            "shaft",
            "it cannot be dug in a mesh file. Draw the ground with layers or regions.",
        )
    for kind, name in (("boundaries", "floor"), ("walls", "lining"), ("probes", "floor")):
        if name in getattr(case, kind):
            yield fault(
                "name-taken",
                f"{kind}.{name}",
                "the [shaft] uses this name for its own part. Choose another.",
            )
    for name, kind in SHAFT_CHECKS.items():
        if name in case.checks and case.checks[name].type != kind:
            yield fault(
                "name-taken",
                f"checks.{name}.type",
                "the [shaft] has a check of this name. Choose another name.",
            )


def _random_faults(case: Case) -> Iterator[Notice]:
    for path, variable in case.random.items():
        try:
            mean = case.value(path)
        except InputError as error:
            yield from (each.under("random") for each in error.notices)
            continue
        if mean is None and split(path)[0] == "materials":
            yield fault(
                "no-mean",
                f"random.{path}",
                "the case gives no value there. Give one: it is the mean.",
            )
        for other in variable.correlation:
            if other not in case.random or other == path:
                hint = nearest(other, case.random.keys() - {path})
                yield fault(
                    "unknown-name",
                    f"random.{path}.correlation",
                    f"'{other}' is not another random variable. {hint}",
                    name=other,
                )


def _name_faults(state: State) -> Iterator[Notice]:
    case = state.case
    digs = any(work.material is None and not work.lined for work in state.earthworks)
    owners = {"excavation": "the faces that a stage digs"} if digs else {}
    for kind in ("boundaries", "drains", "wells", "wicks", "sections"):
        for name in getattr(case, kind):
            if name in owners:
                yield fault(
                    "name-taken",
                    f"{kind}.{name}",
                    f"flows are reported by name, and this one is also that of {owners[name]}. "
                    "Rename one.",
                )
            owners[name] = f"{kind}.{name}"
    for kind in ("boundaries", "walls", "drains", "checks"):
        for name, part in getattr(case, kind).items():
            along = getattr(part, "along", None)
            if isinstance(along, str) and case.mesh.file is None:
                yield fault(
                    "no-mesh-file",
                    f"{kind}.{name}.along",
                    f"'{along}' would name a curve of a mesh file, and there is none. List "
                    "points, or name a file that ends in .csv.",
                )
            elif along == () and not is_inside(part):
                yield fault(
                    "missing-key",
                    f"{kind}.{name}.along",
                    "this key is missing. Add the stretch to be checked.",
                )
            elif (
                isinstance(part, Heave | BasalHeave)
                and part.wall not in case.walls
                and not (part.wall == "lining" and case.shaft)
                and f"walls.{part.wall}" not in state.idle
            ):
                hint = nearest(part.wall, case.walls, "The walls are")
                yield fault(
                    "unknown-name",
                    f"checks.{name}.wall",
                    f"no wall is named '{part.wall}'. {hint}",
                    name=part.wall,
                )


def _well_faults(case: Case) -> Iterator[Notice]:
    for name, well in case.wells.items():
        place = f"wells.{name}"
        if case.analysis == "plane":
            if well.count is not None:
                yield fault(
                    "bad-well",
                    f"{place}.count",
                    "a ring needs an axisymmetric case. For a row, use `spacing`.",
                )
            elif well.diameter is not None and well.spacing is None:
                yield fault(
                    "bad-well",
                    f"{place}.spacing",
                    "in a plane case wells with a `diameter` stand in a row. Give their spacing, "
                    "or remove `diameter` for a continuous slot.",
                )
        elif is_per_length(well.rate):
            yield fault(
                "bad-well",
                f"{place}.rate",
                "round an axis it is for the full circle. Give a volume per time.",
            )
        elif well.spacing is not None:
            yield fault(
                "bad-well",
                f"{place}.spacing",
                "a row needs a plane case. For a ring, give `count`.",
            )
        elif well.x < 0:
            yield fault(
                "bad-well", f"{place}.x", "x is the radius in an axisymmetric case. Give 0 or more."
            )
        elif well.x == 0 and well.diameter is None:
            yield fault(
                "bad-well",
                f"{place}.diameter",
                "a well on the axis needs its bore. Add `diameter = ...`.",
            )
        elif well.x == 0 and (well.count or 1) > 1:
            yield fault(
                "bad-well",
                f"{place}.count",
                "only one well fits on the axis. Give the ring's radius as `x`.",
            )
        elif well.x > 0 and well.diameter is not None and well.count is None:
            yield fault(
                "bad-well",
                f"{place}.count",
                "off the axis, wells with a `diameter` stand in a ring. Give their number, or "
                "remove `diameter` for a continuous slot.",
            )
        elif well.x > 0 and (well.count or 0) * (well.diameter or 0) >= 2 * math.pi * well.x:
            yield fault(
                "bad-well",
                f"{place}.count",
                "the bores overlap on this ring. Use fewer wells or a wider ring.",
            )


def _analysis_faults(state: State) -> Iterator[Notice]:
    case, stability = state.case, state.case.stability
    if state.duration is not None and not case.has_seepage:
        yield fault(
            "no-seepage",
            f"{state.path}.duration",
            "transient flow needs seepage, and the stage has no boundary, drain or well. Add one, "
            "or remove the duration.",
        )
    if state.drawdown == "three-stage":
        if stability is None:
            yield fault(
                "no-stability",
                f"{state.path}.drawdown",
                "'three-stage' is a stability analysis. Add [stability].",
            )
        elif not any(m.r_envelope or m.kc1_envelope for m in case.materials.values()):
            yield fault(
                "no-envelope",
                f"{state.path}.drawdown",
                "no material has an `r_envelope` or a `kc1_envelope`, so all would drain. Give "
                "one to each soil that does not.",
            )
    if stability is None:
        return
    if "wedge" in stability.methods and stability.interslice_angle is None:
        yield fault(
            "missing-key",
            "stability.interslice_angle",
            "'wedge' needs the side forces' inclination. Add it.",
        )
    circles_only = [method for method in stability.methods if method in ("ordinary", "bishop")]
    searched = stability.circle is None and stability.search == "noncircular"
    if circles_only and (stability.polyline or searched):
        yield fault(
            "circles-only",
            "stability.methods",
            f"'{circles_only[0]}' takes moments about a circle's centre, so it cannot take a "
            "polyline or a non-circular search. Use 'spencer', or circles.",
        )
    names = {name: None for material in case.materials.values() for name in material.strengths}
    if stability.strength is not None and stability.strength not in names:
        hint = nearest(stability.strength, names, "The named strengths are")
        yield fault(
            "unknown-name",
            "stability.strength",
            f"no material has strengths.{stability.strength}. {hint}",
            name=stability.strength,
        )


def material_faults(state: State, name: str) -> Iterator[Notice]:
    """Yield the keys that a material in a stage's soil lacks for that stage's analyses."""
    for key, reason in _lacking(state, state.case.materials[name]):
        yield fault("missing-key", f"materials.{name}.{key}", f"this key is missing. {reason}")


def _lacking(state: State, material: Material) -> Iterator[tuple[str, str]]:
    case = state.case
    if case.has_seepage and material.k is None:
        yield "k", "Seepage needs the conductivity of every material in the model."
    weighed = any(isinstance(c, ExitGradient | Uplift | Heave) for c in case.checks.values())
    if not any(material.unit_weights) and not material.impenetrable:
        if case.stability:
            yield "unit_weight", "Stability needs the weight of every soil in the model."
        elif state.drawdown == "b-bar" or (state.duration and material.b_bar):
            yield "unit_weight", "The undrained response to a change of load needs it."
        elif needs_weights(state):
            yield "unit_weight", "The effective stress that compresses the soil needs it."
        elif any(isinstance(check, BasalHeave) for check in case.checks.values()):
            yield "unit_weight", "A check of basal heave needs the weight of every soil."
        elif weighed and case.shaft:
            yield "unit_weight", "A shaft's uplift and exit-gradient checks need it."
    if case.stability and not material.impenetrable:
        strong = material.with_strength(case.stability.strength)
        if strong.law is None:
            for key in ("cohesion", "friction_angle"):
                if getattr(strong, key) is None:
                    yield key, "Stability needs it, even if it is 0; or give `undrained` strength."
    if state.duration is not None:
        yield from _lacking_in_time(material)


def _lacking_in_time(material: Material) -> Iterator[tuple[str, str]]:
    curve = material.unsaturated
    storage = (
        material.compressibility if material.specific_storage is None else material.specific_storage
    )
    if material.b_bar and not storage:
        yield (
            "specific_storage",
            "With a `b_bar`, transient flow needs it above 0, or `compressibility`.",
        )
    if curve is not None and not isinstance(curve, Saturated) and material.water_content is None:
        yield "water_content", "Transient flow in unsaturated soil needs [residual, saturated]."
    if isinstance(curve, SoilTable) and curve.saturation is None:
        yield "unsaturated.saturation", "Transient flow needs this column of the table."
    stores = (storage, material.specific_yield, material.water_content)
    if all(each is None for each in stores) and (curve is None or isinstance(curve, Saturated)):
        yield (
            "specific_storage",
            "Transient flow needs it (it may be 0), and `specific_yield` if the soil drains.",
        )
