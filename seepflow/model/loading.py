"""Read a case file, finding as many of its faults as can be found at one go."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seepflow.errors import InputError
from seepflow.model import paths
from seepflow.model.case import Case
from seepflow.model.source import located, parse_past_faults
from seepflow.model.staging import resolve
from seepflow.model.state import State
from seepflow.model.text import read_text

_ROUNDS = 6  # a faulty key is dropped, then the table that needed it, and so on outwards
_MISSPELT = re.compile(r"(.*\.|)[^.]*: this key is not known\. Did you mean '(\w+)'\?")
_STAND_INS: dict[str, dict[str, Any]] = {
    "layers": {"material": "", "bottom": 0},
    "regions": {"material": "", "points": [[0, 0], [1, 0], [0, 1]]},
    "stages": {},
}


@dataclass(frozen=True)
class Reading:
    """A case as far as it could be read. If there are faults, the keys `dropped` are not in it."""

    case: Case | None
    states: tuple[State, ...]
    faults: list[str]
    dropped: list[str]

    def follows_from_dropped(self, fault: str) -> bool:
        """Say whether a fault may be no more than an echo of a key that was dropped."""
        place = fault.partition(": ")[0] + "."
        parts = [path.split(".") for path in self.dropped]
        return any(f"{path}." in place for path in self.dropped) or any(
            len(steps) == 2 and f"'{steps[1]}'" in fault for steps in parts
        )


def load(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Case:
    """Return the case in a TOML file, with any `changes` made at dotted paths.

    Raises InputError, with a line for each fault found.
    """
    file = Path(path)
    reading = read(file, changes or {})
    if reading.faults or reading.case is None:
        raise InputError(
            "\n".join(located(reading.faults, read_text(file), file.name, changes or ()))
        )
    return reading.case


def read(file: Path, changes: Mapping[str, Any]) -> Reading:
    """Read a case. Past a faulty key it goes on without that key, to find the other faults."""
    text = read_text(file)
    try:
        data, syntax, skipped = parse_past_faults(text)
    except InputError as error:
        raise InputError(f"{file.name}, {error}") from None
    faults, dropped = [f"{file.name}, {fault}" for fault in syntax], list(skipped)
    if data is None:
        return Reading(None, (), faults, dropped)
    try:
        data = paths.changed(data, changes)
    except InputError as error:
        return Reading(None, (), faults or [str(error)], dropped)
    for attempt in range(_ROUNDS):
        try:
            case = Case.from_dict(data, file.absolute().parent)
        except InputError as error:
            found = str(error).splitlines()
            if attempt == 0:  # later ones follow from what has been dropped
                faults += [fault for fault in found if fault.partition(": ")[0] not in skipped]
            for fault in found[:200]:
                data = _without(data, fault.partition(": ")[0], dropped)
            continue
        states, inconsistent = resolve(case)
        reading = Reading(case, states, faults, dropped)
        faults += [fault for fault in inconsistent if not reading.follows_from_dropped(fault)]
        return Reading(case, states, _said_once(faults), dropped)
    return Reading(None, (), _said_once(faults), dropped)


def _said_once(faults: list[str]) -> list[str]:
    """A misspelt key is one fault, not an unknown key and a missing one."""
    misspelt = (_MISSPELT.fullmatch(fault) for fault in faults)
    echoes = tuple(f"{each[1]}{each[2]}: this key is missing" for each in misspelt if each)
    return [fault for fault in faults if not fault.startswith(echoes)]


def _without(data: dict[str, Any], path: str, dropped: list[str]) -> dict[str, Any]:
    """Return the tables without a key, or without the nearest table above it that exists."""
    steps = path.split(".")
    for count in range(len(steps), 0, -1):
        path = ".".join(steps[:count])
        try:
            paths.get(data, path)
            stand_in = _STAND_INS.get(steps[0]) if count == 2 else None  # keeps later numbers
            data = paths.changed(data, {path: stand_in})
        except InputError:
            continue
        dropped.append(path)
        break
    return data
