"""The command that says how a data file, or the data of a model, is read."""

from pathlib import Path
from typing import Annotated

import typer

from cession import tables
from cession.cli import studies
from cession.tables.workbooks import is_workbook


def _load(path: Path, data: Path | None) -> tables.Inputs:
    """A model's tables, or else a file that holds only data."""
    sheets = map(tables.key, tables.sheet_names(path)) if is_workbook(path) else ()
    if path.suffix.lower() == ".toml" or "lines" in sheets:
        return tables.load(path, data)
    return tables.Inputs(data=path, files=(path,), folder=path.parent)


def _text(name: str, meaning: str) -> object:
    return typer.Option(metavar=name, help=meaning)


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV, workbook or Parquet file, or a model.")
    ],
    years: Annotated[str | None, _text("COUNT", "The years that it covers.")] = None,
    kind: Annotated[str | None, _text("WORD", "scenarios, claims or events.")] = None,
    columns: Annotated[str | None, _text("TEXT", 'Such as "year = Sim; loss = Gross".')] = None,
    select: Annotated[str | None, _text("TEXT", 'Such as "Peril = Wind".')] = None,
    column: Annotated[str | None, _text("NAME", "The column of losses.")] = None,
    pairs: studies.Pairs = None,
    output: studies.OutputName = None,
    json: studies.Json = False,
    report: studies.Report = None,
    force: studies.Force = False,
) -> None:
    """Say how a file is read."""
    options = {"years": years, "data_kind": kind, "columns": columns, "select": select}
    given = [f"{n}={v}" for n, v in (options | {"column": column}).items() if v is not None]
    run = studies.command("inspect", _load)
    run(file, pairs=[*given, *(pairs or ())], output=output, json=json, report=report, force=force)
