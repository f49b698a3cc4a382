"""Faults that lie between the parts of a case, each of which is sound by itself."""

import math
from collections.abc import Iterator, Sequence

from seepflow.errors import InputError
from seepflow.model.analyses import ExitGradient, Heave, Uplift
from seepflow.model.case import Case
from seepflow.model.limits import limit, past_limit
from seepflow.model.materials import Material, Saturated, SoilTable
from seepflow.model.paths import SHAFT_CHECKS, split
from seepflow.model.state import State
from seepflow.model.values import nearest


def case_faults(case: Case) -> Iterator[str]:
    """Yield the faults that hold whatever the stage."""
    yield from _geometry_faults(case)
    yield from _shaft_faults(case)
    yield from _random_faults(case)
    first = [s for s in case.stages if s.depth == 0] if case.shaft else case.stages[:1]
    for stage in first:
        for key in ("duration", "drawdown"):
            if getattr(stage, key) is not None:
                yield (
                    f"stages.{case.stages.index(stage)}.{key}: the first stage is steady, since "
                    "none comes before it. Put a stage before this one for the starting state."
                )


def state_faults(case: Case, states: Sequence[State]) -> Iterator[str]:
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
                yield f"{path}: no material is named '{name}'. {hint} Or add [materials.{name}]."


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


def _geometry_faults(case: Case) -> Iterator[str]:
    if case.layers and case.ground is None:
        yield "ground: layers need a ground line above them. Add `ground = [[x, y], ...]`."
    if case.ground is not None and not case.layers:
        yield "ground: it bounds [[layers]], and there are none. Add a layer, or remove it."
    if case.mesh.file is None and not (case.layers or case.regions or case.ground):
        yield "regions: the case has no soil. Give [[regions]], [[layers]] or mesh.file."
    if case.mesh.file is not None and (case.layers or case.regions):
        yield "mesh.file: layers or regions are given too. Keep the mesh file or the shapes."


def _shaft_faults(case: Case) -> Iterator[str]:
    deepest = case.shaft.depths[-1] if case.shaft else None
    for i, stage in enumerate(case.stages):
        if stage.depth is not None and deepest is None:
            yield f"stages.{i}.depth: only a [shaft] has depths. Remove it, and use `excavate`."
        elif stage.depth is not None and deepest is not None and stage.depth > deepest:
            yield (
                f"stages.{i}.depth: the shaft stops at {deepest:g}, so this would never apply. "
                "Give a depth within shaft.depths."
            )
    if case.shaft is None:
        return
    if len(case.shaft.depths) > limit("stages"):
        yield f"shaft.depths: there are {len(case.shaft.depths):,} depths, {past_limit('stages')}"
    if case.mesh.file is not None:
        yield "shaft: it cannot be dug in a mesh file. Draw the ground with layers or regions."
    for kind, name in (("boundaries", "floor"), ("walls", "lining"), ("probes", "floor")):
        if name in getattr(case, kind):
            yield f"{kind}.{name}: the [shaft] uses this name for its own part. Choose another."
    for name, kind in SHAFT_CHECKS.items():
        if name in case.checks and case.checks[name].type != kind:
            yield f"checks.{name}.type: the [shaft] has a check of this name. Choose another name."


def _random_faults(case: Case) -> Iterator[str]:
    for path, variable in case.random.items():
        try:
            mean = case.value(path)
        except InputError as error:
            yield f"random.{error}"
            continue
        if mean is None and split(path)[0] == "materials":
            yield f"random.{path}: the case gives no value there. Give one: it is the mean."
        for other in variable.correlation:
            if other not in case.random or other == path:
                hint = nearest(other, case.random.keys() - {path})
                yield f"random.{path}.correlation: '{other}' is not another random variable. {hint}"


def _name_faults(state: State) -> Iterator[str]:
    case = state.case
    digs = any(work.material is None and not work.lined for work in state.earthworks)
    owners = {"excavation": "the faces that a stage digs"} if digs else {}
    for kind in ("boundaries", "drains", "wells", "sections"):
        for name in getattr(case, kind):
            if name in owners:
                yield (
                    f"{kind}.{name}: flows are reported by name, and this one is also that of "
                    f"{owners[name]}. Rename one."
                )
            owners[name] = f"{kind}.{name}"
    for kind in ("boundaries", "walls", "drains", "checks"):
        for name, part in getattr(case, kind).items():
            along = getattr(part, "along", None)
            if isinstance(along, str) and case.mesh.file is None:
                yield (
                    f"{kind}.{name}.along: '{along}' would name a curve of a mesh file, and there "
                    "is none. List points, or name a file that ends in .csv."
                )
            elif along == ():
                yield f"{kind}.{name}.along: this key is missing. Add the stretch to be checked."
            elif isinstance(part, Heave) and part.wall not in case.walls:
                hint = nearest(part.wall, case.walls, "The walls are")
                yield f"checks.{name}.wall: no wall is named '{part.wall}'. {hint}"


def _well_faults(case: Case) -> Iterator[str]:
    for name, well in case.wells.items():
        place = f"wells.{name}"
        if case.analysis == "plane":
            if well.count is not None:
                yield f"{place}.count: a ring needs an axisymmetric case. For a row, use `spacing`."
            elif well.diameter is not None and well.spacing is None:
                yield (
                    f"{place}.spacing: in a plane case wells with a `diameter` stand in a row. "
                    "Give their spacing, or remove `diameter` for a continuous slot."
                )
        elif well.spacing is not None:
            yield f"{place}.spacing: a row needs a plane case. For a ring, give `count`."
        elif well.x < 0:
            yield f"{place}.x: x is the radius in an axisymmetric case. Give 0 or more."
        elif well.x == 0 and well.diameter is None:
            yield f"{place}.diameter: a well on the axis needs its bore. Add `diameter = ...`."
        elif well.x == 0 and (well.count or 1) > 1:
            yield f"{place}.count: only one well fits on the axis. Give the ring's radius as `x`."
        elif well.x > 0 and well.diameter is not None and well.count is None:
            yield (
                f"{place}.count: off the axis, wells with a `diameter` stand in a ring. Give their "
                "number, or remove `diameter` for a continuous slot."
            )
        elif well.x > 0 and (well.count or 0) * (well.diameter or 0) >= 2 * math.pi * well.x:
            yield f"{place}.count: the bores overlap on this ring. Use fewer wells or a wider ring."


def _analysis_faults(state: State) -> Iterator[str]:
    case, stability = state.case, state.case.stability
    if state.duration is not None and not case.has_seepage:
        yield (
            f"{state.path}.duration: transient flow needs seepage, and the stage has no boundary, "
            "drain or well. Add one, or remove the duration."
        )
    if state.drawdown == "three-stage":
        if stability is None:
            yield f"{state.path}.drawdown: 'three-stage' is a stability analysis. Add [stability]."
        elif not any(m.r_envelope or m.kc1_envelope for m in case.materials.values()):
            yield (
                f"{state.path}.drawdown: no material has an `r_envelope` or a `kc1_envelope`, so "
                "all would drain. Give one to each soil that does not."
            )
    if stability is None:
        return
    if "wedge" in stability.methods and stability.interslice_angle is None:
        yield "stability.interslice_angle: 'wedge' needs the side forces' inclination. Add it."
    circles_only = [method for method in stability.methods if method in ("ordinary", "bishop")]
    searched = stability.circle is None and stability.search == "noncircular"
    if circles_only and (stability.polyline or searched):
        yield (
            f"stability.methods: '{circles_only[0]}' takes moments about a circle's centre, so it "
            "cannot take a polyline or a non-circular search. Use 'spencer', or circles."
        )
    names = {name: None for material in case.materials.values() for name in material.strengths}
    if stability.strength is not None and stability.strength not in names:
        hint = nearest(stability.strength, names, "The named strengths are")
        yield f"stability.strength: no material has strengths.{stability.strength}. {hint}"


def material_faults(state: State, name: str) -> Iterator[str]:
    """Yield the keys that a material in a stage's soil lacks for that stage's analyses."""
    for key, reason in _lacking(state, state.case.materials[name]):
        yield f"materials.{name}.{key}: this key is missing. {reason}"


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
        elif weighed and case.shaft:
            yield "unit_weight", "A shaft's uplift and exit-gradient checks need it."
    if case.stability and not material.impenetrable:
        strong = material.with_strength(case.stability.strength)
        if strong.undrained is None and strong.curved_envelope is None:
            for key in ("cohesion", "friction_angle"):
                if getattr(strong, key) is None:
                    yield key, "Stability needs it, even if it is 0; or give `undrained` strength."
    if state.duration is not None:
        yield from _lacking_in_time(material)


def _lacking_in_time(material: Material) -> Iterator[tuple[str, str]]:
    curve = material.unsaturated
    if material.b_bar and not material.specific_storage:
        yield "specific_storage", "With a `b_bar`, transient flow needs a value above 0."
    if curve is not None and not isinstance(curve, Saturated) and material.water_content is None:
        yield "water_content", "Transient flow in unsaturated soil needs [residual, saturated]."
    if isinstance(curve, SoilTable) and curve.saturation is None:
        yield "unsaturated.saturation", "Transient flow needs this column of the table."
    stores = (material.specific_storage, material.specific_yield, material.water_content)
    if all(each is None for each in stores) and (curve is None or isinstance(curve, Saturated)):
        yield (
            "specific_storage",
            "Transient flow needs it (it may be 0), and `specific_yield` if the soil drains.",
        )
