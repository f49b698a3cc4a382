"""What each notice's code means, from notice_codes.toml. The file is read on first use."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from types import MappingProxyType
from typing import Any


@dataclass(frozen=True)
class NoticeKind:
    """All notices with one code: the severities that they can have, their meaning and their fix."""

    code: str
    #: Values of `notices.Severity`, the gravest first.
    severities: tuple[str, ...]
    #: The heading under which the manual lists the code.
    topic: str
    meaning: str
    fix: str


@cache
def registry() -> Mapping[str, NoticeKind]:
    """Return every code that seepflow raises, in the file's order. A case can add its own."""
    kinds = {
        code: NoticeKind(code, **entry | {"severities": tuple(entry["severities"])})
        for code, entry in _tables()["codes"].items()
    }
    return MappingProxyType(kinds)


@cache
def retired_codes() -> Mapping[str, tuple[str, ...]]:
    """Return each code that is no longer raised, with the CODE or CODE:PATH keys it stands for."""
    return MappingProxyType({code: tuple(keys) for code, keys in _tables()["retired"].items()})


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((files("seepflow") / "notice_codes.toml").read_text(encoding="utf-8"))
