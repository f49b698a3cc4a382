"""The doubts that a case accepts: by `CODE`, or by `CODE:PATH` for those at or under one path."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from seepflow.notice_codes import retired_codes
from seepflow.notices import Notice, note, warning
from seepflow.reading.words import closest


def with_acceptance(notice: Notice, accept: Mapping[str, str]) -> Notice:
    """Return the notice with the reason for accepting it, if it is a doubt that is accepted.

    Of several keys that cover it, the one with the longest path gives the reason.
    """
    keys = [key for key in accept if _covers(key, notice)]
    return replace(notice, accepted=accept[max(keys, key=len)]) if keys else notice


def _covers(key: str, notice: Notice) -> bool:
    code, path = _parts(key)
    own = notice.path.replace('"', "")
    if notice.severity != "doubt" or not (not path or own == path or own.startswith(f"{path}.")):
        return False
    return code == notice.code or any(_covers(new, notice) for new in retired_codes().get(code, ()))


def _parts(key: str) -> tuple[str, str]:
    code, _, path = key.partition(":")
    return code.strip(), path.strip().replace('"', "")


def acceptance_notices(keys: Sequence[str], notices: Sequence[Notice]) -> Iterator[Notice]:
    """Say which keys accept nothing, and which bare codes accept doubts at several paths."""
    standing = [f"{notice.code}:{notice.path}" for notice in notices if notice.stands]
    for key in keys:
        code, path = _parts(key)
        taken = [each for each in notices if each.accepted is not None and _covers(key, each)]
        if not taken:
            yield note("nothing-to-accept", f"accept.{key}", _why_idle(key, notices, standing))
            continue
        specific = [other for other in keys if _parts(other)[1]]
        own = [each for each in taken if not any(_covers(other, each) for other in specific)]
        if not path and len(paths := dict.fromkeys(each.path for each in own)) > 1:
            yield warning(
                "accepts-several",
                f"accept.{code}",
                f"one reason accepts the doubts at {', '.join(paths)}. Accept each by its path, as "
                f'in "{own[0].code}:{own[0].path}".',
            )


def _why_idle(key: str, notices: Sequence[Notice], standing: list[str]) -> str:
    code, path = _parts(key)
    if code in retired_codes():
        return "this code has been retired, and nothing that replaces it arises here. Remove it."
    cause = "no such doubt arises where it is accepted."
    if any(notice.stands and _covers(key, notice) for notice in notices):
        return f"{cause} It arises in another stage."
    known = standing if path else [each.partition(":")[0] for each in standing]
    meant = closest(key, known)
    return cause + f" Did you mean '{meant}'?" * bool(meant)
