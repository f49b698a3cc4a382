"""Write docs/notices.md, the list of every notice, from seepflow/notice_codes.toml.

python docs/notices.py
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from seepflow.notice_codes import NoticeKind, registry, retired_codes

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """\
# Every notice

`python docs/notices.py` writes this page from `seepflow/notice_codes.toml`.
[Verdicts and doubts](verdicts.md) says how notices bear on a verdict, and how to accept a doubt.
A code that can have several severities is listed once, under the gravest.
"""
SECTIONS = (
    (
        "Doubts",
        ("doubt",),
        "A doubt is a reason why a factor of safety may be lower than the one given. Fix its "
        "cause, or accept it.",
    ),
    (
        "Warnings and notes",
        ("warning", "note"),
        "A warning says that the model or a number may not be what you meant. A note is for "
        "information. Neither needs to be accepted.",
    ),
    ("Errors", ("error",), "An error stops the run."),
)
RETIRED = "These codes are no longer raised. Each is still valid in `accept`."


def table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (headings, *rows)]
    head, *body = (f"| {line} |\n" for line in lines)
    return "".join([head, "|---" * len(headings) + "|\n", *body])


def by_topic(kinds: list[NoticeKind]) -> Iterator[str]:
    for topic in dict.fromkeys(kind.topic for kind in registry().values()):
        rows = [
            [f"`{kind.code}`", ", ".join(kind.severities), kind.meaning, kind.fix]
            for kind in kinds
            if kind.topic == topic
        ]
        if rows:
            yield f"### {topic}\n"
            yield table(["Code", "Severity", "Meaning", "Fix"], rows)


def page() -> str:
    blocks = [INTRODUCTION]
    for title, severities, summary in SECTIONS:
        kinds = [kind for kind in registry().values() if kind.severities[0] in severities]
        blocks += [f"## {title}\n", f"{summary}\n", *by_topic(kinds)]
    retired = (
        [f"`{code}`", ", ".join(f"`{key}`" for key in keys) or "Nothing"]
        for code, keys in retired_codes().items()
    )
    blocks += ["## Retired codes\n", f"{RETIRED}\n", table(["Code", "Now accepts"], retired)]
    return "\n".join(blocks)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
