"""A case's inputs as tables, every value with its unit."""

from __future__ import annotations

import hashlib
import html
import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from seepflow.model import Case
from seepflow.output.tables import digits
from seepflow.output.tables.quantities import with_unit
from seepflow.output.tables.table import Cell, Number, Table, printable
from seepflow.reading.units import Quantity

_MOST_POINTS = 60  # a longer line is described, not listed
_KEYS_BY_UNIT = {
    "{length}": "at along points bottom ground level head heads x screen diameter spacing depth "
    "datum suction_head piezometric_line polyline center radius entry exit tangent min_depth size "
    "depths embedment wall_depth excavate correlation_length length bond_length step width "
    "max_head limit",
    "{pressure}": "cohesion max_suction pressure minimum reference_stress strength ucs pop "
    "adhesion normal_stress shear_strength shear",
    "{unit_weight}": "unit_weight unit_weight_saturated unit_weight_water",
    "{velocity}": "k rate fill_rate",
    "{time}": "duration times time",
    "{pressure}/{length}": "gradient",
    "1/{length}": "alpha specific_storage",
    "1/{pressure}": "mv",
    "1/{time}": "leakance",
    "°": "k_angle friction_angle suction_angle interslice_angle angle within blend dilation_angle",
    "{newtons}": "tensile plate",
    "{newtons}/{length}": "bond force",
}
_UNITS = {key: unit for unit, keys in _KEYS_BY_UNIT.items() for key in keys.split()}
_WATER_KEYS = (
    "k",
    "k_angle",
    "unsaturated",
    "water_content",
    "specific_yield",
    "specific_storage",
    "compressibility",
)


def case_tables(case: Case) -> list[Table]:
    materials = {name: _keys(material) for name, material in case.materials.items()}
    tables = [
        _settings("General", _general(case), case),
        _files(case),
        *(
            _listing(
                title,
                "material",
                {
                    name: {key: v for key, v in keys.items() if (key in _WATER_KEYS) == water}
                    for name, keys in materials.items()
                },
                case,
            )
            for title, water in (
                ("Materials: flow", True),
                ("Materials: weight and strength", False),
            )
        ),
        _listing("Layers, from the top", "layer", dict(enumerate(case.layers)), case),
        _listing(
            "Regions; a later one covers an earlier", "region", dict(enumerate(case.regions)), case
        ),
    ]
    for kind in ("boundaries", "walls", "drains", "wells", "wicks", "loads", "supports", "checks"):
        tables.append(_listing(kind.title(), "name", getattr(case, kind), case))
    probes = {name: {"at": (point,)} for name, point in case.probes.items()}
    sections = {name: {"along": line} for name, line in case.sections.items()}
    tables += [
        _listing("Probes", "name", probes, case),
        _listing("Sections", "name", sections, case),
        _listing("Profiles", "name", {n: {"along": v} for n, v in case.profiles.items()}, case),
        _listing("Settlements", "name", {n: {"x": x} for n, x in case.settlements.items()}, case),
        _listing("Observations", "name", case.observations, case),
    ]
    if case.shaft is not None:
        tables.append(_settings("Shaft", _keys(case.shaft), case))
    if case.stability is not None:
        sliced = bool(case.stability.methods_of_slices)
        used = (
            ["methods"]
            + ["slices"] * sliced
            + ["gap"] * ("limit-analysis" in case.stability.methods)
        )
        used += ["search", "direction"] * (
            sliced and not case.stability.circle and not case.stability.polyline
        )
        used += ["interslice_function"] * ("morgenstern-price" in case.stability.methods)
        defaults = {key: getattr(case.stability, key) for key in used}
        tables.append(_settings("Stability", defaults | _keys(case.stability), case))
    tables.append(_listing("Stages", "stage", dict(enumerate(case.stages)), case))
    tables.append(_settings("Doubts accepted", case.accept, case))
    tables.append(_listing("Random variables, here at their means", "path", case.random, case))
    return [table for table in tables if table.rows]


def case_html(case: Case) -> str:
    title = f"<h3>{html.escape(printable(case.title))}</h3>" if case.title else ""
    return title + "\n".join(table.__html__() for table in case_tables(case))


def case_hash(case: Case) -> str:
    """Return the SHA-256 of the case's values: comments and layout do not count, `--set` does."""

    def values(part: BaseModel) -> dict[str, Any]:
        fields = type(part).model_fields
        return {
            key: value
            for key, value in sorted(vars(part).items())
            if value != fields[key].get_default(call_default_factory=True)
            or key in ("type", "model")
        }

    return hashlib.sha256(json.dumps(case, default=values).encode()).hexdigest()


def _general(case: Case) -> dict[str, Any]:
    units = case.unit_names
    general = {
        "analysis": case.analysis,
        "units": f"{case.units}: {units.length}, {units.pressure}, {units.time}",
        "unit_weight_water": case.gamma_w,
        "ground": case.ground,
    }
    mesh = _keys(case.mesh)
    if case.has_seepage and case.mesh.size is None:
        mesh["tolerance"] = case.mesh.tolerance
    return general | {f"mesh.{key}": value for key, value in mesh.items()}


def _files(case: Case) -> Table:
    rows: list[list[Cell]] = [[s.path, s.file, s.taken, s.unit] for s in case.sources]
    if case.mesh.file is not None:
        unit = f"{case.unit_names.length} (the file gives none)"
        rows.append(["mesh.file", case.mesh.file, "elements, their materials, named curves", unit])
    return Table("Files read", ["key", "file", "what was taken", "in the unit"], rows)


def _keys(part: Any) -> dict[str, Any]:
    keys = dict(part) if isinstance(part, Mapping) else part.given()
    return {key: value for key, value in keys.items() if value != {} and value != ()}


def _settings(title: str, keys: Mapping[str, Any], case: Case) -> Table:
    rows: list[list[Cell]] = [
        [key, _with_unit(key, value, case)] for key, value in keys.items() if value is not None
    ]
    return Table(title, ["key", "value"], rows)


def _listing(title: str, heading: str, parts: Mapping[Any, Any], case: Case) -> Table:
    """Return a row for each part, and a column for each key that any of them has."""
    rows: list[dict[str, Cell]] = []
    for name, part in parts.items():
        row: dict[str, Cell] = {}
        for key, value in _keys(part).items():
            unit = unit_of(f"{title.lower()}.{key}", case)
            cell = (
                Number(value, _text(value, case))
                if isinstance(value, float)
                else _text(value, case)
            )
            row[with_unit(key.replace("_", " "), unit)] = cell
        rows += [{heading: str(name)} | row] if row else []
    return Table.of(title, rows)


def unit_of(path: str, case: Case) -> str:
    """Return the unit of the input at a dotted path; "" for a plain number."""
    key = path.rpartition(".")[2]
    pumped = key == "rate" and path.startswith("wells.")
    unit = "{length}³/{time}" if pumped else _UNITS.get(key, "")
    unit = "{newtons}" if key == "shear" and path.startswith("supports.") else unit
    return unit.format(**vars(case.unit_names), newtons=case.unit_names.force.split("/")[0])


def _with_unit(path: str, value: Any, case: Case) -> str:
    text, unit = _text(value, case), unit_of(path, case)
    if isinstance(value, Quantity):
        return value.text
    if isinstance(value, str | bool | Mapping | BaseModel) or not unit:
        return text
    timed = path.endswith(("level", "head", "rate")) and isinstance(value, tuple)
    return (
        f"{text} ({case.unit_names.time}, {unit})" if timed else f"{text} {unit}".replace(" °", "°")
    )


def _text(value: Any, case: Case) -> str:
    if isinstance(value, Mapping | BaseModel):
        return "; ".join(
            f"{key} = "
            + ("({})" if isinstance(each, Mapping | BaseModel) else "{}").format(
                _with_unit(key, each, case)
            )
            for key, each in _keys(value).items()
        )
    if isinstance(value, tuple | list):
        shown = value if len(value) <= _MOST_POINTS else [*value[:3], "…", *value[-3:]]
        parts = [
            f"({_text(each, case)})".replace(" ", "\xa0")
            if isinstance(each, tuple | list)
            else _text(each, case)
            for each in shown
        ]
        return ", ".join(parts) + (f" ({len(value):,} in all)" if shown is not value else "")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Quantity):
        return f"{value:.6g} (given as {value.text})"
    return digits.as_given(value) if isinstance(value, float | int) else str(value)
