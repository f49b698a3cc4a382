"""Read a case file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seepflow.model import paths
from seepflow.model.case import Case
from seepflow.model.staging import resolve_states
from seepflow.model.text import read_text


def load(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Case:
    """Return the case in a TOML file, with `changes` made at dotted paths."""
    file = Path(path)
    case = Case.from_dict(
        paths.changed(tomllib.loads(read_text(file)), changes or {}), file.absolute().parent
    )
    resolve_states(case)
    return case
