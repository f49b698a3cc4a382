"""The commands for one case: run, check, edit, example and schema."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seepflow.cli.shared import (
    NOT_PASSED,
    CaseFile,
    Json,
    Out,
    Set,
    announce,
    changes_in,
    default_out,
    open_case,
    print_json,
    print_table,
    progress_bar,
    reported,
    tell,
    warn,
)
from seepflow.errors import InputError, SolverError

if TYPE_CHECKING:
    from seepflow.api import Result
    from seepflow.model import Case

EXAMPLES = Path(__file__).parent.parent / "examples"


def register(app: typer.Typer) -> None:
    for command in (run, check, edit, example, schema):
        app.command()(command)


def run(
    case_file: CaseFile,
    out: Out = None,
    sets: Set = None,
    as_json: Json = False,
    save_mesh: Annotated[
        Path | None,
        typer.Option(metavar="FILE.msh", help="Save the last stage's mesh, for use as mesh.file."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 4 unless the verdict is that it passes.")
    ] = False,
) -> None:
    """Solve a case, and write its report and results."""
    folder = out or (None if as_json else default_out(case_file))
    with reported(case_file, sets):
        result, folder = _solved(open_case(case_file, sets), folder)
        if save_mesh is not None:
            result.stages[-1].save_mesh(save_mesh)
    if as_json:
        print_json(result.summary())
    else:
        from seepflow.output.tables.cross_checks import cross_check_line
        from seepflow.output.tables.overview import overview
        from seepflow.output.tables.table import printable
        from seepflow.output.tables.verdicts import headline

        table = overview(result)
        print_table(table.headings, table.text_rows(), table.numeric)
        if table.note:
            print(table.note)
        if result.observations:
            from seepflow.output.tables.observations import observation_table

            table = observation_table(result.case, result.observations, result.stages)
            print_table(table.headings, table.text_rows(), table.numeric)
        if searched := cross_check_line(result):
            print(printable(searched))
        if result.verdict or strict:
            print(printable(headline(result)))
    announce(result.notices)
    if folder is not None:
        tell(f"Results are in {folder}. Open {folder / 'report.html'} first.")
    if strict and result.verdict != "passes":
        raise typer.Exit(NOT_PASSED)


def _solved(case: Case, folder: Path | None) -> tuple[Result, Path | None]:
    """Return the result, and the folder in which its files came to be."""
    if folder is not None:
        from seepflow.output.files.folder import Diverted, check_folder

        check_folder(folder)
    with progress_bar() as progress:
        from seepflow import api

        try:
            result = api.run(case, progress)
        except SolverError as error:
            if folder is not None and isinstance(error.partial, api.Result):
                error.partial.write(folder / "partial", progress)
                tell(f"The results reached so far are in {folder / 'partial'}.")
            raise
        if folder is not None:
            warn(notes := result.write(folder, progress))
            folder = next((note.folder for note in notes if isinstance(note, Diverted)), folder)
    return result, folder


def check(case_file: CaseFile, out: Out = None, sets: Set = None) -> None:
    """List a case's faults, and draw it without solving."""
    from seepflow.analysis.checking import check_file

    with reported(case_file, sets):
        checked = check_file(case_file, changes_in(sets))
        if checked.errors or checked.case is None:
            raise InputError(*checked.errors)
        case, stages = checked.case, checked.stages
        announce(checked.notices)
        from seepflow.output.writing import write_model

        picture = write_model(case, stages, out or default_out(case_file))
    count = f"{len(stages)} stage{'s' * (len(stages) > 1)}"
    print(f"{case_file.name} has {count} and no faults. The model is drawn in {picture}.")


def edit(
    case_file: Annotated[
        Path | None, typer.Argument(metavar="[CASE]", help="A case file, which may be new.")
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="By default, any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Draw a case in the browser, and watch its results follow."""
    import threading
    import webbrowser
    from contextlib import suppress

    from seepflow.editor.server import Editor

    with reported():
        editor = Editor(case_file, port)
    print(editor.address, flush=True)
    tell("The editor is at that address, for this computer alone. Ctrl+C stops it.")
    if not no_browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=(editor.address,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        editor.run()


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The case to copy.")] = None,
) -> None:
    """List the bundled cases, or copy one into this folder."""
    import tomllib

    cases = {
        file.stem: file.read_text(encoding="utf-8") for file in sorted(EXAMPLES.glob("*.toml"))
    }
    if name is None:
        for stem, text in cases.items():
            print(f"{stem:24}{tomllib.loads(text)['title']}")
        return
    with reported():
        copy = Path(f"{name.removesuffix('.toml').lower().replace('_', '-')}.toml")
        if copy.stem not in cases or copy.parent != Path():
            raise InputError(f"no example is named '{name}'. Choose from: {', '.join(cases)}.")
        _write_new(copy, cases[copy.stem])
    print(f"Wrote {copy}. Solve it with: seepflow run {copy}")


def _write_new(file: Path, text: str) -> None:
    try:
        if not file.exists():
            file.write_text(text, encoding="utf-8")
        elif file.read_text(encoding="utf-8", errors="replace") != text:
            raise InputError(f"{file} is here already, with changes. Rename it to get a new copy.")
    except OSError as error:
        raise InputError(
            f"{file} cannot be written ({error.strerror}). Try another folder."
        ) from None


def schema() -> None:
    """Print the case file's JSON Schema, for editors."""
    from seepflow.model.schema import json_schema

    print_json(json_schema())
