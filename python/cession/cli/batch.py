"""The command that runs many models, or a grid of variations."""

import glob
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Annotated

import typer

from cession import jobs, tables
from cession.cli import studies, terminal
from cession.cli.stopping import stoppable
from cession.cli.workers import Workers
from cession.errors import InputError, collecting_warnings
from cession.jobs.batch import Batch, BatchStopped
from cession.studies.display import Table

_MODEL_SUFFIXES = (".toml", ".xlsx", ".xlsm", ".ods")
_OFTEN_DATA = (".xls", ".xlsb")
_MOST_WORKERS = 61
"""The most that Windows allows."""


def batch(
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Model files, folders or patterns.")
    ],
    study: Annotated[
        str | None, typer.Option(help="The study to run. The default is each model's own.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=A;B",
            help="A setting, a correlation (X & Z) or a cell (Z.sigma), and its values.",
        ),
    ] = None,
    pairs: studies.Pairs = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save every figure, as .csv or .xlsx.")
    ] = None,
    json: studies.Json = False,
    workers: Annotated[
        int | None, typer.Option(min=1, max=_MOST_WORKERS, help="Run in so many processes.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    force: studies.Force = False,
) -> None:
    """Run many models, or a grid of variations. One that fails is reported, and the rest finish."""
    if workers and scheduler:
        raise InputError("give --workers or --scheduler, not both")
    paths = list(dict.fromkeys(path for text in models for path in _expand(text)))
    overrides = studies.overrides_from(pairs)
    tables.Settings(None, jobs.known_settings(), overrides)  # Each must be a setting's name.
    if "study" in overrides:
        raise InputError("name the study with --study", "--set")
    if out:
        _check_out(out, paths, overrides, force)
    with ExitStack() as stack:
        stop = stack.enter_context(stoppable())
        pool = stack.enter_context(Workers(workers)) if workers else None
        try:
            with collecting_warnings(), terminal.progress_bar():
                executor = pool or scheduler
                result = jobs.run_batch(
                    paths, study, vary=_grid(vary), executor=executor, **overrides
                )
                stop.patient = True
        except BatchStopped as stopped:
            result = stopped.batch
        finally:
            if pool:
                pool.stop()
        # Neither is lost for a fault in the other. A stopped batch may soon be killed, and its
        # terminal may be gone, so the file comes first.
        try:
            if out and result.outcomes:
                _save(out, result, force)
        finally:
            stop.patient = False
            _print(result, json)
    if out and result.outcomes:
        terminal.say(f"Saved the runs as {out}", error=True)
    if result.unfinished or result.failures:
        raise typer.Exit(stop.code if result.unfinished else 1)


def _print(result: Batch, json: bool) -> None:
    if json:
        terminal.print_json(result.runs)
    elif result.outcomes:
        terminal.print_table(_brief(result))
    _report_trouble(result)


def _expand(text: str) -> list[Path]:
    """Windows' shells leave patterns to the program. A file that is absent fails its own run."""
    path = Path(text)
    if path.is_dir():
        found = [each for each in path.iterdir() if _is_model(each)]
    elif set(text) & set("*?") and not path.exists():
        found = list(map(Path, glob.glob(text)))  # noqa: PTH207 (it may be absolute)
    else:
        return [path]
    # Excel keeps a lock file beside each open workbook.
    if found := sorted(each for each in found if not each.name.startswith("~$")):
        return found
    raise InputError(f"found no model in {text}")


def _is_model(path: Path) -> bool:
    if path.suffix.lower() in _OFTEN_DATA:
        with suppress(InputError):
            return "lines" in map(tables.key, tables.sheet_names(path))
    return path.suffix.lower() in (*_MODEL_SUFFIXES, *_OFTEN_DATA)


def _grid(vary: list[str] | None) -> dict[str, list[object]]:
    grid: dict[str, list[object]] = {}
    for pair in vary or ():
        name, _, text = (part.strip() for part in pair.rpartition("="))
        values = [value.strip() for value in text.split(";")]
        if not name or not all(values):
            raise InputError(f"takes NAME=A;B;C, not '{pair}'", "--vary")
        if name in grid:
            raise InputError(f"{name} is given twice", "--vary")
        grid[name] = list(map(_typed, values))
    return grid


def _typed(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _check_out(out: Path, paths: list[Path], overrides: dict[str, object], force: bool) -> None:
    from cession.books.files import check_target

    files = list(paths)
    for path in paths if out.exists() else ():
        # A model that cannot be read is reported with its run.
        with suppress(InputError):
            inputs = tables.load(path)
            files += inputs.files
            files += tables.data_files(tables.with_data_option(inputs, overrides))
    check_target(out, tables.Inputs(files=tuple(files)), (".csv", ".xlsx"))
    _check_replaceable(out, force)


def _check_replaceable(out: Path, force: bool) -> None:
    from cession.books.files import check_replaceable
    from cession.books.ownership import is_own_runs

    if not force:
        check_replaceable(out, "a batch's table of runs", is_own_runs)


def _brief(result: Batch) -> Table:
    """The runs, with only the first two figures of each."""
    brief = tuple(replace(each, figures=each.figures[:2]) for each in result.outcomes)
    table = Batch(outcomes=brief).runs
    figured = all(each.figures or each.error for each in brief)
    hidden = ("warnings", "error", "summary" if figured else "")
    kept = [column.name not in hidden for column in table.columns]
    rows = tuple(tuple(compress(row, kept)) for row in table.rows)
    return Table(table.title, tuple(compress(table.columns, kept)), rows)


def _report_trouble(result: Batch) -> None:
    for each in result.outcomes:
        where = ", ".join([each.model, *(f"{k} = {v}" for k, v in each.varied.items())])
        for message in each.warnings:
            terminal.say(f"Warning: {where}: {message}", "yellow", error=True)
        if each.error:
            terminal.say(f"Error: {where}: {each.error}", "red", error=True)
    terminal.say(result.summary(), error=True)


def _save(out: Path, result: Batch, force: bool) -> None:
    from cession.books.files import write_csv
    from cession.books.pages import result_page
    from cession.books.xlsx import write_pages

    _check_replaceable(out, force)  # It may have been saved during the runs.
    if out.suffix.lower() == ".csv":
        write_csv(out, result.runs.to_rows())
    else:
        write_pages(out, [result_page("Batch", result, banded=False)], result.TITLE)
